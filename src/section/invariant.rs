//! Levels of conserved quantities.

use std::sync::Arc;

use crate::Result;
use crate::field::{Equations, Evaluator};
use crate::interval::IntervalScalar;

/// An equation H = c that the flow conserves. On a section that has it, orbits and h-sets lie on that level.
///
/// The map checks it against its field: see [`PoincareMap::assumptions`](crate::PoincareMap::assumptions).
///
/// ```
/// use flowbox::section::Invariant;
/// use flowbox::{Coordinate, Equations, Interval, PoincareMap};
///
/// let pendulum = Equations::parse(["x' = v", "v' = -sin(x)"])?;
/// let on_level = |equation: &str| {
///     let section = Coordinate::<Interval>::new(0, 0).with_invariant(Invariant::parse(&pendulum, equation)?);
///     PoincareMap::new(&pendulum, section).assumptions().map(<[String]>::len)
/// };
/// assert_eq!(on_level("v^2/2 - cos(x) = 0")?, 0);
/// assert!(on_level("v^2/2 + cos(x) = 0").is_err());
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Invariant<S> {
    /// H − c.
    pub(crate) level: Evaluator<S>,
    pub(super) text: Arc<str>,
}

impl<S: IntervalScalar> Invariant<S> {
    /// Reads an equation in the names of a system.
    pub fn parse(system: &Equations, equation: &str) -> Result<Self> {
        Ok(Self { level: system.level_function(equation)?, text: equation.into() })
    }
}
