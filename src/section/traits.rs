//! The [`Section`] trait.

use nalgebra::{DMatrix, DVector};

use super::invariant::Invariant;
use super::period::Period;
use crate::field::{Algebra, Verdict};
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Vector};
use crate::set::SmoothMap;
use crate::{Error, Result};

/// Which way α must change for a crossing to count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From negative to positive.
    Increasing,
    /// From positive to negative.
    Decreasing,
    /// Either way.
    #[default]
    Both,
}

impl Direction {
    /// Whether a crossing counts at which α rises, or else falls.
    pub(crate) fn counts(self, rising: bool) -> bool {
        self != if rising { Self::Decreasing } else { Self::Increasing }
    }
}

/// The zeros of a smooth function α at which a constraint holds.
///
/// ```
/// use flowbox::linalg::Vector;
/// use flowbox::{Const, IntervalScalar, Result, Section};
///
/// struct UnitCircle;
///
/// impl<S: IntervalScalar> Section<S, Const<2>> for UnitCircle {
///     fn value(&self, x: &Vector<S, Const<2>>) -> Result<S> {
///         Ok(x[0].sqr() + x[1].sqr() - S::one())
///     }
///
///     fn gradient(&self, x: &Vector<S, Const<2>>) -> Result<Vector<S, Const<2>>> {
///         Ok(x.map(|x| x * S::from_integer(2)))
///     }
/// }
/// ```
pub trait Section<S: IntervalScalar, D: Dimension> {
    /// An enclosure of α on a box, or an error if α may not be smooth there.
    fn value(&self, x: &Vector<S, D>) -> Result<S>;

    /// An enclosure of ∇α on a box.
    fn gradient(&self, x: &Vector<S, D>) -> Result<Vector<S, D>>;

    /// Whether the constraint holds on a box. Only the points of the box at which α is zero matter.
    fn constraint(&self, _x: &Vector<S, D>) -> Verdict {
        Verdict::Yes
    }

    /// Which crossings count.
    fn direction(&self) -> Direction {
        Direction::Both
    }

    /// Whether α itself changes with the field's parameters. A map to such a section gives no derivatives by them.
    fn moves_with_parameters(&self) -> bool {
        false
    }

    /// α over another algebra, if it can be run there. A curved set gets tighter bounds from it.
    fn value_over<A: Algebra<S>>(&self, _algebra: &A, _x: &[A::Value]) -> Result<Option<A::Value>> {
        Ok(None)
    }

    /// The period, if the map is the flow over one. Then α and its constraint are not used.
    fn period(&self) -> Option<&Period<S>> {
        None
    }

    /// The levels that orbits and h-sets lie on.
    fn invariants(&self) -> &[Invariant<S>] {
        &[]
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> Section<S, D> for &P {
    fn value(&self, x: &Vector<S, D>) -> Result<S> {
        (**self).value(x)
    }

    fn gradient(&self, x: &Vector<S, D>) -> Result<Vector<S, D>> {
        (**self).gradient(x)
    }

    fn constraint(&self, x: &Vector<S, D>) -> Verdict {
        (**self).constraint(x)
    }

    fn direction(&self) -> Direction {
        (**self).direction()
    }

    fn moves_with_parameters(&self) -> bool {
        (**self).moves_with_parameters()
    }

    fn value_over<A: Algebra<S>>(&self, algebra: &A, x: &[A::Value]) -> Result<Option<A::Value>> {
        (**self).value_over(algebra, x)
    }

    fn period(&self) -> Option<&Period<S>> {
        (**self).period()
    }

    fn invariants(&self) -> &[Invariant<S>] {
        (**self).invariants()
    }
}

fn no_equation() -> Error {
    Error::bad_input("this needs a section with an equation, and a period has none")
}

impl<S: IntervalScalar, D: Dimension> Section<S, D> for Period<S> {
    fn value(&self, _: &Vector<S, D>) -> Result<S> {
        Err(no_equation())
    }

    fn gradient(&self, _: &Vector<S, D>) -> Result<Vector<S, D>> {
        Err(no_equation())
    }

    fn moves_with_parameters(&self) -> bool {
        self.exact.parameter_count() > 0
    }

    fn period(&self) -> Option<&Period<S>> {
        Some(self)
    }

    fn invariants(&self) -> &[Invariant<S>] {
        &self.invariants
    }
}

/// A section's α, as a function that a set can evaluate.
pub(crate) struct Level<'a, P>(pub(crate) &'a P);

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> SmoothMap<S, D> for Level<'_, P> {
    fn value(&self, x: &Vector<S, D>) -> Result<DVector<S>> {
        Ok(DVector::from_element(1, self.0.value(x)?))
    }

    fn jacobian(&self, x: &Vector<S, D>) -> Result<DMatrix<S>> {
        let gradient = self.0.gradient(x)?;
        Ok(DMatrix::from_column_slice(1, gradient.len(), gradient.as_slice()))
    }

    fn value_over<A: Algebra<S>>(&self, algebra: &A, x: &[A::Value]) -> Result<Option<Vec<A::Value>>> {
        Ok(self.0.value_over(algebra, x)?.map(|value| vec![value]))
    }
}
