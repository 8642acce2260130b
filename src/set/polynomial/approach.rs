//! The time to a section as a polynomial in the set's own coordinates.
//!
//! Any polynomial whose values lie within the step would be sound. A good one leaves the set lying on the section.

use super::Polynomial;
use super::model::Model;
use crate::Result;
use crate::field::Algebra;
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, vector_from};
use crate::set::{FlowSeries, SmoothMap};

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    fn points(&self, model: &Model<S>) -> Model<S> {
        self.monomials.model(model.coefficients.iter().map(S::midpoint).collect())
    }

    /// The level of a polynomial state, or its linear approximation if the function runs on intervals only.
    fn level_of(&self, level: &impl SmoothMap<S, D>, state: &[Model<S>]) -> Result<Model<S>> {
        let algebra = &*self.monomials;
        let state: Vec<Model<S>> = state.iter().map(|model| self.points(model)).collect();
        if let Some(value) = level.value_over(algebra, &state)?.and_then(|mut values| values.pop()) {
            return Ok(self.points(&value));
        }
        let middle: Vec<S> = state.iter().map(|model| model.coefficients[0].clone()).collect();
        let middle = vector_from(self.center.shape_generic().0, &middle);
        let mut value = algebra.combination(level.jacobian(&middle)?.iter().cloned().zip(&state));
        value.coefficients[0] = level.value(&middle)?.get(0).cloned().unwrap_or_else(S::zero);
        Ok(self.points(&value))
    }

    /// A polynomial time and its range, which lies in `allowed`.
    pub(super) fn time_to_level(
        &self,
        series: &FlowSeries<Model<S>>,
        level: &impl SmoothMap<S, D>,
        allowed: &S,
        share: f64,
    ) -> Result<Option<(Model<S>, S)>> {
        let algebra = &*self.monomials;
        let level_at = |time: &Model<S>| self.level_of(level, &series.at(algebra, time));
        let central_level =
            |time: S| Ok::<S, crate::Error>(level_at(&algebra.constant(&time))?.coefficients[0].clone());
        let nudge = allowed.width().mul_power_of_two(-12).midpoint();
        let mut time = algebra.constant(&S::zero());
        // Newton's method with the rate at the centre. Each round gets one more degree right.
        for round in 0..if share < 1.0 { 1 } else { algebra.degree + 3 } {
            let middle = &time.coefficients[0];
            let rise = central_level(middle.clone() + &nudge)? - central_level(middle.clone() - &nudge)?;
            let factor = -(nudge.clone() * S::from_f64(2.0 * share.min(1.0)) / rise.midpoint()).midpoint();
            let next = self.points(&algebra.combination([(S::one(), &time), (factor, &level_at(&time)?)]));
            // Far beyond the step the series means nothing, and the last guess is better.
            if round > 0
                && !allowed
                    .symmetric()
                    .mul_power_of_two(1)
                    .contains(&(algebra.spread(&next.coefficients) + &next.coefficients[0]))
            {
                break;
            }
            time = next;
        }
        let mut range = algebra.range(&time.coefficients);
        if !allowed.contains(&range) {
            let (margin, one) = (allowed.width().mul_power_of_two(-11), algebra.constant(&S::one()));
            let room = (allowed.width() - margin.mul_power_of_two(2)).approximate() / range.width().approximate();
            let scale = S::from_f64(room.min(1.0));
            let scaled = range * &scale;
            let low = (allowed.lower() + &margin - scaled.lower()).midpoint();
            let high = (allowed.upper() - &margin - scaled.upper()).midpoint();
            let shift = if low.is_positive() {
                low
            } else if high.is_negative() {
                high
            } else {
                S::zero()
            };
            time = self.points(&algebra.combination([(scale, &time), (shift, &one)]));
            range = algebra.range(&time.coefficients);
        }
        Ok(allowed.contains(&range).then_some((time, range)))
    }
}
