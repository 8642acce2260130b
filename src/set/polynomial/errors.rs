//! Gives names to the remainder's errors, so that the polynomial carries them.
//!
//! The remainder is moved by one derivative over the whole hull, which inflates it at each step. As an unknown of the
//! polynomial, an error is moved by the derivative at each point, and so shrinks wherever the flow contracts.

use std::collections::BTreeMap;

use super::Polynomial;
use super::choice::outworn_errors;
use super::model::Model;
use super::monomial::{Monomial, holds_error};
use super::terms::Terms;
use super::zonotope::Zonotope;
use crate::Result;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::Dimension;

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    /// Wraps the remainder and the terms of some old errors in a parallelepiped, whose coordinates are new errors.
    pub(super) fn name_errors(&mut self) -> Result<()> {
        let n = self.models.len();
        let outworn = outworn_errors(&self.models, &self.unknowns.errors, self.remainder.hull());
        let is_outworn =
            |monomial: Monomial| holds_error(monomial) && outworn.iter().any(|&error| monomial.is_multiple_of(error));
        // Each monomial lies in [−1, 1], so those terms lie in the zonotope of their vectors of coefficients.
        let mut vectors: BTreeMap<Monomial, Vec<f64>> = BTreeMap::new();
        for (i, model) in self.models.iter().enumerate() {
            for (monomial, coefficient) in model.terms().pairs().filter(|term| is_outworn(term.0)) {
                vectors.entry(monomial).or_insert_with(|| vec![0.0; n])[i] = coefficient;
            }
        }
        let vectors = vectors.into_values().flatten().chain(self.remainder.vectors().iter().copied()).collect();
        let edges = Zonotope::new(n, vectors).parallelepiped()?;

        self.unknowns.errors.retain(|error| !outworn.contains(error));
        let (names, mut rounding) = (self.unknowns.add_errors(n), Vec::with_capacity(n));
        for (i, model) in self.models.iter_mut().enumerate() {
            let named = Model::enclosing(Interval::point(0.0), names.iter().copied().zip(edges.row(i).iter().copied()));
            let kept = model.terms().pairs().filter(|term| !is_outworn(term.0));
            *model = Model::new(model.constant().clone(), Terms::sorted(kept.chain(named.terms().pairs())));
            rounding.push(*named.constant());
        }
        self.remainder = Zonotope::of_box(&rounding);
        Ok(())
    }
}
