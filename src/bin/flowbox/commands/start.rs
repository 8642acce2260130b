//! Whether a set's first passage through the section is skipped, and the report of it.

use flowbox::poincare::Start;
use flowbox::{Dyn, IntervalScalar, Region, Section};

use super::job::required;
use super::section::{AnySection, Map};
use crate::failure::Failure;
use crate::input::{Problem, Shape, System};
use crate::output::Line;

/// A named basis stands at the section, unless parameter ranges move that by more than 2^this of the point's size.
const FIXED_LOG2: f64 = -40.0;

/// A set of the file, under a map whose start is not yet fixed.
pub struct Departing<'a, S> {
    pub problem: &'a Problem,
    pub system: &'a System,
    pub shape: &'a Shape,
    pub map: &'a Map<S>,
    pub region: &'a Region<S, Dyn>,
}

impl<S: IntervalScalar> Departing<'_, S> {
    /// Whether the section stays at the centre of the set for all values of the parameters.
    fn section_is_fixed(&self) -> Result<bool, Failure> {
        let (section, center) = (self.map.section(), self.region.center());
        let size = |x: &[S]| x.iter().map(S::approximate_log2).fold(f64::NEG_INFINITY, f64::max);
        let scale = size(center.as_slice()) + size(section.gradient(&center)?.as_slice());
        Ok(!section.moves_with_parameters() || section.value(&center)?.width().approximate_log2() <= scale + FIXED_LOG2)
    }

    fn shown(&self) -> Result<Start, Failure> {
        let section = required(&self.problem.section, "section")?;
        Ok(match (self.map.section(), self.shape.placement(self.system, section)) {
            (AnySection::Written(_), Some(placement)) => self.map.start_as_written(self.region, &placement)?,
            // The centre of a named basis is a computed crossing.
            (_, None) if self.section_is_fixed()? => Start::OnUpToRounding,
            _ => self.map.start(self.region)?,
        })
    }

    /// The start that the file gives, or else the one that can be shown.
    pub fn start(&self) -> Result<Start, Failure> {
        match self.shape.starts_on_section {
            _ if self.map.section().period().is_some() => Ok(Start::Off),
            Some(true) => Ok(Start::On),
            // Knowing its side still helps a set that is very near the section.
            Some(false) => Ok(self.shown().ok().filter(|start| !start.is_on_section()).unwrap_or(Start::Off)),
            None => self.shown(),
        }
    }
}

/// The report's line on a skipped passage.
pub fn skipped_passage(label: &str, shape: &Shape, start: Start) -> Option<Line> {
    let reason = match start {
        _ if shape.starts_on_section.is_some() => "the file says that the set starts on the section",
        Start::OnUpToRounding => "the set starts on the section, up to rounding",
        _ => "the set starts on the section",
    };
    start.is_on_section().then(|| Line::new(label, "skipped").noted(reason))
}
