//! Periodic orbits of saddle type, from the close returns of a sample.

use std::rc::Rc;

use super::dense::distance;
use super::frame::{Splitting, exponents, frames};
use super::hop::{Hop, RoughMap};
use super::shooting::refine;
use super::station::Station;

const LONGEST_PERIOD: usize = 120;
/// The close returns that are kept for each period.
const RETURNS: usize = 4;
/// The bits for each hop below which a direction counts as neutral.
const NEUTRAL: f64 = 0.01;
/// Points this close are the same point.
pub(super) const SAME: f64 = 1e-6;

pub(super) struct RoughCycle {
    pub(super) stations: Vec<Rc<Station>>,
    pub(super) unstable: usize,
    /// The bits for each hop of its weakest expansion, and of its weakest contraction.
    pub(super) rates: [f64; 2],
}

/// The stretches of the sample that nearly close, the short and close ones first.
pub(super) fn close_returns(sample: &[Hop]) -> Vec<&[Hop]> {
    let mut returns = Vec::new();
    for period in 1..=LONGEST_PERIOD.min(sample.len() / 3) {
        let gaps: Vec<f64> = sample.windows(period).map(|hops| distance(&hops[0].from, &hops[period - 1].to)).collect();
        let mut starts: Vec<usize> = (0..gaps.len()).collect();
        for _ in 0..RETURNS {
            let Some(&best) = starts.iter().min_by(|&&a, &&b| gaps[a].total_cmp(&gaps[b])) else { break };
            let stretch = &sample[best..best + period];
            returns.push(((gaps[best] + 0.02) * (period + 1) as f64, stretch));
            // Starts near a point of this stretch would lead to the same orbit.
            let radius = 3.0 * gaps[best] + 0.02;
            let is_new = |start: usize| stretch.iter().all(|hop| distance(&hop.from, &sample[start].from) > radius);
            starts.retain(|&start| gaps[start] < gaps[best] + 0.3 && start != best && (period > 12 || is_new(start)));
            if period > 12 {
                break;
            }
        }
    }
    returns.sort_by(|a, b| a.0.total_cmp(&b.0));
    returns.into_iter().map(|(_, stretch)| stretch).collect()
}

/// The exponents of a closed chain of hops, averaged over at least `count` hops in whole laps.
fn spectrum(hops: &[Hop], count: usize) -> (Vec<f64>, usize) {
    let exponents = exponents(hops, 2 * hops.len() * count.div_ceil(hops.len()));
    let unstable = exponents.iter().filter(|&&exponent| exponent > 0.0).count();
    (exponents, unstable)
}

/// The frames of a closed chain, after `bits` of separation between its unstable and stable directions.
fn closed_frames(
    map: &RoughMap<'_>,
    hops: &[Hop],
    exponents: &[f64],
    unstable: usize,
    bits: f64,
) -> Option<Vec<Splitting>> {
    let gap = exponents.get(unstable.checked_sub(1)?)? - exponents.get(unstable)?;
    let laps = 2 + (bits / gap).min(200.0) as usize / hops.len();
    let mut closed = vec![Splitting::arbitrary(&hops[0]); 2];
    for _ in 0..laps {
        closed = frames(map, hops.iter().chain(&hops[..1]), unstable, [closed.last()?, &closed[0]])?;
    }
    closed.pop();
    Some(closed)
}

impl RoughCycle {
    /// The periodic orbit near a stretch that nearly closes, if it is a saddle.
    pub(super) fn near(map: &RoughMap<'_>, stretch: &[Hop]) -> Option<Self> {
        let mut hops = refine(map, stretch.to_vec(), &|hops| {
            let (exponents, unstable) = spectrum(hops, 10);
            let unstable = unstable.clamp(1, exponents.len() - 1);
            Some((closed_frames(map, hops, &exponents, unstable, 16.0)?, unstable, None))
        })?;
        if let Some(period) = (1..hops.len()).find(|&period| distance(&hops[period].from, &hops[0].from) < SAME) {
            hops.truncate(period);
        }
        let (exponents, unstable) = spectrum(&hops, 300);
        let closed = closed_frames(map, &hops, &exponents, unstable, 40.0)?;
        let rates = [exponents[unstable - 1], -exponents[unstable]];
        let stations = Station::along(map, &hops, closed);
        rates.iter().all(|&rate| rate > NEUTRAL).then_some(Self { stations, unstable, rates })
    }

    /// The hops in which the weakest expansion (0) or contraction (1) comes to so many bits.
    pub(super) fn hops_for(&self, bits: f64, which: usize) -> usize {
        (bits / self.rates[which]).ceil().clamp(0.0, 1e6) as usize
    }

    /// The point that is nearest to that of a hop, and how far it is.
    pub(super) fn nearest(&self, hop: &Hop) -> (usize, f64) {
        let distances = self.stations.iter().map(|station| distance(&station.hop.from, &hop.from)).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::INFINITY))
    }

    /// Its points over several laps, with frames that go on turning. Where a multiplier is complex, a box may fit
    /// into itself only after more laps than one.
    pub(super) fn unrolled(&self, map: &RoughMap<'_>, laps: usize) -> Option<Vec<Rc<Station>>> {
        if laps == 1 {
            return Some(self.stations.clone());
        }
        let count = laps * self.stations.len();
        let hops: Vec<Hop> = self.stations.iter().cycle().take(count + 1).map(|station| station.hop.clone()).collect();
        let frames = frames(map, hops.iter(), self.unstable, [&self.stations[0].frame; 2])?;
        Some(Station::along(map, &hops[..count], frames))
    }
}
