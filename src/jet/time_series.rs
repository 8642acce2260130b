//! The Taylor series in time of a jet, in doubles, and the proof of its remainder.
//!
//! The coefficients of a split jet obey an ordinary differential equation, whose recurrences are the field's over the
//! split algebra. So the high-order enclosure of a step applies to them as it stands. An *entry* is one coefficient of
//! one variable, and the entries of a variable are laid out like a value of that algebra.

use std::sync::Arc;

use super::algebra::{Truncated, driven_places};
use super::packed::PackedJet;
use crate::Result;
use crate::field::expander::STRETCHES;
use crate::field::{LocalSeries, Series, Tape};
use crate::flow::CUTS;
use crate::interval::simd::{Balls, Instructions, Portable, on_best_cpu};
use crate::interval::{Interval, IntervalScalar};
use crate::monomials::Monomials;

/// The recurrences of one field, which last from step to step.
#[derive(Default)]
pub(super) struct SeriesRoom(Option<LocalSeries<Vec<Balls>>>);

/// Where a series starts.
pub(super) struct Origin {
    pub(super) tape: Arc<Tape>,
    pub(super) constants: Vec<Interval>,
    pub(super) monomials: Arc<Monomials>,
    pub(super) time: Interval,
    /// Split jets of the variables, and then of the parameters.
    pub(super) inputs: Vec<Vec<Interval>>,
}

impl Origin {
    /// The entries of one variable.
    pub(super) fn length(&self) -> usize {
        driven_places(&self.monomials).end
    }

    fn packed_inputs(&self, first: usize) -> impl Iterator<Item = Vec<Balls>> {
        self.inputs[first..].iter().map(|input| input.iter().copied().map(Balls::splat).collect())
    }

    fn expand<'a>(
        &self,
        (lanes, unit): (usize, f64),
        (time, inputs): (Balls, Vec<Vec<Balls>>),
        order: usize,
        room: &'a mut SeriesRoom,
    ) -> Result<&'a Series<Vec<Balls>>> {
        on_best_cpu!(cpu => self.expand_with(PackedJet { cpu, lanes }, (vec![time], inputs), (unit, order), room))
    }

    fn expand_with<'a>(
        &self,
        arithmetic: PackedJet<impl Instructions>,
        start: (Vec<Balls>, Vec<Vec<Balls>>),
        (unit, order): (f64, usize),
        room: &'a mut SeriesRoom,
    ) -> Result<&'a Series<Vec<Balls>>> {
        let algebra = Truncated::split(arithmetic, &self.monomials);
        room.0.take_if(|kept| kept.highest_order() < order);
        let kept = room.0.get_or_insert_with(|| LocalSeries::new(&algebra, (&self.tape, &self.constants), order));
        kept.load(&algebra, start, unit);
        kept.expand(&algebra, order).map(|()| &kept.terms)
    }
}

pub(super) struct TimeSeries {
    /// For each entry, its terms up to the order, and then zero or the proved bound of the remainder's coefficient.
    terms: Vec<Balls>,
    pub(super) order: usize,
    /// σ, a signed power of two.
    pub(super) unit: f64,
}

/// The entries during a step of `theta` time units, with a lane for each stretch.
pub(super) struct Sweep {
    theta: f64,
    thetas: [Interval; STRETCHES],
    pub(super) entries: Vec<Balls>,
}

/// Each entry's polynomial at θ, without its first terms and divided by their powers of θ.
fn sums(terms: &[Balls], (first, count): (usize, usize), theta: &Balls) -> Vec<Balls> {
    let mut sums = Vec::with_capacity(terms.len() / count);
    on_best_cpu!(cpu => cpu.run(
        #[inline(always)]
        || {
            for terms in terms.chunks_exact(count) {
                sums.push(theta.horner(cpu, terms[first..].iter().rev().copied()));
            }
        }
    ));
    sums
}

fn lanes(intervals: [Interval; STRETCHES]) -> Balls {
    let mut balls = Balls::splat(intervals[0]);
    intervals.into_iter().enumerate().for_each(|(lane, interval)| balls.set(lane, interval));
    balls
}

