//! Claims about the flow, against closed forms.

use flowbox::proof::{FlowProver, Status, Violation};
use flowbox::{Condition, Equations, Interval, IntervalScalar, Region, SetKind, Solver};

use crate::support::{system, value, values};

const ROTATION: [&str; 2] = ["x' = y", "y' = -x"];

type Counterexample = (Vec<Interval>, Violation<Interval>);

/// The status of a claim, and for a refuted one its point and violation.
fn judge(
    (field, set): (&Equations, Option<SetKind>),
    sides: &[&str],
    (always, time): (bool, &str),
    condition: &str,
) -> (Status, Option<Counterexample>) {
    let (solver, region) = (Solver::new(field), Region::from_box(values(sides)));
    let prover = set.into_iter().fold(FlowProver::new(&solver, value::<Interval>(time)), FlowProver::with_set);
    let conditions = [Condition::parse(field, condition).unwrap()];
    let goal = if always { prover.always(&region, &conditions) } else { prover.image(&region, &conditions) };
    let outcome = goal.unwrap().with_max_pieces(200).prove().unwrap();
    let witness = outcome.piece().filter(|_| outcome.status() == Status::Refuted).map(|piece| {
        let found = if always {
            prover.always_violation(piece, &conditions)
        } else {
            prover.image_violation(piece, &conditions)
        };
        (piece.hull().as_slice().to_vec(), found.unwrap().unwrap())
    });
    (outcome.status(), witness)
}

fn status(field: &[&str], sides: &[&str], when: (bool, &str), condition: &str) -> Status {
    judge((&system(field), None), sides, when, condition).0
}

#[test]
fn a_crest_between_steps_decides_a_claim() {
    for (time, sign, set) in [("3", "", None), ("-3", "-", Some(SetKind::Doubleton))] {
        let claim = |bound: &str| {
            judge((&system(&ROTATION), set), &["0", "[0.5, 1]"], (true, time), &format!("{sign}x < {bound}"))
        };
        assert_eq!(claim("1 + 1e-9").0, Status::Proved);
        let (point, violation) = claim("1 - 1e-9").1.unwrap();
        assert!((point[1] * violation.time().sin().unwrap()).abs().inf() >= 1.0 - 1e-9 && point[1].inf() <= 1.0);
    }
}

#[test]
fn a_condition_may_bend_where_the_solution_is_straight() {
    // The path passes the origin at the distance 0.01, within one step.
    let claim = |radius: &str| {
        status(&["x' = 1", "y' = 0"], &["-0.3", "0.01"], (true, "1"), &format!("x^2 + y^2 > {radius}^2"))
    };
    assert_eq!([claim("0.0099"), claim("0.0101")], [Status::Proved, Status::Refuted]);
}

#[test]
fn both_ends_of_the_time_count_and_nothing_beyond() {
    let claim = |always, condition| status(&["x' = 1"], &["0"], (always, "0.1"), condition);
    assert_eq!([claim(true, "x > 0.01"), claim(false, "x > 0.01")], [Status::Refuted, Status::Proved]);
    assert_eq!([claim(true, "x < 0.0999"), claim(true, "x < 0.1001")], [Status::Refuted, Status::Proved]);
    // True, but false just after the exact time, which its enclosure reaches.
    assert_ne!(claim(true, "x <= 0.1"), Status::Refuted);
    assert_eq!(status(&["x' = 1"], &["0"], (true, "0"), "x < -1"), Status::Refuted);
}

#[test]
fn a_solution_that_blows_up_proves_nothing() {
    let claim = |condition| status(&["x' = x^2"], &["1"], (true, "2"), condition);
    assert_eq!([claim("x > 0"), claim("x < 100")], [Status::Undecided, Status::Refuted]);
}

#[test]
fn a_condition_is_judged_on_the_set_and_not_on_its_box() {
    let (field, region) = (system(&["x' = 0", "y' = x - y"]), Region::from_box(values::<Interval>(&["[-1, 1]", "0"])));
    let (solver, near) = (Solver::new(&field), [Condition::parse(&field, "abs(x - y) < 0.001").unwrap()]);
    let goal = FlowProver::new(&solver, 7).with_set(SetKind::Tripleton).image(&region, &near).unwrap();
    assert_eq!(goal.prove().unwrap().require().unwrap(), 1);
    assert_eq!(status(&["x' = -x/1000"], &["[1, 2]"], (false, "1"), "x < x(0)"), Status::Proved);
    assert_eq!(status(&["x' = x/1000"], &["[1, 2]"], (false, "1"), "x < x(0)"), Status::Refuted);
}

#[test]
fn one_value_of_a_parameter_refutes_a_claim_about_all() {
    let field = Equations::builder().equations(["x' = p*x"]).parameter("p", "[0.1, 1]").build().unwrap();
    for always in [true, false] {
        assert_eq!(judge((&field, None), &["[0.5, 1]"], (always, "1"), "x < 2.73").0, Status::Proved);
        let (point, violation) = judge((&field, None), &["[0.5, 1]"], (always, "1"), "x < 2.7").1.unwrap();
        assert!((point[0] * (violation.parameters()[0] * *violation.time()).exp().unwrap()).inf() >= 2.7);
    }
}

#[test]
fn a_set_that_partly_blows_up_is_given_up_at_one_point() {
    // The middles of the first open pieces all stay short of 2/3, where the blow-up begins.
    let field = system(&["x' = x^2"]);
    let (solver, conditions) = (Solver::new(&field), [Condition::parse(&field, "x > -1").unwrap()]);
    let goal =
        FlowProver::new(&solver, value::<Interval>("1.5")).always(&Region::from_box(values(&["[0, 1]"])), &conditions);
    let error = goal.unwrap().with_max_pieces(100).prove().unwrap().require().unwrap_err();
    assert!(error.message().contains("one point") && error.advice().unwrap().contains("blows up"), "{error}");
}
