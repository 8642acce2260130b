//! Initial sets: the table `[set]`, and the same keys in a claim.

use flowbox::nalgebra::{DMatrix, DVector};
use flowbox::poincare::Placement;
use flowbox::{Dyn, Interval, IntervalScalar, Region, limits};

use super::document::{Entry, Located, Table, Text};
use super::numbers::{Basis, Number, Numbers, list_of, padded, padded_matrix};
use super::section::SectionSpec;
use super::strategy::NamedBasis;
use super::system::System;
use crate::failure::Failure;

enum Geometry {
    Box(Numbers),
    /// A box with entries that are formulas of the other variables.
    Curved(Located<Vec<Text>>),
    Affine {
        center: Numbers,
        basis: Option<Basis>,
        radius: Numbers,
    },
    Named {
        basis: NamedBasis,
        radius: Numbers,
    },
}

fn read_box(entry: Entry<'_>, system: &System) -> Result<Geometry, Failure> {
    Numbers::read(entry, system).map(Geometry::Box).or_else(|_| {
        let entries = list_of(entry, system.variables, "variable")?.into_iter().map(Entry::formula);
        let entries = entry.with(entries.collect::<Result<Vec<Text>, _>>()?);
        // Only mistakes in the formulas count here: whether they are smooth may take more bits to show.
        match curved::<Interval>(&entries, system) {
            Err(failure) if failure.error.location().is_some() => Err(failure),
            _ => Ok(Geometry::Curved(entries)),
        }
    })
}

fn curved<S: IntervalScalar>(entries: &Located<Vec<Text>>, system: &System) -> Result<Region<S, Dyn>, Failure> {
    let mut texts: Vec<&str> = entries.value.iter().map(|entry| entry.text.as_str()).collect();
    texts.resize(system.dimension(), "0");
    Region::parse(&system.equations, &texts).map_err(|error| {
        match error.location().and_then(|(text, _)| entries.value.iter().find(|entry| entry.text == text)) {
            Some(entry) => entry.locate(error),
            None => entries.locate(error),
        }
    })
}

/// The keys of `[set]`, which a claim has too.
pub struct Shape {
    geometry: Geometry,
    split: Vec<usize>,
    /// Whether the file gives the split.
    pub is_split: bool,
    /// The author's word on whether the first passage through the section is skipped.
    pub starts_on_section: Option<bool>,
}

impl Shape {
    pub(super) const KEYS: [&str; 6] = ["box", "center", "basis", "radius", "split", "starts_on_section"];