impl TimeSeries {
    pub(super) fn new(origin: &Origin, unit: f64, order: usize, room: &mut SeriesRoom) -> Result<Self> {
        let series =
            origin.expand((1, unit), (Balls::splat(origin.time), origin.packed_inputs(0).collect()), order, room)?;
        let (n, length, zero) = (origin.tape.dimension(), origin.length(), Balls::splat(Interval::point(0.0)));
        let mut terms = Vec::with_capacity(n * length * (order + 2));
        for values in (0..n).map(|variable| series.head(variable, order + 1)) {
            for place in 0..length {
                terms.extend(values.iter().map(|value| *value.get(place).unwrap_or(&zero)));
                terms.push(zero);
            }
        }
        Ok(Self { terms, order, unit })
    }

    pub(super) fn term(&self, entry: usize, k: usize) -> &Balls {
        &self.terms[entry * (self.order + 2) + k]
    }

    /// Call it before the remainder is proved.
    pub(super) fn sweep(&self, theta: f64) -> Sweep {
        let cut = |i: usize| Interval::point(CUTS[i]) * Interval::point(theta);
        let thetas = std::array::from_fn(|i| cut(i).hull(&cut(i + 1)));
        Sweep { theta, thetas, entries: sums(&self.terms, (0, self.order + 2), &lanes(thetas)) }
    }

    /// For each entry, an interval [−ρ, ρ] such that its remainder lies in [−ρ, ρ]·θ^(p+1) for as long as all stay
    /// within `pads` of their polynomials.
    pub(super) fn bound(
        &self,
        origin: &Origin,
        sweep: &Sweep,
        pads: &[f64],
        room: &mut SeriesRoom,
    ) -> Result<Vec<Interval>> {
        let (n, length, order) = (origin.tape.dimension(), origin.length(), self.order + 1);
        let times = lanes(sweep.thetas.map(|theta| theta * Interval::point(self.unit) + origin.time));
        let weights = lanes(std::array::from_fn(|i| Interval::point(1.0 - CUTS[i]).powi(order as u32)));
        let widen = |(entry, &pad): (&Balls, &f64)| entry.widen(Portable, &Balls::from_points(&[pad]));
        let variables = sweep.entries.chunks_exact(length).zip(pads.chunks_exact(length));
        let variables = variables.map(|(entries, pads)| entries.iter().zip(pads).map(widen).collect());
        let inputs = variables.chain(origin.packed_inputs(n)).collect();
        let series = origin.expand((STRETCHES, self.unit), (times, inputs), order, room)?;
        let mut bounds = vec![Interval::point(0.0); n * length];
        for (variable, bounds) in bounds.chunks_exact_mut(length).enumerate() {
            for (bound, term) in bounds.iter_mut().zip(series.at(variable, order)) {
                *bound = term.weighted_size(Portable, &weights);
            }
        }
        Ok(bounds)
    }

    /// Takes the bounds as the last terms if they keep every entry strictly within its pad, which proves them.
    pub(super) fn prove(&mut self, sweep: &Sweep, pads: &[f64], bounds: &[Interval]) -> bool {
        let power = Interval::point(sweep.theta).powi(self.order as u32 + 1);
        let within = |(bound, &pad): (&Interval, &f64)| bound.is_finite() && (*bound * power).magnitude() < pad;
        let proved = bounds.iter().zip(pads).all(within);
        if proved {
            let last_terms = self.terms[self.order + 1..].iter_mut().step_by(self.order + 2);
            last_terms.zip(bounds).for_each(|(term, bound)| *term = Balls::splat(*bound));
        }
        proved
    }

    /// For each entry, Σ cₖθ^(k − `first`) over k ≥ `first`.
    pub(super) fn tails(&self, theta: Interval, first: usize) -> Vec<Balls> {
        sums(&self.terms, (first, self.order + 2), &Balls::splat(theta))
    }
}
