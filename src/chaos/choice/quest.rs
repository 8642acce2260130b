//! The rounds of the search, each with its own sample.

use super::dense::{Column, scattered};
use super::hop::{RoughMap, settle};
use super::integrator::Loss;
use super::meter::{Meter, weight};
use super::sample::{Behaviour, OrbitSample};
use super::scout::Track;
use super::section::RoughSection;
use super::trial::Trial;
use crate::chaos::horseshoe::Horseshoe;
use crate::chaos::plan::Plane;
use crate::chaos::stage::Stage;
use crate::field::Evaluator;
use crate::interval::Interval;
use crate::{Error, Result};

/// The samples that are tried of an orbit that looks chaotic. Each is twice as long as the last.
const ROUNDS: usize = 4;
/// How far the start is moved, as a share of its size, after each orbit that does not. It may be an equilibrium, or
/// lie on an invariant plane.
const NUDGES: [f64; 3] = [1e-3, 0.02, 0.1];
const SCOUTING_STEPS: usize = 12_000;
/// The first sample ends after this many hops or this much work.
const SAMPLE: (usize, usize) = (1500, 250_000);
/// The work that may go into the first sample's periodic orbits and their loops.
const FIRST_PROOF: usize = 1_500_000;

/// The work, weighted by the size of the field, after which no round begins.
const LAST_ROUND: f64 = 2e7;

type OnPlane<'a> = dyn Fn(&Plane) -> Result<Box<dyn RoughSection>> + 'a;

/// The section to use. If `planes` can make others, only its invariants matter.
pub(in crate::chaos) struct Sections<'a> {
    pub(in crate::chaos) given: &'a dyn RoughSection,
    pub(in crate::chaos) planes: Option<&'a OnPlane<'a>>,
}

pub(in crate::chaos) struct Quest<'a> {
    field: &'a Evaluator<Interval>,
    sections: Sections<'a>,
    effort: usize,
    observer: &'a dyn Fn(Stage<'_>),
    meter: Meter,
    /// What a step of this field costs.
    weight: f64,
}

enum QuestEnding {
    Proved(Horseshoe),
    /// What the orbit did, and where it was last seen.
    Saw(Behaviour, Option<Column>),
}

impl<'a> Quest<'a> {
    pub(in crate::chaos) fn new(
        field: &'a Evaluator<Interval>,
        sections: Sections<'a>,
        effort: usize,
        observer: &'a dyn Fn(Stage<'_>),
    ) -> Self {
        Self { field, sections, effort, observer, meter: Meter::default(), weight: weight(field) }
    }

    fn round(&self, start: &Column, round: usize) -> Result<QuestEnding> {
        (self.observer)(Stage::Sampling {});
        let (given, units) = (self.sections.given, Column::repeat(start.len(), 1.0));
        let Some((start, _)) = settle(given, &units, start.clone(), usize::from(given.period().is_none())) else {
            return Ok(QuestEnding::Saw(Behaviour::OffLevel, None));
        };
        let track = Track::new(self.field, &start, SCOUTING_STEPS << round, &self.meter);
        let lost =
            |otherwise| Ok(QuestEnding::Saw(track.loss.map_or(otherwise, Behaviour::Lost), track.last().cloned()));
        let Some(scale) = track.scale() else { return lost(Behaviour::Rests) };
        let (mut plane, mut chosen) = (None, None);
        if let Some(on_plane) = self.sections.planes {
            let planes = track.planes(&scale);
            let Some(&best) = planes.get(round % planes.len().max(1)) else {
                return lost(Behaviour::Lost(Loss::Stays));
            };
            (plane, chosen) = (Some(best), Some(on_plane(&best)?));
        }
        let section = chosen.as_deref().unwrap_or(given);
        let (map, begun) = (RoughMap::new(self.field, section, scale, &self.meter), self.meter.spent());
        let length = (1 << round).max(self.effort.div_ceil(10));
        let goes_on = |hops: usize| hops < SAMPLE.0 * length && self.meter.spent() - begun < SAMPLE.1 * length;
        let OrbitSample { hops, behaviour, was_irregular } =
            OrbitSample::new(&map, &start.component_div(&map.scale), &goes_on);
        let points: Vec<Vec<f64>> = hops.iter().map(|hop| hop.from.component_mul(&map.scale).data.into()).collect();
        (self.observer)(Stage::Searching { plane: plane.as_ref(), points: &points });
        map.patience.set(100 + 2 * hops.iter().map(|hop| hop.steps).max().unwrap_or(0));
        let work = if was_irregular { FIRST_PROOF << round } else { FIRST_PROOF / 8 };
        let trial = Trial { map: &map, section, sample: &hops, weight: self.weight, observer: self.observer };
        Ok(match trial.run(work, self.effort)? {
            Some(horseshoe) => QuestEnding::Proved(horseshoe),
            None => QuestEnding::Saw(behaviour, points.last().map(|last| Column::from_column_slice(last))),
        })
    }

    pub(in crate::chaos) fn run(&self, start: &[f64]) -> Result<Horseshoe> {
        let start = Column::from_column_slice(start);
        let (mut next, mut round, mut nudges, mut seen) = (start.clone(), 0, NUDGES.iter().enumerate(), None);
        let behaviour = loop {
            let (behaviour, last) = match self.round(&next, round)? {
                QuestEnding::Proved(horseshoe) => return Ok(horseshoe),
                QuestEnding::Saw(behaviour, last) => (behaviour, last),
            };
            next = match (behaviour, last) {
                (Behaviour::Irregular, _) if round + 1 == ROUNDS => break behaviour,
                _ if self.meter.spent() as f64 * self.weight > LAST_ROUND => break seen.unwrap_or(behaviour),
                (Behaviour::Irregular, Some(last)) => last,
                // The transient may be slow, the plane a poor one, or the returns long.
                (Behaviour::Regular, Some(last)) if round == 0 => last,
                (Behaviour::Lost(Loss::Stays), Some(last)) if seen.is_none() && round + 1 < ROUNDS => last,
                _ => {
                    let first = *seen.get_or_insert(behaviour);
                    let Some((seed, nudge)) = nudges.next() else { break first };
                    let size = if start.amax() > 0.0 { start.amax() } else { 1.0 };
                    let sizes = start.map(|x| nudge * if x == 0.0 { size } else { x.abs() });
                    next = &start + sizes.component_mul(&scattered(start.len(), 1, seed).column(0));
                    round = 0;
                    continue;
                }
            };
            round += 1;
        };
        let advice = match behaviour {
            Behaviour::Irregular => "give another section, and any quantity that the flow conserves as an invariant",
            Behaviour::Lost(Loss::Stays) => "this is no proof that there is no chaos: try another section or start",
            _ => "this is no proof that there is no chaos: try another start",
        };
        Err(Error::not_proved(format!("no horseshoe was found: {behaviour}")).with_advice(advice))
    }
}
