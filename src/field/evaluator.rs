//! Values, Jacobians and Taylor coefficients of a traced function over a box.

use std::fmt;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::algebra::{Algebra, Scalars};
use super::expander::{self, Over, Partials, Usage};
use super::program::Program;
use super::series::Series;
use super::tangent::{Operations, Whole};
use super::tape::{Operation, Tape};
use super::term::record;
use super::vector_field::VectorField;
use crate::error::check_size;
use crate::interval::{Function, IntervalScalar, check_platform};
use crate::{Error, Result};

/// A field prepared for one backend. Parameters take their whole ranges.
///
/// ```
/// use flowbox::field::Evaluator;
/// use flowbox::{Equations, Interval, IntervalScalar};
///
/// let f = Evaluator::new(&Equations::parse(["x' = x^2"])?)?;
/// let [t, x] = [0, 2].map(Interval::from_integer);
/// // The solution is 2/(1 − 2t), so its coefficient k is x^(k+1).
/// let taylor = f.taylor(&t, &[x], 3)?;
/// assert!(taylor.values()[3][0].contains(&Interval::from_integer(16)));
/// assert!(taylor.derivatives()[3][(0, 0)].contains(&Interval::from_integer(32)));
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone)]
pub struct Evaluator<S> {
    program: Program<S>,
    parameters: Vec<S>,
}

/// The Taylor coefficients x⁽ᵏ⁾(t)/k! of all solutions that start in a box, indexed by k.
#[derive(Clone, Debug)]
pub struct TaylorCoefficients<S> {
    values: Vec<DVector<S>>,
    derivatives: Vec<DMatrix<S>>,
}

impl<S> TaylorCoefficients<S> {
    /// The coefficients.
    pub fn values(&self) -> &[DVector<S>] {
        &self.values
    }

    /// Their derivatives: a column for each initial value, then one for each parameter.
    pub fn derivatives(&self) -> &[DMatrix<S>] {
        &self.derivatives
    }
}

impl<S> fmt::Debug for Evaluator<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator").field("dimension", &self.program.tape.dimension()).finish_non_exhaustive()
    }
}

impl<S: IntervalScalar> Evaluator<S> {
    /// Traces the field and encloses its constants.
    pub fn new(field: &impl VectorField) -> Result<Self> {
        Self::of_tape(&Tape::of_field_at(S::PRECISION, field)?)
    }

    pub(crate) fn of_tape(tape: &Arc<Tape>) -> Result<Self> {
        check_platform()?;
        let (constants, parameters) = tape.enclose()?;
        Ok(Self { program: Program::new(&Scalars, tape, &constants, 3), parameters })
    }

    pub(crate) fn tape(&self) -> &Arc<Tape> {
        &self.program.tape
    }

    pub(crate) fn constants(&self) -> &[S] {
        &self.program.constants
    }

    /// A time that stands for all, if the field does not depend on it.
    pub(crate) fn any_time(&self) -> Result<S> {
        self.tape().is_autonomous().then(S::zero).ok_or_else(|| Error::bad_input("the field depends on time"))
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.tape().dimension()
    }

    /// The ranges of the parameters, in the order in which the field first uses them.
    pub fn parameters(&self) -> &[S] {
        &self.parameters
    }

    /// The same function with other ranges for its parameters.
    pub(crate) fn with_parameters(&self, parameters: Vec<S>) -> Self {
        Self { program: self.program.clone(), parameters }
    }

    /// Enclosures of the two ends of each parameter's range, as the field states it.
    pub(crate) fn parameter_ends(&self) -> Vec<[S; 2]> {
        self.tape().parameters.iter().map(|parameter| parameter.ends.map(|end| self.constants()[end].clone())).collect()
    }

    /// The names of those parameters; empty for a range that was given none.
    pub fn parameter_names(&self) -> Vec<&str> {
        self.tape().parameter_names().collect()
    }

    /// Expands over any algebra, from the variables followed by the parameters. Order zero only evaluates.
    pub(crate) fn expand<'a, A: Algebra<S, Value: 'a>>(
        algebra: &A,
        program: &Program<A::Value>,
        t: &S,
        inputs: impl Iterator<Item = &'a A::Value>,
        order: usize,
    ) -> Result<Series<A::Value>> {
        let mut series = program.new_short_series(order);
        *program.time(&mut series) = algebra.constant(t);
        for (index, input) in inputs.enumerate() {
            program.input(&mut series, index).clone_from(input);
        }
        program.expand(algebra, &mut series, order)?;
        Ok(series)
    }

    fn evaluate(&self, t: &S, x: &[S], order: usize) -> Result<Series<S>> {
        check_size("the state", x.len(), self.dimension())?;
        Self::expand(&Scalars, &self.program, t, x.iter().chain(&self.parameters), order)
    }

    /// f(t, x).
    pub fn value(&self, t: &S, x: &[S]) -> Result<DVector<S>> {
        Ok(DVector::from_vec(self.program.outputs(&self.evaluate(t, x, 0)?).cloned().collect()))
    }

