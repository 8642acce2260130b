//! The search for a time unit, and for a length whose remainders meet their tolerances.

use super::plan::{Control, StepPlan};
use super::tolerance::corrector_gain;
use crate::choice::offer;
use crate::field::expander::{Expander, Over};
use crate::flow::truncation::Truncation;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::{exp2, log2};

/// A step is at most this many times as long as the one before, or as 1.
const GROWTH: f64 = 4.0;
/// A short step is followed by one at most this many times as long. A singularity that the coefficients do not show
/// would otherwise cost a long retreat at every step.
const LEAP: f64 = 1024.0;
const LONGEST_STEP: f64 = 1e30;
/// In time units, so that its powers do not overflow at once.
const LONGEST_IN_UNITS: f64 = 1e100;
/// A step aims this much past its goal, so that it still gets there once it is cut to eight bits.
const OVERSHOOT: f64 = 1.01;
/// Below this order the last coefficients are read for a radius of convergence, and not for the error itself.
const LOW_ORDER: usize = 8;

/// The unit shrinks once the last coefficients are this far above the state, or near overflow.
const CRAMPED: f64 = 300.0;
const NEAR_OVERFLOW: f64 = 1000.0;
/// It grows once they are all below the first of these, until they reach the second.
const NEAR_UNDERFLOW: f64 = -600.0;
const COMFORTABLE: f64 = -300.0;

/// A pad lies this many bits above the tolerance, so that a step within its tolerance is also proved.
const PAD_ABOVE_TOLERANCE: f64 = 4.0;
/// A pad this many bits below the width of the first stretch is free: it hardly widens any box.
const PAD_BELOW_WIDTH: f64 = 7.0;
pub(super) const SMALLEST_PAD: f64 = -900.0;

/// A proved step is cut to fit, at no cost, if it is too long by less than this. A new trial has tighter bounds.
const LARGEST_CUT: f64 = 0.5;
/// Bounds grow faster than the power of the step says, so only a share of the margin is believed: after a step that
/// had room, after one that was cut, and after one that is tried again.
const TRUST_ROOM: f64 = 0.6;
const TRUST_CUT: f64 = 0.8;
const TRUST_RETREAT: f64 = 0.7;
/// A new trial is shorter by at least this. The most starts at one bit, and doubles up to `LONGEST_RETREAT`.
const LEAST_RETREAT: f64 = 0.4;
const LONGEST_RETREAT: f64 = 16.0;
/// A step that was cut short from outside overrates the ideal one, which counts as at most this much longer.
const LARGEST_REGRET: f64 = 0.3;
/// The weight of the newest step in the correction, and the range of what one step can teach.
const LEARNING_RATE: f64 = 0.7;
const CORRECTIONS: [f64; 2] = [-4.0, 1.0];

/// Keeps eight bits, so that sums of steps stay exact.
pub(crate) fn shorten(length: f64) -> f64 {
    f64::from_bits(length.to_bits() & !((1 << 44) - 1))
}

/// What earlier steps taught about lengths.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// Of the last step, or zero.
    length: f64,
    /// The best step over the one predicted from the last coefficients.
    correction: f64,
}

impl Pace {
    /// Bounds over a whole step are larger than coefficients at its start, so the first guess is a little short.
    pub(super) const FRESH: Self = Self { length: 0.0, correction: -0.3 };

    fn ceiling(self) -> f64 {
        (GROWTH * self.length.max(1.0)).min(LONGEST_STEP)
    }

    pub(super) fn first_try(self, predicted: f64) -> f64 {
        let leap = if self.length > 0.0 { LEAP * self.length } else { f64::INFINITY };
        exp2(predicted + self.correction).min(self.ceiling()).min(leap)
    }

    /// Learns from a step, and from the best one that its remainder suggests.
    pub(super) fn learn(&mut self, length: f64, predicted: f64, ideal: f64) {
        self.length = length;
        let correction = (ideal.min(log2(length) + LARGEST_REGRET) - predicted).clamp(CORRECTIONS[0], CORRECTIONS[1]);
        // A step of less than half the ideal shows only that the ideal is no shorter.
        if ideal < log2(length) + 1.0 || correction > self.correction {
            self.correction = (1.0 - LEARNING_RATE) * self.correction + LEARNING_RATE * correction;
        }
    }
}

/// What to do after a trial.
pub(crate) enum Next {
    /// Take this much of it.
    Take(f64),
    Try(f64),
}

/// The search for one step.
pub(crate) struct LengthSearch<'a> {
    plan: &'a StepPlan,
    pace: &'a mut Pace,
    /// The unit does not grow again once it has shrunk.
    may_grow: bool,
    /// The length that the last coefficients suggest.
    predicted: f64,
    longest_retreat: f64,
}

