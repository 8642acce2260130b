//! Draws the solutions from a set over a span of time.

use flowbox::linalg::DVector;
use flowbox::set::AnySet;
use flowbox::{Dyn, IntervalScalar, RepresentableSet, Result, Solver};

use crate::plot::{Panel, Role};

/// A step of the solver is too long to look like a curve, so each part of one is cut into this many slices.
const SLICES_OF_A_PART: f64 = 6.0;

/// A copy of the set that moves in small slices of time.
struct Follower<'a, S: IntervalScalar> {
    solver: &'a Solver<S, Dyn>,
    set: AnySet<S, Dyn>,
    time: S,
}

impl<S: IntervalScalar> Follower<'_, S> {
    /// Draws the states at `times`, all of which `bound` contains.
    fn draw(&mut self, times: &S, slices: usize, bound: &DVector<S>, panel: &Panel) -> Result<()> {
        let (mut near, mut far) = (times.lower(), times.upper());
        if self.time.approximate() > times.approximate() {
            std::mem::swap(&mut near, &mut far);
        }
        let cut = |index: usize| match index {
            0 => near.clone(),
            _ if index == slices => far.clone(),
            _ => ((far.clone() - &near) * S::from_f64(index as f64 / slices as f64) + &near).midpoint(),
        };
        for index in 0..slices {
            (self.set, self.time) = (self.solver.flow(&self.set, self.time.clone(), cut(index))?, cut(index));
            let (slice, mut state) = (cut(index).hull(&cut(index + 1)), self.set.enclosure()?);
            self.solver.sweep(&self.set, cut(index), slice.clone(), |_, set| {
                state = state.zip_map(&set.enclosure()?, |side, other| side.hull(&other));
                Ok(())
            })?;
            let state = state.zip_map(bound, |side, bound| side.intersection(&bound).unwrap_or(bound));
            panel.add(Role::Tube, &slice, state.as_slice());
        }
        Ok(())
    }
}

/// Draws at least `slices` boxes, or with zero just the solver's own. The tube ends where a step fails.
pub fn draw<S: IntervalScalar>(
    panel: &Panel,
    solver: &Solver<S, Dyn>,
    set: &AnySet<S, Dyn>,
    [start, end]: &[S; 2],
    slices: usize,
) {
    // Times on both sides of an inexact start would send the sweep to the far end and back.
    let span = if end.approximate() < start.approximate() { start.lower() } else { start.upper() }.hull(end);
    let mut follower = (slices > 0).then(|| Follower { solver, set: set.clone(), time: start.clone() });
    _ = solver.sweep(set, start.clone(), span.clone(), |times, set| {
        let (state, share) = (set.enclosure()?, times.width().approximate() / span.width().approximate());
        let count = (share.min(1.0) * slices as f64).max(SLICES_OF_A_PART) as usize;
        follower.take_if(|follower| follower.draw(times, count, &state, panel).is_err());
        if follower.is_none() {
            panel.add(Role::Tube, times, state.as_slice());
        }
        Ok(())
    });
}
