//! One validated Taylor step, in up to three precisions.
//!
//! `S` is the set's. `B` bounds the remainder and the slopes, which need few bits. `H` carries the first terms at the
//! centre, which need many.

use super::control::{Control, Plan};
use super::hermite::Corrector;
use super::remainder::{Remainder, power_bound, scale_bound};
use super::series::{Expanded, Increment};
use crate::field::Evaluator;
use crate::field::expander::{Over, Partials};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::log2;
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
    /// Slopes stop at this order. The later terms differ from the centre's by at most `spreads`·θ^(this + 1).
    slope_order: usize,
    spreads: Vec<B>,
    /// |σ|, which lasts from step to step.
    pub(super) unit: f64,
}

pub(super) fn failed(message: &str) -> Error {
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
            slope_order: 0,
            spreads: vec![B::zero(); n],
            matrix: vec![B::zero(); n * (n + field.parameters().len())],
            unit: 1.0,
        })
    }

    /// How many terms at the centre would round by more than the tolerance in `B`.
    fn terms_needing_bits(&self, plan: &Plan) -> usize {
        if plan.tolerances.iter().all(|&tolerance| tolerance > plan.size.max(0.0) + 12.0 - f64::from(B::PRECISION)) {
            return 0;
        }
        self.last_rough_term(plan, Over::Center)
    }

    /// The highest order whose term is wider than the tolerance, or zero. Any earlier ones may vanish.
    fn last_rough_term(&self, plan: &Plan, over: Over) -> usize {
        self.series.expander.last_rough_term(over, self.order, log2(self.theta), &plan.tolerances)
    }

    /// Terms that hardly vary over the range need no slope: the range holds the centre, so their widths bound how
    /// far they are from the centre's.
    fn expand_slopes(&mut self, plan: &Plan) {
        let corrected = if plan.corrector_slack.is_some() { self.order.div_ceil(2) } else { 1 };
        self.slope_order = self.last_rough_term(plan, Over::Range).max(corrected);
        self.series.expander.expand_partials(Partials::Slope, self.slope_order);
        self.series.expander.sum_widths(&B::from_f64(self.theta), self.slope_order + 1..=self.order, &mut self.spreads);
    }

    /// V = P_V + R with |R| ≤ K·max|V|, so max|V| ≤ max|P_V|/(1 − K). The rows of parameters have entries up to 1.
    fn bound_jacobian(&mut self) -> Result<()> {
        let theta = B::from_f64(self.theta);
        self.series.expander.expand_partials(Partials::Derivative, self.order);
        self.series.expander.sum_partials(
            Partials::Derivative,
            &theta.hull(&B::zero()),
            self.order,
            None,
            &mut self.matrix,
        );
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
    let (first, last) = matrix.split_at(variables.len());
    for (targets, entries) in [(variables, first), (parameters, last)] {
        targets.iter_mut().zip(entries).for_each(|(target, entry)| *target = entry.convert());
    }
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
        self.expand_slopes(&control.plan);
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
        let slope_power: S = power_bound(&theta, self.slope_order + 1);
        self.series.increments(&theta, self.order, None, |i, center, range| {
            let truncation = scale_bound(&self.remainder.bounds[i], &power);
            let (point, rest) = match center {
                Increment::Coarse(center) => split_sum::<S, S>(&start.center[i], center.convert()),
                Increment::Fine(center) => split_sum(&start.center[i], center),
            };
            step.enclosure[i] = range.convert::<S>() + &truncation + &start.range[i];
            let mut unsloped = truncation.clone();
            if self.slope_order < self.order {
                unsloped += scale_bound(&self.spreads[i], &slope_power);
            }
            (step.point[i], step.parameters.offset[i], step.truncation[i]) = (point, rest + unsloped, truncation);
        });
        if let Some(jacobian) = &mut step.jacobian {
            self.series.expander.sum_partials(Partials::Derivative, &coarse, self.order, None, &mut self.matrix);
            let scale = power.convert::<B>() * &self.jacobian_size;
            for (entry, bound) in self.matrix.iter_mut().zip(self.remainder.jacobian_bounds.iter().cycle()) {
                entry.add_product(bound, &scale);
            }
            distribute(&self.matrix, jacobian.as_mut_slice(), step.parameters.jacobian.as_mut_slice());
        }
        self.series.expander.sum_partials(Partials::Slope, &coarse, self.slope_order, None, &mut self.matrix);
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
            self.series.expander.sum(&theta, 0, self.order, None, &mut self.series.sums);
        }
        for (i, (side, bound)) in tube.iter_mut().zip(&self.remainder.bounds).enumerate() {
            let truncation = scale_bound(bound, &power);
            *side = match elapsed {
                Some(_) => (truncation + &self.series.sums[i][1]).convert::<S>() + &start.range[i],
                None => (truncation + &self.remainder.swept[i].hull).convert(),
            };
        }
    }

    fn column_width(&self, column: usize) -> f64 {
        let n = self.remainder.bounds.len();
        linalg::log2_width(&self.matrix[column * n..][..n])
    }
}
