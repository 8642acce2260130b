//! Inputs on which a plausible shortcut gives a wrong or a needlessly wide answer.

use flowbox::{
    Coordinate, DoubleWord, Equations, Interval, IntervalScalar, Method, Nonlinear, PoincareMap, RepresentableSet,
    SetKind, Settings, Solver, WithDerivative,
};

use crate::support::{assert_is, between, doubleton, set, system, value, values, width};

#[test]
fn a_section_that_moves_with_a_parameter_gives_no_derivative_by_it() {
    let field = Equations::builder().equations(["x' = 1", "y' = a"]).parameter("a", "[2, 2.01]").build().unwrap();
    let image = |section: &str| {
        let map = PoincareMap::new(&field, Nonlinear::parse(&field, section).unwrap());
        map.differentiate(&WithDerivative::new(doubleton(&["0", "0"]))).unwrap()
    };
    // The image (a, a²) has derivative (1, 2a), while a fixed section would give (0, a).
    let moving = image("x = a");
    assert!(moving.derivative().is_some() && moving.parameter_derivative().is_none());
    assert_is(&image("x = 2").parameter_derivative().unwrap().state()[1], "2", 8);
}

#[test]
fn a_sweep_from_a_range_of_starts_covers_every_time_and_state() {
    let mut visits = Vec::new();
    let visit = |times: &Interval, set: &flowbox::set::AnySet<_, _>| {
        visits.push((*times, set.hull()[0]));
        Ok(())
    };
    Solver::new(system(&["x' = 1"])).sweep(&doubleton(&["0"]), between(0.0, 1.0), between(2.0, 4.0), visit).unwrap();
    for (start, time) in
        [0.0, 0.5, 1.0].into_iter().flat_map(|start| (16..=32).map(move |k| (start, f64::from(k) / 8.0)))
    {
        let holds = |(times, x): &(Interval, Interval)| {
            times.contains(&between(time, time)) && x.contains(&Interval::from_f64(time - start))
        };
        assert!(visits.iter().any(holds), "start {start}, time {time}");
    }
}

#[test]
fn vanishing_early_coefficients_cost_no_precision() {
    for (equation, truth) in [("x' = t^2", "1/3"), ("x' = t^7", "1/8")] {
        let end = Solver::new(system(&[equation])).flow(&set::<DoubleWord>(SetKind::Tripleton, &["0"]), 0, 1).unwrap();
        assert_is(&end.hull()[0], truth, 12);
    }
}

#[test]
fn a_derivative_keeps_its_order_when_the_state_underflows() {
    let solver = Solver::new(system(&["x' = -x"])).with_settings(Settings::default().with_max_steps(5000));
    let end = solver.flow(&WithDerivative::new(set::<DoubleWord>(SetKind::Doubleton, &["1"])), 0, 680).unwrap();
    assert!(end.derivative()[0].contains(&value::<DoubleWord>("exp(-680)").midpoint()));
}

#[test]
fn a_high_fixed_order_does_not_widen_a_wide_set() {
    let michelson = system(&["x' = y", "y' = z", "z' = 0.64 - y - x^2/2"]);
    let image_width = |settings: Settings| {
        let map = PoincareMap::new(&michelson, Coordinate::new(0, 0)).with_iterations(2).with_settings(settings);
        width(
            &map.apply(&set::<DoubleWord>(SetKind::Tripleton, &["0", "1.328 +- 1e-3", "0 +- 1e-3"])).unwrap().state()
                [1],
        )
    };
    let high = Settings::default().with_method(Method::HermiteObreshkov).with_order(40);
    assert!(image_width(high) < 1.2 * image_width(Settings::default()));
}

#[test]
fn accuracy_is_relative_at_any_scale() {
    for scale in ["1e-200", "1e200"] {
        let end = Solver::new(system(&["x' = y", "y' = -x"])).flow(&doubleton(&[scale, "0"]), 0, 10).unwrap();
        assert_is(&(end.hull()[0] / value::<Interval>(scale)), "cos(10)", 8);
    }
}

#[test]
fn a_parallelepiped_survives_a_strong_contraction() {
    let lorenz = Solver::new(system(&["x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = x*y - 8/3*z"]));
    let end = |kind| lorenz.flow(&set::<Interval>(kind, &["15 +- 1e-6", "15", "36"]), 0, 5).unwrap().hull()[2];
    let (found, tight) = (end(SetKind::Parallelepiped), end(SetKind::Tripleton));
    assert!(found.contains(&tight.midpoint()) && width(&found) < 100.0 * width(&tight));
}

#[test]
fn a_fused_product_of_extreme_factors_keeps_its_sign_and_its_bits() {
    for (a, b) in [(1e-300, 1e300), (1e-310, 1e50), (1e-285, 1e20)] {
        let product = DoubleWord::dot(&[DoubleWord::from_f64(a)], &[DoubleWord::from_f64(b)]);
        assert!(product.is_positive() && product.width().approximate_log2() < product.approximate_log2() - 100.0);
    }
}

#[test]
fn only_the_middle_of_a_guess_must_lie_in_the_domain() {
    let circle = system(&["x' = x*(1/sqrt(x^2 + y^2) - 1) - y", "y' = y*(1/sqrt(x^2 + y^2) - 1) + x"]);
    let map = PoincareMap::new(circle, Coordinate::new(1, 0).increasing());
    let orbit = flowbox::proof::prove_orbit(&map, &[values::<Interval>(&["[0, 2]", "0"])]).unwrap();
    assert_is(orbit.period(), "2*pi", 12);
}

#[test]
fn a_contracting_set_stays_near_its_true_width() {
    let end = Solver::new(system(&["x' = x*(1 - x)"])).flow(&doubleton(&["[0.18, 0.22]"]), 0, 20).unwrap().hull()[0];
    let [lower, upper] = ["0.18", "0.22"].map(|x| value::<Interval>(&format!("1/(1 + (1/{x} - 1)*exp(-20))")));
    assert!(end.contains(&lower.hull(&upper)) && width(&end) < 1.3 * width(&lower.hull(&upper)), "{end}");
}

#[test]
fn a_variable_that_dips_far_below_the_others_comes_back_whole() {
    // The radius falls to exp(−196). Variables that rest make it a case for the general frame.
    let field = ["s' = 0.5", "x' = (s - 14)*x - y", "y' = x + (s - 14)*y", "u' = 0", "v' = 0"];
    for (kind, n) in [(SetKind::Doubleton, 3), (SetKind::Tripleton, 3), (SetKind::Tripleton, 5)] {
        let start = set::<Interval>(kind, &["0", "1", "0", "0.1", "0"][..n]);
        let end = Solver::new(system(&field[..n])).flow(&start, 0, 56).unwrap();
        assert_is(&end.hull()[1], "cos(56)", 28);
        assert_is(&end.hull()[2], "sin(56)", 28);
    }
}
