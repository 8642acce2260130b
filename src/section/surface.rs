//! The surface that a Poincaré map acts on: the zeros of α, unless the section is a period, and of each invariant.

use nalgebra::{DMatrix, DVector};

use super::traits::Section;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::set::SmoothMap;
use crate::{Error, ErrorKind, Result};

/// Those functions together, as a map that a set can evaluate.
pub(crate) struct Surface<'a, P>(pub(crate) &'a P);

impl<P> Surface<'_, P> {
    /// The number of its equations.
    pub(crate) fn codimension<S: IntervalScalar, D: Dimension>(&self) -> usize
    where
        P: Section<S, D>,
    {
        usize::from(self.0.period().is_none()) + self.0.invariants().len()
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> SmoothMap<S, D> for Surface<'_, P> {
    fn value(&self, x: &Vector<S, D>) -> Result<DVector<S>> {
        let own = self.0.period().is_none().then(|| self.0.value(x));
        let levels =
            self.0.invariants().iter().map(|known| Ok(known.level.value(&S::zero(), x.as_slice())?[0].clone()));
        Ok(DVector::from_vec(own.into_iter().chain(levels).collect::<Result<_>>()?))
    }

    fn jacobian(&self, x: &Vector<S, D>) -> Result<DMatrix<S>> {
        let mut rows = Vec::new();
        if self.0.period().is_none() {
            rows.extend_from_slice(self.0.gradient(x)?.as_slice());
        }
        for invariant in self.0.invariants() {
            rows.extend_from_slice(invariant.level.jacobian(&S::zero(), x.as_slice())?.as_slice());
        }
        Ok(DMatrix::from_fn(self.codimension(), x.len(), |i, j| rows[i * x.len() + j].clone()))
    }
}

/// Coordinates on the tangent spaces of a surface: all variables but one for each equation.
pub(crate) struct TangentSpace<S> {
    /// For each point of a box, columns that span the tangent space there lie in this matrix.
    pub(crate) basis: DMatrix<S>,
    /// The variables that are kept. In their rows the basis is the identity.
    free: Vec<usize>,
}

/// Spans the vectors on which `gradient` vanishes, by solving for the entry on which it depends most.
fn kernel<S: IntervalScalar>(gradient: &[S]) -> Result<(DMatrix<S>, usize)> {
    let (n, size) = (gradient.len(), |i: usize| gradient[i].abs().lower().approximate_log2());
    let pivot = (0..n).filter(|&i| !gradient[i].contains_zero()).max_by(|&i, &j| size(i).total_cmp(&size(j)));
    let message = "the gradient of the section may vanish, or depend on those of the invariants";
    let pivot = pivot.ok_or_else(|| Error::new(ErrorKind::NotTransversal, message))?;
    let entry = |i: usize, j: usize| {
        if i == pivot { -gradient[j].clone() / &gradient[pivot] } else { S::from_integer((i == j).into()) }
    };
    Ok((DMatrix::from_fn(n, n - 1, |i, j| entry(i, j + usize::from(j >= pivot))), pivot))
}

impl<S: IntervalScalar> TangentSpace<S> {
    pub(crate) fn new<D: Dimension>(section: &impl Section<S, D>, x: &Vector<S, D>) -> Result<Self> {
        Self::orthogonal_to(&Surface(section).jacobian(x)?)
    }

    /// The same from the gradients of the equations, as rows.
    pub(crate) fn orthogonal_to(gradients: &DMatrix<S>) -> Result<Self> {
        let n = gradients.ncols();
        let (mut basis, mut free): (Option<DMatrix<S>>, Vec<usize>) = (None, (0..n).collect());
        for row in gradients.row_iter() {
            let row = DMatrix::from_iterator(1, n, row.iter().cloned());
            let (inner, pivot) =
                kernel(basis.as_ref().map_or(row.clone(), |basis| linalg::product(&row, basis)).as_slice())?;
            basis = Some(basis.map_or(inner.clone(), |basis| linalg::product(&basis, &inner)));
            free.remove(pivot);
        }
        Ok(Self { basis: basis.unwrap_or_else(|| DMatrix::identity(n, n)), free })
    }

    /// The coordinates of columns that are tangent.
    pub(crate) fn coordinates(&self, vectors: &DMatrix<S>) -> DMatrix<S> {
        DMatrix::from_fn(self.free.len(), vectors.ncols(), |i, j| vectors[(self.free[i], j)].clone())
    }
}
