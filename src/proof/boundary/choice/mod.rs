//! Approximate solutions, and where a search cuts or gives up. Nothing here is used without a check.

mod cuts;
mod guesses;

pub(super) use cuts::{CutBudget, Hint, is_near};
pub(super) use guesses::{Approximation, approximate, starts};
