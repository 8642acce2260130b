//! Complex rectangles, and the complex form of a matrix with rotation blocks.

use nalgebra::DMatrix;

use super::product;
use crate::interval::IntervalScalar;

/// The complex numbers whose real and imaginary parts lie in two intervals.
#[derive(Clone, Debug, PartialEq)]
pub struct ComplexBox<S> {
    pub(super) re: S,
    pub(super) im: S,
}

impl<S: IntervalScalar> ComplexBox<S> {
    /// The real part.
    pub fn re(&self) -> &S {
        &self.re
    }

    /// The imaginary part.
    pub fn im(&self) -> &S {
        &self.im
    }

    /// The square of the modulus.
    pub fn norm_sqr(&self) -> S {
        self.re.sqr() + self.im.sqr()
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let (a, b, c, d) = (&self.re, &self.im, &other.re, &other.im);
        Self { re: a.clone() * c - b.clone() * d, im: a.clone() * d + b.clone() * c }
    }

    pub(super) fn over(&self, other: &Self) -> Self {
        let (numerator, size) = (self.times(&Self { re: other.re.clone(), im: -other.im.clone() }), other.norm_sqr());
        Self { re: numerator.re / &size, im: numerator.im / size }
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        self.re.intersection(&other.re).is_some() && self.im.intersection(&other.im).is_some()
    }
}

/// The real and the imaginary part of a matrix.
pub(super) struct ComplexMatrix<S>(pub(super) DMatrix<S>, pub(super) DMatrix<S>);

impl<S: IntervalScalar> ComplexMatrix<S> {
    pub(super) fn real(a: DMatrix<S>) -> Self {
        let zeros = DMatrix::zeros(a.nrows(), a.ncols());
        Self(a, zeros)
    }

    pub(super) fn at(&self, i: usize, j: usize) -> ComplexBox<S> {
        ComplexBox { re: self.0[(i, j)].clone(), im: self.1[(i, j)].clone() }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let (Self(a, b), Self(c, d)) = (self, other);
        Self(product(a, c) - product(b, d), product(a, d) + product(b, c))
    }

    /// W and its exact inverse, where W turns the columns a, b at each of `pairs` into a + ib and a − ib.
    pub(super) fn pairing(n: usize, pairs: &[usize]) -> [Self; 2] {
        let [mut forward, mut back] = [(); 2].map(|()| Self::real(DMatrix::identity(n, n)));
        for &k in pairs {
            let set = |matrix: &mut DMatrix<S>, block: [f64; 4]| {
                matrix.view_mut((k, k), (2, 2)).copy_from(&DMatrix::from_row_slice(2, 2, &block.map(S::from_f64)));
            };
            set(&mut forward.0, [1.0, 1.0, 0.0, 0.0]);
            set(&mut forward.1, [0.0, 0.0, 1.0, -1.0]);
            set(&mut back.0, [0.5, 0.0, 0.5, 0.0]);
            set(&mut back.1, [0.0, -0.5, 0.0, 0.5]);
        }
        [forward, back]
    }
}
