//! A set that follows the curvature of the flow.

mod approach;
mod model;
mod range;
#[cfg(feature = "serde")]
mod storage;

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::frame::Motion;
use super::remainder::Remainder;
use super::{
    FlowSeries, Needs, ParameterEffect, Region, RepresentableSet, SmoothMap, Step, mean_value_eval, transform_box,
};
use crate::Result;
use crate::error::check_size;
use crate::field::Algebra;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::monomials::{Monomials, term_count};
use model::Model;
#[cfg(feature = "serde")]
pub(super) use storage::StoredPolynomial;

/// By default the degree is the highest, up to `DEFAULT_DEGREE`, at which a product takes this many operations.
const DEFAULT_PRODUCT_COST: usize = 2000;
const DEFAULT_DEGREE: usize = 12;

/// p(r) + Qq: a polynomial in the initial set's own coordinates, plus a remainder in Lohner form.
///
/// Each side of the region that has a width is a variable of p, and so is each parameter range.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::{Equations, Interval, Polynomial, RepresentableSet, Solver};
///
/// // x/(1 + x) maps [1, 3] onto [1/2, 3/4].
/// let start = Polynomial::from_box(dvector![Interval::new(1.0, 3.0)?])?;
/// let end = Solver::new(Equations::parse(["x' = -x^2"])?).flow(&start, 0, 1)?.enclosure()?;
/// assert!(0.49 < end[0].inf() && end[0].sup() < 0.76);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Polynomial<S: IntervalScalar, D: Dimension> {
    monomials: Arc<Monomials>,
    /// Point coefficients, for each variable of the system.
    models: Vec<Model<S>>,
    /// It contains zero.
    remainder: Remainder<S>,
    center: Vector<S, D>,
    /// It contains p(r) + θe for every e in the remainder and θ in [0, 1], as the mean value theorem needs.
    hull: Vector<S, D>,
    /// The region's own box, until the first step.
    initial: Option<Vector<S, D>>,
    degree: Option<usize>,
    /// The parameters that the last variables belong to.
    parameters: Option<u64>,
    /// log₂ of what the last step lost to truncation.
    log2_loss: f64,
}

fn monomials(variables: usize, degree: Option<usize>) -> Result<Arc<Monomials>> {
    let affordable = |&degree: &usize| term_count(2 * variables, degree) <= DEFAULT_PRODUCT_COST;
    let default = || (2..=DEFAULT_DEGREE).rev().find(affordable).unwrap_or(2);
    Monomials::new(variables, degree.unwrap_or_else(default)).map(Arc::new)
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    /// A set that contains the region, of a degree that suits its number of sides.
    pub fn new(region: &Region<S, D>) -> Result<Self> {
        Self::build(region, None)
    }

    /// A set that contains the box.
    pub fn from_box(x: Vector<S, D>) -> Result<Self> {
        Self::new(&Region::from_box(x))
    }

    /// A set of the given degree. One with more than [`limits::TERMS`](crate::limits::TERMS) terms is refused.
    pub fn with_degree(region: &Region<S, D>, degree: usize) -> Result<Self> {
        Self::build(region, Some(degree))
    }

    /// The total degree of the polynomial.
    pub fn degree(&self) -> usize {
        self.monomials.degree
    }

    fn build(region: &Region<S, D>, degree: Option<usize>) -> Result<Self> {
        let (mut center, edges) = (region.center(), region.generators());
        // A side as thin as a rounding error is not worth a variable.
        let thin = |j: usize| {
            let negligible =
                |(edge, x): (&S, &S)| edge.approximate_log2() <= x.approximate_log2() + 3.0 - f64::from(S::PRECISION);
            edges.column(j).iter().zip(&center).all(negligible)
        };
        let (thin, wide): (Vec<usize>, Vec<usize>) = (0..edges.ncols()).partition(|&j| thin(j));
        let monomials = monomials(wide.len(), degree)?;
        let model = |i: usize| {
            let constant = thin.iter().fold(center[i].clone(), |sum, &j| sum + edges[(i, j)].symmetric());
            monomials.model([constant].into_iter().chain(wide.iter().map(|&j| edges[(i, j)].clone())).collect())
        };
        let (models, error) = split_models(&monomials, (0..center.len()).map(model).collect());
        center.iter_mut().zip(&models).for_each(|(center, model)| center.clone_from(&model.coefficients[0]));
        let remainder = Remainder::new(center.len(), &[Motion::Orthogonal, Motion::Sheared], &error);
        let (hull, initial) = (region.hull(), Some(region.hull()));
        let log2_loss = linalg::log2_norm(edges.as_slice()) - 40.0;
        let mut set = Self { monomials, models, remainder, center, hull, initial, degree, parameters: None, log2_loss };
        set.update_hull();
        Ok(set)
    }

    fn update_hull(&mut self) {
        for (i, Model { coefficients, .. }) in self.models.iter().enumerate() {
            self.center[i].clone_from(&coefficients[0]);
            self.hull[i] = self.monomials.spread(coefficients) + &self.remainder.hull()[i] + &coefficients[0];
        }
    }

    /// Makes sure that the last variables are the step's parameters. Terms that no longer fit go into the constant.
    fn follow_parameters(&mut self, parameters: &ParameterEffect<S>) -> Result<()> {
        if self.parameters == Some(parameters.id()) {
            return Ok(());
        }
        let wider = monomials(self.monomials.variables + parameters.center().len(), self.degree)?;
        for model in &mut self.models {
            let mut coefficients = vec![S::zero(); wider.len()];
            for (coefficient, powers) in model.coefficients.iter().zip(&self.monomials.exponents) {
                match wider.find(powers) {
                    Some(place) => coefficients[place] += coefficient.clone(),
                    None => coefficients[0] += coefficient.symmetric(),
                }
            }
            *model = wider.model(coefficients);
        }
        (self.monomials, self.parameters) = (wider, Some(parameters.id()));
        Ok(())
    }

    fn expand(&mut self, step: &Step<S>) -> Result<FlowSeries<Model<S>>> {
        check_size("the step", step.point().len(), self.models.len())?;
        let Some(parameters) = step.parameters() else { return step.series(&*self.monomials, &self.models) };
        self.follow_parameters(parameters)?;
        let (size, count) = (self.monomials.variables + 1, parameters.center().len());
        let parameter = |j: usize| {
            let mut coefficients = vec![S::zero(); size];
            coefficients[0] = parameters.center()[j].clone();
            coefficients[size - count + j] = parameters.deviation()[j].upper();
            self.monomials.model(coefficients)
        };
        step.series(&*self.monomials, &self.models.iter().cloned().chain((0..count).map(parameter)).collect::<Vec<_>>())
    }

    /// φ(p(r) + e) ∈ φ(p(r)) + Dφ(hull)·e, where `image` encloses φ(p(r)).
    fn accept(&mut self, step: &Step<S>, image: Vec<Model<S>>) -> Result<()> {
        let (models, error) = split_models(&self.monomials, image);
        let highest = self.monomials.below[self.degree()];
        let last_terms = models.iter().map(|model| linalg::log2_norm(model.coefficients.get(highest..).unwrap_or(&[])));
        // The terms of the highest degree tell what is being cut off, without the solver's own truncation error.
        self.log2_loss = last_terms.fold(f64::NEG_INFINITY, f64::max) - 6.0;
        self.remainder.advance(step.jacobian()?.as_slice(), &error)?;
        (self.models, self.initial) = (models, None);
        self.update_hull();
        Ok(())
    }
}

