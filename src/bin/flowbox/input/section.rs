//! The table `[section]`.

use flowbox::poincare::{Placement, SectionStrategy};
use flowbox::section::{Invariant, Period};
use flowbox::{Direction, Error, Interval, IntervalScalar, Nonlinear};

use super::document::{Entry, Located, Text};
use super::strategy::SECTIONS;
use super::system::System;
use crate::failure::Failure;

pub struct SectionSpec {
    kind: Kind,
    direction: Direction,
    conditions: Vec<Text>,
    invariants: Vec<Text>,
    /// Replaces this section, once it has served to find the periodic orbit.
    pub strategy: Option<Located<(&'static str, SectionStrategy)>>,
}

enum Kind {
    Equation(Text),
    Period(Text),
}

/// The texts after a link, or nothing if there are none.
fn linked(link: &str, texts: &[Text]) -> String {
    if texts.is_empty() { String::new() } else { format!("{link}{}", Text::all_of(texts)) }
}

impl SectionSpec {
    pub(super) fn read(entry: Entry<'_>, system: &System) -> Result<Self, Failure> {
        let table = entry.table(&["equation", "direction", "where", "strategy", "period", "invariants"])?;
        let unfit = |keys: &[&str], other: &str| {
            let given = keys.iter().find_map(|key| Some((key, table.get(key)?))).filter(|_| table.get(other).is_some());
            given.map_or(Ok(()), |(key, entry)| Err(entry.fault(format!("a section with `{other}` takes no `{key}`"))))
        };
        unfit(&["equation", "direction", "where", "strategy"], "period")?;
        unfit(&["strategy"], "invariants")?;
        let kind = match table.get("period") {
            Some(period) => Kind::Period(period.formula()?),
            None => Kind::Equation(table.require("equation")?.text()?),
        };
        let directions =
            [("increasing", Direction::Increasing), ("decreasing", Direction::Decreasing), ("both", Direction::Both)];
        let section = Self {
            kind,
            invariants: table.optional("invariants", Entry::texts)?.unwrap_or_default(),
            direction: table.optional("direction", |entry| entry.choice(&directions))?.unwrap_or_default(),
            conditions: table.optional("where", Entry::texts)?.unwrap_or_default(),
            strategy: table.optional("strategy", |entry| Ok(entry.with(entry.named_choice(&SECTIONS)?)))?,
        };
        let served = system.serving(section.relations())?;
        for text in &section.conditions {
            if served.condition::<flowbox::Interval>(text).is_ok_and(|condition| condition.uses_initial_values()) {
                let error = flowbox::Error::new(
                    flowbox::ErrorKind::BadInput,
                    "a section cannot depend on where an orbit began",
                );
                return Err(
                    text.locate(error.with_advice("put x(0) in a claim, or make it a variable with derivative 0"))
                );
            }
        }
        section.period::<Interval>(system)?;
        section.invariants::<Interval>(system)?;
        Ok(section)
    }

    pub fn equation(&self) -> Option<&Text> {
        if let Kind::Equation(equation) = &self.kind { Some(equation) } else { None }
    }

    /// The equation and the constraints, which may use time.
    pub fn relations(&self) -> impl Iterator<Item = &Text> {
        self.equation().into_iter().chain(&self.conditions)
    }

    /// The number of equations that orbits and h-sets satisfy.
    pub(super) fn codimension(&self) -> usize {
        usize::from(self.equation().is_some()) + self.invariants.len()
    }

    /// Whether a crossing depends on the time at which a solution starts, so that later ones are no iterates of the first.
    pub fn needs_a_clock(&self, system: &System) -> bool {
        let is_timed = system.serving(self.relations()).is_ok_and(|served| served.dimension() > system.variables);
        self.equation().is_some() && (is_timed || !system.equations.is_autonomous())
    }

    /// Whether it has a period or invariants, which must be checked against the field.
    pub fn makes_assertions(&self) -> bool {
        self.equation().is_none() || !self.invariants.is_empty()
    }

    /// The map, in words that can follow "Let P be".
    pub fn in_words(&self) -> String {
        if self.strategy.is_some() {
            "the Poincaré map of the chosen section".to_owned()
        } else {
            self.written_in_words()
        }
    }

    /// The same for the section as it is written.
    pub fn written_in_words(&self) -> String {
        let map = match &self.kind {
            Kind::Period(period) => format!("the flow from t = 0 over the period {}", period.text),
            Kind::Equation(_) => format!("the Poincaré map of {}", self.crossings_in_words()),
        };
        map + &linked(", on the invariant level ", &self.invariants)
    }

    /// The crossings that count, as in "the section x = 0, crossed upward".
    pub fn crossings_in_words(&self) -> String {
        let way = match self.direction {
            Direction::Increasing => "upward",
            Direction::Decreasing => "downward",
            Direction::Both => "either way",
        };
        let equation = self.equation().map_or("", |equation| &equation.text);
        format!("the section {equation}, crossed {way}{}", linked(" where ", &self.conditions))
    }

    /// This section, and the box with the given sides. A period has no place.
    pub(super) fn placement<'a>(&self, system: &System, sides: impl Iterator<Item = &'a str>) -> Option<Placement> {
        let placement = Placement::new(&system.equations, &self.equation()?.text, sides);
        Some(self.conditions.iter().fold(placement, |placement, condition| placement.with_constraint(&condition.text)))
    }

    fn invariants<S: IntervalScalar>(&self, system: &System) -> Result<Vec<Invariant<S>>, Failure> {
        let parse = |text: &Text| Invariant::parse(&system.equations, &text.text).map_err(|error| text.locate(error));
        self.invariants.iter().map(parse).collect()
    }

    /// The section, if it is a period.
    pub fn period<S: IntervalScalar>(&self, system: &System) -> Result<Option<Period<S>>, Failure> {
        let Kind::Period(text) = &self.kind else { return Ok(None) };
        let period = system.equations.value(&text.text).and_then(|value| Period::new(&value));
        let period = period.map_err(|error| text.locate(error))?;
        Ok(Some(self.invariants(system)?.into_iter().fold(period, Period::with_invariant)))
    }

    /// The section, which must have an equation.
    pub fn build<S: IntervalScalar>(&self, system: &System) -> Result<Nonlinear<S>, Failure> {
        let equation = self.equation().ok_or_else(|| Failure::bad_input("this needs a section with an `equation`"))?;
        let section = Nonlinear::parse(&system.equations, &equation.text).map_err(|error| equation.locate(error))?;
        let section = self.invariants(system)?.into_iter().fold(section, Nonlinear::with_invariant);
        let constrain = |section: Nonlinear<S>, text: &Text| Ok(section.with_constraint(system.condition(text)?));
        self.conditions.iter().try_fold(section.with_direction(self.direction), constrain)
    }

    /// Points at the period or the invariant that an error is about.
    pub fn locate(&self, error: Error) -> Failure {
        let (Kind::Equation(first) | Kind::Period(first)) = &self.kind;
        let mut texts = [first].into_iter().chain(&self.invariants);
        match error.location().and_then(|(quoted, _)| texts.find(|text| text.text == quoted)) {
            Some(text) => text.locate(error),
            None => error.into(),
        }
    }
}
