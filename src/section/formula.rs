//! Sections given by any smooth formula.

use super::filter::{Filter, filter_methods};
use super::traits::{Direction, Section};
use crate::Result;
use crate::field::{Algebra, Equations, Evaluator, Verdict};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector, vector_from};

/// The zeros of a formula: α is the left side of an equation less its right side.
///
/// ```
/// use flowbox::{Condition, Equations, Interval, Nonlinear};
///
/// let system = Equations::parse(["x' = y", "y' = -x"])?;
/// let half_ellipse = Nonlinear::<Interval>::parse(&system, "x^2 + 4*y^2 = 2")?
///     .with_constraint(Condition::parse(&system, "y > 0")?);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Nonlinear<S> {
    level: Evaluator<S>,
    /// α itself, if it is affine.
    plane: Option<AffineLevel<S>>,
    filter: Filter<S>,
}

/// α = `offset` + `normal`·x, which is quicker than the tape, and exact where it is a single variable.
#[derive(Clone, Debug)]
struct AffineLevel<S> {
    normal: Vec<S>,
    offset: S,
}

impl<S: IntervalScalar> Nonlinear<S> {
    /// Reads an equation in the names of a system. The section serves any field of that dimension.
    ///
    /// A parameter range in the equation counts as a plain interval.
    pub fn parse(system: &Equations, equation: &str) -> Result<Self> {
        let level = system.level_function(equation)?;
        let plane = level.as_affine().map(|(normal, offset)| AffineLevel { normal, offset });
        Ok(Self { level, plane, filter: Filter::ALL })
    }

    filter_methods!(builders);

    fn plane(&self, n: usize) -> Option<&AffineLevel<S>> {
        self.plane.as_ref().filter(|plane| plane.normal.len() == n)
    }
}

impl<S: IntervalScalar, D: Dimension> Section<S, D> for Nonlinear<S> {
    fn value(&self, x: &Vector<S, D>) -> Result<S> {
        let Some(AffineLevel { normal, offset }) = self.plane(x.len()) else {
            return Ok(self.level.value(&S::zero(), x.as_slice())?[0].clone());
        };
        Ok(linalg::sparse_dot(normal, x.as_slice()) + offset)
    }

    fn gradient(&self, x: &Vector<S, D>) -> Result<Vector<S, D>> {
        let dimension = x.shape_generic().0;
        match self.plane(x.len()) {
            Some(plane) => Ok(vector_from(dimension, &plane.normal)),
            None => Ok(vector_from(dimension, self.level.jacobian(&S::zero(), x.as_slice())?.as_slice())),
        }
    }

    fn moves_with_parameters(&self) -> bool {
        !self.level.parameters().is_empty()
    }

    fn value_over<A: Algebra<S>>(&self, algebra: &A, x: &[A::Value]) -> Result<Option<A::Value>> {
        Ok(self.level.value_over(algebra, &S::zero(), x)?.pop())
    }

    filter_methods!(section);
}
