use flowbox::field::Evaluator;
use flowbox::linalg::{DMatrix, DVector};
use flowbox::nalgebra::{dmatrix, dvector};
use flowbox::proof::{Zeros, interval_newton, krawczyk};
use flowbox::set::SmoothMap;
use flowbox::{Dyn, Interval, IntervalScalar, Result};

use super::{assert_encloses, system, values};

/// Zeros at ±(√2, √2).
struct CircleAndDiagonal;

impl SmoothMap<Interval, Dyn> for CircleAndDiagonal {
    fn value(&self, x: &DVector<Interval>) -> Result<DVector<Interval>> {
        Ok(dvector![x[0].sqr() + x[1].sqr() - Interval::from_integer(4), x[0] - x[1]])
    }

    fn jacobian(&self, x: &DVector<Interval>) -> Result<DMatrix<Interval>> {
        let one = Interval::from_integer(1);
        Ok(dmatrix![x[0] + x[0], x[1] + x[1]; one, -one])
    }
}

fn both(sides: &[&str]) -> [Zeros<DVector<Interval>>; 2] {
    [
        interval_newton(&CircleAndDiagonal, &values(sides)).unwrap(),
        krawczyk(&CircleAndDiagonal, &values(sides)).unwrap(),
    ]
}

#[test]
fn a_simple_zero_is_isolated() {
    for zeros in both(&["[1.3, 1.5]", "[1.35, 1.6]"]) {
        let Zeros::Unique(zero) = zeros else { panic!("{zeros:?}") };
        zero.iter().for_each(|side| assert_encloses(side, "sqrt(2)", 0.05));
    }
}

#[test]
fn an_empty_box_is_excluded() {
    assert_eq!(both(&["[1.5, 1.6]", "[1.5, 1.6]"]), [Zeros::None, Zeros::None]);
}

#[test]
fn a_box_with_two_zeros_is_undecided_and_keeps_both() {
    for zeros in both(&["[-1.5, 3]", "[-1.5, 3]"]) {
        let Zeros::Undecided(rest) = zeros else { panic!("{zeros:?}") };
        assert!(rest.iter().all(|side| side.contains(&values(&["0 +- sqrt(2)"])[0])));
    }
}

#[test]
fn an_equilibrium_is_a_zero_of_its_field() {
    let test = |field: &[&str]| {
        krawczyk(&Evaluator::new(&system(field)).unwrap(), &values::<Interval>(&["[3.1, 3.2]", "0 +- 0.1"]))
    };
    let Ok(Zeros::Unique(top)) = test(&["x' = v", "v' = -sin(x)"]) else { panic!("the equilibrium was not isolated") };
    assert_encloses(&top[0], "pi", 1e-3);
    assert!(test(&["x' = v", "v' = t - sin(x)"]).is_err());
}
