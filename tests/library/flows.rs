//! Time maps, their derivatives and trajectories, against closed forms.

use flowbox::set::AnySet;
use flowbox::{
    DoubleWord, Dyn, Equations, Interval, IntervalScalar, RepresentableSet, SetKind, Settings, Solver, WithDerivative,
};

use crate::closed_forms::{CASCADE, FORCED, LIMIT_CYCLE, SPIRAL, Solved, TWIST, true_width};
use crate::support::{
    KINDS, METHODS, assert_holds, assert_is, between, doubleton, fine_and_coarse, on_every_backend, set, system, value,
    values, width,
};

const PROBLEMS: &[Solved] = &[
    Solved { field: &["x^2"], solution: &["x/(1 - x*s)"], center: &[0.75] },
    Solved { field: &["p*x"], solution: &["x*exp(p*s)"], center: &[1.0] },
    Solved { field: &["exp(-x)"], solution: &["log(exp(x) + s)"], center: &[0.5] },
    Solved { field: &["sin(x)"], solution: &["2*atan(tan(x/2)*exp(s))"], center: &[1.0] },
    Solved { field: &["p*sqrt(x)"], solution: &["(sqrt(x) + p*s/2)^2"], center: &[1.0] },
    Solved { field: &["1/x"], solution: &["sqrt(x^2 + 2*s)"], center: &[1.5] },
    LIMIT_CYCLE,
    SPIRAL,
    TWIST,
    FORCED,
    CASCADE,
];

/// Checks the state and its derivatives for every problem, set and method, forward and backward.
fn check_flows(radius: f64, spread: f64) {
    for (problem, time) in PROBLEMS.iter().flat_map(|problem| [(problem, "0.7"), (problem, "-0.3")]) {
        let (truths, n) = (problem.truths(time, radius, spread), problem.center.len());
        for settings in fine_and_coarse() {
            let solver = Solver::new(problem.equations(spread)).with_settings(settings.clone());
            for kind in KINDS {
                let context = format!("{:?} to {time}, {kind:?}, {settings:?}", problem.field);
                let (start, time) = (kind.enclose(&problem.region(radius)).unwrap(), value::<Interval>(time));
                let end = solver.flow(&start, 0, time).expect(&context).enclosure().unwrap();
                let carried = solver.flow(&WithDerivative::new(start), 0, time).expect(&context);
                let (by_state, by_parameter) = (carried.derivative(), carried.parameter_derivative());
                assert_eq!(by_parameter.ncols(), usize::from(problem.has_parameter()), "{context}");
                for (truth, i) in truths.iter().flat_map(|truth| (0..n).map(move |i| (truth, i))) {
                    assert_holds(&end[i], &truth.values[i], &context);
                    assert_holds(&carried.hull()[i], &truth.values[i], &context);
                    for (j, entry) in by_state.row(i).iter().chain(&by_parameter.row(i)).enumerate() {
                        assert_holds(entry, &truth.derivatives[(i, j)], &context);
                    }
                }
                if settings.order().is_none() && !matches!(kind, SetKind::Box | SetKind::Parallelepiped) {
                    assert!((0..n).all(|i| width(&end[i]) <= 1.5 * true_width(&truths, i) + 1e-13), "{context}: {end}");
                    let allowed = 200.0 * (radius + spread) + 1e-11;
                    assert!(by_state.iter().all(|entry| width(entry) < allowed), "{context}: {by_state}");
                }
            }
        }
    }
}

#[test]
fn points_follow_closed_forms() {
    check_flows(0.0, 0.0);
}

#[test]
fn small_sets_follow_closed_forms() {
    check_flows(1.0 / 1048576.0, 0.0);
}

#[test]
fn wide_sets_and_parameter_ranges_follow_closed_forms() {
    check_flows(1.0 / 256.0, 1.0 / 512.0);
}

