//! A periodic orbit as a zero of xᵢ₊₁ − Pᵢ(xᵢ), with indices taken around the cycle.
//!
//! The points range over the whole space. An image lies on the section, so every zero does too, and no coordinates
//! on the section are needed. Each level H = c adds the equation H(x₀) − c and an unknown λ, by which the last leg may
//! miss x₀ along a fixed vector. The flow conserves H, which forces λ to vanish.

use std::cell::RefCell;
use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};

use super::Legs;
use super::rough::{is_near, is_thin};
use crate::interval::IntervalScalar;
use crate::linalg;
use crate::roots::{Residual, contains};
use crate::{Error, Result, limits};

/// The shooting equations. Their unknowns are all the points one after another, and then each λ.
pub(crate) struct Cycle<'a, S> {
    pub(crate) legs: Box<dyn Legs<S> + 'a>,
    pub(crate) count: usize,
    /// The vectors W along which the last leg may miss, as point columns.
    pub(crate) slack: DMatrix<S>,
    /// Each leg's last derivative over a box, and its last rough one at a point.
    sharp: Remembered<S>,
    rough: Remembered<S>,
}

/// Where a derivative was taken, and its value.
type Taken<S> = (Vec<S>, DMatrix<S>);

/// One for each leg.
struct Remembered<S>(RefCell<BTreeMap<usize, Taken<S>>>);

impl<S: IntervalScalar> Remembered<S> {
    /// The last derivative of the leg if its place `will_do`, and otherwise a new one at `x`.
    fn get(
        &self,
        (index, x): (usize, &[S]),
        will_do: impl Fn(&[S]) -> bool,
        new: impl FnOnce() -> Result<DMatrix<S>>,
    ) -> Result<DMatrix<S>> {
        if let Some((_, derivative)) = self.0.borrow().get(&index).filter(|last| will_do(&last.0)) {
            return Ok(derivative.clone());
        }
        new().inspect(|derivative| drop(self.0.borrow_mut().insert(index, (x.to_vec(), derivative.clone()))))
    }
}

impl<'a, S: IntervalScalar> Cycle<'a, S> {
    /// A cycle of `count` legs, for use around the first point `near`.
    pub(crate) fn new(legs: impl Legs<S> + 'a, count: usize, near: &[S]) -> Result<Self> {
        let limit = limits::SHOOTING_UNKNOWNS;
        if count == 0 || near.len().saturating_mul(count) > limit {
            let message = format!("the number of points of an orbit times the dimension must be from 1 to {limit}");
            return Err(Error::bad_input(message));
        }
        let slack = linalg::midpoints(&legs.levels(near)?.1.transpose());
        let [sharp, rough] = [(); 2].map(|()| Remembered(RefCell::default()));
        Ok(Self { legs: Box::new(legs), count, slack, sharp, rough })
    }

    pub(crate) fn dimension(&self) -> usize {
        self.slack.nrows()
    }

    /// The place among the unknowns of the point with this index around the cycle.
    pub(crate) fn place(&self, index: usize) -> std::ops::Range<usize> {
        let start = index % self.count * self.dimension();
        start..start + self.dimension()
    }

    /// The number of unknowns that are points.
    pub(crate) fn size(&self) -> usize {
        self.count * self.dimension()
    }

    /// Where the leg with this index must end.
    fn target(&self, index: usize, z: &[S]) -> Vec<S> {
        let mut target = z[self.place(index + 1)].to_vec();
        if index + 1 == self.count && self.slack.ncols() > 0 {
            linalg::add_to_last(&mut target, linalg::apply(&self.slack, &z[self.size()..]).as_slice());
        }
        target
    }

    /// The derivative of one leg over a box. One over a larger box holds too.
    pub(crate) fn derivative(&self, index: usize, x: &[S]) -> Result<DMatrix<S>> {
        let will_do = |last: &[S]| last.len() == x.len() && contains(last, x) && is_thin(last);
        self.sharp.get((index, x), will_do, || Ok(self.legs.differentiate(index, x)?.1))
    }

