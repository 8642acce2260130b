//! Automatic refinement, against closed forms and against solutions from single points.

use std::sync::atomic::{AtomicUsize, Ordering};

use flowbox::nalgebra::DVector;
use flowbox::proof::{Prover, Status};
use flowbox::refine::Refined;
use flowbox::{
    BoxSet, Condition, Coordinate, Dyn, Equations, ErrorKind, Interval, IntervalScalar, PoincareMap, Refiner, Region,
    RepresentableSet, SetKind, Solver,
};

use crate::support::{set, system, value, values, width};

type Flowed = Refined<Interval, DVector<Interval>>;

/// Turns the plane at the angular speed x² + y², so that a box is wound into a spiral.
const TWIST: [&str; 2] = ["x' = -y*(x^2 + y^2)", "y' = x*(x^2 + y^2)"];

fn region(sides: &[&str]) -> Region<Interval, Dyn> {
    Region::from_box(values(sides))
}

fn flow(refiner: Refiner<'_>, equations: &Equations, sides: &[&str], time: i32) -> flowbox::Result<Flowed> {
    refiner.flow(&Solver::new(equations), &region(sides), 0, time)
}

fn assert_tight(found: &Interval, truth: &str, factor: f64) {
    let truth: Interval = value(truth);
    let core = Interval::new(truth.inf() + 1e-13, truth.sup() - 1e-13).unwrap();
    assert!(found.contains(&core) && width(found) <= factor * width(&truth), "{found} for {truth}");
}

/// The hull of the twist's images of a grid.
fn twisted([x, y]: [[f64; 2]; 2], time: f64) -> [Interval; 2] {
    let image = |index: u32| {
        let at = |[from, to]: [f64; 2], step: u32| from + (to - from) * f64::from(step) / 100.0;
        let (x, y) = (at(x, index % 101), at(y, index / 101));
        let (sin, cos) = (time * (x * x + y * y)).sin_cos();
        [x * cos - y * sin, x * sin + y * cos].map(Interval::from_f64)
    };
    (0..101 * 101).map(image).reduce(|a, b| [a[0].hull(&b[0]), a[1].hull(&b[1])]).unwrap()
}

#[test]
fn a_small_set_is_one_tripleton() {
    let (equations, sides) = (system(&TWIST), ["1 +- 1e-6", "0 +- 1e-6"]);
    let plain = Solver::new(&equations).flow(&set::<Interval>(SetKind::Tripleton, &sides), 0, 3).unwrap();
    assert_eq!(flow(Refiner::default(), &equations, &sides, 3).unwrap().enclosure(), plain.hull());
}

#[test]
fn a_stretched_box_is_covered_and_cut() {
    let run = || flow(Refiner::default(), &system(&TWIST), &["[0.7, 0.72]", "[0.7, 0.73]"], 30).unwrap();
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(run);
    let refined = on(1);
    assert!(refined.is_tight() && refined.pieces() > 1);
    for (found, truth) in refined.enclosure().iter().zip(twisted([[0.7, 0.72], [0.7, 0.73]], 30.0)) {
        assert!(found.contains(&truth) && width(found) < 1.5 * width(&truth), "{found} for {truth}");
    }
    assert_eq!(on(3).enclosure(), refined.enclosure());
}

#[test]
fn a_coarse_polynomial_holds_each_solution() {
    // At so low a degree the errors are most of the excess, and they are named several times.
    let solver = Solver::new(system(&TWIST));
    for degree in [2, 3] {
        let start = set::<Interval>(SetKind::PolynomialOfDegree(degree), &["[0.9, 1]", "[0, 0.1]"]);
        let end = solver.flow(&start, 0, 2).unwrap().enclosure().unwrap();
        assert!(end.iter().zip(twisted([[0.9, 1.0], [0.0, 0.1]], 2.0)).all(|(found, truth)| found.contains(&truth)));
    }
}

#[test]
fn the_remainder_contracts_with_the_flow() {
    // The solution is 1/(1 + (1/x − 1)e⁻ᵗ).
    let start = set::<Interval>(SetKind::PolynomialOfDegree(6), &["[0.4, 0.6]"]);
    let end = Solver::new(system(&["x' = x*(1 - x)"])).flow(&start, 0, 20).unwrap().enclosure().unwrap();
    assert_tight(&end[0], "[1/(1 + 1.5*exp(-20)), 1/(1 + exp(-20)/1.5)]", 1.01);
}