#[test]
fn derivatives_hold_in_any_units() {
    for (unit, (order, tolerance)) in ["1", "1e7", "1e-9"].into_iter().flat_map(|k| [(k, (2, 1e-3)), (k, (6, 1e-6))]) {
        let field = system(&[&format!("x' = {unit}*y"), &format!("y' = -x/{unit}")]);
        let solver = Solver::new(field).with_settings(Settings::default().with_order(order).with_tolerance(tolerance));
        // At rest the state has no remainder, so only the derivative's limits the step.
        let found = solver.flow(&WithDerivative::new(doubleton(&["0", "0"])), 0, 1).unwrap().derivative();
        let truths =
            ["cos(1)", &format!("-sin(1)/{unit}"), &format!("{unit}*sin(1)"), "cos(1)"].map(value::<DoubleWord>);
        for (entry, truth) in found.iter().zip(&truths) {
            assert_holds(entry, truth, unit);
        }
        assert!(width(&found[(0, 0)]).max(width(&found[(1, 1)])) < 0.5, "{unit}: {found}");
    }
}

#[test]
fn derivatives_by_a_parameter_hold_in_any_units() {
    fn check<S: IntervalScalar>(unit: &str, settings: Settings) {
        let field = Equations::builder()
            .equations([format!("x' = {unit}*p - x")])
            .parameter("p", "[0, 1e-30]")
            .build()
            .unwrap();
        let start = WithDerivative::new(set::<S>(SetKind::Doubleton, &["0"]));
        let found = Solver::new(field).with_settings(settings).flow(&start, 0, 1).unwrap().parameter_derivative();
        let truth = value::<DoubleWord>(&format!("{unit}*(1 - exp(-1))"));
        assert!(
            found[0].convert::<DoubleWord>().contains(&truth) && width(&found[0]) < 0.5 * truth.approximate().max(0.1),
            "{found:?}"
        );
    }
    for (unit, (order, tolerance)) in ["1", "1e7", "1e-9"].into_iter().flat_map(|k| [(k, (2, 1e-3)), (k, (6, 1e-6))]) {
        let settings = Settings::default().with_order(order).with_tolerance(tolerance);
        check::<Interval>(unit, settings.clone());
        check::<DoubleWord>(unit, settings);
    }
}

#[test]
fn a_polynomial_of_low_degree_keeps_what_it_cuts_off() {
    for (problem, degree) in
        [&PROBLEMS[0], &PROBLEMS[3], &PROBLEMS[5], &TWIST].into_iter().flat_map(|p| [(p, 1), (p, 2), (p, 3)])
    {
        let start = SetKind::PolynomialOfDegree(degree).enclose(&problem.region(0.0625)).unwrap();
        let end = Solver::new(problem.equations(0.0)).flow(&start, 0, between(0.5, 0.5)).unwrap().enclosure().unwrap();
        for truth in problem.truths("0.5", 0.0625, 0.0) {
            end.iter().zip(&truth.values).for_each(|(x, truth)| assert_holds(x, truth, problem.field[0]));
        }
    }
}

#[test]
fn a_polynomial_follows_a_bent_set_closely() {
    let (truths, solver) = (PROBLEMS[0].truths("0.7", 0.25, 0.0), Solver::new(PROBLEMS[0].equations(0.0)));
    let start = SetKind::Polynomial.enclose(&PROBLEMS[0].region(0.25)).unwrap();
    let end = solver.flow(&start, 0, value::<Interval>("0.7")).unwrap().enclosure().unwrap()[0];
    truths.iter().for_each(|truth| assert_holds(&end, &truth.values[0], "x' = x^2"));
    assert!(width(&end) < 1.01 * true_width(&truths, 0), "{end}");
}

