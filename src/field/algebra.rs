//! What the Taylor recurrences need of the numbers that they run over.

use crate::Result;
use crate::interval::{Function, IntervalScalar};

/// An arithmetic over which a field and its Taylor recurrences can run, such as polynomials or affine forms.
///
/// A value stands for a set of real quantities, and each operation must cover the exact result for every choice from
/// its operands. A set hands its algebra to [`Step::series`](crate::set::Step::series).
pub trait Algebra<S: IntervalScalar> {
    /// One number of the algebra.
    type Value: Clone;
    /// A sum of products under way.
    type Sum;

    /// The value that stands for any member of `x`.
    fn constant(&self, x: &S) -> Self::Value;

    /// An empty sum.
    fn new_sum(&self) -> Self::Sum;

    /// Adds `a * b` to the sum.
    fn add_product(&self, sum: &mut Self::Sum, a: &Self::Value, b: &Self::Value);

    /// Writes the sum into `total` and leaves it empty.
    fn finish(&self, sum: &mut Self::Sum, total: &mut Self::Value);

    /// An elementary function of a value, or an error if it may leave the domain.
    fn apply(&self, function: Function, x: &Self::Value) -> Result<Self::Value>;

    /// Writes `a * b`, or `a²` if there is no `b`, where the result may go on into a function with a domain.
    ///
    /// Override it if a product can be had that keeps signs better than a sum of products does.
    #[inline(always)]
    fn sharp_product(&self, a: &Self::Value, b: Option<&Self::Value>, product: &mut Self::Value) {
        let mut sum = self.new_sum();
        self.add_product(&mut sum, a, b.unwrap_or(a));
        self.finish(&mut sum, product);
    }

    /// Adds `a * b` to the sum. Override it if, at more cost, an exact result can stay exact.
    #[inline(always)]
    fn add_sharp_product(&self, sum: &mut Self::Sum, a: &Self::Value, b: &Self::Value) {
        self.add_product(sum, a, b);
    }

    /// May narrow `power`, which covers `base` to that exponent and was found by products. By default it does nothing.
    #[inline(always)]
    fn narrow_power(&self, _base: &Self::Value, _exponent: u32, _power: &mut Self::Value) {}
}

/// The intervals themselves.
#[derive(Clone, Copy)]
pub(crate) struct Scalars;

impl<S: IntervalScalar> Algebra<S> for Scalars {
    type Value = S;
    type Sum = S;

    fn constant(&self, x: &S) -> S {
        x.clone()
    }

    fn new_sum(&self) -> S {
        S::zero()
    }

    #[inline]
    fn add_product(&self, sum: &mut S, a: &S, b: &S) {
        sum.add_product(a, b);
    }

    #[inline]
    fn finish(&self, sum: &mut S, total: &mut S) {
        std::mem::swap(sum, total);
        sum.clear();
    }

    fn apply(&self, function: Function, x: &S) -> Result<S> {
        x.apply(function)
    }

    #[inline]
    fn sharp_product(&self, a: &S, b: Option<&S>, product: &mut S) {
        *product = b.map_or_else(|| a.sqr(), |b| a.clone() * b);
    }

    #[inline]
    fn add_sharp_product(&self, sum: &mut S, a: &S, b: &S) {
        *sum += a.clone() * b;
    }

    /// Products of factors of one sign are tight already.
    fn narrow_power(&self, base: &S, exponent: u32, power: &mut S) {
        if base.contains_zero() {
            *power = base.powi(exponent);
        }
    }
}
