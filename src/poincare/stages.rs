//! A Poincaré map that can stop between crossings, and go on with a part of the set.
//!
//! What the search has settled of a set is settled of each of its parts.

use nalgebra::DVector;

use super::algorithms::Arrival;
use super::map::{Headway, finite};
use super::search::{Search, Standing};
use super::window::Window;
use super::{Image, PoincareMap, stroboscopic};
use crate::Result;
use crate::field::Evaluator;
use crate::flow::{Cursor, Solver};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::section::Section;
use crate::set::RepresentableSet;

/// A set from each of whose points the solution reaches its image after a short delay.
pub(crate) struct Approach<S: IntervalScalar, D: Dimension, X> {
    pub(crate) set: X,
    pub(crate) delay: S,
    /// The solutions during that delay, and the field there.
    tube: Vector<S, D>,
    pub(crate) velocity: DVector<S>,
}

type Reached<S, D, X> = (Image<S, D>, Approach<S, D, X>);

pub(crate) enum MapStage<S: IntervalScalar, D: Dimension, X> {
    Paused(X, Headway<S>),
    Arrived(Box<Reached<S, D, X>>),
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Approach<S, D, X> {
    /// The values of a function of the state on the image: g(P) = g(X₀) + Δt·(∇g·f)(ξ) for some ξ in the tube.
    pub(crate) fn range(&self, g: &Evaluator<S>) -> Result<S> {
        let rate = linalg::apply(&g.jacobian(&S::zero(), self.tube.as_slice())?, self.velocity.as_slice());
        Ok(self.delay.clone() * &rate[0] + &self.set.eval(g)?[0])
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> PoincareMap<S, D, P> {
    /// The same map by a solver for the same field, with parts of the parameters' ranges.
    pub(crate) fn with_solver(mut self, solver: Solver<S, D>) -> Self {
        self.solver = solver;
        self
    }

    pub(crate) fn has_start_on_section(&self) -> bool {
        self.options.start.is_some_and(super::Start::is_on_section)
    }

    /// For a time map, its first and its last time.
    pub(crate) fn times(&self) -> Result<Option<[S; 2]>> {
        let start = &self.options.start_time;
        self.section.period().map(|period| Ok([start.clone(), self.duration(period)? + start])).transpose()
    }

    /// For a time map, the image that a set at its last time makes.
    pub(crate) fn arrive_with<X: RepresentableSet<S, D>>(&self, set: X) -> Result<Reached<S, D, X>> {
        self.check(&set)?;
        let time = self.section.period().map_or_else(|| Ok(S::zero()), |period| self.duration(period))?;
        let image = finite(stroboscopic::image(&set, time, self.options.transform.as_ref())?)?;
        let (tube, velocity) = (set.hull().clone(), DVector::zeros(set.hull().len()));
        Ok((image, Approach { set, delay: S::zero(), tube, velocity }))
    }

    /// Takes a set on to its image, from the start or from where one that holds it has paused.
    ///
    /// It pauses after any step outside a crossing at which `pause` says so. This is not for a time map.
    pub(crate) fn stage<X: RepresentableSet<S, D>>(
        &self,
        set: &X,
        headway: Option<&Headway<S>>,
        pause: &dyn Fn(&X) -> bool,
    ) -> Result<MapStage<S, D, X>> {
        self.check(set)?;
        let pause = |set: &X, _: &Standing<S>| pause(set);
        let cursor = Cursor::new(&self.solver, set.clone(), self.options.start_time.clone(), false)?;
        let mut search = Search::new(Window { cursor, base: None }, &self.section);
        let begun = self.begin(&mut search, set, headway);
        let (mut remaining, starts_on_section) = begun.map_err(|error| search.window.cursor.blame(error))?;
        search.pause = Some(&pause);
        let arrived = self.last_crossing(&mut search, &mut remaining);
        if let Some(standing) = search.paused.take() {
            let headway = Headway { standing, remaining, starts_on_section };
            return Ok(MapStage::Paused(search.window.cursor.set().clone(), headway));
        }
        let finish = |(image, Arrival { set, clock, delay, tube, .. }): (Image<S, D>, Arrival<S, D, X>)| {
            let velocity = self.solver.field()?.value(&(delay.hull(&S::zero()) + clock), tube.as_slice())?;
            Ok(MapStage::Arrived(Box::new((
                finite(Image { starts_on_section, ..image })?,
                Approach { set, delay, tube, velocity },
            ))))
        };
        arrived.and_then(finish).map_err(|error| search.window.cursor.blame(error))
    }
}
