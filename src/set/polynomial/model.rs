//! Taylor models: an interval constant plus sparse terms, on [−1, 1]ᵐ.
//!
//! A model stands for a function if, at each point, some member of its constant gives the function's value.

use super::monomial::Monomial;
use super::terms::{Collector, Factor, Terms, Thresholds, cover};
use crate::interval::{Interval, IntervalScalar};

/// The products of terms that one sum may form. Past that it leaves out more.
const MOST_PRODUCTS: usize = 1 << 21;
/// The work of a product of two models, beside that of their terms.
const PAIR_COST: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct Model<S> {
    constant: S,
    terms: Terms,
    /// A ball of doubles around the constant.
    middle: f64,
    radius: f64,
}

/// The differences are rounded to nearest, which `cover` allows for.
#[inline]
fn ball<S: IntervalScalar>(x: &S) -> [f64; 2] {
    let coarse = x.to_interval();
    let middle = coarse.approximate();
    [middle, (coarse.sup() - middle).max(middle - coarse.inf())]
}

impl<S: IntervalScalar> Model<S> {
    #[inline]
    pub(super) fn new(constant: S, terms: Terms) -> Self {
        let [middle, radius] = ball(&constant);
        Self { constant, terms, middle, radius }
    }

    #[inline]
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

    #[inline]
    pub(super) fn constant(&self) -> &S {
        &self.constant
    }

    #[inline]
    pub(super) fn terms(&self) -> &Terms {
        &self.terms
    }

    #[inline]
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

    /// Σ cab, where c is one unless it is given.
    pub(super) fn scaled_sum<'a>(
        collector: &mut Collector,
        products: impl Iterator<Item = (Option<&'a S>, [&'a Self; 2])> + Clone,
        thresholds: Thresholds,
    ) -> Self {
        let (mut constant, mut count) = (S::zero(), 0_usize);
        for (scale, [a, b]) in products.clone() {
            match scale {
                Some(scale) => constant.add_product(&(a.constant.clone() * &b.constant), scale),
                None => constant.add_product(&a.constant, &b.constant),
            }
            count = count.saturating_add((a.terms.list().len() + 1).saturating_mul(b.terms.list().len() + 1) - 1);
            collector.handled += PAIR_COST;
        }
        if count == 0 {
            return Self::of_constant(constant);
        }
        let products = products.filter(|(_, [a, b])| !(a.terms.list().is_empty() && b.terms.list().is_empty()));
        let factors = products.map(|(scale, [a, b])| (scale.map_or([1.0, 0.0], ball), [a.factor(), b.factor()]));
        let (terms, error) = collector.sum(factors, thresholds, [count, MOST_PRODUCTS]);
        Self::new(constant + S::from_interval(error), terms)
    }

    pub(super) fn product(collector: &mut Collector, factors: [&Self; 2], thresholds: Thresholds) -> Self {
        Self::scaled_sum(collector, [(None, factors)].into_iter(), thresholds)
    }

    /// Σ factor·model, with nothing left out.
    pub(super) fn combination<'a>(collector: &mut Collector, parts: impl IntoIterator<Item = (S, &'a Self)>) -> Self {
        let parts: Vec<(Self, &Self)> =
            parts.into_iter().filter(|part| !part.0.is_zero()).map(|(a, b)| (Self::of_constant(a), b)).collect();
        Self::scaled_sum(collector, parts.iter().map(|(a, b)| (None, [a, *b])), Thresholds::NONE)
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
