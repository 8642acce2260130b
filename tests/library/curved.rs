//! Sets that are graphs over a box.

use flowbox::nalgebra::DVector;
use flowbox::proof::{Prover, Status};
use flowbox::{Condition, Coordinate, Dyn, Equations, ErrorKind, Interval, IntervalScalar, PoincareMap, Region};
use flowbox::{Polynomial, RepresentableSet, Solver};

use crate::support::{KINDS, system, value, values, width};

fn region(system: &Equations, entries: &[&str]) -> Region<Interval, Dyn> {
    Region::parse(system, entries).unwrap()
}

#[test]
fn each_piece_holds_its_part_of_the_graph() {
    let whole = region(&system(&["z' = 0", "x' = 0", "y' = 0"]), &["[y, y + x]", "[1, 3]", "exp(x)"]);
    assert!(!whole.is_flat(0) && whole.is_flat(2));
    for index in 0..8 {
        let piece = whole.piece(&[2, 4, 1], index).unwrap();
        for weights in [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-0.5, 0.25], [0.0, 0.0]] {
            let weights = DVector::from_row_slice(&weights).map(Interval::from_f64);
            let [w, u] = [0, 1].map(|j| {
                piece.ranges()[j].midpoint() + piece.ranges()[j].width() * weights[j] * value::<Interval>("0.5")
            });
            let x = u + value::<Interval>("2");
            let point =
                [x.exp().unwrap() + x * (w + value::<Interval>("1")) * value::<Interval>("0.5"), x, x.exp().unwrap()];
            for found in [piece.hull(), piece.center() + piece.generators() * weights] {
                assert!(found.iter().zip(&point).all(|(a, b)| a.intersection(b).is_some()), "{found} misses {point:?}");
            }
        }
        assert!(piece.middle().hull().iter().all(|side| width(side) < 1e-13));
    }
}

#[test]
fn every_set_keeps_the_correlation_of_a_graph() {
    // The flow takes (x, y) to (x, y − 2xt), so the arc y = x² ends at −1 + (x − 1)².
    let field = system(&["x' = 0", "y' = -2*x"]);
    let arc = region(&field, &["1 +- 0.01", "x^2"]);
    for kind in KINDS {
        let y = Solver::new(&field).flow(&kind.enclose(&arc).unwrap(), 0, 1).unwrap().enclosure().unwrap()[1];
        assert!(y.contains(&value("[-1, -0.9999]")), "{kind:?}: {y}");
        assert!(kind == KINDS[0] || width(&y) < 1e-3, "{kind:?}: {y}");
    }
}

#[test]
fn a_polynomial_set_bends_with_a_wide_arc() {
    // The flow adds x² + y² to z, which is 1 on the arc and from 0.75 to 1.25 on its box.
    let field = system(&["x' = 0", "y' = 0", "z' = x^2 + y^2"]);
    let arc = region(&field, &["[-0.5, 0.5]", "sqrt(1 - x^2)", "0"]);
    for (set, allowed) in [(Polynomial::new(&arc), 0.01), (Polynomial::with_degree(&arc, 2), 0.2)] {
        let state = Solver::new(&field).flow(&set.unwrap(), 0, 1).unwrap().enclosure().unwrap();
        assert!(state[1].contains(&value("[sqrt(0.7501), 1]")), "{state}");
        assert!(state[2].contains(&value("1")) && width(&state[2]) < allowed, "{state}");
    }
}

#[test]
fn claims_are_about_the_graph_and_not_its_box() {
    let field = system(&["s' = 1", "x' = -y", "y' = x"]);
    let (arc, map) =
        (region(&field, &["0", "[-0.5, 0.5]", "sqrt(1 - x^2)"]), PoincareMap::new(&field, Coordinate::new(0, 1)));
    for (claim, status) in [("abs(x^2 + y^2 - 1) < 0.05", Status::Proved), ("x^2 + y^2 < 0.999", Status::Refuted)] {
        let goal = Prover::new(&map).image(&arc, &[Condition::parse(&field, claim).unwrap()]).unwrap();
        assert_eq!(goal.prove().unwrap().status(), status, "{claim}");
    }
}

#[test]
fn a_graph_must_be_smooth_and_well_defined() {
    let field = system(&["x' = 1", "y' = 1"]);
    // Intervals fail on the whole of this box, but not on its parts.
    let hull = region(&field, &["[0, 2]", "sqrt(x*(x - 2) + 2)"]).hull();
    assert!(hull[1].contains(&values(&["[1, 1.414]"])[0]) && hull[1].is_finite());
    for (entries, words) in [
        (&["[0, 1]", "sqrt(x)"][..], "smooth only"),
        (&["[0, 1]", "1/(x - 1/3)"], "x - 1/3"),
        (&["y", "x"], "itself"),
        (&["0", "x + t"], "time"),
        (&["[1, 2]", "[x, -x]"], "reversed"),
        (&["0", "z"], "not a variable"),
        (&["0"], "dimension"),
    ] {
        let error = Region::<Interval, Dyn>::parse(&field, entries).unwrap_err();
        assert!(error.kind() == ErrorKind::BadInput && error.message().contains(words), "{entries:?}: {error}");
    }
    #[cfg(feature = "serde")]
    assert!(serde_json::to_string(&region(&field, &["[0, 1]", "x^2"])).is_err());
}
