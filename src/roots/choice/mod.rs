//! Approximate zeros, the boxes to try around them, and where to cut. Nothing here is used without a check.

mod continuation;
mod newton;

pub(crate) use continuation::{Outline, follow, nudge, start_anywhere};
pub(crate) use newton::{correct, newton, seems_not_isolated};

use std::cmp::Ordering;

use nalgebra::DMatrix;

use super::Residual;
use crate::Result;
use crate::choice::offer;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::power_of_two;
use crate::{linalg, work};

/// How many boxes are tried around a zero, and how many for a part of a range, which can be cut again instead.
pub(crate) const ATTEMPTS: usize = 10;
pub(super) const ATTEMPTS_ON_A_PART: usize = 5;
/// The work allowed for such a part, as a multiple of that for one value of the function.
pub(super) const WORK_ON_A_PART: u64 = 200;
/// How much wider than the last image the next box is.
const INFLATION: f64 = 1.25;
/// log₂ of the most by which an inverse times a rough derivative may be off. Its midpoint is far better than that.
const ROUGHEST: f64 = -4.0;
/// The parts that are worked on at once. It is fixed, so that answers do not depend on the number of threads.
pub(crate) const BATCH: usize = 256;

/// Runs `task`, whose flows fail after `factor` times the work `cost`, or about a millisecond if that is more.
///
/// A wild guess or too wide a box takes very many steps before it fails by itself.
pub(crate) fn briefly<R>(cost: u64, factor: u64, task: impl FnOnce() -> R) -> R {
    work::measure_within(cost.saturating_mul(factor).max(work::of_seconds(1e-3)), task).0
}

/// A box so little wider than a point that its derivative is a good guess, and is computed in `f64`.
pub(crate) fn blurred<S: IntervalScalar>(z: &[S]) -> Vec<S> {
    if S::PRECISION <= 53 {
        return z.to_vec();
    }
    let exponent = linalg::log2_norm(z).clamp(0.0, 1000.0) as i32 - 43;
    z.iter().map(|side| S::one().symmetric().mul_power_of_two(exponent) + side).collect()
}

/// A guess at the inverse of the derivative at a point. A rough derivative serves if its width hardly shows in that.
pub(super) fn inverse_derivative<S: IntervalScalar>(f: &dyn Residual<S>, z: &[S]) -> Result<DMatrix<S>> {
    let rough = f.rough_jacobian(z).and_then(|jacobian| {
        let inverse = linalg::approximate_inverse(&jacobian).ok()?;
        (linalg::log2_norm(inverse.as_slice()) + linalg::log2_width(jacobian.as_slice()) < ROUGHEST).then_some(inverse)
    });
    rough.map_or_else(|| linalg::approximate_inverse(&f.jacobian(&blurred(z))?), Ok)
}

/// A box around the point `z` that is somewhat wider than `change`.
pub(super) fn inflated<S: IntervalScalar>(z: &[S], change: &[S]) -> Vec<S> {
    let bits = S::PRECISION as i32;
    // Room for rounding the test itself, also in an unknown whose value is exactly known.
    let rounding = linalg::symmetric_hull(z).mul_power_of_two(2 - bits);
    let least = linalg::symmetric_hull(change).mul_power_of_two(-bits / 2) + S::from_f64(1e-280).symmetric();
    let side = |(z, change): (&S, &S)| {
        // An unknown that is far smaller than the others may be sensitive in proportion, and keeps half its bits.
        let own = z.symmetric().mul_power_of_two(-bits / 2);
        let room = if z.is_zero() || own.contains(&rounding) { rounding.clone() } else { own };
        change.symmetric() * S::from_f64(offer(INFLATION)) + room + &least + z
    };
    z.iter().zip(change).map(side).collect()
}

/// The share of a box that is left after this many cuts.
pub(crate) fn share(cuts: u32) -> f64 {
    power_of_two(-(cuts.min(1000) as i32))
}

/// Orders boxes by their lower corners, as in a dictionary.
pub(crate) fn order<S: IntervalScalar>(a: &[S], b: &[S]) -> Ordering {
    let side = |(a, b): (&S, &S)| b.lower().certainly_lt(&a.lower()).cmp(&a.lower().certainly_lt(&b.lower()));
    a.iter().zip(b).map(side).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// The middle of a box in a few digits, for a message.
pub(crate) fn rough<S: IntervalScalar>(x: &[S]) -> String {
    let digits = |side: &S| side.midpoint().to_decimals(7)[0].clone();
    x.iter().map(digits).collect::<Vec<_>>().join(", ")
}

/// Where among the parameters something failed.
pub(super) fn place<S: IntervalScalar>(ranges: &[S]) -> String {
    match ranges {
        [] => "the proof failed".to_owned(),
        _ => format!("the proof failed near the parameter value {}", rough(ranges)),
    }
}