#[test]
fn a_parameter_range_is_cut() {
    let builder = Equations::builder().equations(["x' = -w*y", "y' = w*x", "z' = -w*z^2"]).parameter("w", "[1, 9]");
    let refined = flow(Refiner::default(), &builder.build().unwrap(), &["1", "0", "1"], 5).unwrap();
    assert!(refined.pieces() > 1);
    assert_tight(&refined.enclosure()[0], "[-1, 1]", 1.5);
    assert_tight(&refined.enclosure()[2], "[1/46, 1/6]", 1.5);
}

#[test]
fn inner_bounds_are_attained() {
    let equations =
        Equations::builder().equations(["x' = -k*x^2", "y' = 0"]).parameter("k", "[0.1, 0.3]").build().unwrap();
    let refined = flow(Refiner::default().with_excess(0.002), &equations, &["[0.1, 9]", "1/3"], 2).unwrap();
    let (inner, truth) = (refined.inner().unwrap(), "[0.1/1.06, 9/2.8]");
    assert_tight(&refined.enclosure()[0], truth, 1.002);
    let attained = inner[0].unwrap();
    assert!(value::<Interval>(truth).contains_strictly(&attained));
    assert!(refined.is_tight() && width(&refined.enclosure()[0]) <= 1.002 * width(&attained));
    assert!(inner[1].is_none(), "no double is a third");
}

#[test]
fn points_with_wide_enclosures_prove_no_excess() {
    // The centre is one number of [1, 2], so the true range is only twice the radius.
    let basis = flowbox::nalgebra::DMatrix::identity(2, 2);
    for radius in ["0.01", "0"] {
        let region: Region<Interval, Dyn> =
            Region::affine(&values(&["[1, 2]", "1e17"]), &basis, &[value(radius), value("0")]).unwrap();
        let refiner = Refiner::default().with_excess(0.1).with_max_work(0.01);
        assert!(!refiner.flow(&Solver::new(system(&["x' = 0", "y' = 0"])), &region, 0, 1).unwrap().is_tight());
    }
}

#[test]
fn a_map_is_cut_between_its_crossings() {
    // Each point comes back to where it was, after the time 2π/x² a turn.
    let map = PoincareMap::new(system(&TWIST), Coordinate::new(1, 0).increasing()).with_iterations(3);
    let refined = Refiner::default().map(&map, &region(&["[0.97, 1.03]", "0"])).unwrap();
    assert!(refined.is_tight() && refined.pieces() > 1);
    assert_tight(&refined.enclosure().state()[0], "[0.97, 1.03]", 1.5);
    assert_tight(refined.enclosure().return_time(), "[6*pi/1.03^2, 6*pi/0.97^2]", 1.5);
}

#[test]
fn a_polynomial_lies_on_the_section_of_a_forced_field() {
    // From x = a the section is met at t = √(1 − a), where y = sin(20t)/20 + t. That takes several moves.
    let map = PoincareMap::new(system(&["x' = 2*t", "y' = cos(20*t) + 1"]), Coordinate::new(0, 1));
    let image = map.apply(&set::<Interval>(SetKind::Polynomial, &["[0, 0.19]", "0"])).unwrap();
    assert_tight(image.return_time(), "[0.9, 1]", 1.001);
    assert_tight(&image.state()[1], "[sin(18)/20 + 0.9, sin(20)/20 + 1]", 1.001);
}

#[test]
fn a_set_of_the_callers_is_cut() {
    let (solver, calls) = (Solver::new(system(&["x' = -x^2"])), AtomicUsize::new(0));
    let progress = |_| _ = calls.fetch_add(1, Ordering::Relaxed);
    let by_boxes = |solver: &Solver<_, _>, piece: &Region<_, _>| solver.flow(&BoxSet::new(piece), 0, 1)?.enclosure();
    let refiner = Refiner::default().with_excess(0.01).with_progress(&progress);
    let refined = refiner.enclose(&solver, &region(&["[1, 3]"]), by_boxes).unwrap();
    assert_tight(&refined.enclosure()[0], "[1/2, 3/4]", 1.01);
    assert!(refined.pieces() > 1 && calls.into_inner() == refined.pieces());
}

