//! From one sample to a first horseshoe, and from that to a larger one.

use std::rc::Rc;

use super::cycle::{RoughCycle, SAME, close_returns};
use super::excursion::{Excursion, round_trips};
use super::frame::{Splitting, frames};
use super::hop::{Hop, RoughMap};
use super::layout::Layout;
use super::link::Margins;
use super::meter::Meter;
use super::rounding::plan;
use super::section::RoughSection;
use super::station::Station;
use super::weave::{Strand, Zeal};
use crate::Result;
use crate::chaos::horseshoe::{Checked, Horseshoe, Patience};
use crate::chaos::stage::Stage;

/// The close returns that are tried, the round trips for each cycle, and the loops that come of those.
const RETURNS: usize = 100;
const TRIPS: usize = 12;
const LOOPS: usize = 2;
/// The close returns whose cycles are compared with one another.
const BATCH: usize = 10;
/// The largest radius of a box, as a share of the orbit's spread, and the least that is worth trying for it.
const SIZES: [f64; 2] = [1.0 / 16.0, 1e-8];
/// Below this size, a loop that does not fit is held up by its margins and not by the curvature of the map.
const NEARLY_AFFINE: f64 = 1e-3;
/// The bisections that a part of a covering may take, for each unstable direction. Smaller boxes are cheaper than more.
const PIECES: usize = 12;
/// The work and the coverings that one unit of effort allows.
const EFFORT: (usize, usize) = (200_000, 60);
/// The most loops of a horseshoe. Each takes a claim, and a problem file has at most a thousand.
const MOST_LOOPS: usize = 900;

pub(super) struct Trial<'a> {
    pub(super) map: &'a RoughMap<'a>,
    pub(super) section: &'a dyn RoughSection,
    pub(super) sample: &'a [Hop],
    /// What a step of the field costs.
    pub(super) weight: f64,
    pub(super) observer: &'a dyn Fn(Stage<'_>),
}

/// A cycle, the round trips from it that are not yet tried, and the excursions that came of the others.
struct Home<'a> {
    cycle: RoughCycle,
    trips: std::vec::IntoIter<(f64, &'a [Hop])>,
    excursions: Vec<Excursion>,
}

/// A first proof, and what it tells about larger ones.
struct Foothold {
    horseshoe: Horseshoe,
    size: f64,
    room: f64,
    work_per_link: usize,
}

impl Home<'_> {
    /// Tries the next round trip, and tells whether it gave a new excursion.
    fn explore(&mut self, map: &RoughMap<'_>) -> Option<bool> {
        let found = Excursion::near(map, &self.cycle, self.trips.next()?.1).filter(|new| {
            let reach = new.reach(&self.cycle);
            self.excursions.iter().all(|old| (old.reach(&self.cycle) - reach).abs() > SAME)
        });
        Some(found.map(|new| self.excursions.push(new)).is_some())
    }

    /// Low if a loop should be easy to find, and short.
    fn cost(&self) -> f64 {
        self.trips.as_slice().first().map_or(f64::INFINITY, |trip| trip.0)
    }

    fn rate(&self) -> f64 {
        self.cycle.rates[0].min(self.cycle.rates[1])
    }

    fn layout<'m>(&self, map: &'m RoughMap<'m>, size: f64, room: f64) -> Option<Layout<'m>> {
        let (cycle, margins) = (&self.cycle, Margins::new(size, self.rate(), room));
        let laps = [1, 2, 3, 4, 6, 9, 14, 24]
            .into_iter()
            .take_while(|&laps| (laps / 2 * cycle.stations.len()) as f64 * self.rate() < 3.0);
        laps.into_iter().find_map(|laps| Layout::around(map, &cycle.unrolled(map, laps)?, cycle.unstable, margins))
    }

    /// Adds the loop of one excursion.
    fn weave(&mut self, layout: &mut Layout<'_>, excursion: usize, goes_on: &dyn Fn(&Layout<'_>) -> bool) {
        let zeal = Zeal { longest: usize::MAX, slack: (8.0 / self.rate()).max(4.0) as usize };
        if let Some(stations) = self.excursions[excursion].stations(layout.map, &self.cycle, layout.margins.size / 32.0)
        {
            Strand::new(stations).weave(layout, zeal, goes_on);
        }
    }
}

impl<'a> Trial<'a> {
    fn spent(&self) -> usize {
        self.map.meter.spent()
    }

    /// Returns the outcome, and the work that it took.
    fn check(&self, layout: &Layout<'_>, failures: f64) -> Result<(Checked, usize)> {
        let patience = Patience { pieces: PIECES * layout.unstable, failures };
        let checked = self.section.check(plan(layout, failures == 0.0), patience)?;
        let steps = layout.links.iter().map(|link| link.steps).sum::<usize>() / layout.links.len();
        let work = checked.images * (steps + 4) * Meter::PROVED_STEP;
        self.map.meter.add(work);
        Ok((checked, work))
    }