    /// The derivative of the equations, from that of each leg at its point.
    fn assemble(&self, z: &[S], derivative: impl Fn(usize, &[S]) -> Result<DMatrix<S>>) -> Result<DMatrix<S>> {
        let (n, levels) = self.slack.shape();
        let mut jacobian = DMatrix::zeros(z.len(), z.len());
        for index in 0..self.count {
            let place = self.place(index);
            jacobian.view_mut((place.start, place.start), (n, n)).copy_from(&-derivative(index, &z[place.clone()])?);
            place.zip(self.place(index + 1)).for_each(|entry| jacobian[entry] += S::one());
        }
        jacobian.view_mut((self.size() - n, self.size()), (n, levels)).copy_from(&self.slack);
        jacobian.view_mut((self.size(), 0), (levels, n)).copy_from(&self.legs.levels(&z[self.place(0)])?.1);
        Ok(jacobian)
    }

    /// Shows that a zero in the box `z` has λ = 0, and so is a periodic orbit.
    pub(crate) fn check_closed(&self, z: &[S]) -> Result<()> {
        if self.slack.ncols() == 0 {
            return Ok(());
        }
        // H(x₀ + Wλ) − H(x₀) = 0 equals A·Wλ, for a matrix A of gradients on the segment between the two points.
        let mut segment = self.target(self.count - 1, z);
        linalg::widen(&mut segment, &z[self.place(0)]);
        let inverse = linalg::inverse(&linalg::product(&self.legs.levels(&segment)?.1, &self.slack));
        inverse
            .map(drop)
            .map_err(|_| Error::not_proved("the gradients of the invariants may be dependent on the orbit"))
    }
}

impl<S: IntervalScalar> Residual<S> for Cycle<'_, S> {
    fn value(&self, z: &[S]) -> Result<DVector<S>> {
        let mut values = Vec::with_capacity(z.len());
        for index in 0..self.count {
            let end = self.legs.apply(index, &z[self.place(index)])?.end;
            values.extend(linalg::difference(&self.target(index, z), end.as_slice()));
        }
        values.extend_from_slice(self.legs.levels(&z[self.place(0)])?.0.as_slice());
        Ok(DVector::from_vec(values))
    }

    fn jacobian(&self, z: &[S]) -> Result<DMatrix<S>> {
        self.assemble(z, |index, x| self.derivative(index, x))
    }

    fn rough_jacobian(&self, z: &[S]) -> Option<DMatrix<S>> {
        let none = || Error::not_proved("there is no rough derivative");
        let derivative = |index: usize, x: &[S]| {
            self.rough.get(
                (index, x),
                |last| is_near(x, last),
                || self.legs.rough_derivative(index, x).ok_or_else(none),
            )
        };
        self.assemble(z, derivative).ok()
    }

    fn value_times(&self, c: &DMatrix<S>, z: &[S]) -> Result<DVector<S>> {
        let levels = self.legs.levels(&z[self.place(0)])?.0;
        let mut sum = linalg::apply(&c.columns_range(self.size()..).into_owned(), levels.as_slice());
        for index in 0..self.count {
            let columns = c.columns_range(self.place(index)).into_owned();
            sum -= self.legs.transform(index, &z[self.place(index)], columns, &self.target(index, z))?;
        }
        Ok(sum)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poincare::shooting::Returns;
    use crate::section::Invariant;
    use crate::{Coordinate, Equations, Interval, PoincareMap};

    #[test]
    fn a_gap_that_the_level_allows_is_refused() {
        let system = Equations::parse(["x' = y", "y' = -x"]).unwrap();
        let circle = Invariant::parse(&system, "x^2 + y^2 = 1").unwrap();
        let map = PoincareMap::new(&system, Coordinate::new(0, 0).with_invariant(circle));
        let unknowns = |gap: f64| [0.0, 1.0, gap].map(Interval::from_f64);
        let cycle = Cycle::new(Returns::new(&map).unwrap(), 1, &unknowns(0.0)[..2]).unwrap();
        // Half a turn leads from (0, 1) to (0, −1), which solves the equations with λ = −1.
        assert!(cycle.value(&unknowns(-1.0)).unwrap().iter().all(Interval::contains_zero));
        assert!(cycle.check_closed(&unknowns(-1.0)).is_err() && cycle.check_closed(&unknowns(0.0)).is_ok());
    }
}
