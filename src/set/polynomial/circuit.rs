//! Arithmetic on models, recorded first and carried out later.
//!
//! Once the whole computation is known, each value can be computed only as finely as the results depend on it. A sum
//! that is used once, times a constant, is not computed by itself: its products go straight into the sum that uses it.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::Range;

use super::choice::{Estimate, is_moderate, thresholds};
use super::model::Model;
use super::monomial::Monomial;
use super::terms::Collector;
use crate::field::Algebra;
use crate::interval::{Function, Interval, IntervalScalar};
use crate::{Error, ErrorKind, Result, work};

/// Room for a step of a small system.
const USUAL_GATES: usize = 384;
/// The work of recording a gate, and of a function's series.
const GATE_COST: usize = 12;
const FUNCTION_COST: usize = 700;

/// A value in a circuit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wire(usize);

enum Gate {
    Given,
    /// A range of the circuit's products.
    Sum(Range<usize>),
    /// With the rough slope of the function.
    Apply(Function, Wire, f64),
}

/// What the results ask of a wire.
#[derive(Clone, Copy, Default)]
struct Need {
    uses: usize,
    /// Roughly how many of their thresholds a unit of error in it makes.
    weight: f64,
    /// If it is merged into another sum, the size of its factor there.
    merged: Option<f64>,
}

impl Need {
    #[inline]
    fn add(&mut self, weight: f64, factor: Option<f64>) {
        let merged = factor.filter(|&factor| self.uses == 0 && is_moderate(factor));
        *self = Self { uses: self.uses + 1, weight: self.weight + weight.min(1e300), merged };
    }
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
    #[inline]
    fn push(&mut self, gate: Gate, estimate: Estimate, value: Option<Cow<'a, Model<S>>>) -> Wire {
        self.gates.push(gate);
        self.estimates.push(estimate);
        self.values.push(value);
        Wire(self.gates.len() - 1)
    }

    /// The value of a wire, if it is known and has no terms.
    #[inline]
    fn constant(&self, Wire(wire): Wire) -> Option<&Model<S>> {
        self.values[wire].as_deref().filter(|model| model.terms().list().is_empty())
    }

    fn needs(&self, results: &[(Wire, f64)]) -> Vec<Need> {
        let mut needs = vec![Need::default(); self.gates.len()];
        results.iter().for_each(|&(Wire(wire), threshold)| needs[wire].add(1.0 / threshold, None));
        for (wire, gate) in self.gates.iter().enumerate().rev() {
            let Need { uses, weight, merged } = needs[wire];
            match *gate {
                Gate::Sum(ref products) if uses > 0 && self.values[wire].is_none() => {
                    for [Wire(own), other] in
                        self.products[products.clone()].iter().flat_map(|&[a, b]| [[a, b], [b, a]])
                    {
                        if self.values[own].is_none() {
                            let size = self.estimates[other.0].size();
                            let is_factor = self.constant(other).is_some_and(|factor| factor.factor().is_narrow());
                            needs[own].add(weight * size, is_factor.then(|| size * merged.unwrap_or(1.0)));
                        }
                    }
                    continue;
                }
                Gate::Apply(_, Wire(x), slope) if uses > 0 && self.values[wire].is_none() => {
                    needs[x].add(weight * slope, None)
                }
                _ => {}
            }
            needs[wire].merged = None;
        }
        needs
    }

    /// The products of a sum and of those that are merged into it, each with its factor unless that is one.
    fn spell_out(&self, own: &Range<usize>, needs: &[Need], products: &mut Vec<(Option<S>, [Wire; 2])>) {
        products.clear();
        products.extend(self.products[own.clone()].iter().rev().map(|&pair| (None, pair)));
        let mut next = 0;
        while let Some((outer, [a, b])) = products.get(next) {
            let [sum, factor] = if needs[a.0].merged.is_some() { [*a, *b] } else { [*b, *a] };
            match (needs[sum.0].merged, &self.gates[sum.0], self.constant(factor)) {
                (Some(_), Gate::Sum(inner), Some(factor)) => {
                    let factor = outer
                        .as_ref()
                        .map_or_else(|| factor.constant().clone(), |outer| outer.clone() * factor.constant());
                    products.swap_remove(next);
                    products
                        .extend(self.products[inner.clone()].iter().rev().map(|&pair| (Some(factor.clone()), pair)));
                }
                _ => next += 1,
            }
        }
    }
}

impl<'a, S: IntervalScalar> Circuit<'a, S> {
    pub(super) fn new(variables: &'a [Monomial]) -> Self {
        let record = Record {
            gates: Vec::with_capacity(USUAL_GATES),
            estimates: Vec::with_capacity(USUAL_GATES),
            values: Vec::with_capacity(USUAL_GATES),
            products: Vec::with_capacity(2 * USUAL_GATES),
            collector: Collector::default(),
        };
        Self { variables, record: RefCell::new(record) }
    }

    #[inline]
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
        let (needs, mut collector, mut products) =
            (record.needs(results), std::mem::take(&mut record.collector), Vec::new());
        let missing = || Error::new(ErrorKind::Inconsistent, "a value was used before it was computed");
        let unknown = Model::of_constant(S::from_interval(Interval::ENTIRE));
        for (wire, need) in needs.iter().enumerate() {
            if need.uses == 0 || need.merged.is_some() || record.values[wire].is_some() {
                continue;
            }
            let (value, threshold) =
                (|Wire(wire): Wire| record.values[wire].as_deref().unwrap_or(&unknown), 1.0 / need.weight);
            let model = match record.gates[wire] {
                Gate::Given => continue,
                Gate::Sum(ref own) => {
                    record.spell_out(own, &needs, &mut products);
                    // The inner sums are the smaller ones, so they are added first.
                    let products =
                        products.iter().rev().map(|(factor, [a, b])| (factor.as_ref(), [value(*a), value(*b)]));
                    Model::scaled_sum(&mut collector, products, thresholds(threshold))
                }
                Gate::Apply(function, x, _) => {
                    collector.handled += FUNCTION_COST;
                    value(x).apply(&mut collector, function, (threshold, self.variables))?
                }
            };
            record.values[wire] = Some(Cow::Owned(model));
        }
        work::spend((std::mem::take(&mut collector.handled) + GATE_COST * record.gates.len()) as u64);
        record.collector = collector;
        results.iter().map(|&(Wire(wire), _)| record.values[wire].as_deref().cloned().ok_or_else(missing)).collect()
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
        let of_constants = sum.iter().try_fold(S::zero(), |mut known, &[a, b]| {
            known.add_product(record.constant(a)?.constant(), record.constant(b)?.constant());
            Some(known)
        });
        if let Some(model) = of_constants.map(Model::of_constant) {
            sum.clear();
            *total = record.push(Gate::Given, Estimate::of(model.factor()), Some(Cow::Owned(model)));
            return;
        }
        let estimate = Estimate::of_sum(sum.iter().map(|&[a, b]| [&record.estimates[a.0], &record.estimates[b.0]]));
        let first = record.products.len();
        record.products.append(sum);
        *total = record.push(Gate::Sum(first..record.products.len()), estimate, None);
    }

    /// A failure is reported by `evaluate`.
    fn apply(&self, function: Function, x: &Wire) -> Result<Wire> {
        let (estimate, slope) = self.estimate(*x).apply(function);
        Ok(self.record.borrow_mut().push(Gate::Apply(function, *x, slope), estimate, None))
    }
}
