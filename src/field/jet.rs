//! The Taylor expansions that one step needs, computed four at a time.
//!
//! Inputs are the variables followed by the parameters. Matrices have a row for each variable and a column for each
//! input, and are stored by columns.

#[cfg(test)]
mod tests;

use std::any::Any;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::lanes::{Fused, LANES, Lanes, Plain};
use super::series::{Program, Series};
use super::tangent::{Place, Reader, Whole};
use super::tape::Tape;
use crate::Result;
use crate::interval::simd::Portable;
use crate::interval::{Interval, IntervalScalar};

/// How many stretches of a step are enclosed separately.
pub(crate) const STRETCHES: usize = LANES;

/// The two expansions of values.
#[derive(Clone, Copy)]
pub(crate) enum Over {
    Center = 0,
    Range = 1,
}

/// The two expansions of partial quotients.
#[derive(Clone, Copy)]
pub(crate) enum Partials {
    /// Between the centre and the points of the range.
    Slope = 0,
    Derivative = 1,
}

/// Coefficients are those of x(t + σθ) in θ. Where `weights` are given, term k is multiplied by `weights[k]`.
pub(crate) trait Jet<S>: Send {
    fn set_unit(&mut self, unit: f64);
    /// Expands the solutions from a centre, and from a box that holds it.
    fn expand(&mut self, time: &S, center: &[S], range: &[S], order: usize) -> Result<()>;
    fn coefficient(&self, over: Over, variable: usize, k: usize) -> S;
    /// Writes Σ cₖθ^(k − `above`) over `above` < k ≤ `order`, for the centre and for the range.
    fn sum(&mut self, theta: &S, above: usize, order: usize, weights: Option<&[S]>, sums: &mut [[S; 2]]);
    /// Writes intervals [−s, s] with s at least Σ width(cₖ)·θ^(k − first) over the orders, for the range.
    fn sum_widths(&mut self, theta: &S, orders: RangeInclusive<usize>, sums: &mut [S]);
    /// Writes the Taylor polynomial of the range on each of several intervals of θ.
    fn sum_stretches(&mut self, thetas: &[S; STRETCHES], order: usize, boxes: &mut [[S; STRETCHES]]);
    fn expand_partials(&mut self, kind: Partials, order: usize);
    fn partial(&self, kind: Partials, variable: usize, input: usize, k: usize) -> S;
    fn sum_partials(&mut self, kind: Partials, theta: &S, order: usize, weights: Option<&[S]>, matrix: &mut [S]);
    /// Replaces each box by the coefficient of the given order over it. The parameters are those of the range.
    fn bound_stretches(&mut self, times: &[S; STRETCHES], boxes: &mut [[S; STRETCHES]], order: usize) -> Result<()>;
    /// Bounds the sums of the magnitudes of all partial derivatives of those coefficients.
    fn bound_stretch_derivatives(&mut self, order: usize, sums: &mut [[S; STRETCHES]]);
}

/// A jet for coefficients up to `order`, on the best kernel that the backend and the processor have.
pub(crate) fn new<S: IntervalScalar>(tape: &Arc<Tape>, constants: &[S], order: usize) -> Box<dyn Jet<S>> {
    if (&S::zero() as &dyn Any).is::<Interval>() {
        let constants: Vec<Interval> = constants.iter().map(S::to_interval).collect();
        if let Ok(jet) = (Box::new(fused(tape, &constants, order)) as Box<dyn Any>).downcast() {
            return *jet;
        }
    }
    Box::new(LaneJet::new(Plain::ALL, tape, constants, order))
}

fn fused(tape: &Arc<Tape>, constants: &[Interval], order: usize) -> Box<dyn Jet<Interval>> {
    #[cfg(target_arch = "x86_64")]
    if let Some(cpu) = crate::interval::simd::Avx2::try_new() {
        return Box::new(LaneJet::new(Fused::new(cpu), tape, constants, order));
    }
    Box::new(LaneJet::new(Fused::new(Portable), tape, constants, order))
}

struct LaneJet<S: IntervalScalar, L: Lanes<S>> {
    lanes: L,
    program: Program<L::Value>,
    /// A lane for each [`Over`].
    values: Series<L::Value>,
    /// A lane for each stretch.
    stretches: Series<L::Value>,
    tangents: Series<L::Value>,
    /// For each kind and each four inputs, the tangents of the variables. Allocated at first use.
    partials: [Vec<Series<L::Value>>; 2],
    /// One Horner sum for each variable.
    totals: Vec<L::Value>,
    /// 0, 1 and [−1, 1].
    seeds: [L::Value; 3],
}

/// Reads the centre and the range from lanes of the values.
#[derive(Clone, Copy)]
struct Broadcast {
    center: usize,
}

