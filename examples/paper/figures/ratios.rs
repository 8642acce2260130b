//! Ratios against size, and enclosures against true images.

use std::path::Path;

use flowbox::IntervalScalar;
use rayon::prelude::*;

use super::panel::{Axis, GREY, LIGHT_GREY, Mark, PALETTE, Panel, Point, Series, save};
use super::spaced;
use crate::Outcome;
use crate::experiments::published;
use crate::experiments::ratios::Column;
use crate::table::Table;

/// Ratios agree with |λ| to many digits, so the plot is of their relative excess over it.
pub fn draw_fixed_section(path: &Path, tables: &[Table]) -> Outcome {
    draw_excess(path, tables, Column::FIXED_SECTION, Axis::Powers("ratio / |λ| − 1"), 0)
}

/// On all three sections the excess is proportional to s, so they differ by the factor.
pub fn draw_varying_sections(path: &Path, tables: &[Table]) -> Outcome {
    draw_excess(path, tables, Column::VARYING_SECTION, Axis::Logarithmic("(ratio / |λ| − 1) / s"), 1)
}

/// Plots (ratio / |λ| − 1) / s^`power`.
fn draw_excess(path: &Path, tables: &[Table], columns: [Column; 3], axis: Axis, power: i32) -> Outcome {
    let panel = |table: &Table, coordinate: usize| {
        let multiplier = table.multiplier(coordinate);
        let point = |exponent: i32, ratio: f64| {
            let excess = (ratio / multiplier.abs() - 1.0).max(f64::EPSILON);
            (f64::from(exponent), excess.log10() - f64::from(power * exponent))
        };
        let series = columns.into_iter().zip(PALETTE).flat_map(|(column, colour)| {
            let cells = || table.series(column, coordinate);
            let ours = cells().map(|cell| point(cell.exponent, cell.ours)).collect();
            let published = cells().filter_map(|cell| Some(point(cell.exponent, cell.published?))).collect();
            [Series(Mark::Line, colour, ours), Series(Mark::Rings, colour, published)]
        });
        Panel {
            title: format!("{}: z{}, λ = {multiplier:.4}", table.system.title, ["₂", "₃"][coordinate - 2]),
            axes: [Axis::Powers("s"), axis],
            series: series.collect(),
        }
    };
    let lines = columns.into_iter().zip(PALETTE).map(|(column, colour)| (Mark::Line, colour, column.name()));
    let legend: Vec<_> = lines.chain([(Mark::Rings, GREY, "published")]).collect();
    save(path, &legend, &tables.iter().flat_map(|table| [panel(table, 2), panel(table, 3)]).collect::<Vec<_>>())
}

/// The largest set on the CTO section.
fn enclosure_panel(table: &Table) -> Outcome<Panel> {
    let setup = table.setups.iter().find(|setup| setup.column == Column::Optimal).ok_or("no CTO column")?;
    let exponent = published::exponents(table.system).into_iter().max().ok_or("no rows")?;
    let size = 10_f64.powi(exponent);
    let enclosure = setup.enclose(exponent)?.map(|side| side.to_interval());
    let [[left, right], [bottom, top]] = [1, 2].map(|i| [enclosure[i].inf() / size, enclosure[i].sup() / size]);
    let edges = spaced(-0.5, 0.5, 16).collect::<Vec<_>>();
    let sides: [fn(f64) -> [f64; 2]; 4] = [|t| [t, -0.5], |t| [0.5, t], |t| [-t, 0.5], |t| [-0.5, -t]];
    let image = |position: [f64; 2]| {
        setup.sampler.image(exponent, &position).map(|z| (z[1].approximate() / size, z[2].approximate() / size))
    };
    let outline: Vec<Point> =
        sides.iter().flat_map(|side| edges.iter().map(|&t| image(side(t)))).collect::<Result<_, _>>()?;
    Ok(Panel {
        title: format!("{}, CTO: s = 1e{exponent}", table.system.title),
        axes: [Axis::Linear("z₂ / s"), Axis::Linear("z₃ / s")],
        series: vec![
            Series(Mark::Area, LIGHT_GREY, vec![(left, bottom), (right, bottom), (right, top), (left, top)]),
            Series(Mark::Line, PALETTE[0], outline),
        ],
    })
}

pub fn draw_enclosures(path: &Path, tables: &[Table]) -> Outcome {
    let legend = [(Mark::Area, LIGHT_GREY, "enclosure"), (Mark::Line, PALETTE[0], "sampled image of the set's edge")];
    save(path, &legend, &tables.par_iter().map(enclosure_panel).collect::<Outcome<Vec<_>>>()?)
}
