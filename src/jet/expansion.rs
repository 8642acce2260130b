//! What one step adds to a jet, besides multiplying it by the step's Jacobian.
//!
//! By the chain rule the terms of degree k become Dφ·Jₖ + Nₖ, where Nₖ depends only on the lower degrees and on the
//! parameters. That is the driven part of a split jet whose variables start with none.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::Jet;
use super::algebra::{Truncated, driven_places, entry};
use super::choice::{self, JetPace};
use super::time_series::{Origin, SeriesRoom, TimeSeries};
use crate::field::{Evaluator, LocalSeries, Scalars, Series};
use crate::interval::logarithm::power_of_two;
use crate::interval::{Interval, IntervalScalar};
use crate::{Error, ErrorKind, Result};

pub(super) struct JetExpansion<S> {
    series: TimeSeries,
    /// The first terms in all the backend's bits, and how many they are after the constant.
    head: Option<(Series<Vec<S>>, usize)>,
    /// The remainder is proved for this many time units.
    theta: f64,
    variables: usize,
    /// Among the entries of one variable.
    driven: Range<usize>,
}

fn split_inputs<S: IntervalScalar>(jet: &Jet<S>, variables: usize) -> Vec<Vec<S>> {
    let split = |row: usize| {
        let (whole, driven) = (jet.component(row), driven_places(&jet.monomials));
        match row < variables {
            true => [&whole[..driven.start], &vec![S::zero(); driven.len()]].concat(),
            false if whole[1..].iter().all(S::is_zero) => whole[..1].to_vec(),
            false => [&whole[..driven.start], &whole[1..]].concat(),
        }
    };
    (0..jet.components()).map(split).collect()
}

/// A series whose remainder is proved, and for how many time units.
fn validate(
    origin: &Origin,
    (direction, highest_order): (f64, usize),
    (pace, room): (&mut JetPace, &mut SeriesRoom),
) -> Result<(TimeSeries, f64)> {
    let mut cause = None;
    // The unit and its inverse must be exact.
    let is_usable = |&(exponent, theta): &(i32, f64)| exponent.unsigned_abs() < 1000 && (1e-3..1e3).contains(&theta);
    while let Some((exponent, theta)) = pace.next_try().filter(is_usable) {
        let order = pace.order().clamp(1, highest_order);
        let mut series = TimeSeries::new(origin, direction * power_of_two(exponent), order, room)?;
        let sweep = series.sweep(theta);
        let mut pads = pace.pads(&sweep.entries);
        loop {
            let bounds = match series.bound(origin, &sweep, &pads, room) {
                Ok(bounds) => bounds,
                Err(error) => break cause = Some(error),
            };
            if !pace.is_near_tolerance(&bounds) {
                break;
            }
            if series.prove(&sweep, &pads, &bounds) {
                return Ok((series, theta));
            }
            if !pace.widen(&mut pads, &bounds) {
                break;
            }
        }
        pace.retreat();
    }
    Err(cause.unwrap_or_else(|| {
        Error::new(ErrorKind::StepFailed, "the higher derivatives could not be bounded over any step")
            .with_advice("lower the degree, or use a smaller set")
    }))
}

impl<S: IntervalScalar> JetExpansion<S> {
    /// `jet` has a component for each variable and then each parameter, and its value is the box to expand over.
    pub(super) fn new(
        field: &Evaluator<S>,
        time: &S,
        jet: &Jet<S>,
        direction: f64,
        (pace, room): (&mut JetPace, &mut SeriesRoom),
    ) -> Result<Self> {
        let (inputs, coarse) = (split_inputs(jet, field.dimension()), |x: &[S]| x.iter().map(S::to_interval).collect());
        let origin = Origin {
            tape: Arc::clone(field.tape()),
            constants: coarse(field.constants()),
            monomials: Arc::clone(&jet.monomials),
            time: time.to_interval(),
            inputs: inputs.iter().map(|input| coarse(input)).collect(),
        };
        let (series, theta) = validate(&origin, (direction, choice::highest_order::<S>(jet.degree())), (pace, room))?;
        let terms = choice::terms_needing_bits::<S>(pace, &series).min(series.order);
        let mut head = None;
        if terms > 0 {
            let algebra = Truncated::split(Scalars, &jet.monomials);
            let mut first = LocalSeries::new(&algebra, (field.tape(), field.constants()), terms);
            first.load(&algebra, (vec![time.clone()], inputs), series.unit);
            first.expand(&algebra, terms)?;
            head = Some((first.terms, terms));
        }
        Ok(Self { series, head, theta, variables: field.dimension(), driven: driven_places(&jet.monomials) })
    }

    /// A duration for which it holds, with room for rounding.
    pub(super) fn reach(&self) -> f64 {
        0.9999 * self.theta * self.series.unit.abs()
    }

    /// N at each of the signed durations, with a column for each monomial but the constant.
    pub(super) fn driven(&self, duration: &S) -> Result<DMatrix<S>> {
        let theta = duration.clone() * S::from_f64(1.0 / self.series.unit);
        // The true ratio is not negative, but its enclosure may be after an underflow.
        let theta = theta.refine(&S::from_interval(Interval::NON_NEGATIVE))?;
        if !theta.certainly_le(&S::from_f64(self.theta)) {
            return Err(Error::new(ErrorKind::Inconsistent, "a jet was asked for outside its expansion"));
        }
        let above = self.head.as_ref().map_or(0, |head| head.1);
        let tails = self.series.tails(theta.to_interval(), above + 1);
        Ok(DMatrix::from_fn(self.variables, self.driven.len(), |variable, column| {
            let place = self.driven.start + column;
            let mut sum = S::from_interval(tails[variable * self.driven.end + place].get(0)) * &theta;
            if let Some((head, _)) = &self.head {
                for k in (1..=above).rev() {
                    sum = (sum + entry(head.at(variable, k), place)) * &theta;
                }
            }
            sum
        }))
    }
}
