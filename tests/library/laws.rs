//! The soundness laws, on everything that is built in.

use flowbox::soundness::{Laws, sections};
use flowbox::{
    Affine, Condition, Const, Coordinate, Dimension, Dyn, Interval, IntervalScalar, Nonlinear, Region, SetKind,
    Settings, WithDerivative,
};

use crate::support::{KINDS, METHODS, for_all, on_every_backend, system, values};

/// Each case of the laws runs both methods, and draws the order, the tolerance and whether precision is mixed.
fn check_sets<S: IntervalScalar, D: Dimension>(dimension: D, laws: &Laws) {
    for (index, kind) in KINDS.into_iter().enumerate() {
        // A low degree is quick, and cuts off the most.
        let kind = if kind == SetKind::Polynomial { SetKind::PolynomialOfDegree(2) } else { kind };
        let laws = laws.clone().with_seed((10 * dimension.value() + index) as u64);
        if let Err(broken) = laws.check_set(dimension, |region: &Region<S, D>| kind.enclose(region)) {
            panic!("{kind:?} in {dimension:?}: {broken}");
        }
    }
}

fn scalars<S: IntervalScalar>() {
    Laws::new().with_cases(128).check_scalar::<S>().unwrap();
}

fn sets_of_run_time_dimension<S: IntervalScalar>() {
    (1..=4).for_each(|n| check_sets::<S, _>(Dyn(n), &Laws::new().with_cases(if S::PRECISION > 53 { 8 } else { 16 })));
}

fn sets_at_high_order<S: IntervalScalar>() {
    for method in METHODS {
        let settings = Settings::default().with_method(method).with_order(52);
        check_sets::<S, _>(Dyn(2), &Laws::new().with_cases(3).with_settings(settings));
    }
}

fn built_in_sections<S: IntervalScalar>() {
    let (laws, within) = (Laws::new().with_cases(64), values::<S>(&["[-2, 2]", "[0.1, 3]"]));
    let equations = system(&["x' = 1", "y' = 1"]);
    let half = Condition::parse(&equations, "x*y > 0.3").unwrap();
    laws.check_section(&Coordinate::new(1, 1).with_constraint(half.clone()), &within).unwrap();
    laws.check_section(&Affine::new(&values(&["0.1", "1"]), &values(&["1/3", "-2"])), &within).unwrap();
    for equation in ["x/3 = y - 1", "x^2 + y^2 = 2", "sin(3*x)*exp(y) = log(y)", "1/x = y"] {
        let section = Nonlinear::parse(&equations, equation).unwrap().with_constraint(half.clone());
        laws.check_section(&section, &within).unwrap();
    }
}

on_every_backend!(scalars, sets_of_run_time_dimension, sets_at_high_order, built_in_sections);

#[test]
fn sets_of_dimension_one() {
    check_sets::<Interval, _>(Const::<1>, &Laws::new());
}

#[test]
fn sets_of_dimension_two() {
    check_sets::<Interval, _>(Const::<2>, &Laws::new());
}

#[test]
fn sets_of_dimension_three() {
    check_sets::<Interval, _>(Const::<3>, &Laws::new().with_cases(24));
}

#[test]
fn sets_of_dimension_four() {
    check_sets::<Interval, _>(Const::<4>, &Laws::new().with_cases(24));
}

#[test]
fn a_polynomial_of_the_default_degree() {
    Laws::new().with_cases(16).check_set(Dyn(2), |region| SetKind::Polynomial.enclose::<Interval, _>(region)).unwrap();
}

#[test]
fn a_set_that_carries_a_derivative() {
    let enclose = |region: &Region<Interval, Dyn>| SetKind::Tripleton.enclose(region).map(WithDerivative::new);
    Laws::new().check_set(Dyn(2), enclose).unwrap();
}

#[test]
fn random_sections() {
    let within = values::<Interval>(&["[-1, 1]"; 3]);
    for_all(16, sections(Dyn(3)), |section| Laws::new().with_cases(32).check_section(&section, &within).unwrap());
}
