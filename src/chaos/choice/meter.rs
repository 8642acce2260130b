//! Work, counted so that every machine stops at the same place.

use std::cell::Cell;

use crate::Result;
use crate::field::{Algebra, Evaluator, Program};
use crate::interval::{Function, Interval};

/// The work done so far, in floating-point steps of one solution.
#[derive(Default)]
pub(super) struct Meter(Cell<usize>);

impl Meter {
    /// What a step with three variations costs.
    pub(super) const VARIED_STEP: usize = 2;
    /// What a piece of a covering costs for each of those steps, with the pieces that were tried before it.
    pub(super) const PROVED_STEP: usize = 16;

    pub(super) fn add(&self, work: usize) {
        self.0.set(self.0.get().saturating_add(work));
    }

    pub(super) fn spent(&self) -> usize {
        self.0.get()
    }
}

/// Counts products instead of computing them.
#[derive(Default)]
struct WorkTally(Meter);

impl Algebra<Interval> for WorkTally {
    type Value = ();
    type Sum = ();

    fn constant(&self, _: &Interval) {}

    fn new_sum(&self) {}

    fn add_product(&self, (): &mut (), (): &(), (): &()) {
        self.0.add(1);
    }

    fn finish(&self, (): &mut (), (): &mut ()) {}

    fn apply(&self, _: Function, (): &()) -> Result<()> {
        self.0.add(100);
        Ok(())
    }
}

/// How many steps of a small quadratic field, such as Lorenz's, cost as much as one of this field. It is at least one.
pub(super) fn weight(field: &Evaluator<Interval>) -> f64 {
    let (program, tally) =
        (Program::new(&WorkTally::default(), field.tape(), field.constants(), 16), WorkTally::default());
    let expanded = program.expand(&tally, &mut program.new_series(None), 16);
    expanded.map_or(1.0, |()| (tally.0.spent() as f64 / 600.0).max(1.0))
}
