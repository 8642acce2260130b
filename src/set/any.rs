//! A built-in set chosen at run time.

use nalgebra::{DMatrix, DVector};

use super::affine::AffineSet;
use super::{
    BoxSet, Doubleton, Needs, Parallelepiped, Polynomial, Region, RepresentableSet, SmoothMap, Step, Tripleton,
    delegate_set,
};
use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Vector};

/// The name of a built-in set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SetKind {
    /// [`BoxSet`].
    Box,
    /// [`Parallelepiped`].
    Parallelepiped,
    /// [`Doubleton`].
    Doubleton,
    /// [`Tripleton`].
    #[default]
    Tripleton,
    /// [`Polynomial`], of a degree that suits the number of sides.
    Polynomial,
    /// [`Polynomial`], of the given degree.
    PolynomialOfDegree(usize),
}

impl SetKind {
    /// One of each kind. A later release may add more.
    pub const ALL: &[Self] = &[Self::Box, Self::Parallelepiped, Self::Doubleton, Self::Tripleton, Self::Polynomial];

    /// The name that problem files use, which leaves out a polynomial's degree.
    pub fn name(self) -> &'static str {
        match self {
            Self::Box => "box",
            Self::Parallelepiped => "parallelepiped",
            Self::Doubleton => "doubleton",
            Self::Tripleton => "tripleton",
            Self::Polynomial | Self::PolynomialOfDegree(_) => "polynomial",
        }
    }

    /// A set of this kind that contains the region.
    ///
    /// ```
    /// use flowbox::nalgebra::{self, vector};
    /// use flowbox::{Interval, Region, RepresentableSet, SetKind};
    ///
    /// let side = Interval::new(1.0, 2.0)?;
    /// let set = SetKind::PolynomialOfDegree(4).enclose(&Region::from_box(vector![side, side]))?;
    /// assert_eq!(set.enclosure()?[0], side);
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    pub fn enclose<S: IntervalScalar, D: Dimension>(self, region: &Region<S, D>) -> Result<AnySet<S, D>> {
        Ok(AnySet(match self {
            Self::Box => Inner::Box(BoxSet::new(region)),
            Self::Parallelepiped => Inner::Affine(Parallelepiped::new(region).0),
            Self::Doubleton => Inner::Affine(Doubleton::new(region).0),
            Self::Tripleton => Inner::Affine(Tripleton::new(region).0),
            Self::Polynomial => Inner::Polynomial(Polynomial::new(region)?),
            Self::PolynomialOfDegree(degree) => Inner::Polynomial(Polynomial::with_degree(region, degree)?),
        }))
    }
}

/// Any built-in set, made by [`SetKind::enclose`].
#[derive(Clone, Debug)]
pub struct AnySet<S: IntervalScalar, D: Dimension>(pub(super) Inner<S, D>);

#[derive(Clone, Debug)]
pub(super) enum Inner<S: IntervalScalar, D: Dimension> {
    Box(BoxSet<S, D>),
    Affine(AffineSet<S, D>),
    Polynomial(Polynomial<S, D>),
}

impl<S: IntervalScalar, D: Dimension> AnySet<S, D> {
    /// A tripleton around c + Σ [−1, 1]·gⱼ, where each point may take any members of those intervals.
    pub(crate) fn around(center: &Vector<S, D>, generators: DMatrix<S>) -> Self {
        Self(Inner::Affine(AffineSet::around(center, generators)))
    }

    /// For an affine set, roughly the images of the region's half-edges under the linear part of the flow.
    pub(crate) fn edges(&self) -> Option<DMatrix<f64>> {
        if let Inner::Affine(set) = &self.0 { set.edges() } else { None }
    }
}

macro_rules! each {
    ($inner:expr, $set:ident => $call:expr) => {
        match $inner {
            Inner::Box($set) => $call,
            Inner::Affine($set) => $call,
            Inner::Polynomial($set) => $call,
        }
    };
}

macro_rules! inner {
    ($self:ident, $set:ident => $call:expr) => {
        each!(&$self.0, $set => $call)
    };
}

impl<S: IntervalScalar, D: Dimension> RepresentableSet<S, D> for AnySet<S, D> {
    delegate_set!(inner);

    fn advance(&mut self, step: &Step<S>) -> Result<()> {
        each!(&mut self.0, set => set.advance(step))
    }

    fn needs(&self) -> Needs {
        each!(&self.0, set => set.needs())
    }

    fn approach(&mut self, step: &Step<S>, level: &impl SmoothMap<S, D>, share: f64) -> Result<Option<S>> {
        each!(&mut self.0, set => set.approach(step, level, share))
    }
}
