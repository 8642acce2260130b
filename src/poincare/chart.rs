//! Local affine coordinates.

use nalgebra::{DMatrix, DVector};

use crate::error::check_size;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector, to_dynamic, vector_from};
use crate::set::Region;
use crate::{Error, Result};

/// x ↦ A(x − y).
#[derive(Clone, Debug)]
pub(super) struct Transform<S> {
    pub(super) matrix: DMatrix<S>,
    pub(super) origin: DVector<S>,
}

impl<S: IntervalScalar> Transform<S> {
    pub(super) fn apply(&self, x: &[S]) -> DVector<S> {
        linalg::apply(&self.matrix, &linalg::difference(x, self.origin.as_slice()))
    }
}

/// Coordinates z in which a point is `origin` + B·z. The inverse of B is enclosed.
///
/// ```
/// use flowbox::nalgebra::{self, dmatrix, vector};
/// use flowbox::{Chart, Interval, IntervalScalar};
///
/// let exact = Interval::from_integer;
/// let chart = Chart::new(&vector![1, 1].map(exact), dmatrix![1, 1; 0, 1].map(exact))?;
/// assert!(chart.to_local(&vector![3, 2].map(exact))?[0].contains(&exact(1)));
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Chart<S, D> {
    pub(super) transform: Transform<S>,
    basis: DMatrix<S>,
    dimension: D,
}

impl<S: IntervalScalar, D: Dimension> Chart<S, D> {
    /// The columns of `basis` are the basis vectors.
    pub fn new(origin: &Vector<S, D>, basis: DMatrix<S>) -> Result<Self> {
        check_size("a basis vector", basis.nrows(), origin.len())?;
        check_size("the basis", basis.ncols(), origin.len())?;
        let matrix = linalg::inverse(&basis)
            .map_err(|_| Error::bad_input("the basis vectors could not be shown to be independent"))?;
        Ok(Self {
            transform: Transform { matrix, origin: to_dynamic(origin) },
            basis,
            dimension: origin.shape_generic().0,
        })
    }

    /// The point with coordinates zero.
    pub fn origin(&self) -> Vector<S, D> {
        vector_from(self.dimension, self.transform.origin.as_slice())
    }

    /// B.
    pub fn basis(&self) -> &DMatrix<S> {
        &self.basis
    }

    /// An enclosure of B⁻¹.
    pub fn inverse(&self) -> &DMatrix<S> {
        &self.transform.matrix
    }

    /// The coordinates of the points of a box.
    pub fn to_local(&self, x: &Vector<S, D>) -> Result<DVector<S>> {
        check_size("the point", x.len(), self.basis.nrows())?;
        Ok(self.transform.apply(x.as_slice()))
    }

    /// The points whose coordinate j is at most `radius[j]` in size.
    pub fn region(&self, radius: &[S]) -> Result<Region<S, D>> {
        Region::affine(&self.origin(), &self.basis, radius)
    }
}
