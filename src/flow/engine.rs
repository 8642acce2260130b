//! One validated Taylor step, in up to three precisions.
//!
//! `S` is the set's. `B` bounds the remainder and the slopes, which need few bits. `H` carries the first terms at the
//! centre, which need many, and above 53 bits also the first terms of the derivative over a thin set.

use super::acceptance::{self, Scheme};
use super::choice::wrapping::{self, Slopes};
use super::choice::{Control, LengthSearch, stiffness, terms};
use super::head::Increment;
use super::hermite::Corrector;
use super::jacobian_head::JacobianHead;
use super::series::{Expanded, distribute};
use super::start::StepStart;
use super::truncation::{Truncation, power_bound, scale_bound};
use crate::field::Evaluator;
use crate::field::expander::Partials;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::power_of_two;
use crate::linalg;
use crate::set::Step;
use crate::{Error, ErrorKind, Result};

/// An expansion of the flow that holds for all durations up to the length that `expand` returned.
pub(super) trait Expansion<S>: Send {
    fn restart(&mut self);
    fn expand(&mut self, start: &StepStart<S>, control: &mut Control) -> Result<f64>;
    /// Fills in the step for durations `elapsed`, which are not negative.
    fn evaluate(&mut self, start: &StepStart<S>, elapsed: &S, step: &mut Step<S>) -> Result<()>;
    /// Encloses the solutions from the range at the given durations, or at all.
    fn tube(&mut self, start: &StepStart<S>, elapsed: Option<&S>, tube: &mut [S]);
    /// log₂ of the width of one column of the slope last evaluated.
    fn column_width(&self, column: usize) -> f64;
}

pub(super) struct Engine<B, H> {
    series: Expanded<B, H>,
    jacobian_head: JacobianHead<H>,
    truncation: Truncation<B>,
    /// Built when first needed.
    corrector: Option<Corrector<B, H>>,
    scheme: Scheme,
    highest_order: usize,
    /// The length of the step in time units.
    theta: f64,
    /// For each column of the flow's derivative, a bound of its entries over their scales during the step.
    jacobian_sizes: Vec<B>,
    matrix: Vec<B>,
    /// Slopes stop at this order. The later terms differ from the centre's by at most `spreads`·θ^(this + 1).
    slope_order: usize,
    spreads: Vec<B>,
    /// The range is convex and holds the centre, so a derivative over it is a slope too.
    slope_kind: Partials,
    /// The time unit is 2^this, which lasts from step to step.
    exponent: i32,
}

impl<B: IntervalScalar, H: IntervalScalar> Engine<B, H> {
    pub(super) fn new<S: IntervalScalar>(field: &Evaluator<S>, highest_order: usize, with_head: bool) -> Result<Self> {
        let (n, inputs) = (field.dimension(), field.dimension() + field.parameters().len());
        Ok(Self {
            series: Expanded::new(field, highest_order, with_head)?,
            jacobian_head: JacobianHead::new(field.tape(), highest_order),
            truncation: Truncation::new((n, inputs), highest_order, !field.tape().is_autonomous()),
            corrector: None,
            scheme: Scheme::default(),
            highest_order,
            theta: 0.0,
            jacobian_sizes: vec![B::one(); inputs],
            slope_order: 0,
            spreads: vec![B::zero(); n],
            slope_kind: Partials::Slope,
            matrix: vec![B::zero(); n * inputs],
            exponent: 0,
        })
    }

    /// Terms that hardly vary over the range need no slope: the range holds the centre, so their widths bound how
    /// far they are from the centre's.
    fn expand_partials(&mut self, control: &Control, with_derivative: bool) {
        // The corrector sums the slopes of the first half of the terms.
        let least = if self.scheme.corrected { self.scheme.order.div_ceil(2) } else { 1 };
        self.slope_order = terms::sloped(control, &*self.series.expander, self.theta).clamp(least, self.scheme.order);
        if with_derivative {
            self.series.expander.expand_partials(Partials::Derivative, self.scheme.order);
        }
        if with_derivative && !self.scheme.corrected && terms::derivative_will_do(control) {
            self.slope_kind = Partials::Derivative;
        } else {
            self.slope_kind = Partials::Slope;
            self.series.expander.expand_partials(Partials::Slope, self.slope_order);
        }
        self.series.expander.sum_widths(
            &B::from_f64(self.theta),
            self.slope_order + 1..=self.scheme.order,
            &mut self.spreads,
        );
    }

