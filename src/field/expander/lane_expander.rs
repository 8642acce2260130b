//! An expander over any four lanes.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::magnitudes::OverStep;
use super::majorant::{Majorant, Span};
use super::recurrences::{Direct, Recurrences, Wanted, evaluate};
use super::scheduled::Scheduled;
use super::stages::{OrderOfCalls, Readiness};
use super::{Expander, Over, Partials, STRETCHES, Stretches, Swept, Usage};
use crate::Result;
use crate::field::lanes::{Fused, LANES, Lanes};
use crate::field::program::Program;
use crate::field::series::Series;
use crate::field::tape::Tape;
use crate::interval::simd::{Instructions, Reading};
use crate::interval::{Interval, IntervalScalar};

pub(super) struct LaneExpander<S: IntervalScalar, L: Lanes<S>> {
    lanes: L,
    program: Program<L::Value>,
    recurrences: Box<dyn Recurrences<L::Value>>,
    /// A lane for each [`Over`].
    values: Series<L::Value>,
    /// A lane for each stretch.
    stretches: Series<L::Value>,
    /// Their tangents. Allocated at first use, like the partials.
    stretch_tangents: Option<Series<L::Value>>,
    /// For each kind and each four inputs, the tangents of the variables. The last two have all nodes, as room to work in.
    partials: [Vec<Series<L::Value>>; 2],
    /// 0 and [−1, 1].
    seeds: [L::Value; 2],
    majorant: Majorant,
    stages: OrderOfCalls,
}

/// Σ wₖcₖθ^(k − first) over the orders.
#[inline(always)]
fn horner<S: IntervalScalar, L: Lanes<S>>(
    lanes: L,
    (series, variable): (&Series<L::Value>, usize),
    (orders, weights): (RangeInclusive<usize>, Option<&[S]>),
    theta: &L::Value,
) -> L::Value {
    let (first, last) = orders.into_inner();
    let coefficients = series.head(variable, last + 1).get(first..).unwrap_or(&[]);
    let Some(weights) = weights else { return lanes.polynomial(coefficients, None, theta) };
    let (mut sum, mut total) = (lanes.new_sum(), lanes.constant(&S::zero()));
    for (coefficient, weight) in coefficients.iter().zip(&weights[first..]).rev() {
        lanes.add_product(&mut sum, &total, theta);
        lanes.add_product(&mut sum, &lanes.constant(weight), coefficient);
        lanes.finish(&mut sum, &mut total);
    }
    total
}

impl<I: Instructions> LaneExpander<Interval, Fused<I>> {
    /// An expander that follows a schedule where that pays.
    pub(super) fn fused(cpu: I, tape: &Arc<Tape>, constants: &[Interval], order: usize, usage: Usage) -> Self {
        let mut expander = Self::new(Fused::new(cpu), tape, constants, order);
        if usage == Usage::Repeated
            && let Some(scheduled) = Scheduled::new(cpu, &expander.program)
        {
            expander.recurrences = Box::new(scheduled);
            expander.prepare();
        }
        expander
    }
}

impl<S: IntervalScalar, L: Lanes<S>> LaneExpander<S, L> {
    pub(super) fn new(lanes: L, tape: &Arc<Tape>, constants: &[S], order: usize) -> Self {
        let program = Program::new(&lanes, tape, constants, order);
        Self {
            lanes,
            recurrences: Box::new(Direct::new(lanes)),
            values: program.new_series(None),
            stretches: program.new_series(None),
            stretch_tangents: None,
            partials: [Vec::new(), Vec::new()],
            seeds: [S::zero(), S::one().symmetric()].map(|seed| lanes.constant(&seed)),
            program,
            majorant: Majorant::default(),
            stages: OrderOfCalls::default(),
        }
    }

    fn prepare(&mut self) {
        self.recurrences.prepare(&self.program, &mut self.values);
        self.recurrences.prepare(&self.program, &mut self.stretches);
    }