fn points_keep_the_backends_precision<S: IntervalScalar>() {
    let equations = system(&["x' = -y*(x^2 + y^2)", "y' = x*(x^2 + y^2)", "z' = z*cos(t)"]);
    for (method, mixed, order) in METHODS.into_iter().flat_map(|m| [(m, true, 0), (m, false, 0), (m, true, 55)]) {
        let settings = Settings::default().with_method(method).with_mixed_precision(mixed);
        let settings = if order == 0 { settings } else { settings.with_order(order) };
        let solver = Solver::new(&equations).with_settings(settings);
        for kind in KINDS {
            let end = solver.flow(&set::<S>(kind, &["1.1", "0", "1"]), 0, value::<S>("0.9")).unwrap();
            let truths = ["1.1*cos(1.21*0.9)", "1.1*sin(1.21*0.9)", "exp(sin(0.9))"];
            end.hull().iter().zip(truths).for_each(|(x, truth)| assert_is(x, truth, 14));
        }
        let start = WithDerivative::new(set::<S>(SetKind::Doubleton, &["1.1", "0", "1"]));
        let derivative = solver.flow(&start, 0, value::<S>("0.9")).unwrap().derivative();
        assert_is(&derivative[(0, 0)], "cos(1.089) - 2*1.089*sin(1.089)", 22);
    }
}

on_every_backend!(points_keep_the_backends_precision);

#[cfg(feature = "mpfr")]
#[test]
fn the_tolerance_may_lie_below_the_range_of_doubles() {
    use flowbox::typenum::{Sum, U256, U1024};
    type Long = flowbox::MpInterval<Sum<U1024, U256>>;
    let start = flowbox::Doubleton::from_box(values::<Long>(&["1"]));
    for method in METHODS {
        let settings = Settings::default().with_method(method).with_log2_tolerance(-1150.0);
        let solver = Solver::new(system(&["x' = -x^2"])).with_settings(settings);
        assert_is(&solver.flow(&start, 0, value::<Long>("1/4")).unwrap().hull()[0], "0.8", 150);
    }
}

#[test]
fn forward_then_backward_contains_the_start() {
    let lorenz = system(&["x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = x*y - 8/3*z + sin(t)"]);
    let sides = ["1 +- 1e-7", "2 +- 1e-7", "20"];
    for (settings, kind) in fine_and_coarse().iter().flat_map(|settings| KINDS.map(|kind| (settings, kind))) {
        let (solver, time) = (Solver::new(&lorenz).with_settings(settings.clone()), value::<Interval>("1.1"));
        let back = solver.flow(&solver.flow(&set(kind, &sides), 1, time).unwrap(), time, 1).unwrap();
        for (side, start) in back.enclosure().unwrap().iter().zip(&values::<Interval>(&sides)) {
            assert!(side.contains(start), "{kind:?}, {settings:?}: {side} misses {start}");
            assert!(settings.order().is_some() || width(side) < 1e-4);
        }
    }
}

#[test]
fn a_long_rotation_is_not_wrapped() {
    let solver = Solver::new(system(&["x' = y", "y' = -x"]));
    for kind in &KINDS[1..] {
        let start = set(*kind, &["[0.5, 1.5]", "[-0.25, 0.25]"]);
        let end = solver.flow(&start, 0, value::<Interval>("200*pi")).unwrap().enclosure().unwrap();
        assert!(end[0].contains(&between(0.5, 1.5)) && width(&end[0]) < 1.001, "{kind:?}: {end}");
    }
}

#[test]
fn a_parameter_range_is_one_unknown_for_all_time() {
    // Were p free to change from step to step, x could grow by the integral of |cos t|.
    let equations = Equations::builder().equations(["x' = p*cos(t)"]).parameter("p", "[1, 2]").build().unwrap();
    let solver = Solver::new(equations);
    for kind in &KINDS[1..] {
        let end = solver.flow(&set(*kind, &["0"]), 0, value::<Interval>("10*pi")).unwrap().enclosure().unwrap()[0];
        assert!(end.contains_zero() && width(&end) < 1e-3, "{kind:?}: {end}");
    }
}

