//! Runs `refineReturnTime` until it stops gaining, with cheaper Newton steps before and after each run.

use super::algorithms::{Arrival, NewtonStep};
use super::choice::pace;
use super::search::Crossing;
use super::window::{Window, rate};
use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::section::Section;
use crate::set::RepresentableSet;

/// Cuts a tube down to X₀ + Δt·f(tube), given f over it.
pub(super) fn tighten<S: IntervalScalar, D: Dimension>(
    tube: &mut Vector<S, D>,
    start: &Vector<S, D>,
    delay: &S,
    velocity: &[S],
) -> Result<()> {
    let delay = delay.hull(&S::zero());
    for ((side, start), velocity) in tube.iter_mut().zip(start).zip(velocity) {
        *side = side.refine(&(delay.clone() * velocity + start))?;
    }
    Ok(())
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Window<'_, S, D, X> {
    /// Newton steps with a box for X₀, which costs far less, and does as well while the time is much wider than the set.
    fn refine_on_boxes(
        &mut self,
        section: &impl Section<S, D>,
        Crossing { times, rate: g, tube }: &mut Crossing<S, D>,
    ) -> Result<()> {
        while self.cursor.holds_at(times) {
            let (before, t0, mut x0) = (times.clone(), times.midpoint(), tube.clone());
            self.cursor.tube(Some(&t0), &mut x0)?;
            *times = times.refine(&(t0 - section.value(&x0)? / &*g))?;
            self.cursor.tube(Some(times), &mut x0)?;
            linalg::refine(tube.as_mut_slice(), x0.as_slice())?;
            *g = g.refine(&rate(section, tube, self.velocity(times, tube)?.as_slice())?)?;
            if pace::boxes_are_spent(&before, times) {
                break;
            }
        }
        Ok(())
    }

    /// Lets the tube, the rate and the time narrow one another about the same X₀, at no cost in steps.
    ///
    /// The tube keeps the solutions at t₀ too, since the mean value theorem reaches back there.
    fn refine_in_place(
        &self,
        section: &impl Section<S, D>,
        Crossing { times, rate: g, tube }: &mut Crossing<S, D>,
        NewtonStep { t0, x0, g0, velocity }: &NewtonStep<S, X>,
    ) -> Result<()> {
        let start = x0.enclosure()?;
        tighten(tube, &start, &(times.clone() - t0), velocity.as_slice())?;
        for _ in 0..pace::ROUNDS_IN_PLACE {
            let velocity = self.velocity(&times.hull(t0), tube)?;
            *g = g.refine(&rate(section, tube, velocity.as_slice())?)?;
            *times = times.refine(&(t0.clone() - g0.clone() / &*g))?;
            tighten(tube, &start, &(times.clone() - t0), velocity.as_slice())?;
        }
        Ok(())
    }

    /// The return time as far as boxes show it, if one step holds the crossing, and else as far as the set does.
    pub(super) fn narrow_times(&mut self, section: &impl Section<S, D>, crossing: &Crossing<S, D>) -> Result<S> {
        if !self.cursor.holds_at(&crossing.times) {
            return Ok(self.arrive(section, crossing)?.times);
        }
        let mut crossing = crossing.clone();
        self.refine_on_boxes(section, &mut crossing).map(|()| crossing.times)
    }

    /// The arguments of `computePoincareMap` for this crossing.
    pub(super) fn arrive(
        &mut self,
        section: &impl Section<S, D>,
        crossing: &Crossing<S, D>,
    ) -> Result<Arrival<S, D, X>> {
        let mut crossing = crossing.clone();
        self.refine_on_boxes(section, &mut crossing)?;
        loop {
            let before = crossing.times.clone();
            if !self.cursor.holds_at(&before) {
                linalg::refine(crossing.tube.as_mut_slice(), self.tube(&before)?.as_slice())?;
            }
            let expansion = self.refine_return_time(section, &mut crossing)?;
            self.refine_in_place(section, &mut crossing, &expansion)?;
            let NewtonStep { t0, x0, g0, .. } = expansion;
            // Δt from the same quotient keeps the bits that rounding t₀ + Δt loses.
            let delay = (crossing.times.clone() - &t0).refine(&(-g0 / &crossing.rate))?;
            if pace::has_arrived(&delay, &before, &crossing.times) {
                let Crossing { times, tube, .. } = crossing;
                return Ok(Arrival { set: x0, clock: self.cursor.clock(&t0), delay, tube, times });
            }
        }
    }
}