    fn variables(&self) -> usize {
        self.program.tape.dimension()
    }

    fn inputs(&self) -> usize {
        self.variables() + self.program.tape.parameter_count()
    }

    #[inline(always)]
    fn gather(&self, stretches: &[S; STRETCHES]) -> L::Value {
        let mut value = self.seeds[0].clone();
        stretches.iter().enumerate().for_each(|(lane, stretch)| self.lanes.set(&mut value, lane, stretch));
        value
    }

    /// Bounds the remainder by a majorant, if there is one. The boxes show the field to be smooth, and bound its nodes.
    fn majorize(&mut self, span: Span, bounds: &mut [S]) -> Result<bool> {
        self.stages.require(Readiness::Values, span.order);
        evaluate(self.lanes, &self.program, &mut self.stretches)?;
        let Self { lanes, program, values, stretches, .. } = self;
        let sizes = OverStep { lanes: *lanes, program, values, places: self.recurrences.places(), stretches };
        Ok(lanes.run(
            #[inline(always)]
            || {
                let Some(remainders) = self.majorant.remainders((&program.tape, &sizes, span)) else { return false };
                bounds
                    .iter_mut()
                    .zip(remainders)
                    .for_each(|(bound, size)| *bound = S::from_interval(Interval::or_entire(-size, size)));
                true
            },
        ))
    }

    fn weigh(&self, series: &Series<L::Value>, order: usize, weights: &[S; STRETCHES], bounds: &mut [S]) {
        self.lanes.run(
            #[inline(always)]
            || {
                let weights = self.gather(weights);
                for (variable, bound) in bounds.iter_mut().enumerate() {
                    *bound = self.lanes.weighted_size(series.at(variable, order), &weights);
                }
            },
        );
    }
}

impl<S: IntervalScalar, L: Lanes<S>> Expander<S> for LaneExpander<S, L> {
    fn set_unit(&mut self, unit: f64) {
        self.stages = OrderOfCalls::default();
        self.program.set_unit(&self.lanes, unit);
        self.prepare();
    }

    fn expand(&mut self, time: &S, center: &[S], range: &[S], order: usize) -> Result<()> {
        self.stages = OrderOfCalls::default();
        let lanes = self.lanes.first(2);
        *self.program.time(&mut self.values) = lanes.constant(time);
        for (index, (center, range)) in center.iter().zip(range).enumerate() {
            let input = self.program.input(&mut self.values, index);
            lanes.set(input, Over::Center as usize, center);
            lanes.set(input, Over::Range as usize, range);
            if index >= self.variables() {
                *self.program.input(&mut self.stretches, index) = lanes.constant(range);
            }
        }
        self.recurrences.expand(&self.program, Wanted { series: &mut self.values, lanes: 2, order })?;
        self.stages.reach(Readiness::Values, order);
        Ok(())
    }

    fn coefficient(&self, over: Over, variable: usize, k: usize) -> S {
        self.stages.require(Readiness::Values, k);
        self.lanes.get(self.values.at(variable, k), over as usize)
    }

    fn sum(&mut self, theta: &S, above: usize, order: usize, weights: Option<&[S]>, sums: &mut [[S; 2]]) {
        self.stages.require(Readiness::Values, order);
        let lanes = self.lanes.first(2);
        lanes.run(
            #[inline(always)]
            || {
                let (theta, one, mut sum) = (lanes.constant(theta), lanes.constant(&S::one()), lanes.new_sum());
                for (variable, sums) in sums.iter_mut().enumerate() {
                    let mut total = horner(lanes, (&self.values, variable), (above + 1..=order, weights), &theta);
                    lanes.add_product(&mut sum, &total, &theta);
                    lanes.finish(&mut sum, &mut total);
                    sums[0] = lanes.get(&total, Over::Center as usize);
                    for k in (1..=above).rev() {
                        let weight = weights.map_or_else(|| one.clone(), |weights| lanes.constant(&weights[k]));
                        lanes.add_product(&mut sum, &weight, self.values.at(variable, k));
                        lanes.add_product(&mut sum, &one, &total);
                        lanes.finish(&mut sum, &mut total);
                        lanes.add_product(&mut sum, &total, &theta);
                        lanes.finish(&mut sum, &mut total);
                    }
                    sums[1] = lanes.get(&total, Over::Range as usize);
                }
            },
        );
    }

