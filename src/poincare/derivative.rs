//! Derivatives of the map and of the return time.
//!
//! Differentiating α(φ(t(x), x)) = 0 gives Dt = −∇αᵀDφ/(∇α·f), and then DP = Dφ + f·Dt.

use nalgebra::DMatrix;

use super::projection::stack;
use super::window::Window;
use crate::error::check_size;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::section::Section;
use crate::set::{RepresentableSet, WithDerivative};
use crate::{Error, ErrorKind, Result};

/// Derivatives over a whole set. Each has a column for each direction of the [`WithDerivative`], or each parameter.
#[derive(Clone, Debug)]
pub struct MapDerivative<S> {
    pub(super) state: DMatrix<S>,
    pub(super) return_time: DMatrix<S>,
    pub(super) local: Option<DMatrix<S>>,
}

impl<S> MapDerivative<S> {
    /// Of x ↦ φ(t(x), x), in the system's own coordinates.
    pub fn state(&self) -> &DMatrix<S> {
        &self.state
    }

    /// Of the return time: one row.
    pub fn return_time(&self) -> &DMatrix<S> {
        &self.return_time
    }

    /// Of the image in local coordinates, if the map has them.
    pub fn local(&self) -> Option<&DMatrix<S>> {
        self.local.as_ref()
    }
}

/// How a displacement at the image slides along the flow onto the section.
pub(crate) struct Sliding<S> {
    /// I − f∇αᵀ/(∇α·f).
    pub(crate) projection: DMatrix<S>,
    /// The time that it takes: the row −∇αᵀ/(∇α·f).
    pub(crate) timing: DMatrix<S>,
    /// ∇α·f.
    pub(crate) rate: S,
}

impl<S: IntervalScalar> Sliding<S> {
    pub(crate) fn new(velocity: &[S], gradient: &[S]) -> Result<Self> {
        let n = velocity.len();
        check_size("the gradient of the section", gradient.len(), n)?;
        let terms: Vec<S> = gradient.iter().zip(velocity).map(|(g, f)| g.clone() * f).collect();
        let sum_without = |skipped: usize| (0..n).filter(|&k| k != skipped).fold(S::zero(), |sum, k| sum + &terms[k]);
        let rate = sum_without(n);
        if rate.contains_zero() {
            return Err(Error::new(ErrorKind::NotTransversal, "the flow may be tangent to the section at the image"));
        }
        let timing = DMatrix::from_fn(1, n, |_, j| -gradient[j].clone() / &rate);
        // 1 − fᵢ∇αᵢ/(∇α·f) is written without the term that cancels.
        let projection =
            DMatrix::from_fn(
                n,
                n,
                |i, j| if i == j { sum_without(i) / &rate } else { velocity[i].clone() * &timing[j] },
            );
        Ok(Self { projection, timing, rate })
    }
}

/// The rows that take Dφ at the crossing to the derivatives of the image, the return time and the local coordinates.
pub(super) fn sliding_rows<S: IntervalScalar>(
    velocity: &[S],
    gradient: &[S],
    local: Option<&DMatrix<S>>,
) -> Result<DMatrix<S>> {
    let Sliding { projection, timing, .. } = Sliding::new(velocity, gradient)?;
    let turned = local.map(|a| linalg::product(a, &projection));
    Ok(stack(&[&projection, &timing].into_iter().chain(&turned).collect::<Vec<_>>()))
}

/// Cuts those rows times Dφ into the derivatives along the first `directions` columns, and along the rest.
pub(super) fn split_derivatives<S: IntervalScalar>(
    all: &DMatrix<S>,
    (n, directions): (usize, usize),
    local: Option<&DMatrix<S>>,
) -> [MapDerivative<S>; 2] {
    [(0, directions), (directions, all.ncols() - directions)].map(|(first, count)| {
        let block = |top: usize, rows: usize| all.view((top, first), (rows, count)).into_owned();
        MapDerivative { state: block(0, n), return_time: block(n, 1), local: local.map(|a| block(n + 1, a.nrows())) }
    })
}

/// The derivatives with respect to the initial state and to the parameters. `state` encloses the image.
pub(super) fn differentiate<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>>(
    window: &mut Window<'_, S, D, WithDerivative<S, X>>,
    section: &impl Section<S, D>,
    (state, times): (&Vector<S, D>, &S),
    local: Option<&DMatrix<S>>,
) -> Result<[MapDerivative<S>; 2]> {
    let (n, velocity, gradient) = (state.len(), window.velocity(times, state)?, section.gradient(state)?);
    let rows = sliding_rows(velocity.as_slice(), gradient.as_slice(), local)?;
    let mut hull: Option<DMatrix<S>> = None;
    window.before(times).sweep(times, |cursor, part| {
        let (set, step) = cursor.step(part)?;
        let part = set.transform_after(&rows, step)?;
        linalg::widen(hull.get_or_insert_with(|| part.clone()).as_mut_slice(), part.as_slice());
        Ok(())
    })?;
    let hull = hull.ok_or_else(|| Error::new(ErrorKind::Inconsistent, "the return time is empty"))?;
    Ok(split_derivatives(&hull, (n, window.cursor.set().directions()), local))
}

impl<S: IntervalScalar> MapDerivative<S> {
    pub(super) fn widened(mut self, other: &Self) -> Self {
        linalg::widen(self.state.as_mut_slice(), other.state.as_slice());
        linalg::widen(self.return_time.as_mut_slice(), other.return_time.as_slice());
        self.local
            .iter_mut()
            .zip(&other.local)
            .for_each(|(own, other)| linalg::widen(own.as_mut_slice(), other.as_slice()));
        self
    }

    pub(super) fn is_finite(&self) -> bool {
        self.state.iter().chain(&self.return_time).chain(self.local.iter().flatten()).all(S::is_finite)
    }
}
