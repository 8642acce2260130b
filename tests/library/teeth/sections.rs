use flowbox::linalg::DVector;
use flowbox::soundness::{Counterexample, Laws};
use flowbox::{Dyn, Error, ErrorKind, Interval, IntervalScalar, Result, Section, Verdict};

use super::assert_breaks;
use crate::support::{value, values};

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    GradientOffByAThousandth,
    GradientAtTheMidpoint,
    ConstraintAtTheMidpoint,
    NeverDefined,
    NeverDecided,
    GivesTheWholeLine,
}

/// The upper half of the unit circle.
struct Arc(Flaw);

impl Section<Interval, Dyn> for Arc {
    fn value(&self, x: &DVector<Interval>) -> Result<Interval> {
        match self.0 {
            Flaw::NeverDefined => Err(Error::new(ErrorKind::Domain, "not today")),
            _ => Ok(x[0].sqr() + x[1].sqr() - Interval::from_integer(1)),
        }
    }

    fn gradient(&self, x: &DVector<Interval>) -> Result<DVector<Interval>> {
        Ok(x.map(|x| match self.0 {
            Flaw::GradientOffByAThousandth => x * value::<Interval>("2.002"),
            Flaw::GradientAtTheMidpoint => (x + x).midpoint(),
            Flaw::GivesTheWholeLine => Interval::ENTIRE,
            _ => x + x,
        }))
    }

    fn constraint(&self, x: &DVector<Interval>) -> Verdict {
        match self.0 {
            Flaw::ConstraintAtTheMidpoint => Verdict::positive(&x[1].midpoint()),
            Flaw::NeverDecided => Verdict::Undecided,
            _ => Verdict::positive(&x[1]),
        }
    }
}

fn check(flaw: Flaw) -> Result<(), Counterexample> {
    Laws::new().check_section(&Arc(flaw), &values(&["[-2, 2]"; 2]))
}

#[test]
fn the_section_passes_without_a_flaw() {
    check(Flaw::None).unwrap();
}

#[test]
fn a_wrong_gradient_is_caught() {
    assert_breaks(check(Flaw::GradientOffByAThousandth), &["the gradient is that of α"]);
}

#[test]
fn looking_only_at_the_midpoint_is_caught() {
    assert_breaks(check(Flaw::GradientAtTheMidpoint), &["a bound over a box"]);
    assert_breaks(check(Flaw::ConstraintAtTheMidpoint), &["verdicts"]);
}

#[test]
fn useless_sections_are_caught() {
    assert_breaks(check(Flaw::NeverDefined), &["mostly defined"]);
    assert_breaks(check(Flaw::NeverDecided), &["mostly decided"]);
    assert_breaks(check(Flaw::GivesTheWholeLine), &["narrow"]);
}
