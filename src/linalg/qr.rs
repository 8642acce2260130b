//! The verified QR factorisation of Lohner's method.

use nalgebra::DMatrix;

use super::choice::orthogonal_basis;
use super::{inverse, product};
use crate::Result;
use crate::error::check_size;
use crate::interval::IntervalScalar;

/// A = QR for every A in a square interval matrix, with one nearly orthogonal matrix Q of points.
///
/// It rewrites the set A·r as Q·(Rr), which wraps far less than a box around it. A may be singular.
///
/// ```
/// use flowbox::linalg::{DMatrix, DVector, Qr};
/// use flowbox::{Interval, IntervalScalar};
///
/// let turn = DMatrix::from_row_slice(2, 2, &[3, -4, 4, 3].map(Interval::from_integer));
/// let square = DVector::from_element(2, Interval::new(-1.0, 1.0)?);
/// let frame = Qr::new(&turn, square.as_slice())?;
/// assert!((frame.r() * &square)[0].sup() < 5.001 && (turn * square)[0].sup() == 7.0);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Qr<S> {
    q: DMatrix<S>,
    q_inverse: DMatrix<S>,
    r: DMatrix<S>,
}

impl<S: IntervalScalar> Qr<S> {
    /// Factorises `a`. Q follows its columns from the longest down, each scaled by the size of its entry in `weights`.
    pub fn new(a: &DMatrix<S>, weights: &[S]) -> Result<Self> {
        check_size("a row of the matrix", a.ncols(), a.nrows())?;
        check_size("the list of weights", weights.len(), a.nrows())?;
        let q = orthogonal_basis(a, weights);
        let q_inverse = inverse(&q)?;
        Ok(Self { r: product(&q_inverse, a), q, q_inverse })
    }

    /// The matrix Q.
    pub fn q(&self) -> &DMatrix<S> {
        &self.q
    }

    /// An enclosure of Q⁻¹. The transpose is only near it.
    pub fn q_inverse(&self) -> &DMatrix<S> {
        &self.q_inverse
    }

    /// An enclosure of Q⁻¹A. It is nearly triangular, once its columns are in the order that Q follows.
    pub fn r(&self) -> &DMatrix<S> {
        &self.r
    }
}
