//! Poincaré sections: the [`Section`] trait, and coordinate, affine and nonlinear sections.

mod affine;
mod formula;

pub use affine::{Affine, Coordinate};
pub use formula::Nonlinear;

use nalgebra::{DMatrix, DVector};

use crate::field::{Algebra, Verdict};
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Vector};
use crate::set::SmoothMap;
use crate::{Error, ErrorKind, Result};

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

/// Coordinates on the tangent spaces of a section: all variables but the one on which α depends most.
pub(crate) struct Tangents<S> {
    /// For each point of a box, n − 1 columns that span the tangent space there lie in this matrix.
    pub(crate) basis: DMatrix<S>,
    /// The variable that is left out, so that dropping its row gives a tangent vector's coordinates.
    pub(crate) pivot: usize,
}

impl<S: IntervalScalar> Tangents<S> {
    pub(crate) fn new<D: Dimension>(section: &impl Section<S, D>, x: &Vector<S, D>) -> Result<Self> {
        let (n, gradient) = (x.len(), section.gradient(x)?);
        let size = |i: usize| gradient[i].abs().lower().approximate_log2();
        let pivot = (0..n).filter(|&i| !gradient[i].contains_zero()).max_by(|&i, &j| size(i).total_cmp(&size(j)));
        let pivot =
            pivot.ok_or_else(|| Error::new(ErrorKind::NotTransversal, "the gradient of the section may vanish"))?;
        let entry = |i: usize, j: usize| {
            if i == pivot { -gradient[j].clone() / &gradient[pivot] } else { S::from_integer((i == j).into()) }
        };
        Ok(Self { basis: DMatrix::from_fn(n, n - 1, |i, j| entry(i, j + usize::from(j >= pivot))), pivot })
    }
}

/// Which crossings of a built-in section count.
#[derive(Clone, Debug)]
struct Filter<S> {
    direction: Direction,
    conditions: Vec<crate::field::Condition<S>>,
}

impl<S: IntervalScalar> Filter<S> {
    const ALL: Self = Self { direction: Direction::Both, conditions: Vec::new() };

    fn check(&self, x: &[S]) -> Verdict {
        self.conditions.iter().fold(Verdict::Yes, |verdict, condition| verdict.and(condition.check(x)))
    }
}

/// The methods of a built-in section that has a `filter`.
macro_rules! filter_methods {
    (builders) => {
        /// Counts only crossings at which α increases.
        #[must_use]
        pub fn increasing(self) -> Self {
            self.with_direction(Direction::Increasing)
        }

        /// Counts only crossings at which α decreases.
        #[must_use]
        pub fn decreasing(self) -> Self {
            self.with_direction(Direction::Decreasing)
        }

        /// Counts only crossings in this direction.
        #[must_use]
        pub fn with_direction(mut self, direction: Direction) -> Self {
            self.filter.direction = direction;
            self
        }

        /// Counts only crossings at which this condition holds, as well as any given before.
        #[must_use]
        pub fn with_constraint(mut self, condition: crate::field::Condition<S>) -> Self {
            self.filter.conditions.push(condition);
            self
        }
    };
    (section) => {
        fn constraint(&self, x: &Vector<S, D>) -> Verdict {
            self.filter.check(x.as_slice())
        }

        fn direction(&self) -> Direction {
            self.filter.direction
        }
    };
}

use filter_methods;
