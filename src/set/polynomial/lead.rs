//! Points that each move for a time of their own, so that a set need not be drawn out along its orbits.
//!
//! A point's *lead* is how much longer it has moved than the set's own time says. It is a model in the variables alone.

use super::Polynomial;
use super::choice::thresholds;
use super::model::Model;
use super::monomial::holds_error;
use super::terms::{Collector, Terms};
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::set::Step;
use crate::{Error, ErrorKind, Result};

/// What each point adds to its lead in a step: one polynomial, whose constant is zero.
pub(crate) struct Stagger<S>(Model<S>);

impl<S: IntervalScalar> Stagger<S> {
    pub(super) fn new(terms: Terms) -> Self {
        Self(Model::new(S::zero(), terms))
    }

    pub(crate) fn bound(&self) -> S {
        self.0.bound()
    }
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    /// An enclosure of the leads of all points.
    pub(crate) fn leads(&self) -> S {
        self.lead.as_ref().map_or_else(S::zero, Model::bound)
    }

    /// Moves each point for the time `common` plus its stagger, in the step's direction. The field must not read the time.
    pub(crate) fn advance_staggered(&mut self, step: &Step<S>, common: &S, Stagger(own): Stagger<S>) -> Result<()> {
        let is_backward = !S::zero().certainly_le(step.duration());
        let signed = |x: S| if is_backward { -x } else { x };
        if !step.duration().contains(&signed(own.bound() + common)) {
            return Err(Error::new(ErrorKind::Inconsistent, "a point was moved beyond its step"));
        }
        self.follow_parameters(step)?;
        let terms = own.terms().pairs().map(|(monomial, x)| (monomial, if is_backward { -x } else { x }));
        let duration = Model::new(signed(common.clone()), Terms::new(terms));
        let image = self.after(&self.expand(step)?, duration)?;
        self.accept(step, image)?;
        // The names of errors do not last, so their terms go into the constant.
        let (one, earlier) = (Model::of_constant(S::one()), self.lead.take().unwrap_or(Model::of_constant(S::zero())));
        let own = own.retain(|_, monomial| !holds_error(monomial));
        let least = thresholds(self.accuracy.least_in_lead(&earlier));
        let parts = [(None, [&one, &earlier]), (None, [&one, &own])];
        self.lead = Some(Model::scaled_sum(&mut Collector::default(), parts.into_iter(), least));
        self.tidy(step)
    }
}
