//! The orbits, and the angle of the CTO section along them.

use std::path::Path;

use flowbox::{DoubleWord, IntervalScalar};

use super::panel::{Axis, GREY, Mark, PALETTE, Panel, Series, save};
use super::{curve, spaced};
use crate::Outcome;
use crate::table::Table;

const STEPS: u32 = 400;

/// Each orbit from two sides: y and the last variable, against x.
pub fn draw_shapes(path: &Path, tables: &[Table]) -> Outcome {
    let panel = |table: &Table, other: usize| {
        let start = table.orbit.point().map(|side| side.to_interval());
        let points = curve(table.system, start, other, [0.0, table.orbit.period().approximate()], STEPS)?;
        let start = Series(Mark::Dots, PALETTE[1], vec![points[0]]);
        Ok(Panel {
            title: table.system.title.to_owned(),
            axes: [Axis::Linear("x"), Axis::Linear(["x", "y", "z", "w"][other])],
            series: vec![Series(Mark::Line, PALETTE[0], points), start],
        })
    };
    let legend = [(Mark::Line, PALETTE[0], "periodic orbit"), (Mark::Dots, PALETTE[1], "point on the fixed section")];
    let panels = tables.iter().flat_map(|table| [panel(table, 1), panel(table, table.orbit.point().len() - 1)]);
    save(path, &legend, &panels.collect::<Outcome<Vec<_>>>()?)
}

pub fn draw_cosines(path: &Path, tables: &[Table]) -> Outcome {
    let panel = |table: &Table| {
        let cosines = table.system.orbit::<DoubleWord>()?.optimal_cosines(STEPS as usize)?;
        let period = table.orbit.period().approximate();
        let points = spaced(0.0, period, STEPS).zip(cosines.into_iter().cycle()).collect();
        Ok(Panel {
            title: table.system.title.to_owned(),
            axes: [Axis::Linear("t"), Axis::Linear("cos γ")],
            series: vec![
                Series(Mark::Line, GREY, vec![(0.0, 0.0), (period, 0.0)]),
                Series(Mark::Line, PALETTE[0], points),
            ],
        })
    };
    let legend = [(Mark::Line, PALETTE[0], "field against the CTO normal"), (Mark::Line, GREY, "tangency")];
    save(path, &legend, &tables.iter().map(panel).collect::<Outcome<Vec<_>>>()?)
}