impl<S: IntervalScalar, L: Lanes<S>> Reader<S, L> for Broadcast {
    #[inline(always)]
    fn add_product(self, lanes: &L, sum: &mut L::Sum, value: &L::Value, place: Place, tangent: &L::Value) {
        let lane = match place {
            Place::Center => self.center & 1,
            Place::Range => Over::Range as usize,
        };
        lanes.add_lane_product(sum, value, lane, tangent);
    }
}

/// What a Horner sum runs over.
struct Terms<'a, S, V> {
    series: &'a Series<V>,
    /// The one lane to read, if not all.
    lane: Option<usize>,
    orders: RangeInclusive<usize>,
    weights: Option<&'a [S]>,
}

/// Writes Σ cₖθ^(k − first) for each variable.
#[inline(always)]
fn horner<S: IntervalScalar, L: Lanes<S>>(
    lanes: L,
    terms: Terms<'_, S, L::Value>,
    theta: &L::Value,
    totals: &mut [L::Value],
) {
    let zero = lanes.constant(&S::zero());
    let (first, last) = terms.orders.into_inner();
    for (variable, result) in totals.iter_mut().enumerate() {
        let (mut total, coefficients) =
            (zero.clone(), terms.series.head(variable, last + 1).get(first..).unwrap_or(&[]));
        if let Some(weights) = terms.weights {
            let mut sum = lanes.new_sum();
            for (coefficient, weight) in coefficients.iter().zip(&weights[first..]).rev() {
                lanes.add_product(&mut sum, &total, theta);
                lanes.add_product(&mut sum, &lanes.constant(weight), coefficient);
                lanes.finish(&mut sum, &mut total);
            }
        } else {
            for coefficient in coefficients.iter().rev() {
                lanes.horner_step(&mut total, theta, coefficient, terms.lane);
            }
        }
        *result = total;
    }
}

impl<S: IntervalScalar, L: Lanes<S>> LaneJet<S, L> {
    fn new(lanes: L, tape: &Arc<Tape>, constants: &[S], order: usize) -> Self {
        let program = Program::new(&lanes, tape, constants, order);
        let series = program.new_series(None);
        let seeds = [S::zero(), S::one(), S::one().symmetric()].map(|seed| lanes.constant(&seed));
        Self {
            lanes,
            values: series.clone(),
            stretches: series.clone(),
            tangents: series,
            partials: [Vec::new(), Vec::new()],
            totals: vec![seeds[0].clone(); tape.dimension()],
            seeds,
            program,
        }
    }

    fn inputs(&self) -> usize {
        self.totals.len() + self.program.tape.parameter_count()
    }

    /// The one copy of the recurrences, which serves the values and the stretches.
    #[inline(never)]
    fn run(lanes: L, program: &Program<L::Value>, series: &mut Series<L::Value>, order: usize) -> Result<()> {
        lanes.run(
            #[inline(always)]
            || program.expand(&lanes, series, order),
        )
    }
}

impl<S: IntervalScalar, L: Lanes<S>> Jet<S> for LaneJet<S, L> {
    fn set_unit(&mut self, unit: f64) {
        self.program.set_unit(&self.lanes, unit);
    }

    fn expand(&mut self, time: &S, center: &[S], range: &[S], order: usize) -> Result<()> {
        let lanes = self.lanes.first(2);
        *self.program.time(&mut self.values) = lanes.constant(time);
        for (index, (center, range)) in center.iter().zip(range).enumerate() {
            let input = self.program.input(&mut self.values, index);
            lanes.set(input, Over::Center as usize, center);
            lanes.set(input, Over::Range as usize, range);
            if index >= self.totals.len() {
                *self.program.input(&mut self.stretches, index) = lanes.constant(range);
            }
        }
        Self::run(lanes, &self.program, &mut self.values, order)
    }

    fn coefficient(&self, over: Over, variable: usize, k: usize) -> S {
        self.lanes.get(self.values.at(variable, k), over as usize)
    }

    fn sum(&mut self, theta: &S, above: usize, order: usize, weights: Option<&[S]>, sums: &mut [[S; 2]]) {
        let lanes = self.lanes.first(2);
        lanes.run(
            #[inline(always)]
            || {
                let theta = lanes.constant(theta);
                let terms = Terms { series: &self.values, lane: None, orders: above + 1..=order, weights };
                horner(lanes, terms, &theta, &mut self.totals);
                for (total, sums) in self.totals.iter_mut().zip(sums) {
                    lanes.horner_step(total, &theta, &self.seeds[0], None);
                    *sums = [lanes.get(total, 0), lanes.get(total, 1)];
                }
            },
        );
    }

