//! Dimensions, and verified linear algebra on nalgebra types.
//!
//! ```
//! use flowbox::linalg::{self, DMatrix};
//! use flowbox::{Interval, IntervalScalar};
//!
//! let a = DMatrix::from_row_slice(2, 2, &[2, 1, 1, 1].map(Interval::from_integer));
//! assert!(linalg::inverse(&a)?[(0, 1)].contains(&Interval::from_integer(-1)));
//! assert!(linalg::is_positive_definite(&a));
//! # Ok::<(), flowbox::Error>(())
//! ```

mod choice;
mod complex;
mod definite;
mod dimension;
mod eigenvalues;
mod inverse;
mod qr;
#[cfg(test)]
mod tests;

pub use choice::ApproximateEigenbasis;
pub(crate) use choice::{approximate, approximate_inverse, unit_scale};
pub use complex::ComplexBox;
pub use definite::is_positive_definite;
pub use dimension::{Dimension, Matrix, Vector, from_dynamic, to_dynamic};
pub(crate) use dimension::{dimension_of, vector_from};
pub use eigenvalues::eigenvalues;
pub(crate) use eigenvalues::eigenvalues_of_product;
pub use inverse::inverse;
pub use nalgebra::{Const, DMatrix, DVector, Dyn};
pub use qr::Qr;

use crate::Result;
use crate::interval::{IntervalScalar, logarithm};

/// `a * b` by the backend's fused kernel. Sizes that do not fit give the whole line in every entry.
pub fn product<S: IntervalScalar>(a: &DMatrix<S>, b: &DMatrix<S>) -> DMatrix<S> {
    let mut product = DMatrix::zeros(a.nrows(), b.ncols());
    S::matrix_product(product.as_mut_slice(), a.as_slice(), b.as_slice(), a.nrows());
    product
}

/// `a * x` by the backend's fused kernel.
pub(crate) fn apply<S: IntervalScalar>(a: &DMatrix<S>, x: &[S]) -> DVector<S> {
    let mut product = DVector::zeros(a.nrows());
    S::matrix_product(product.as_mut_slice(), a.as_slice(), x, a.nrows());
    product
}

/// Σ aᵢxᵢ, which is exact where `a` picks out one entry.
pub(crate) fn sparse_dot<S: IntervalScalar>(a: &[S], x: &[S]) -> S {
    let terms = a.iter().zip(x).filter(|(a, _)| !a.is_zero());
    terms.map(|(a, x)| if a.is_one() { x.clone() } else { a.clone() * x }).reduce(S::add).unwrap_or_else(S::zero)
}

/// `a − b`, entry by entry.
pub(crate) fn difference<S: IntervalScalar>(a: &[S], b: &[S]) -> Vec<S> {
    a.iter().zip(b).map(|(a, b)| a.clone() - b).collect()
}

/// A copy with columns of zeros added, up to `columns` in all.
pub(crate) fn padded<S: IntervalScalar>(a: &DMatrix<S>, columns: usize) -> DMatrix<S> {
    DMatrix::from_fn(a.nrows(), columns, |i, j| a.get((i, j)).map_or_else(S::zero, S::clone))
}

/// Adds `last` to as many entries at the end.
pub(crate) fn add_to_last<S: IntervalScalar>(entries: &mut [S], last: &[S]) {
    entries.iter_mut().rev().zip(last.iter().rev()).for_each(|(entry, term)| *entry += term.clone());
}

/// Writes a point near each entry into `points`, and leaves in its place what that point misses.
#[inline]
pub(crate) fn split_off_points<S: IntervalScalar>(entries: &mut [S], points: &mut [S]) {
    for (entry, point) in entries.iter_mut().zip(points) {
        std::mem::swap(point, entry);
        *entry = point.split_off_radius();
    }
}

/// Widens each entry to cover its counterpart.
pub(crate) fn widen<S: IntervalScalar>(hull: &mut [S], other: &[S]) {
    hull.iter_mut().zip(other).for_each(|(hull, other)| *hull = hull.hull(other));
}

/// Narrows each entry by another enclosure of the same quantity.
pub(crate) fn refine<S: IntervalScalar>(enclosure: &mut [S], other: &[S]) -> Result<()> {
    for (entry, other) in enclosure.iter_mut().zip(other) {
        *entry = entry.refine(other)?;
    }
    Ok(())
}

/// An interval `[-m, m]` that covers every entry.
pub(crate) fn symmetric_hull<'a, S: IntervalScalar>(entries: impl IntoIterator<Item = &'a S>) -> S {
    entries.into_iter().fold(S::zero(), |hull, entry| hull.hull(entry)).symmetric()
}

/// Roughly log₂ of the largest magnitude.
pub(crate) fn log2_norm<S: IntervalScalar>(entries: &[S]) -> f64 {
    if S::PRECISION <= 106 {
        return logarithm::log2(largest(entries.iter().map(|entry| entry.to_interval().magnitude()), 0.0));
    }
    largest(entries.iter().map(S::approximate_log2), f64::NEG_INFINITY)
}

/// Roughly log₂ of the largest width.
pub(crate) fn log2_width<S: IntervalScalar>(entries: &[S]) -> f64 {
    if S::PRECISION <= 53 {
        return logarithm::log2(largest(
            entries.iter().map(S::to_interval).map(|entry| entry.sup() - entry.inf()),
            0.0,
        ));
    }
    largest(entries.iter().map(logarithm::log2_width), f64::NEG_INFINITY)
}

#[inline]
fn largest(values: impl Iterator<Item = f64>, least: f64) -> f64 {
    values.fold(least, |largest, value| if value > largest { value } else { largest })
}

pub(crate) fn midpoints<S: IntervalScalar>(a: &DMatrix<S>) -> DMatrix<S> {
    a.map(|entry| entry.midpoint())
}

/// I − RA, which is small when R is near the inverse of A.
fn defect<S: IntervalScalar>(guess: &DMatrix<S>, a: &DMatrix<S>) -> DMatrix<S> {
    DMatrix::identity(a.nrows(), a.nrows()) - product(guess, a)
}

/// Writes the identity matrix of size `n`, stored by columns.
pub(crate) fn write_identity<S: IntervalScalar>(entries: &mut [S], n: usize) {
    entries.iter_mut().for_each(S::clear);
    entries.iter_mut().step_by(n + 1).for_each(|entry| *entry = S::one());
}

/// The box around c + Σ [−1, 1]·gₖ, for the columns c, g₁, g₂, ….
pub(crate) fn ranges_of_form<S: IntervalScalar>(form: &DMatrix<S>) -> Vec<S> {
    let range = |i: usize| (1..form.ncols()).fold(form[(i, 0)].clone(), |sum, k| sum + form[(i, k)].symmetric());
    (0..form.nrows()).map(range).collect()
}
