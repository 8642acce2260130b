//! A system of differential equations written as text.

use std::sync::Arc;

use nalgebra::Dyn;

use super::value::Value;
use crate::field::syntax::{Bounds, Definition, Formula, Item, Parser, Role, Scope, canonical_name, fault};
use crate::field::term::{Term, record, record_at};
use crate::field::{Evaluator, Real, Tape, VectorField};
use crate::interval::IntervalScalar;
use crate::{Error, Result, limits};

/// A vector field given by formulas. The equations name the variables and fix their order.
///
/// ```
/// use flowbox::Equations;
///
/// let kepler = Equations::builder()
///     .equations(["x' = u", "y' = v", "u' = -m*x/r^3", "v' = -m*y/r^3"])
///     .parameter("m", "1 +- 1e-6")
///     .helper("r", "sqrt(x^2 + y^2)")
///     .build()?;
/// assert_eq!(kepler.variables(), ["x", "y", "u", "v"]);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Equations {
    pub(super) scope: Arc<Scope>,
    pub(super) right_sides: Arc<[Formula]>,
}

/// Collects the parts of an [`Equations`]. Parameters and helpers may use one another, in any order.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct EquationsBuilder {
    equations: Vec<String>,
    definitions: Vec<(String, Role, String)>,
    differentiated: Vec<String>,
}

impl EquationsBuilder {
    /// Adds equations such as `x' = -x` or `dx/dt = -x`.
    pub fn equations(mut self, equations: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.equations.extend(equations.into_iter().map(Into::into));
        self
    }

    /// Names a constant or a range, written as a [`Value`].
    pub fn parameter(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.definitions.push((name.into(), Role::Parameter, value.into()));
        self
    }

    /// Names a formula of the variables and time, for use in several places.
    pub fn helper(mut self, name: impl Into<String>, formula: impl Into<String>) -> Self {
        self.definitions.push((name.into(), Role::Helper, formula.into()));
        self
    }

    /// Asks for derivatives with respect to this parameter too. Those that are ranges always have them.
    pub fn differentiate(mut self, parameter: impl Into<String>) -> Self {
        self.differentiated.push(parameter.into());
        self
    }

    /// Reads and checks every formula. An error tells its [`location`](Error::location).
    pub fn build(self) -> Result<Equations> {
        if !(1..=limits::DIMENSION).contains(&self.equations.len()) {
            let (limit, count) = (limits::DIMENSION, self.equations.len());
            return Err(Error::bad_input(format!("a system needs from 1 to {limit} equations, not {count}")));
        }
        if self.definitions.len() > limits::DEFINITIONS {
            let limit = limits::DEFINITIONS;
            return Err(Error::bad_input(format!("a system may have at most {limit} parameters and helpers")));
        }
        let (mut scope, mut right_sides) = (Scope::default(), Vec::new());
        let mut size = 0;
        let mut count = |formula: &Formula| {
            size += formula.items.len() + 1;
            let message = format!("the system has more than {} operations", limits::OPERATIONS);
            if size > 4 * limits::OPERATIONS { Err(fault(&formula.text, 0..0, message)) } else { Ok(()) }
        };
        for text in &self.equations {
            let (variable, span, right_side) = Parser::new(text)?.equation()?;
            scope.add_variable(variable, text, span)?;
            count(&right_side)?;
            right_sides.push(right_side);
        }
        for (spelling, role, text) in &self.definitions {
            let parser = Parser::new(text)?;
            let bounds = if *role == Role::Helper {
                Bounds { lower: parser.whole_formula()?, upper: None }
            } else {
                parser.value()?
            };
            count(&bounds.lower)?;
            scope.add_definition(
                Definition { name: Parser::new(spelling)?.whole_name()?, role: *role, bounds },
                spelling,
            )?;
        }
        for name in &self.differentiated {
            let name = canonical_name(name);
            let parameter = scope.definitions.iter_mut().find(|known| known.name == name && known.role != Role::Helper);
            parameter.ok_or_else(|| Error::bad_input(format!("`{name}` is not a parameter")))?.role =
                Role::Differentiated;
        }
        for Definition { role, bounds, .. } in &scope.definitions {
            scope.check_bounds(bounds, *role != Role::Helper)?;
        }
        right_sides.iter().try_for_each(|formula| scope.check(formula, false))?;
        // A definition that nothing uses must still make sense.
        let items = scope.definitions.iter().map(|known| (Item::Name(known.name.clone()), 0..0)).collect();
        record(right_sides.len(), |t, x| scope.record(&[&Formula { text: "".into(), items }], t, x))?;
        let equations = Equations { scope: Arc::new(scope), right_sides: right_sides.into() };
        Tape::of_field(&equations)?;
        Ok(equations)
    }
}

impl Equations {
    /// Starts a system with parameters or helpers.
    pub fn builder() -> EquationsBuilder {
        EquationsBuilder::default()
    }

    /// Reads a system that has neither.
    pub fn parse(equations: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        Self::builder().equations(equations).build()
    }

    /// The names of the variables, in order.
    pub fn variables(&self) -> &[String] {
        &self.scope.variables
    }

    /// Reads a value that may use the system's parameters.
    pub fn value(&self, text: &str) -> Result<Value> {
        Value::within(&self.scope, text)
    }

    /// Whether the equations are free of time `t`.
    pub fn is_autonomous(&self) -> bool {
        Tape::of_field(self).is_ok_and(|tape| tape.is_autonomous())
    }

    /// The same system with `t` as one more variable, the last. Sections and conditions may then use `t`.
    pub fn with_time_as_variable(&self) -> Result<Self> {
        let mut scope = Scope::clone(&self.scope);
        scope.add_variable("t".to_owned(), "t", 0..1)?;
        let right_sides = self.right_sides.iter().cloned().chain([Parser::new("1")?.whole_formula()?]).collect();
        Ok(Self { scope: Arc::new(scope), right_sides })
    }

    /// The left side of an equation less its right side.
    pub(crate) fn level_function<S: IntervalScalar>(&self, equation: &str) -> Result<Evaluator<S>> {
        let (left, _, right) = Parser::new(equation)?.relation("=", "`=`")?;
        function_of_state(&self.scope, &left.combine('-', &right))
    }
}

/// The tape of one formula, tight to so many bits.
pub(super) fn trace(scope: &Scope, formula: &Formula, bits: u32) -> Result<Arc<Tape>> {
    scope.check(formula, false)?;
    record_at(bits, scope.variables.len(), |t, x| scope.record(&[formula], t, x))
}

pub(super) fn function_of_state<S: IntervalScalar>(scope: &Scope, formula: &Formula) -> Result<Evaluator<S>> {
    let tape = trace(scope, formula, S::PRECISION)?;
    if !tape.is_autonomous() {
        return Err(fault(&formula.text, 0..formula.text.len(), "a section or a condition cannot depend on time")
            .with_advice("make time a variable, with the equation t' = 1"));
    }
    Evaluator::of_tape(&tape)
}

impl VectorField for Equations {
    type Dim = Dyn;

    fn eval<T: Real>(&self, t: T, x: &[T], dx: &mut [T]) {
        let x: Vec<Term> = x.iter().map(|x| x.term()).collect();
        let values = self.scope.record(&self.right_sides.iter().collect::<Vec<_>>(), t.term(), &x);
        dx.iter_mut().zip(values).for_each(|(dx, value)| *dx = T::wrap(value));
    }

    fn dimension(&self) -> usize {
        self.right_sides.len()
    }
}
