//! Taylor models: polynomials on [−1, 1]ᵐ with interval coefficients.
//!
//! A model stands for a function if, at each point, some choice of its coefficients gives the function's value.

use crate::Result;
use crate::field::{Algebra, function_series};
use crate::interval::{Function, IntervalScalar};
use crate::monomials::Monomials;

#[derive(Clone, Debug)]
pub(crate) struct Model<S> {
    /// All the coefficients up to some degree. Those above it are zero.
    pub(super) coefficients: Vec<S>,
    /// For each degree k present, an interval [−s, s] that bounds the terms of degree k.
    sizes: Vec<S>,
    /// The same for the terms of degree k and above.
    tails: Vec<S>,
}

pub(crate) struct ModelSum<S> {
    coefficients: Vec<S>,
    degree: usize,
    /// A bound of the terms past the highest degree.
    truncated: S,
}

impl Monomials {
    /// `coefficients` holds whole degrees.
    pub(super) fn model<S: IntervalScalar>(&self, coefficients: Vec<S>) -> Model<S> {
        let mut model = Model { coefficients, sizes: Vec::new(), tails: Vec::new() };
        self.measure(&mut model);
        model
    }

    fn measure<S: IntervalScalar>(&self, model: &mut Model<S>) {
        let size = |ends: &[usize]| {
            Some(model.coefficients.get(ends[0]..ends[1])?.iter().fold(S::zero(), |sum, c| sum + c.symmetric()))
        };
        model.sizes.clear();
        model.sizes.extend(self.below.windows(2).map_while(size));
        model.tails.clone_from(&model.sizes);
        for k in (1..model.tails.len()).rev() {
            model.tails[k - 1] = model.tails[k - 1].clone() + &model.tails[k];
        }
    }

    /// Σ factor·model.
    pub(super) fn combination<'a, S: IntervalScalar>(
        &self,
        terms: impl IntoIterator<Item = (S, &'a Model<S>)>,
    ) -> Model<S> {
        let (mut sum, mut total) = (self.new_sum(), self.constant(&S::zero()));
        terms.into_iter().for_each(|(factor, model)| self.add_product(&mut sum, &self.constant(&factor), model));
        self.finish(&mut sum, &mut total);
        total
    }

    /// A quick bound of the terms of degree one and above.
    pub(super) fn spread<S: IntervalScalar>(&self, coefficients: &[S]) -> S {
        let range = |(c, &even): (&S, &bool)| if even { c.hull(&S::zero()) } else { c.symmetric() };
        coefficients.iter().zip(&self.even).skip(1).map(range).fold(S::zero(), |sum, term| sum + term)
    }
}

impl<S: IntervalScalar> Algebra<S> for Monomials {
    type Value = Model<S>;
    type Sum = ModelSum<S>;

    fn constant(&self, x: &S) -> Model<S> {
        self.model(vec![x.clone()])
    }

    fn new_sum(&self) -> ModelSum<S> {
        ModelSum { coefficients: vec![S::zero(); self.len()], degree: 0, truncated: S::zero() }
    }

    fn add_product(&self, sum: &mut ModelSum<S>, a: &Model<S>, b: &Model<S>) {
        let (a, b) = if a.sizes.len() <= b.sizes.len() { (a, b) } else { (b, a) };
        for (a, places) in a.coefficients.iter().zip(&self.products) {
            for (b, &place) in b.coefficients.iter().zip(places) {
                sum.coefficients[place as usize].add_product(a, b);
            }
        }
        // No monomial exceeds 1 in size, so what is dropped is at most the products of the sums of magnitudes.
        for (k, size) in a.sizes.iter().enumerate() {
            if let Some(tail) = b.tails.get(self.degree + 1 - k) {
                sum.truncated.add_product(size, tail);
            }
        }
        sum.degree = sum.degree.max(a.sizes.len() + b.sizes.len() - 2).min(self.degree);
    }

    fn finish(&self, sum: &mut ModelSum<S>, total: &mut Model<S>) {
        total.coefficients.resize(self.below[sum.degree + 1], S::zero());
        for (total, sum) in total.coefficients.iter_mut().zip(&mut sum.coefficients) {
            std::mem::swap(total, sum);
            sum.clear();
        }
        total.coefficients[0] += std::mem::replace(&mut sum.truncated, S::zero());
        sum.degree = 0;
        self.measure(total);
    }

    fn apply(&self, function: Function, x: &Model<S>) -> Result<Model<S>> {
        if let [constant] = &x.coefficients[..] {
            return Ok(self.constant(&constant.apply(function)?));
        }
        // Taylor's theorem about a point c of the range, with the last derivative taken over the whole range.
        let center = x.coefficients[0].midpoint();
        let range = self.spread(&x.coefficients) + &x.coefficients[0];
        let last = function_series(function, &range, self.degree + 1)?.pop().unwrap_or_else(S::zero);
        let one = self.constant(&S::one());
        let deviation = self.combination([(S::one(), x), (-center.clone(), &one)]);
        let (mut sum, mut total) = (self.new_sum(), self.constant(&last));
        for coefficient in function_series(function, &center, self.degree)?.iter().rev() {
            self.add_product(&mut sum, &total, &deviation);
            self.add_product(&mut sum, &self.constant(coefficient), &one);
            self.finish(&mut sum, &mut total);
        }
        Ok(total)
    }
}
