//! Lohner's method: errors kept in a moving frame, so that they do not wrap.

use nalgebra::DMatrix;

use super::choice;
use super::frame::{Frame, Motion, Room, Transport};
use super::scratch::Scratch;
use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg;

/// A set of matrices with `rows` rows, often of one column: the intersection of one or two frames.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Remainder<S> {
    rows: usize,
    frames: Vec<Frame<S>>,
    /// The steps since the second frame started. While that is negative, the frame rests and means nothing.
    age: i32,
    /// A box around it.
    hull: Vec<S>,
    #[cfg_attr(feature = "serde", serde(skip, default = "Scratch::default"))]
    second_hull: Scratch<S>,
    #[cfg_attr(feature = "serde", serde(skip, default = "Room::default"))]
    room: Room<S>,
}

impl<S: IntervalScalar> Remainder<S> {
    /// The box `error`, of `rows` rows.
    pub(super) fn new(rows: usize, motions: &[Motion], error: &[S]) -> Self {
        let mut basis = vec![S::zero(); rows * rows];
        linalg::write_identity(&mut basis, rows);
        let frame = |&motion: &Motion| Frame { motion, basis: basis.clone(), coordinates: error.to_vec() };
        let frames = motions.iter().map(frame).collect();
        Self { rows, frames, age: 0, hull: error.to_vec(), second_hull: Scratch::default(), room: Room::default() }
    }

    /// The vectors `basis`·[−1, 1]ⁿ + `error`, in one sheared frame. `basis` has at most n columns.
    pub(super) fn parallelepiped(basis: &DMatrix<S>, error: &[S]) -> Result<Self> {
        let n = error.len();
        let unit = |j: usize| if j < basis.ncols() { S::one().symmetric() } else { S::zero() };
        let mut remainder = Self::new(n, &[Motion::Sheared], &(0..n).map(unit).collect::<Vec<_>>());
        remainder.advance(linalg::padded(basis, n).as_slice(), error)?;
        remainder.frames.iter_mut().for_each(|frame| frame.motion = Motion::Guarded);
        Ok(remainder)
    }

    pub(super) fn hull(&self) -> &[S] {
        &self.hull
    }

    /// Becomes an enclosure of `map`·self + `error`. If both contain zero, so does the result.
    pub(super) fn advance(&mut self, map: &[S], error: &[S]) -> Result<()> {
        self.advance_along(map, None, error)
    }

    /// The same with `axes`·`error` for the error, where `axes` is square.
    pub(super) fn advance_along(&mut self, map: &[S], axes: Option<&[S]>, error: &[S]) -> Result<()> {
        let graded = choice::basis::is_graded(&self.hull, error, self.rows);
        let transport = &Transport { rows: self.rows, map, axes, error, graded };
        let [first, rest @ ..] = &mut self.frames[..] else { return Ok(()) };
        first.advance(transport, &mut self.hull, &mut self.room)?;
        let [second] = rest else { return Ok(()) };
        if self.age >= 0 {
            let [hull] = self.second_hull.split([error.len()]);
            let sheared = second.advance(transport, hull, &mut self.room)?;
            if let Some(steps) = choice::rest(self.age, sheared, [&self.hull, hull]) {
                self.age = -steps.max(1);
            }
            linalg::refine(&mut self.hull, hull)?;
        }
        self.age = self.age.saturating_add(1);
        if self.age == 0 {
            second.basis.clone_from(&first.basis);
            second.coordinates.clone_from(&first.coordinates);
        }
        Ok(())
    }

    /// An enclosure of `a`·self.
    pub(super) fn transform(&self, a: &DMatrix<S>) -> Result<DMatrix<S>> {
        let rows = a.nrows();
        let mut result = DMatrix::zeros(rows, self.hull.len() / self.rows);
        S::matrix_product(result.as_mut_slice(), a.as_slice(), &self.hull, rows);
        let (mut turned, mut bound) = (vec![S::zero(); a.len()], vec![S::zero(); result.len()]);
        for frame in self.frames.iter().take(if self.age < 0 { 1 } else { 2 }) {
            S::matrix_product(&mut turned, a.as_slice(), &frame.basis, rows);
            S::matrix_product(&mut bound, &turned, &frame.coordinates, rows);
            linalg::refine(result.as_mut_slice(), &bound)?;
        }
        Ok(result)
    }

    /// Adds columns of zeros.
    pub(super) fn add_columns(&mut self, count: usize) {
        let size = self.hull.len() + count * self.rows;
        self.hull.resize(size, S::zero());
        self.frames.iter_mut().for_each(|frame| frame.coordinates.resize(size, S::zero()));
    }

    /// For one column: appends point vectors gⱼ to `generators`, and keeps only what Σ [−1, 1]·gⱼ does not cover.
    pub(super) fn drain_into(&mut self, generators: &mut Vec<S>) {
        let n = self.rows;
        let frame = &self.frames[0];
        self.hull.iter_mut().for_each(S::clear);
        for (column, coordinate) in frame.basis.chunks_exact(n).zip(&frame.coordinates) {
            let radius = coordinate.symmetric().upper();
            for (entry, rest) in column.iter().zip(&mut self.hull) {
                let exact = entry.clone() * &radius;
                let point = exact.midpoint();
                *rest += (exact - &point).symmetric();
                generators.push(point);
            }
        }
        for frame in &mut self.frames {
            linalg::write_identity(&mut frame.basis, n);
            frame.coordinates.clone_from(&self.hull);
        }
    }

    /// Whether the sizes fit together, which a stored set must show before it is used.
    #[cfg(feature = "serde")]
    pub(super) fn is_vector_of(&self, n: usize) -> bool {
        self.has_shape(n, 1)
    }

    #[cfg(feature = "serde")]
    pub(super) fn has_shape(&self, n: usize, columns: usize) -> bool {
        let fits = |frame: &Frame<S>| frame.basis.len() == n * n && frame.coordinates.len() == n * columns;
        self.rows == n
            && self.hull.len() == n * columns
            && (1..=2).contains(&self.frames.len())
            && self.frames.iter().all(fits)
    }
}
