//! The table `[solve]`.

use flowbox::proof::BoundaryEquations;
use flowbox::{Error, limits};

use super::document::{Entry, Located, Text};
use super::keys::iterations;
use super::numbers::list_of;
use super::system::{System, definitions};
use crate::failure::Failure;

const KEYS: [&str; 8] =
    ["unknowns", "start", "start_time", "time", "iterations", "conditions", "starts_on_section", "max_pieces"];

/// Where the conditions hold.
pub enum End {
    Time(Text),
    Crossing(Located<usize>),
}

pub struct SolveSpec {
    pub equations: BoundaryEquations,
    /// Each with its guess or range.
    pub unknowns: Vec<(Text, Text)>,
    pub start: Vec<Text>,
    pub start_time: Option<Text>,
    pub end: End,
    pub conditions: Vec<Text>,
    pub starts_on_section: Option<bool>,
    pub max_pieces: Option<usize>,
}

/// The unknowns, which the system must know as parameters.
pub(super) fn unknowns(entry: Entry<'_>) -> Result<Vec<(Text, Text)>, Failure> {
    let entry = entry.table(&KEYS)?.require("unknowns")?;
    let unknowns = definitions(Some(entry)).map_err(|failure| match entry.is_list() {
        true => failure.with_advice("give each a guess or a range: unknowns = { s = \"0.3\", T = \"[1, 2]\" }"),
        false => failure,
    })?;
    if unknowns.is_empty() { Err(entry.fault("there must be at least one unknown")) } else { Ok(unknowns) }
}

pub(super) fn read(entry: Entry<'_>, system: &System) -> Result<SolveSpec, Failure> {
    let (table, unknowns) = (entry.table(&KEYS)?, unknowns(entry)?);
    let start = list_of(table.require("start")?, system.variables, "variable")?;
    let start = start.into_iter().map(Entry::formula).collect::<Result<Vec<_>, _>>()?;
    let (listed, start_time) = (table.require("conditions")?, table.optional("start_time", Entry::formula)?);
    let conditions = listed.texts()?;
    let end = match (table.optional("time", Entry::formula)?, iterations(&table)?) {
        (Some(time), None) => End::Time(time),
        (None, Some(crossing)) => End::Crossing(crossing),
        (Some(_), Some(crossing)) => return Err(crossing.fault("give `time` or `iterations`, not both")),
        (None, None) => {
            let advice = "add time = ..., which is 0 for plain equations, or iterations = 1 to stop at the section";
            return Err(table.fault("[solve] needs `time` or `iterations`").with_advice(advice));
        }
    };
    if let (End::Time(_), Some(entry)) = (&end, table.get("starts_on_section")) {
        return Err(entry.fault("`starts_on_section` needs `iterations`, not `time`"));
    }
    let locate = |error: Error| match start
        .iter()
        .chain(&conditions)
        .find(|text| error.location().is_some_and(|at| at.0 == text.text))
    {
        Some(text) => text.locate(error),
        None => listed.with(()).locate(error),
    };
    let names: Vec<&Text> = unknowns.iter().map(|unknown| &unknown.0).collect();
    let mut equations = BoundaryEquations::new(&system.equations, &names, &start, &conditions).map_err(locate)?;
    if let Some(time) = &start_time {
        equations = equations.with_start_time(&time.text).map_err(|error| time.locate(error))?;
    }
    if let End::Time(time) = &end {
        equations = equations.with_time(&time.text).map_err(|error| time.locate(error))?;
    }
    let starts_on_section = table.optional("starts_on_section", Entry::flag)?;
    let max_pieces = table.optional("max_pieces", |entry| entry.count(0..=limits::PIECES))?;
    Ok(SolveSpec { equations, unknowns, start, start_time, end, conditions, starts_on_section, max_pieces })
}
