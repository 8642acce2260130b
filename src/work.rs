//! A count of work that is the same on every machine, so that a limit on it gives the same answer everywhere.
//!
//! Each thread has its own. The unit is about the cost of one product of two terms of a polynomial.

use std::cell::Cell;

/// Roughly what one core does in a second.
const UNITS_A_SECOND: f64 = 2.5e8;

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
}

#[inline]
pub(crate) fn spend(units: u64) {
    SPENT.set(SPENT.get().saturating_add(units));
}

/// Counts one step of a field of this many variables and operations, with ends of this many bits.
#[inline]
pub(crate) fn spend_on_step(variables: usize, operations: usize, bits: u32) {
    let (n, words) = (variables as u64, u64::from(bits.div_ceil(53)));
    spend((500 + 10 * operations as u64 * (n + 4) + n.pow(3)) * words.pow(2));
}

/// Runs `task`, and returns what it spent instead of adding that to this thread's count.
pub(crate) fn measure<R>(task: impl FnOnce() -> R) -> (R, u64) {
    let before = SPENT.replace(0);
    (task(), SPENT.replace(before))
}

pub(crate) fn of_seconds(seconds: f64) -> u64 {
    (seconds * UNITS_A_SECOND) as u64
}
