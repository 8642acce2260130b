//! Polynomials whose terms above a degree are dropped, as an algebra for the Taylor recurrences.
//!
//! A value lists the constant and then the other coefficients, or the constant alone. In a *split* algebra a second
//! list follows, the *driven* part: its terms of degree k are what they would be had the inputs no terms of degree k
//! but their own driven ones. In a product the two lists differ only in the terms that have a constant as a factor. The
//! others have no factor of the highest degree, so the first list then stops below it.

use std::ops::Range;

use crate::Result;
use crate::field::{Algebra, Scalars, function_series};
use crate::interval::{Function, IntervalScalar};
use crate::monomials::Monomials;

/// The arithmetic of single coefficients.
pub(crate) trait Arithmetic<S>: Copy {
    type Number: Clone;
    type Total: Clone;

    fn number(self, x: &S) -> Self::Number;
    fn empty(self) -> Self::Total;
    fn accumulate(self, sum: &mut Self::Total, a: &Self::Number, b: &Self::Number);
    /// Adds two products, with one visit to the sum.
    #[inline(always)]
    fn accumulate_two(self, sum: &mut Self::Total, [a, b]: [&Self::Number; 2], [c, d]: [&Self::Number; 2]) {
        self.accumulate(sum, a, b);
        self.accumulate(sum, c, d);
    }
    /// Writes a sum of at most `terms` terms, and leaves it empty.
    fn take(self, sum: &mut Self::Total, terms: usize, total: &mut Self::Number);
    /// ab or a², with its sign kept.
    fn multiply(self, a: &Self::Number, b: Option<&Self::Number>) -> Self::Number;
    /// f⁽ᵏ⁾(x)/k! for k up to `order`.
    fn series(self, function: Function, x: &Self::Number, order: usize) -> Result<Vec<Self::Number>>;
    /// Runs `work` with the arithmetic's instructions enabled.
    fn run(self, work: impl FnOnce());
}

impl<S: IntervalScalar> Arithmetic<S> for Scalars {
    type Number = S;
    type Total = S;

    fn number(self, x: &S) -> S {
        x.clone()
    }

    fn empty(self) -> S {
        S::zero()
    }

    #[inline]
    fn accumulate(self, sum: &mut S, a: &S, b: &S) {
        sum.add_product(a, b);
    }

    #[inline]
    fn take(self, sum: &mut S, _: usize, total: &mut S) {
        self.finish(sum, total);
    }

    fn multiply(self, a: &S, b: Option<&S>) -> S {
        b.map_or_else(|| a.sqr(), |b| a.clone() * b)
    }

    fn series(self, function: Function, x: &S, order: usize) -> Result<Vec<S>> {
        if order == 0 { Ok(vec![x.apply(function)?]) } else { function_series(function, x, order) }
    }

    #[inline(always)]
    fn run(self, work: impl FnOnce()) {
        work();
    }
}

pub(crate) struct Truncated<'a, C> {
    arithmetic: C,
    monomials: &'a Monomials,
    /// The length of a value that is not constant, and where its driven part starts.
    length: usize,
    first_driven: usize,
}

/// Where the driven part of a split value starts, and where it ends.
pub(super) fn driven_places(monomials: &Monomials) -> Range<usize> {
    let first = monomials.below[monomials.degree];
    first..first + monomials.len() - 1
}

pub(crate) struct TruncatedSum<T> {
    /// The terms that have a constant as a factor, laid out like a value.
    linear: Vec<T>,
    /// The others, for each monomial.
    mixed: Vec<T>,
    products: usize,
    /// The most factors of one product that were not constant.
    varying: usize,
}

impl<'a, C> Truncated<'a, C> {
    pub(crate) fn plain(arithmetic: C, monomials: &'a Monomials) -> Self {
        Self { arithmetic, monomials, length: monomials.len(), first_driven: monomials.len() }
    }

    pub(super) fn split(arithmetic: C, monomials: &'a Monomials) -> Self {
        let Range { start: first_driven, end: length } = driven_places(monomials);
        Self { arithmetic, monomials, length, first_driven }
    }
}

