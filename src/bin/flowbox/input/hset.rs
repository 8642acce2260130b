//! The tables `[[hset]]`, and the claims about them.

use flowbox::nalgebra::DMatrix;
use flowbox::proof::HSet;
use flowbox::{Condition, Dyn, Equations, Error, ErrorKind, Interval, IntervalScalar, Section, limits};

use super::document::{Entry, Located, Text, keyword};
use super::keys::iterations;
use super::numbers::{Basis, Numbers};
use super::section::SectionSpec;
use super::system::System;
use crate::failure::Failure;

/// Names in one chain of coverings.
const LONGEST_CHAIN: usize = 100_000;

pub struct HSetSpec {
    pub name: Located<String>,
    center: Numbers,
    basis: Option<Basis>,
    radius: Numbers,
    sides: usize,
    unstable: usize,
}

/// A claim whose sets are h-sets, which are known by their places in the file.
pub struct HSetClaim {
    pub name: String,
    /// Among all the claims of the file, counted from one.
    pub number: usize,
    pub iterations: usize,
    pub max_pieces: Option<usize>,
    pub statement: Statement,
}

pub enum Statement {
    /// Each covers the next.
    Covers(Vec<usize>),
    /// Without `coordinates`, the conditions are on the system's variables.
    Image {
        set: usize,
        coordinates: Option<usize>,
        conditions: Vec<Text>,
    },
    Cone {
        set: usize,
        coordinates: usize,
        q: Numbers,
    },
}

impl HSetSpec {
    fn read(entry: Entry<'_>, system: &System, sides: usize) -> Result<Self, Failure> {
        let table = entry.table(&["name", "center", "basis", "radius", "unstable"])?;
        let basis = table.optional("basis", |entry| Basis::read(entry, system))?;
        let given = basis.as_ref().map_or(system.variables, |basis| basis.0.value.len());
        if given != sides {
            let message = format!("an h-set here needs a `basis` of {sides} vectors along the section");
            let failure =
                basis.as_ref().map_or(table.fault(&message), |basis| basis.0.fault(format!("{message}, not {given}")));
            return Err(failure.with_advice("the section's equation, and each invariant, takes one direction away"));
        }
        let name = table.require("name")?;
        Ok(Self {
            name: name.with(name.text()?.text.trim().to_owned()),
            center: Numbers::read(table.require("center")?, system)?,
            radius: Numbers::read_list(table.require("radius")?, system, sides, "basis vector")?,
            unstable: table.optional("unstable", |entry| entry.count(0..=sides))?.unwrap_or(1),
            basis,
            sides,
        })
    }

    pub(super) fn read_all(
        entry: Entry<'_>,
        system: &System,
        section: Option<&SectionSpec>,
    ) -> Result<Vec<Self>, Failure> {
        let written = section.filter(|section| section.strategy.is_none());
        let codimension = written.ok_or_else(|| entry.fault("h-sets need a [section] with no strategy"))?.codimension();
        let entries = if entry.is_list() { entry.list()? } else { vec![entry] };
        if entries.len() > limits::HSETS {
            return Err(entry.fault(format!("a file may have at most {} h-sets", limits::HSETS)));
        }
        let sides = system.variables.checked_sub(codimension).filter(|&sides| sides > 0);
        let sides =
            sides.ok_or_else(|| entry.fault("the section and its invariants leave no direction for an h-set"))?;
        let mut sets: Vec<Self> = Vec::new();
        for entry in entries {
            let set = Self::read(entry, system, sides)?;
            if sets.iter().any(|earlier| earlier.name.value == set.name.value) {
                return Err(set.name.fault(format!("two h-sets are named `{}`", set.name.value)));
            }
            sets.push(set);
        }
        Ok(sets)
    }

    pub fn build<S: IntervalScalar>(&self, section: &impl Section<S, Dyn>, n: usize) -> Result<HSet<S, Dyn>, Failure> {
        let basis = self.basis.as_ref().map_or(Ok(DMatrix::identity(n, n)), |basis| basis.enclose::<S>(n))?;
        let radii = self.radius.enclose::<S>(self.sides)?;
        if !radii.iter().all(S::is_positive) {
            return Err(self.radius.0.fault("the h-set is degenerate: every radius must be positive"));
        }
        let edges = basis.map_with_location(|_, j, entry| entry * &radii[j]);
        let set = HSet::new(section, &self.center.enclose(n)?, &edges).and_then(|set| set.with_unstable(self.unstable));
        set.map_err(|error| self.name.locate(error).about(&self.name.value))
    }

