//! A whole table of ratios, computed on all cores.

use flowbox::poincare::ApproximateOrbit;
use flowbox::{Dyn, IntervalScalar};
use indicatif::ProgressBar;
use rayon::prelude::*;

use crate::Outcome;
use crate::experiments::published;
use crate::experiments::ratios::{Cell, Column, Precise, Setup};
use crate::experiments::systems::System;

pub struct Table {
    pub system: &'static System,
    pub orbit: ApproximateOrbit<Precise, Dyn>,
    /// The multipliers of z₂ and z₃.
    pub multipliers: Vec<f64>,
    pub setups: Vec<Setup>,
    pub cells: Vec<Cell>,
}

impl Table {
    /// How far [`compute`](Self::compute) moves the progress bar.
    pub fn work(system: &System) -> u64 {
        (Column::all().count() * published::exponents(system).len()) as u64
    }

    pub fn compute(system: &'static System, progress: &ProgressBar) -> Outcome<Self> {
        let orbit = system.orbit()?;
        let columns: Vec<Column> = Column::all().collect();
        let setups: Vec<Setup> =
            columns.par_iter().map(|&column| Setup::new(system, &orbit, column)).collect::<Result<_, _>>()?;
        let exponents = published::exponents(system);
        let jobs: Vec<(&Setup, i32)> =
            setups.iter().flat_map(|setup| exponents.iter().map(move |&exponent| (setup, exponent))).collect();
        let measure = |&(setup, exponent): &(&Setup, i32)| {
            let cells = setup.measure(exponent);
            progress.inc(1);
            cells.map_err(|error| format!("{}, {}, s = 1e{exponent}: {error}", system.title, setup.column.name()))
        };
        let cells = jobs.par_iter().map(measure).collect::<Result<Vec<_>, _>>()?.concat();
        let mut multipliers: Vec<f64> =
            orbit.eigenbasis()?.values().iter().map(|value| value.re().approximate()).collect();
        multipliers.retain(|multiplier| (multiplier - 1.0).abs() > 1e-9);
        Ok(Self { system, orbit, multipliers, setups, cells })
    }

    /// The cells of one column for zᵢ, from the smallest set to the largest.
    pub fn series(&self, column: Column, coordinate: usize) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(move |cell| cell.column == column && cell.coordinate == coordinate)
    }

    pub fn multiplier(&self, coordinate: usize) -> f64 {
        self.multipliers[coordinate - 2]
    }
}
