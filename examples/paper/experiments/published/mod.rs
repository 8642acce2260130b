//! Reads the paper's tables.

use super::systems::System;
use super::van_der_pol::{Measurement, Plane};

fn rows(csv: &str) -> impl Iterator<Item = Vec<f64>> {
    csv.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().expect("a number")).collect())
}

/// log₁₀ s for each row of a table of ratios.
pub fn exponents(system: &System) -> Vec<i32> {
    rows(system.table).filter(|row| row[0] == 2.0).map(|row| row[1] as i32).collect()
}

/// The ratios for z₂ and z₃ under a heading. The paper prints none for cartesian coordinates.
pub fn ratios(system: &System, column: &str, exponent: i32) -> Option<[f64; 2]> {
    let position = system.table.lines().next()?.split(',').position(|heading| heading == column)?;
    let mut cells = rows(system.table).filter(|row| row[1] == f64::from(exponent)).map(|row| row[position]);
    Some([cells.next()?, cells.next()?])
}

/// log₁₀ δ and the result, for each row of a van der Pol table.
pub fn van_der_pol(plane: Plane) -> Vec<(i32, Measurement)> {
    let csv = match plane {
        Plane::Orthogonal => include_str!("van-der-pol-orthogonal.csv"),
        Plane::Optimal => include_str!("van-der-pol-cto.csv"),
    };
    rows(csv).map(|row| (row[0] as i32, Measurement { time_diameter: row[1], image: [row[2], row[3]] })).collect()
}
