//! Homoclinic orbits of a cycle, from stretches of the sample that leave it and come back.

use std::rc::Rc;

use super::cycle::RoughCycle;
use super::frame::{Splitting, frames};
use super::hop::{Hop, RoughMap};
use super::shooting::refine;
use super::station::Station;
use crate::interval::logarithm::log2;

/// The most hops of an excursion.
const LONGEST: usize = 1500;
/// An orbit that stays this near a cycle has not left it.
const AWAY: f64 = 1e-4;

/// An orbit from the unstable manifold of a cycle to its stable manifold.
pub(super) struct Excursion {
    hops: Vec<Hop>,
    /// The points of the cycle beside which it begins and ends.
    phases: [usize; 2],
}

/// The stretches of the sample between two visits to the cycle, with their costs. The short and close ones are first.
pub(super) fn round_trips<'s>(cycle: &RoughCycle, sample: &'s [Hop]) -> Vec<(f64, &'s [Hop])> {
    let (phases, gaps): (Vec<usize>, Vec<f64>) = sample.iter().map(|hop| cycle.nearest(hop)).unzip();
    let period = cycle.stations.len();
    let is_visit = |&t: &usize| gaps[t] <= gaps[t - 1] && gaps[t] < gaps[t + 1];
    let (mut trips, tails) = (Vec::new(), period + cycle.hops_for(4.0, 0) + cycle.hops_for(4.0, 1));
    for visit in (1..gaps.len().saturating_sub(1)).filter(is_visit) {
        // Its partners are the visits before and after it that are at least as close.
        let partner = |times: &mut dyn Iterator<Item = usize>| {
            let mut left = false;
            times.take(LONGEST / 4).find(|&t| {
                // The gap swings within a lap, so only gaps at the same point of the cycle compare.
                let has_slipped = (phases[t] + visit) % period != (phases[visit] + t) % period;
                left |= (has_slipped || phases[t] == phases[visit]) && gaps[t] > 2.5 * gaps[visit];
                left && gaps[t] <= gaps[visit] && is_visit(&t)
            })
        };
        for other in [partner(&mut (1..visit).rev()), partner(&mut (visit + 1..gaps.len() - 1))].into_iter().flatten() {
            let stretch = &sample[visit.min(other)..=visit.max(other)];
            trips.push(((gaps[visit] + 0.02) * (stretch.len() + tails) as f64, stretch));
        }
    }
    trips.sort_by(|a, b| a.0.total_cmp(&b.0));
    trips
}

impl Excursion {
    /// The homoclinic orbit near a round trip.
    pub(super) fn near(map: &RoughMap<'_>, cycle: &RoughCycle, trip: &[Hop]) -> Option<Self> {
        let phases = [trip.first()?, trip.last()?].map(|hop| cycle.nearest(hop).0);
        let excursion =
            Self { hops: trip.to_vec(), phases }.lengthened(map, cycle, [0, 1].map(|end| cycle.hops_for(4.0, end)))?;
        (excursion.reach(cycle) > AWAY).then_some(excursion)
    }

    /// How far it goes from the cycle, which also tells it from other excursions.
    pub(super) fn reach(&self, cycle: &RoughCycle) -> f64 {
        self.hops.iter().map(|hop| cycle.nearest(hop).1).fold(0.0, f64::max)
    }

    fn frames(map: &RoughMap<'_>, cycle: &RoughCycle, hops: &[Hop], phases: [usize; 2]) -> Option<Vec<Splitting>> {
        frames(map, hops.iter(), cycle.unstable, phases.map(|phase| &cycle.stations[phase].frame))
    }

    /// The same orbit, with so many more hops beside the cycle at each end.
    fn lengthened(&self, map: &RoughMap<'_>, cycle: &RoughCycle, [before, after]: [usize; 2]) -> Option<Self> {
        let (period, unstable) = (cycle.stations.len(), cycle.unstable);
        if before + self.hops.len() + after > LONGEST {
            return None;
        }
        let phases = [(self.phases[0] + before * (period - 1)) % period, (self.phases[1] + after) % period];
        let laps = || cycle.stations.iter().cycle().map(|station| &station.hop);
        let guess =
            laps().skip(phases[0]).take(before).chain(&self.hops).chain(laps().skip(self.phases[1] + 1).take(after));
        let hops = refine(map, guess.cloned().collect(), &|hops| {
            let frames = Self::frames(map, cycle, hops, phases)?;
            let [first, last] = [(0, phases[0]), (hops.len() - 1, phases[1])]
                .map(|(t, phase)| &frames[t].dual * (&cycle.stations[phase].hop.from - &hops[t].from));
            let ends = [first.rows(unstable, first.len() - unstable).into(), last.rows(0, unstable).into()];
            Some((frames, unstable, Some(ends)))
        })?;
        Some(Self { hops, phases })
    }

    /// The hops to add at each end, so that it begins and ends within `gap` of the cycle, and stays there for a while.
    fn shortfall(&self, cycle: &RoughCycle, gap: f64) -> [usize; 2] {
        let apart = |t: usize| cycle.nearest(&self.hops[t]).1;
        let is_near = |t: &usize| apart(*t) <= gap;
        let times = 0..self.hops.len();
        let stays = [times.clone().take_while(is_near).count(), times.rev().take_while(is_near).count()];
        let bits = [apart(0), apart(self.hops.len() - 1)].map(|apart| log2(apart / gap));
        // While it leaves the cycle, its boxes must get thin along the stable directions, and the other way round.
        [0, 1].map(|end| {
            let approach = if stays[end] == 0 { cycle.hops_for(bits[end] + 1.0, end) } else { 0 };
            (approach + 1 + cycle.hops_for(4.0, 1 - end)).saturating_sub(stays[end])
        })
    }

    /// Its points, from within `gap` of the cycle to within `gap` again.
    pub(super) fn stations(&mut self, map: &RoughMap<'_>, cycle: &RoughCycle, gap: f64) -> Option<Vec<Rc<Station>>> {
        for _ in 0..3 {
            match self.shortfall(cycle, gap) {
                [0, 0] => break,
                hops => *self = self.lengthened(map, cycle, hops)?,
            }
        }
        Some(Station::along(map, &self.hops, Self::frames(map, cycle, &self.hops, self.phases)?))
    }
}
