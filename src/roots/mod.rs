//! The validated solver that orbits, branches and boundary value problems share.
//!
//! [`choice`] finds an approximate zero, [`isolate`] proves that a true one lies beside it, and [`BranchCover`] does that for
//! every value in a box of parameters.

mod branch;
pub(crate) mod choice;
mod krawczyk;
#[cfg(test)]
mod tests;

pub(crate) use branch::{BranchCover, Family, Stretch};
pub(crate) use krawczyk::{Root, contraction, isolate};

use nalgebra::{DMatrix, DVector};

use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg;

/// A function F with as many values as unknowns. Its enclosures hold for every value of any parameters.
pub(crate) trait Residual<S: IntervalScalar> {
    /// F on a box.
    fn value(&self, z: &[S]) -> Result<DVector<S>>;

    /// DF on a box. Success shows that F is defined and continuously differentiable there.
    fn jacobian(&self, z: &[S]) -> Result<DMatrix<S>>;

    /// DF at a point, if it can be had more cheaply in fewer bits.
    fn rough_jacobian(&self, _z: &[S]) -> Option<DMatrix<S>> {
        None
    }

    /// C·F(z), which a function can often enclose without wrapping F(z) in a box first.
    fn value_times(&self, c: &DMatrix<S>, z: &[S]) -> Result<DVector<S>> {
        Ok(linalg::apply(c, self.value(z)?.as_slice()))
    }
}

/// Whether each side of `outer` contains that of `inner`.
pub(crate) fn contains<S: IntervalScalar>(outer: &[S], inner: &[S]) -> bool {
    outer.iter().zip(inner).all(|(outer, inner)| outer.contains(inner))
}

/// Whether two boxes have no common point.
pub(crate) fn are_disjoint<S: IntervalScalar>(a: &[S], b: &[S]) -> bool {
    a.iter().zip(b).any(|(a, b)| a.intersection(b).is_none())
}

/// The point at the middle of a box.
pub(crate) fn middle<S: IntervalScalar>(x: &[S]) -> Vec<S> {
    x.iter().map(S::midpoint).collect()
}

/// The two parts of a box on either side of the middle of one side, which both contain.
pub(crate) fn halves<S: IntervalScalar>(x: &[S], side: usize) -> [Vec<S>; 2] {
    [x[side].lower(), x[side].upper()].map(|end| {
        let mut half = x.to_vec();
        half[side] = end.hull(&x[side].midpoint());
        half
    })
}
