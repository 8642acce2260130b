//! The jets of a Poincaré map.

use nalgebra::DMatrix;

use super::crossing::{JetLanding, LevelOver, is_flat};
use super::flow::{Passage, carry, check_room, overflow};
use super::{Jet, JetRequest};
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::poincare::{PoincareMap, stack};
use crate::section::Section;
use crate::set::RepresentableSet;
use crate::{Error, Result};

/// The Taylor coefficients of a map and of its return time, over a whole set.
#[derive(Clone)]
pub struct MapJet<S> {
    state: Jet<S>,
    return_time: Jet<S>,
    local: Option<Jet<S>>,
}

impl<S: IntervalScalar> std::fmt::Debug for MapJet<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { state, return_time, local } = self;
        f.debug_struct("MapJet").field("state", state).field("return_time", return_time).field("local", local).finish()
    }
}

impl<S> MapJet<S> {
    /// Of x ↦ φ(t(x), x), in the system's own coordinates.
    pub fn state(&self) -> &Jet<S> {
        &self.state
    }

    /// Of the return time: one component.
    pub fn return_time(&self) -> &Jet<S> {
        &self.return_time
    }

    /// Of the image in local coordinates, if the map has them. It is tighter than [`Jet::to_local`].
    pub fn local(&self) -> Option<&Jet<S>> {
        self.local.as_ref()
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> PoincareMap<S, D, P> {
    /// The Taylor coefficients of the map and of the return time, at every point of a set.
    ///
    /// Above degree 1, a curved section of your own must have [`Section::value_over`].
    ///
    /// ```
    /// use flowbox::nalgebra::{self, dvector};
    /// use flowbox::{Coordinate, Doubleton, Equations, Interval, IntervalScalar, JetRequest, PoincareMap};
    ///
    /// // From (x, y) the line x = 1 is met after the time (1 − x)/y.
    /// let map = PoincareMap::new(Equations::parse(["x' = y", "y' = 0"])?, Coordinate::new(0, 1));
    /// let start = Doubleton::from_box(dvector![0, 1].map(Interval::from_integer));
    /// let jets = map.jet(&start, &JetRequest::new(3))?;
    /// assert!(jets.return_time().coefficient(&[1, 2])?[0].contains(&Interval::from_integer(-1)));
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    pub fn jet<X: RepresentableSet<S, D>>(&self, set: &X, request: &JetRequest<S>) -> Result<MapJet<S>> {
        self.carry_jet(set, &request.start(self.solver().field()?)?)
    }

    /// The jets of P∘g, where `start` is that of a function g into the variables and perhaps the parameters, whose
    /// values lie in the set and the ranges. Its own value is not read.
    pub(crate) fn carry_jet<X: RepresentableSet<S, D>>(&self, set: &X, start: &Jet<S>) -> Result<MapJet<S>> {
        let (field, section) = (self.solver().field()?, self.section());
        let (n, columns) = (field.dimension(), start.monomials.len() - 1);
        let entry = |i: usize, j: usize| start.coefficients.get((i, j)).map_or_else(S::zero, S::clone);
        let start = &start.with_coefficients(DMatrix::from_fn(n + field.parameters().len(), columns + 1, entry));
        check_room(field, start)?;
        if section.moves_with_parameters() && !start.coefficients.view_range(n.., 1..).iter().all(S::is_zero) {
            return Err(Error::bad_input("the section moves with the parameters, so there are no derivatives by them")
                .with_advice("make such a parameter a variable, with `Equations::with_parameters_as_variables`"));
        }
        let image = self.apply(set)?;
        let (state, times) = (image.state(), image.return_time());
        let local = self.local_matrix().cloned().unwrap_or_else(|| DMatrix::zeros(0, n));
        let mut landed = Jet::<S>::zero(&start.monomials, n + 1 + local.nrows());
        let values = state.iter().chain([times]).chain(image.local().into_iter().flatten());
        landed.coefficients.iter_mut().zip(values).for_each(|(own, value)| own.clone_from(value));
        // Each point's own return time is among these, and the flow's jet is needed at just that time.
        let passage = Passage { start: self.start_time().clone(), durations: times.abs(), backward: false };
        let identity = DMatrix::identity(n, n);
        if section.period().is_some() {
            let rows = stack(&[&identity, &DMatrix::zeros(1, n), &local]);
            landed.coefficients.columns_range_mut(1..).copy_from(&carry(self.solver(), (set, start), passage, &rows)?);
        } else if columns > 0 {
            let clock = self.start_time().clone() + times;
            let velocity = field.value(&clock, state.as_slice())?;
            let landing = JetLanding::new(velocity.as_slice(), section.gradient(&state)?.as_slice(), &local)?;
            let carried = carry(self.solver(), (set, start), passage, &stack(&[&identity, &landing.rows]))?;
            let mut flow = start.clone();
            flow.coefficients.as_mut_slice()[..start.components()]
                .clone_from_slice(&[state.as_slice(), field.parameters()].concat());
            flow.coefficients.view_range_mut(..n, 1..).copy_from(&carried.rows_range(..n));
            landed.coefficients.columns_range_mut(1..).copy_from(&carried.rows_range(n..));
            let level: LevelOver<'_, S> = &|algebra, x| section.value_over(algebra, x);
            landing.complete((field, &clock), &flow, (!is_flat(section, &state)).then_some(level), &mut landed)?;
        }
        if !landed.coefficients.iter().all(S::is_finite) {
            return Err(overflow());
        }
        let part =
            |first: usize, count: usize| landed.with_coefficients(landed.coefficients.rows(first, count).into_owned());
        Ok(MapJet {
            state: part(0, n),
            return_time: part(n, 1),
            local: image.local().map(|_| part(n + 1, local.nrows())),
        })
    }
}
