//! Sets come back from serde as the same sets.

use flowbox::nalgebra::{dvector, vector};
use flowbox::set::AnySet;
use flowbox::{
    Const, Doubleton, Dyn, Equations, Interval, IntervalScalar, Polynomial, Region, RepresentableSet, SetKind, Solver,
    WithDerivative,
};
use serde_json::{from_str, to_string};

use crate::support::{value, width};

#[test]
fn a_stored_set_goes_on_as_the_original_does() {
    let solver = Solver::new(Equations::parse(["x' = y", "y' = 0.2*y*(1 - x^2) - x"]).unwrap());
    let region = Region::from_box(dvector![Interval::new(1.9, 2.0).unwrap(), Interval::new(0.0, 0.01).unwrap()])
        .piece(&[7, 1], 3)
        .unwrap();
    assert_eq!(from_str::<Region<Interval, Dyn>>(&to_string(&region).unwrap()).unwrap().hull(), region.hull());
    for kind in
        [SetKind::Box, SetKind::Parallelepiped, SetKind::Doubleton, SetKind::Tripleton, SetKind::PolynomialOfDegree(3)]
    {
        let set = solver.flow(&kind.enclose(&region).unwrap(), 0, 1).unwrap();
        let loaded: AnySet<Interval, Dyn> = from_str(&to_string(&set).unwrap()).unwrap();
        let onward = |set: &AnySet<Interval, Dyn>| solver.flow(set, 1, 2).unwrap().enclosure().unwrap();
        assert_eq!(onward(&loaded), onward(&set), "{kind:?}");
    }
}

#[test]
fn a_set_of_another_shape_is_refused() {
    let side = Interval::new(0.0, 1.0).unwrap();
    let text = to_string(&Doubleton::from_box(vector![side, side])).unwrap();
    assert!(from_str::<Doubleton<Interval, Const<2>>>(&text).is_ok());
    assert!(from_str::<Doubleton<Interval, Const<3>>>(&text).is_err());
    assert!(from_str::<Polynomial<Interval, Const<2>>>(&text).is_err());
    assert!(from_str::<Doubleton<Interval, Dyn>>(&text.replace("\"rows\":2", "\"rows\":3")).is_err());
}

/// The box [1, 1.01] × {0}, and each kind of set after turning it for the time 1. The file is never regenerated.
#[test]
fn sets_of_format_1_still_load() {
    let mut lines = include_str!("fixtures/sets-1.jsonl").lines();
    let region: Region<Interval, Dyn> = from_str(lines.next().unwrap()).unwrap();
    assert!(region.hull()[0].contains(&value("[1, 1.01]")) && width(&region.hull()[0]) < 0.011);
    let solver = Solver::new(Equations::parse(["x' = y", "y' = -x"]).unwrap());
    let sets: Vec<AnySet<Interval, Dyn>> = lines.map(|line| from_str(line).unwrap()).collect();
    assert_eq!(sets.len(), 5);
    for set in sets {
        let x = solver.flow(&set, 1, 2).unwrap().hull()[0];
        assert!(x.contains(&value("[1.01*cos(2), cos(2)]")) && width(&x) < 0.03, "{x}");
    }
}

type Differentiated = WithDerivative<Interval, AnySet<Interval, Dyn>>;

/// The point (1, 0) and its derivative, turned for the time 1. The file is never regenerated.
const DERIVATIVE: &str = include_str!("fixtures/derivative-1.json");

#[test]
fn a_stored_derivative_goes_on_as_the_original_does() {
    let solver = |mu: &str| {
        let equations = Equations::builder().equations(["x' = y", "y' = mu*y*(1 - x^2) - x"]).parameter("mu", mu);
        Solver::new(equations.build().unwrap())
    };
    let start = WithDerivative::new(crate::support::doubleton(&["[1.9, 1.901]", "0"]));
    let set = solver("[0.2, 0.2001]").flow(&start, 0, 2).unwrap();
    let loaded: Differentiated = from_str(&to_string(&set).unwrap()).unwrap();
    let onward = |set: &Differentiated| {
        let end = solver("[0.3, 0.3001]").flow(set, 2, 4).unwrap();
        (end.hull().clone(), end.derivative(), end.parameter_derivative())
    };
    assert_eq!(onward(&loaded), onward(&set));
    assert_eq!(onward(&loaded).2.ncols(), 2);
}

#[test]
fn a_derivative_of_format_1_still_loads() {
    let solver = Solver::new(Equations::parse(["x' = y", "y' = -x"]).unwrap());
    let end = solver.flow(&from_str::<Differentiated>(DERIVATIVE).unwrap(), 1, 2).unwrap();
    for (found, truth) in end.derivative().iter().zip(["cos(2)", "-sin(2)", "sin(2)", "cos(2)"]) {
        assert!(found.intersection(&value(truth)).is_some() && width(found) < 1e-12, "{found}");
    }
}

#[test]
fn a_derivative_whose_sizes_do_not_fit_is_refused() {
    for (field, size) in [("rows", 0), ("rows", 1), ("rows", 3), ("directions", 3)] {
        let mut stored: serde_json::Value = from_str(DERIVATIVE).unwrap();
        stored["format-1"][field] = size.into();
        assert!(serde_json::from_value::<Differentiated>(stored).is_err(), "{field} = {size}");
    }
    let mut stored: serde_json::Value = from_str(DERIVATIVE).unwrap();
    stored["format-1"]["set"] = serde_json::to_value(crate::support::doubleton(&["1"])).unwrap();
    let mismatched: Differentiated = serde_json::from_value(stored).unwrap();
    assert!(Solver::new(Equations::parse(["x' = x"]).unwrap()).flow(&mismatched, 0, 1).is_err());
}
