//! The Taylor recurrences of a tape, over any algebra.

use std::sync::Arc;

use super::algebra::Algebra;
use super::constant::Constants;
use super::series::{Series, View};
use super::tape::{Node, NodeId, Operation, Summand, Tape};
use crate::Result;
use crate::interval::{Function, IntervalScalar};

/// A program of at most this order evaluates a function, and takes no steps.
const ORDER_OF_VALUES: usize = 3;

/// A tape with its constants lifted into an algebra.
#[derive(Clone)]
pub(crate) struct Program<V> {
    pub(super) tape: Arc<Tape>,
    pub(super) constants: Vec<V>,
    /// k, for each order k.
    integers: Vec<V>,
    /// 1/(k + 1).
    reciprocals: Vec<V>,
    /// σ.
    unit: V,
    /// For each order k, the tape's factors times σ/(k + 1).
    pub(super) integrators: Vec<Vec<V>>,
    /// Whether leading products must keep their signs: they go into a function with a domain, or are the result.
    pub(super) sharp: bool,
}

/// The j from `first` to k at which neither aⱼ nor b_{k−j} is known to vanish, given the degrees of a and b.
#[inline(always)]
pub(super) fn overlap(first: usize, k: usize, degrees: [usize; 2]) -> Option<(usize, usize)> {
    if degrees[0].min(degrees[1]) >= k {
        return (first <= k).then_some((first, k));
    }
    let (first, last) = (first.max(k.saturating_sub(degrees[1])), k.min(degrees[0]));
    (first <= last).then_some((first, last))
}

/// Calls `term` with the entries of `a` and those of `b` in reverse, two at a time to halve the cost of the loop.
#[inline(always)]
pub(super) fn convolve<V>(mut a: &[V], mut b: &[V], mut term: impl FnMut(&V, &V)) {
    b = &b[..a.len()];
    while let ([a0, a1, a_rest @ ..], [b_rest @ .., b1, b0]) = (a, b) {
        term(a0, b0);
        term(a1, b1);
        (a, b) = (a_rest, b_rest);
    }
    if let ([a], [b]) = (a, b) {
        term(a, b);
    }
}

/// x′ = σf gives coefficient k + 1 of the variables, apart from the constant terms of f.
#[inline(always)]
pub(super) fn integrate<S: IntervalScalar, A: Algebra<S>>(
    algebra: &A,
    sum: &mut A::Sum,
    (terms, integrators): (&[Summand], &[A::Value]),
    series: &mut View<&mut [A::Value]>,
    k: usize,
) {
    for term in terms {
        algebra.add_product(sum, &integrators[term.factor], series.at(term.node, k));
        if let Some(variable) = term.completes {
            algebra.finish(sum, series.at_mut(variable, k + 1));
        }
    }
}

impl<V: Clone> Program<V> {
    /// A program for coefficients up to `order`, with σ = 1.
    pub(crate) fn new<S: IntervalScalar>(
        algebra: &impl Algebra<S, Value = V>,
        tape: &Arc<Tape>,
        constants: &[S],
        order: usize,
    ) -> Self {
        let integer = |k: usize| S::from_integer(k as i64);
        let constants: Vec<V> = constants.iter().map(|constant| algebra.constant(constant)).collect();
        let mut program = Self {
            tape: Arc::clone(tape),
            integers: (0..=order.max(2)).map(|k| algebra.constant(&integer(k))).collect(),
            reciprocals: (1..=order).map(|k| algebra.constant(&(S::one() / integer(k)))).collect(),
            unit: constants[Constants::ONE].clone(),
            integrators: vec![vec![constants[Constants::ZERO].clone(); tape.factors.len()]; order],
            constants,
            sharp: order <= ORDER_OF_VALUES || !tape.is_polynomial() || tape.has_odd_power_of_parameter(),
        };
        program.set_unit(algebra, 1.0);
        program
    }

    pub(crate) fn set_unit<S: IntervalScalar>(&mut self, algebra: &impl Algebra<S, Value = V>, unit: f64) {
        self.unit = algebra.constant(&S::from_f64(unit));
        for (k, integrators) in self.integrators.iter_mut().enumerate() {
            let factor = algebra.constant(&(S::from_f64(unit) / S::from_integer(k as i64 + 1)));
            for (integrator, &constant) in integrators.iter_mut().zip(&self.tape.factors) {
                algebra.sharp_product(&factor, Some(&self.constants[constant]), integrator);
            }
        }
    }

    /// Every number that the program holds, in a fixed order.
    pub(super) fn numbers(&self) -> impl Iterator<Item = &V> {
        let lists = [&self.constants, &self.integers, &self.reciprocals].into_iter().chain(&self.integrators);
        lists.flatten().chain([&self.unit])
    }

