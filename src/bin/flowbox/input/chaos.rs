//! The table `[chaos]`.

use flowbox::section::Invariant;
use flowbox::{Interval, IntervalScalar, limits};

use super::document::{Entry, Table, Text};
use super::numbers::Numbers;
use super::system::System;
use crate::failure::Failure;

pub struct ChaosSpec {
    start: Numbers,
    pub effort: Option<usize>,
    /// For the section that is chosen.
    pub invariants: Vec<Text>,
    /// The tables that a certificate repeats, as TOML.
    pub preamble: String,
}

/// The table under a header of its own, without some keys.
fn restated(file: &Table<'_>, name: &str, without: &[&str]) -> Result<String, Failure> {
    let lines = file.optional(name, |entry| entry.assignments(without))?.filter(|lines| !lines.is_empty());
    Ok(lines.map_or(String::new(), |lines| format!("\n[{name}]\n{}\n", lines.join("\n"))))
}

impl ChaosSpec {
    pub(super) fn read(entry: Entry<'_>, system: &System, file: &Table<'_>) -> Result<Self, Failure> {
        let table = entry.table(&["start", "effort", "invariants"])?;
        if let Some(entry) = table.get("invariants").filter(|_| file.get("section").is_some()) {
            return Err(entry.fault("with a [section], the invariants belong there"));
        }
        // The h-sets are made for the default set, and on the section as it is written.
        let tables =
            [("system", &["differentiate"][..]), ("solver", &["set", "degree", "excess"]), ("section", &["strategy"])];
        let spec = Self {
            start: Numbers::read(table.require("start")?, system)?,
            effort: table.optional("effort", |entry| entry.count(0..=limits::CHAOS_EFFORT))?,
            invariants: table.optional("invariants", Entry::texts)?.unwrap_or_default(),
            preamble: tables.iter().map(|(name, without)| restated(file, name, without)).collect::<Result<_, _>>()?,
        };
        spec.levels(system)?;
        Ok(spec)
    }

    pub fn start(&self, system: &System) -> Result<Vec<f64>, Failure> {
        Ok(self.start.enclose::<Interval>(system.variables)?.iter().map(Interval::approximate).collect())
    }

    pub fn levels(&self, system: &System) -> Result<Vec<Invariant<Interval>>, Failure> {
        let parse = |text: &Text| Invariant::parse(&system.equations, &text.text).map_err(|error| text.locate(error));
        self.invariants.iter().map(parse).collect()
    }
}
