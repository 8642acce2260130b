//! Which terms of a step are worth more work.

use super::plan::{Control, StepPlan};
use crate::choice::offer;
use crate::field::Series;
use crate::field::expander::{Expander, Over, Partials};
use crate::interval::logarithm::log2;
use crate::interval::{DoubleWord, IntervalScalar, WordBall};
use crate::linalg::log2_width;

/// The sums of a step lose fewer bits than this to rounding.
const ROUNDING_BITS: f64 = 12.0;
/// log₂ of the relative width below which a set loses far less to its slope than to the remainder of a step.
const THIN_FOR_SLOPES: f64 = -36.0;

/// How many terms need a slope: those that vary over the set by more than the tolerance.
pub(crate) fn sloped<B: IntervalScalar>(control: &Control, expander: &dyn Expander<B>, theta: f64) -> usize {
    let StepPlan { order, tolerances, .. } = &control.plan;
    offer(expander.last_rough_term(Over::Range, *order, log2(theta), tolerances))
}

/// Whether the derivative can stand in for the slope: the set is so thin that twice the width loses nothing.
pub(crate) fn derivative_will_do(control: &Control) -> bool {
    offer(control.plan.width < control.plan.size + THIN_FOR_SLOPES)
}

/// How many terms at the centre need more bits: those that would round by more than the tolerance in `B`.
pub(crate) fn precise<B: IntervalScalar>(control: &Control, expander: &dyn Expander<B>, theta: f64) -> usize {
    let StepPlan { order, size, tolerances, .. } = &control.plan;
    let rounding = size.max(0.0) + ROUNDING_BITS - f64::from(B::PRECISION);
    let coarse = tolerances.iter().all(|&tolerance| tolerance > rounding);
    offer(if coarse { 0 } else { expander.last_rough_term(Over::Center, *order, log2(theta), tolerances) })
}

/// How many of the first `count` need the backend `H`: those that round by more than the tolerance in double words.
pub(crate) fn beyond_words<H: IntervalScalar>(
    control: &Control,
    words: &Series<WordBall>,
    count: usize,
    theta: f64,
) -> usize {
    let is_rough = |&k: &usize| {
        let is_above =
            |(i, tolerance): (usize, &f64)| log2(words.at(i, k).radius()) + k as f64 * log2(theta) > tolerance - 1.0;
        control.plan.tolerances.iter().enumerate().any(is_above)
    };
    offer(if H::PRECISION > DoubleWord::PRECISION { (1..=count).rfind(is_rough).unwrap_or(0) } else { 0 })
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
