//! The time to a section as a polynomial in the set's own coordinates.
//!
//! Any polynomial whose values lie within the step would be sound. A good one leaves the set lying on the section.

use std::borrow::Cow;

use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, vector_from};
use crate::set::SmoothMap;
use crate::set::polynomial::model::Model;
use crate::set::polynomial::monomial::holds_error;
use crate::set::polynomial::terms::{Collector, Terms};
use crate::set::polynomial::{Polynomial, PolynomialSeries};

/// Each round of Newton's method gets about one more degree right.
const MOST_ROUNDS: usize = 24;

/// The model as one polynomial.
fn pointed<S: IntervalScalar>(model: Model<S>) -> Model<S> {
    let middle = model.constant().midpoint();
    model.with_constant(middle)
}

fn shifted<S: IntervalScalar>(model: Model<S>, shift: &S) -> Model<S> {
    let constant = model.constant().clone() + shift;
    pointed(model.with_constant(constant))
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    /// The level of a polynomial state, or its linear approximation if the function runs on intervals only.
    fn level_of(&self, level: &impl SmoothMap<S, D>, state: Vec<Model<S>>) -> Result<Model<S>> {
        let state: Vec<Model<S>> = state.into_iter().map(pointed).collect();
        if let Some(value) = self.image(level, state.iter().map(Cow::Borrowed))?.and_then(|mut values| values.pop()) {
            return Ok(pointed(value));
        }
        let middle: Vec<S> = state.iter().map(|model| model.constant().clone()).collect();
        let middle = vector_from(self.center.shape_generic().0, &middle);
        let value = Model::combination(&mut Collector::default(), level.jacobian(&middle)?.iter().cloned().zip(&state));
        Ok(pointed(value.with_constant(level.value(&middle)?.get(0).cloned().unwrap_or_else(S::zero))))
    }

    /// A time that takes each point about `share` of the way to the section, and should lie in `allowed`.
    pub(in crate::set::polynomial) fn time_to_level(
        &self,
        expansion: &PolynomialSeries<'_, S>,
        level: &impl SmoothMap<S, D>,
        allowed: &S,
        share: f64,
    ) -> Result<Model<S>> {
        // This computes the series as finely as the longest time needs.
        self.after(expansion, Model::of_constant(allowed.upper()))?;
        let level_at = |time: Model<S>| self.level_of(level, self.after(expansion, time)?);
        let central_level = |time: S| level_at(Model::of_constant(time)).map(|level| level.constant().clone());
        let (nudge, collector) = (allowed.width().mul_power_of_two(-12).midpoint(), &mut Collector::default());
        let (mut time, mut factor, mut last_change) = (Model::of_constant(S::zero()), S::zero(), f64::INFINITY);
        // Newton's method with the rate at the centre.
        for round in 0..if share < 1.0 { 1 } else { MOST_ROUNDS } {
            if round < 3 {
                let middle = time.constant();
                let rise = central_level(middle.clone() + &nudge)? - central_level(middle.clone() - &nudge)?;
                factor = -(nudge.clone() * S::from_f64(2.0 * share.min(1.0)) / rise.midpoint()).midpoint();
            }
            let missed = level_at(time.clone())?;
            let next = pointed(Model::combination(collector, [(S::one(), &time), (factor.clone(), &missed)]));
            let change = (missed.bound() * &factor).to_interval().magnitude();
            // Far beyond the step the series means nothing, and the last guess is better.
            if round > 0 && !allowed.symmetric().mul_power_of_two(1).contains(&next.bound()) {
                break;
            }
            time = next;
            if round > 2 && change >= 0.8 * last_change {
                break;
            }
            last_change = change;
        }
        if share < 1.0 {
            time = Model::new(
                time.constant().clone(),
                Terms::new(time.terms().pairs().filter(|term| !holds_error(term.0))),
            );
        }
        let range = time.range(&self.unknowns.variables);
        if allowed.contains(&range) {
            return Ok(time);
        }
        let margin = allowed.width().mul_power_of_two(-11);
        let room = (allowed.width() - margin.mul_power_of_two(2)).approximate() / range.width().approximate();
        let scale = S::from_f64(room.min(1.0));
        let scaled = range * &scale;
        let low = (allowed.lower() + &margin - scaled.lower()).midpoint();
        let high = (allowed.upper() - &margin - scaled.upper()).midpoint();
        let shift = [low.is_positive().then_some(low), high.is_negative().then_some(high)].into_iter().flatten().next();
        Ok(shifted(Model::combination(collector, [(scale, &time)]), &shift.unwrap_or_else(S::zero)))
    }
}
