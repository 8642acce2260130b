//! The solver: a field, prepared for one backend.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::pool::Pool;
use super::stepper::Stepper;
use super::{Cursor, Settings, Trajectory};
use crate::field::{Evaluator, VectorField};
use crate::interval::{IntervalScalar, IntoScalar};
use crate::linalg::{Dimension, Dyn};
use crate::set::RepresentableSet;
use crate::{Error, Result};

/// Encloses the solutions of a differential equation.
///
/// It can be shared between threads, and an answer depends only on the call's arguments.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::{Doubleton, Equations, Interval, IntervalScalar, RepresentableSet, Solver};
///
/// let solver = Solver::new(Equations::parse(["x' = y", "y' = -x"])?);
/// let start = Doubleton::from_box(dvector![1, 0].map(Interval::from_integer));
/// let end = solver.flow(&start, 0, Interval::pi())?;
/// assert!(end.hull()[0].contains(&Interval::from_integer(-1)));
/// assert!(end.hull()[0].width().sup() < 1e-14);
/// # Ok::<(), flowbox::Error>(())
/// ```
pub struct Solver<S, D> {
    field: Result<Arc<Evaluator<S>>>,
    settings: Settings,
    /// Tells this field's parameters from those of any other.
    id: u64,
    idle: Arc<Pool<Box<Stepper<S>>>>,
    /// Whether it gives up on an affine set that wrapping has spoiled.
    pub(super) is_impatient: bool,
    dimension: PhantomData<fn() -> D>,
}

fn fresh_id() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    COUNT.fetch_add(1, Ordering::Relaxed)
}

impl<S: Clone, D> Clone for Solver<S, D> {
    fn clone(&self) -> Self {
        Self { field: self.field.clone(), settings: self.settings.clone(), idle: Arc::clone(&self.idle), ..*self }
    }
}

impl<S, D> fmt::Debug for Solver<S, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver").field("settings", &self.settings).finish_non_exhaustive()
    }
}

impl<S: IntervalScalar, D: Dimension> Solver<S, D> {
    /// Traces the field. If that fails, every call returns the reason.
    pub fn new(field: impl VectorField<Dim = D>) -> Self {
        Self {
            field: Evaluator::new(&field).map(Arc::new),
            settings: Settings::default(),
            id: fresh_id(),
            idle: Arc::default(),
            is_impatient: false,
            dimension: PhantomData,
        }
    }