    /// `u` and `s`, numbered from one where there are several.
    pub fn coordinate_names(&self) -> Vec<String> {
        let named = |letter: char, count: usize| {
            (1..=count).map(move |k| if count == 1 { letter.to_string() } else { format!("{letter}{k}") })
        };
        named('u', self.unstable).chain(named('s', self.sides - self.unstable)).collect()
    }

    /// A condition on its coordinates.
    pub fn condition<S: IntervalScalar>(&self, text: &Text) -> Result<Condition<S>, Failure> {
        let names = self.coordinate_names();
        let system = Equations::parse(names.iter().map(|name| format!("{name}' = 0")))?;
        let condition = Condition::parse(&system, &text.text).and_then(|condition| {
            let message = "a condition in the coordinates of an h-set cannot use initial values";
            (!condition.uses_initial_values()).then_some(condition).ok_or(Error::new(ErrorKind::BadInput, message))
        });
        condition.map_err(|error| {
            text.locate(error).with_advice(format!("in coordinates, a condition has numbers and {}", names.join(", ")))
        })
    }
}

fn find(entry: Entry<'_>, sets: &[HSetSpec]) -> Result<usize, Failure> {
    let name = entry.text()?.text;
    sets.iter().position(|set| set.name.value == name.trim()).ok_or_else(|| {
        let names: Vec<&str> = sets.iter().take(20).map(|set| set.name.value.as_str()).collect();
        let advice = if sets.is_empty() {
            "add an [[hset]] table".to_owned()
        } else {
            format!("the h-sets are {}", names.join(", "))
        };
        entry.fault(format!("no h-set is named `{name}`")).with_advice(advice)
    })
}

impl HSetClaim {
    /// Whether a table `[[claim]]` is one of these.
    pub(super) fn is_meant(entry: Entry<'_>) -> Result<bool, Failure> {
        Ok(entry
            .named()?
            .iter()
            .any(|(key, _)| ["covers", "hset", "coordinates"].contains(&keyword(&key.text).as_str())))
    }

    fn read_chain(entry: Entry<'_>, sets: &[HSetSpec]) -> Result<Vec<usize>, Failure> {
        let names = entry.list()?;
        if !(2..=LONGEST_CHAIN).contains(&names.len()) {
            return Err(entry.fault(format!("`covers` needs from 2 to {LONGEST_CHAIN} names, each covering the next")));
        }
        let chain = names.iter().map(|name| find(*name, sets)).collect::<Result<Vec<_>, _>>()?;
        match chain.iter().position(|&set| sets[set].unstable != sets[chain[0]].unstable) {
            Some(odd) => Err(names[odd].fault("the h-sets of a chain must have equally many unstable directions")),
            None => Ok(chain),
        }
    }

    pub(super) fn read(entry: Entry<'_>, system: &System, sets: &[HSetSpec], number: usize) -> Result<Self, Failure> {
        let table =
            entry.table(&["name", "iterations", "max_pieces", "covers", "hset", "coordinates", "image", "cone"])?;
        let coordinates = table.optional("coordinates", |entry| find(entry, sets))?;
        let set = || find(table.require("hset")?, sets);
        let statement = match ["covers", "image", "cone"].map(|key| table.get(key)) {
            [Some(chain), None, None] if coordinates.is_none() && table.get("hset").is_none() => {
                Statement::Covers(Self::read_chain(chain, sets)?)
            }
            [Some(chain), ..] => return Err(chain.fault("a claim with `covers` has no set and no other demand")),
            [None, Some(image), None] => {
                let conditions = image.texts()?;
                if conditions.is_empty() {
                    return Err(image.fault("`image` needs at least one condition"));
                }
                for text in &conditions {
                    coordinates
                        .map_or_else(|| system.condition::<Interval>(text), |chart| sets[chart].condition(text))?;
                }
                Statement::Image { set: set()?, coordinates, conditions }
            }
            [None, None, Some(cone)] => {
                let set = set()?;
                let q = Numbers::read_list(cone, system, sets[set].sides, "coordinate of the h-set")?;
                Statement::Cone { set, coordinates: coordinates.unwrap_or(set), q }
            }
            _ => return Err(table.fault("a claim about an h-set needs either `image` or `cone`")),
        };
        Ok(Self {
            name: table.optional("name", Entry::text)?.map_or_else(|| format!("claim {number}"), |name| name.text),
            number,
            iterations: iterations(&table)?.map_or(1, |given| given.value),
            max_pieces: table.optional("max_pieces", |entry| entry.count(1..=limits::PIECES))?,
            statement,
        })
    }
}
