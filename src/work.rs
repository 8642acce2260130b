//! A count of work that is the same on every machine, so that a limit on it gives the same answer everywhere.
//!
//! Each thread has its own. The unit is about the cost of one product of two terms of a polynomial.

use std::cell::Cell;

/// Roughly what one core does in a second.
const UNITS_A_SECOND: f64 = 3e8;

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
    static LIMIT: Cell<u64> = const { Cell::new(u64::MAX) };
}

#[inline]
pub(crate) fn spend(units: u64) {
    SPENT.set(SPENT.get().saturating_add(units));
}

/// The count so far, within the innermost [`measure`].
pub(crate) fn spent() -> u64 {
    SPENT.get()
}

/// One step of a field of this many variables and operations, with ends of this many bits.
#[inline]
pub(crate) fn of_step(variables: usize, operations: usize, bits: u32) -> u64 {
    let (n, words) = (variables as u64, u64::from(bits.div_ceil(53)));
    (700 + 12 * operations as u64 * (n + 4) + n.pow(3)) * words.pow(2)
}

/// Counts such a step, and returns whether the work is still within its limit.
#[inline]
pub(crate) fn spend_on_step(variables: usize, operations: usize, bits: u32) -> bool {
    spend(of_step(variables, operations, bits));
    SPENT.get() <= LIMIT.get()
}

/// Puts the count and the limit back, also after a panic.
struct Outer(u64, u64);

impl Drop for Outer {
    fn drop(&mut self) {
        SPENT.set(self.0);
        LIMIT.set(self.1);
    }
}

/// Runs `task`, whose steps fail once it has spent `limit`. Returns what it spent, which this thread's count leaves out.
pub(crate) fn measure_within<R>(limit: u64, task: impl FnOnce() -> R) -> (R, u64) {
    let _outer = Outer(SPENT.replace(0), LIMIT.replace(limit));
    (task(), SPENT.get())
}

/// The same with no limit.
pub(crate) fn measure<R>(task: impl FnOnce() -> R) -> (R, u64) {
    measure_within(u64::MAX, task)
}

/// Runs `task` to its end, and counts it.
pub(crate) fn without_limit<R>(task: impl FnOnce() -> R) -> R {
    let (result, cost) = measure(task);
    spend(cost);
    result
}

pub(crate) fn of_seconds(seconds: f64) -> u64 {
    (seconds * UNITS_A_SECOND) as u64
}
