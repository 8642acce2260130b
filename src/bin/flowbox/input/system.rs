//! The tables `[system]` and `[section]`.

use flowbox::poincare::SectionStrategy;
use flowbox::{Condition, Direction, Equations, IntervalScalar, Nonlinear};

use super::document::{Entry, Located, Text};
use super::strategy::SECTIONS;
use crate::failure::Failure;

#[derive(Clone)]
pub struct System {
    pub equations: Equations,
    /// The user's variables. Time may follow them as one more, for a section or a claim that uses it.
    pub variables: usize,
}

pub struct SectionSpec {
    equation: Text,
    direction: Direction,
    conditions: Vec<Text>,
    /// Replaces this section, once it has served to find the periodic orbit.
    pub strategy: Option<Located<(&'static str, SectionStrategy)>>,
}

fn definitions(entry: Option<Entry<'_>>) -> Result<Vec<(Text, Text)>, Failure> {
    let entries = entry.map_or(Ok(Vec::new()), Entry::named)?;
    entries.into_iter().map(|(name, value)| Ok((name, value.formula()?))).collect()
}

impl System {
    pub(super) fn read(entry: Entry<'_>) -> Result<Self, Failure> {
        let table = entry.table(&["equations", "parameters", "helpers", "differentiate"])?;
        let list = table.require("equations")?;
        let (equations, parameters, helpers) =
            (list.texts()?, definitions(table.get("parameters"))?, definitions(table.get("helpers"))?);
        let differentiated = table.optional("differentiate", Entry::texts)?.unwrap_or_default();
        let mut builder = Equations::builder().equations(equations.iter().map(|equation| &equation.text));
        builder = parameters.iter().fold(builder, |builder, (name, value)| builder.parameter(&name.text, &value.text));
        builder = helpers.iter().fold(builder, |builder, (name, value)| builder.helper(&name.text, &value.text));
        builder = differentiated.iter().fold(builder, |builder, name| builder.differentiate(&name.text));
        let built = builder.build().map_err(|error| {
            let named = parameters.iter().chain(&helpers).flat_map(|(name, value)| [value, name]);
            let mut texts = equations.iter().chain(named);
            match error.location().and_then(|(text, _)| texts.rfind(|known| known.text == text)) {
                Some(text) => text.locate(error),
                None => list.with(()).locate(error),
            }
        })?;
        Ok(Self { variables: built.variables().len(), equations: built })
    }

    pub fn names(&self) -> &[String] {
        &self.equations.variables()[..self.variables]
    }

    /// The number of variables with time, if that is one.
    pub fn dimension(&self) -> usize {
        self.equations.variables().len()
    }

    /// The system in which these relations do not depend on time.
    pub fn serving<'a>(&self, relations: impl IntoIterator<Item = &'a Text>) -> Result<Self, Failure> {
        let mut timed = false;
        for relation in relations {
            timed |= self.equations.relation_depends_on_time(&relation.text).map_err(|error| relation.locate(error))?;
        }
        Ok(if timed { Self { equations: self.equations.with_time_as_variable()?, ..*self } } else { self.clone() })
    }

    pub fn condition<S: IntervalScalar>(&self, text: &Text) -> Result<Condition<S>, Failure> {
        Condition::parse(&self.equations, &text.text).map_err(|error| text.locate(error))
    }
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

    pub fn build<S: IntervalScalar>(&self, system: &System) -> Result<Nonlinear<S>, Failure> {
        let section =
            Nonlinear::parse(&system.equations, &self.equation.text).map_err(|error| self.equation.locate(error))?;
        let constrain = |section: Nonlinear<S>, text: &Text| Ok(section.with_constraint(system.condition(text)?));
        self.conditions.iter().try_fold(section.with_direction(self.direction), constrain)
    }
}
