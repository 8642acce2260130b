//! Cutting a polynomial set in two, at any time.

use super::Polynomial;
use super::choice::TermAccuracy;
use super::model::Model;
use super::terms::Collector;
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, vector_from};
use crate::set::any::Inner;
use crate::set::{AnySet, Region};

impl<S: IntervalScalar, D: Dimension> AnySet<S, D> {
    pub(crate) fn as_polynomial(&self) -> Option<&Polynomial<S, D>> {
        if let Inner::Polynomial(set) = &self.0 { Some(set) } else { None }
    }
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    /// A set of which each step loses about 2^`log2_loss` of each side's width.
    pub(crate) fn with_loss(region: &Region<S, D>, log2_loss: f64) -> Self {
        Self::build(region, None, TermAccuracy::of_loss(log2_loss))
    }

    /// The same set, with its dimension in another type. Only `Dyn` is known to pass between threads.
    pub(crate) fn with_dimension<E: Dimension>(self, dimension: E) -> Polynomial<S, E> {
        let parts = (self.models, self.remainder);
        let set = Polynomial::of_models((dimension, self.unknowns), parts, (self.degree, self.accuracy));
        let initial = self.initial.map(|initial| vector_from(dimension, initial.as_slice()));
        Polynomial { initial, parameters: self.parameters, lead: self.lead, sizes: self.sizes, ..set }
    }

    pub(crate) fn into_any(self) -> AnySet<S, D> {
        AnySet(Inner::Polynomial(self))
    }

    /// The points, and the parameters, whose coordinate along one of the variables is at most zero or at least zero.
    pub(crate) fn half(&self, variable: usize, upper: bool) -> Self {
        let (variable, collector) = (self.unknowns.variables[variable], &mut Collector::default());
        let mut half = Self { region: None, clock: None, ..self.clone() };
        let parameters = half.parameters.iter_mut().flat_map(|parameters| &mut parameters.1);
        for model in half.models.iter_mut().chain(parameters).chain(&mut half.lead) {
            *model = Model::half(model, collector, variable, upper);
        }
        half.update_hull();
        half.accuracy.keep_allowance(&self.sizes, &half.sizes);
        half
    }
}