    /// x⁽ᵏ⁾/k! for the solutions through (t, x), where k is at most 3.
    pub(crate) fn coefficient(&self, t: &S, x: &[S], k: usize) -> Result<DVector<S>> {
        let series = self.evaluate(t, x, k)?;
        Ok(DVector::from_fn(x.len(), |i, _| series.at(i, k).clone()))
    }

    /// The outputs of a tape with no variables. Those that are plain constants lose nothing to rounding.
    pub(super) fn constant_outputs(&self) -> Result<Vec<S>> {
        let values = self.value(&S::zero(), &[])?;
        let exact = |(&node, value): (&usize, &S)| match self.tape().nodes[node].operation {
            Operation::Linear { ref terms, offset } if terms.is_empty() => self.constants()[offset].clone(),
            _ => value.clone(),
        };
        Ok(self.tape().outputs.iter().zip(&values).map(exact).collect())
    }

    /// The coefficients and the constant of the first output, if the whole tape is one linear combination.
    pub(crate) fn as_affine(&self) -> Option<(Vec<S>, S)> {
        let (tape, output) = (self.tape(), *self.tape().outputs.first()?);
        let mut normal = vec![S::zero(); self.dimension()];
        if tape.operations().any(|node| node != output) {
            return None;
        }
        let Operation::Linear { ref terms, offset } = tape.nodes[output].operation else {
            *normal.get_mut(output)? = S::one();
            return Some((normal, S::zero()));
        };
        for &(coefficient, variable) in terms {
            normal.get_mut(variable)?.clone_from(&self.constants()[coefficient]);
        }
        Some((normal, self.constants()[offset].clone()))
    }

    /// f(t, x) over another algebra.
    pub fn value_over<A: Algebra<S>>(&self, algebra: &A, t: &S, x: &[A::Value]) -> Result<Vec<A::Value>> {
        check_size("the state", x.len(), self.dimension())?;
        let program = Program::new(algebra, self.tape(), self.constants(), 0);
        let parameters: Vec<A::Value> = self.parameters.iter().map(|range| algebra.constant(range)).collect();
        let series = Self::expand(algebra, &program, t, x.iter().chain(&parameters), 0)?;
        Ok(program.outputs(&series).cloned().collect())
    }

    /// ∂f/∂x.
    pub fn jacobian(&self, t: &S, x: &[S]) -> Result<DMatrix<S>> {
        self.partial_derivatives(t, x, x.len())
    }

    /// The derivatives by the first `count` of the variables and the parameters.
    pub(crate) fn partial_derivatives(&self, t: &S, x: &[S], count: usize) -> Result<DMatrix<S>> {
        let values = self.evaluate(t, x, 0)?;
        let mut tangents = self.program.new_short_series(0);
        let mut columns = Vec::with_capacity(self.tape().outputs.len() * count);
        for input in (0..count).map(|index| self.tape().input(index)) {
            *tangents.at_mut(input, 0) = S::one();
            let (operations, mut sum) = (Operations::of(self.tape()), S::zero());
            self.program.continue_tangents(
                (&Scalars, Whole),
                &mut sum,
                operations,
                (&values.view(), &mut tangents.view_mut()),
                0,
            );
            for term in &self.tape().terms {
                sum.add_product(&self.constants()[self.tape().factors[term.factor]], tangents.at(term.node, 0));
                columns.extend(term.completes.map(|_| std::mem::replace(&mut sum, S::zero())));
            }
            tangents.at_mut(input, 0).clear();
        }
        Ok(DMatrix::from_vec(self.tape().outputs.len(), count, columns))
    }

    /// The Taylor coefficients of the solutions through (t, x) up to `order`, with their first derivatives.
    pub fn taylor(&self, t: &S, x: &[S], order: usize) -> Result<TaylorCoefficients<S>> {
        let n = self.dimension();
        check_size("the state", x.len(), n)?;
        if order > self.tape().highest_order() {
            return Err(Error::bad_input(format!("the order may be at most {}", self.tape().highest_order())));
        }
        let inputs = [x, &self.parameters].concat();
        let mut expander = expander::new(self.tape(), self.constants(), order, Usage::Once);
        expander.expand(t, &inputs, &inputs, order)?;
        expander.expand_partials(Partials::Derivative, order);
        let values = (0..=order).map(|k| DVector::from_fn(n, |i, _| expander.coefficient(Over::Range, i, k)));
        let derivatives = (0..=order)
            .map(|k| DMatrix::from_fn(n, inputs.len(), |i, j| expander.partial(Partials::Derivative, i, j, k)));
        Ok(TaylorCoefficients { values: values.collect(), derivatives: derivatives.collect() })
    }
}

/// f⁽ᵏ⁾(x)/k! for k up to `order`, at every point of `x`.
pub(crate) fn function_series<S: IntervalScalar>(function: Function, x: &S, order: usize) -> Result<Vec<S>> {
    // With u′ = 1, the series of f(u) is the one wanted.
    let tape = record(2, |_, u| vec![1.into(), u[0].apply(function)])?;
    let program = Program::new(&Scalars, &tape, &tape.enclose::<S>()?.0, order + 1);
    let series = Evaluator::expand(&Scalars, &program, &S::zero(), [x].into_iter(), order + 1)?;
    Ok(series.head(tape.outputs[1], order + 1).to_vec())
}
