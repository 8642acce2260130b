//! Takes a polynomial set to a final time with each point on a clock of its own.
//!
//! Solutions that only lag behind one another are drawn out along their orbit, and bend with it. Kept abreast they stay a
//! small set, with their leads as one more polynomial. The leads are undone in the last steps.

use super::choice::{Stride, goal, stride};
use super::flight::{Flight, Halves, Moment};
use super::nothing_enclosed;
use super::timed::{Timed, Watch};
use crate::flow::{Cursor, Solver};
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::set::{AnySet, RepresentableSet};
use crate::{Error, ErrorKind, Result};

fn too_wide() -> Error {
    Error::new(ErrorKind::StepFailed, "the set has grown too wide")
}

/// Takes a stride, if it goes forward and every point's time lies within the expansion. Returns whether it did.
fn take<S: IntervalScalar, D: Dimension>(
    cursor: &mut Cursor<'_, S, D, AnySet<S, D>>,
    (next, stagger): Stride<S>,
) -> Result<bool> {
    let (now, next) = (cursor.now().clone(), next.lower());
    let common = next.clone() - &now;
    let times = stagger.bound() + &common + &now;
    if !now.certainly_lt(&next) || !cursor.holds_at(&times.hull(&next)) {
        return Ok(false);
    }
    let mut set = cursor.set().as_polynomial().ok_or_else(nothing_enclosed)?.clone();
    set.advance_staggered(cursor.step(&times)?.1, &common, stagger)?;
    if !set.hull().iter().all(S::is_finite) {
        return Err(too_wide());
    }
    set.judge_strain_by(cursor.step(&next)?.1);
    cursor.jump(set.into_any(), next);
    Ok(true)
}

impl<S: IntervalScalar, D: Dimension> Timed<'_, S, D> {
    /// Whether orbits are the same whenever they are passed, and all final times lie on one side of the start.
    pub(super) fn can_stagger(&self) -> Result<bool> {
        Ok(self.solver.field()?.tape().is_autonomous() && !(self.end.clone() - &self.start).contains_zero())
    }

    /// Shows `watch` sets that together hold the final states of each point, unless the flight had better be cut before.
    pub(super) fn follow_staggered(
        &self,
        (solver, flight): (&Solver<S, D>, &Flight<S, D>),
        watch: &mut Watch<'_, S, D>,
    ) -> Result<Option<Halves<S, D>>> {
        let (mut cursor, durations) = solver.head_for(&flight.set(), self.start.clone(), &self.end)?;
        if let Moment::Elapsed(elapsed) = &flight.moment {
            cursor.jump(flight.set(), elapsed.clone());
        }
        loop {
            // A point with the lead ℓ has moved for the time `now` + ℓ, so it arrives when `now` is its duration less ℓ.
            let leads = cursor.set().as_polynomial().ok_or_else(nothing_enclosed)?.leads();
            let arrivals = durations.clone() - &leads;
            if !cursor.now().certainly_le(&arrivals) || !arrivals.is_finite() {
                return Err(too_wide());
            }
            let horizon = cursor.expand(Some(&goal(&arrivals, &leads)))?;
            if !stride(&cursor, &horizon, &durations).map_or(Ok(false), |stride| take(&mut cursor, stride))? {
                if !horizon.certainly_lt(&arrivals.lower()) {
                    return cursor.sweep(&arrivals, |cursor, part| watch(cursor, part, true)).map(|()| None);
                }
                cursor.advance(horizon)?;
            }
            if let Some((set, variable)) = flight.wants_cut(cursor.set())? {
                return Ok(Some(flight.halves(set, variable, Moment::Elapsed(cursor.now().clone()))));
            }
        }
    }
}
