//! Sections and bases that are named instead of spelled out.

use flowbox::poincare::{ChartStrategy, SectionStrategy};

use super::Problem;
use super::document::{Located, Table};
use super::shapes::{Numbers, Shape};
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

impl Problem {
    /// The named bases of `[set]` and of `[map]`.
    pub fn named_bases(&self) -> [Option<&NamedBasis>; 2] {
        [self.set.as_ref().and_then(Shape::named_basis), self.map.named_basis.as_ref()]
    }

    /// The rough point that `[set]` and `[map]` lend to each other.
    pub fn shared_rough_point(&self) -> Option<&Numbers> {
        self.named_bases().into_iter().find_map(|basis| basis?.rough.as_ref())
    }

    /// The crossings of the written section that a table asks for. With a strategy, the default is the orbit's.
    pub fn crossings(&self, given: Option<&Located<usize>>, names_basis: bool) -> usize {
        let follows_orbit = names_basis || self.section.as_ref().is_some_and(|section| section.strategy.is_some());
        let default = self.orbit.as_ref().filter(|_| follows_orbit).map_or(1, |orbit| orbit.iterations);
        given.map_or(default, |given| given.value)
    }

    pub fn map_crossings(&self) -> usize {
        self.crossings(self.map.iterations.as_ref(), self.named_bases().iter().any(Option::is_some))
    }
}

/// Checks that each strategy has one periodic orbit to start from.
pub(super) fn check(problem: &Problem) -> Result<(), Failure> {
    let section_strategy = problem.section.as_ref().and_then(|section| section.strategy.as_ref());
    if let Some(strategy) = section_strategy {
        let missing = || strategy.fault("a section's strategy needs a periodic orbit");
        let orbit = problem.orbit.as_ref().ok_or_else(|| missing().with_advice("add an [orbit] table with a guess"))?;
        let claims = problem.claims.iter().map(|claim| &claim.iterations);
        let mut given = claims.chain([&problem.map.iterations]).flatten();
        if let Some(given) = given.find(|given| !given.value.is_multiple_of(orbit.iterations)) {
            let message = format!("a chosen section needs whole periods: a multiple of {} crossings", orbit.iterations);
            return Err(given.fault(message));
        }
    }
    let shared = problem.named_bases().into_iter().flatten().map(|basis| (basis, problem.shared_rough_point()));
    let claims = problem.claims.iter().filter_map(|claim| claim.shape.named_basis());
    for (basis, rough) in shared.chain(claims.map(|basis| (basis, basis.rough.as_ref()))) {
        let (message, advice) = if problem.section.is_none() {
            ("a named basis needs a section", "add a [section] table")
        } else if section_strategy.is_some() && basis.rough.is_some() {
            ("on a chosen section, a named basis stands at that section's own point", "remove `center` and `origin`")
        } else if rough.is_none() && problem.orbit.is_none() {
            ("a named basis needs a periodic point", "give a rough `center` or `origin`, or add an [orbit] table")
        } else {
            continue;
        };
        return Err(basis.strategy.fault(message).with_advice(advice));
    }
    Ok(())
}
