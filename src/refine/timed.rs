//! The flow to given times, as a problem to refine.

use nalgebra::DVector;

use super::choice::is_near_linear;
use super::flight::{Flight, Halves, Landing, Moment, Traveller};
use super::{Problem, include, nothing_enclosed};
use crate::Result;
use crate::flow::{Cursor, Solver};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::log2_width;
use crate::linalg::{Dimension, to_dynamic};
use crate::set::{AnySet, Region, RepresentableSet, SetKind};

/// Sees a cursor, times from its start at which its present expansion holds, and whether they are final ones.
pub(super) type Watch<'a, S, D> = dyn FnMut(&mut Cursor<'_, S, D, AnySet<S, D>>, &S, bool) -> Result<()> + 'a;

pub(super) struct Timed<'a, S, D> {
    pub(super) solver: &'a Solver<S, D>,
    pub(super) start: S,
    pub(super) end: S,
}

impl<S: IntervalScalar, D: Dimension> Timed<'_, S, D> {
    /// Follows a set through the final times, unless it had better be cut before them.
    pub(super) fn follow(
        &self,
        (solver, set, flight): Traveller<'_, S, D>,
        watch: &mut Watch<'_, S, D>,
    ) -> Result<Option<Halves<S, D>>> {
        // With final times on both sides of the start this takes steps, but then the first is zero and nothing is cut.
        let (mut cursor, durations) = solver.head_for(set, self.start.clone(), &self.end)?;
        if let Some(Flight { moment: Moment::Elapsed(elapsed), .. }) = flight {
            cursor.jump(set.clone(), elapsed.clone());
        }
        let first = durations.lower();
        if durations.is_zero() {
            return watch(&mut cursor, &durations, true).map(|()| None);
        }
        loop {
            let horizon = cursor.expand(Some(&durations))?;
            let arrives = !horizon.certainly_lt(&first);
            let times = cursor.now().hull(if arrives { &first } else { &horizon });
            watch(&mut cursor, &times, false)?;
            if arrives {
                return cursor.sweep(&durations, |cursor, part| watch(cursor, part, true)).map(|()| None);
            }
            cursor.advance(horizon)?;
            let Some(flight) = flight else { continue };
            if let Some((set, variable)) = flight.wants_cut(cursor.set()).map_err(|error| cursor.blame(error))? {
                return Ok(Some(flight.halves(set, variable, Moment::Elapsed(cursor.now().clone()))));
            }
        }
    }
}

impl<S: IntervalScalar, D: Dimension> Problem<S, D, DVector<S>> for Timed<'_, S, D> {
    fn plain(&self, solver: &Solver<S, D>, region: &Region<S, D>) -> Result<(DVector<S>, bool)> {
        let set = SetKind::Tripleton.enclose(region)?;
        let (mut hull, mut tight) = (None, true);
        solver.sweep(&set, self.start.clone(), self.end.clone(), |_, set| {
            let state = set.enclosure()?;
            tight &= set.edges().is_some_and(|edges| is_near_linear(state.as_slice(), &edges));
            include(&mut hull, &to_dynamic(&state));
            Ok(())
        })?;
        Ok((hull.ok_or_else(nothing_enclosed)?, tight))
    }

    fn curved(&self, flight: &Flight<S, D>) -> Result<Landing<S, D, DVector<S>>> {
        let (mut hull, mut extremes): (Option<DVector<S>>, Vec<_>) = (None, Vec::new());
        let duration = self.end.clone() - &self.start;
        let is_range = log2_width(&duration) > duration.approximate_log2() - 30.0;
        let watch: &mut Watch<'_, S, D> = &mut |cursor, times, is_final| {
            if !is_final {
                return Ok(());
            }
            let set = cursor.peek(times)?;
            let Some(set) = set.as_polynomial() else { return Err(nothing_enclosed()) };
            let (state, points) = set.extremes()?;
            // Over a range of times, the points of one part would say little.
            if hull.is_none() || is_range {
                let points = points.into_iter().filter(|_| hull.is_none());
                extremes = points.map(|ends| ends.map(|x| flight.in_cell(x))).collect();
            }
            include(&mut hull, &to_dynamic(&state));
            Ok(())
        };
        let solver = flight.solver(self.solver)?;
        let halves = match self.can_stagger()? {
            // Its points have no common time at which to report how far they got.
            true => self.follow_staggered((&solver, flight), watch).map_err(|error| error.reached_as(None)),
            false => self.follow((&solver, &flight.set(), Some(flight)), watch),
        };
        match halves? {
            Some(halves) => Ok(Landing::Cut(halves)),
            None => Ok(Landing::Arrived(hull.ok_or_else(nothing_enclosed)?, extremes)),
        }
    }
}
