//! Stops the set from sliding along the section, whatever coordinates are asked for.
//!
//! For any vectors n and w, and Π = I − wnᵀ, P − c = Π(P − c) + w·nᵀ(P − c). With n near ∇α and w near f/(n·f),
//! Π projects along the flow, so Δt enters the first term only at second order: the paper's Theorem 10. The
//! second term is known because α(P) = 0.

use nalgebra::{DMatrix, DVector};

use super::algorithms::Arrival;
use super::chart::Transform;
use super::choice::directions;
use crate::Result;
use crate::field::Evaluator;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::section::Section;
use crate::set::RepresentableSet;

/// P(X), and A(P(X) − y) if there is a transform.
pub(super) type Position<S, D> = (Vector<S, D>, Option<DVector<S>>);

/// The matrices one above the other.
pub(crate) fn stack<S: IntervalScalar>(parts: &[&DMatrix<S>]) -> DMatrix<S> {
    let columns = parts.first().map_or(0, |part| part.ncols());
    let entries = (0..columns)
        .flat_map(|j| parts.iter().flat_map(move |part| &part.as_slice()[j * part.nrows()..][..part.nrows()]));
    DMatrix::from_vec(parts.iter().map(|part| part.nrows()).sum(), columns, entries.cloned().collect())
}

/// Narrows a box to where α can vanish, by a Newton step in the variable on which α depends most.
pub(super) fn contract<S: IntervalScalar, D: Dimension>(
    section: &impl Section<S, D>,
    x: &mut Vector<S, D>,
) -> Result<()> {
    let (gradient, middle) = (section.gradient(x)?, x.map(|side| side.midpoint()));
    let Some(i) = directions::steepest(gradient.as_slice(), x.as_slice()) else { return Ok(()) };
    let others = (0..x.len())
        .filter(|&j| j != i)
        .fold(section.value(&middle)?, |sum, j| sum + (x[j].clone() - &middle[j]) * &gradient[j]);
    x[i] = x[i].refine(&(middle[i].clone() - others / &gradient[i]))?;
    Ok(())
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Arrival<S, D, X> {
    pub(super) fn project(
        &self,
        field: &Evaluator<S>,
        section: &impl Section<S, D>,
        transform: Option<&Transform<S>>,
    ) -> Result<Position<S, D>> {
        let (center, n) = (self.set.center(), self.tube.len());
        let (gradient, velocity) = (section.gradient(center)?, field.value(&self.clock, center.as_slice())?);
        let [normal, along] = directions::projection(gradient.as_slice(), velocity.as_slice());
        let projection =
            DMatrix::from_fn(n, n, |i, j| S::from_integer((i == j).into()) - along[i].clone() * &normal[j]);
        let rows = match transform {
            Some(Transform { matrix, .. }) => stack(&[&projection, &linalg::product(matrix, &projection), matrix]),
            None => projection,
        };
        let z = self.compute_poincare_map(field, &rows, center)?;

        let (mut state, mut height, level) = (self.tube.clone(), S::zero(), section.value(center)?);
        for _ in 0..2 {
            // 0 = α(P) = α(c) + ∇α(ξ)·(P − c) for some ξ between c and P.
            let mut range = state.clone();
            linalg::widen(range.as_mut_slice(), center.as_slice());
            let tilt = linalg::difference(section.gradient(&range)?.as_slice(), normal.as_slice());
            height = (0..n).fold(-level.clone(), |sum, i| sum - (state[i].clone() - &center[i]) * &tilt[i]);
            for i in 0..n {
                state[i] = state[i].refine(&(along[i].clone() * &height + &z[i] + &center[i]))?;
            }
            if tilt.iter().all(S::is_zero) {
                break;
            }
        }
        contract(section, &mut state)?;

        let Some(transform) = transform else { return Ok((state, None)) };
        let (count, mut local) = (transform.matrix.nrows(), transform.apply(state.as_slice()));
        let (shift, turned) = (transform.apply(center.as_slice()), linalg::apply(&transform.matrix, along.as_slice()));
        for (i, local) in local.iter_mut().enumerate() {
            let projected = turned[i].clone() * &height + &z[n + i];
            *local = local.refine(&(projected.refine(&z[n + count + i])? + &shift[i]))?;
        }
        Ok((state, Some(local)))
    }
}
