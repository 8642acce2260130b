//! The recent errors of a polynomial set, as the points Σ [−1, 1]·gⱼ.
//!
//! A linear map takes a zonotope to a zonotope, so errors are wrapped only when there are too many to keep.

use nalgebra::DMatrix;

use super::choice::{frame_around, longest_first};
use crate::choice::offer_entries;
use crate::interval::{Interval, IntervalScalar};
use crate::{Error, Result, linalg};

#[derive(Clone, Debug)]
pub(super) struct Zonotope {
    /// The vectors gⱼ, one after another.
    vectors: Vec<f64>,
    hull: Vec<Interval>,
}

/// Intervals that contain Σ [−1, 1]·(column j).
fn spans(columns: &DMatrix<Interval>) -> Vec<Interval> {
    let span = |i: usize| {
        let sum: f64 = columns.row(i).iter().map(|entry| entry.magnitude()).sum();
        // The sum is off by less than u a term, relatively.
        let sum = sum * (1.0 + (columns.ncols() + 1) as f64 * f64::EPSILON);
        Interval::or_entire(-sum, sum)
    };
    (0..columns.nrows()).map(span).collect()
}

impl Zonotope {
    /// The zonotope of these vectors of `n` entries each.
    pub(super) fn new(n: usize, vectors: Vec<f64>) -> Self {
        let mut zonotope = Self { vectors, hull: vec![Interval::point(0.0); n] };
        zonotope.hull = spans(&zonotope.columns());
        zonotope
    }

    /// One that contains Σ [−1, 1]·(column j) plus the box `error`, for every matrix in `columns`.
    pub(super) fn around(mut columns: DMatrix<Interval>, error: &[Interval]) -> Self {
        let n = error.len();
        let radii = DMatrix::from_iterator(n, columns.ncols(), columns.iter_mut().map(Interval::split_off_radius));
        let mut vectors: Vec<f64> = columns.iter().map(|point| point.inf()).collect();
        for (i, (radius, error)) in spans(&radii).into_iter().zip(error).enumerate() {
            let radius = (radius + error).magnitude();
            vectors.extend((0..n).map(|j| if i == j { radius } else { 0.0 }).filter(|_| radius != 0.0));
        }
        Self::new(n, vectors)
    }

    pub(super) fn of_box(error: &[Interval]) -> Self {
        Self::around(DMatrix::zeros(error.len(), 0), error)
    }

    pub(super) fn vectors(&self) -> &[f64] {
        &self.vectors
    }

    /// A box around it, which is symmetric about zero.
    pub(super) fn hull(&self) -> &[Interval] {
        &self.hull
    }

    fn columns(&self) -> DMatrix<Interval> {
        let n = self.hull.len();
        DMatrix::from_iterator(n, self.vectors.len() / n.max(1), self.vectors.iter().map(|&x| Interval::point(x)))
    }

    /// A box around its image under every matrix in `a`.
    pub(super) fn transform(&self, a: &DMatrix<Interval>) -> Vec<Interval> {
        spans(&linalg::product(a, &self.columns()))
    }

    /// One that contains `map`·self + `error`.
    pub(super) fn advanced(&self, map: &DMatrix<Interval>, error: &[Interval]) -> Self {
        Self::around(linalg::product(map, &self.columns()), error)
    }

    /// Enclosures of the half-edges of a parallelepiped that contains it.
    ///
    /// With B = diag(scales)·axes, a vector v is B(B⁻¹v), and each row of B⁻¹ bounds one coordinate.
    pub(super) fn parallelepiped(&self) -> Result<DMatrix<Interval>> {
        let n = self.hull.len();
        let (mut scales, mut axes) = frame_around(self.vectors.clone(), n);
        [&mut scales[..], axes.as_mut_slice()].into_iter().for_each(offer_entries);
        // B must be invertible. A zero would also cancel the infinite radius that it causes.
        if scales.contains(&0.0) {
            return Err(Error::not_proved("the frame of the remainder is singular"));
        }
        let (scale, axes) = (|i: usize| Interval::point(scales[i]), axes.map(Interval::point));
        // The vectors are scaled first, since the product of a tiny one with the inverse could underflow.
        let scaled = self.columns().map_with_location(|i, _, entry| entry / scale(i));
        let radii = spans(&linalg::product(&linalg::inverse(&axes)?, &scaled));
        Ok(axes.map_with_location(|i, j, entry| entry * radii[j].upper() * scale(i)))
    }

    /// If it has more than `most` vectors, wraps the shorter half in a parallelepiped.
    pub(super) fn reduced(self, most: usize) -> Result<Self> {
        let n = self.hull.len();
        if self.vectors.len() <= most * n || !self.hull.iter().all(Interval::is_finite) {
            return Ok(self);
        }
        let mut vectors: Vec<&[f64]> = self.vectors.chunks_exact(n).collect();
        longest_first(&mut vectors, &self.hull);
        let (kept, wrapped) = vectors.split_at((most / 2).saturating_sub(n));
        let wrapped = Self::around(Self::new(n, wrapped.concat()).parallelepiped()?, &vec![Interval::point(0.0); n]);
        Ok(Self::new(n, [kept.concat(), wrapped.vectors].concat()))
    }
}
