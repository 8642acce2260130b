//! One validated Taylor step, in up to three precisions.
//!
//! `S` is the set's. `B` bounds the remainder and the slopes, which need few bits. `H` carries the first terms at the
//! centre, which need many.

use super::control::{Control, Plan, corrector_gain};
use super::head::Head;
use super::hermite::Corrector;
use super::remainder::{Remainder, power_bound};
use crate::field::Evaluator;
use crate::field::jet::{self, Jet, Over, Partials};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::{exp2, log2, log2_width, power_of_two};
use crate::linalg::{self, symmetric_hull};
use crate::set::Step;
use crate::{Error, ErrorKind, Result};

/// Where a step starts. The slices hold the variables and then the parameters.
pub(super) struct Start<S> {
    pub(super) time: S,
    pub(super) center: Vec<S>,
    /// It contains the centre.
    pub(super) range: Vec<S>,
    /// 1 or −1.
    pub(super) direction: f64,
    /// No step below the first is of use, nor any above the second.
    pub(super) lengths: [f64; 2],
}

/// An expansion of the flow that holds for all durations up to the length that `expand` returned.
pub(super) trait Expansion<S>: Send {
    fn restart(&mut self);
    fn expand(&mut self, start: &Start<S>, control: &mut Control) -> Result<f64>;
    /// Fills in the step for durations `elapsed`, which are not negative.
    fn evaluate(&mut self, start: &Start<S>, plan: &Plan, elapsed: &S, step: &mut Step<S>) -> Result<()>;
    /// Encloses the solutions from the range at the given durations, or at all.
    fn tube(&mut self, start: &Start<S>, elapsed: Option<&S>, tube: &mut [S]);
    /// log₂ of the width of one column of the slope last evaluated.
    fn column_width(&self, column: usize) -> f64;
}

/// The Taylor series about one time and state.
pub(super) struct Expanded<B, H> {
    pub(super) jet: Box<dyn Jet<B>>,
    pub(super) head: Option<Head<H>>,
    center: Vec<B>,
    range: Vec<B>,
    sums: Vec<[B; 2]>,
    pub(super) unit: f64,
}

/// Factors for the terms of a series.
pub(super) type Weights<'a, B, H> = Option<(&'a [B], &'a [H])>;

impl<B: IntervalScalar, H: IntervalScalar> Expanded<B, H> {
    pub(super) fn new<S: IntervalScalar>(field: &Evaluator<S>, highest_order: usize, with_head: bool) -> Result<Self> {
        let constants: Vec<B> = field.constants().iter().map(S::convert).collect();
        Ok(Self {
            jet: jet::new(field.tape(), &constants, highest_order + 1),
            head: with_head.then(|| Head::new(field, highest_order)).transpose()?,
            center: Vec::new(),
            range: Vec::new(),
            sums: vec![[B::zero(), B::zero()]; field.dimension()],
            unit: 1.0,
        })
    }

    pub(super) fn expand<S: IntervalScalar>(
        &mut self,
        time: &S,
        [center, range]: [&[S]; 2],
        unit: f64,
        order: usize,
    ) -> Result<()> {
        if unit != self.unit {
            self.jet.set_unit(unit);
            self.unit = unit;
        }
        for (coarse, fine) in [(&mut self.center, center), (&mut self.range, range)] {
            coarse.clear();
            coarse.extend(fine.iter().map(S::convert));
        }
        self.jet.expand(&time.convert(), &self.center, &self.range, order)
    }

    pub(super) fn head_order(&self) -> usize {
        self.head.as_ref().map_or(0, Head::order)
    }

    /// Calls `visit(variable, at the centre, over the range)` with the sums of all terms but the constant.
    pub(super) fn increments<S: IntervalScalar>(
        &mut self,
        theta: &S,
        order: usize,
        weights: Weights<'_, B, H>,
        mut visit: impl FnMut(usize, H, &B),
    ) {
        let (coarse, fine) = (weights.map(|weights| weights.0), weights.map(|weights| weights.1));
        let above = self.head_order().min(order);
        self.jet.sum(&theta.convert(), above, order, coarse, &mut self.sums);
        let Some(head) = self.head.as_ref().filter(|_| above > 0) else {
            return self.sums.iter().enumerate().for_each(|(i, [center, range])| visit(i, center.convert(), range));
        };
        let (theta_fine, theta_coarse): (H, B) = (theta.convert(), theta.convert());
        for (i, [center, range]) in self.sums.iter().enumerate() {
            let mut sum = range.clone();
            for k in (1..=above).rev() {
                let coefficient = self.jet.coefficient(Over::Range, i, k);
                sum = (sum + coarse.map_or(coefficient.clone(), |weights| coefficient * &weights[k])) * &theta_coarse;
            }
            visit(i, head.increment(i, &theta_fine, above, fine, center.convert()), &sum);
        }
    }
}

