//! The paper's `refineReturnTime` and `computePoincareMap`.

use nalgebra::{DMatrix, DVector};

use super::search::Crossing;
use super::window::{Window, rate};
use crate::field::Evaluator;
use crate::flow::{Cursor, Solver};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::section::{Level, Section};
use crate::set::{RepresentableSet, SmoothMap};
use crate::{Error, ErrorKind, Result};

/// The set at a time t₀ within a crossing, from which each solution reaches the section after some Δt.
pub(super) struct Arrival<S: IntervalScalar, D: Dimension, X> {
    /// X₀.
    pub(super) set: X,
    /// t₀ on the field's clock.
    pub(super) clock: S,
    /// Δt.
    pub(super) delay: S,
    /// e: the solutions at all times between t₀ and t₀ + Δt.
    pub(super) tube: Vector<S, D>,
    /// The return time.
    pub(super) times: S,
}

/// Whether Newton's method has stopped gaining.
fn stalled<S: IntervalScalar>(before: &S, after: &S, least_gain: f64) -> bool {
    let (before, after) = (before.width().approximate_log2(), after.width().approximate_log2());
    after == f64::NEG_INFINITY || after > before - least_gain
}

/// Cuts a tube down to X₀ + Δt·f(tube), given f over it.
fn tighten<S: IntervalScalar, D: Dimension>(
    tube: &mut Vector<S, D>,
    start: &Vector<S, D>,
    delay: &S,
    velocity: &[S],
) -> Result<()> {
    let delay = delay.hull(&S::zero());
    for ((side, start), velocity) in tube.iter_mut().zip(start).zip(velocity) {
        *side = side.refine(&(delay.clone() * velocity + start))?;
    }
    Ok(())
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Window<'_, S, D, X> {
    /// `refineReturnTime`, iterated: the interval Newton method for t ↦ α(φ(t, x)).
    pub(super) fn refine(
        &mut self,
        section: &impl Section<S, D>,
        crossing: &Crossing<S, D>,
    ) -> Result<Arrival<S, D, X>> {
        let Crossing { mut times, rate: mut g, mut tube } = crossing.clone();
        // Boxes cost far less than the set, and do as well while the time is much wider than the set.
        while self.cursor.holds_at(&times) {
            let (t0, mut x0) = (times.midpoint(), tube.clone());
            self.cursor.tube(Some(&t0), &mut x0)?;
            let refined = times.refine(&(t0 - section.value(&x0)? / &g))?;
            let done = stalled(&times, &refined, 2.0);
            times = refined;
            self.cursor.tube(Some(&times), &mut x0)?;
            linalg::refine(tube.as_mut_slice(), x0.as_slice())?;
            g = g.refine(&rate(section, &tube, self.velocity(&times, &tube)?.as_slice())?)?;
            if done {
                break;
            }
        }
        loop {
            let t0 = times.midpoint();
            if !self.cursor.holds_at(&times) {
                linalg::refine(tube.as_mut_slice(), self.tube(&times)?.as_slice())?;
            }
            let set = self.set_at(&t0)?;
            let g0 = set.eval(&Level(section))?[0].clone();
            let (before, start) = (times.clone(), set.enclosure()?);
            // The tube, the rate and the time each narrow the others, at no cost in steps.
            for _ in 0..3 {
                let span = times.hull(&t0);
                let velocity = self.velocity(&span, &tube)?;
                g = g.refine(&rate(section, &tube, velocity.as_slice())?)?;
                times = times.refine(&(t0.clone() - g0.clone() / &g))?;
                tighten(&mut tube, &start, &(times.clone() - &t0), velocity.as_slice())?;
            }
            // Δt from the same quotient keeps the bits that rounding t₀ + Δt loses.
            let delay = (times.clone() - &t0).refine(&(-g0 / &g))?;
            let centered = delay.midpoint().approximate_log2() < delay.width().approximate_log2() - 3.0;
            if centered || stalled(&before, &times, 0.2) {
                return Ok(Arrival { set, clock: self.cursor.clock(&t0), delay, tube, times });
            }
        }
    }
}

/// x ↦ A·f(t, x).
struct Velocity<'a, S> {
    field: &'a Evaluator<S>,
    clock: &'a S,
    a: &'a DMatrix<S>,
}

impl<S: IntervalScalar, D: Dimension> SmoothMap<S, D> for Velocity<'_, S> {
    fn value(&self, x: &Vector<S, D>) -> Result<DVector<S>> {
        Ok(linalg::apply(self.a, self.field.value(self.clock, x.as_slice())?.as_slice()))
    }

    fn jacobian(&self, x: &Vector<S, D>) -> Result<DMatrix<S>> {
        Ok(linalg::product(self.a, &self.field.jacobian(self.clock, x.as_slice())?))
    }
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Arrival<S, D, X> {
    /// `computePoincareMap`: A(P(X) − y), by Taylor's theorem in time about X₀.
    pub(super) fn transform(&self, field: &Evaluator<S>, a: &DMatrix<S>, y: &Vector<S, D>) -> Result<DVector<S>> {
        let Self { set, clock, delay, tube, .. } = self;
        let y0 = set.affine_transform(a, y)?;
        let y1 = set.eval(&Velocity { field, clock, a })? * delay.clone();
        // Coefficient 2 is ½(Df·f + ∂f/∂t).
        let clocks = delay.hull(&S::zero()) + clock;
        let y2 = linalg::apply(a, field.coefficient(&clocks, tube.as_slice(), 2)?.as_slice()) * delay.sqr();
        let mut z = y0 + y1 + y2;
        linalg::refine(
            z.as_mut_slice(),
            linalg::apply(a, &linalg::difference(tube.as_slice(), y.as_slice())).as_slice(),
        )?;
        Ok(z)
    }
}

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
        .refine(section, &Crossing { times: span, rate, tube })
        .and_then(|arrival| times.refine(&(arrival.times + times.lower())));
    // Newton's method keeps every zero, so an empty result proves that there is none.
    refined.map_err(|error| match error.kind() {
        ErrorKind::Inconsistent => Error::bad_input("no solution meets the section within the given times"),
        _ => error,
    })
}

/// Encloses A(P(X) − y), given an enclosure `times` = [t₁, t₂] of the return time and the set `x1` at t₁.
///
/// It holds for the solutions at any of those times. See [`refine_return_time`] for an example.
pub fn compute_poincare_map<S: IntervalScalar, D: Dimension>(
    solver: &Solver<S, D>,
    x1: &impl RepresentableSet<S, D>,
    times: &S,
    a: &DMatrix<S>,
    y: &Vector<S, D>,
) -> Result<DVector<S>> {
    let (mut window, span) = open(solver, x1, times)?;
    let (t0, mut tube) = (span.midpoint(), window.tube(&span)?);
    let (set, delay) = (window.set_at(&t0)?, span.clone() - &t0);
    let velocity = window.velocity(&span, &tube)?;
    tighten(&mut tube, &set.enclosure()?, &delay, velocity.as_slice())?;
    Arrival { set, clock: window.cursor.clock(&t0), delay, tube, times: times.clone() }.transform(solver.field()?, a, y)
}
