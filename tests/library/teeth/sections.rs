use flowbox::field::Algebra;
use flowbox::linalg::DVector;
use flowbox::soundness::{Counterexample, Laws};
use flowbox::{Dyn, Error, ErrorKind, Interval, IntervalScalar, Result, Section, Verdict};

use super::assert_breaks;
use crate::support::{between, value, values};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Flaw {
    None,
    GradientOffByAThousandth,
    GradientAtTheMidpoint,
    ConstraintAtTheMidpoint,
    ValueFromTheEnds,
    ValueRoundsToNearest,
    ValueJumpsByAMillionth,
    GradientOffByAMillionth,
    GradientInSinglePrecision,
    ConstraintFromTheEnds,
    ConstraintWithATolerance,
    OtherAlgebraLeavesOutATerm,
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
            Flaw::ValueFromTheEnds => {
                let [a, b] = [x[0], x[1]].map(|x| x.lower().sqr().hull(&x.upper().sqr()));
                Ok(a + b - Interval::from_integer(1))
            }
            Flaw::ValueRoundsToNearest => {
                let [a, b] = [x[0].abs(), x[1].abs()];
                Interval::new(a.inf() * a.inf() + b.inf() * b.inf() - 1.0, a.sup() * a.sup() + b.sup() * b.sup() - 1.0)
            }
            Flaw::ValueJumpsByAMillionth => {
                let [lower, upper] = [x[0].inf(), x[0].sup()].map(|x| if x > 0.3 { 1e-6 } else { 0.0 });
                Ok(Self(Flaw::None).value(x)? + Interval::new(lower, upper)?)
            }
            _ => Ok(x[0].sqr() + x[1].sqr() - Interval::from_integer(1)),
        }
    }

    fn gradient(&self, x: &DVector<Interval>) -> Result<DVector<Interval>> {
        Ok(x.map(|x| match self.0 {
            Flaw::GradientOffByAThousandth => x * value::<Interval>("2.002"),
            Flaw::GradientOffByAMillionth => x * Interval::from_f64(2.000002),
            Flaw::GradientInSinglePrecision => {
                let [lower, upper] = [x.inf(), x.sup()].map(|x| f64::from(2.0 * x as f32));
                between(lower, upper)
            }
            Flaw::GradientAtTheMidpoint => (x + x).midpoint(),
            Flaw::GivesTheWholeLine => Interval::ENTIRE,
            _ => x + x,
        }))
    }

    fn constraint(&self, x: &DVector<Interval>) -> Verdict {
        match self.0 {
            Flaw::ConstraintAtTheMidpoint => Verdict::positive(&x[1].midpoint()),
            // The constraint is |y| > 1/8 here.
            Flaw::ConstraintFromTheEnds => {
                Verdict::positive(&(x[1].lower().abs().hull(&x[1].upper().abs()) - Interval::from_f64(0.125)))
            }
            Flaw::ConstraintWithATolerance if x[1].inf() > -0.05 && x[1].sup() > 0.0 => Verdict::Yes,
            Flaw::NeverDecided => Verdict::Undecided,
            _ => Verdict::positive(&x[1]),
        }
    }

    fn value_over<A: Algebra<Interval>>(&self, algebra: &A, x: &[A::Value]) -> Result<Option<A::Value>> {
        if ![Flaw::None, Flaw::OtherAlgebraLeavesOutATerm].contains(&self.0) {
            return Ok(None);
        }
        let [mut one, last] =
            [1, -i64::from(self.0 == Flaw::None)].map(|n| algebra.constant(&Interval::from_integer(n)));
        let mut sum = algebra.new_sum();
        [(&x[0], &x[0]), (&x[1], &x[1]), (&one, &last)].iter().for_each(|(a, b)| algebra.add_product(&mut sum, a, b));
        algebra.finish(&mut sum, &mut one);
        Ok(Some(one))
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
fn subtle_slips_are_caught() {
    for (flaw, law) in [
        (Flaw::ValueFromTheEnds, "a bound over a box"),
        (Flaw::ValueRoundsToNearest, "the gradient is that of α"),
        (Flaw::ValueJumpsByAMillionth, "the gradient is that of α"),
        (Flaw::GradientOffByAMillionth, "the gradient is that of α"),
        (Flaw::GradientInSinglePrecision, "the gradient is that of α"),
        (Flaw::ConstraintFromTheEnds, "verdicts"),
        (Flaw::ConstraintWithATolerance, "verdicts"),
        (Flaw::OtherAlgebraLeavesOutATerm, "value_over"),
    ] {
        assert_eq!(check(flaw).err().map(|broken| broken.law().contains(law)), Some(true), "{flaw:?}");
    }
}

#[test]
fn useless_sections_are_caught() {
    assert_breaks(check(Flaw::NeverDefined), &["mostly defined"]);
    assert_breaks(check(Flaw::NeverDecided), &["mostly decided"]);
    assert_breaks(check(Flaw::GivesTheWholeLine), &["narrow"]);
}
