//! Which terms of a step are worth more work.

use super::plan::{Control, StepPlan};
use crate::choice::offer;
use crate::field::expander::{Expander, Over, Partials};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::log2;
use crate::linalg::log2_width;

/// The sums of a step lose fewer bits than this to rounding.
const ROUNDING_BITS: f64 = 12.0;

/// How many terms need a slope: those that vary over the set by more than the tolerance.
pub(crate) fn sloped<B: IntervalScalar>(control: &Control, expander: &dyn Expander<B>, theta: f64) -> usize {
    let StepPlan { order, tolerances, .. } = &control.plan;
    offer(expander.last_rough_term(Over::Range, *order, log2(theta), tolerances))
}

/// How many terms at the centre need more bits: those that would round by more than the tolerance in `B`.
pub(crate) fn precise<B: IntervalScalar>(control: &Control, expander: &dyn Expander<B>, theta: f64) -> usize {
    let StepPlan { order, size, tolerances, .. } = &control.plan;
    let rounding = size.max(0.0) + ROUNDING_BITS - f64::from(B::PRECISION);
    let coarse = tolerances.iter().all(|&tolerance| tolerance > rounding);
    offer(if coarse { 0 } else { expander.last_rough_term(Over::Center, *order, log2(theta), tolerances) })
}

/// How many terms of the derivative need more bits. It has `variables` rows and `inputs` columns.
pub(crate) fn precise_in_jacobian<B: IntervalScalar>(
    control: &Control,
    expander: &dyn Expander<B>,
    (variables, inputs): (usize, usize),
    theta: f64,
) -> usize {
    let StepPlan { order, jacobian_tolerance: Some(tolerance), thin: true, .. } = control.plan else { return offer(0) };
    let is_rough = |&k: &usize| {
        let term = |place: usize| expander.partial(Partials::Derivative, place % variables, place / variables, k);
        let allowed = tolerance - ROUNDING_BITS - k as f64 * log2(theta);
        (0..variables * inputs).any(|place| log2_width(&[term(place)]) > allowed)
    };
    offer((1..=order).rfind(is_rough).unwrap_or(1))
}

/// Whether the corrector's offset and slope lose less than the predictor's, on a set within `range`.
pub(crate) fn prefers_corrector<S: IntervalScalar, B: IntervalScalar>(
    range: &[S],
    (predicted_offset, predicted_slope): (&[S], &[S]),
    (offset, slope): (&[S], &[B]),
) -> bool {
    let width = log2_width(range);
    let loss = |offset: &[S], slope_width: f64| log2_width(offset).max(slope_width + width);
    offer(loss(offset, log2_width(slope)) <= loss(predicted_offset, log2_width(predicted_slope)))
}
