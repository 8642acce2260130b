//! Flat sections.

use super::filter::{Filter, filter_methods};
use super::traits::{Direction, Section};
use crate::error::check_size;
use crate::field::{Algebra, Verdict};
use crate::interval::{IntervalScalar, IntoScalar};
use crate::linalg::{self, Dimension, Vector, vector_from};
use crate::{Error, Result};

/// The plane on which one variable has a given value: α = `x[index]` − `value`.
///
/// ```
/// use flowbox::{Coordinate, Interval};
///
/// let upward_through_27 = Coordinate::<Interval>::new(2, 27).increasing();
/// ```
#[derive(Clone, Debug)]
pub struct Coordinate<S> {
    index: usize,
    value: S,
    filter: Filter<S>,
}

impl<S: IntervalScalar> Coordinate<S> {
    /// The plane `x[index] = value`, counting from zero.
    pub fn new(index: usize, value: impl IntoScalar<S>) -> Self {
        Self { index, value: value.into_scalar(), filter: Filter::ALL }
    }

    filter_methods!(builders);

    fn pick<'a>(&self, x: &'a [S]) -> Result<&'a S> {
        let message =
            || format!("the section is on variable {}, but there are only {}, counted from 0", self.index, x.len());
        x.get(self.index).ok_or_else(|| Error::bad_input(message()))
    }
}

impl<S: IntervalScalar, D: Dimension> Section<S, D> for Coordinate<S> {
    fn value(&self, x: &Vector<S, D>) -> Result<S> {
        Ok(self.pick(x.as_slice())?.clone() - &self.value)
    }

    fn gradient(&self, x: &Vector<S, D>) -> Result<Vector<S, D>> {
        self.pick(x.as_slice())?;
        Ok(x.map_with_location(|i, _, _| S::from_integer((i == self.index).into())))
    }

    filter_methods!(section);
}

/// The plane through a point with a given normal: α = `normal`·(x − `origin`).
///
/// ```
/// use flowbox::nalgebra::{self, vector};
/// use flowbox::{Affine, Interval, IntervalScalar};
///
/// let [origin, normal] = [vector![0, 0], vector![1, -1]].map(|v| v.map(Interval::from_integer));
/// let diagonal = Affine::new(&origin, &normal).decreasing();
/// ```
#[derive(Clone, Debug)]
pub struct Affine<S> {
    origin: Vec<S>,
    normal: Vec<S>,
    filter: Filter<S>,
}

impl<S: IntervalScalar> Affine<S> {
    /// The plane through `origin` to which `normal` is orthogonal.
    pub fn new<D: Dimension>(origin: &Vector<S, D>, normal: &Vector<S, D>) -> Self {
        Self { origin: origin.as_slice().to_vec(), normal: normal.as_slice().to_vec(), filter: Filter::ALL }
    }

    filter_methods!(builders);

    fn check(&self, n: usize) -> Result<()> {
        check_size("the section's origin", self.origin.len(), n)?;
        check_size("the section's normal", self.normal.len(), n)
    }
}

impl<S: IntervalScalar, D: Dimension> Section<S, D> for Affine<S> {
    fn value(&self, x: &Vector<S, D>) -> Result<S> {
        self.check(x.len())?;
        Ok(S::dot(&self.normal, &linalg::difference(x.as_slice(), &self.origin)))
    }

    fn gradient(&self, x: &Vector<S, D>) -> Result<Vector<S, D>> {
        self.check(x.len())?;
        Ok(vector_from(x.shape_generic().0, &self.normal))
    }

    fn value_over<A: Algebra<S>>(&self, algebra: &A, x: &[A::Value]) -> Result<Option<A::Value>> {
        self.check(x.len())?;
        let (one, mut sum) = (algebra.constant(&S::one()), algebra.new_sum());
        algebra.add_product(&mut sum, &algebra.constant(&-S::dot(&self.normal, &self.origin)), &one);
        self.normal.iter().zip(x).for_each(|(slope, x)| algebra.add_product(&mut sum, &algebra.constant(slope), x));
        let mut value = one;
        algebra.finish(&mut sum, &mut value);
        Ok(Some(value))
    }

    filter_methods!(section);
}
