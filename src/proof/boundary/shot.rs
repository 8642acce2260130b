//! The equations of shooting: each leg ends where the next begins, and the last where the conditions hold.

use nalgebra::{DMatrix, DVector};

use super::problem::Traced;
use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg;
use crate::poincare::shooting::Legs;
use crate::roots::{Family, Residual, Root, middle};

/// The way from the start to the end, in some number of legs. With none, the start is the end.
pub(super) struct Route<'a, S> {
    pub(super) problem: &'a Traced<S>,
    pub(super) legs: Box<dyn Legs<S> + Send + Sync + 'a>,
    pub(super) count: usize,
}

/// A problem's routes.
pub(super) struct Routes<'a, S> {
    /// Single shooting.
    pub(super) direct: Route<'a, S>,
    /// The route with about this many legs.
    pub(super) divided: &'a (dyn Fn(usize) -> Result<Route<'a, S>> + Sync),
    /// Whether legs take equal times, so that there may be any number of them.
    pub(super) is_timed: bool,
}

/// A route's equations for a box of parameters. Their unknowns are the problem's, then the extended state at the start
/// of each leg but the first.
pub(super) struct Shot<'a, S> {
    route: &'a Route<'a, S>,
    ranges: Vec<S>,
}

impl<'a, S: IntervalScalar> Route<'a, S> {
    pub(super) fn shot(&'a self, ranges: &[S]) -> Shot<'a, S> {
        Shot { route: self, ranges: ranges.to_vec() }
    }
}

impl<S: IntervalScalar> Shot<'_, S> {
    fn values(&self, z: &[S]) -> Vec<S> {
        [&z[..self.route.problem.unknowns], &self.ranges].concat()
    }

    /// The extended state at the start of each leg.
    pub(super) fn waypoints(&self, z: &[S]) -> Result<Vec<Vec<S>>> {
        let problem = self.route.problem;
        let start = problem.start.value(&S::zero(), &self.values(z))?;
        let later = z[problem.unknowns..].chunks_exact(problem.extent());
        Ok([start.as_slice()].into_iter().chain(later).map(<[S]>::to_vec).collect())
    }

    fn end(&self, index: usize, w: &[S]) -> Result<DVector<S>> {
        match self.route.count {
            0 => Ok(DVector::from_column_slice(w)),
            _ => Ok(self.route.legs.apply(index, w)?.end),
        }
    }

    /// The derivative, with a column for each unknown and then one for each parameter.
    pub(super) fn derivative(&self, z: &[S]) -> Result<DMatrix<S>> {
        let (problem, waypoints) = (self.route.problem, self.waypoints(z)?);
        let (k, extent, zero) = (problem.unknowns, problem.extent(), S::zero());
        let mut whole = DMatrix::zeros(z.len(), z.len() + self.ranges.len());
        for (index, w) in waypoints.iter().enumerate() {
            let (end, leg) = match self.route.count {
                0 => (DVector::from_column_slice(w), None),
                _ => self.route.legs.differentiate(index, w).map(|(end, leg)| (end, Some(leg)))?,
            };
            let mut block = match (index, leg) {
                (0, Some(leg)) => linalg::product(&leg, &problem.start.jacobian(&zero, &self.values(z))?),
                (_, Some(leg)) => leg,
                (_, None) => problem.start.jacobian(&zero, &self.values(z))?,
            };
            let top = index * extent;
            if index + 1 == waypoints.len() {
                block = linalg::product(&problem.conditions.jacobian(&zero, end.as_slice())?, &block);
            } else {
                (top..top + extent).for_each(|row| whole[(row, k + row)] = -S::one());
            }
            for (j, column) in block.column_iter().enumerate() {
                let place = match index {
                    0 if j < k => j,
                    0 => z.len() + j - k,
                    _ => k + top - extent + j,
                };
                whole.view_mut((top, place), (block.nrows(), 1)).copy_from(&column);
            }
        }
        Ok(whole)
    }
}

impl<S: IntervalScalar> Residual<S> for Shot<'_, S> {
    fn value(&self, z: &[S]) -> Result<DVector<S>> {
        let (waypoints, mut values) = (self.waypoints(z)?, Vec::with_capacity(z.len()));
        for (index, w) in waypoints.iter().enumerate() {
            let end = self.end(index, w)?;
            match waypoints.get(index + 1) {
                Some(next) => values.extend(linalg::difference(end.as_slice(), next)),
                None => values
                    .extend_from_slice(self.route.problem.conditions.value(&S::zero(), end.as_slice())?.as_slice()),
            }
        }
        Ok(DVector::from_vec(values))
    }

    fn jacobian(&self, z: &[S]) -> Result<DMatrix<S>> {
        Ok(self.derivative(z)?.columns(0, z.len()).into_owned())
    }

    fn value_times(&self, c: &DMatrix<S>, z: &[S]) -> Result<DVector<S>> {
        let center = middle(&self.ranges);
        let central = linalg::apply(c, self.route.shot(&center).value(z)?.as_slice());
        if center == self.ranges {
            return Ok(central);
        }
        // The mean value theorem in the parameters.
        let slope = linalg::product(c, &self.derivative(z)?.columns_range(z.len()..).into_owned());
        Ok(central + linalg::apply(&slope, &linalg::difference(&self.ranges, &center)))
    }
}

impl<S: IntervalScalar> Family<S> for Route<'_, S> {
    type Member<'a>
        = Shot<'a, S>
    where
        Self: 'a;
    /// The extended state at the start of each leg, and at the end.
    type Facts = Vec<Vec<S>>;

    fn member(&self, ranges: &[S], _: &[S]) -> Result<Shot<'_, S>> {
        Ok(self.shot(ranges))
    }

    fn facts(&self, shot: &Shot<'_, S>, root: &Root<S>) -> Result<Self::Facts> {
        let mut states = shot.waypoints(&root.enclosure)?;
        let last = states.len() - 1;
        states.push(shot.end(last, &states[last])?.as_slice().to_vec());
        Ok(states)
    }
}