#[test]
fn the_parameters_of_two_solvers_are_different_unknowns() {
    let drift = |formula| Equations::builder().equations([formula]).parameter("p", "[1, 2]").build().unwrap();
    for kind in KINDS {
        let there = Solver::new(drift("x' = p")).flow(&set::<Interval>(kind, &["0"]), 0, 1).unwrap();
        let back = Solver::new(drift("x' = -p")).flow(&there, 0, 1).unwrap().enclosure().unwrap()[0];
        assert!(back.contains(&between(-1.0, 1.0)) && width(&back) < 2.001, "{kind:?}: {back}");
    }
}

#[test]
fn ranges_of_starting_and_final_times_are_covered() {
    let solver = Solver::new(system(&["x' = x*cos(t)"]));
    for (kind, end) in KINDS.into_iter().flat_map(|kind| [(kind, [1.0, 1.01]), (kind, [0.49, 0.52])]) {
        let found = solver.flow(&set(kind, &["1"]), between(0.5, 0.51), between(end[0], end[1])).unwrap().hull()[0];
        for (from, to) in [0.5, 0.51].into_iter().flat_map(|from| end.map(|to| (from, to))) {
            let sine = |t: f64| DoubleWord::from_f64(t).sin().unwrap();
            assert_holds(&found, &(sine(to) - sine(from)).exp().unwrap(), &format!("{kind:?} from {from} to {to}"));
        }
        assert!(width(&found) < 0.1);
    }
}

fn forced_solution(t: f64) -> [DoubleWord; 2] {
    let t = DoubleWord::from_f64(t);
    [t.sqr(), t.sin().unwrap().exp().unwrap()]
}

#[test]
fn a_trajectory_holds_at_every_time_of_its_span() {
    for (settings, sign) in fine_and_coarse().iter().flat_map(|settings| [(settings, 1), (settings, -1)]) {
        let solver = Solver::new(FORCED.equations(0.0)).with_settings(settings.clone());
        let trajectory = solver.trajectory(&doubleton(&["0", "1"]), 0, 4 * sign).unwrap();
        let time = |k: i32| f64::from(k * sign) / 8.0;
        for (first, last) in (0..=32).map(|k| (k, k)).chain([(0, 32), (3, 4), (11, 30)]) {
            let found =
                trajectory.enclose(Interval::from_f64(time(first)).hull(&Interval::from_f64(time(last)))).unwrap();
            for truth in (first..=last).map(|k| forced_solution(time(k))) {
                found.iter().zip(&truth).for_each(|(x, truth)| assert_holds(x, truth, &format!("{settings:?}")));
            }
            assert!(first != last || settings.order().is_some() || width(&found[1]) < 1e-13);
        }
        assert!(trajectory.enclose(Interval::from_integer(5 * i64::from(sign))).is_err());
    }
}

#[test]
fn a_tube_holds_the_crests_between_its_instants() {
    let solver = Solver::new(FORCED.equations(0.0));
    let runs = [(6.0, 0), (6.0, 30), (6.0, 300), (-6.0, 300), (0.0, 300)].map(|run| (SetKind::Doubleton, run));
    for (kind, (end, slices)) in runs.into_iter().chain([(6.0, 200), (-6.0, 200)].map(|run| (SetKind::Polynomial, run)))
    {
        let (mut covered, mut boxes) = (between(0.0, 0.0), 0);
        let visit = |times: &Interval, state: &[Interval]| {
            assert!(covered.intersection(times).is_some(), "a gap before {times}");
            (covered, boxes) = (covered.hull(times), boxes + 1);
            for truth in (0..=8).map(|k| forced_solution(times.inf() + width(times) * f64::from(k) / 8.001)) {
                state.iter().zip(&truth).for_each(|(x, truth)| assert_holds(x, truth, &format!("{times}")));
            }
            // The speed of y is below 1.5.
            assert!(slices < 300 || width(&state[1]) <= 1.5 * width(times), "{times}: {}", state[1]);
            Ok(())
        };
        let start = set::<Interval>(kind, &["0", "1"]);
        solver.tube(&start, 0, Interval::from_f64(end), slices, visit).unwrap();
        assert!(covered.contains(&Interval::from_f64(end)));
        assert!(boxes <= slices + solver.trajectory(&start, 0, Interval::from_f64(end)).unwrap().steps());
    }
}

