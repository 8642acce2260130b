//! Finds the length of a step: one that is validated, and whose remainders meet their tolerances.

use super::control::{Control, Plan, corrector_gain};
use super::engine::{Engine, Start, failed};
use crate::Result;
use crate::field::expander::Over;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::{exp2, log2, power_of_two};
use crate::linalg;

/// Keeps eight bits, so that sums of steps stay exact.
fn shorten(length: f64) -> f64 {
    f64::from_bits(length.to_bits() & !((1 << 44) - 1))
}

impl<B: IntervalScalar, H: IntervalScalar> Engine<B, H> {
    /// Expands in a time unit that keeps the last coefficients in range, and predicts log₂ of the step from them.
    pub(super) fn expand_in_range<S: IntervalScalar>(&mut self, start: &Start<S>, control: &Control) -> Result<f64> {
        let (plan, order) = (&control.plan, self.order);
        let slack = plan.corrector_slack.unwrap_or(0.0);
        let mut may_grow = true;
        loop {
            self.series.expand(&start.time, [&start.center, &start.range], start.direction * self.unit, order)?;
            let (mut top, mut predicted) = (-1e9_f64, 1e9_f64);
            for (i, tolerance) in plan.tolerances.iter().enumerate() {
                for k in order.max(2) - 1..=order {
                    let size = self.series.expander.coefficient(Over::Range, i, k).approximate_log2();
                    top = top.max(size);
                    // The remainder has order + 1 factors of the step. At a low order, k would be far too few.
                    let scale = if order < 8 { plan.size.max(0.0) } else { tolerance + slack };
                    let reach = (scale - size) / k as f64 + (tolerance + slack - scale) / (order + 1) as f64;
                    predicted = predicted.min(reach);
                }
            }
            let (exponent, relative) = (log2(self.unit), top - plan.size.max(0.0));
            let headroom = log2(control.ceiling(f64::INFINITY)) - exponent;
            let change = if relative > 300.0 || top > 1000.0 {
                may_grow = false;
                -(relative.clamp(300.0, 1000.0) / order as f64).ceil()
            } else if may_grow && top < -600.0 {
                ((-300.0 - top) / order as f64).min(headroom).floor().max(0.0)
            } else {
                0.0
            };
            if change == 0.0 {
                return Ok(predicted + exponent);
            }
            if exponent + change < -900.0 {
                return Err(failed("the solution or its derivatives overflow"));
            }
            self.unit = power_of_two((exponent + change) as i32);
        }
    }

    /// log₂ of the factor by which the step could change for its remainders to meet their tolerances.
    fn margin(&self, plan: &Plan, theta: f64) -> f64 {
        let worst = |bounds: &[B], allowance: f64| {
            bounds
                .iter()
                .zip(&plan.tolerances)
                .map(|(bound, tolerance)| tolerance + allowance - bound.approximate_log2())
                .fold(1e9, f64::min)
        };
        let mut room = worst(&self.remainder.bounds, plan.corrector_slack.unwrap_or(0.0));
        if plan.corrector_slack.is_some() {
            // Where the corrector is no better than its predictor, the predictor's step stands.
            room = room
                .min(worst(&self.remainder.everywhere, corrector_gain(self.order)))
                .max(worst(&self.remainder.bounds, 0.0));
        }
        if let Some(tolerance) = plan.jacobian_tolerance {
            room = room.min(
                tolerance.max(-f64::from(B::PRECISION) * 2.0) - linalg::log2_norm(&self.remainder.jacobian_bounds),
            );
        }
        room / (self.order + 1) as f64 - log2(theta)
    }

    /// Finds a step that is validated and meets the tolerances.
    pub(super) fn validate<S: IntervalScalar>(
        &mut self,
        start: &Start<S>,
        control: &mut Control,
        predicted: f64,
    ) -> Result<f64> {
        // Raised so that it still reaches its goal once it is shortened.
        let [shortest, limit] = [start.lengths[0], start.lengths[1] * 1.01];
        let time: B = start.time.convert();
        let mut length = shorten(control.first_try(predicted, limit).min(self.unit * 1e100));
        let (mut cause, mut retreat) = (None, -1.0_f64);
        while length >= shortest.min(start.lengths[1]) && length / self.unit > 1e-290 {
            let (plan, theta) = (&control.plan, length / self.unit);
            let pads = plan.tolerances.iter().map(|tolerance| tolerance + plan.corrector_slack.unwrap_or(0.0) + 4.0);
            let proved =
                self.remainder.enclose(&mut *self.series.expander, (&time, self.series.unit, theta), self.order, pads);
            if plan.corrector_slack.is_some() {
                self.remainder.enclose_coefficient(&*self.series.expander, self.order);
            }
            if proved.is_ok() && plan.jacobian_tolerance.is_some() {
                self.remainder.enclose_jacobian(&mut *self.series.expander, self.order);
            }
            let margin = if proved.is_ok() { self.margin(plan, theta) } else { f64::NEG_INFINITY };
            if matches!(proved, Ok(true)) && margin > -0.5 {
                // The remainder holds for any shorter step, so a small excess is removed at no cost.
                let ideal = log2(length) + if margin > 0.0 { 0.6 * margin } else { 0.8 * margin };
                if margin < 0.0 {
                    length = shorten(length * exp2(margin));
                }
                control.accept(length, predicted, ideal);
                return Ok(length);
            }
            cause = proved.err();
            length = shorten(length * exp2((0.7 * margin).clamp(retreat, -0.4)));
            retreat = (2.0 * retreat).max(-16.0);
        }
        Err(cause.unwrap_or_else(|| {
            failed("no step could be validated: the solution blows up, or the set has grown too wide")
        }))
    }
}
