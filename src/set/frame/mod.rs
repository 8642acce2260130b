//! One moving frame of Lohner's method.

mod small;
#[cfg(test)]
mod tests;

pub(super) use super::choice::basis::Motion;
use super::choice::basis::{row_size, weigh};
use super::scratch::Scratch;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg;
use crate::{Error, ErrorKind, Result};

/// The matrices `basis`·q for q in `coordinates`. Both are stored by columns.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Frame<S> {
    pub(super) motion: Motion,
    pub(super) basis: Vec<S>,
    pub(super) coordinates: Vec<S>,
}

/// v ↦ `map`·v + `axes`·`error`, with square matrices of `rows` rows. Without `axes`, they are the identity.
pub(super) struct Transport<'a, S> {
    pub(super) rows: usize,
    pub(super) map: &'a [S],
    pub(super) axes: Option<&'a [S]>,
    pub(super) error: &'a [S],
    /// Whether the variables' errors differ much in size. It only affects the choice of a basis.
    pub(super) graded: bool,
}

impl<S: IntervalScalar> Transport<'_, S> {
    /// What [`Motion::choose_graded`] asks of it.
    fn sizes(&self) -> (impl Fn(usize) -> f64, impl Fn(usize, usize) -> f64) {
        let width = |entry: Interval| entry.sup() - entry.inf();
        (|i| self.fresh(i), move |i, j| width(self.map[j * self.rows + i].to_interval()))
    }

    /// Roughly the size of the new error in one variable.
    fn fresh(&self, i: usize) -> f64 {
        let (n, size) = (self.rows, |j: usize| row_size(self.error, self.rows, j));
        self.axes.map_or_else(|| size(i), |axes| (0..n).map(|j| axes[j * n + i].approximate().abs() * size(j)).sum())
    }
}

/// Working memory for a frame.
#[derive(Clone, Debug)]
pub(super) struct Room<S> {
    intervals: Scratch<S>,
    doubles: Scratch<f64>,
}

impl<S> Default for Room<S> {
    fn default() -> Self {
        Self { intervals: Scratch::default(), doubles: Scratch::default() }
    }
}

/// How far a guess R at the inverse of a basis may leave coordinates off, given a bound of ‖E‖ for E = I − R·basis.
///
/// The coordinates of v are q = Rv + Eq, so |Eq| ≤ ‖Rv‖·‖E‖/(1 − ‖E‖), which is at most 2‖E‖·‖Rv‖ while ‖E‖ ≤ ½.
#[inline(always)]
fn gain(defect: f64) -> Result<f64> {
    if defect <= 0.5 {
        return Ok(2.0 * defect);
    }
    Err(Error::new(ErrorKind::StepFailed, "the set grew too wide: its frame is no longer invertible"))
}

impl<S: IntervalScalar> Frame<S> {
    /// Becomes an enclosure of its image, and writes a box around that. Returns whether the basis was kept sheared.
    #[inline]
    pub(super) fn advance(&mut self, transport: &Transport<'_, S>, hull: &mut [S], room: &mut Room<S>) -> Result<bool> {
        small::advance(self, transport, hull).unwrap_or_else(|| self.advance_any(transport, hull, room))
    }

    fn advance_any(&mut self, transport: &Transport<'_, S>, hull: &mut [S], room: &mut Room<S>) -> Result<bool> {
        let Transport { rows: n, map, axes, error, graded } = *transport;
        let (square, size) = (n * n, error.len());
        let added = axes.unwrap_or(error);
        let [stack, solved, guess, moved, entered] =
            room.intervals.split([2 * square + added.len(), 2 * square + added.len(), square, size, size]);
        S::matrix_product(&mut stack[..square], map, &self.basis, n);
        let [basis, inverse, spare, weights, scales] = room.doubles.split([square, square, square, n, n]);
        basis.iter_mut().zip(&*stack).for_each(|(entry, image)| *entry = image.approximate());
        let sheared = match graded {
            true => self.motion.choose_graded(
                [basis, inverse, spare, weights, scales],
                &self.coordinates,
                transport.sizes(),
            ),
            false => self.motion.choose([basis, inverse, spare, weights], |weights| weigh(&self.coordinates, weights)),
        };
        for (i, (basis, inverse)) in basis.iter().zip(inverse).enumerate() {
            (self.basis[i], guess[i]) = (S::from_f64(*basis), S::from_f64(*inverse));
        }
        stack[square..2 * square].clone_from_slice(&self.basis);
        stack[2 * square..].clone_from_slice(added);
        S::matrix_product(solved, guess, stack, n);

        let mut defect = 0.0_f64;
        for (j, column) in solved[square..2 * square].chunks_exact(n).enumerate() {
            for (i, entry) in column.iter().enumerate() {
                let entry = entry.to_interval();
                let unit = f64::from(i == j);
                defect = defect.max((entry.sup() - unit).max(unit - entry.inf()));
            }
        }
        // The extra 1% covers the rounding of this estimate of ‖E‖.
        let gain = S::from_f64(gain(1.01 * n as f64 * defect)?);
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
        S::matrix_product(hull, &self.basis, &self.coordinates, n);
        Ok(sheared)
    }
}
