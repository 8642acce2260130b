//! What the solver tells a set about one step.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use crate::error::check_size;
use crate::field::{Algebra, Evaluator, Program, Series};
use crate::interval::IntervalScalar;
use crate::{Error, Result};

/// What a set asks of a step, beyond its affine form.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Needs {
    pub(crate) jacobian: bool,
    pub(crate) sharp_jacobian: bool,
    pub(crate) series_tolerance: Option<f64>,
}

impl Needs {
    /// Asks for [`Step::jacobian`], good enough to carry small errors.
    pub fn with_jacobian(self) -> Self {
        Self { jacobian: true, ..self }
    }

    /// Asks for [`Step::jacobian`], as tight as the set's width and the precision allow.
    pub fn with_sharp_jacobian(self) -> Self {
        Self { jacobian: true, sharp_jacobian: true, ..self }
    }

    /// Says that the set runs [`Step::series`], and wants a truncation error of about 2^`log2_tolerance` a step.
    ///
    /// The solver's own tolerance is the least that it will aim for.
    pub fn with_series(self, log2_tolerance: f64) -> Self {
        Self { series_tolerance: Some(log2_tolerance), ..self }
    }
}

/// One validated step of the flow φ, for the set that it was made for.
///
/// With c the set's centre, for every x in its hull, every parameter value and every τ in the duration,
///
/// > φ(τ, x) ∈ [`point`](Self::point) + [`offset`](Self::offset) + [`slope`](Self::slope)·(x − c).
#[derive(Clone, Debug)]
pub struct Step<S> {
    pub(crate) field: Arc<Evaluator<S>>,
    pub(crate) time: S,
    pub(crate) duration: S,
    pub(crate) point: DVector<S>,
    pub(crate) offset: DVector<S>,
    pub(crate) slope: DMatrix<S>,
    pub(crate) enclosure: DVector<S>,
    pub(crate) jacobian: Option<DMatrix<S>>,
    pub(crate) parameters: ParameterEffect<S>,
    /// The Taylor polynomial's order, time unit and remainder.
    pub(crate) order: usize,
    pub(crate) unit: f64,
    pub(crate) truncation: DVector<S>,
}

/// How a step depends on the field's parameters, for sets that follow them instead of wrapping them at each step.
///
/// For parameters p, φ(τ, x) ∈ point + [`offset`](Self::offset) + slope·(x − c) + [`slope`](Self::slope)·(p − p̄),
/// where p̄ is [`center`](Self::center).
#[derive(Clone, Debug)]
pub struct ParameterEffect<S> {
    pub(crate) id: u64,
    pub(crate) center: DVector<S>,
    pub(crate) deviation: DVector<S>,
    pub(crate) offset: DVector<S>,
    pub(crate) slope: DMatrix<S>,
    pub(crate) jacobian: DMatrix<S>,
}

impl<S> ParameterEffect<S> {
    /// Equal in two steps only if their parameters are the same unknowns.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The point p̄.
    pub fn center(&self) -> &DVector<S> {
        &self.center
    }

    /// Intervals `[-r, r]` that contain p − p̄.
    pub fn deviation(&self) -> &DVector<S> {
        &self.deviation
    }

    /// The step's offset without the effect of p − p̄.
    pub fn offset(&self) -> &DVector<S> {
        &self.offset
    }

    /// The slope, with a column for each parameter.
    pub fn slope(&self) -> &DMatrix<S> {
        &self.slope
    }

    /// ∂φ/∂p over the hull. It is the whole line unless [`Step::jacobian`] succeeds.
    pub fn jacobian(&self) -> &DMatrix<S> {
        &self.jacobian
    }
}

impl<S: IntervalScalar> Step<S> {
    /// The time at which the step starts.
    pub fn time(&self) -> &S {
        &self.time
    }

    /// The length of the step: negative when going backward, and a range when many times are enclosed at once.
    pub fn duration(&self) -> &S {
        &self.duration
    }

    /// A point near the image of the centre.
    pub fn point(&self) -> &DVector<S> {
        &self.point
    }

