//! The next basis of a frame, and a guess at its inverse.

use crate::choice::{offer, offer_entries};
use crate::interval::logarithm::{coarse_log2, exp2, power_of_two};
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::approximate;

/// log₂ of the least weight of a direction, whose square must not underflow.
const LEAST_WEIGHT: i32 = -200;
/// Errors are graded if some variable's lie this many bits below another's.
const GRADED_BITS: i32 = 16;
/// A variable is scaled by no less than 2^this, so that the inverse of a basis stays far from overflow.
const LEAST_SCALE: i32 = -800;

/// How a frame follows the flow.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Motion {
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
    pub(crate) fn choose(
        self,
        [basis, inverse, spare, weights]: [&mut [f64]; 4],
        weigh: impl FnOnce(&mut [f64]),
    ) -> bool {
        let n = weights.len();
        offer_entries(basis);
        let sheared = match self.largest_skew() {
            Some(largest_skew) => shear([basis, inverse, spare], n, largest_skew),
            None => false,
        };
        if !sheared {
            // The direction with the largest error is kept, and the others are turned to be orthogonal to it.
            weigh(weights);
            approximate::orthonormalize(basis, weights);
            for i in 0..n {
                (0..n).for_each(|j| inverse[j * n + i] = basis[i * n + j]);
            }
        }
        offer_entries(basis);
        offer_entries(inverse);
        sheared
    }

    /// The same for graded errors. The basis is chosen in variables that are scaled to errors of comparable size, since
    /// turning a frame mixes the rounding of large errors into small ones. `fresh` is the size of each new error, and
    /// `blur` the width of an entry of the map.
    #[inline(never)]
    pub(crate) fn choose_graded<S: IntervalScalar>(
        self,
        [basis, inverse, spare, weights, scales]: [&mut [f64]; 5],
        coordinates: &[S],
        (fresh, blur): (impl Fn(usize) -> f64, impl Fn(usize, usize) -> f64),
    ) -> bool {
        let n = weights.len();
        weights.iter_mut().enumerate().for_each(|(j, weight)| *weight = row_size(coordinates, n, j));
        for (i, size) in spare[..n].iter_mut().enumerate() {
            *size = (0..n).map(|j| basis[j * n + i].abs() * weights[j]).fold(fresh(i), f64::max);
        }
        // An entry that is zero but has a width also hands one variable's errors to another.
        for (i, scale) in scales.iter_mut().enumerate() {
            *scale = (0..n).map(|j| blur(i, j) * spare[j]).fold(spare[i], f64::max);
        }
        let largest = scales.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        for scale in scales.iter_mut() {
            *scale = power_of_two((coarse_log2(*scale / largest) as i32 + GRADED_BITS).clamp(LEAST_SCALE, 0));
        }
        for (column, weight) in basis.chunks_exact_mut(n).zip(&mut *weights) {
            column.iter_mut().zip(&*scales).for_each(|(entry, scale)| *entry /= scale);
            let size = column.iter().fold(f64::MIN_POSITIVE, |size, entry| size.max(entry.abs()));
            column.iter_mut().for_each(|entry| *entry /= size);
            *weight = (*weight * size / largest).max(power_of_two(LEAST_WEIGHT));
        }
        let sheared = self.choose([basis, inverse, spare, weights], |_| ());
        for (j, (column, inverse)) in basis.chunks_exact_mut(n).zip(inverse.chunks_exact_mut(n)).enumerate() {
            column.iter_mut().zip(&*scales).for_each(|(entry, scale)| *entry *= scale);
            inverse.iter_mut().for_each(|entry| *entry /= scales[j]);
        }
        sheared
    }
}

/// The largest magnitude in row `i` of a matrix of `n` rows.
#[inline]
pub(crate) fn row_size<S: IntervalScalar>(matrix: &[S], n: usize, i: usize) -> f64 {
    let larger = |size: f64, other: f64| if other > size { other } else { size };
    matrix.chunks_exact(n).map(|column| column[i].to_interval().magnitude()).fold(0.0, larger)
}

/// Whether the errors in this box, of `n` rows, differ so much between variables that a frame would blur the smallest.
///
/// If it holds none, as after a reorganisation, the `fresh` ones decide.
#[inline]
pub(crate) fn is_graded<S: IntervalScalar>(hull: &[S], fresh: &[S], n: usize) -> bool {
    for errors in [hull, fresh] {
        let (mut least, mut largest) = (f64::INFINITY, 0.0);
        for i in 0..n {
            let size = if errors.len() == n { errors[i].to_interval().magnitude() } else { row_size(errors, n, i) };
            (least, largest) = (if size < least { size } else { least }, if size > largest { size } else { largest });
        }
        if largest > power_of_two(LEAST_SCALE) {
            return offer(least * power_of_two(GRADED_BITS) < largest);
        }
    }
    offer(false)
}

/// Scales the columns to length one and inverts them. Returns whether they are still far from dependent.
#[inline(always)]
fn shear([basis, inverse, spare]: [&mut [f64]; 3], n: usize, largest_skew: f64) -> bool {
    let mut usable = true;
    for j in 0..n {
        usable &= approximate::normalize(&mut basis[j * n..][..n]) > 0.0;
    }
    spare.copy_from_slice(basis);
    approximate::eliminate(spare, inverse, n);
    inverse.iter().fold(usable, |usable, entry| usable & (entry.abs() < largest_skew))
}

/// Writes the size of each row of the coordinates, relative to the largest.
pub(crate) fn weigh<S: IntervalScalar>(coordinates: &[S], weights: &mut [f64]) {
    let n = weights.len();
    for (j, weight) in weights.iter_mut().enumerate() {
        *weight = coordinates[j..].iter().step_by(n).map(S::approximate_log2).fold(f64::MIN, f64::max);
    }
    let largest = weights.iter().copied().fold(f64::MIN, f64::max);
    weights.iter_mut().for_each(|weight| *weight = exp2((*weight - largest).max(LEAST_WEIGHT.into())));
}

/// The same for `N` rows in `f64`, which needs no logarithms.
#[inline(always)]
pub(crate) fn weigh_small<const N: usize>(coordinates: &[Interval], weights: &mut [f64]) {
    weights.fill(f64::MIN_POSITIVE);
    for column in coordinates.as_chunks::<N>().0 {
        for (weight, coordinate) in weights.iter_mut().zip(column) {
            *weight = weight.max(coordinate.magnitude());
        }
    }
    let scale = 1.0 / weights.iter().copied().fold(0.0, f64::max);
    weights.iter_mut().for_each(|weight| *weight = (*weight * scale).max(power_of_two(LEAST_WEIGHT)));
}
