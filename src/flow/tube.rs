//! Boxes around the solutions between two instants.
//!
//! A function u on [a, b] differs from its chord by −(t − a)(b − t)·u″(ξ)/2 for some ξ between. So it lies in the hull
//! of its values at the ends, less [0, (b − a)²/4]·u″/2. Only that small term is read from a rough box.

use super::Cursor;
use super::choice::slices;
use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Vector};
use crate::set::RepresentableSet;

/// The values over `times` of a function with these values at the two ends, where `bend` holds half its second derivative.
pub(crate) fn between_ends<S: IntervalScalar>(times: &S, [first, last]: [&S; 2], bend: &S) -> S {
    first.hull(last) - times.width().sqr().mul_power_of_two(-2).hull(&S::zero()) * bend
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Cursor<'_, S, D, X> {
    /// A box around the solutions at `times`, within the expansion, from boxes around them at its two ends.
    fn slice(&mut self, times: &S, [first, last]: [&Vector<S, D>; 2]) -> Result<Vector<S, D>> {
        let mut tube = first.clone();
        self.tube(Some(times), &mut tube)?;
        // The rough box may leave the field's domain, and then it stands.
        if let Ok(bend) = self.solver().field()?.coefficient(&self.clock(times), tube.as_slice(), 2) {
            for (i, side) in tube.iter_mut().enumerate() {
                *side = side.refine(&between_ends(times, [&first[i], &last[i]], &bend[i]))?;
            }
        }
        Ok(tube)
    }

    /// Calls `visit` with times on the field's clock and boxes, which cover the solutions from now to a point `until`
    /// within the expansion. There are at most `wanted`, rounded up.
    ///
    /// `state` is a box around the present set, and becomes one around the set at `until`.
    pub(crate) fn slices(
        &mut self,
        (until, wanted): (&S, f64),
        state: &mut Vector<S, D>,
        mut visit: impl FnMut(&S, &[S]) -> Result<()>,
    ) -> Result<()> {
        let mut count = 1;
        if wanted > 1.0 {
            let (set, step) = self.step(until)?;
            count = slices::count(wanted, state.as_slice(), [set.center().as_slice(), step.point().as_slice()]).max(1);
        }
        let (start, mut from) = (self.now().clone(), self.now().clone());
        for index in 1..=count {
            let inner = ((until.clone() - &start) * S::from_f64(index as f64 / count as f64) + &start).midpoint();
            let to = if index < count && from.certainly_le(&inner) && inner.certainly_le(until) {
                inner
            } else {
                until.clone()
            };
            let (times, next) = (from.hull(&to), self.peek(&to)?.enclosure()?);
            let tube = self.slice(&times, [state, &next])?;
            visit(&self.clock(&times), tube.as_slice())?;
            (from, *state) = (to, next);
        }
        Ok(())
    }
}
