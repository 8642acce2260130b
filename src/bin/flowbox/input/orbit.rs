//! The table `[orbit]`.

use flowbox::limits;
use flowbox::proof::BifurcationKind;

use super::document::{Entry, Located, Table, Text};
use super::keys::iterations;
use super::numbers::Numbers;
use super::system::System;
use crate::failure::Failure;

pub struct OrbitSpec {
    pub guess: Located<Vec<Numbers>>,
    pub iterations: usize,
    /// With the parameter to solve for.
    pub bifurcation: Option<(BifurcationKind, Text)>,
}

fn bifurcation(table: &Table<'_>, system: &System) -> Result<Option<(BifurcationKind, Text)>, Failure> {
    let Some(entry) = table.get("bifurcation") else {
        return table
            .get("parameter")
            .map_or(Ok(None), |entry| Err(entry.fault("a `parameter` needs a `bifurcation`")));
    };
    let kind =
        entry.choice(&[BifurcationKind::Fold, BifurcationKind::PeriodDoubling].map(|kind| (kind.name(), kind)))?;
    let name = table.require("parameter")?.text()?;
    system.equations.with_parameters_as_variables(&[name.text.trim()]).map_err(|error| name.locate(error))?;
    Ok(Some((kind, name)))
}

pub(super) fn read(entry: Entry<'_>, system: &System) -> Result<OrbitSpec, Failure> {
    let table = entry.table(&["guess", "iterations", "bifurcation", "parameter"])?;
    let entry = table.require("guess")?;
    let listed = entry.list()?.first().is_some_and(|first| first.is_list());
    let points = if listed { entry.list()? } else { vec![entry] };
    if points.len() * system.variables > limits::SHOOTING_UNKNOWNS {
        return Err(entry.fault(format!("a guess may have at most {} numbers", limits::SHOOTING_UNKNOWNS)));
    }
    let guess =
        entry.with(points.into_iter().map(|point| Numbers::read(point, system)).collect::<Result<Vec<_>, _>>()?);
    let iterations = iterations(&table)?.map_or(guess.value.len(), |given| given.value);
    if guess.value.len() != 1 && guess.value.len() != iterations {
        return Err(guess.fault(format!(
            "the guess has {} points, but needs one, or one for each of {iterations} crossings",
            guess.value.len()
        )));
    }
    Ok(OrbitSpec { bifurcation: bifurcation(&table, system)?, guess, iterations })
}
