//! Keys that several tables have.

use flowbox::limits;

use super::document::{Located, Table};
use crate::failure::Failure;

const MOST_ITERATIONS: usize = 1_000_000;

pub(super) fn iterations(table: &Table<'_>) -> Result<Option<Located<usize>>, Failure> {
    table.optional("iterations", |entry| Ok(entry.with(entry.count(1..=MOST_ITERATIONS)?)))
}

/// Whether the first derivative is wanted, and the degree of the jet if one is.
pub(super) fn derivative(table: &Table<'_>) -> Result<(bool, Option<usize>), Failure> {
    let Some(entry) = table.get("derivative") else { return Ok((false, None)) };
    if let Ok(flag) = entry.flag() {
        return Ok((flag, None));
    }
    let most = limits::DEGREE;
    let unfit = |_| entry.fault(format!("`derivative` must be true, false, or a degree from 0 to {most}"));
    entry.count(0..=most).map(|degree| (degree > 0, Some(degree))).map_err(unfit)
}