#[test]
fn at_the_limit_the_enclosure_is_sound_or_the_piece_is_named() {
    let hasty = || Refiner::default().with_max_work(1e-4);
    let loose = flow(hasty().with_excess(1e-6), &system(&["x' = -x^2"]), &["[1, 1.5]"], 1).unwrap();
    assert!(!loose.is_tight());
    assert_tight(&loose.enclosure()[0], "[1/2, 3/5]", 100.0);
    let error = flow(hasty(), &system(&TWIST), &["[0.5, 1]", "[0.5, 1]"], 60).unwrap_err();
    assert!(error.message().contains("limit on work was reached on the piece"), "{error}");
    for refiner in [hasty().with_excess(0.0), hasty().with_excess(f64::NAN), hasty().with_max_work(-1.0)] {
        assert_eq!(flow(refiner, &system(&TWIST), &["1", "0"], 1).unwrap_err().kind(), ErrorKind::BadInput);
    }
}

#[test]
fn one_bad_point_settles_a_hopeless_problem() {
    let blow_up = flow(Refiner::default(), &system(&["x' = x^2", "y' = x"]), &["[0, 1.01]", "[0, 1]"], 1).unwrap_err();
    assert!(blow_up.kind() == ErrorKind::StepFailed && blow_up.message().contains("one point"), "{blow_up}");
    let pole =
        flow(Refiner::default(), &system(&["x' = 0", "y' = 1/(x - 1/3)"]), &["[0, 1]", "[0, 1]"], 1).unwrap_err();
    assert!(pole.kind() == ErrorKind::Domain && pole.message().contains("tiny piece"), "{pole}");
}

#[test]
fn a_tube_holds_the_solutions_from_a_wide_set() {
    let mut boxes = Vec::new();
    let visit = |times: &Interval, tube: &[Interval]| {
        boxes.push((*times, tube[0]));
        Ok(())
    };
    Refiner::default().tube(&Solver::new(system(&["x' = -x^2"])), &region(&["[0, 8]"]), 0, 2, 50, visit).unwrap();
    for (x, t) in [0.0, 1.0, 5.5, 8.0].into_iter().flat_map(|x| [0.0, 0.3, 1.1, 2.0].map(|t| (x, t))) {
        let [t, x] = [t, x / (1.0 + t * x)].map(Interval::from_f64);
        assert!(boxes.iter().any(|found| found.0.contains(&t) && found.1.contains(&x)), "{x} at {t}");
    }
    assert!(boxes.iter().all(|found| found.0.inf() < 1.5 || found.1.sup() < 0.8));
}

#[test]
fn a_claim_is_judged_on_the_set_and_not_its_box() {
    // The image is a curve on the paraboloid z = x², far from the corners of its box.
    let equations = system(&["s' = 1", "x' = -x", "z' = -2*x^2"]);
    let map = PoincareMap::new(&equations, Coordinate::new(0, 1));
    let prove = |text: &str| {
        let condition = [Condition::parse(&equations, text).unwrap()];
        Prover::new(&map).image(&region(&["0", "[1, 2]", "0"]), &condition).unwrap().prove().unwrap()
    };
    let outcome = prove("z + (exp(2) - 1)*x^2 < 0.001");
    assert!(outcome.status() == Status::Proved && outcome.pieces() <= 4, "{}", outcome.pieces());
    assert_eq!(prove("z + (exp(2) - 1)*x^2 < -0.001").status(), Status::Refuted);
}

#[test]
fn an_image_that_contracts_to_rounding_is_not_refined_for_ever() {
    for equation in ["x' = x*(1 - x)", "x' = -9*x*(1 + x)"] {
        let refined = flow(Refiner::default(), &system(&[equation]), &["[0.4, 0.6]"], 80).unwrap();
        assert!(refined.is_tight() && refined.pieces() < 4 && width(&refined.enclosure()[0]) < 1e-12, "{equation}");
    }
}

#[test]
fn the_side_that_a_section_fixes_excuses_no_other() {
    let hopf = system(&["x' = x - y - x*(x^2 + y^2)", "y' = x + y - y*(x^2 + y^2)"]);
    let map = PoincareMap::new(hopf, Coordinate::new(1, 0).increasing()).with_iterations(2);
    let found = Refiner::default().map(&map, &region(&["[0.3, 1.5]", "[0.1, 0.4]"])).unwrap();
    // After the time t the radius is (1 + (1/r² − 1)·exp(−2t))^(−1/2), and the angle has grown by t.
    let radius = |x: f64, y: f64| {
        let time = 4.0 * std::f64::consts::PI - y.atan2(x);
        (1.0 + (1.0 / (x * x + y * y) - 1.0) * (-2.0 * time).exp()).powf(-0.5)
    };
    let edge = |i: u32| [0.3, 1.5].map(|x| Interval::from_f64(radius(x, 0.1 + 0.003 * f64::from(i))));
    let truth = (0..=100).flat_map(edge).reduce(|a, b| a.hull(&b)).unwrap();
    assert_tight(&found.enclosure().state()[0], &format!("[{}, {}]", truth.inf(), truth.sup()), 1.5);
}