    /// In the scales, a column is V = P + R with |R| ≤ K·max|V|, so max|V| ≤ max|P|/(1 − K). It starts as a unit vector.
    fn bound_jacobian(&mut self) -> Result<()> {
        let theta = B::from_f64(self.theta);
        self.series.expander.sum_partials(
            Partials::Derivative,
            &theta.hull(&B::zero()),
            self.scheme.order,
            None,
            &mut self.matrix,
        );
        let slack = B::one() - power_bound(&theta, self.scheme.order + 1) * &self.truncation.jacobian_gain;
        if !slack.is_positive() {
            return Err(Error::new(ErrorKind::StepFailed, "the derivative of the flow could not be bounded"));
        }
        let (growth, columns) = (B::one() / slack, self.matrix.chunks_exact(self.spreads.len()));
        for ((size, column), &depth) in self.jacobian_sizes.iter_mut().zip(columns).zip(&self.truncation.depths) {
            let at_start = B::from_f64(power_of_two(depth.into()));
            *size = self.truncation.in_scales(column).hull(&at_start) * &growth;
        }
        Ok(())
    }

    fn theta_of<S: IntervalScalar>(&self, elapsed: &S) -> S {
        if self.exponent == 0 { elapsed.clone() } else { elapsed.clone() * S::from_f64(power_of_two(-self.exponent)) }
    }
}

/// Splits `origin + increment` into a point and the rest, keeping the bits that the point cannot hold.
#[inline]
fn split_sum<S: IntervalScalar, H: IntervalScalar>(origin: &S, increment: H) -> (S, S) {
    let point = (increment.convert::<S>() + origin).midpoint();
    let rest = origin.convert::<H>() - point.convert::<H>() + increment;
    (point, rest.convert())
}

impl<S: IntervalScalar, B: IntervalScalar, H: IntervalScalar> Expansion<S> for Engine<B, H> {
    fn restart(&mut self) {
        self.exponent = 0;
    }

    fn expand(&mut self, start: &StepStart<S>, control: &mut Control) -> Result<f64> {
        let order = control.order().clamp(1, self.highest_order);
        self.scheme = Scheme { order, corrected: control.corrects() && order > 1 };
        let search = &mut LengthSearch::new(control);
        acceptance::expand(&mut self.series, (start, order), &mut self.exponent, search)?;
        self.theta = acceptance::prove_length(&mut self.series, (start, self.scheme), &mut self.truncation, search)?;
        self.expand_partials(control, start.jacobian);
        let slopes = Slopes {
            expander: &mut *self.series.expander,
            kind: self.slope_kind,
            order: self.slope_order,
            room: &mut self.matrix,
        };
        let unit = self.series.unit.abs();
        let wanted = wrapping::affordable(control, slopes, &start.range, [self.theta, start.lengths[1] / unit]);
        self.theta = acceptance::part_of(self.theta, wanted, unit);
        if start.jacobian {
            self.bound_jacobian()?;
        } else {
            stiffness::observe(control, &*self.series.expander, (self.theta, self.slope_order));
        }
        if let Some(head) = &mut self.series.head {
            let terms = terms::precise(control, &*self.series.expander, self.theta).min(order);
            let fine = |words: &_| terms::beyond_words::<H>(control, words, terms, self.theta);
            head.expand((&start.time, &start.center), (self.series.unit, terms), fine)?;
            if const { S::PRECISION > 53 } {
                let shape = (self.spreads.len(), if start.jacobian { start.range.len() } else { 0 });
                let terms = terms::precise_in_jacobian(control, &*self.series.expander, shape, self.theta);
                let terms = if start.jacobian { terms.min(order) } else { 0 };
                self.jacobian_head.expand(&start.time, &start.range, self.series.unit, terms)?;
            }
        }
        Ok(self.theta * unit)
    }

