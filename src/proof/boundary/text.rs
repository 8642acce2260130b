//! A boundary value problem written as text.

use super::problem::{BoundaryProblem, Unknown, vanishes};
use super::shooting::Shooting;
use crate::error::check_size;
use crate::field::{Equations, Evaluator, Formulas, Real, VectorField};
use crate::interval::{Interval, IntervalScalar};
use crate::{Error, Result};

/// A [`BoundaryProblem`] in the names of a system, some of whose parameters are the unknowns.
///
/// ```
/// use flowbox::proof::BoundaryEquations;
/// use flowbox::{Equations, Interval, IntervalScalar};
///
/// // Bratu's problem has two solutions.
/// let system = Equations::builder().equations(["u' = v", "v' = -exp(u)"]).parameter("s", "[0, 20]").build()?;
/// let bratu = BoundaryEquations::new(&system, &["s"], &["0", "s"], &["u = 0"])?.with_time("1")?;
/// let found = bratu.shooting::<Interval>()?.solve()?;
/// assert!(found.is_complete() && found.list().len() == 2);
/// assert_eq!(found.list()[1].unknowns()[0].to_decimals(8), ["10.846899", "10.8469"]);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BoundaryEquations {
    system: Equations,
    extended: Equations,
    /// The unknowns, then the other parameters that are ranges.
    names: Vec<String>,
    unknowns: Vec<bool>,
    start: Formulas,
    conditions: Formulas,
    /// The initial time, and the final one.
    times: [Option<Formulas>; 2],
}

impl BoundaryEquations {
    /// `unknowns` are parameters of the system, whose values are guesses or ranges to search.
    ///
    /// `start` has a value for each variable. `conditions` are as many equations as there are unknowns, and may use `t`
    /// for the final time and `x(0)` for an initial value. Until a time is given, nothing flows.
    pub fn new(
        system: &Equations,
        unknowns: &[impl AsRef<str>],
        start: &[impl AsRef<str>],
        conditions: &[impl AsRef<str>],
    ) -> Result<Self> {
        if conditions.len() != unknowns.len() {
            let counted = |count: usize, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
            let (found, needed) = (counted(conditions.len(), "condition"), counted(unknowns.len(), "unknown"));
            return Err(Error::bad_input(format!(
                "the conditions and the unknowns differ in number: {found} for {needed}"
            ))
            .with_advice("give one equation for each unknown"));
        }
        check_size("the start", start.len(), system.variables().len())?;
        start.iter().try_for_each(|text| system.value(text.as_ref()).map(drop))?;
        let with_unknowns = system.with_parameters_as_variables(unknowns)?;
        let ranges = with_unknowns.parameter_ranges::<Interval>();
        let ranges =
            ranges.map_err(|_| Error::bad_input("the ends of a parameter's range cannot depend on an unknown"))?;
        let ranges: Vec<String> = ranges.into_iter().map(|range| range.0).collect();
        let extended = with_unknowns.with_parameters_as_variables(&ranges)?.with_clock()?;
        let names = extended.variables()[start.len()..][..unknowns.len() + ranges.len()].to_vec();
        let written = system.parameter_ranges::<Interval>()?;
        Ok(Self {
            unknowns: names[..unknowns.len()].iter().map(|name| written.iter().any(|range| range.0 == *name)).collect(),
            start: extended.values(start)?,
            conditions: extended.residuals(conditions)?,
            times: [None, None],
            system: system.clone(),
            extended,
            names,
        })
    }

    fn with_end(mut self, end: usize, time: &str) -> Result<Self> {
        if self.system.value(time)?.is_range() {
            let error = Error::bad_input("a time of a boundary value problem cannot be a range");
            return Err(error.with_advice("give it a name, as an unknown or a parameter").located(time, 0..time.len()));
        }
        self.times[end] = Some(self.extended.values(&[time])?);
        Ok(self)
    }

    /// The final time, which may be a formula of the unknowns.
    pub fn with_time(self, time: &str) -> Result<Self> {
        self.with_end(1, time)
    }

    /// The initial time instead of zero.
    pub fn with_start_time(self, time: &str) -> Result<Self> {
        self.with_end(0, time)
    }

    /// The names of the unknowns, then those of the other parameters that are ranges.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The system whose further variables are those names and time. A section is read in it.
    pub fn extended(&self) -> &Equations {
        &self.extended
    }

    /// Whether the start satisfies an equation as written, for all values of the unknowns. `false` proves nothing.
    pub fn starts_on(&self, equation: &str) -> Result<bool> {
        let level = self.extended.residuals(&[equation])?;
        let at_start = Evaluator::<Interval>::of_function(self.names.len(), |values| {
            let start = self.initial(values);
            level.eval(&start, || start.clone())
        })?;
        Ok(vanishes(&at_start))
    }

    /// The shooting from the guesses and ranges that the system has.
    pub fn shooting<S: IntervalScalar>(&self) -> Result<Shooting<'_, S>> {
        let values = self.names.iter().map(|name| self.system.value(name)?.enclose()).collect::<Result<Vec<S>>>()?;
        let known = |(&is_range, value): (&bool, &S)| {
            if is_range { Unknown::Within(value.clone()) } else { Unknown::Near(value.clone()) }
        };
        let unknowns: Vec<Unknown<S>> = self.unknowns.iter().zip(&values).map(known).collect();
        Ok(Shooting::new(self, &unknowns).with_parameters(&values[unknowns.len()..]))
    }

    /// Formulas that use only the values.
    fn constants<T: Real>(&self, formulas: &Formulas, values: &[T]) -> Vec<T> {
        formulas.eval(&[&vec![0.into(); self.dimension()], values, &[0.into()]].concat(), Vec::new)
    }

    /// The extended state at the start.
    fn initial<T: Real>(&self, values: &[T]) -> Vec<T> {
        [&self.constants(&self.start, values), values, &[self.start_time(values)]].concat()
    }
}

/// With another number of values than of [`names`](Self::names), tracing it fails.
impl BoundaryProblem for BoundaryEquations {
    fn dimension(&self) -> usize {
        self.system.variables().len()
    }

    fn field<T: Real>(&self, t: T, x: &[T], values: &[T], dx: &mut [T]) {
        self.extended.eval(t, &[x, values, &[t]].concat(), dx);
    }

    fn start<T: Real>(&self, values: &[T], x: &mut [T]) {
        x.iter_mut().zip(self.constants(&self.start, values)).for_each(|(x, value)| *x = value);
    }

    fn conditions<T: Real>(&self, t: T, x: &[T], values: &[T], residuals: &mut [T]) {
        let (counts, needed) = ([residuals.len(), values.len()], [self.unknowns.len(), self.names.len()]);
        if counts != needed {
            return residuals.fill(Formulas::failed(Error::bad_input(
                "the unknowns or the parameters are not those of the equations",
            )));
        }
        residuals.copy_from_slice(&self.conditions.eval(&[x, values, &[t]].concat(), || self.initial(values)));
    }

    fn time<T: Real>(&self, values: &[T]) -> T {
        self.times[1].as_ref().map_or_else(|| self.start_time(values), |time| self.constants(time, values)[0])
    }

    fn start_time<T: Real>(&self, values: &[T]) -> T {
        self.times[0].as_ref().map_or_else(|| 0.into(), |time| self.constants(time, values)[0])
    }
}
