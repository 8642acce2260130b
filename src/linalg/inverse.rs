//! Enclosures of inverse matrices.

use nalgebra::DMatrix;

use super::{approximate_inverse, defect, product, symmetric_hull};
use crate::interval::{Interval, IntervalScalar};
use crate::{Error, Result};

/// An upper bound of the largest sum of magnitudes along a row.
fn row_sum_norm<S: IntervalScalar>(a: &DMatrix<S>) -> f64 {
    let sum = |i: usize| (0..a.ncols()).fold(Interval::point(0.0), |sum, j| sum + a[(i, j)].to_interval().symmetric());
    (0..a.nrows()).map(|i| sum(i).sup()).fold(0.0, f64::max)
}

/// An enclosure of the inverse of every matrix in `a`, which proves that each is invertible.
pub fn inverse<S: IntervalScalar>(a: &DMatrix<S>) -> Result<DMatrix<S>> {
    let guess = approximate_inverse(a)?;
    let defect = defect(&guess, a);
    let slack = S::one() - S::from_f64(row_sum_norm(&defect));
    if !slack.is_positive() {
        return Err(Error::not_proved("the matrix could not be shown to be invertible"));
    }
    // With E = I − RA, the inverse X equals R + EX, so each column has ‖X‖ ≤ ‖R‖/(1 − ‖E‖).
    let sizes: Vec<S> = guess.column_iter().map(|column| symmetric_hull(column.iter()) / &slack).collect();
    let mut enclosure = DMatrix::from_fn(a.nrows(), a.nrows(), |_, j| sizes[j].clone());
    for _ in 0..3 {
        let next = product(&defect, &enclosure) + &guess;
        super::refine(enclosure.as_mut_slice(), next.as_slice())?;
    }
    Ok(enclosure)
}
