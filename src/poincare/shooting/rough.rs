//! Chooses where a derivative may be rough, and where an earlier one will do.

use crate::choice::offer;
use crate::flow::Solver;
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, difference, log2_norm, log2_width};

/// log₂ of the tolerance, and the order. They keep a few digits of a derivative over a thousand steps.
const ROUGH_TOLERANCE: f64 = -30.0;
const ROUGH_ORDER: usize = 16;
/// A rough derivative also serves at points that agree with its own to this many bits in each variable.
const NEAR_BITS: f64 = 20.0;
/// A variable counts as at most this many bits below the largest, or as 1.
const ZERO_BITS: f64 = 8.0;
/// A box whose width lies within so many last bits has a derivative as sharp as a point's.
const LAST_BITS: f64 = 6.0;

/// A solver with cheaper steps, unless steps are fixed or Newton's method is after more than 53 bits.
pub(super) fn rough_solver<S: IntervalScalar, D: Dimension>(solver: &Solver<S, D>) -> Option<Solver<S, D>> {
    let settings = solver.settings().clone().with_log2_tolerance(ROUGH_TOLERANCE).with_order(ROUGH_ORDER);
    (S::PRECISION <= 53 && solver.settings().leaves_steps_open()).then(|| solver.clone().with_settings(settings))
}

pub(super) fn is_near<S: IntervalScalar>(x: &[S], earlier: &[S]) -> bool {
    // A variable at zero has no digits of its own.
    let floor = (log2_norm(x) - ZERO_BITS).min(0.0);
    let agrees = |(x, change): (&S, S)| change.approximate_log2() < x.approximate_log2().max(floor) - NEAR_BITS;
    offer(x.iter().zip(difference(x, earlier)).all(agrees))
}

pub(super) fn is_thin<S: IntervalScalar>(x: &[S]) -> bool {
    offer(log2_width(x) < log2_norm(x) + LAST_BITS - f64::from(S::PRECISION))
}