#[test]
fn a_large_side_excuses_no_excess_of_a_small_one() {
    let (equations, sides) = (system(&["x' = -x^2", "y' = 0"]), ["[1, 2]", "[0, 1e14]"]);
    let refined = flow(Refiner::default().with_excess(0.01), &equations, &sides, 1).unwrap();
    assert!(refined.is_tight());
    assert_tight(&refined.enclosure()[0], "[1/2, 2/3]", 1.01);
    let hasty = flow(Refiner::default().with_excess(1e-9).with_max_work(1e-9), &equations, &sides, 1).unwrap();
    assert!(!hasty.is_tight() || width(&hasty.enclosure()[0]) < (1.0 + 1e-8) / 6.0);
}

#[test]
fn solutions_that_lag_behind_one_another_arrive_together() {
    // The angle is w·t, which spreads over a radian and passes several turns while the set stays on the unit circle.
    let field = ["x' = -w*y", "y' = w*x"];
    let equations = Equations::builder().equations(field).parameter("w", "[1, 1.02]").build().unwrap();
    for (time, sine) in [(44, "[sin(44), sin(44.88)]"), (-44, "[-sin(44.88), -sin(44)]")] {
        let refined = flow(Refiner::default().with_excess(1e-4), &equations, &["1", "0"], time).unwrap();
        assert!(refined.is_tight());
        assert_tight(&refined.enclosure()[0], "[cos(44.88), cos(44)]", 1.0001);
        assert_tight(&refined.enclosure()[1], sine, 1.0001);
    }
}

#[test]
fn a_slow_and_a_fast_phase_cost_few_pieces() {
    // Hastings and Powell's food chain, whose solutions reach each outbreak at different times.
    let chain = system(&[
        "x' = x*(1 - x) - 5*x*y/(1 + 3*x)",
        "y' = 5*x*y/(1 + 3*x) - 0.1*y*z/(1 + 2*y) - 0.4*y",
        "z' = 0.1*y*z/(1 + 2*y) - 0.01*z",
    ]);
    let sides = ["0.732 +- 0.002", "0.1755 +- 0.001", "9.901 +- 0.009"];
    let refined = flow(Refiner::default().with_max_work(1.0), &chain, &sides, 150).unwrap();
    assert!(refined.is_tight());
    for corner in [["0.73", "0.1745", "9.892"], ["0.734", "0.1765", "9.91"], ["0.73", "0.1765", "9.892"]] {
        let point = Solver::new(&chain).flow(&set::<Interval>(SetKind::Tripleton, &corner), 0, 150).unwrap();
        assert!(refined.enclosure().iter().zip(point.hull()).all(|(found, point)| found.contains(point)));
    }
}

#[test]
fn a_thin_set_along_its_orbit_reaches_its_excess() {
    let refined = flow(Refiner::default().with_excess(0.01), &system(&["x' = -x^2"]), &["[1, 1 + 1e-7]"], 9).unwrap();
    assert!(refined.is_tight());
    assert_tight(&refined.enclosure()[0], "[0.1, (1 + 1e-7)/(10 + 9e-7)]", 1.01);
}

#[test]
fn a_map_that_contracts_to_a_point_leaves_most_of_the_work_unspent() {
    let nerve = system(&["v' = v - v^3/3 - w + 0.5", "w' = 0.08*(v + 0.7 - 0.8*w)"]);
    let (map, start) = (PoincareMap::new(nerve, Coordinate::new(0, 0).increasing()), region(&["0", "[-0.5, 0.2]"]));
    let found = Refiner::default().with_max_work(8.0).map(&map, &start).unwrap();
    let point = map.apply(&set::<Interval>(SetKind::Tripleton, &["0", "0.2"])).unwrap().state()[1];
    assert!(found.enclosure().state()[1].contains(&point) && width(&found.enclosure().state()[1]) < 1e-6);
    assert!(found.pieces() < 200, "{}", found.pieces());
}

#[test]
fn a_clock_keeps_its_digits_beside_a_wide_set() {
    let duffing = system(&["x' = y", "y' = -x - x^3", "s' = 1"]);
    let clock = flow(Refiner::default(), &duffing, &["[0.9, 1.1]", "0", "0"], 10).unwrap().enclosure()[2];
    assert!(clock.contains(&value("10")) && width(&clock) < 1e-10, "{clock}");
}
