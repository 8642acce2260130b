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

use super::product;
use crate::Result;
use crate::interval::IntervalScalar;

/// Roughly the factor that gives a vector length one.
pub(crate) fn unit_scale<'a, S: IntervalScalar>(entries: impl Iterator<Item = &'a S>) -> Result<S> {
    Ok(entries.fold(S::zero(), |sum, entry| sum + entry.sqr()).sqrt()?.recip()?.midpoint())
}

/// An orthogonal basis before each factor of a cyclic product. They follow the factors, so the product does not wrap.
pub(super) fn bases_along<S: IntervalScalar>(factors: &[DMatrix<S>], n: usize) -> Vec<DMatrix<S>> {
    let mut basis = DMatrix::identity(n, n);
    let follow = |factor: &DMatrix<S>| {
        let mut next = product(factor, &basis).map(|entry| entry.approximate());
        // The leading direction stays first, so that the factors come out nearly triangular.
        let mut weights: Vec<f64> = (0..n).map(|j| if j == 0 { 1e30 } else { 1.0 }).collect();
        approximate::orthonormalize(next.as_mut_slice(), &mut weights);
        std::mem::replace(&mut basis, next.map(S::from_f64))
    };
    // One lap beforehand lines the first basis up.
    factors.iter().chain(factors).map(follow).collect::<Vec<_>>().split_off(factors.len())
}