    fn sum_widths(&mut self, theta: &S, orders: RangeInclusive<usize>, sums: &mut [S]) {
        self.stages.require(Readiness::Values, *orders.end());
        let lanes = self.lanes.first(2);
        lanes.run(
            #[inline(always)]
            || {
                let theta = lanes.constant(theta);
                for (variable, sum) in sums.iter_mut().enumerate() {
                    // For a point θ ≥ 0, interval arithmetic adds up the widths of the terms.
                    let total = horner(lanes, (&self.values, variable), (orders.clone(), None), &theta);
                    *sum = lanes.spread(&total, Over::Range as usize);
                }
            },
        );
    }

    fn last_rough_term(&self, over: Over, order: usize, log_theta: f64, tolerances: &[f64]) -> usize {
        self.stages.require(Readiness::Values, order);
        let mut last = 0;
        for (variable, &tolerance) in tolerances.iter().enumerate() {
            let terms = self.values.head(variable, order + 1);
            let mut allowed = tolerance - terms.len() as f64 * log_theta;
            let is_rough = |term: &L::Value| {
                allowed += log_theta;
                self.lanes.log2_width(term, over as usize) > allowed
            };
            last += terms[last + 1..].iter().rposition(is_rough).map_or(0, |place| place + 1);
        }
        last
    }

    fn expand_partials(&mut self, kind: Partials, order: usize) {
        self.stages.require(Readiness::Values, order);
        self.stages.reach(Readiness::Partials(kind), order);
        let (n, inputs) = (self.variables(), self.inputs());
        let (partials, groups) = (&mut self.partials[kind as usize], inputs.div_ceil(LANES));
        if partials.is_empty() {
            partials.extend((0..groups).map(|group| self.program.new_series((group + 2 < groups).then_some(n))));
        }
        let (earlier, rooms) = partials.split_at_mut(groups.saturating_sub(2));
        let (reading, one) = (if matches!(kind, Partials::Slope) { Reading::Named } else { Reading::Second }, S::one());
        let (program, values) = (&self.program, (&self.values, reading));
        // An odd group goes first, so that the last two end up in their own series.
        let mut first = 0;
        while first < groups {
            let count = 2 - (groups - first) % 2;
            let mut seeded = rooms[..count].iter_mut().zip(first..).map(|(series, group)| {
                for index in 0..inputs {
                    let seed = program.input(series, index);
                    seed.clone_from(&self.seeds[0]);
                    if index / LANES == group {
                        self.lanes.set(seed, index % LANES, &one);
                    }
                }
                Wanted { series, lanes: LANES.min(inputs - group * LANES), order }
            });
            match (seeded.next(), seeded.next()) {
                (Some(a), Some(b)) => self.recurrences.expand_two_tangents(program, values, [a, b]),
                (alone, _) => alone.into_iter().for_each(|a| self.recurrences.expand_tangents(program, values, a)),
            }
            for (kept, room) in earlier.iter_mut().skip(first).zip(&rooms[..count]) {
                (0..n).for_each(|variable| kept.copy_head(room, variable, order + 1));
            }
            first += count;
        }
    }

    fn partial(&self, kind: Partials, variable: usize, input: usize, k: usize) -> S {
        self.stages.require(Readiness::Partials(kind), k);
        self.lanes.get(self.partials[kind as usize][input / LANES].at(variable, k), input % LANES)
    }

