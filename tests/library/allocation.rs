//! A steady-state step allocates nothing.

use flowbox::{Doubleton, Dyn, Interval, RepresentableSet, Solver, Tripleton};

use crate::support::{system, values};

/// Setting out costs the same for any length of time, so a longer flow may allocate no more than a short one.
fn assert_steps_are_free(start: &impl RepresentableSet<Interval, Dyn>) {
    for last in ["z' = 0.2 + z*(x - 5.7)", "z' = 0.2 + z*(x - 5.7) + sin(t*x)/(100 + y^2)/100"] {
        let solver = Solver::new(system(&["x' = -y - z", "y' = x + 0.2*y", last]));
        let count = |time: i32| allocation_counter::measure(|| drop(solver.flow(start, 0, time).unwrap())).count_total;
        // The first call builds the solver's workspace.
        assert!(count(20) > 0);
        let (short, long) = (count(4), count(20));
        assert!(long <= short, "{last}: {short} allocations to t = 4, but {long} to t = 20");
    }
}

#[test]
fn a_doubleton_steps_without_allocating() {
    assert_steps_are_free(&Doubleton::from_box(values(&["0", "-8 +- 1e-9", "0.03 +- 1e-9"])));
}

#[test]
fn a_tripleton_steps_without_allocating() {
    assert_steps_are_free(&Tripleton::from_box(values(&["0", "-8 +- 1e-9", "0.03 +- 1e-9"])));
}
