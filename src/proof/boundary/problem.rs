//! The statement of a boundary value problem, and its tracing.

use nalgebra::Dyn;

use crate::field::{Evaluator, Real, VectorField};
use crate::flow::Solver;
use crate::interval::IntervalScalar;
use crate::{Error, Result, limits};

/// A differential equation, where its solutions start, and equations that they must satisfy at the end.
///
/// In each method, `values` are the unknowns followed by any [parameters](super::Shooting::with_parameters), and the
/// slice to fill starts as zeros. [`BoundaryEquations`](super::BoundaryEquations) is one that is read from text.
///
/// ```
/// use flowbox::proof::{BoundaryProblem, Shooting, Unknown};
/// use flowbox::{Interval, IntervalScalar, Real};
///
/// /// y″ = −λy with y(0) = y(π) = 0.
/// struct Modes;
///
/// impl BoundaryProblem for Modes {
///     fn dimension(&self) -> usize {
///         2
///     }
///
///     fn field<T: Real>(&self, _t: T, x: &[T], values: &[T], dx: &mut [T]) {
///         dx.copy_from_slice(&[x[1], -values[0] * x[0]]);
///     }
///
///     fn start<T: Real>(&self, _values: &[T], x: &mut [T]) {
///         x[1] = 1.into();
///     }
///
///     fn time<T: Real>(&self, _values: &[T]) -> T {
///         T::constant("pi")
///     }
///
///     fn conditions<T: Real>(&self, _t: T, x: &[T], _values: &[T], residuals: &mut [T]) {
///         residuals[0] = x[0];
///     }
/// }
///
/// let found = Shooting::new(&Modes, &[Unknown::Within(Interval::new(0.0, 10.0)?)]).solve()?;
/// assert!(found.is_complete() && found.list().len() == 3);
/// assert!(found.list()[2].unknowns()[0].contains(&Interval::from_integer(9)));
/// # Ok::<(), flowbox::Error>(())
/// ```
pub trait BoundaryProblem {
    /// The number of variables.
    fn dimension(&self) -> usize;

    /// Writes the right side of x′ = f(t, x).
    fn field<T: Real>(&self, t: T, x: &[T], values: &[T], dx: &mut [T]);

    /// Writes the initial state.
    fn start<T: Real>(&self, values: &[T], x: &mut [T]);

    /// Writes one residual for each unknown, from the final time and state. A solution makes them all zero.
    fn conditions<T: Real>(&self, t: T, x: &[T], values: &[T], residuals: &mut [T]);

    /// The final time. If it is the initial time, nothing flows and the conditions are plain equations.
    fn time<T: Real>(&self, values: &[T]) -> T {
        self.start_time(values)
    }

    /// The initial time.
    fn start_time<T: Real>(&self, _values: &[T]) -> T {
        0.into()
    }
}

/// What is known of an unknown beforehand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Unknown<S> {
    /// A rough guess.
    Near(S),
    /// A range to search.
    Within(S),
}

impl<S> Unknown<S> {
    pub(super) fn value(&self) -> &S {
        let (Self::Near(value) | Self::Within(value)) = self;
        value
    }

    pub(super) fn range(&self) -> Option<&S> {
        matches!(self, Self::Within(_)).then(|| self.value())
    }
}

/// The autonomous field on the extended state: the variables, the values and time.
struct Extended<'a, B> {
    problem: &'a B,
    values: usize,
    /// Whether its clock is scaled, so that the whole way takes a time of one.
    scaled: bool,
}

impl<B: BoundaryProblem> VectorField for Extended<'_, B> {
    type Dim = Dyn;

    fn eval<T: Real>(&self, _: T, w: &[T], dw: &mut [T]) {
        let (n, clock) = (self.problem.dimension(), w.len() - 1);
        let values = &w[n..clock];
        self.problem.field(w[clock], &w[..n], values, &mut dw[..n]);
        dw[clock] = 1.into();
        if self.scaled {
            let duration = self.problem.time(values) - self.problem.start_time(values);
            dw.iter_mut().for_each(|rate| *rate *= duration);
        }
    }

    fn dimension(&self) -> usize {
        self.problem.dimension() + self.values + 1
    }
}

/// A problem prepared for one backend.
pub(super) struct Traced<S> {
    pub(super) variables: usize,
    pub(super) unknowns: usize,
    /// From the values to the extended state at the start.
    pub(super) start: Evaluator<S>,
    /// From the values to the time that the way takes.
    pub(super) duration: Evaluator<S>,
    /// From the extended state at the end to the residuals.
    pub(super) conditions: Evaluator<S>,
    pub(super) solver: Solver<S, Dyn>,
}

impl<S: IntervalScalar> Traced<S> {
    pub(super) fn new(
        problem: &impl BoundaryProblem,
        [unknowns, parameters]: [usize; 2],
        scaled: bool,
    ) -> Result<Self> {
        let (n, count) = (problem.dimension(), unknowns + parameters);
        if n == 0 || unknowns == 0 || n.saturating_add(count) >= limits::DIMENSION {
            return Err(Error::bad_input(format!(
                "a boundary value problem needs a variable, an unknown, and fewer than {} variables, unknowns and ranges in all",
                limits::DIMENSION
            )));
        }
        let start = Evaluator::of_function(count, |values| {
            let mut w = vec![0.into(); n];
            problem.start(values, &mut w);
            [&w, values, &[problem.start_time(values)]].concat()
        })?;
        let duration = Evaluator::of_function(count, |values| vec![problem.time(values) - problem.start_time(values)])?;
        let conditions = Evaluator::of_function(n + count + 1, |w| {
            let mut residuals = vec![0.into(); unknowns];
            problem.conditions(w[n + count], &w[..n], &w[n..n + count], &mut residuals);
            residuals
        })?;
        let solver = Solver::new(Extended { problem, values: count, scaled });
        solver.field()?;
        Ok(Self { variables: n, unknowns, start, duration, conditions, solver })
    }

    /// The length of the extended state.
    pub(super) fn extent(&self) -> usize {
        self.conditions.dimension()
    }
}

/// Whether the first output of a function is zero as written, whatever its arguments.
pub(super) fn vanishes<S: IntervalScalar>(function: &Evaluator<S>) -> bool {
    function.as_affine().is_some_and(|(normal, offset)| offset.is_zero() && normal.iter().all(S::is_zero))
}
