//! The paper's two algorithms for a caller who has found the crossing.

use nalgebra::{DMatrix, DVector};

use super::algorithms::Arrival;
use super::refinement::tighten;
use super::search::Crossing;
use super::window::{Window, rate};
use crate::error::check_size;
use crate::flow::{Cursor, Solver};
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Vector};
use crate::section::Section;
use crate::set::RepresentableSet;
use crate::{Error, ErrorKind, Result};

/// A window that starts from the set at the lower end of `times`, and the times counted from there.
fn open<'a, S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>>(
    solver: &'a Solver<S, D>,
    x1: &X,
    times: &S,
) -> Result<(Window<'a, S, D, X>, S)> {
    if !times.is_finite() {
        return Err(Error::bad_input("the bounds of the return time must be finite"));
    }
    let cursor = Cursor::new(solver, x1.clone(), times.lower(), false)?;
    Ok((Window { cursor, base: None }, times.width().hull(&S::zero())))
}

/// Narrows an enclosure `times` = [t₁, t₂] of the time at which solutions meet a section, given the set `x1` at t₁.
///
/// The result contains every time in `times` at which α vanishes on one of those solutions. α must be monotone.
/// This is Algorithm 5 of the paper, iterated.
///
/// ```
/// use flowbox::nalgebra::{self, DMatrix, dvector};
/// use flowbox::poincare::{compute_poincare_map, refine_return_time};
/// use flowbox::{Coordinate, Doubleton, Equations, Interval, IntervalScalar, Solver};
///
/// let solver = Solver::new(Equations::parse(["x' = 1", "y' = y"])?);
/// let start = dvector![0, 1].map(Interval::from_integer);
/// let x1 = Doubleton::from_box(start.clone());
/// let time = refine_return_time(&solver, &Coordinate::new(0, 1), &x1, &Interval::new(0.0, 1.5)?)?;
/// assert!(time.contains(&Interval::from_integer(1)) && time.width().sup() < 1e-14);
///
/// let x1 = solver.flow(&x1, 0, time.lower())?;
/// let z = compute_poincare_map(&solver, &x1, &time, &DMatrix::identity(2, 2), &start)?;
/// assert!((z[1].approximate() - (std::f64::consts::E - 1.0)).abs() < 1e-14);
/// # Ok::<(), flowbox::Error>(())
/// ```
pub fn refine_return_time<S: IntervalScalar, D: Dimension>(
    solver: &Solver<S, D>,
    section: &impl Section<S, D>,
    x1: &impl RepresentableSet<S, D>,
    times: &S,
) -> Result<S> {
    let (mut window, span) = open(solver, x1, times)?;
    let tube = window.tube(&span)?;
    let rate = rate(section, &tube, window.velocity(&span, &tube)?.as_slice())?;
    if rate.contains_zero() {
        return Err(Error::new(ErrorKind::NotTransversal, "α could not be shown to be monotone over the given times"));
    }
    let refined = window
        .arrive(section, &Crossing { times: span, rate, tube })
        .and_then(|arrival| times.refine(&(arrival.times + times.lower())));
    // Newton's method keeps every zero, so an empty result proves that there is none.
    refined.map_err(|error| match error.kind() {
        ErrorKind::Inconsistent => Error::bad_input("no solution meets the section within the given times")
            .with_advice("widen the times; an unsound scalar, set or section of your own would also end here"),
        _ => error,
    })
}

/// Encloses A(P(X) − y), given an enclosure `times` = [t₁, t₂] of the return time and the set `x1` at t₁.
///
/// It holds for the solutions at any of those times. This is Algorithm 6 of the paper.
/// See [`refine_return_time`] for an example.
pub fn compute_poincare_map<S: IntervalScalar, D: Dimension>(
    solver: &Solver<S, D>,
    x1: &impl RepresentableSet<S, D>,
    times: &S,
    a: &DMatrix<S>,
    y: &Vector<S, D>,
) -> Result<DVector<S>> {
    check_size("a row of the matrix", a.ncols(), x1.hull().len())?;
    check_size("the origin", y.len(), x1.hull().len())?;
    let (mut window, span) = open(solver, x1, times)?;
    let (t0, mut tube) = (span.midpoint(), window.tube(&span)?);
    let (set, delay) = (window.set_at(&t0)?, span.clone() - &t0);
    let velocity = window.velocity(&span, &tube)?;
    tighten(&mut tube, &set.enclosure()?, &delay, velocity.as_slice())?;
    Arrival { set, clock: window.cursor.clock(&t0), delay, tube, times: times.clone() }.compute_poincare_map(
        solver.field()?,
        a,
        y,
    )
}