    fn sum_widths(&mut self, theta: &S, orders: RangeInclusive<usize>, sums: &mut [S]) {
        let lanes = self.lanes.first(2);
        let terms = Terms { series: &self.values, lane: None, orders, weights: None };
        lanes.run(
            #[inline(always)]
            || horner(lanes, terms, &lanes.constant(theta), &mut self.totals),
        );
        // For a point θ ≥ 0, interval arithmetic adds up the widths of the terms.
        for (sum, total) in sums.iter_mut().zip(&self.totals) {
            *sum = lanes.get(total, Over::Range as usize).width().symmetric();
        }
    }

    fn sum_stretches(&mut self, thetas: &[S; STRETCHES], order: usize, boxes: &mut [[S; STRETCHES]]) {
        let lanes = self.lanes;
        lanes.run(
            #[inline(always)]
            || {
                let mut theta = self.seeds[0].clone();
                for (lane, stretch) in thetas.iter().enumerate() {
                    lanes.set(&mut theta, lane, stretch);
                }
                let terms =
                    Terms { series: &self.values, lane: Some(Over::Range as usize), orders: 0..=order, weights: None };
                horner(lanes, terms, &theta, &mut self.totals);
                for (total, sides) in self.totals.iter().zip(boxes) {
                    *sides = [lanes.get(total, 0), lanes.get(total, 1), lanes.get(total, 2), lanes.get(total, 3)];
                }
            },
        );
    }

    fn expand_partials(&mut self, kind: Partials, order: usize) {
        let (n, inputs) = (self.totals.len(), self.inputs());
        let partials = &mut self.partials[kind as usize];
        partials.resize_with(inputs.div_ceil(LANES), || self.program.new_series(Some(n)));
        let reader =
            Broadcast { center: if matches!(kind, Partials::Slope) { Over::Center } else { Over::Range } as usize };
        let one = S::one();
        for (group, partials) in partials.iter_mut().enumerate() {
            let lanes = self.lanes.first(LANES.min(inputs - group * LANES));
            for index in 0..inputs {
                let seed = self.program.input(&mut self.tangents, index);
                seed.clone_from(&self.seeds[0]);
                if index / LANES == group {
                    lanes.set(seed, index % LANES, &one);
                }
            }
            lanes.run(
                #[inline(always)]
                || {
                    self.program.expand_tangents(&lanes, reader, &self.values, &mut self.tangents, order);
                    for variable in 0..n {
                        for k in 0..order + 1 {
                            partials.at_mut(variable, k).clone_from(self.tangents.at(variable, k));
                        }
                    }
                },
            );
        }
    }

    fn partial(&self, kind: Partials, variable: usize, input: usize, k: usize) -> S {
        self.lanes.get(self.partials[kind as usize][input / LANES].at(variable, k), input % LANES)
    }

    fn sum_partials(&mut self, kind: Partials, theta: &S, order: usize, weights: Option<&[S]>, matrix: &mut [S]) {
        let (n, inputs) = (self.totals.len(), self.inputs());
        self.lanes.run(
            #[inline(always)]
            || {
                let theta = self.lanes.constant(theta);
                for (group, series) in self.partials[kind as usize].iter().enumerate() {
                    let count = LANES.min(inputs - group * LANES);
                    let lanes = self.lanes.first(count);
                    horner(lanes, Terms { series, lane: None, orders: 0..=order, weights }, &theta, &mut self.totals);
                    for (variable, total) in self.totals.iter().enumerate() {
                        for lane in 0..count {
                            matrix[(group * LANES + lane) * n + variable] = lanes.get(total, lane);
                        }
                    }
                }
            },
        );
    }

    fn bound_stretches(&mut self, times: &[S; STRETCHES], boxes: &mut [[S; STRETCHES]], order: usize) -> Result<()> {
        let lanes = self.lanes;
        for (lane, time) in times.iter().enumerate() {
            lanes.set(self.program.time(&mut self.stretches), lane, time);
            for (variable, sides) in boxes.iter().enumerate() {
                lanes.set(self.stretches.at_mut(variable, 0), lane, &sides[lane]);
            }
        }
        Self::run(lanes, &self.program, &mut self.stretches, order)?;
        for (variable, bounds) in boxes.iter_mut().enumerate() {
            *bounds = std::array::from_fn(|lane| lanes.get(self.stretches.at(variable, order), lane));
        }
        Ok(())
    }

    fn bound_stretch_derivatives(&mut self, order: usize, sums: &mut [[S; STRETCHES]]) {
        let lanes = self.lanes;
        // Every direction with entries in [−1, 1] at once, among them the one that adds up all magnitudes.
        for index in 0..self.inputs() {
            self.program.input(&mut self.tangents, index).clone_from(&self.seeds[2]);
        }
        lanes.run(
            #[inline(always)]
            || self.program.expand_tangents(&lanes, Whole, &self.stretches, &mut self.tangents, order),
        );
        for (variable, sums) in sums.iter_mut().enumerate() {
            *sums = std::array::from_fn(|lane| lanes.get(self.tangents.at(variable, order), lane));
        }
    }
}
