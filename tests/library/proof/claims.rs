use flowbox::proof::{Outcome, Prover, Status};
use flowbox::{
    Condition, Coordinate, Doubleton, Dyn, Equations, Interval, IntervalScalar, Nonlinear, PoincareMap, SetKind,
};

use super::{region, rossler, system, value, values};

const TRAP: [&str; 3] = ["0", "[-10.7, -2.3]", "[0.028, 0.034]"];

fn rossler_image(conditions: &[&str], set: SetKind) -> Outcome<Interval, Dyn> {
    let (system, map) = rossler();
    let conditions: Vec<_> = conditions.iter().map(|text| Condition::parse(&system, text).unwrap()).collect();
    Prover::new(&map).with_set(set).image(&region(&TRAP), &conditions).unwrap().prove().unwrap()
}

#[test]
fn the_trapping_region_is_proved() {
    for set in [SetKind::Tripleton, SetKind::PolynomialOfDegree(2)] {
        assert_eq!(rossler_image(&["y > -10.7", "y < -2.3", "z > 0.028", "z < 0.034"], set).status(), Status::Proved);
    }
}

#[test]
fn a_region_that_is_slightly_too_small_is_refuted_by_a_real_counterexample() {
    // The image reaches down to about y = −10.56.
    let outcome = rossler_image(&["y > -10.55"], SetKind::Doubleton);
    assert_eq!(outcome.status(), Status::Refuted);
    let witness = outcome.piece().unwrap().middle();
    assert!(region(&TRAP).hull().iter().zip(&witness.hull()).all(|(whole, part)| whole.contains(part)));
    assert!(rossler().1.apply(&Doubleton::new(&witness)).unwrap().state()[1].certainly_lt(&value("-10.55")));
}

#[test]
fn the_cone_condition_holds_on_a_strip_but_not_across_the_fold() {
    let (map, q) = (rossler().1, values(&["0", "1", "-100"]));
    let cone = |y: &str| {
        Prover::new(&map).with_iterations(2).cone(&region(&["0", y, TRAP[2]]), q.as_slice()).unwrap().prove().unwrap()
    };
    assert_eq!(cone("[-5.7, -4.6]").status(), Status::Proved);
    assert_eq!(cone("[-8.4, -4.6]").status(), Status::Refuted);
}

#[test]
fn a_cone_sees_only_tangent_vectors() {
    // From s = x to s = x + 1 the flow takes time 1 and maps the tangent (1, 1, 0) to itself, so only y expands.
    let field = system(&["s' = 1", "x' = 0", "y' = y"]);
    let map = PoincareMap::new(&field, Nonlinear::parse(&field, "s - x = 1").unwrap());
    let status = |q: &[&str]| {
        Prover::new(&map).cone(&region(&["0", "0", "[1, 2]"]), values(q).as_slice()).unwrap().prove().unwrap().status()
    };
    assert_ne!(status(&["1", "0", "1"]), Status::Proved);
    assert_eq!(status(&["0", "0", "-1"]), Status::Refuted);
}

#[test]
fn a_claim_with_no_margin_is_undecided() {
    let field = system(&["s' = 1", "x' = 0"]);
    let map = PoincareMap::new(&field, Coordinate::new(0, 1));
    let status = |text: &str| {
        let goal =
            Prover::new(&map).image(&region(&["0", "[0.1, 0.7]"]), &[Condition::parse(&field, text).unwrap()]).unwrap();
        goal.prove().unwrap().status()
    };
    assert_eq!(status("x > 0.0999999"), Status::Proved);
    // True, and false only just outside the set, where rounded ends must not supply a counterexample.
    assert_eq!(status("x >= 0.1"), Status::Undecided);
    assert_eq!(status("x > 0.1000001"), Status::Refuted);
}

#[test]
fn a_set_that_never_returns_is_undecided() {
    let map = PoincareMap::<Interval, _, _>::new(system(&["s' = -1", "x' = 0"]), Coordinate::new(0, 1));
    let outcome =
        Prover::new(&map).positive(&region(&["0", "[1, 2]"]), |image| Ok([image[1]])).unwrap().prove().unwrap();
    assert_eq!(outcome.status(), Status::Undecided);
    assert!(outcome.reason().unwrap().message().contains("no crossing"));
}

#[test]
fn a_claim_that_fails_for_only_some_parameters_is_neither_proved_nor_refuted() {
    // The image is x + p, at the time 2 on a clock that starts at 1.
    let field = Equations::builder().equations(["s' = 1", "x' = 2*p*t/3"]).parameter("p", "[0, 1]").build().unwrap();
    let map = PoincareMap::new(&field, Coordinate::new(0, 1)).with_start_time(1);
    let status = |text: &str| {
        let conditions = [Condition::parse(&field, text).unwrap()];
        let goal = Prover::new(&map).image(&region(&["0", "[0, 0.25]"]), &conditions).unwrap();
        goal.with_max_pieces(20).prove().unwrap().status()
    };
    assert_eq!(["x < 1.3", "x < 0.9", "x < 0.2"].map(status), [Status::Proved, Status::Undecided, Status::Refuted]);
}

#[test]
fn a_counterexample_lies_within_a_region_that_is_itself_a_piece() {
    let map = PoincareMap::<Interval, _, _>::new(system(&["s' = 1", "x' = 0"]), Coordinate::new(0, 1));
    let half = region(&["0", "[0.1, 0.7]"]).piece(&[1, 2], 1).unwrap();
    let margin = |image: &[Interval]| Ok([image[1] - value::<Interval>("0.4 - 1e-30")]);
    assert_eq!(Prover::new(&map).positive(&half, margin).unwrap().prove().unwrap().status(), Status::Undecided);
}
