//! How blurred a margin is, and along which vectors a quadratic form is best examined.

use nalgebra::{DMatrix, SymmetricEigen};

use crate::choice::offer_entries;
use crate::interval::IntervalScalar;

/// The width of a margin relative to its distance from zero, so that margins in different units compare.
pub(in crate::proof) fn blur<S: IntervalScalar>(margin: &S) -> f64 {
    let width = margin.width().approximate();
    width / (margin.approximate().abs() + 1e-6 * width + 1e-300)
}

/// Rough eigenvectors of a symmetric matrix, unless its entries are so large that their squares may overflow.
pub(in crate::proof) fn principal_axes<S: IntervalScalar>(form: &DMatrix<S>) -> Option<DMatrix<S>> {
    if form.iter().any(|entry| entry.to_interval().magnitude() >= 1e100) {
        return None;
    }
    let mut axes = SymmetricEigen::try_new(form.map(|entry| entry.approximate()), f64::EPSILON, 1000)?.eigenvectors;
    offer_entries(axes.as_mut_slice());
    Some(axes.map(S::from_f64))
}
