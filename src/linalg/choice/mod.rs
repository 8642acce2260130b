//! Bases, preconditioners and scales. They only choose: nothing that they return is used unchecked.

pub(crate) mod approximate;
mod blocks;
mod eigenbasis;
mod inverse;
mod schur;

pub(super) use blocks::{BlockBases, BlockBasis};
pub use eigenbasis::ApproximateEigenbasis;
pub(crate) use inverse::approximate_inverse;

use nalgebra::DMatrix;

use super::{log2_norm, product};
use crate::Result;
use crate::choice::offer_entries;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::exp2;

/// Roughly the factor that gives a vector length one.
pub(crate) fn unit_scale<'a, S: IntervalScalar>(entries: impl Iterator<Item = &'a S>) -> Result<S> {
    Ok(entries.fold(S::zero(), |sum, entry| sum + entry.sqr()).sqrt()?.recip()?.midpoint())
}

/// A nearly orthogonal basis that follows the columns of a square matrix, the longest times its weight first.
pub(super) fn orthogonal_basis<S: IntervalScalar>(a: &DMatrix<S>, weights: &[S]) -> DMatrix<S> {
    // Sizes are taken relative to the largest, and kept where their squares do not underflow.
    let (scale, heaviest) = (schur::exponent(log2_norm(a.as_slice())), log2_norm(weights));
    let mut basis = a.map(|entry| entry.midpoint().mul_power_of_two(-scale).approximate());
    let mut weights: Vec<f64> =
        weights.iter().map(|weight| exp2((weight.approximate_log2() - heaviest).max(-200.0))).collect();
    approximate::orthonormalize(basis.as_mut_slice(), &mut weights);
    offer_entries(basis.as_mut_slice());
    basis.map(S::from_f64)
}

/// An orthogonal basis before each factor of a cyclic product. They follow the factors, so the product does not wrap.
pub(super) fn bases_along<S: IntervalScalar>(factors: &[DMatrix<S>], n: usize) -> Vec<DMatrix<S>> {
    let mut basis = DMatrix::identity(n, n);
    let follow = |factor: &DMatrix<S>| {
        let mut next = product(factor, &basis).map(|entry| entry.approximate());
        // The leading direction stays first, so that the factors come out nearly triangular.
        let mut weights: Vec<f64> = (0..n).map(|j| if j == 0 { 1e30 } else { 1.0 }).collect();
        approximate::orthonormalize(next.as_mut_slice(), &mut weights);
        offer_entries(next.as_mut_slice());
        std::mem::replace(&mut basis, next.map(S::from_f64))
    };
    // One lap beforehand lines the first basis up.
    factors.iter().chain(factors).map(follow).collect::<Vec<_>>().split_off(factors.len())
}
