//! Solutions over a whole span of time.

use super::{Cursor, Solver};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::set::RepresentableSet;
use crate::{Error, Result};

/// The solutions from a set over a span of time. It holds one set for each step.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::{Doubleton, Equations, Interval, IntervalScalar, Solver};
///
/// let solver = Solver::new(Equations::parse(["x' = cos(t)"])?);
/// let sine = solver.trajectory(&Doubleton::from_box(dvector![Interval::from_integer(0)]), 0, 10)?;
/// let crest = sine.enclose(Interval::new(1.5, 1.6)?)?[0];
/// assert!(crest.contains(&Interval::from_integer(1)) && crest.inf() > 0.9);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trajectory<S, D, X> {
    solver: Solver<S, D>,
    start: S,
    span: S,
    backward: bool,
    /// The time since the start at which each step begins, and the set then.
    stops: Vec<(S, X)>,
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Trajectory<S, D, X> {
    pub(super) fn record(solver: &Solver<S, D>, set: &X, start: S, end: &S) -> Result<Self> {
        let span = start.hull(end);
        let (mut cursor, duration) = solver.head_for(set, start, end)?;
        let mut stops = vec![(S::zero(), cursor.set().clone())];
        loop {
            let horizon = cursor.expand(Some(&duration))?;
            if duration.certainly_le(&horizon) {
                return Ok(Self {
                    solver: solver.clone(),
                    start: cursor.clock(&S::zero()),
                    span,
                    backward: cursor.is_backward(),
                    stops,
                });
            }
            cursor.advance(horizon)?;
            stops.push((cursor.now().clone(), cursor.set().clone()));
        }
    }

    /// The times that it covers.
    pub fn span(&self) -> &S {
        &self.span
    }

    /// The number of steps taken.
    pub fn steps(&self) -> usize {
        self.stops.len()
    }

    /// A box that contains the states at all of `times`, which must lie within the span.
    pub fn enclose(&self, times: S) -> Result<Vector<S, D>> {
        if !self.span.contains(&times) {
            return Err(Error::bad_input(format!(
                "the times {} lie outside the span {}",
                times.to_interval(),
                self.span.to_interval()
            )));
        }
        let ahead = if self.backward { self.start.clone() - &times } else { times.clone() - &self.start };
        let passed = self.stops.partition_point(|stop| stop.0.certainly_le(&ahead));
        let mut hull: Option<Vector<S, D>> = None;
        let mut include = |set: &X| {
            let part = set.enclosure()?;
            linalg::widen(hull.get_or_insert_with(|| part.clone()).as_mut_slice(), part.as_slice());
            Ok(())
        };
        match passed.checked_sub(1).map(|index| self.stops[index].clone()) {
            Some((now, set)) => {
                let mut cursor = Cursor::new(&self.solver, set.clone(), self.start.clone(), self.backward)?;
                cursor.jump(set, now);
                cursor.sweep(&ahead, |cursor, part| include(&cursor.peek(part)?))?;
            }
            // The start is itself an interval, and some of the times may lie behind it.
            None => self.solver.sweep(&self.stops[0].1, self.start.clone(), times, |_, set| include(set))?,
        }
        hull.ok_or_else(|| Error::bad_input("there are no times to enclose"))
    }
}