#[test]
fn a_sweep_covers_its_times() {
    let solver = Solver::new(FORCED.equations(0.0));
    for times in [between(1.0, 6.0), between(-3.0, -0.5), between(-1.0, 2.0), between(0.0, 0.0)] {
        let mut covered: Option<Interval> = None;
        let visit = |part: &Interval, set: &AnySet<Interval, Dyn>| {
            assert!(covered.is_none_or(|covered| covered.intersection(part).is_some()), "a gap before {part}");
            covered = Some(covered.unwrap_or(*part).hull(part));
            let inner = part.intersection(&times).unwrap();
            for truth in [inner.inf(), inner.approximate(), inner.sup()].map(forced_solution) {
                set.hull().iter().zip(&truth).for_each(|(x, truth)| assert_holds(x, truth, &format!("{part}")));
            }
            Ok(())
        };
        solver.sweep(&doubleton(&["0", "1"]), 0, times, visit).unwrap();
        assert!(covered.unwrap().contains(&times));
    }
}

#[test]
fn an_answer_does_not_depend_on_earlier_calls() {
    let solver = Solver::new(TWIST.equations(0.0));
    let run = |sides: &[&str], time: i32| solver.flow(&doubleton(sides), 0, time).unwrap().hull().clone();
    let first = run(&["1", "0.1"], 3);
    run(&["3 +- 1e-6", "0"], -1);
    assert_eq!(run(&["1", "0.1"], 3), first);
}

#[test]
fn a_rounded_final_time_costs_only_its_own_width() {
    let (solver, start) = (Solver::new(system(&["x' = y", "y' = -x"])), doubleton(&["0", "1"]));
    for time in ["0.1", "pi", "4.9", "2*pi", "-7.7"] {
        let (end, truth) = (value::<Interval>(time), format!("sin({time})"));
        assert_is(&solver.flow(&start, 0, end).unwrap().hull()[0], &truth, 5);
        let check = |_: &Interval, set: &AnySet<Interval, Dyn>| {
            assert_is(&set.hull()[0], &truth, 5);
            Ok(())
        };
        solver.sweep(&start, 0, end, check).unwrap();
    }
}

#[test]
fn a_rounded_start_is_not_magnified_by_long_steps() {
    let solver = Solver::new(system(&["x' = v", "v' = cos(t) - v - x"]));
    let end = solver.flow(&doubleton(&["0", "1"]), value::<Interval>("2*pi"), 12).unwrap();
    assert_is(&end.hull()[0], "sin(12)", 9);
}

#[test]
fn tiny_and_huge_states_keep_their_digits() {
    let solver = Solver::new(system(&["x' = -x"]));
    for start in ["1e-200", "1e200", "1e-320"] {
        let end = solver.flow(&doubleton(&[start]), 0, 2).unwrap().hull()[0];
        assert_holds(&end, &value(&format!("{start}*exp(-2)")), start);
        assert!(start != "1e200" || width(&end) < 1e186);
    }
}

#[cfg(feature = "mpfr")]
#[test]
fn a_state_below_all_doubles_takes_ordinary_steps() {
    use crate::support::Mp;

    let solver = Solver::new(system(&["x' = -x"])).with_settings(Settings::default().with_max_steps(20));
    let end = solver.flow(&set::<Mp>(SetKind::Doubleton, &["1e-320"]), 0, 16).unwrap();
    assert_is(&(end.hull()[0].clone() * value::<Mp>("1e160").sqr()), "exp(-16)", 140);
    let end = solver.flow(&set::<Mp>(SetKind::Doubleton, &["1e-400"]), 0, 16).unwrap();
    assert!(end.hull()[0].contains(&value("1e-400*exp(-16)")));
}

