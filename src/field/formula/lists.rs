//! Lists of formulas in a system's names, to be recorded as parts of a larger function.

use std::sync::Arc;

use super::Equations;
use super::unknowns::{Placeholder, Unknowns};
use crate::field::syntax::{Bounds, Meaning, Parser, Scope};
use crate::field::term::{Term, record_at};
use crate::field::{Evaluator, Real};
use crate::interval::IntervalScalar;
use crate::{Error, Result};

/// Formulas of a system's variables, which may be ranges and may speak of initial values.
#[derive(Clone, Debug)]
pub(crate) struct Formulas {
    /// It has a further variable for each initial value.
    scope: Arc<Scope>,
    list: Vec<Bounds>,
    /// The variables whose initial values those are.
    initial: Vec<usize>,
}

impl Formulas {
    /// A value that makes the recording fail.
    pub(crate) fn failed<T: Real>(error: Error) -> T {
        T::wrap(Term::failed(error))
    }

    /// The values at `x`, where time is the last variable. `start` is only called if initial values are needed.
    pub(crate) fn eval<T: Real>(&self, x: &[T], start: impl FnOnce() -> Vec<T>) -> Vec<T> {
        let start = if self.initial.is_empty() { Vec::new() } else { start() };
        let initial = self.initial.iter().map(|&variable| &start[variable]);
        let (inputs, time): (Vec<Term>, _) =
            (x.iter().chain(initial).map(|x| x.term()).collect(), x[x.len() - 1].term());
        let value = |Bounds { lower, upper }: &Bounds| {
            let ends = self.scope.record(&[lower].into_iter().chain(upper).collect::<Vec<_>>(), time, &inputs);
            let value = if let [lower, upper] = ends[..] { Term::between(None, lower, upper) } else { ends[0] };
            Term::locate_failure(&lower.text, 0..lower.text.len());
            T::wrap(value)
        };
        self.list.iter().map(value).collect()
    }
}

impl Equations {
    /// The same system with time as one more variable, the last, even if the name `t` is taken.
    pub(crate) fn with_clock(&self) -> Result<Self> {
        if matches!(self.scope.meaning("t"), Some(Meaning::Time)) {
            return self.with_time_as_variable();
        }
        let mut scope = Scope::clone(&self.scope);
        scope.turn_into_variable("the time".to_owned());
        let right_sides = self.right_sides.iter().cloned().chain([Parser::new("1")?.whole_formula()?]).collect();
        Ok(Self { scope: Arc::new(scope), right_sides })
    }

    /// Reads values, as by [`value`](Self::value), that may also use the variables.
    pub(crate) fn values(&self, texts: &[impl AsRef<str>]) -> Result<Formulas> {
        let read = |text: &str| {
            let bounds = Parser::new(text)?.value()?;
            self.scope.check_bounds(&bounds, false).map(|()| bounds)
        };
        let list = texts.iter().map(|text| read(text.as_ref())).collect::<Result<_>>()?;
        Ok(Formulas { scope: Arc::clone(&self.scope), list, initial: Vec::new() })
    }

    /// Reads equations, each as its left side less its right side.
    pub(crate) fn residuals(&self, equations: &[impl AsRef<str>]) -> Result<Formulas> {
        let (mut unknowns, mut list) = (Unknowns::new(&self.scope), Vec::new());
        for equation in equations {
            let (left, _, right) = Parser::new(equation.as_ref())?.relation("=", "`=`")?;
            let written = left.combine('-', &right);
            let smoothed = unknowns.smooth(&written)?;
            // A kink is left in, so that the check names it.
            let lower = if smoothed.kinks.is_empty() { smoothed.formula } else { written };
            unknowns.scope.check(&lower, false)?;
            list.push(Bounds { lower, upper: None });
        }
        let variable_of =
            |(name, unknown)| if let Placeholder::Initial(variable) = unknown { Some((variable, name)) } else { None };
        let mut initial: Vec<(usize, String)> = unknowns.meanings.into_iter().filter_map(variable_of).collect();
        initial.sort();
        let mut scope = unknowns.scope.into_owned();
        initial.iter().for_each(|(_, name)| scope.turn_into_variable(name.clone()));
        Ok(Formulas { scope: Arc::new(scope), list, initial: initial.into_iter().map(|pair| pair.0).collect() })
    }
}

impl<S: IntervalScalar> Evaluator<S> {
    /// Traces a function of this many variables, with any number of values.
    pub(crate) fn of_function(dimension: usize, function: impl FnOnce(&[Term]) -> Vec<Term>) -> Result<Self> {
        Self::of_tape(&record_at(S::PRECISION, dimension, |_, x| function(x))?)
    }
}
