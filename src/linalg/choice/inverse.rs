//! A guess at an inverse matrix.

use nalgebra::DMatrix;

use super::approximate;
use crate::choice::offer_points;
use crate::error::check_size;
use crate::interval::IntervalScalar;
use crate::linalg::{defect, product};
use crate::{Error, Result};

/// A point matrix near the inverse of the midpoint of a square matrix, at the working precision.
pub(crate) fn approximate_inverse<S: IntervalScalar>(a: &DMatrix<S>) -> Result<DMatrix<S>> {
    let n = a.nrows();
    check_size("a row of the matrix", a.ncols(), n)?;
    let mut rough = DMatrix::zeros(n, n);
    if !approximate::invert(a.map(|entry| entry.approximate()).as_mut_slice(), rough.as_mut_slice(), n) {
        return Err(Error::not_proved("the matrix is singular, or too nearly so"));
    }
    let mut guess = rough.map(S::from_f64);
    if S::PRECISION > 53 {
        let middle = a.map(|entry| entry.midpoint());
        // Each Newton step doubles the correct bits.
        for _ in 0..=(S::PRECISION / 40).ilog2() {
            guess = (product(&defect(&guess, &middle), &guess) + guess).map(|entry| entry.midpoint());
        }
    }
    offer_points(guess.as_mut_slice());
    Ok(guess)
}
