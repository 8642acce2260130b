//! Shortens a step that would lose much to wrapping.
//!
//! A set loses about the width of the slope, as a share of its own width, at each step. The term of order one in time
//! is lost however the time is cut. The later terms multiply it by about eᴸʰ, even where the flow contracts, because
//! widths never cancel. That part is avoidable, and it feeds on itself, since a wider set has a wider slope.

use super::length::shorten;
use super::plan::Control;
use crate::choice::offer;
use crate::field::expander::{Expander, Partials};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::{exp2, log2, log2_width};
use crate::set::Needs;

/// A run that loses less than this share of the set's width in all is not worth shorter steps.
const BUDGET: f64 = 0.125;
/// What is left of that is shared among the steps to the goal. They count as at least so many, also with no goal.
const FEWEST_STEPS: f64 = 8.0;
/// Once it is spent, a step may still lose this much: two hundred such add up to a tenth.
const LEAST_ALLOWANCE: f64 = 1.0 / 2048.0;
/// A derivative gains less from short steps, since each adds an error that its ledger has no room for.
const LEAST_ALLOWANCE_FOR_DERIVATIVES: f64 = 1.0 / 256.0;
/// A step may always lose this share of the unavoidable part on top of it.
const SHARE_OF_UNAVOIDABLE: f64 = 0.25;
/// The loss is measured once the last slope's width, times this, exceeds the allowance. The guess at the first counts more.
const CAUTION: f64 = 4.0;
const FIRST_CAUTION: f64 = 64.0;
/// Where the first term vanishes, the loss is still taken to grow by at most this many bits over the step.
const LARGEST_GAIN: f64 = 8.0;
/// The step shrinks by this factor at a time, at most so many times.
const SHRINKING: f64 = 0.9;
const MOST_SHRINKINGS: usize = 32;
/// Below this order the overhead of a step outweighs its terms.
const LEAST_ORDER: usize = 5;

/// What a run has lost to wrapping so far.
#[derive(Clone, Copy)]
pub(super) struct Account {
    spent: f64,
    /// The next step is unlikely to lose more.
    feared: Option<f64>,
    /// A step that wrapping shortens meets its tolerance with this many fewer terms.
    spare_terms: usize,
}

/// The least allowance for a set with these needs, unless its steps are not shortened at all.
pub(super) fn least_allowance(needs: Needs) -> Option<f64> {
    let least = if needs.sharp_jacobian { LEAST_ALLOWANCE_FOR_DERIVATIVES } else { LEAST_ALLOWANCE };
    // A set that runs the series does not use the slope.
    needs.series_tolerance.is_none().then_some(least)
}

impl Account {
    pub(super) const FRESH: Self = Self { spent: 0.0, feared: None, spare_terms: 0 };

    /// Notes a guess at the first slope's width.
    pub(super) fn expect(&mut self, slope_width: f64) {
        self.feared.get_or_insert_with(|| FIRST_CAUTION * exp2(slope_width));
    }

    /// Notes the width of a slope that was used.
    pub(super) fn spend(&mut self, slope_width: f64) {
        let loss = exp2(slope_width);
        (self.spent, self.feared) = (self.spent + loss, Some(CAUTION * loss));
    }

    /// What a step may lose with so many still to go, unless it is far from losing that.
    #[inline]
    pub(super) fn allowance(&self, least: f64, steps: f64) -> Option<f64> {
        let steps = if steps.is_finite() { steps.max(FEWEST_STEPS) } else { FEWEST_STEPS };
        let allowance = ((BUDGET - self.spent) / steps).max(least);
        // A shortened step has a narrow slope, which says nothing of the next one at its full length.
        (self.spare_terms > 0 || self.feared.is_some_and(|feared| feared > allowance)).then_some(allowance)
    }

    pub(super) fn order(&self, planned: usize) -> usize {
        planned.saturating_sub(self.spare_terms).max(planned.min(LEAST_ORDER))
    }

    /// Learns that wrapping allowed only `share` of a step of this order, chosen for so many bits.
    pub(super) fn learn(&mut self, share: f64, order: usize, bits: f64) {
        // Each term gained bits/order on the one before, and now gains −log₂ `share` more. Half of that is believed.
        let needed = bits / (bits / order as f64 - log2(share));
        let spare = ((0.5 * (order as f64 - needed)) as usize).min(order.saturating_sub(LEAST_ORDER));
        self.spare_terms = if share < 1.0 { self.spare_terms + spare } else { self.spare_terms.saturating_sub(1) };
    }
}

/// The share of a step at which its avoidable loss is allowed. In all it loses `total`, and `first` to the first term.
pub(super) fn share_within(allowance: f64, total: f64, first: f64) -> f64 {
    let gain = log2(total / first).clamp(0.0, LARGEST_GAIN);
    let (first, mut share) = (total / exp2(gain), 1.0);
    for _ in 0..MOST_SHRINKINGS {
        if first * share * (exp2(gain * share) - 1.0) <= allowance.max(SHARE_OF_UNAVOIDABLE * first * share) {
            break;
        }
        share *= SHRINKING;
    }
    share
}

/// Slopes that are expanded up to `order`, and room for a matrix of them.
pub(crate) struct Slopes<'a, B> {
    pub(crate) expander: &'a mut dyn Expander<B>,
    pub(crate) kind: Partials,
    pub(crate) order: usize,
    pub(crate) room: &'a mut [B],
}

/// How much of a step of θ units a set within `range` can afford, on its way to a goal so many units ahead.
#[inline]
pub(crate) fn affordable<S: IntervalScalar, B: IntervalScalar>(
    control: &mut Control,
    Slopes { expander, kind, order, room }: Slopes<'_, B>,
    range: &[S],
    [theta, goal]: [f64; 2],
) -> f64 {
    let plan = &control.plan;
    let Some(allowance) = plan.least_allowance.and_then(|least| control.account.allowance(least, goal / theta)) else {
        return offer(theta);
    };
    expander.sum_partials(kind, &B::from_f64(theta), order, None, room);
    let width = |entry: &B| entry.to_interval().sup() - entry.to_interval().inf();
    let (mut total, mut first) = (0.0, 0.0);
    for (j, column) in room.chunks_exact(plan.widths.len()).enumerate() {
        let weight = exp2(log2_width(&range[j]) - plan.width);
        total += weight * column.iter().map(width).sum::<f64>();
        first += weight * theta * (0..column.len()).map(|i| width(&expander.partial(kind, i, j, 1))).sum::<f64>();
    }
    let share = if total > allowance { share_within(allowance, total, first) } else { 1.0 };
    control.account.learn(share, plan.order, plan.bits);
    offer(if share < 1.0 { shorten(theta * share) } else { theta })
}
