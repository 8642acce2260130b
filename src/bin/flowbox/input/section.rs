//! The table `[section]`.

use flowbox::poincare::{Placement, SectionStrategy};
use flowbox::{Direction, IntervalScalar, Nonlinear};

use super::document::{Entry, Located, Text};
use super::strategy::SECTIONS;
use super::system::System;
use crate::failure::Failure;

pub struct SectionSpec {
    equation: Text,
    direction: Direction,
    conditions: Vec<Text>,
    /// Replaces this section, once it has served to find the periodic orbit.
    pub strategy: Option<Located<(&'static str, SectionStrategy)>>,
}

impl SectionSpec {
    pub(super) fn read(entry: Entry<'_>, system: &System) -> Result<Self, Failure> {
        let table = entry.table(&["equation", "direction", "where", "strategy"])?;
        let directions =
            [("increasing", Direction::Increasing), ("decreasing", Direction::Decreasing), ("both", Direction::Both)];
        let section = Self {
            equation: table.require("equation")?.text()?,
            direction: table.optional("direction", |entry| entry.choice(&directions))?.unwrap_or_default(),
            conditions: table.optional("where", Entry::texts)?.unwrap_or_default(),
            strategy: table.optional("strategy", |entry| Ok(entry.with(entry.named_choice(&SECTIONS)?)))?,
        };
        system.serving(section.relations())?;
        Ok(section)
    }

    pub fn relations(&self) -> impl Iterator<Item = &Text> {
        [&self.equation].into_iter().chain(&self.conditions)
    }

    /// This section, and the box with the given sides.
    pub(super) fn placement<'a>(&self, system: &System, sides: impl Iterator<Item = &'a str>) -> Placement {
        let placement = Placement::new(&system.equations, &self.equation.text, sides);
        self.conditions.iter().fold(placement, |placement, condition| placement.with_constraint(&condition.text))
    }

    pub fn build<S: IntervalScalar>(&self, system: &System) -> Result<Nonlinear<S>, Failure> {
        let section =
            Nonlinear::parse(&system.equations, &self.equation.text).map_err(|error| self.equation.locate(error))?;
        let constrain = |section: Nonlinear<S>, text: &Text| Ok(section.with_constraint(system.condition(text)?));
        self.conditions.iter().try_fold(section.with_direction(self.direction), constrain)
    }
}
