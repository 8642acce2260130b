//! Bounds the degree of a rational function, so that finitely many zeros can show it to vanish everywhere.

use crate::field::Algebra;
use crate::interval::{Function, IntervalScalar};
use crate::{Error, Result};

/// A quotient of polynomials of at most these total degrees.
#[derive(Clone, Copy, Default)]
pub(super) struct Quotient {
    pub(super) above: usize,
    pub(super) below: usize,
}

/// The arithmetic of those bounds. Any function but the reciprocal is an error.
pub(super) struct Degrees;

impl<S: IntervalScalar> Algebra<S> for Degrees {
    type Value = Quotient;
    type Sum = Quotient;

    fn constant(&self, _: &S) -> Quotient {
        Quotient::default()
    }

    fn new_sum(&self) -> Quotient {
        Quotient::default()
    }

    fn add_product(&self, sum: &mut Quotient, a: &Quotient, b: &Quotient) {
        // p/q + r/s = (ps + rq)/qs.
        let (above, below) = (a.above.saturating_add(b.above), a.below.saturating_add(b.below));
        sum.above = sum.above.saturating_add(below).max(above.saturating_add(sum.below));
        sum.below = sum.below.saturating_add(below);
    }

    fn finish(&self, sum: &mut Quotient, total: &mut Quotient) {
        *total = std::mem::take(sum);
    }

    fn apply(&self, function: Function, x: &Quotient) -> Result<Quotient> {
        let reciprocal = (function == Function::Reciprocal).then_some(Quotient { above: x.below, below: x.above });
        reciprocal.ok_or_else(|| Error::not_proved("the function is not rational"))
    }
}
