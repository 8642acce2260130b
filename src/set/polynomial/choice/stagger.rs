//! The times by which points are held back or sent ahead. Any would be sound.

use std::ops::Range;

use super::naming::inflations;
use super::{Sizes, TermAccuracy};
use crate::choice::offer;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::exp2;
use crate::linalg::Dimension;
use crate::set::Step;
use crate::set::polynomial::Polynomial;
use crate::set::polynomial::lead::Stagger;
use crate::set::polynomial::model::Model;
use crate::set::polynomial::monomial::{Monomial, holds_error};
use crate::set::polynomial::terms::{Collector, Terms};

/// Points are brought abreast if this share of the set's squared extent lies along the flow.
const SHARE_ALONG: f64 = 0.3;
/// Errors that enter the leads never cancel again, so they must lie along the flow more nearly.
const SHARE_OF_ERRORS_ALONG: f64 = 0.6;
/// A term of a stagger is not worth its cost below this share of all those in the variables, or in the errors.
const LEAST_SHARES: [f64; 2] = [0.002, 0.03];
/// A variable whose spread is below this share of what a stagger would add to it is a clock, and would lose its digits.
const THIN_CLOCK: f64 = 1.0 / 4096.0;
/// With more variables than the first, a stagger adds more mixed terms than it saves once there are the second many.
const CROWDED: [usize; 2] = [4, 200];

impl TermAccuracy {
    /// The size of the terms to leave out of a lead.
    pub(in crate::set::polynomial) fn least_in_lead<S: IntervalScalar>(&self, lead: &Model<S>) -> f64 {
        exp2(self.wanted) * lead.terms().tail(0) / (8 + lead.terms().list().len()) as f64
    }
}

fn scaled<S: IntervalScalar>(terms: impl Iterator<Item = (Monomial, f64)>, factor: f64) -> Stagger<S> {
    let factor = offer(factor);
    Stagger::new(Terms::new(terms.map(|(monomial, x)| (monomial, factor * x)).filter(|term| term.1.is_finite())))
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    /// Times of up to `most` that bring the points abreast, if the set lies along `velocity` for one of the times `lengths`.
    ///
    /// Lengths are measured with each variable times its weight.
    pub(crate) fn stagger_abreast(
        &self,
        velocity: &[f64],
        weights: &[f64],
        (most, lengths): (f64, Range<f64>),
    ) -> Option<Stagger<S>> {
        let is_long = |model: &Model<S>| model.terms().list().len() > CROWDED[1];
        if self.unknowns.variables.len() > CROWDED[0] && self.models.iter().any(is_long) {
            return None;
        }
        let square = |x: f64| x * x;
        let extent = |size: fn(&Sizes) -> f64| -> f64 {
            self.sizes.iter().zip(weights).map(|(own, weight)| square(size(own) * weight)).sum()
        };
        let squared_speed: f64 = velocity.iter().zip(weights).map(|(v, weight)| square(v * weight)).sum();
        if !squared_speed.is_normal() {
            return None;
        }
        let factors = velocity.iter().zip(weights).map(|(v, &weight)| S::from_f64(-v * square(weight) / squared_speed));
        let delay = Model::combination(&mut Collector::default(), factors.zip(&self.models));
        let size = delay.terms().tail(0);
        if self.sizes.iter().zip(velocity).any(|(own, v)| own.spread < THIN_CLOCK * v.abs() * size) {
            return None;
        }
        let errors: f64 = delay.terms().pairs().filter(|term| holds_error(term.0)).map(|term| term.1.abs()).sum();
        let moves_errors = square(errors) * squared_speed > SHARE_OF_ERRORS_ALONG * extent(|own| own.named);
        let kept = delay.terms().pairs().filter(|&(monomial, x)| match holds_error(monomial) {
            false => x.abs() > LEAST_SHARES[0] * size,
            true => moves_errors && x.abs() > LEAST_SHARES[1] * errors,
        });
        (lengths.contains(&size) && square(size) * squared_speed > SHARE_ALONG * extent(|own| own.spread))
            .then(|| scaled(kept, (most / size).min(1.0)))
    }

    /// Judges the strain of a staggered step by the same step at one duration, since no cut narrows its range of times.
    pub(crate) fn judge_strain_by(&mut self, step: &Step<S>) {
        if let Ok(jacobian) = step.jacobian() {
            let [_, strain] = inflations(&jacobian.map(|entry| entry.to_interval()), &self.sizes);
            self.accuracy.strain = self.accuracy.strain.min(strain);
        }
    }

    /// Times that undo this share of the leads.
    pub(crate) fn stagger_back(&self, share: f64) -> Option<Stagger<S>> {
        self.lead.as_ref().map(|lead| scaled(lead.terms().pairs(), -share))
    }

    /// The size of the part of the leads that can be undone, and the upper end of the rest.
    pub(crate) fn lead_sizes(&self) -> [f64; 2] {
        let sizes = |lead: &Model<S>| [lead.terms().tail(0), lead.constant().to_interval().sup()];
        self.lead.as_ref().map_or([0.0; 2], sizes)
    }
}
