use flowbox::proof::{BoundaryEquations, Solutions};
use flowbox::{Coordinate, Equations, ErrorKind, Interval, IntervalScalar, Result};

use super::{assert_encloses, value};

const BRATU: [&str; 2] = ["u' = v", "v' = -k*exp(u)"];

/// The first of `names` are the unknowns, one for each condition.
fn problem(equations: &[&str], names: &[(&str, &str)], start: &[&str], conditions: &[&str]) -> BoundaryEquations {
    let builder = Equations::builder().equations(equations.iter().copied());
    let system = names.iter().fold(builder, |builder, (name, value)| builder.parameter(*name, *value)).build().unwrap();
    let unknowns: Vec<&str> = names.iter().take(conditions.len()).map(|name| name.0).collect();
    BoundaryEquations::new(&system, &unknowns, start, conditions).unwrap()
}

fn until(time: &str, problem: BoundaryEquations) -> Result<Solutions<Interval>> {
    problem.with_time(time)?.shooting()?.solve()
}

fn roots(equation: &str, range: &str) -> Solutions<Interval> {
    until("0", problem(&["x' = 0"], &[("a", range)], &["a"], &[equation])).unwrap()
}

#[test]
fn solutions_are_counted_on_both_sides_of_a_fold() {
    // The two solutions meet at k = 3.513830719.
    let bratu = |k: &str| until("1", problem(&BRATU, &[("s", "[3, 5]"), ("k", k)], &["0", "s"], &["u = 0"])).unwrap();
    let (before, after) = (bratu("3.5138307"), bratu("3.5138308"));
    assert!(before.is_complete() && before.list().len() == 2 && before.list().iter().all(|found| found.is_alone()));
    assert!(after.is_complete() && after.list().is_empty());
    // In closed form, s = θ·tanh(θ/4) with θ² = 2k·cosh²(θ/4), so that θ² = s² + 2k.
    for solution in before.list() {
        let s = solution.unknowns()[0];
        let angle = (s.sqr() + value::<Interval>("2*3.5138307")).sqrt().unwrap();
        assert_encloses(&(angle * (angle / value::<Interval>("4")).tanh().unwrap() - s), "0", 1e-8);
    }
}

#[test]
fn close_roots_are_told_apart_and_a_double_one_is_undecided() {
    let close = roots("(x - 1)*(x - 1 - 1e-9)*x = 0", "[0, 4]");
    assert!(close.is_complete() && close.list().len() == 3);
    assert_encloses(&close.list()[2].unknowns()[0], "1 + 1e-9", 1e-12);
    let double = roots("(x - 1/3)^2*(x - 2) = 0", "[0, 4]");
    assert!(!double.is_complete() && double.list().len() == 1 && double.undecided().len() == 1);
    assert_encloses(&double.undecided()[0].0[0], "1/3", 1e-6);
    assert!(roots("x^2 + 1e-30 = 0", "[-1, 1]").list().is_empty());
    assert!(!roots("x - x = 0", "[-1, 1]").is_complete());
}

#[test]
fn the_three_equilibria_of_the_lorenz_system_are_all() {
    let ranges = [("a", "[-20, 20]"), ("b", "[-20, 20]"), ("c", "[0, 50]")];
    let conditions = ["y = x", "x*(28 - z) = y", "x*y = 8/3*z"];
    let found = until("0", problem(&["x' = 0", "y' = 0", "z' = 0"], &ranges, &["a", "b", "c"], &conditions)).unwrap();
    assert!(found.is_complete() && found.list().len() == 3);
    for (solution, x) in found.list().iter().zip(["-sqrt(72)", "0", "sqrt(72)"]) {
        assert_encloses(&solution.unknowns()[1], x, 1e-12);
    }
}

#[test]
fn times_and_parameters_can_be_unknown() {
    // x = exp(k(t² − 1)) from t = 1, so x = 2 at T = 2 gives k = log(2)/3.
    let unknowns = [("k", "0.3"), ("T", "1.8")];
    let growth =
        problem(&["x' = 2*k*t*x"], &unknowns, &["5"], &["x = 2*x(0)", "t^2 = 4"]).with_start_time("1").unwrap();
    let found = until("T", growth).unwrap();
    assert_encloses(&found.list()[0].unknowns()[0], "log(2)/3", 1e-13);
    assert_encloses(&found.list()[0].waypoints()[1].1[0], "10", 1e-12);
    assert!(!found.is_complete() && found.list()[0].is_alone());
}

#[test]
fn a_section_is_met_at_the_stated_crossing() {
    // x = sin(wt)/w vanishes for the third time at 3π/w.
    let wave = problem(&["x' = v", "v' = -w^2*x"], &[("w", "0.9")], &["0", "1"], &["t = 10"]);
    let found = wave.shooting::<Interval>().unwrap().solve_on(Coordinate::new(0, 0), 3).unwrap();
    assert!(found.starts_on_section());
    assert_encloses(&found.list()[0].unknowns()[0], "3*pi/10", 1e-13);
    assert!(wave.starts_on("x + v = 1").unwrap() && !wave.starts_on("x + v = 1 + 1e-40").unwrap());
}

#[test]
fn multiple_shooting_takes_over_and_claims_no_more_than_it_shows() {
    // Solutions with more turns lie within rounding of the orbit √2·sech(t), on which v = −1/√2 where u = 1.
    let near_saddle = problem(&["u' = v", "v' = u - u^3"], &[("s", "-0.7")], &["1", "s"], &["u = 0"]);
    let found = until("50", near_saddle).unwrap();
    let solution = &found.list()[0];
    assert_encloses(&solution.unknowns()[0], "-1/sqrt(2)", 1e-13);
    assert!(solution.waypoints().len() > 2 && !solution.is_alone());
}

#[test]
fn a_solution_follows_a_parameter_range() {
    // x = s·exp(−k) = 1/s.
    let decay = |s: &str, k: &str| until("1", problem(&["x' = -k*x"], &[("s", s), ("k", k)], &["s"], &["x*s = 1"]));
    let found = decay("[-2, 2]", "[0, 0.5]").unwrap();
    assert!(found.is_complete() && found.list().len() == 2 && found.list()[1].is_alone());
    for (k, s) in found.list()[1].stretches() {
        assert!(s[0].contains(&k[0].mul_power_of_two(-1).exp().unwrap()));
    }
    // The two roots merge at k = 0.
    let merging =
        |k: &str| until("0", problem(&["x' = 0"], &[("a", "[-2, 2]"), ("k", k)], &["a"], &["x^2 = k"])).unwrap();
    assert!(merging("[0.01, 1]").is_complete() && !merging("[-1e-9, 1]").is_complete());
}

#[test]
fn a_blow_up_is_neither_a_solution_nor_excluded() {
    // x = s/(1 − st) reaches 3 at t = 1 from s = 3/4, and does not get there from s ≥ 1.
    let blowing = |s: &str| problem(&["x' = x^2"], &[("s", s)], &["s"], &["x = 3"]).with_time("1").unwrap();
    let found = blowing("[0, 1.25]").shooting::<Interval>().unwrap().with_max_pieces(8).solve().unwrap();
    assert!(!found.is_complete() && found.undecided().iter().any(|(piece, _)| piece[0].contains(&value("[1, 1.25]"))));
    assert_encloses(&blowing("1.1").shooting().unwrap().solve().unwrap().list()[0].unknowns()[0], "3/4", 1e-14);
    let none = until("1", problem(&["x' = -x"], &[("s", "1")], &["s"], &["x^2 = -1e-12"]));
    assert_eq!(none.unwrap_err().kind(), ErrorKind::NotProved);
}