#[test]
fn a_tiny_variable_keeps_its_digits_when_the_errors_are_reorganised() {
    let solver = Solver::new(system(&["x' = -x", "y' = y*cos(t)"]));
    for (kind, start) in [(SetKind::Doubleton, "1e-30"), (SetKind::Tripleton, "1e-150")] {
        let end = solver.flow(&set::<Interval>(kind, &[start, "1"]), 0, 20).unwrap().hull()[0];
        assert_is(&(end / value::<Interval>(&format!("{start}*exp(-20)"))), "1", 10);
    }
}

#[test]
fn variables_on_the_verge_of_underflow_do_not_shorten_the_steps() {
    let equations = system(&["x' = y", "y' = -y/10 - (m + 0.4*cos(t))*x", "m' = 0"]);
    let solver = Solver::new(equations).with_settings(Settings::default().with_max_steps(200));
    let end = solver.flow(&set::<Interval>(SetKind::Tripleton, &["1e-258", "1e-258", "0.11"]), 0, 6).unwrap();
    assert!(end.hull().iter().take(2).all(|side| side.magnitude() < 1e-256));
}

#[test]
fn a_constant_beside_decoupled_variables_leaves_their_derivative_sharp() {
    let solver = Solver::new(system(&["x' = y", "y' = -x", "w' = -w", "a' = 0"]));
    for (start, time) in [(["1", "0", "1", "1"], 10), (["1", "1", "1", "1"], 30)] {
        let end = solver.flow(&WithDerivative::new(set::<Interval>(SetKind::Tripleton, &start)), 0, time).unwrap();
        assert!(end.derivative()[(2, 2)].intersection(&value(&format!("exp(-{time})"))).is_some());
        assert!(end.derivative().iter().all(|entry| width(entry) < 1e-11));
    }
}

#[test]
fn a_large_stiff_system_keeps_its_last_bits() {
    // Each fast variable follows x = exp(−t) as x/(1 − 1/k), and the order falls to what that needs.
    let rates = (1..=13).map(|i| 100 * i);
    let fast = rates.clone().map(|k| format!("y{k}' = {k}*(x - y{k}) + (y{k}*(1 - 1/{k}) - x)*x"));
    let equations = Equations::parse(["x' = -x".to_owned()].into_iter().chain(fast)).unwrap();
    let start: Vec<String> =
        ["1".to_owned()].into_iter().chain(rates.clone().map(|k| format!("{k}/({k} - 1)"))).collect();
    let start = set::<Interval>(SetKind::Tripleton, &start.iter().map(String::as_str).collect::<Vec<_>>());
    let end = Solver::new(equations).flow(&start, 0, 1).unwrap();
    rates.zip(&end.hull().as_slice()[1..]).for_each(|(k, y)| assert_is(y, &format!("exp(-1)*{k}/({k} - 1)"), 10));
}

#[test]
fn a_stiff_system_keeps_its_order_above_doubles() {
    let heat = |i: usize| {
        let side = |j: usize| if (1..=12).contains(&j) { format!("x{j}") } else { "0".to_owned() };
        format!("x{i}' = 1000*({} - 2*x{i} + {})", side(i - 1), side(i + 1))
    };
    let solver = Solver::new(Equations::parse((1..=12).map(heat)).unwrap());
    let solver = solver.with_settings(Settings::default().with_max_steps(400));
    let mode: Vec<String> = (1..=12).map(|i| format!("sin({i}*pi/13)")).collect();
    let start = set::<DoubleWord>(SetKind::Tripleton, &mode.iter().map(String::as_str).collect::<Vec<_>>());
    let end = solver.flow(&start, 0, value::<DoubleWord>("0.0625")).unwrap();
    assert_is(&end.hull()[5], "sin(6*pi/13)*exp(-125*(1 - cos(pi/13)))", 24);
}
