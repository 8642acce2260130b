//! The paper's figures.

mod orbits;
mod panel;
mod ratios;
mod van_der_pol;

use std::path::Path;

use flowbox::nalgebra::DVector;
use flowbox::{Doubleton, Interval, IntervalScalar, Result, Solver};

use crate::Outcome;
use crate::experiments::systems::System;
use crate::table::Table;
use panel::Point;
pub use van_der_pol::draw_van_der_pol;

pub fn draw_tables(folder: &Path, tables: &[Table]) -> Outcome {
    orbits::draw_shapes(&folder.join("orbits.svg"), tables)?;
    orbits::draw_cosines(&folder.join("cosines.svg"), tables)?;
    ratios::draw_fixed_section(&folder.join("fixed-section.svg"), tables)?;
    ratios::draw_varying_sections(&folder.join("varying-sections.svg"), tables)?;
    ratios::draw_enclosures(&folder.join("enclosures.svg"), tables)
}

/// `count` equal steps from one value to another, with both ends.
fn spaced(from: f64, to: f64, count: u32) -> impl Iterator<Item = f64> {
    (0..=count).map(move |step| from + (to - from) * f64::from(step) / f64::from(count))
}

/// The first variable and another, along the solution that is at `start` at time zero.
fn curve(
    system: &System,
    start: DVector<Interval>,
    other: usize,
    [from, to]: [f64; 2],
    steps: u32,
) -> Result<Vec<Point>> {
    let end = Interval::from_f64(to + 1e-9);
    let trajectory = Solver::new(system.field()?).trajectory(&Doubleton::from_box(start), 0, end)?;
    let point =
        |time| trajectory.enclose(Interval::from_f64(time)).map(|x| (x[0].approximate(), x[other].approximate()));
    spaced(from, to, steps).map(point).collect()
}
