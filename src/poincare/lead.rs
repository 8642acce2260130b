//! Takes a large set up to its last crossing, so that only the rest is left to each of its parts.

use std::cell::Cell;

use nalgebra::DVector;

use super::PoincareMap;
use super::map::{Headway, Waypoint};
use super::search::{Search, Standing};
use super::window::Window;
use crate::Result;
use crate::field::{Algebra, Verdict};
use crate::flow::{Cursor, Halt, Solver};
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Dyn, dimension_of, vector_from};
use crate::section::{Direction, Section};
use crate::set::RepresentableSet;

/// A section in a space with more variables, on which it does not depend.
pub(super) struct Lifted<'a, P, D>(&'a P, pub(super) D);

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> Section<S, Dyn> for Lifted<'_, P, D> {
    fn value(&self, x: &DVector<S>) -> Result<S> {
        self.0.value(&vector_from(self.1, x.as_slice()))
    }

    fn gradient(&self, x: &DVector<S>) -> Result<DVector<S>> {
        let own = self.0.gradient(&vector_from(self.1, x.as_slice()))?;
        Ok(DVector::from_fn(x.len(), |i, _| own.get(i).map_or_else(S::zero, S::clone)))
    }

    fn constraint(&self, x: &DVector<S>) -> Verdict {
        self.0.constraint(&vector_from(self.1, x.as_slice()))
    }

    fn direction(&self) -> Direction {
        self.0.direction()
    }

    fn value_over<A: Algebra<S>>(&self, algebra: &A, x: &[A::Value]) -> Result<Option<A::Value>> {
        self.0.value_over(algebra, &x[..self.1.value()])
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> PoincareMap<S, D, P> {
    pub(super) fn lifted(&self) -> Result<Lifted<'_, P, D>> {
        Ok(Lifted(&self.section, dimension_of("the field", self.solver.field()?.dimension())?))
    }

    /// Takes a set on from a waypoint, and shows it to `stops` at each later one.
    ///
    /// The first variables of `solver` must follow the map's own field. The map's start must be fixed.
    pub(crate) fn lead<X: RepresentableSet<S, Dyn>>(
        &self,
        solver: &Solver<S, Dyn>,
        (set, from): (&X, &Waypoint<S>),
        stops: &dyn Fn(&X, Waypoint<S>) -> bool,
    ) -> Result<Halt> {
        if let Some(times) = self.times()? {
            return solver.lead((set, from.elapsed()), &times, |set, now| stops(set, Waypoint::Elapsed(now.clone())));
        }
        let Some(start) = self.options.start else { return Ok(Halt::Stopped) };
        let section = self.lifted()?;
        let remaining = Cell::new(from.headway().map_or(self.options.iterations, |headway| headway.remaining));
        let pause = |set: &X, standing: &Standing<S>| {
            let (standing, starts_on_section) = (standing.clone(), start.is_on_section());
            stops(set, Waypoint::Search(Headway { standing, remaining: remaining.get(), starts_on_section }))
        };
        let cursor = Cursor::new(solver, set.clone(), self.options.start_time.clone(), false)?;
        let mut search = Search::new(Window { cursor, base: None }, &section);
        match from.headway() {
            Some(headway) => search.resume(set.clone(), &headway.standing),
            None => search.depart(start)?,
        }
        search.pause = Some(&pause);
        loop {
            search.halts = remaining.get() <= 1;
            match search
                .next()
                .map(|crossing| self.section.constraint(&vector_from(section.1, crossing.tube.as_slice())))
            {
                Ok(Verdict::No) => {}
                Ok(Verdict::Yes) if !search.halts => {
                    remaining.set(remaining.get() - 1);
                    search.reset_wait();
                }
                Err(error) if search.has_halted && error.is_curable() => return Ok(Halt::AtSection),
                other => return other.map(|_| Halt::Stopped),
            }
        }
    }
}
