//! Boxes around the solutions between two instants.
//!
//! At the share λ of [a, b], a function u differs from its chord by λ(1 − λ)K, with K = −(b − a)²u″(ξ)/2 for some ξ.
//! Only that small term is read from a rough box.

use nalgebra::DVector;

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
    /// K for each variable, from a rough box around the solutions at `times`, unless that leaves the field's domain.
    fn bulges(&self, times: &S, rough: &Vector<S, D>) -> Result<Option<DVector<S>>> {
        let bends = self.solver().field()?.coefficient(&self.clock(times), rough.as_slice(), 2).ok();
        let squared_length = (times.upper() - times.lower()).sqr();
        Ok(bends.map(|bends| bends.map(|bend| -(bend * &squared_length))))
    }

    /// A box around the solutions at `times`, within the expansion, from boxes around them at its two ends.
    pub(crate) fn slice(&mut self, times: &S, [first, last]: [&Vector<S, D>; 2]) -> Result<Vector<S, D>> {
        let mut tube = first.clone();
        self.tube(Some(times), &mut tube)?;
        for (i, bulge) in self.bulges(times, &tube)?.iter().flatten().enumerate() {
            tube[i] = tube[i].refine(&between_ends([&first[i], &last[i]], bulge)?)?;
        }
        Ok(tube)
    }

    /// Boxes around the solutions at the points `inner` of `times`, from boxes around them at its two ends.
    fn on_chord(&mut self, times: &S, [first, last]: [&Vector<S, D>; 2], inner: &[S]) -> Result<Vec<Vector<S, D>>> {
        let mut rough = first.clone();
        self.tube(Some(times), &mut rough)?;
        let bulges = self.bulges(times, &rough)?.filter(|_| times.lower().certainly_lt(&times.upper()));
        let at = |time: &S| {
            let mut state = first.clone();
            self.tube(Some(time), &mut state)?;
            for (i, bulge) in bulges.iter().flatten().enumerate() {
                let share = (time.clone() - times.lower()) / (times.upper() - times.lower());
                let rest = S::one() - &share;
                state[i] = state[i].refine(&((rest.clone() * bulge + &last[i]) * share + rest * &first[i]))?;
            }
            Ok(state)
        };
        inner.iter().map(at).collect()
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
        let (start, mut ends) = (self.now().clone(), vec![self.now().clone()]);
        for index in 1..=count {
            let inner = ((until.clone() - &start) * S::from_f64(index as f64 / count as f64) + &start).midpoint();
            let is_inner = index < count && ends[index - 1].certainly_le(&inner) && inner.certainly_le(until);
            ends.push(if is_inner { inner } else { until.clone() });
        }
        // The set itself is moved to the end of each group of slices.
        let group = slices::group(count, self.set().needs());
        for first in (0..count).step_by(group) {
            let last = (first + group).min(count);
            let (next, inner) = (self.peek(&ends[last])?.enclosure()?, &ends[first + 1..last]);
            let span = ends[first].hull(&ends[last]);
            let between = if inner.is_empty() { Vec::new() } else { self.on_chord(&span, [state, &next], inner)? };
            for (pair, next) in ends[first..].windows(2).zip(between.into_iter().chain([next])) {
                let times = pair[0].hull(&pair[1]);
                let tube = self.slice(&times, [state, &next])?;
                visit(&self.clock(&times), tube.as_slice())?;
                *state = next;
            }
        }
        Ok(())
    }
}
