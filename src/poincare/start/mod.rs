//! Whether a set starts on the section, so that its first passage is not counted.
//!
//! That decides which map is meant, so an enclosure of α that merely holds zero never decides it. Both answers are
//! shown, and where neither can be, the caller must say.

mod enclosed;
mod survey;
mod written;

pub use written::Placement;

use super::window::rate;
use crate::error::check_size;
use crate::field::{Evaluator, Verdict};
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Vector};
use crate::section::{Level, Section};
use crate::set::{Doubleton, Region, RepresentableSet};
use crate::{Error, ErrorKind, Result};
use survey::Undecided;

/// The pieces on which the direction of the flow is examined, at most.
const MOST_PIECES: usize = 1000;

/// Where a set lies before it moves, for every value of the parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// It has a point on the section at which the constraints hold. Its first passage is not counted.
    On,
    /// The same, up to the rounding of its input.
    OnUpToRounding,
    /// α is negative on all of it.
    Below,
    /// α is positive on all of it.
    Above,
    /// No passage is skipped, and nothing is known of the sign of α.
    Off,
}

impl Start {
    /// Whether the first passage is skipped.
    pub fn is_on_section(self) -> bool {
        matches!(self, Self::On | Self::OnUpToRounding)
    }

    /// Whether α is positive, if it has one sign.
    pub(super) fn side(self) -> Option<bool> {
        matches!(self, Self::Below | Self::Above).then_some(self == Self::Above)
    }

    fn of_level<S: IntervalScalar>(level: &S) -> Option<Self> {
        (!level.contains_zero()).then(|| if level.is_positive() { Self::Above } else { Self::Below })
    }
}

fn refusal(Undecided(cause): Undecided) -> Error {
    cause.unwrap_or_else(|| {
        let message = "the set could not be shown to meet the section for every value of the parameters, nor to miss \
                       it for every value, so it is not known whether its first passage counts";
        Error::new(ErrorKind::NotTransversal, message).with_advice(
            "give the set starts_on_section = true to skip that passage, or false to count it \
             (in Rust, with_start_on_section), or narrow the parameter ranges",
        )
    })
}

/// The flow and the section at the starting time.
pub(super) struct Departure<'a, S, P> {
    pub(super) field: &'a Evaluator<S>,
    pub(super) section: &'a P,
    pub(super) time: &'a S,
}

impl<S: IntervalScalar, P> Departure<'_, S, P> {
    /// The start, if enclosures of α alone show it.
    fn evident<D: Dimension>(&self, set: &impl RepresentableSet<S, D>) -> Result<Option<Start>>
    where
        P: Section<S, D>,
    {
        check_size("the set", set.hull().len(), self.field.dimension())?;
        let Ok(level) = self.section.value(set.hull()) else { return Ok(None) };
        Ok(Start::of_level(&level).or_else(|| match self.section.constraint(set.hull()) {
            Verdict::No => Some(Start::Off),
            Verdict::Yes if level.is_zero() => Some(Start::On),
            _ => Start::of_level(&set.eval(&Level(self.section)).ok()?[0]),
        }))
    }

    pub(super) fn of_region<D: Dimension>(&self, region: &Region<S, D>, written: Option<&Placement>) -> Result<Start>
    where
        P: Section<S, D>,
    {
        let surveyed = match (self.evident(&Doubleton::new(region))?, written) {
            (Some(start), _) => return Ok(start),
            (None, Some(written)) => written.survey()?,
            (None, None) => enclosed::survey_region(self.section, region),
        };
        surveyed.or_else(|why| self.is_moot(region, Start::Off).then_some(Start::Off).ok_or_else(|| refusal(why)))
    }

    pub(super) fn of_set<D: Dimension>(&self, set: &impl RepresentableSet<S, D>) -> Result<Start>
    where
        P: Section<S, D>,
    {
        if let Some(start) = self.evident(set)? {
            return Ok(start);
        }
        if let Some(region) = set.unmoved_region() {
            return self.of_region(region, None);
        }
        let is_moot = || self.is_moot_on(set.hull(), Start::Off).then_some(Start::Off);
        enclosed::survey_set(self.section, set)?.or_else(is_moot).ok_or_else(|| refusal(Undecided(None)))
    }

    /// Whether every point of the box moves away from the section, or in a direction that does not count.
    fn is_moot_on<D: Dimension>(&self, x: &Vector<S, D>, start: Start) -> bool
    where
        P: Section<S, D>,
    {
        let rate = self.field.value(self.time, x.as_slice()).and_then(|f| rate(self.section, x, f.as_slice()));
        let rising = rate.ok().filter(|rate| !rate.contains_zero()).map(|rate| rate.is_positive());
        rising.is_some_and(|rising| start.side() == Some(rising) || !self.section.direction().counts(rising))
    }

    /// Whether the map is the same on the region with the first passage skipped or not.
    pub(super) fn is_moot<D: Dimension>(&self, region: &Region<S, D>, start: Start) -> bool
    where
        P: Section<S, D>,
    {
        let sides: Vec<usize> = (0..region.sides()).filter(|&side| !region.is_flat(side)).collect();
        let mut pieces = vec![(region.clone(), 0)];
        for _ in 0..MOST_PIECES {
            let Some((piece, depth)) = pieces.pop() else { return true };
            if self.is_moot_on(&piece.hull(), start) {
                continue;
            }
            if sides.is_empty() || !self.is_moot_on(&piece.center(), start) {
                return false;
            }
            let mut counts = vec![1; region.sides()];
            counts[sides[depth % sides.len()]] = 2;
            let [Ok(first), Ok(second)] = [0, 1].map(|index| piece.piece(&counts, index)) else { return false };
            pieces.extend([(first, depth + 1), (second, depth + 1)]);
        }
        false
    }
}