impl<'a> LengthSearch<'a> {
    pub(crate) fn new(Control { plan, pace, .. }: &'a mut Control) -> Self {
        Self { plan, pace, may_grow: true, predicted: 0.0, longest_retreat: 1.0 }
    }

    /// Reads an expansion in the unit 2^`exponent`, and returns the exponent that keeps its last coefficients in range.
    pub(crate) fn unit<B: IntervalScalar>(&mut self, expander: &dyn Expander<B>, exponent: i32) -> i32 {
        let StepPlan { order, size, ref tolerances, corrector_slack, .. } = *self.plan;
        let (mut top, mut predicted) = (f64::NEG_INFINITY, f64::INFINITY);
        for (i, tolerance) in tolerances.iter().enumerate() {
            let allowed = tolerance + corrector_slack.unwrap_or(0.0);
            for k in order.max(2) - 1..=order {
                let term = expander.coefficient(Over::Range, i, k).approximate_log2();
                // The remainder has order + 1 factors of the step. At a low order, k would be far too few.
                let scale = if order < LOW_ORDER { size.max(0.0) } else { allowed };
                top = top.max(term);
                predicted = predicted.min((scale - term) / k as f64 + (allowed - scale) / (order + 1) as f64);
            }
        }
        self.predicted = predicted + f64::from(exponent);
        let relative = top - size.max(0.0);
        let change = if relative > CRAMPED || top > NEAR_OVERFLOW {
            self.may_grow = false;
            -(relative.clamp(CRAMPED, NEAR_OVERFLOW) / order as f64).ceil()
        } else if self.may_grow && top < NEAR_UNDERFLOW {
            let headroom = log2(self.pace.ceiling()) - f64::from(exponent);
            ((COMFORTABLE - top) / order as f64).min(headroom).floor().max(0.0)
        } else {
            0.0
        };
        offer(exponent + change as i32)
    }

    /// Whether the remainder had better be bounded from the coefficients at the start.
    pub(crate) fn prefers_majorant(&self) -> bool {
        offer(self.plan.majorizes)
    }

    /// The first length to try, where none beyond `goal` is of use.
    pub(crate) fn first_length(&self, goal: f64, unit: f64) -> f64 {
        offer(shorten(self.pace.first_try(self.predicted).min(goal * OVERSHOOT).min(unit * LONGEST_IN_UNITS)))
    }

    /// How far a variable may stray from its Taylor polynomial, whose first stretch has the given width.
    #[inline]
    pub(crate) fn pad(&self, variable: usize, first_width: f64) -> f64 {
        let least = self.plan.tolerances[variable] + self.plan.corrector_slack.unwrap_or(0.0) + PAD_ABOVE_TOLERANCE;
        offer(exp2(least.max(first_width - PAD_BELOW_WIDTH).max(SMALLEST_PAD)))
    }

    /// The factor by which a step of θ units could change for its remainders to meet their tolerances.
    pub(crate) fn margin<B: IntervalScalar>(&self, truncation: &Truncation<B>, theta: f64) -> f64 {
        let plan = self.plan;
        let worst = |bounds: &[B], allowance: f64| {
            let room = |(bound, tolerance): (&B, &f64)| tolerance + allowance - bound.approximate_log2();
            bounds.iter().zip(&plan.tolerances).map(room).fold(f64::INFINITY, f64::min)
        };
        let mut room = worst(&truncation.bounds, plan.corrector_slack.unwrap_or(0.0));
        if plan.corrector_slack.is_some() {
            // Where the corrector is no better than its predictor, the predictor's step stands.
            room =
                room.min(worst(&truncation.everywhere, corrector_gain(plan.order))).max(worst(&truncation.bounds, 0.0));
        }
        if let Some(tolerance) = plan.jacobian_tolerance {
            let reachable = if plan.thin { tolerance } else { tolerance.max(-f64::from(B::PRECISION) * 2.0) };
            room = room.min(reachable - truncation.jacobian_gain.approximate_log2());
        }
        offer(room / (plan.order + 1) as f64 - log2(theta))
    }

    /// What follows a trial of this length.
    pub(crate) fn next(&mut self, length: f64, proved: bool, margin: f64) -> Next {
        if offer(proved && margin > -LARGEST_CUT) {
            let ideal = log2(length) + margin * if margin > 0.0 { TRUST_ROOM } else { TRUST_CUT };
            let length = if margin < 0.0 { shorten(length * exp2(margin)) } else { length };
            self.pace.learn(length, self.predicted, ideal);
            return Next::Take(offer(length));
        }
        let retreat = (TRUST_RETREAT * margin).clamp(-self.longest_retreat, -LEAST_RETREAT);
        self.longest_retreat = (2.0 * self.longest_retreat).min(LONGEST_RETREAT);
        Next::Try(offer(shorten(length * exp2(retreat))))
    }
}