    /// Proves a cycle with its last excursion, in the largest boxes that allow it.
    fn first_proof(&self, home: &mut Home<'_>, deadline: usize) -> Result<Option<Foothold>> {
        let (mut size, mut shrinking) = (SIZES[0], 4.0);
        let (mut promising, mut room) = (size, 1.0);
        while size > SIZES[1] && self.spent() < deadline {
            if let Some(mut layout) = home.layout(self.map, size, room) {
                home.weave(&mut layout, home.excursions.len() - 1, &|layout| layout.loops() == 0);
                if layout.loops() > 0 {
                    if let (Checked { horseshoe: Some(horseshoe), .. }, work) = self.check(&layout, 0.0)? {
                        return Ok(Some(Foothold {
                            horseshoe,
                            size: promising.min(4.0 * size),
                            room,
                            work_per_link: work / layout.links.len(),
                        }));
                    }
                    shrinking *= 1.5;
                    promising = size / shrinking;
                } else if size < NEARLY_AFFINE {
                    room *= 0.3;
                }
            }
            size /= shrinking;
        }
        Ok(None)
    }

    /// The sample as an orbit with this many unstable directions.
    fn stations(&self, unstable: usize) -> Vec<Rc<Station>> {
        let frames = frames(self.map, self.sample.iter(), unstable, [&Splitting::arbitrary(&self.sample[0]); 2]);
        Station::along(self.map, self.sample, frames.unwrap_or_default())
    }

    /// Adds loops while `goes_on` allows: first the sample's short ones, which raise the bound most.
    fn fill(
        &self,
        home: &mut Home<'_>,
        layout: &mut Layout<'_>,
        sample: &[Rc<Station>],
        goes_on: &dyn Fn(&Layout<'_>) -> bool,
    ) {
        let (mut strand, slack) = (Strand::new(sample.to_vec()), (1.0 / home.rate()).max(1.0) as usize);
        let mut weave = |layout: &mut Layout<'_>, lengths: &[usize]| {
            lengths.iter().for_each(|&longest| {
                strand.weave(layout, Zeal { longest, slack }, goes_on);
            });
        };
        home.weave(layout, 0, &|_| true);
        weave(layout, &[2, 4, 8, 2, 16, 4]);
        weave(layout, &[32, 8]);
        let (mut woven, mut idle) = (1, 0);
        while idle < TRIPS + layout.loops() / 4
            && goes_on(layout)
            && (woven < home.excursions.len() || home.explore(self.map).is_some())
        {
            let loops = layout.loops();
            if woven < home.excursions.len() {
                home.weave(layout, woven, goes_on);
                woven += 1;
                if woven.is_power_of_two() && woven >= 8 {
                    weave(layout, &[16]);
                }
            }
            idle = if layout.loops() > loops { 0 } else { idle + 1 };
        }
    }

    fn raise(&self, mut home: Home<'_>, first: Foothold, effort: usize) -> Result<Horseshoe> {
        let Foothold { horseshoe: mut best, mut size, room, work_per_link } = first;
        let (begun, work) = (self.spent(), ((effort * EFFORT.0) as f64 / self.weight) as usize);
        let sample = if effort > 0 { self.stations(home.cycle.unstable) } else { Vec::new() };
        home.excursions.reverse();
        while self.spent() - begun < work && size > SIZES[1] {
            let Some(mut layout) = home.layout(self.map, size, room) else { break };
            self.fill(&mut home, &mut layout, &sample, &|layout| {
                let spent = self.spent() - begun;
                (self.observer)(Stage::Raising {
                    entropy_bound: best.entropy_bound(),
                    spent: (spent as f64 / work as f64).min(1.0),
                });
                let links = layout.links.len();
                spent + links * work_per_link < work && links < effort * EFFORT.1 && layout.loops() < MOST_LOOPS
            });
            let (Checked { horseshoe, failures, .. }, _) = self.check(&layout, 0.08)?;
            let fits = horseshoe.is_some() && failures * 100 <= layout.links.len();
            best = horseshoe.filter(|new| new.entropy_bound() > best.entropy_bound()).unwrap_or(best);
            if fits {
                break;
            }
            size /= 3.0;
        }
        Ok(best)
    }

    /// The cycles near some close returns that are not `known` yet, the most promising first.
    fn homes(&self, returns: &[&[Hop]], known: &mut Vec<Rc<Station>>) -> Vec<Home<'a>> {
        let mut homes = Vec::new();
        for cycle in returns.iter().filter_map(|stretch| RoughCycle::near(self.map, stretch)) {
            if known.iter().all(|station| cycle.nearest(&station.hop).1 > SAME) {
                known.push(Rc::clone(&cycle.stations[0]));
                homes.push(Home { trips: round_trips(&cycle, self.sample).into_iter(), cycle, excursions: Vec::new() });
            }
        }
        homes.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
        homes
    }

    /// Looks for a first proof within `work`, and raises its bound with `effort`.
    pub(super) fn run(&self, work: usize, effort: usize) -> Result<Option<Horseshoe>> {
        let (deadline, returns, mut known) = (self.spent() + work, close_returns(self.sample), Vec::new());
        let batches = returns.chunks(BATCH).take(RETURNS / BATCH).take_while(|_| self.spent() < deadline);
        for mut home in batches.flat_map(|batch| self.homes(batch, &mut known)) {
            for attempt in (0..TRIPS).take_while(|_| self.spent() < deadline) {
                // Trips that are alike in cost tend to fail alike.
                home.trips.by_ref().take(attempt * attempt / 8).for_each(drop);
                if home.excursions.len() < LOOPS
                    && home.explore(self.map) == Some(true)
                    && let Some(first) = self.first_proof(&mut home, deadline + work)?
                {
                    return self.raise(home, first, effort).map(Some);
                }
            }
        }
        Ok(None)
    }
}