pub(super) struct Engine<B, H> {
    pub(super) series: Expanded<B, H>,
    pub(super) remainder: Remainder<B>,
    pub(super) corrector: Option<Corrector<B, H>>,
    pub(super) order: usize,
    pub(super) highest_order: usize,
    /// The length of the step in time units.
    theta: f64,
    /// A bound of the entries of the flow's derivative during the step.
    jacobian_size: B,
    matrix: Vec<B>,
    /// |σ|, which lasts from step to step.
    unit: f64,
}

/// Keeps eight bits, so that sums of steps stay exact.
fn shorten(length: f64) -> f64 {
    f64::from_bits(length.to_bits() & !((1 << 44) - 1))
}

fn failed(message: &str) -> Error {
    Error::new(ErrorKind::StepFailed, message)
}

impl<B: IntervalScalar, H: IntervalScalar> Engine<B, H> {
    pub(super) fn new<S: IntervalScalar>(field: &Evaluator<S>, highest_order: usize, with_head: bool) -> Result<Self> {
        let n = field.dimension();
        Ok(Self {
            series: Expanded::new(field, highest_order, with_head)?,
            remainder: Remainder::new(n, highest_order, !field.tape().is_autonomous()),
            corrector: None,
            order: 0,
            highest_order,
            theta: 0.0,
            jacobian_size: B::one(),
            matrix: vec![B::zero(); n * (n + field.parameters().len())],
            unit: 1.0,
        })
    }

