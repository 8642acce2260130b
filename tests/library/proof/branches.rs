use flowbox::proof::{Branch, Continuation, Stability};
use flowbox::{Dyn, Equations, Interval, IntervalScalar, Nonlinear, PoincareMap, Result};

use super::{assert_encloses, value, values};

/// r′ = r(m + 2r² − r⁴)/16 and θ′ = 1. The circles r² = 1 ± √(1 + m) meet in a fold at m = −1.
const FOLD: [&str; 2] =
    ["x' = x*(m + 2*(x^2 + y^2) - (x^2 + y^2)^2)/16 - y", "y' = y*(m + 2*(x^2 + y^2) - (x^2 + y^2)^2)/16 + x"];
/// A circle of radius √m.
const CIRCLE: [&str; 2] = ["x' = x*(m - x^2 - y^2)/8 - y", "y' = y*(m - x^2 - y^2)/8 + x"];

fn branch(equations: &[&str], section: &str, ranges: &[(&str, &str)], guess: &[&str]) -> Result<Branch<Interval, Dyn>> {
    let builder = Equations::builder().equations(equations.iter().copied());
    let system = ranges.iter().fold(builder, |builder, (name, range)| builder.parameter(*name, *range)).build()?;
    let map = |part: &[Interval]| {
        let narrow = |system: Equations, ((name, _), range)| system.with_parameter(name, range);
        let system = ranges.iter().copied().zip(part).try_fold(system.clone(), narrow)?;
        Ok(PoincareMap::new(&system, Nonlinear::parse(&system, section)?.increasing()))
    };
    Continuation::new(&ranges.iter().map(|range| value(range.1)).collect::<Vec<_>>(), map).prove(&[values(guess)])
}

#[test]
fn each_stretch_holds_its_part_of_the_closed_form() {
    let branch = branch(&CIRCLE, "y = m/4", &[("m", "[1, 2]")], &["1", "0.25"]).unwrap();
    let mut reached = 1.0;
    for (ranges, orbit) in branch.stretches() {
        assert_eq!(ranges[0].inf(), reached);
        for m in [ranges[0].lower(), ranges[0].upper()] {
            assert!(orbit.point()[0].contains(&(m - m.sqr() / value::<Interval>("16")).sqrt().unwrap()));
            assert!(orbit.multipliers()[0].re().contains(&(m * value::<Interval>("-pi/2")).exp().unwrap()));
        }
        reached = ranges[0].sup();
    }
    assert!(reached == 2.0 && branch.stretches().len() > 1 && branch.stability() == Stability::Attracting);
    assert_encloses(&branch.points()[0][0], "sqrt(7)/2", 0.37);
    assert_encloses(&branch.period(), "2*pi", 0.1);
}

#[test]
fn a_branch_that_ends_just_inside_the_range_is_refused() {
    let near = branch(&FOLD, "y = 0", &[("m", "[-0.99, -0.9]")], &["1.12", "0"]).unwrap();
    assert_encloses(&near.points()[0][0], "sqrt(1.1)", 0.11);
    let error = branch(&FOLD, "y = 0", &[("m", "[-1.000001, -0.9]")], &["1.12", "0"]).unwrap_err();
    assert!(error.message().contains("fold") && error.message().contains("value -"), "{error}");
}

#[test]
fn a_stability_that_changes_is_undecided() {
    let spiral = [CIRCLE[0], CIRCLE[1], "u' = k*u - v/4", "v' = k*v + u/4"];
    let stability =
        |k: &str| branch(&spiral, "y = 0", &[("m", "1 +- 1e-9"), ("k", k)], &["1", "0", "0", "0"]).unwrap().stability();
    assert_eq!(stability("[-0.02, -0.001]"), Stability::Attracting);
    assert_eq!(stability("[-0.02, 1e-6]"), Stability::Undecided);
}
