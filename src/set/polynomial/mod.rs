//! A set that follows the curvature of the flow.

mod choice;
mod circuit;
mod curved;
mod errors;
mod function;
mod halves;
mod lead;
mod model;
mod monomial;
mod range;
mod restriction;
#[cfg(feature = "serde")]
mod storage;
mod terms;
#[cfg(test)]
mod tests;
mod zonotope;

use std::borrow::Cow;

use nalgebra::{DMatrix, DVector};

use super::{
    FlowSeries, Needs, ParameterEffect, Region, RepresentableSet, SmoothMap, Step, mean_value_eval, transform_box,
};
use crate::choice::offer;
use crate::error::check_size;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{self, Dimension, Vector};
use crate::monomials::term_count;
use crate::{Error, Result, limits};
use choice::{Sizes, TermAccuracy, most_vectors};
use circuit::{Circuit, Wire};
use curved::affine_models;
pub(crate) use lead::Stagger;
use model::Model;
use monomial::Indeterminates;
pub(crate) use range::{Extreme, Extremes};
pub(crate) use restriction::Restriction;
#[cfg(feature = "serde")]
pub(super) use storage::{DensePolynomial, SparsePolynomial};
use terms::{Collector, Terms};
use zonotope::Zonotope;

/// p(r) + e: a sparse polynomial in the initial set's own coordinates, plus a small remainder.
///
/// Each side of the region that has a width is a variable of p, and so is each parameter range. It keeps the terms
/// that are large enough to matter, whatever their degree.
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
    unknowns: Indeterminates,
    /// One for each variable of the system.
    models: Vec<Model<S>>,
    remainder: Zonotope,
    center: Vector<S, D>,
    /// It contains p(r) + θe for every e in the remainder and θ in [0, 1], as the mean value theorem needs.
    hull: Vector<S, D>,
    /// The region's own box, until the first step.
    initial: Option<Vector<S, D>>,
    /// The region itself, for as long as the set stands for all of it.
    region: Option<Region<S, D>>,
    degree: Option<usize>,
    /// The identity of the field's parameters, and their values in terms of the last variables.
    parameters: Option<(u64, Vec<Model<S>>)>,
    /// After a move toward a section: the range of the points' own times, and a model of those.
    clock: Option<(S, Model<S>)>,
    /// If the points have not all moved for the same time: how much longer each has than the set.
    lead: Option<Model<S>>,
    accuracy: TermAccuracy,
    sizes: Vec<Sizes>,
}

/// A step's series in time, over a set's models.
struct PolynomialSeries<'a, S: Clone> {
    circuit: Circuit<'a, S>,
    series: FlowSeries<Wire>,
}

/// Leaves points as the constants, and returns enclosures of what those miss.
fn split_off_errors<S: IntervalScalar>(models: Vec<Model<S>>) -> (Vec<Model<S>>, Vec<Interval>) {
    let split = |model: Model<S>| {
        let mut constant = model.constant().clone();
        let error = constant.split_off_radius().to_interval();
        (model.with_constant(constant), error)
    };
    models.into_iter().map(split).unzip()
}

impl<S: IntervalScalar, D: Dimension> Region<S, D> {
    /// The columns of the generators that are not as thin as a rounding error, and so are worth a variable.
    fn wide_columns(&self) -> Vec<usize> {
        let (center, edges) = (self.center(), self.generators());
        let wide = |(edge, x): (&S, &S)| edge.approximate_log2() > x.approximate_log2() + 3.0 - f64::from(S::PRECISION);
        (0..edges.ncols()).filter(|&j| edges.column(j).iter().zip(&center).any(wide)).collect()
    }

    /// The sides that become the variables of a polynomial set, in their order.
    pub(crate) fn wide_sides(&self) -> Vec<usize> {
        let sides: Vec<usize> = (0..self.sides()).filter(|&side| !self.is_flat(side)).collect();
        self.wide_columns().into_iter().filter_map(|column| sides.get(column).copied()).collect()
    }
}

