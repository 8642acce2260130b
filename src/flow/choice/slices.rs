//! How a step is cut: into the slices of a tube, and before a final time that is no point.

use crate::choice::offer;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::exp2;
use crate::linalg::{difference, log2_norm, log2_width};
use crate::set::Needs;

/// So many make a step of any length look like a curve.
const MOST_SLICES: f64 = 32.0;
/// A slice in which the set moves by this many bits less than its width is hardly larger than the set.
const BELOW_WIDTH: f64 = 2.0;
/// A set that runs the series is moved so many times for the slices of a step.
const MOVES_OF_SERIES: usize = 2;
/// The terms of a long step may multiply the relative width of its duration by 2 to this.
const BLUR: f64 = 8.0;

/// `wanted` is the step's share of all slices. Within the step the set's centre goes `from` one point `to` another.
pub(crate) fn count<S: IntervalScalar>(wanted: f64, hull: &[S], [from, to]: [&[S]; 2]) -> usize {
    let useful = exp2(log2_norm(&difference(to, from)) - log2_width(hull) + BELOW_WIDTH);
    offer(wanted.min(useful).min(MOST_SLICES).ceil() as usize).min(MOST_SLICES as usize)
}

/// How many of a step's `count` slices share one move of the set. For a set that runs the series each costs a step.
pub(crate) fn group(count: usize, needs: Needs) -> usize {
    if offer(needs.series_tolerance.is_some()) { count.div_ceil(MOVES_OF_SERIES) } else { 1 }
}

/// Whether the width of a step's `duration` would widen the set by more than it does in a step of its own.
pub(crate) fn blurs<S: IntervalScalar>(hull: &[S], duration: &S) -> bool {
    let blur = log2_width(std::slice::from_ref(duration)) - duration.approximate_log2() + BLUR;
    offer(log2_width(hull) <= log2_norm(hull) + blur)
}
