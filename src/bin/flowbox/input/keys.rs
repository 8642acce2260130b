//! Keys that several tables have.

use super::document::{Entry, Located, Table};
use crate::failure::Failure;

const MOST_ITERATIONS: usize = 1_000_000;

pub(super) fn iterations(table: &Table<'_>) -> Result<Option<Located<usize>>, Failure> {
    table.optional("iterations", |entry| Ok(entry.with(entry.count(1..=MOST_ITERATIONS)?)))
}

pub(super) fn derivative(table: &Table<'_>) -> Result<bool, Failure> {
    Ok(table.optional("derivative", Entry::flag)?.unwrap_or(false))
}
