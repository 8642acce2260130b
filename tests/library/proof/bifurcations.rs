//! Folds and period doublings, against systems whose normal forms are known.

use flowbox::proof::{Bifurcation, BifurcationKind, Criticality, prove_bifurcation};
use flowbox::section::Period;
use flowbox::{Equations, ErrorKind, Interval, Nonlinear, PoincareMap, Result, Value};

use crate::support::{assert_holds, system, value, values, width};

const FOLD: BifurcationKind = BifurcationKind::Fold;
const DOUBLING: BifurcationKind = BifurcationKind::PeriodDoubling;

fn on_section(
    equations: &Equations,
    (section, iterations): (&str, usize),
    kind: BifurcationKind,
    guess: &[&str],
) -> Result<Bifurcation<Interval>> {
    let map = PoincareMap::new(equations, Nonlinear::parse(equations, section)?.increasing());
    prove_bifurcation(&map.with_iterations(iterations), kind, &[values(guess)])
}

/// The radius obeys r′ = r·`rate`, with s = r².
fn radial(rate: &str) -> Equations {
    let equations = Equations::builder().equations(["x' = x*g - y", "y' = y*g + x", "m' = 0"]);
    equations.helper("s", "x^2 + y^2").helper("g", rate).build().unwrap()
}

#[test]
fn a_fold_of_cycles_has_its_closed_form() {
    // With r = 1 + ξ, ξ′ = ±μ − 4ξ² + …, for the time 2π. Each guess is on a side of its own.
    for (rate, guess, sign) in [("m + 2*s - s^2", "-0.98", 1), ("-m - 2 + 2*s - s^2", "-0.99", -1)] {
        let fold = on_section(&radial(rate), ("y = 0", 1), FOLD, &["1.03", "0", guess]).unwrap();
        let scale = fold.eigenvector()[0];
        assert_holds(fold.parameter(), &value("-1"), "m");
        assert_holds(&fold.points()[0][0], &value("1"), "x");
        assert_holds(&(*fold.nondegeneracy() / scale), &value("-8*pi"), "c");
        assert_holds(&(*fold.transversality() * scale), &value(&format!("{sign}*2*pi")), "b");
        assert!(width(fold.parameter()) < 1e-12 && width(fold.nondegeneracy()) < 1e-7);
        assert_eq!((fold.branches_above(), fold.criticality(), fold.multipliers().len()), (sign > 0, None, 1));
    }
}

#[test]
fn a_fold_is_found_along_the_branch_from_a_rough_guess() {
    // The cycles have m = s² − s. The first guess has a multiplier near 0, and at the second m there is no cycle.
    for guess in [["0.94", "0", "-0.1"], ["0.7", "0", "-0.3"]] {
        let fold = on_section(&radial("m + s - s^2"), ("y = 0", 1), FOLD, &guess).unwrap();
        assert_holds(fold.parameter(), &value("-1/4"), "m");
        assert_holds(&fold.points()[0][0], &value("sqrt(1/2)"), "x");
    }
}

#[test]
fn the_fold_that_is_found_is_the_one_near_the_guess() {
    // The equilibria have m = x³ − 3x, with folds at (−1, 2) and (1, −2).
    let map =
        PoincareMap::new(system(&["x' = m + 3*x - x^3", "m' = 0"]), Period::new(&Value::parse("1").unwrap()).unwrap());
    for (guess, parameter) in [(["-1.5", "1.1"], "2"), (["0.8", "-2.4"], "-2")] {
        assert_holds(prove_bifurcation(&map, FOLD, &[values(&guess)]).unwrap().parameter(), &value(parameter), "m");
    }
}

#[test]
fn a_fold_is_met_before_a_pitchfork_that_lies_further_off() {
    // Lorenz's symmetric orbit ends at Manneville and Pomeau's r ≈ 166.06, and loses its symmetry near 154.4.
    let lorenz = system(&["x' = 10*(y - x)", "y' = x*(r - z) - y", "z' = x*y - 8/3*z", "r' = 0"]);
    let fold = on_section(&lorenz, ("160 - z = 0", 4), FOLD, &["-13", "8.9", "160", "163"]).unwrap();
    assert!(166.05 < fold.parameter().inf() && fold.parameter().sup() < 166.07 && !fold.branches_above());
}

/// In a frame that makes half a turn in each period, u′ = mu + ku³ + 3uv and v′ = −v + u². The frame changes the sign
/// of u alone, as it turns u with a third variable that decays.
fn twisted(k: &str) -> Result<Bifurcation<Interval>> {
    let equations = ["x' = p*c - q*s - y/2", "y' = p*s + q*c + x/2", "v' = -v + u^2", "m' = 0"];
    let helpers = [("c", "cos(t/2)"), ("s", "sin(t/2)"), ("u", "x*c + y*s"), ("q", "x*s - y*c")];
    let builder =
        helpers.iter().fold(Equations::builder().equations(equations), |all, (name, is)| all.helper(*name, *is));
    let field = builder.helper("p", format!("m*u + {k}*u^3 + 3*u*v")).build()?;
    let map = PoincareMap::new(field, Period::new(&Value::parse("2*pi")?)?);
    prove_bifurcation(&map, DOUBLING, &[values(&["0.001", "0", "0", "0.02"])])
}

