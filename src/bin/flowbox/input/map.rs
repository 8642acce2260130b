//! The table `[map]`.

use super::document::{Entry, Located};
use super::keys::{derivative, iterations};
use super::numbers::{Basis, Numbers};
use super::strategy::NamedBasis;
use super::system::System;
use crate::failure::Failure;

#[derive(Default)]
pub struct MapSpec {
    pub iterations: Option<Located<usize>>,
    pub derivative: bool,
    pub jet_degree: Option<usize>,
    pub origin: Option<Numbers>,
    pub basis: Option<Basis>,
    /// Stands in for `origin` and `basis`.
    pub named_basis: Option<NamedBasis>,
}

pub(super) fn read(entry: Entry<'_>, system: &System) -> Result<MapSpec, Failure> {
    let table = entry.table(&["iterations", "derivative", "origin", "basis"])?;
    let (derivative, jet_degree) = derivative(&table)?;
    let spec = MapSpec { iterations: iterations(&table)?, derivative, jet_degree, ..MapSpec::default() };
    if table.get("basis").is_some_and(Entry::is_text) {
        return Ok(MapSpec { named_basis: Some(NamedBasis::read(&table, "origin", system)?), ..spec });
    }
    let origin = table.optional("origin", |entry| Numbers::read(entry, system))?;
    let basis = table.optional("basis", |entry| Basis::read(entry, system))?;
    if let Some(Basis(basis)) = &basis {
        if origin.is_none() {
            return Err(basis.fault("a `basis` needs an `origin`"));
        }
        if basis.value.len() != system.variables {
            return Err(basis.fault(format!(
                "the basis has {} vectors, but needs {}",
                basis.value.len(),
                system.variables
            )));
        }
    }
    Ok(MapSpec { origin, basis, ..spec })
}
