//! A flow in two legs: a large set leads the way, and its parts go on from where it got to.

use super::Solver;
use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::set::RepresentableSet;

/// Why a set leads no further.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Halt {
    /// It is at its final time.
    Arrived,
    /// Its last crossing is about to begin.
    AtSection,
    /// It was asked to stop, or it failed.
    Stopped,
}

impl<S: IntervalScalar, D: Dimension> Solver<S, D> {
    /// Takes a set toward the earliest final time, and shows it to `stops` after each step, with the time elapsed.
    ///
    /// The set holds at the start, or at the point `elapsed`. It stays there unless all final times lie on one side of the start.
    pub(crate) fn lead<X: RepresentableSet<S, D>>(
        &self,
        (set, elapsed): (&X, Option<&S>),
        [start, end]: &[S; 2],
        stops: impl Fn(&X, &S) -> bool,
    ) -> Result<Halt> {
        if (end.clone() - start).contains_zero() {
            return Ok(Halt::Stopped);
        }
        let (mut cursor, durations) = self.head_for(set, start.clone(), end)?;
        elapsed.into_iter().for_each(|elapsed| cursor.jump(set.clone(), elapsed.clone()));
        let first = durations.lower();
        while cursor.now().certainly_lt(&first) {
            let horizon = cursor.expand(Some(&first))?;
            cursor.advance(if horizon.certainly_lt(&first) { horizon } else { first.clone() })?;
            if stops(cursor.set(), cursor.now()) {
                return Ok(Halt::Stopped);
            }
        }
        Ok(Halt::Arrived)
    }

    /// [`flow`](Self::flow) for a set that holds at the start, or else at a time that [`lead`](Self::lead) showed.
    pub(crate) fn flow_from<X: RepresentableSet<S, D>>(
        &self,
        (set, elapsed): (&X, Option<&S>),
        start: S,
        end: &S,
    ) -> Result<X> {
        let (mut cursor, duration) = self.head_for(set, start, end)?;
        elapsed.into_iter().for_each(|elapsed| cursor.jump(set.clone(), elapsed.clone()));
        cursor.draw_near(&duration)?;
        cursor.reach(&duration)
    }
}