    pub(super) fn read(table: &Table<'_>, system: &System) -> Result<Self, Failure> {
        let affine = ["center", "basis", "radius"].into_iter().find_map(|key| table.get(key));
        let (geometry, sides) = match (table.get("box"), affine) {
            (Some(_), Some(entry)) => {
                return Err(entry.fault("a set is either a `box`, or a `center` with `basis` and `radius`"));
            }
            (None, None) => return Err(table.fault("the set needs a `box`, or a `center` with `basis` and `radius`")),
            (Some(entry), None) => (read_box(entry, system)?, system.variables),
            (None, Some(_)) if table.get("basis").is_some_and(Entry::is_text) => {
                let basis = NamedBasis::read(table, "center", system)?;
                let radius = Numbers::read_list(table.require("radius")?, system, system.variables, "basis vector")?;
                (Geometry::Named { basis, radius }, system.variables)
            }
            (None, Some(_)) => {
                let basis = table.optional("basis", |entry| Basis::read(entry, system))?;
                let sides = basis.as_ref().map_or(system.variables, |basis| basis.0.value.len());
                let center = Numbers::read(table.require("center")?, system)?;
                let radius = Numbers::read_list(table.require("radius")?, system, sides, "basis vector")?;
                (Geometry::Affine { center, basis, radius }, sides)
            }
        };
        let read_split = |entry: Entry<'_>| {
            let counts = list_of(entry, sides, "side")?.into_iter().map(|count| count.count(1..=limits::PIECES));
            let counts = counts.collect::<Result<Vec<usize>, _>>()?;
            let total = counts.iter().fold(1_usize, |total, &count| total.saturating_mul(count));
            let too_many = || entry.fault(format!("a split may have at most {} pieces in all", limits::PIECES));
            (total <= limits::PIECES).then_some(counts).ok_or_else(too_many)
        };
        let split = table.optional("split", read_split)?.unwrap_or_else(|| vec![1; sides]);
        let is_split = table.get("split").is_some();
        Ok(Self { geometry, split, is_split, starts_on_section: table.optional("starts_on_section", Entry::flag)? })
    }

    /// The formulas of the set and the section. A named basis has none.
    pub fn placement(&self, system: &System, section: &SectionSpec) -> Option<Placement> {
        match &self.geometry {
            Geometry::Box(sides) => section.placement(system, sides.texts()),
            Geometry::Curved(entries) => {
                section.placement(system, entries.value.iter().map(|entry| entry.text.as_str()))
            }
            Geometry::Affine { center, basis, radius } => {
                let add = |placement: Placement, (side, radius): (usize, &str)| match basis {
                    Some(basis) => placement.with_edge(basis.0.value[side].texts(), radius),
                    None => placement.with_edge((0..=side).map(|i| if i == side { "1" } else { "0" }), radius),
                };
                Some(radius.texts().enumerate().fold(section.placement(system, center.texts())?, add))
            }
            Geometry::Named { .. } => None,
        }
    }

    pub fn in_words(&self) -> String {
        match &self.geometry {
            Geometry::Box(sides) => format!("the set {}", sides.in_words()),
            Geometry::Curved(sides) => {
                format!(
                    "the set ({})",
                    sides.value.iter().map(|side| side.text.as_str()).collect::<Vec<_>>().join(", ")
                )
            }
            Geometry::Affine { center, basis, radius } => {
                let listed = |basis: &Basis| basis.0.value.iter().map(Numbers::in_words).collect::<Vec<_>>().join(", ");
                let along = basis.as_ref().map_or("the axes".to_owned(), listed);
                format!("the set around {} with radii {} along {along}", center.in_words(), radius.in_words())
            }
            Geometry::Named { radius, .. } => {
                format!("the set with radii {} along the chosen basis", radius.in_words())
            }
        }
    }

    pub fn named_basis(&self) -> Option<&NamedBasis> {
        match &self.geometry {
            Geometry::Named { basis, .. } => Some(basis),
            _ => None,
        }
    }

    /// The region, and the number of pieces along each of its sides. Time, if it is a variable, starts at zero.
    ///
    /// `chosen` is the centre and the basis that a named basis came to.
    pub fn build<S: IntervalScalar>(
        &self,
        system: &System,
        chosen: Option<(DVector<S>, DMatrix<S>)>,
    ) -> Result<(Region<S, Dyn>, Vec<usize>), Failure> {
        let n = system.dimension();
        let region = match &self.geometry {
            Geometry::Curved(entries) => curved(entries, system)?,
            Geometry::Box(Numbers(sides)) => {
                let ends = sides.value.iter().map(Number::ends).collect::<Result<Vec<[S; 2]>, _>>()?;
                let corner =
                    |end: usize| DVector::from_fn(n, |i, _| ends.get(i).map_or_else(S::zero, |ends| ends[end].clone()));
                Region::between(&corner(0), &corner(1)).map_err(|error| sides.locate(error))?
            }
            Geometry::Affine { center, basis, radius } => {
                let basis =
                    basis.as_ref().map_or(Ok(DMatrix::identity(n, system.variables)), |basis| basis.enclose(n))?;
                let radii = radius.enclose(basis.ncols())?;
                Region::affine(&center.enclose(n)?, &basis, radii.as_slice()).map_err(|error| radius.0.locate(error))?
            }
            Geometry::Named { basis, radius } => {
                let (center, vectors) = chosen.ok_or_else(|| basis.strategy.fault("no basis was chosen"))?;
                let (center, vectors) = (padded(center.as_slice(), n), padded_matrix(&vectors, n, vectors.ncols()));
                let radii = radius.enclose(system.variables)?;
                Region::affine(&center, &vectors, radii.as_slice()).map_err(|error| radius.0.locate(error))?
            }
        };
        let mut split = self.split.clone();
        split.resize(region.sides(), 1);
        Ok((region, split))
    }
}
