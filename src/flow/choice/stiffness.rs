//! Lowers the order where a fast decay limits the step, and not the solution itself.
//!
//! The last terms of a thin set are then its own width, magnified by powers of the rate of decay. Steps grow only in
//! proportion to the order while their cost grows as its square, so the best order is the least that the solution needs.

use super::plan::Control;
use crate::field::Tape;
use crate::field::expander::{Expander, Over};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::{log2, log2_width};

/// A term belongs to the solution if it is this many bits larger than its width.
const SIGNAL_BITS: f64 = 3.0;
/// The rest of a step costs as much as recurrences whose operations, times their order squared, come to this.
const OVERHEAD: f64 = 8000.0;
/// In a large system the frames cost as much as recurrences of about this order.
const LEAST_ORDER: usize = 12;
/// The order has so many terms to spare, and rises by as many once the solution limits the step again.
const SPARE_TERMS: usize = 1;

/// The order below which the overhead of a step outweighs its terms.
///
/// Above 53 bits the order is never lowered, since the widths of terms in doubles hide the solution's own.
pub(super) fn least_order<S: IntervalScalar>(tape: &Tape) -> usize {
    if S::PRECISION > 53 {
        return usize::MAX;
    }
    let operations = tape.size() * tape.dimension().div_ceil(4);
    ((OVERHEAD / operations.max(1) as f64).sqrt() as usize).max(LEAST_ORDER)
}

/// The highest order that is worth its cost after a step of θ units, whose first `sloped` terms needed a slope.
fn useful_order<B: IntervalScalar>(
    control: &Control,
    expander: &dyn Expander<B>,
    (theta, sloped): (f64, usize),
) -> Option<usize> {
    let (order, tolerances) = (control.plan.order, &control.plan.tolerances);
    let least = control.least_order;
    if !control.plan.majorizes || (control.useful_order.is_none() && (sloped < order || order <= least)) {
        return None;
    }
    let term = |variable: usize, k: usize| expander.coefficient(Over::Range, variable, k);
    let size = |variable: usize, k: usize| term(variable, k).approximate_log2() + k as f64 * log2(theta);
    let overrun = |variable: usize| size(variable, order) - tolerances[variable];
    let limiting = (0..tolerances.len()).max_by(|&a, &b| overrun(a).total_cmp(&overrun(b)))?;
    let is_signal = |&k: &usize| term(limiting, k).approximate_log2() > log2_width(&term(limiting, k)) + SIGNAL_BITS;
    let Some(last) = (1..=order).rfind(is_signal) else { return Some(least) };
    // The solution's terms are taken to go on falling as they have so far.
    let first = size(limiting, 0).max(size(limiting, 1));
    let needed = last as f64 * (first - tolerances[limiting]) / (first - size(limiting, last));
    if last == order || !(0.0..order as f64).contains(&needed) {
        return control.useful_order.filter(|&useful| useful <= order).map(|_| order + SPARE_TERMS);
    }
    Some((needed as usize + SPARE_TERMS).max(least))
}

/// Learns from the terms of a step of θ units that needs no derivative.
#[inline]
pub(crate) fn observe<B: IntervalScalar>(control: &mut Control, expander: &dyn Expander<B>, step: (f64, usize)) {
    control.useful_order = useful_order(control, expander, step);
}
