//! Lohner's method: errors kept in a moving frame, so that they do not wrap.

use nalgebra::DMatrix;

use super::scratch::Scratch;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::exp2;
use crate::linalg::{self, approximate};
use crate::{Error, ErrorKind, Result};

/// A second frame counts as collapsed too once its box is 2^this times the first one's.
const LARGEST_LAG: f64 = 10.0;
/// A second frame that collapses within this many steps costs more than it gives, and rests for four times as many.
const TRIAL_STEPS: i32 = 16;

/// How a frame follows the flow.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Motion {
    /// By pivoted QR: the paper's Q.
    Orthogonal,
    /// As the flow shears it, until it collapses: the paper's B.
    Sheared,
    /// The same with an earlier collapse, for a frame that stands alone: a new error grows by its skew on entering.
    Guarded,
}

impl Motion {
    /// A frame that is sheared has collapsed once its inverse has an entry above this.
    fn largest_skew(self) -> Option<f64> {
        match self {
            Self::Orthogonal => None,
            Self::Sheared => Some(1e6),
            Self::Guarded => Some(30.0),
        }
    }
}

/// The matrices `basis`·q for q in `coordinates`. Both are stored by columns.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Frame<S> {
    motion: Motion,
    basis: Vec<S>,
    coordinates: Vec<S>,
}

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
    intervals: Scratch<S>,
    #[cfg_attr(feature = "serde", serde(skip))]
    doubles: Scratch<f64>,
}

impl<S: IntervalScalar> Frame<S> {
    /// Writes a new basis near `image`, and a guess at its inverse. Returns whether the basis was kept sheared.
    fn choose(&self, image: &[S], [basis, inverse, spare, weights]: [&mut [f64]; 4]) -> bool {
        let n = weights.len();
        basis.iter_mut().zip(image).for_each(|(entry, image)| *entry = image.approximate());
        if let Some(largest_skew) = self.motion.largest_skew() {
            let full = basis.chunks_exact_mut(n).all(|column| approximate::normalize(column) > 0.0);
            spare.copy_from_slice(basis);
            if full && approximate::invert(spare, inverse, n) && inverse.iter().all(|entry| entry.abs() < largest_skew)
            {
                return true;
            }
        }
        // The direction with the largest error is kept, and the others are turned to be orthogonal to it.
        for (j, weight) in weights.iter_mut().enumerate() {
            *weight = self.coordinates[j..].iter().step_by(n).map(S::approximate_log2).fold(-1e9, f64::max);
        }
        let largest = weights.iter().copied().fold(-1e9, f64::max);
        weights.iter_mut().for_each(|weight| *weight = exp2((*weight - largest).max(-200.0)));
        approximate::orthonormalize(basis, weights);
        for i in 0..n {
            (0..n).for_each(|j| inverse[j * n + i] = basis[i * n + j]);
        }
        false
    }

    fn advance(
        &mut self,
        n: usize,
        map: &[S],
        (axes, error): (Option<&[S]>, &[S]),
        intervals: &mut Scratch<S>,
        doubles: &mut Scratch<f64>,
    ) -> Result<bool> {
        let (square, size) = (n * n, error.len());
        let added = axes.unwrap_or(error);
        let [stack, solved, guess, moved, entered] =
            intervals.split([2 * square + added.len(), 2 * square + added.len(), square, size, size]);
        S::matrix_product(&mut stack[..square], map, &self.basis, n);
        let [basis, inverse, spare, weights] = doubles.split([square, square, square, n]);
        let sheared = self.choose(&stack[..square], [basis, inverse, spare, weights]);
        for (i, (basis, inverse)) in basis.iter().zip(inverse).enumerate() {
            (self.basis[i], guess[i]) = (S::from_f64(*basis), S::from_f64(*inverse));
        }
        stack[square..2 * square].clone_from_slice(&self.basis);
        stack[2 * square..].clone_from_slice(added);
        S::matrix_product(solved, guess, stack, n);

        // R is only a guess at the new basis's inverse. With E = I − R·basis, the coordinates of v are q = Rv + Eq,
        // so |Eq| ≤ ‖Rv‖·‖E‖/(1 − ‖E‖), which is at most 2‖E‖·‖Rv‖ while ‖E‖ ≤ ½.
        let mut defect = 0.0_f64;
        for (j, column) in solved[square..2 * square].chunks_exact(n).enumerate() {
            for (i, entry) in column.iter().enumerate() {
                let entry = entry.to_interval();
                let unit = f64::from(i == j);
                defect = defect.max((entry.sup() - unit).max(unit - entry.inf()));
            }
        }
        // The extra 1% covers the rounding of this estimate of ‖E‖.
        let gain = 2.02 * n as f64 * defect;
        if gain > 1.0 {
            return Err(Error::new(ErrorKind::StepFailed, "the set grew too wide: its frame is no longer invertible"));
        }
        let gain = S::from_f64(gain);
        S::matrix_product(moved, &solved[..square], &self.coordinates, n);
        if axes.is_some() {
            S::matrix_product(entered, &solved[2 * square..], error, n);
        }
        let entered = if axes.is_some() { &*entered } else { &solved[2 * square..] };
        for ((coordinate, moved), entered) in self.coordinates.iter_mut().zip(&*moved).zip(entered) {
            *coordinate = moved.clone() + entered;
        }
        for column in self.coordinates.chunks_exact_mut(n) {
            let largest = linalg::symmetric_hull(&*column);
            column.iter_mut().for_each(|coordinate| coordinate.add_product(&gain, &largest));
        }
        Ok(sheared)
    }
}

impl<S: IntervalScalar> Remainder<S> {
    /// The box `error`, of `rows` rows.
    pub(super) fn new(rows: usize, motions: &[Motion], error: &[S]) -> Self {
        let mut basis = vec![S::zero(); rows * rows];
        linalg::write_identity(&mut basis, rows);
        let frame = |&motion: &Motion| Frame { motion, basis: basis.clone(), coordinates: error.to_vec() };
        let frames = motions.iter().map(frame).collect();
        Self { rows, frames, age: 0, hull: error.to_vec(), intervals: Scratch::default(), doubles: Scratch::default() }
    }

    /// The vectors `basis`·[−1, 1]ⁿ + `error`, in one sheared frame.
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
        let n = self.rows;
        let [first, rest @ ..] = &mut self.frames[..] else { return Ok(()) };
        first.advance(n, map, (axes, error), &mut self.intervals, &mut self.doubles)?;
        S::matrix_product(&mut self.hull, &first.basis, &first.coordinates, n);
        let [second] = rest else { return Ok(()) };
        if self.age >= 0 {
            let sheared = second.advance(n, map, (axes, error), &mut self.intervals, &mut self.doubles)?;
            let [hull] = self.intervals.split([error.len()]);
            S::matrix_product(hull, &second.basis, &second.coordinates, n);
            // Its box may be far larger for a while and still recover, so little short of a collapse starts it again.
            if !sheared || linalg::log2_norm(hull) > linalg::log2_norm(&self.hull) + LARGEST_LAG {
                self.age = if self.age < TRIAL_STEPS { -4 * TRIAL_STEPS } else { -1 };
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
        let fits = |frame: &Frame<S>| frame.basis.len() == n * n && frame.coordinates.len() == n;
        self.rows == n && self.hull.len() == n && (1..=2).contains(&self.frames.len()) && self.frames.iter().all(fits)
    }
}