#[test]
fn the_normal_form_of_a_doubling_is_that_of_its_closed_form() {
    // On the centre manifold v = u² + …, so u′ = mu + (k + 3)u³, and the map is −u − 2πmu − 2π(k + 3)u³.
    for (k, criticality) in [("(-4)", Criticality::Supercritical), ("(-1)", Criticality::Subcritical)] {
        let doubling = twisted(k).unwrap();
        let scale = doubling.eigenvector()[0];
        assert_holds(doubling.parameter(), &value("0"), "m");
        assert_holds(doubling.transversality(), &value("-2*pi"), "b");
        assert_holds(&(*doubling.nondegeneracy() / (scale * scale)), &value(&format!("-2*pi*({k} + 3)")), "c");
        assert!(width(doubling.nondegeneracy()) < 1e-6 && doubling.multipliers().len() == 3);
        assert_eq!(doubling.criticality(), Some(criticality));
        assert_eq!(doubling.branches_above(), criticality == Criticality::Supercritical);
    }
    assert!(twisted("(-3)").unwrap_err().message().contains("nondegeneracy may vanish"));
}

#[test]
fn the_rossler_cascade_starts_supercritically() {
    let rossler = system(&["x' = -(y + z)", "y' = x + 0.2*y", "z' = 0.2 + z*(x - a)", "a' = 0"]);
    let first = on_section(&rossler, ("x = 0", 1), DOUBLING, &["0", "-4.75", "0.053", "2.8"]).unwrap();
    // From heyoka at 320 bits.
    assert_holds(first.parameter(), &value("2.8324450278625389136738461356535"), "a");
    let second = on_section(&rossler, ("x = 0", 2), DOUBLING, &["0", "-4.5", "0.043", "3.8"]).unwrap();
    assert!(second.is_minimal() && second.parameter().inf() > 3.83 && second.parameter().sup() < 3.84);
    for doubling in [first, second] {
        assert!(width(doubling.parameter()) < 1e-10 && doubling.branches_above());
        assert_eq!(doubling.criticality(), Some(Criticality::Supercritical));
    }
}

#[test]
fn what_is_no_generic_bifurcation_is_refused_with_its_reason() {
    let refusal =
        |equations: &Equations, kind, guess: &[&str]| on_section(equations, ("y = 0", 1), kind, guess).unwrap_err();
    assert!(refusal(&radial("m - s"), DOUBLING, &["1", "0", "1"]).message().contains("positive"));
    let none = refusal(&radial("(1 - s)*(2 + sin(m))/20"), FOLD, &["1", "0", "1"]);
    assert!(none.message().contains("no fold") && none.advice().unwrap().contains("multipliers near"), "{none}");
    // There is no cycle for any m, and Newton's method ends at the equilibrium.
    let empty = refusal(&radial("-(1 + m^2)/20"), FOLD, &["0.7", "0", "-0.3"]);
    assert!(empty.advice().unwrap().contains("no periodic orbit"), "{empty}");
    // Two cycles exchange their stability at m = 0.
    assert_eq!(refusal(&radial("(s - 1)*(m - s + 1)"), FOLD, &["1.001", "0", "0.001"]).kind(), ErrorKind::NotProved);
    // Two more cycles branch off at m = 0, and the jets of even degree vanish.
    let pitchfork = system(&["x' = x*(1 - x^2 - y^2) - y", "y' = y*(1 - x^2 - y^2) + x", "u' = m*u - u^3", "m' = 0"]);
    assert_eq!(refusal(&pitchfork, FOLD, &["1", "0", "0.001", "0.001"]).kind(), ErrorKind::NotProved);
    let drifting = system(&["x' = -y", "y' = x", "m' = 1e-30"]);
    assert_eq!(refusal(&drifting, FOLD, &["1", "0", "0"]).kind(), ErrorKind::BadInput);
    // A fold, beside a pair of multipliers on the unit circle.
    let equations = Equations::builder().equations(["x' = x*g - y", "y' = y*g + x", "u' = v/3", "v' = -u/3", "m' = 0"]);
    let neutral = equations.helper("g", "m - (x^2 + y^2 - 1)^2").build().unwrap();
    assert!(refusal(&neutral, FOLD, &["1.01", "0", "0", "0", "0.001"]).message().contains("unit circle"));
}