    /// Expands in a time unit that keeps the last coefficients in range, and predicts log₂ of the step from them.
    fn expand_in_range<S: IntervalScalar>(&mut self, start: &Start<S>, control: &Control) -> Result<f64> {
        let (plan, order) = (&control.plan, self.order);
        let slack = plan.corrector_slack.unwrap_or(0.0);
        let mut may_grow = true;
        loop {
            self.series.expand(&start.time, [&start.center, &start.range], start.direction * self.unit, order)?;
            let (mut top, mut predicted) = (-1e9_f64, 1e9_f64);
            for (i, tolerance) in plan.tolerances.iter().enumerate() {
                for k in order.max(2) - 1..=order {
                    let size = self.series.jet.coefficient(Over::Range, i, k).approximate_log2();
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
    fn validate<S: IntervalScalar>(&mut self, start: &Start<S>, control: &mut Control, predicted: f64) -> Result<f64> {
        // Raised so that it still reaches its goal once it is shortened.
        let [shortest, limit] = [start.lengths[0], start.lengths[1] * 1.01];
        let time: B = start.time.convert();
        let mut length = shorten(control.first_try(predicted, limit).min(self.unit * 1e100));
        let (mut cause, mut retreat) = (None, -1.0_f64);
        while length >= shortest.min(start.lengths[1]) && length / self.unit > 1e-290 {
            let (plan, theta) = (&control.plan, length / self.unit);
            let pads = plan.tolerances.iter().map(|tolerance| tolerance + plan.corrector_slack.unwrap_or(0.0) + 4.0);
            let proved =
                self.remainder.enclose(&mut *self.series.jet, (&time, self.series.unit, theta), self.order, pads);
            if proved.is_ok() && plan.jacobian_tolerance.is_some() {
                self.remainder.enclose_jacobian(&mut *self.series.jet, self.order);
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

    /// How many terms at the centre would round by more than the tolerance in `B`.
    fn terms_needing_bits(&self, plan: &Plan) -> usize {
        if plan.tolerances.iter().all(|&tolerance| tolerance > plan.size.max(0.0) + 12.0 - f64::from(B::PRECISION)) {
            return 0;
        }
        let log_theta = log2(self.theta);
        let too_rough = |&k: &usize| {
            let error = |i: usize| log2_width(&self.series.jet.coefficient(Over::Center, i, k)) + k as f64 * log_theta;
            plan.tolerances.iter().enumerate().any(|(i, tolerance)| error(i) > *tolerance)
        };
        // From the top, since any number of early coefficients may vanish.
        (1..=self.order).rev().find(too_rough).unwrap_or(0)
    }

    /// V = P_V + R with |R| ≤ K·max|V|, so max|V| ≤ max|P_V|/(1 − K). The rows of parameters have entries up to 1.
    fn bound_jacobian(&mut self) -> Result<()> {
        let theta = B::from_f64(self.theta);
        self.series.jet.expand_partials(Partials::Derivative, self.order);
        self.series.jet.sum_partials(Partials::Derivative, &theta.hull(&B::zero()), self.order, None, &mut self.matrix);
        let slack = B::one() - symmetric_hull(&self.remainder.jacobian_bounds) * power_bound(&theta, self.order + 1);
        if !slack.is_positive() {
            return Err(failed("the derivative of the flow could not be bounded"));
        }
        self.jacobian_size = symmetric_hull(&self.matrix).hull(&B::one()) / slack;
        Ok(())
    }

    fn theta_of<S: IntervalScalar>(&self, elapsed: &S) -> S {
        if self.unit == 1.0 { elapsed.clone() } else { elapsed.clone() * S::from_f64(1.0 / self.unit) }
    }
}

/// Splits `origin + increment` into a point and the rest, keeping the bits that the point cannot hold.
#[inline]
fn split_sum<S: IntervalScalar, H: IntervalScalar>(origin: &S, increment: H) -> (S, S) {
    let point = (increment.convert::<S>() + origin).midpoint();
    let rest = origin.convert::<H>() - point.convert::<H>() + increment;
    (point, rest.convert())
}

/// Copies a matrix with columns for the variables and then the parameters into one for each.
pub(super) fn distribute<S: IntervalScalar, B: IntervalScalar>(
    matrix: &[B],
    variables: &mut [S],
    parameters: &mut [S],
) {
    variables.iter_mut().chain(parameters).zip(matrix).for_each(|(target, entry)| *target = entry.convert());
}

impl<S: IntervalScalar, B: IntervalScalar, H: IntervalScalar> Expansion<S> for Engine<B, H> {
    fn restart(&mut self) {
        self.unit = 1.0;
    }

    fn expand(&mut self, start: &Start<S>, control: &mut Control) -> Result<f64> {
        self.order = control.plan.order;
        let predicted = self.expand_in_range(start, control)?;
        let length = self.validate(start, control, predicted)?;
        self.theta = length / self.unit;
        self.series.jet.expand_partials(Partials::Slope, self.order);
        if control.plan.jacobian_tolerance.is_some() {
            self.bound_jacobian()?;
        }
        if self.series.head.is_some() {
            let (terms, unit) = (self.terms_needing_bits(&control.plan), self.series.unit);
            self.series.head.iter_mut().try_for_each(|head| head.expand(&start.time, &start.center, unit, terms))?;
        }
        Ok(length)
    }

    fn evaluate(&mut self, start: &Start<S>, plan: &Plan, elapsed: &S, step: &mut Step<S>) -> Result<()> {
        let theta = self.theta_of(elapsed);
        let (coarse, power): (B, S) = (theta.convert(), power_bound(&theta, self.order + 1));
        (step.order, step.unit) = (self.order, self.series.unit);
        let plain = self.series.head_order() == 0;
        self.series.increments(&theta, self.order, None, |i, center, range| {
            let mut truncation = S::zero();
            truncation.add_product(&self.remainder.bounds[i].convert(), &power);
            let origin = &start.center[i];
            let (point, rest) =
                if plain { split_sum::<S, S>(origin, center.convert()) } else { split_sum(origin, center) };
            step.enclosure[i] = range.convert::<S>() + &truncation + &start.range[i];
            (step.point[i], step.parameters.offset[i], step.truncation[i]) = (point, rest + &truncation, truncation);
        });
        if let Some(jacobian) = &mut step.jacobian {
            self.series.jet.sum_partials(Partials::Derivative, &coarse, self.order, None, &mut self.matrix);
            let scale = power.convert::<B>() * &self.jacobian_size;
            for (entry, bound) in self.matrix.iter_mut().zip(self.remainder.jacobian_bounds.iter().cycle()) {
                entry.add_product(bound, &scale);
            }
            distribute(&self.matrix, jacobian.as_mut_slice(), step.parameters.jacobian.as_mut_slice());
        }
        self.series.jet.sum_partials(Partials::Slope, &coarse, self.order, None, &mut self.matrix);
        distribute(&self.matrix, step.slope.as_mut_slice(), step.parameters.slope.as_mut_slice());
        if plan.corrector_slack.is_some() {
            self.correct(start, &theta, step)?;
        }
        Ok(())
    }

    fn tube(&mut self, start: &Start<S>, elapsed: Option<&S>, tube: &mut [S]) {
        let theta: B = elapsed.map_or_else(|| B::from_f64(self.theta), |elapsed| self.theta_of(elapsed).convert());
        let power = power_bound(&theta, self.order + 1);
        if elapsed.is_some() {
            self.series.jet.sum(&theta, 0, self.order, None, &mut self.series.sums);
        }
        for (i, side) in tube.iter_mut().enumerate() {
            let mut bound = if elapsed.is_some() { self.series.sums[i][1].clone() } else { self.remainder.swept(i) };
            bound.add_product(&self.remainder.bounds[i], &power);
            *side = if elapsed.is_some() { bound.convert::<S>() + &start.range[i] } else { bound.convert() };
        }
    }

    fn column_width(&self, column: usize) -> f64 {
        let n = self.remainder.bounds.len();
        linalg::log2_width(&self.matrix[column * n..][..n])
    }
}
