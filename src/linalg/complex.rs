//! Complex rectangles, and matrices of them.

use nalgebra::DMatrix;

use super::{inverse, product};
use crate::Result;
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

    pub(super) fn real(re: S) -> Self {
        Self { re, im: S::zero() }
    }

    pub(super) fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub(super) fn midpoint(&self) -> Self {
        Self { re: self.re.midpoint(), im: self.im.midpoint() }
    }

    /// Roughly log₂ of the modulus.
    pub(super) fn approximate_log2(&self) -> f64 {
        self.re.approximate_log2().max(self.im.approximate_log2())
    }

    pub(super) fn conjugate(&self) -> Self {
        Self { re: self.re.clone(), im: -self.im.clone() }
    }

    pub(super) fn negated(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }

    pub(super) fn mul_power_of_two(&self, exponent: i32) -> Self {
        Self { re: self.re.mul_power_of_two(exponent), im: self.im.mul_power_of_two(exponent) }
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self { re: self.re.clone() + &other.re, im: self.im.clone() + &other.im }
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        Self { re: self.re.clone() - &other.re, im: self.im.clone() - &other.im }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let (a, b, c, d) = (&self.re, &self.im, &other.re, &other.im);
        Self { re: a.clone() * c - b.clone() * d, im: a.clone() * d + b.clone() * c }
    }

    pub(super) fn over(&self, other: &Self) -> Self {
        let (numerator, size) = (self.times(&other.conjugate()), other.norm_sqr());
        Self { re: numerator.re / &size, im: numerator.im / size }
    }

    pub(crate) fn hull(&self, other: &Self) -> Self {
        Self { re: self.re.hull(&other.re), im: self.im.hull(&other.im) }
    }

    pub(super) fn intersection(&self, other: &Self) -> Option<Self> {
        Some(Self { re: self.re.intersection(&other.re)?, im: self.im.intersection(&other.im)? })
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        self.intersection(other).is_some()
    }
}

/// The real and the imaginary part of a matrix.
pub(super) struct ComplexMatrix<S>(pub(super) DMatrix<S>, pub(super) DMatrix<S>);

impl<S: IntervalScalar> ComplexMatrix<S> {
    pub(super) fn real(a: DMatrix<S>) -> Self {
        let zeros = DMatrix::zeros(a.nrows(), a.ncols());
        Self(a, zeros)
    }

    pub(super) fn of(entries: &DMatrix<ComplexBox<S>>) -> Self {
        Self(entries.map(|entry| entry.re), entries.map(|entry| entry.im))
    }

    /// An enclosure of the inverse. X + iY multiplies as the real matrix [X −Y; Y X] does.
    pub(super) fn inverse(&self) -> Result<Self> {
        let n = self.0.nrows();
        let entry = |i: usize, j: usize| match (i < n, j < n) {
            (true, false) => -self.1[(i, j - n)].clone(),
            (false, true) => self.1[(i - n, j)].clone(),
            _ => self.0[(i % n, j % n)].clone(),
        };
        let whole = inverse(&DMatrix::from_fn(2 * n, 2 * n, entry))?;
        let part = |top: usize| DMatrix::from_fn(n, n, |i, j| whole[(top + i, j)].clone());
        Ok(Self(part(0), part(n)))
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
