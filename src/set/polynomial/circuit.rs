//! Arithmetic on models, recorded first and carried out later.
//!
//! Once the whole computation is known, each value can be computed only as finely as the results depend on it.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::Range;

use super::choice::{Estimate, thresholds};
use super::model::Model;
use super::monomial::Monomial;
use super::terms::Collector;
use crate::field::Algebra;
use crate::interval::{Function, IntervalScalar};
use crate::{Error, ErrorKind, Result};

/// A value in a circuit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wire(usize);

enum Gate {
    Given,
    /// A range of the circuit's products.
    Sum(Range<usize>),
    Apply(Function, Wire),
}

struct Record<'a, S: Clone> {
    gates: Vec<Gate>,
    estimates: Vec<Estimate>,
    /// Those that are given, or have been computed.
    values: Vec<Option<Cow<'a, Model<S>>>>,
    products: Vec<[Wire; 2]>,
    collector: Collector,
}

pub(super) struct Circuit<'a, S: Clone> {
    variables: &'a [Monomial],
    record: RefCell<Record<'a, S>>,
}

impl<'a, S: IntervalScalar> Record<'a, S> {
    fn push(&mut self, gate: Gate, estimate: Estimate, value: Option<Cow<'a, Model<S>>>) -> Wire {
        self.gates.push(gate);
        self.estimates.push(estimate);
        self.values.push(value);
        Wire(self.gates.len() - 1)
    }

    /// For each wire that the results need, roughly how many of their thresholds a unit of error in it makes.
    fn weights(&self, results: &[(Wire, f64)]) -> Vec<Option<f64>> {
        let mut weights = vec![None; self.gates.len()];
        let add = |weight: &mut Option<f64>, more: f64| *weight = Some(weight.unwrap_or(0.0) + more.min(1e300));
        results.iter().for_each(|&(Wire(wire), threshold)| add(&mut weights[wire], 1.0 / threshold));
        for (wire, gate) in self.gates.iter().enumerate().rev() {
            let Some(weight) = weights[wire].filter(|_| self.values[wire].is_none()) else { continue };
            match *gate {
                Gate::Given => {}
                Gate::Sum(ref products) => {
                    for &[Wire(a), Wire(b)] in &self.products[products.clone()] {
                        add(&mut weights[a], weight * self.estimates[b].size());
                        add(&mut weights[b], weight * self.estimates[a].size());
                    }
                }
                Gate::Apply(function, Wire(x)) => add(&mut weights[x], weight * self.estimates[x].slope(function)),
            }
        }
        weights
    }
}

impl<'a, S: IntervalScalar> Circuit<'a, S> {
    pub(super) fn new(variables: &'a [Monomial]) -> Self {
        let (gates, estimates, values, products, collector) = Default::default();
        Self { variables, record: RefCell::new(Record { gates, estimates, values, products, collector }) }
    }

    pub(super) fn given(&self, model: Cow<'a, Model<S>>) -> Wire {
        self.record.borrow_mut().push(Gate::Given, Estimate::of(model.factor()), Some(model))
    }

    pub(super) fn estimate(&self, Wire(wire): Wire) -> Estimate {
        self.record.borrow().estimates[wire]
    }

    /// The models on the given wires, each without its terms below about the threshold beside it.
    ///
    /// What an earlier call computed on the way is not computed again.
    pub(super) fn evaluate(&self, results: &[(Wire, f64)]) -> Result<Vec<Model<S>>> {
        let record = &mut *self.record.borrow_mut();
        let weights = record.weights(results);
        let Record { gates, values, products, collector, .. } = record;
        let missing = || Error::new(ErrorKind::Inconsistent, "a value was used before it was computed");
        let unknown = Model::of_constant(S::from_interval(crate::Interval::ENTIRE));
        for (wire, weight) in weights.into_iter().enumerate() {
            let Some(weight) = weight.filter(|_| values[wire].is_none()) else { continue };
            let value = |Wire(wire): Wire| values[wire].as_deref().unwrap_or(&unknown);
            let model = match gates[wire] {
                Gate::Given => continue,
                Gate::Sum(ref range) => {
                    let products = products[range.clone()].iter().map(|pair| pair.map(value));
                    Model::sum(collector, products, thresholds(1.0 / weight))
                }
                Gate::Apply(function, x) => value(x).apply(collector, function, (1.0 / weight, self.variables))?,
            };
            values[wire] = Some(Cow::Owned(model));
        }
        crate::work::spend((std::mem::take(&mut collector.handled) + 32 * gates.len()) as u64);
        results.iter().map(|&(Wire(wire), _)| values[wire].as_deref().cloned().ok_or_else(missing)).collect()
    }
}

impl<S: IntervalScalar> Algebra<S> for Circuit<'_, S> {
    type Value = Wire;
    type Sum = Vec<[Wire; 2]>;

    fn constant(&self, x: &S) -> Wire {
        self.given(Cow::Owned(Model::of_constant(x.clone())))
    }

    fn new_sum(&self) -> Self::Sum {
        Vec::new()
    }

    fn add_product(&self, sum: &mut Self::Sum, a: &Wire, b: &Wire) {
        sum.push([*a, *b]);
    }

    fn finish(&self, sum: &mut Self::Sum, total: &mut Wire) {
        let record = &mut *self.record.borrow_mut();
        let estimate = Estimate::of_sum(sum.iter().map(|pair| pair.map(|Wire(wire)| record.estimates[wire])));
        let first = record.products.len();
        record.products.append(sum);
        *total = record.push(Gate::Sum(first..record.products.len()), estimate, None);
    }

    /// A failure is reported by `evaluate`.
    fn apply(&self, function: Function, x: &Wire) -> Result<Wire> {
        let estimate = self.estimate(*x).apply(function);
        Ok(self.record.borrow_mut().push(Gate::Apply(function, *x), estimate, None))
    }
}
