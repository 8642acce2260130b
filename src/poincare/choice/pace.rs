//! When to halve a segment of time, when to stop Newton's method, and how far a curved set moves at once.

use crate::choice::offer;
use crate::interval::IntervalScalar;

/// The rounds of narrowing about one X₀. More gain nothing that the next X₀ does not.
pub(in crate::poincare) const ROUNDS_IN_PLACE: usize = 2;

/// Whether the segment is still at least eight units in the last place of its end.
pub(in crate::poincare) fn has_bits_to_halve<S: IntervalScalar>(from: &S, to: &S) -> bool {
    let length = to.clone() - from;
    length.approximate_log2() >= to.approximate_log2() + 3.0 - f64::from(S::PRECISION.min(106))
        && length.approximate() >= 1e-200
}

/// Whether a segment that may hold the start of a crossing is so small a part of its step that a search can halt there.
pub(in crate::poincare) fn is_near_enough<S: IntervalScalar>(segment: [&S; 2], step: [&S; 2]) -> bool {
    let length = |[from, to]: [&S; 2]| (to.clone() - from).approximate();
    offer(length(segment) < 0.15 * length(step))
}

/// Whether a side of the tube is 2% wider than the set at one instant, so that a shorter segment would be thinner.
pub(in crate::poincare) fn time_widens<S: IntervalScalar>(tube: &[S], instant: &[S]) -> bool {
    offer(tube.iter().zip(instant).any(|(a, b)| a.width().approximate_log2() > b.width().approximate_log2() + 0.03))
}

fn gains_under<S: IntervalScalar>(bits: f64, before: &S, after: &S) -> bool {
    let (before, after) = (before.width().approximate_log2(), after.width().approximate_log2());
    offer(after == f64::NEG_INFINITY || after > before - bits)
}

/// Whether a Newton step on boxes gained so little that the set itself is worth its cost.
pub(in crate::poincare) fn boxes_are_spent<S: IntervalScalar>(before: &S, after: &S) -> bool {
    gains_under(2.0, before, after)
}

/// Whether another X₀ would be no better: t₀ is near the middle of the return time, or that has stopped shrinking.
pub(in crate::poincare) fn has_arrived<S: IntervalScalar>(delay: &S, before: &S, after: &S) -> bool {
    delay.midpoint().approximate_log2() < delay.width().approximate_log2() - 3.0 || gains_under(0.2, before, after)
}

/// The share of the `remaining` time to the section that a curved set covers in a step of this length.
pub(in crate::poincare) fn share_of_approach(step: f64, remaining: f64) -> f64 {
    let reach = step / remaining;
    offer(if reach >= 1.0 { 1.0 } else { (0.9 * reach).min(0.6) })
}