    fn sum_partials(&mut self, kind: Partials, theta: &S, order: usize, weights: Option<&[S]>, matrix: &mut [S]) {
        self.stages.require(Readiness::Partials(kind), order);
        let (n, inputs) = (self.variables(), self.inputs());
        self.lanes.run(
            #[inline(always)]
            || {
                let theta = self.lanes.constant(theta);
                for (group, series) in self.partials[kind as usize].iter().enumerate() {
                    let lanes = self.lanes.first(LANES.min(inputs - group * LANES));
                    let columns = &mut matrix[group * LANES * n..];
                    for variable in 0..n {
                        let total = horner(lanes, (series, variable), (0..=order, weights), &theta);
                        lanes.each(&total, |lane, entry| columns[lane * n + variable] = entry);
                    }
                }
            },
        );
    }

    fn sum_stretches(&mut self, thetas: &[S; STRETCHES], order: usize, sides: &mut [Swept<S>]) {
        self.stages.require(Readiness::Values, order);
        self.stages.reach(Readiness::StretchBoxes, 0);
        self.stages.forget(Readiness::StretchSeries);
        let lanes = self.lanes;
        lanes.run(
            #[inline(always)]
            || {
                let theta = self.gather(thetas);
                for (variable, side) in sides.iter_mut().enumerate() {
                    let total =
                        lanes.polynomial(self.values.head(variable, order + 1), Some(Over::Range as usize), &theta);
                    *side = Swept { hull: lanes.hull(&total), first_width: lanes.log2_width(&total, 0) };
                    *self.stretches.at_mut(variable, 0) = total;
                }
            },
        );
    }

    fn bound_stretches(&mut self, stretches: &Stretches<'_, S>, pads: &[S], bounds: &mut [S]) -> Result<()> {
        self.stages.require(Readiness::StretchBoxes, 0);
        self.stages.forget(Readiness::StretchBoxes);
        let (lanes, order) = (self.lanes, stretches.order);
        if let Some(times) = &stretches.times {
            *self.program.time(&mut self.stretches) = self.gather(times);
        }
        lanes.run(
            #[inline(always)]
            || {
                for (variable, pad) in pads.iter().enumerate() {
                    lanes.widen(self.stretches.at_mut(variable, 0), pad);
                }
            },
        );
        if let Some(theta) = stretches.remainder_alone
            && self.majorize(Span { theta, order: order - 1 }, bounds)?
        {
            return Ok(());
        }
        self.recurrences.expand(&self.program, Wanted { series: &mut self.stretches, lanes: LANES, order })?;
        self.stages.reach(Readiness::StretchSeries, order);
        self.weigh(&self.stretches, order, stretches.weights, bounds);
        Ok(())
    }

    fn bound_stretch_derivatives(
        &mut self,
        (order, weights): (usize, &[S; STRETCHES]),
        depths: &[u8],
        bounds: &mut [S],
    ) {
        self.stages.require(Readiness::StretchSeries, order);
        let mut tangents = self.stretch_tangents.take().unwrap_or_else(|| self.program.new_series(None));
        // Every direction with entries within their scales at once, among them the one that adds up all magnitudes.
        for (index, &depth) in depths[..self.inputs()].iter().enumerate() {
            let seed = self.program.input(&mut tangents, index);
            match depth {
                0 => seed.clone_from(&self.seeds[1]),
                _ => *seed = self.lanes.constant(&S::one().symmetric().mul_power_of_two(-i32::from(depth))),
            }
        }
        let wanted = Wanted { series: &mut tangents, lanes: LANES, order };
        self.recurrences.expand_tangents(&self.program, (&self.stretches, Reading::Whole), wanted);
        self.weigh(&tangents, order, weights, bounds);
        self.stretch_tangents = Some(tangents);
    }

    fn stretch_coefficient(&self, variable: usize, order: usize) -> S {
        self.stages.require(Readiness::StretchSeries, order);
        self.lanes.run(
            #[inline(always)]
            || self.lanes.hull(self.stretches.at(variable, order)),
        )
    }
}
