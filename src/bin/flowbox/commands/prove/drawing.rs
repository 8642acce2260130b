//! Draws why a claim holds: its pieces, their images, and where its conditions fail.

use flowbox::{Condition, Dyn, IntervalScalar, Region, SetKind, Verdict};

use super::findings::State;
use super::report::status;
use crate::commands::job::Job;
use crate::commands::section::Map;
use crate::failure::Failure;
use crate::plot::{Panel, Role};

/// Draws a piece and, in the given role, its image.
pub fn draw_piece<S: IntervalScalar>(panel: &Panel, map: &Map<S>, set: SetKind, piece: &Region<S, Dyn>, role: Role) {
    if let Ok(image) = set.enclose(piece).and_then(|set| map.apply(&set)) {
        panel.add_image(role, (&S::zero(), piece), image.return_time(), image.state().as_slice());
    }
}

/// Shades where the conditions are false for the images of a set.
pub fn draw_bounds<S: IntervalScalar>(panel: &Panel, set: &Region<S, Dyn>, conditions: &[Condition<S>]) {
    panel.shade(set.hull().as_slice(), |initial, image| {
        conditions.iter().any(|condition| condition.check_from(initial, image) == Verdict::No)
    });
}

/// Marks the piece at which an attempt stopped, and adds the panel to the plot.
pub fn finish<S: IntervalScalar>(
    job: &Job,
    panel: Option<Panel>,
    (name, state): (&str, &State),
    hull: impl Fn(&[flowbox::Interval]) -> Result<Vec<S>, Failure>,
) -> Result<(), Failure> {
    if let (Some(panel), State::Stopped(setback)) = (&panel, state) {
        let role = if setback.refuted { Role::Counterexample } else { Role::Trouble };
        panel.add(role, &S::zero(), &hull(&setback.ranges)?);
    }
    job.keep(panel, &format!("{}: {name}", status(state)));
    Ok(())
}