impl<S: IntervalScalar, C: Arithmetic<S>> Algebra<S> for Truncated<'_, C> {
    type Value = Vec<C::Number>;
    type Sum = TruncatedSum<C::Total>;

    fn constant(&self, x: &S) -> Self::Value {
        vec![self.arithmetic.number(x)]
    }

    fn new_sum(&self) -> Self::Sum {
        let empty = |length: usize| vec![self.arithmetic.empty(); length];
        TruncatedSum { linear: empty(self.length), mixed: empty(self.monomials.len()), products: 0, varying: 0 }
    }

    #[inline(never)]
    fn add_product(&self, sum: &mut Self::Sum, a: &Self::Value, b: &Self::Value) {
        let (arithmetic, products) = (self.arithmetic, &self.monomials.products[..]);
        let varying = usize::from(a.len() > 1) + usize::from(b.len() > 1);
        (sum.products, sum.varying) = (sum.products + 1, sum.varying.max(varying));
        let (a, b) = if a.len() <= b.len() { (&a[..], &b[..]) } else { (&b[..], &a[..]) };
        debug_assert!(a.len() == 1 || a.len() == b.len());
        let (linear, mixed) = (&mut sum.linear[..], &mut sum.mixed[..]);
        arithmetic.run(
            #[inline(always)]
            move || {
                // Copies stay in registers while the sums are written.
                let a0 = &a[0].clone();
                if a.len() == 1 {
                    for (sum, b) in linear.iter_mut().zip(b) {
                        arithmetic.accumulate(sum, a0, b);
                    }
                    return;
                }
                let b0 = &b[0].clone();
                arithmetic.accumulate(&mut linear[0], a0, b0);
                for (sum, (a, b)) in linear[1..].iter_mut().zip(a[1..].iter().zip(&b[1..])) {
                    arithmetic.accumulate_two(sum, [a0, b], [a, b0]);
                }
                // aᵢbⱼ and aⱼbᵢ belong to one monomial. Once a square does not fit the degree, no later product does.
                for (i, places) in products.iter().enumerate().skip(1).take_while(|(i, places)| *i < places.len()) {
                    let (ai, bi) = (&a[i].clone(), &b[i].clone());
                    arithmetic.accumulate(&mut mixed[places[i] as usize], ai, bi);
                    for (&place, (a, b)) in places[i + 1..].iter().zip(a[i + 1..].iter().zip(&b[i + 1..])) {
                        arithmetic.accumulate_two(&mut mixed[place as usize], [ai, b], [a, bi]);
                    }
                }
            },
        );
    }

    #[inline(never)]
    fn finish(&self, sum: &mut Self::Sum, total: &mut Self::Value) {
        let (arithmetic, count, first_driven) = (self.arithmetic, self.monomials.len(), self.first_driven);
        let (one, mut part) = (arithmetic.number(&S::one()), arithmetic.number(&S::zero()));
        total.resize(if sum.varying == 0 { 1 } else { self.length }, part.clone());
        // A product gives each linear sum at most two terms, and each mixed one at most one for each monomial.
        let (linear_terms, mixed_terms) = (2 * sum.products + 1, count * sum.products);
        let first_mixed = if sum.varying == 2 { 1 + self.monomials.variables } else { count };
        let (linear, mixed) = (&mut sum.linear[..], &mut sum.mixed[..]);
        arithmetic.run(
            #[inline(always)]
            move || {
                for (place, mixed) in mixed.iter_mut().enumerate().skip(first_mixed) {
                    arithmetic.take(mixed, mixed_terms, &mut part);
                    let (whole, driven) = linear.split_at_mut(first_driven);
                    if let Some(whole) = whole.get_mut(place) {
                        arithmetic.accumulate(whole, &part, &one);
                    }
                    if let Some(driven) = driven.get_mut(place - 1) {
                        arithmetic.accumulate(driven, &part, &one);
                    }
                }
                for (total, sum) in total.iter_mut().zip(linear) {
                    arithmetic.take(sum, linear_terms, total);
                }
            },
        );
        (sum.products, sum.varying) = (0, 0);
    }

    /// f(x₀ + u) = Σ f⁽ᵏ⁾(x₀)uᵏ/k!, which ends at the degree since u has no constant.
    fn apply(&self, function: Function, x: &Self::Value) -> Result<Self::Value> {
        let order = if x.len() == 1 { 0 } else { self.monomials.degree };
        let mut series = self.arithmetic.series(function, &x[0], order)?;
        let mut total = series.split_off(order);
        if order > 0 {
            let (mut sum, mut deviation) = (self.new_sum(), x.clone());
            deviation[0] = self.arithmetic.number(&S::zero());
            for coefficient in series.into_iter().rev() {
                self.add_product(&mut sum, &total, &deviation);
                self.finish(&mut sum, &mut total);
                total[0] = coefficient;
            }
        }
        Ok(total)
    }

    fn sharp_product(&self, a: &Self::Value, b: Option<&Self::Value>, product: &mut Self::Value) {
        if a.len() > 1 || b.is_some_and(|b| b.len() > 1) {
            let mut sum = self.new_sum();
            self.add_product(&mut sum, a, b.unwrap_or(a));
            self.finish(&mut sum, product);
        } else {
            product.truncate(1);
        }
        product[0] = self.arithmetic.multiply(&a[0], b.map(|b| &b[0]));
    }
}

/// One coefficient of a value.
pub(super) fn entry<S: IntervalScalar>(value: &[S], place: usize) -> S {
    value.get(place).cloned().unwrap_or_else(S::zero)
}
