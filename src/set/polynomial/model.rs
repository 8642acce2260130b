//! Taylor models: an interval constant plus sparse terms, on [−1, 1]ᵐ.
//!
//! A model stands for a function if, at each point, some member of its constant gives the function's value.

use super::monomial::Monomial;
use super::terms::{Collector, Factor, Terms, Thresholds, cover};
use crate::interval::{Interval, IntervalScalar};

/// The products of terms that one sum may form. Past that it leaves out more.
const MOST_PRODUCTS: usize = 1 << 21;

#[derive(Clone, Debug)]
pub(super) struct Model<S> {
    constant: S,
    terms: Terms,
    /// A ball of doubles around the constant.
    middle: f64,
    radius: f64,
}

impl<S: IntervalScalar> Model<S> {
    pub(super) fn new(constant: S, terms: Terms) -> Self {
        let coarse = constant.to_interval();
        let middle = coarse.approximate();
        // The differences are rounded to nearest, which `cover` allows for.
        let radius = (coarse.sup() - middle).max(middle - coarse.inf());
        Self { constant, terms, middle, radius }
    }

    pub(super) fn of_constant(constant: S) -> Self {
        Self::new(constant, Terms::default())
    }

    /// From enclosures of the coefficients of distinct monomials. What doubles cannot hold goes into the constant.
    pub(super) fn enclosing(mut constant: S, coefficients: impl IntoIterator<Item = (Monomial, S)>) -> Self {
        let terms = Terms::sorted(coefficients.into_iter().map(|(monomial, exact)| {
            let coefficient = Some(exact.approximate()).filter(|x| x.is_finite()).unwrap_or(0.0);
            constant += (exact - S::from_f64(coefficient)).symmetric();
            (monomial, coefficient)
        }));
        Self::new(constant, terms)
    }

    pub(super) fn constant(&self) -> &S {
        &self.constant
    }

    pub(super) fn terms(&self) -> &Terms {
        &self.terms
    }

    pub(super) fn factor(&self) -> Factor<'_> {
        Factor { middle: self.middle, radius: self.radius, terms: &self.terms }
    }

    pub(super) fn with_constant(self, constant: S) -> Self {
        Self::new(constant, self.terms)
    }

    /// A quick enclosure of the values.
    pub(super) fn bound(&self) -> S {
        S::from_interval(self.terms.spread()) + &self.constant
    }

    /// Σ ab.
    pub(super) fn sum<'a>(
        collector: &mut Collector,
        products: impl IntoIterator<Item = [&'a Self; 2]>,
        thresholds: Thresholds,
    ) -> Self {
        let (mut constant, mut factors) = (S::zero(), Vec::new());
        for [a, b] in products {
            constant.add_product(&a.constant, &b.constant);
            if !(a.terms.list().is_empty() && b.terms.list().is_empty()) {
                factors.push([a.factor(), b.factor()]);
            }
        }
        if factors.is_empty() {
            return Self::of_constant(constant);
        }
        let (terms, error) = collector.sum(&factors, thresholds, MOST_PRODUCTS);
        Self::new(constant + S::from_interval(error), terms)
    }

    /// Σ factor·model, with nothing left out.
    pub(super) fn combination<'a>(collector: &mut Collector, parts: impl IntoIterator<Item = (S, &'a Self)>) -> Self {
        let parts: Vec<(Self, &Self)> =
            parts.into_iter().filter(|part| !part.0.is_zero()).map(|(a, b)| (Self::of_constant(a), b)).collect();
        Self::sum(collector, parts.iter().map(|(a, b)| [a, *b]), Thresholds::NONE)
    }

    /// Keeps the terms that `keep` accepts, by their place and monomial. The others go into the constant.
    pub(super) fn retain(self, keep: impl Fn(usize, Monomial) -> bool) -> Self {
        let mut dropped = 0.0;
        let terms = Terms::new(self.terms.pairs().enumerate().filter_map(|(place, term)| {
            let kept = keep(place, term.0);
            dropped += if kept { 0.0 } else { term.1.abs() };
            kept.then_some(term)
        }));
        let error = if dropped == 0.0 { Interval::point(0.0) } else { cover(dropped) };
        Self::new(self.constant + S::from_interval(error), terms)
    }

    /// The model on the lower or upper half of a variable, stretched to [−1, 1] again.
    pub(super) fn half(&self, collector: &mut Collector, variable: Monomial, upper: bool) -> Self {
        let (terms, constant) = collector.half(&self.terms, variable, upper, 0.0);
        Self::new(S::from_interval(constant) + &self.constant, terms)
    }
}
