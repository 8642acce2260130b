//! The tables as text and as CSV.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::experiments::ratios::Column;
use crate::experiments::van_der_pol::{Measurement, Row};
use crate::table::Table;

/// Fourteen significant digits, as in the paper.
fn digits(ratio: f64) -> String {
    format!("{ratio:.*}", (13.0 - ratio.log10().floor()).max(0.0) as usize)
}

pub fn print_ratios(out: &mut impl Write, table: &Table) -> io::Result<()> {
    for setup in &table.setups {
        writeln!(out, "\n{}, {}: diam(z)/s", table.system.title, setup.column.name())?;
        if let Some(warning) = &setup.warning {
            writeln!(out, "warning: {warning}")?;
        }
        let headings = |i| format!("{:>19}{:>19}{:>19}", format!("z{i} ours"), "published", "true, at least");
        writeln!(out, "{:>6}{}{}", "s", headings(2), headings(3))?;
        for (first, second) in table.series(setup.column, 2).zip(table.series(setup.column, 3)) {
            write!(out, "{:>6}", format!("1e{}", first.exponent))?;
            for cell in [first, second] {
                let published = cell.published.map_or_else(|| "-".to_owned(), digits);
                write!(out, "{:>19}{published:>19}{:>19}", digits(cell.ours), digits(cell.sampled))?;
            }
            writeln!(out)?;
        }
    }
    Ok(())
}

pub fn print_van_der_pol(out: &mut impl Write, rows: &[Row]) -> io::Result<()> {
    let image = |result: Measurement| format!("[{:.2e}, {:.2e}]", result.image[0], result.image[1]);
    for rows in rows.chunk_by(|a, b| a.plane == b.plane) {
        writeln!(out, "\nvan der Pol, {}: diameter of the return time, and the image", rows[0].plane.name())?;
        writeln!(out, "{:>6}{:>12}{:>12}{:>24}{:>24}", "δ", "ours", "published", "ours", "published")?;
        for &Row { exponent, ours, published, .. } in rows {
            write!(
                out,
                "{:>6}{:>12.2e}{:>12.2e}",
                format!("1e{exponent}"),
                ours.time_diameter,
                published.time_diameter
            )?;
            writeln!(out, "{:>24}{:>24}", image(ours), image(published))?;
        }
    }
    Ok(())
}

/// In Markdown, for each column of each table: the least and the greatest quotient of our ratio by the published one.
pub fn print_summary(out: &mut impl Write, tables: &[Table]) -> io::Result<()> {
    let columns = || Column::all().filter(|&column| column != Column::Cartesian);
    writeln!(out, "\n| Ours / published | {} |", columns().map(Column::name).collect::<Vec<_>>().join(" | "))?;
    writeln!(out, "|---|{}", "---|".repeat(columns().count()))?;
    for table in tables {
        write!(out, "| {} |", table.system.title)?;
        for column in columns() {
            let cells = || table.cells.iter().filter(|cell| cell.column == column);
            let quotients = || cells().filter_map(|cell| Some(cell.ours / cell.published?));
            write!(out, " {:.2}–{:.2} |", quotients().fold(f64::MAX, f64::min), quotients().fold(0.0, f64::max))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

pub fn write_ratios(folder: &Path, table: &Table) -> io::Result<()> {
    let mut csv = "column,coordinate,log10 s,ours,published,true at least\n".to_owned();
    for cell in &table.cells {
        let published = cell.published.map(|ratio| ratio.to_string()).unwrap_or_default();
        let (column, ours, sampled) = (cell.column.name(), cell.ours, cell.sampled);
        csv += &format!("{column},{},{},{ours},{published},{sampled}\n", cell.coordinate, cell.exponent);
    }
    fs::write(folder.join(format!("{}.csv", table.system.name)), csv)
}

pub fn write_van_der_pol(folder: &Path, rows: &[Row]) -> io::Result<()> {
    let cells = |result: Measurement| format!("{:e},{:e},{:e}", result.time_diameter, result.image[0], result.image[1]);
    let mut csv = "section,log10 delta,return time diameter,lower end,upper end,\
                   published diameter,published lower end,published upper end\n"
        .to_owned();
    for row in rows {
        csv += &format!("{},{},{},{}\n", row.plane.name(), row.exponent, cells(row.ours), cells(row.published));
    }
    fs::write(folder.join("van-der-pol.csv"), csv)
}

/// One line for each requirement that is missed.
pub fn faults(tables: &[Table], rows: &[Row]) -> Vec<String> {
    let mut faults = Vec::new();
    for (table, cell) in tables.iter().flat_map(|table| table.cells.iter().map(move |cell| (table, cell))) {
        let place = format!("{}, {}, z{}", table.system.title, cell.column.name(), cell.coordinate);
        faults.extend(cell.fault().map(|fault| format!("{place}, s = 1e{}: {fault}", cell.exponent)));
    }
    for row in rows {
        let place = format!("van der Pol, {}, δ = 1e{}", row.plane.name(), row.exponent);
        faults.extend(row.fault().map(|fault| format!("{place}: {fault}")));
    }
    faults
}