fn check_degree(variables: usize, degree: usize) -> Result<()> {
    if !(1..=limits::DEGREE).contains(&degree) {
        return Err(Error::bad_input(format!("the degree must be from 1 to {}, not {degree}", limits::DEGREE)));
    }
    if term_count(variables, degree) > limits::TERMS {
        let message = format!("degree {degree} in {variables} variables needs more than {} terms", limits::TERMS);
        return Err(Error::bad_input(message).with_advice("lower the degree, or give fewer sides a width"));
    }
    Ok(())
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    /// A set that contains the region, whose degree follows the need.
    pub fn new(region: &Region<S, D>) -> Result<Self> {
        Ok(Self::build(region, None, TermAccuracy::new(None)))
    }

    /// A set that contains the box.
    pub fn from_box(x: Vector<S, D>) -> Result<Self> {
        Self::new(&Region::from_box(x))
    }

    /// A set of at most the given degree. One that could have more than [`limits::TERMS`] terms is refused.
    pub fn with_degree(region: &Region<S, D>, degree: usize) -> Result<Self> {
        check_degree(region.wide_columns().len(), degree)?;
        Ok(Self::build(region, Some(degree), TermAccuracy::new(Some(degree))))
    }

    /// The total degree: the one that was fixed, or else the highest that the polynomial now has, and at least 1.
    pub fn degree(&self) -> usize {
        let terms = self.models.iter().flat_map(|model| model.terms().pairs());
        let present = || terms.map(|term| monomial::degree(term.0, &self.unknowns.variables)).fold(1, usize::max);
        self.degree.unwrap_or_else(present)
    }

    /// A set of these models that has no past.
    fn of_models(
        (dimension, unknowns): (D, Indeterminates),
        (models, remainder): (Vec<Model<S>>, Zonotope),
        (degree, accuracy): (Option<usize>, TermAccuracy),
    ) -> Self {
        let zeros = linalg::vector_from(dimension, &vec![S::zero(); models.len()]);
        let (center, hull, sizes) = (zeros.clone(), zeros, vec![Sizes::default(); models.len()]);
        let (initial, region, parameters, clock) = (None, None, None, None);
        let mut set = Self {
            unknowns,
            models,
            remainder,
            center,
            hull,
            initial,
            region,
            degree,
            parameters,
            clock,
            lead: None,
            accuracy,
            sizes,
        };
        set.update_hull();
        set
    }

    fn build(region: &Region<S, D>, degree: Option<usize>, accuracy: TermAccuracy) -> Self {
        let (hull, wide, mut unknowns) = (region.hull(), region.wide_columns(), Indeterminates::default());
        let (models, error) = split_off_errors(affine_models(region, &wide, &unknowns.add_variables(wide.len())));
        let parts = (models, Zonotope::of_box(&error));
        let mut set = Self::of_models((hull.shape_generic().0, unknowns), parts, (degree, accuracy));
        if let Some((models, error)) = set.curved_models(region, &wide).map(split_off_errors) {
            (set.models, set.remainder) = (models, Zonotope::of_box(&error));
            set.update_hull();
        }
        Self { initial: Some(hull), region: Some(region.clone()), ..set }
    }

    fn update_hull(&mut self) {
        for (i, (model, error)) in self.models.iter().zip(self.remainder.hull()).enumerate() {
            (self.center[i], self.hull[i]) = (model.constant().midpoint(), model.bound() + S::from_interval(*error));
            self.sizes[i] = Sizes::of(model, error);
        }
    }

    /// Makes sure that the last variables are the step's parameters.
    fn follow_parameters(&mut self, step: &Step<S>) -> Result<()> {
        check_size("the step", step.point().len(), self.models.len())?;
        let is_new = |effect: &&ParameterEffect<S>| self.parameters.as_ref().is_none_or(|own| own.0 != effect.id());
        let Some(effect) = step.parameters().filter(is_new) else { return Ok(()) };
        let count = self.unknowns.variables.len() + effect.center().len();
        self.degree.map(|degree| check_degree(count, degree)).transpose()?;
        let variables = self.unknowns.add_variables(effect.center().len());
        let parameter = |((center, deviation), &variable): ((&S, &S), &u64)| {
            Model::enclosing(center.clone(), [(variable, deviation.upper())])
        };
        let models = effect.center().iter().zip(effect.deviation()).zip(&variables).map(parameter).collect();
        self.parameters = Some((effect.id(), models));
        Ok(())
    }

    fn expand(&self, step: &Step<S>) -> Result<PolynomialSeries<'_, S>> {
        let circuit = Circuit::new(&self.unknowns.variables);
        let parameters = self.parameters.iter().filter(|_| step.parameters().is_some()).flat_map(|own| &own.1);
        let inputs: Vec<Wire> =
            self.models.iter().chain(parameters).map(|model| circuit.given(Cow::Borrowed(model))).collect();
        let series = step.series_from(&circuit, circuit.given(Cow::Owned(self.time(step))), &inputs)?;
        Ok(PolynomialSeries { series, circuit })
    }

    /// When each point starts the step.
    fn time(&self, step: &Step<S>) -> Model<S> {
        let own = self.clock.as_ref().filter(|clock| clock.0 == *step.time());
        own.map_or_else(|| Model::of_constant(step.time().clone()), |clock| clock.1.clone())
    }

    /// Models of φ(τ, p(r)), wherever the duration τ lies within the step's.
    fn after(
        &self,
        PolynomialSeries { circuit, series }: &PolynomialSeries<'_, S>,
        duration: Model<S>,
    ) -> Result<Vec<Model<S>>> {
        let wires = series.at(circuit, &circuit.given(Cow::Owned(duration)));
        let result = |(i, wire): (usize, Wire)| {
            (wire, self.accuracy.threshold(self.sizes[i], circuit.estimate(wire), self.models[i].terms()))
        };
        circuit.evaluate(&wires.into_iter().enumerate().map(result).collect::<Vec<_>>())
    }

    /// Models of g of a state, if g can run over them.
    fn image<'a>(
        &'a self,
        g: &impl SmoothMap<S, D>,
        state: impl Iterator<Item = Cow<'a, Model<S>>>,
    ) -> Result<Option<Vec<Model<S>>>> {
        let circuit = Circuit::new(&self.unknowns.variables);
        let state: Vec<Wire> = state.map(|model| circuit.given(model)).collect();
        let Some(wires) = g.value_over(&circuit, &state)? else { return Ok(None) };
        let none = Terms::default();
        let terms = self.models.iter().map(Model::terms).max_by_key(|terms| terms.list().len()).unwrap_or(&none);
        let result = |wire: Wire| (wire, self.accuracy.threshold(Sizes::default(), circuit.estimate(wire), terms));
        circuit.evaluate(&wires.into_iter().map(result).collect::<Vec<_>>()).map(Some)
    }

    /// φ(p(r) + e) ∈ φ(p(r)) + Dφ(hull)·e, where `image` encloses φ(p(r)).
    fn accept(&mut self, step: &Step<S>, image: Vec<Model<S>>) -> Result<()> {
        let (mut terms, mut lost_to_degree) = (0, 0.0_f64);
        let limit = |mut model: Model<S>| {
            if let Some(degree) = self.degree {
                let (before, variables) = (model.factor().radius, &self.unknowns.variables);
                model = model.retain(|_, monomial| monomial::degree(monomial, variables) <= degree);
                lost_to_degree = lost_to_degree.max((model.factor().radius - before) / model.terms().tail(0));
            }
            let count = model.terms().list().len();
            terms = terms.max(count);
            if count > 2 * limits::TERMS { model.retain(|place, _| place < 2 * limits::TERMS) } else { model }
        };
        let (models, error) = split_off_errors(image.into_iter().map(limit).collect());
        let jacobian = &step.jacobian()?.map(|entry| entry.to_interval());
        self.accuracy.observe_errors(&self.sizes, &error);
        self.remainder = self.remainder.advanced(jacobian, &error);
        (self.models, self.initial, self.region) = (models, None, None);
        self.update_hull();
        self.accuracy.observe(terms, lost_to_degree);
        Ok(())
    }

    /// Keeps the remainder small.
    fn tidy(&mut self, step: &Step<S>) -> Result<()> {
        let jacobian = step.jacobian()?.map(|entry| entry.to_interval());
        if offer(self.accuracy.wants_names(&jacobian, &self.sizes)) && self.hull.iter().all(S::is_finite) {
            self.name_errors()?;
        } else if self.remainder.vectors().len() > most_vectors(self.models.len()) * self.models.len() {
            self.remainder = self.remainder.clone().reduced(most_vectors(self.models.len()))?;
        } else {
            return Ok(());
        }
        self.update_hull();
        Ok(())
    }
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
        let shift = |(model, y): (&Model<S>, &S)| model.clone().with_constant(model.constant().clone() - y);
        let shifted: Vec<Model<S>> = self.models.iter().zip(y).map(shift).collect();
        let (remainder, collector) =
            (self.remainder.transform(&a.map(|entry| entry.to_interval())), &mut Collector::default());
        for (i, result) in result.iter_mut().enumerate() {
            let row = Model::combination(collector, a.row(i).iter().cloned().zip(&shifted));
            let constant = row.constant().clone() + S::from_interval(remainder[i]);
            *result = result.refine(&row.with_constant(constant).range(&self.unknowns.variables))?;
        }
        Ok(result)
    }

    fn advance(&mut self, step: &Step<S>) -> Result<()> {
        self.follow_parameters(step)?;
        let image = self.after(&self.expand(step)?, Model::of_constant(step.duration().clone()))?;
        self.accept(step, image)?;
        self.clock = None;
        // A set seldom goes on from a range of times.
        let is_range = step.duration().width().approximate_log2() > step.duration().approximate_log2() - 20.0;
        if is_range { Ok(()) } else { self.tidy(step) }
    }

    fn eval(&self, g: &impl SmoothMap<S, D>) -> Result<DVector<S>> {
        let mut values = mean_value_eval(self, g)?;
        // A model can stray outside a domain that the set itself keeps to, and then the first bound stands.
        if let Ok(Some(models)) = self.image(g, self.whole_models().map(Cow::Owned)) {
            let ranges: Vec<S> = models.iter().map(|model| model.range(&self.unknowns.variables)).collect();
            linalg::refine(values.as_mut_slice(), &ranges)?;
        }
        Ok(values)
    }

    fn enclosure(&self) -> Result<Vector<S, D>> {
        Ok(self.extremes()?.0)
    }

    fn unmoved_region(&self) -> Option<&Region<S, D>> {
        self.region.as_ref()
    }

    fn needs(&self) -> Needs {
        Needs::default().with_jacobian().with_series(self.accuracy.log2_tolerance(&self.sizes))
    }

    fn approach(&mut self, step: &Step<S>, level: &impl SmoothMap<S, D>, share: f64) -> Result<Option<S>> {
        self.follow_parameters(step)?;
        let expansion = self.expand(step)?;
        let time = self.time_to_level(&expansion, level, step.duration(), share)?;
        let range = time.range(&self.unknowns.variables);
        if !step.duration().contains(&range) {
            return Ok(None);
        }
        let clock = Model::combination(&mut Collector::default(), [(S::one(), &self.time(step)), (S::one(), &time)]);
        let image = self.after(&expansion, time)?;
        self.accept(step, image)?;
        self.clock = Some((step.time().clone() + &range, clock));
        Ok(Some(range))
    }
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    /// The models, with the remainder's box in their constants.
    fn whole_models(&self) -> impl Iterator<Item = Model<S>> {
        let whole = |(model, error): (&Model<S>, &Interval)| {
            model.clone().with_constant(S::from_interval(*error) + model.constant())
        };
        self.models.iter().zip(self.remainder.hull()).map(whole)
    }

    /// The enclosure, and for each of its sides the points that come near its two ends.
    pub(crate) fn extremes(&self) -> Result<(Vector<S, D>, Extremes<S>)> {
        let mut enclosure = self.initial.as_ref().unwrap_or(&self.hull).clone();
        let (ranges, points): (Vec<S>, _) =
            self.whole_models().map(|model| model.extremes(&self.unknowns.variables)).unzip();
        linalg::refine(enclosure.as_mut_slice(), &ranges)?;
        Ok((enclosure, points))
    }
}
