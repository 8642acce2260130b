//! Boxes around the solutions between two instants.
//!
//! At the share λ of [a, b], a function u differs from its chord by λ(1 − λ)K, with K = −(b − a)²u″(ξ)/2 for some ξ.
//! Only that small term is read from a rough box.

use super::Cursor;
use super::choice::slices;
use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Vector};
use crate::set::RepresentableSet;

/// The values of (1 − λ)·`first` + λ·`last` + λ(1 − λ)·`bulge` for λ in [0, 1].
pub(crate) fn between_ends<S: IntervalScalar>([first, last]: [&S; 2], bulge: &S) -> Result<S> {
    // λ(1 − λ) is at most ¼, and at most λ and 1 − λ, which loses nothing where the function is monotone.
    let bulge = bulge.hull(&S::zero());
    (first.hull(last) + bulge.mul_power_of_two(-2))
        .refine(&first.hull(&(last.clone() + &bulge)))?
        .refine(&last.hull(&(first.clone() + bulge)))
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Cursor<'_, S, D, X> {
    /// A box around the solutions at `times`, within the expansion, from boxes around them at its two ends.
    pub(crate) fn slice(&mut self, times: &S, [first, last]: [&Vector<S, D>; 2]) -> Result<Vector<S, D>> {
        let mut tube = first.clone();
        self.tube(Some(times), &mut tube)?;
        // The rough box may leave the field's domain, and then it stands.
        if let Ok(bend) = self.solver().field()?.coefficient(&self.clock(times), tube.as_slice(), 2) {
            for (i, side) in tube.iter_mut().enumerate() {
                *side = side.refine(&between_ends([&first[i], &last[i]], &-(times.width().sqr() * &bend[i]))?)?;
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
