//! Sections and bases that are named instead of spelled out.

use flowbox::poincare::{ChartStrategy, SectionStrategy};

use super::document::{Located, Table};
use super::numbers::Numbers;
use super::system::System;
use crate::failure::Failure;

pub(super) const SECTIONS: [(&str, SectionStrategy); 3] = [
    ("orthogonal", SectionStrategy::Orthogonal),
    ("cto", SectionStrategy::CrossingTimeOptimal),
    ("max-angle-cto", SectionStrategy::MaxAngleCrossingTimeOptimal),
];
const BASES: [(&str, ChartStrategy); 3] = [
    ("cartesian", ChartStrategy::Cartesian),
    ("diag+normal", ChartStrategy::DiagonalNormal),
    ("diag+flowdir", ChartStrategy::DiagonalFlow),
];

pub struct NamedBasis {
    pub strategy: Located<(&'static str, ChartStrategy)>,
    /// The table's own rough periodic point.
    pub rough: Option<Numbers>,
}

impl NamedBasis {
    pub(super) fn read(table: &Table<'_>, point: &str, system: &System) -> Result<Self, Failure> {
        let entry = table.require("basis")?;
        let rough = table.optional(point, |entry| Numbers::read(entry, system))?;
        Ok(Self { strategy: entry.with(entry.named_choice(&BASES)?), rough })
    }
}
