//! One moving frame of Lohner's method.

mod small;
#[cfg(test)]
mod tests;

use super::scratch::Scratch;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::exp2;
use crate::linalg::{self, approximate};
use crate::{Error, ErrorKind, Result};

/// log₂ of the least weight of a direction, whose square must not underflow.
const LEAST_WEIGHT: i32 = -200;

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

    /// Turns the image of a basis into the next basis, and writes a guess at its inverse. `weigh` writes the relative
    /// sizes of the coordinates. Returns whether the basis was kept sheared.
    #[inline(always)]
    fn choose(self, [basis, inverse, spare, weights]: [&mut [f64]; 4], weigh: impl FnOnce(&mut [f64])) -> bool {
        let n = weights.len();
        if let Some(largest_skew) = self.largest_skew() {
            let mut sound = true;
            for j in 0..n {
                sound &= approximate::normalize(&mut basis[j * n..][..n]) > 0.0;
            }
            spare.copy_from_slice(basis);
            approximate::eliminate(spare, inverse, n);
            if inverse.iter().fold(sound, |sound, entry| sound & (entry.abs() < largest_skew)) {
                return true;
            }
        }
        // The direction with the largest error is kept, and the others are turned to be orthogonal to it.
        weigh(weights);
        approximate::orthonormalize(basis, weights);
        for i in 0..n {
            (0..n).for_each(|j| inverse[j * n + i] = basis[i * n + j]);
        }
        false
    }
}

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
        let Transport { rows: n, map, axes, error } = *transport;
        let (square, size) = (n * n, error.len());
        let added = axes.unwrap_or(error);
        let [stack, solved, guess, moved, entered] =
            room.intervals.split([2 * square + added.len(), 2 * square + added.len(), square, size, size]);
        S::matrix_product(&mut stack[..square], map, &self.basis, n);
        let [basis, inverse, spare, weights] = room.doubles.split([square, square, square, n]);
        basis.iter_mut().zip(&*stack).for_each(|(entry, image)| *entry = image.approximate());
        let sheared = self.motion.choose([basis, inverse, spare, weights], |weights| self.weigh(weights));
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

    fn weigh(&self, weights: &mut [f64]) {
        let n = weights.len();
        for (j, weight) in weights.iter_mut().enumerate() {
            *weight = self.coordinates[j..].iter().step_by(n).map(S::approximate_log2).fold(-1e9, f64::max);
        }
        let largest = weights.iter().copied().fold(-1e9, f64::max);
        weights.iter_mut().for_each(|weight| *weight = exp2((*weight - largest).max(LEAST_WEIGHT.into())));
    }
}