    fn evaluate(&mut self, start: &StepStart<S>, elapsed: &S, step: &mut Step<S>) -> Result<()> {
        let theta = self.theta_of(elapsed);
        let (coarse, power): (B, S) = (theta.convert(), power_bound(&theta, self.scheme.order + 1));
        (step.order, step.unit) = (self.scheme.order, self.series.unit);
        let slope_power: S = power_bound(&theta, self.slope_order + 1);
        self.series.increments(&theta, self.scheme.order, None, |i, center, range| {
            let truncation = scale_bound(&self.truncation.bounds[i], &power);
            let (point, rest) = match center {
                Increment::Coarse(center) => split_sum::<S, S>(&start.center[i], center.convert()),
                Increment::Words(center) if S::PRECISION <= 53 => center.split_sum(start.center[i].to_interval()),
                center => split_sum(&start.center[i], center.fine()),
            };
            step.enclosure[i] = range.convert::<S>() + &truncation + &start.range[i];
            let mut unsloped = truncation.clone();
            if self.slope_order < self.scheme.order {
                unsloped += scale_bound(&self.spreads[i], &slope_power);
            }
            (step.point[i], step.parameters.offset[i], step.truncation[i]) = (point, rest + unsloped, truncation);
        });
        if let Some(jacobian) = step.jacobian.as_mut().filter(|_| S::PRECISION > 53 && self.jacobian_head.is_used()) {
            let (n, fine, all) = (jacobian.nrows(), theta.convert(), (&*self.series.expander, self.scheme.order));
            for (place, entry) in jacobian.iter_mut().chain(&mut step.parameters.jacobian).enumerate() {
                let bound = self.truncation.jacobian_bounds[place % n].clone() * &self.jacobian_sizes[place / n];
                let sum = self.jacobian_head.sum(all, (place % n, place / n), (&fine, &coarse));
                *entry = sum.convert::<S>() + scale_bound(&bound.symmetric(), &power);
            }
        } else if let Some(jacobian) = &mut step.jacobian {
            self.series.expander.sum_partials(Partials::Derivative, &coarse, self.scheme.order, None, &mut self.matrix);
            let (bounds, power) = (&self.truncation.jacobian_bounds, power.convert::<B>());
            for (column, size) in self.matrix.chunks_exact_mut(bounds.len()).zip(&self.jacobian_sizes) {
                let scale = power.clone() * size;
                column.iter_mut().zip(bounds).for_each(|(entry, bound)| entry.add_product(bound, &scale));
            }
            distribute(&self.matrix, jacobian.as_mut_slice(), step.parameters.jacobian.as_mut_slice());
        }
        self.series.expander.sum_partials(self.slope_kind, &coarse, self.slope_order, None, &mut self.matrix);
        distribute(&self.matrix, step.slope.as_mut_slice(), step.parameters.slope.as_mut_slice());
        if self.scheme.corrected {
            let corrector = match &mut self.corrector {
                Some(corrector) => corrector,
                empty => empty.insert(Corrector::new(&step.field, self.highest_order, self.series.head.is_some())?),
            };
            corrector.correct((&mut self.series, &self.truncation), start, &theta, step);
        }
        Ok(())
    }

    fn tube(&mut self, start: &StepStart<S>, elapsed: Option<&S>, tube: &mut [S]) {
        let theta: B = elapsed.map_or_else(|| B::from_f64(self.theta), |elapsed| self.theta_of(elapsed).convert());
        let power = power_bound(&theta, self.scheme.order + 1);
        if elapsed.is_some() {
            self.series.expander.sum(&theta, 0, self.scheme.order, None, &mut self.series.sums);
        }
        for (i, (side, bound)) in tube.iter_mut().zip(&self.truncation.bounds).enumerate() {
            let truncation = scale_bound(bound, &power);
            *side = match elapsed {
                Some(_) => (truncation + &self.series.sums[i][1]).convert::<S>() + &start.range[i],
                None => (truncation + &self.truncation.swept[i].hull).convert(),
            };
        }
    }

    fn column_width(&self, column: usize) -> f64 {
        let n = self.truncation.bounds.len();
        linalg::log2_width(&self.matrix[column * n..][..n])
    }
}