/// The midpoints of the coefficients, and for each model a bound of what that leaves out.
fn split_models<S: IntervalScalar>(monomials: &Monomials, models: Vec<Model<S>>) -> (Vec<Model<S>>, Vec<S>) {
    let split = |Model { mut coefficients, .. }: Model<S>| {
        let error = coefficients
            .iter_mut()
            .fold(S::zero(), |sum, coefficient| sum + coefficient.split_off_radius().symmetric());
        (monomials.model(coefficients), error)
    };
    models.into_iter().map(split).unzip()
}

impl<S: IntervalScalar, D: Dimension> RepresentableSet<S, D> for Polynomial<S, D> {
    fn center(&self) -> &Vector<S, D> {
        &self.center
    }

    fn hull(&self) -> &Vector<S, D> {
        &self.hull
    }

    fn affine_transform(&self, a: &DMatrix<S>, y: &Vector<S, D>) -> Result<DVector<S>> {
        let mut result = transform_box(a, self.initial.as_ref().unwrap_or(&self.hull), y)?;
        if self.models.is_empty() {
            return Ok(result);
        }
        let (central, remainder) = (transform_box(a, &self.center, y)?, self.remainder.transform(a)?);
        for (i, result) in result.iter_mut().enumerate() {
            let mut row = self.monomials.combination(a.row(i).iter().cloned().zip(&self.models)).coefficients;
            row[0] = central[i].clone() + &remainder[i];
            *result = result.refine(&self.monomials.range(&row))?;
        }
        Ok(result)
    }

    fn advance(&mut self, step: &Step<S>) -> Result<()> {
        let series = self.expand(step)?;
        self.accept(step, series.at(&*self.monomials, &self.monomials.constant(step.duration())))
    }

    fn eval(&self, g: &impl SmoothMap<S, D>) -> Result<DVector<S>> {
        let mut values = mean_value_eval(self, g)?;
        let one = self.monomials.constant(&S::one());
        let with_error =
            |(model, error): (&Model<S>, &S)| self.monomials.combination([(S::one(), model), (error.clone(), &one)]);
        let state: Vec<Model<S>> = self.models.iter().zip(self.remainder.hull()).map(with_error).collect();
        // A model can stray outside a domain that the set itself keeps to, and then the first bound stands.
        if let Ok(Some(models)) = g.value_over(&*self.monomials, &state) {
            let ranges: Vec<S> = models.iter().map(|model| self.monomials.range(&model.coefficients)).collect();
            linalg::refine(values.as_mut_slice(), &ranges)?;
        }
        Ok(values)
    }

    fn enclosure(&self) -> Result<Vector<S, D>> {
        let mut enclosure = self.initial.as_ref().unwrap_or(&self.hull).clone();
        let range = |(model, error): (&Model<S>, &S)| self.monomials.range(&model.coefficients) + error;
        linalg::refine(
            enclosure.as_mut_slice(),
            &self.models.iter().zip(self.remainder.hull()).map(range).collect::<Vec<_>>(),
        )?;
        Ok(enclosure)
    }

    fn needs(&self) -> Needs {
        Needs::default().with_jacobian().with_series(self.log2_loss)
    }

    fn approach(&mut self, step: &Step<S>, level: &impl SmoothMap<S, D>, share: f64) -> Result<Option<S>> {
        let series = self.expand(step)?;
        let Some((time, range)) = self.time_to_level(&series, level, step.duration(), share)? else { return Ok(None) };
        self.accept(step, series.at(&*self.monomials, &time))?;
        Ok(Some(range))
    }
}