    /// The rest of the centre's image, with the truncation errors and the effect of parameter ranges.
    ///
    /// It need not contain zero: its midpoint holds the bits that do not fit in [`point`](Self::point).
    pub fn offset(&self) -> &DVector<S> {
        &self.offset
    }

    /// The slope about the centre. It is tighter than a derivative, and is not one.
    ///
    /// It holds only together with [`offset`](Self::offset), which covers the small terms that it leaves out.
    pub fn slope(&self) -> &DMatrix<S> {
        &self.slope
    }

    /// A box that contains the image of the hull.
    pub fn enclosure(&self) -> &DVector<S> {
        &self.enclosure
    }

    /// ∂φ/∂x over the hull, if the set's [`Needs`] asked for it.
    pub fn jacobian(&self) -> Result<&DMatrix<S>> {
        self.jacobian
            .as_ref()
            .ok_or_else(|| Error::bad_input("the set used the step's Jacobian without asking for it in `needs`"))
    }

    /// The dependence on parameters, if the field has any.
    pub fn parameters(&self) -> Option<&ParameterEffect<S>> {
        (!self.parameters.center.is_empty()).then_some(&self.parameters)
    }

    /// Runs the Taylor recurrences over the set's own algebra.
    ///
    /// `inputs` are the variables and then the parameters. The result holds for those of their values that lie in the
    /// set's hull and in the parameters' ranges.
    pub fn series<A: Algebra<S>>(&self, algebra: &A, inputs: &[A::Value]) -> Result<FlowSeries<A::Value>> {
        self.series_from(algebra, algebra.constant(&self.time), inputs)
    }

    /// The same where the points start at times of their own. It holds for those that lie in [`time`](Self::time).
    pub(super) fn series_from<A: Algebra<S>>(
        &self,
        algebra: &A,
        time: A::Value,
        inputs: &[A::Value],
    ) -> Result<FlowSeries<A::Value>> {
        check_size("the list of inputs", inputs.len(), self.point.len() + self.parameters.center.len())?;
        let mut program = Program::new(algebra, self.field.tape(), self.field.constants(), self.order);
        if self.unit != 1.0 {
            program.set_unit(algebra, self.unit);
        }
        let mut series = program.new_series(None);
        *program.time(&mut series) = time;
        inputs.iter().enumerate().for_each(|(index, input)| program.input(&mut series, index).clone_from(input));
        program.expand(algebra, &mut series, self.order)?;
        Ok(FlowSeries {
            series,
            order: self.order,
            truncation: self.truncation.iter().map(|error| algebra.constant(error)).collect(),
            inverse_unit: algebra.constant(&S::from_f64(1.0 / self.unit)),
        })
    }
}

/// The flow as a Taylor series in time, over a set's own algebra.
#[derive(Clone)]
pub struct FlowSeries<V> {
    series: Series<V>,
    order: usize,
    truncation: Vec<V>,
    inverse_unit: V,
}

impl<V> std::fmt::Debug for FlowSeries<V> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("FlowSeries").field("order", &self.order).finish_non_exhaustive()
    }
}

impl<V: Clone> FlowSeries<V> {
    /// φ(τ, x) with its truncation error. It holds wherever `duration` has a value τ within [`Step::duration`].
    pub fn at<S: IntervalScalar>(&self, algebra: &impl Algebra<S, Value = V>, duration: &V) -> Vec<V> {
        let (one, mut sum) = (algebra.constant(&S::one()), algebra.new_sum());
        let mut theta = one.clone();
        algebra.add_product(&mut sum, duration, &self.inverse_unit);
        algebra.finish(&mut sum, &mut theta);
        let component = |(variable, truncation): (usize, &V)| {
            let mut total = algebra.constant(&S::zero());
            for (k, coefficient) in self.series.head(variable, self.order + 1).iter().enumerate().rev() {
                algebra.add_product(&mut sum, &total, &theta);
                if k == 0 {
                    algebra.add_product(&mut sum, truncation, &one);
                }
                algebra.add_product(&mut sum, coefficient, &one);
                algebra.finish(&mut sum, &mut total);
            }
            total
        };
        self.truncation.iter().enumerate().map(component).collect()
    }
}
