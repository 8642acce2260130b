//! Draws the solutions from a set over a span of time.

use flowbox::set::AnySet;
use flowbox::{Dyn, IntervalScalar, Refiner, Region, Solver};

use crate::plot::{Panel, Role};

/// The boxes in all the tubes of a picture, beyond one for each step.
const SLICES: usize = 2000;
/// With fewer, one tube among many would not look like a curve.
const LEAST_SLICES: usize = 64;

/// Draws one of so many `tubes`. It ends where a step fails.
pub fn draw<S: IntervalScalar>(
    panel: &Panel,
    solver: &Solver<S, Dyn>,
    set: &AnySet<S, Dyn>,
    [start, end]: &[S; 2],
    tubes: usize,
) {
    _ = solver.tube(set, start.clone(), end.clone(), (SLICES / tubes).max(LEAST_SLICES), |times, state| {
        panel.add(Role::Tube, times, state);
        Ok(())
    });
}

/// Draws the one tube of a region, with whatever sets it takes.
pub fn draw_refined<S: IntervalScalar>(
    panel: &Panel,
    refiner: &Refiner<'_>,
    solver: &Solver<S, Dyn>,
    region: &Region<S, Dyn>,
    times: &[S; 2],
) {
    _ = refiner.tube(solver, region, times[0].clone(), times[1].clone(), SLICES, |times, state| {
        panel.add(Role::Tube, times, state);
        Ok(())
    });
}