    /// Replaces the default settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, idle: Arc::default(), ..self }
    }

    /// The settings in use.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The field, or why it could not be traced.
    pub fn field(&self) -> Result<&Evaluator<S>> {
        self.field.as_deref().map_err(Error::clone)
    }

    /// The same solver, but it gives up on an affine set as soon as that can no longer be tight.
    pub(crate) fn impatient(&self) -> Self {
        Self { is_impatient: true, ..self.clone() }
    }

    /// A solver with the same settings for another field.
    pub(crate) fn for_field(&self, field: Evaluator<S>) -> Solver<S, Dyn> {
        Solver {
            field: Ok(Arc::new(field)),
            settings: self.settings.clone(),
            id: fresh_id(),
            idle: Arc::default(),
            is_impatient: false,
            dimension: PhantomData,
        }
    }

    /// The solver for parts of the parameters' ranges, which count as new unknowns unless the ranges are the same.
    pub(crate) fn with_parameters(&self, ranges: &[S]) -> Result<Self> {
        self.narrowed(ranges, fresh_id())
    }

    /// The same, but they count as the same unknowns. Only a set that knows its own part of them may go on with it.
    pub(crate) fn with_same_parameters(&self, ranges: &[S]) -> Result<Self> {
        self.narrowed(ranges, self.id)
    }

    fn narrowed(&self, ranges: &[S], id: u64) -> Result<Self> {
        let field = self.field()?;
        crate::error::check_size("the list of parameters", ranges.len(), field.parameters().len())?;
        if field.parameters() == ranges {
            return Ok(self.clone());
        }
        Ok(Self {
            field: Ok(Arc::new(field.with_parameters(ranges.to_vec()))),
            id,
            idle: Arc::default(),
            ..self.clone()
        })
    }

    pub(super) fn borrow_stepper(&self) -> Result<Box<Stepper<S>>> {
        let idle = self.idle.shelf().pop();
        idle.map_or_else(
            || {
                self.settings.validate()?;
                Stepper::new(self.field.as_ref().map_err(Error::clone)?, &self.settings, self.id).map(Box::new)
            },
            Ok,
        )
    }

    pub(super) fn give_back(&self, stepper: Box<Stepper<S>>) {
        self.idle.shelf().push(stepper);
    }

    /// A cursor from which the times `end` lie ahead, and how far ahead they are.
    pub(crate) fn head_for<X: RepresentableSet<S, D>>(
        &self,
        set: &X,
        start: S,
        end: &S,
    ) -> Result<(Cursor<'_, S, D, X>, S)> {
        let duration = end.clone() - &start;
        if !duration.is_finite() {
            return Err(Error::bad_input("the starting and the final time must be finite"));
        }
        if S::zero().certainly_le(&duration) || duration.certainly_le(&S::zero()) {
            let backward = !S::zero().certainly_le(&duration);
            return Ok((Cursor::new(self, set.clone(), start, backward)?, duration.abs()));
        }
        // Some of the times lie behind the start, so go back to the earliest first.
        let lead = -duration.lower();
        let earliest = Cursor::new(self, set.clone(), start.clone(), true)?.reach(&lead)?;
        Ok((Cursor::new(self, earliest, start - &lead, false)?, (duration + lead).abs()))
    }

    /// The time map: a set that contains the states at time `end` of all solutions that lie in `set` at time `start`.
    ///
    /// If `end` is below `start`, the flow runs backward. Times are intervals, so that 3π or 0.1 is exact; for a range
    /// longer than a step, use [`sweep`](Self::sweep).
    pub fn flow<X: RepresentableSet<S, D>>(
        &self,
        set: &X,
        start: impl IntoScalar<S>,
        end: impl IntoScalar<S>,
    ) -> Result<X> {
        self.flow_from((set, None), start.into_scalar(), &end.into_scalar())
    }

    /// Calls `visit` with pairs of an interval of time and a set, which together cover the solutions at all of `times`.
    ///
    /// For each solution and each of `times`, some pair holds both that time and the state then. An interval may be
    /// longer than the times that its own set is for, by the width of `start` or by rounding. Memory does not grow with the number of steps.
    pub fn sweep<X: RepresentableSet<S, D>>(
        &self,
        set: &X,
        start: impl IntoScalar<S>,
        times: impl IntoScalar<S>,
        mut visit: impl FnMut(&S, &X) -> Result<()>,
    ) -> Result<()> {
        let (mut cursor, durations) = self.head_for(set, start.into_scalar(), &times.into_scalar())?;
        if durations.is_zero() {
            return visit(&cursor.clock(&durations), set);
        }
        cursor.draw_near(&durations)?;
        cursor.sweep(&durations, |cursor, part| visit(&cursor.clock(part), &cursor.peek(part)?))
    }

    /// Calls `visit` with pairs of an interval of time and a box, which together cover the solutions from `start` to `end`.
    ///
    /// Each step gives a box, or several where that makes them smaller, up to about `slices` more in all. It costs a
    /// small multiple of [`flow`](Self::flow), and memory does not grow with the number of steps.
    ///
    /// ```
    /// use flowbox::nalgebra::{self, dvector};
    /// use flowbox::{Doubleton, Equations, Interval, IntervalScalar, Solver};
    ///
    /// let solver = Solver::new(Equations::parse(["x' = cos(t)"])?);
    /// let mut highest = 0.0_f64;
    /// solver.tube(&Doubleton::from_box(dvector![Interval::from_integer(0)]), 0, 3, 100, |_, state| {
    ///     highest = highest.max(state[0].sup());
    ///     Ok(())
    /// })?;
    /// assert!((1.0..1.01).contains(&highest));
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    pub fn tube<X: RepresentableSet<S, D>>(
        &self,
        set: &X,
        start: impl IntoScalar<S>,
        end: impl IntoScalar<S>,
        slices: usize,
        mut visit: impl FnMut(&S, &[S]) -> Result<()>,
    ) -> Result<()> {
        let (mut cursor, duration) = self.head_for(set, start.into_scalar(), &end.into_scalar())?;
        let (last, mut state) = (duration.upper(), cursor.set().enclosure()?);
        if last.is_zero() {
            return visit(&cursor.clock(&last), state.as_slice());
        }
        cursor.each_step(&last, |cursor, until| {
            let share = (until.clone() - cursor.now()).approximate() / last.approximate();
            cursor.slices((until, share * slices as f64), &mut state, &mut visit).map(|()| true)
        })
    }

    /// Follows the set from `start` to `end`, and keeps enough to enclose it at any times between.
    pub fn trajectory<X: RepresentableSet<S, D>>(
        &self,
        set: &X,
        start: impl IntoScalar<S>,
        end: impl IntoScalar<S>,
    ) -> Result<Trajectory<S, D, X>> {
        Trajectory::record(self, set, start.into_scalar(), &end.into_scalar())
    }
}
