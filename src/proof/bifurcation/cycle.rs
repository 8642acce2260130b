//! The legs of a cycle, as maps F(x, a) of the variables and the parameter.

use nalgebra::{DMatrix, DVector};

use crate::interval::IntervalScalar;
use crate::jet::MapJet;
use crate::linalg;
use crate::{Jet, Result};

/// The jets of one leg over a box, composed with a jet.
type Carry<'a, S> = &'a dyn Fn(&[S], &Jet<S>) -> Result<MapJet<S>>;

/// A *point* holds the variables and then the parameter, which every leg keeps.
pub(super) struct CycleFamily<'a, S> {
    pub(super) carry: Carry<'a, S>,
    pub(super) variables: usize,
    pub(super) legs: usize,
    pub(super) is_forced: bool,
}

impl<S: IntervalScalar> CycleFamily<'_, S> {
    /// The jet with these terms. A coefficient that leaves out the parameter's entry has zero there.
    pub(super) fn polynomial(&self, variables: usize, degree: usize, terms: &[(&[usize], &[S])]) -> Result<Jet<S>> {
        Jet::from_fn(variables, degree, |index| {
            let given = terms.iter().find(|term| term.0 == index).map_or(&[][..], |term| term.1);
            DVector::from_fn(self.variables + 1, |i, _| given.get(i).map_or_else(S::zero, S::clone))
        })
    }

    /// The jets of one leg by all the variables and the parameter.
    pub(super) fn jets(&self, point: &[S], degree: usize) -> Result<MapJet<S>> {
        let identity = Jet::from_fn(point.len(), degree, |index| {
            let is_linear = index.iter().sum::<usize>() == 1;
            DVector::from_fn(point.len(), |i, _| S::from_integer((is_linear && index[i] == 1).into()))
        })?;
        (self.carry)(point, &identity)
    }

    /// The derivative of each leg, and the total time.
    pub(super) fn derivatives(&self, points: &[Vec<S>]) -> Result<(Vec<DMatrix<S>>, S)> {
        let (mut derivatives, mut time) = (Vec::new(), S::zero());
        for point in points {
            let jets = self.jets(point, 1)?;
            derivatives.push(jets.state().jacobian()?);
            time += jets.return_time().value()[0].clone();
        }
        Ok((derivatives, time))
    }

    /// The jet of all the legs in turn, composed with `start`. Each point must hold the image of the one before.
    pub(super) fn around(&self, points: &[Vec<S>], start: Jet<S>) -> Result<Jet<S>> {
        points.iter().try_fold(start, |jet, point| Ok((self.carry)(point, &jet)?.state().clone()))
    }

    /// The derivatives of all the legs in turn, by the variables and by the parameter.
    pub(super) fn monodromy(&self, derivatives: &[DMatrix<S>]) -> (DMatrix<S>, DVector<S>) {
        let n = self.variables;
        let whole = derivatives.iter().fold(DMatrix::identity(n + 1, n + 1), |whole, leg| linalg::product(leg, &whole));
        (whole.view((0, 0), (n, n)).into_owned(), DVector::from_fn(n, |i, _| whole[(i, n)].clone()))
    }
}
