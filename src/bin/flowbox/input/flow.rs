//! The table `[flow]`.

use super::document::Entry;
use super::keys::derivative;
use super::numbers::Number;
use super::system::System;
use crate::failure::Failure;

pub struct FlowSpec {
    pub time: Number,
    pub start: Option<Number>,
    pub derivative: bool,
    pub jet_degree: Option<usize>,
}

pub(super) fn read(entry: Entry<'_>, system: &System) -> Result<FlowSpec, Failure> {
    let table = entry.table(&["time", "start", "derivative"])?;
    let start = table.optional("start", |entry| Number::read(entry, system))?;
    let (derivative, jet_degree) = derivative(&table)?;
    Ok(FlowSpec { time: Number::read(table.require("time")?, system)?, start, derivative, jet_degree })
}