    /// The same program with a stand-in for each of its [`numbers`](Self::numbers), asked for in their order.
    pub(super) fn with_numbers<W>(&self, mut next: impl FnMut() -> W) -> Program<W> {
        let mut replace = |list: &Vec<V>| list.iter().map(|_| next()).collect::<Vec<W>>();
        let [constants, integers, reciprocals] = [&self.constants, &self.integers, &self.reciprocals].map(&mut replace);
        let integrators = self.integrators.iter().map(replace).collect();
        let (tape, sharp) = (Arc::clone(&self.tape), self.sharp);
        Program { tape, constants, integers, reciprocals, integrators, unit: next(), sharp }
    }

    /// Zeros for the first `nodes` nodes, or for all.
    pub(crate) fn new_series(&self, nodes: Option<usize>) -> Series<V> {
        Series::filled(&self.constants[Constants::ZERO], nodes.unwrap_or(self.tape.nodes.len()), self.integrators.len())
    }

    /// Zeros for all nodes, up to an order that may be below the program's.
    pub(super) fn new_short_series(&self, order: usize) -> Series<V> {
        Series::filled(&self.constants[Constants::ZERO], self.tape.nodes.len(), order)
    }

    /// The leading coefficient of a variable or, counting on, of a parameter.
    #[inline(always)]
    pub(crate) fn input<'a>(&self, series: &'a mut Series<V>, index: usize) -> &'a mut V {
        series.at_mut(self.tape.input(index), 0)
    }

    #[inline(always)]
    pub(crate) fn time<'a>(&self, series: &'a mut Series<V>) -> &'a mut V {
        series.at_mut(self.tape.time(), 0)
    }

    pub(crate) fn outputs<'a>(&'a self, series: &'a Series<V>) -> impl Iterator<Item = &'a V> {
        self.tape.outputs.iter().map(|&node| series.at(node, 0))
    }

    /// From the inputs, computes the solution's coefficients up to `order`, and the other nodes' below it.
    #[inline(always)]
    pub(crate) fn expand<S: IntervalScalar>(
        &self,
        algebra: &impl Algebra<S, Value = V>,
        series: &mut Series<V>,
        order: usize,
    ) -> Result<()> {
        self.evaluate(algebra, series)?;
        self.continue_values(algebra, series, order);
        Ok(())
    }

    /// The same from the leading coefficients of all nodes. It needs nothing but sums of products.
    #[inline(always)]
    pub(super) fn continue_values<S: IntervalScalar>(
        &self,
        algebra: &impl Algebra<S, Value = V>,
        series: &mut Series<V>,
        order: usize,
    ) {
        if order == 0 {
            return;
        }
        series.at_mut(self.tape.time(), 1).clone_from(&self.unit);
        let mut sum = algebra.new_sum();
        for (variable, &output) in self.tape.outputs.iter().enumerate() {
            algebra.add_product(&mut sum, &self.unit, series.at(output, 0));
            algebra.finish(&mut sum, series.at_mut(variable, 1));
        }
        let (tape, mut series) = (&*self.tape, series.view_mut());
        let (nodes, shifts, continued, terms) =
            (&tape.nodes[..], &tape.shifts[..], &tape.continued[..], &tape.terms[..]);
        for (k, integrators) in self.integrators[..order].iter().enumerate().skip(1) {
            for &(variable, node) in shifts {
                series.copy(variable, node, k);
            }
            for &node in continued {
                self.continue_node(algebra, &mut sum, (nodes, &mut series), node, k);
            }
            integrate(algebra, &mut sum, (terms, integrators), &mut series, k);
        }
    }

    /// Computes the leading coefficient of every node, which also shows the function to be smooth on the inputs.
    #[inline(always)]
    pub(crate) fn evaluate<S: IntervalScalar>(
        &self,
        algebra: &impl Algebra<S, Value = V>,
        series: &mut Series<V>,
    ) -> Result<()> {
        let (one, minus_one) = (&self.constants[Constants::ONE], &self.constants[Constants::MINUS_ONE]);
        let mut sum = algebra.new_sum();
        for node in self.tape.operations() {
            let stride = series.stride;
            let (earlier, rest) = series.values.split_at_mut(node * stride);
            let (leading, value) = (|node: NodeId| &earlier[node * stride], &mut rest[0]);
            let explain = |error| self.tape.explain(node, error);
            match self.tape.nodes[node].operation {
                Operation::Input | Operation::Weighted(_) => continue,
                Operation::Linear { ref terms, offset } => {
                    // Where values are the result, what is exactly zero must stay so.
                    let is_result = self.integrators.len() <= ORDER_OF_VALUES;
                    let terms = terms.iter().map(|&(coefficient, term)| (coefficient, leading(term)));
                    for (coefficient, term) in terms.chain((offset != Constants::ZERO).then_some((offset, one))) {
                        match is_result {
                            true => algebra.add_sharp_product(&mut sum, &self.constants[coefficient], term),
                            false => algebra.add_product(&mut sum, &self.constants[coefficient], term),
                        }
                    }
                }
                Operation::Product(a, b) if self.sharp => {
                    algebra.sharp_product(leading(a), Some(leading(b)), value);
                    // Only a product is narrowed from its base, and the formulas of f′ have none.
                    if let Some((base, exponent)) = self.tape.nodes[node].power {
                        algebra.narrow_power(leading(base as NodeId), exponent, value);
                    }
                    continue;
                }
                Operation::Square(a) if self.sharp => {
                    algebra.sharp_product(leading(a), None, value);
                    continue;
                }
                Operation::Product(a, b) => algebra.add_product(&mut sum, leading(a), leading(b)),
                Operation::Square(a) => algebra.add_product(&mut sum, leading(a), leading(a)),
                Operation::Pivot(divisor) => {
                    let reciprocal = algebra.apply(Function::Reciprocal, leading(divisor)).map_err(explain)?;
                    algebra.add_product(&mut sum, minus_one, &reciprocal);
                }
                Operation::Quotient { dividend, pivot, .. } => {
                    algebra.sharp_product(leading(dividend), Some(leading(pivot)), value);
                    algebra.add_product(&mut sum, minus_one, value);
                }
                Operation::Apply { function, argument, .. } => {
                    *value = algebra.apply(function, leading(argument)).map_err(explain)?;
                    continue;
                }
            }
            algebra.finish(&mut sum, value);
        }
        Ok(())
    }

    /// Computes coefficient k ≥ 1 of one node.
    #[inline(always)]
    fn continue_node<S: IntervalScalar, A: Algebra<S, Value = V>>(
        &self,
        algebra: &A,
        sum: &mut A::Sum,
        (nodes, series): (&[Node], &mut View<&mut [V]>),
        node: NodeId,
        k: usize,
    ) {
        if k > nodes[node].degree {
            return;
        }
        macro_rules! add_convolution {
            ($a:expr, $b:expr, $first:expr) => {
                if let Some((first, last)) = overlap($first, k, [nodes[$a].degree, nodes[$b].degree]) {
                    let (a, b) = (series.orders($a, first, last), series.orders($b, k - last, k - first));
                    convolve(
                        a,
                        b,
                        #[inline(always)]
                        |a, b| algebra.add_product(sum, a, b),
                    );
                }
            };
        }
        // Starts a new sum from the one so far times a factor.
        macro_rules! rescale {
            ($factor:expr) => {{
                algebra.finish(sum, series.at_mut(node, k));
                algebra.add_product(sum, $factor, series.at(node, k));
            }};
        }
        match nodes[node].operation {
            Operation::Input | Operation::Pivot(_) => return,
            Operation::Linear { ref terms, .. } => {
                if let [(Constants::ONE, term)] = terms[..] {
                    return series.copy(term, node, k);
                }
                for &(coefficient, term) in terms {
                    algebra.add_product(sum, &self.constants[coefficient], series.at(term, k));
                }
            }
            Operation::Product(a, b) => add_convolution!(a, b, 0),
            Operation::Square(a) => {
                // The terms j and k − j are equal, so half are summed and doubled.
                add_convolution!(a, a, k / 2 + 1);
                rescale!(&self.integers[2]);
                if k.is_multiple_of(2) {
                    algebra.add_product(sum, series.at(a, k / 2), series.at(a, k / 2));
                }
            }
            Operation::Quotient { dividend, divisor, pivot } => {
                // From a = bq: qₖ = (Σ_{j≥1} bⱼ q_{k−j} − aₖ)·(−1/b₀).
                add_convolution!(divisor, node, 1);
                algebra.add_product(sum, &self.constants[Constants::MINUS_ONE], series.at(dividend, k));
                rescale!(series.at(pivot, 0));
            }
            Operation::Weighted(a) => algebra.add_product(sum, &self.integers[k], series.at(a, k)),
            Operation::Apply { weighted, derivative, .. } => {
                add_convolution!(weighted, derivative, 1);
                rescale!(&self.reciprocals[k - 1]);
            }
        }
        algebra.finish(sum, series.at_mut(node, k));
    }
}
