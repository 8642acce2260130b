//! Systems made from another by changing what its parameters are.

use std::sync::Arc;

use super::Equations;
use crate::field::syntax::{Bounds, Formula, Item, Parser, Role, Scope, canonical_name};
use crate::interval::{IntervalScalar, rational_ends};
use crate::{Error, Result};

/// The place of a parameter among the definitions.
fn parameter(scope: &Scope, name: &str) -> Result<usize> {
    let name = canonical_name(name);
    let place = scope.definitions.iter().position(|known| known.name == name && known.role != Role::Helper);
    let place = place.filter(|_| !scope.variables.contains(&name));
    place.ok_or_else(|| Error::bad_input(format!("`{name}` is not a parameter")))
}

impl Equations {
    /// The names of the parameters that are written as ranges, with those ranges, in order.
    pub fn parameter_ranges<S: IntervalScalar>(&self) -> Result<Vec<(String, S)>> {
        let ranges = self.scope.definitions.iter().filter(|known| known.bounds.upper.is_some());
        let ranges = ranges.filter(|known| !self.scope.variables.contains(&known.name));
        ranges.map(|known| Ok((known.name.clone(), self.value(&known.name)?.enclose()?))).collect()
    }

    /// The same system with another range, or a single number, for one parameter.
    ///
    /// ```
    /// use flowbox::{Equations, Interval};
    ///
    /// let decay = Equations::builder().equations(["x' = -k*x"]).parameter("k", "[1, 3]").build()?;
    /// let part = Interval::new(1.0, 2.0)?;
    /// assert!(decay.with_parameter("k", &part)?.value("k")?.enclose::<Interval>()?.sup() < 2.001);
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    pub fn with_parameter<S: IntervalScalar>(&self, name: &str, range: &S) -> Result<Self> {
        let [Some(lower), Some(upper)] = rational_ends(range) else {
            return Err(Error::bad_input(format!("the range of `{name}` is unbounded")));
        };
        let (place, mut scope) = (parameter(&self.scope, name)?, Scope::clone(&self.scope));
        let number = |value| Formula { text: name.into(), items: vec![(Item::Number(value), 0..name.len())] };
        scope.definitions[place].bounds =
            Bounds { upper: (lower != upper).then(|| number(upper)), lower: number(lower) };
        Ok(Self { scope: Arc::new(scope), right_sides: Arc::clone(&self.right_sides) })
    }

    /// The same system with these parameters as further variables, the last, whose derivatives are zero.
    ///
    /// A set, a section or a condition then keeps track of how it depends on them.
    pub fn with_parameters_as_variables(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        let (mut scope, mut right_sides) = (Scope::clone(&self.scope), self.right_sides.to_vec());
        for name in names {
            let name = scope.definitions[parameter(&scope, name.as_ref())?].name.clone();
            scope.turn_into_variable(name);
            right_sides.push(Parser::new("0")?.whole_formula()?);
        }
        Ok(Self { scope: Arc::new(scope), right_sides: right_sides.into() })
    }
}
