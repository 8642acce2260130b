//! A set on its way along the flow.

use super::Solver;
use super::choice::slices;
use super::stepper::Stepper;
use crate::error::check_size;
use crate::interval::logarithm::power_of_two;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{Dimension, Vector};
use crate::set::{FramePatience, RepresentableSet, Step};
use crate::{Error, ErrorKind, Result, work};

/// A range of times is swept in parts of at most this share of a step, which keeps each part's enclosure tight.
pub(crate) const SWEEP_SHARE: f64 = 0.0625;

/// Times are counted from the start, in the direction of travel, so they are never negative.
pub(crate) struct Cursor<'a, S: IntervalScalar, D: Dimension, X> {
    solver: &'a Solver<S, D>,
    /// Present until the cursor is dropped, when it goes back to the solver.
    stepper: Option<Box<Stepper<S>>>,
    set: X,
    start: S,
    backward: bool,
    /// The time of `set`: always a point, so that no rounding of time piles up.
    now: S,
    /// The point up to which the present expansion holds, if there is one.
    horizon: Option<S>,
    steps: usize,
    patience: FramePatience,
}

impl<S: IntervalScalar, D: Dimension, X> Drop for Cursor<'_, S, D, X> {
    fn drop(&mut self) {
        self.stepper.take().into_iter().for_each(|stepper| self.solver.give_back(stepper));
    }
}

fn in_use<S>(stepper: &mut Option<Box<Stepper<S>>>) -> Result<&mut Stepper<S>> {
    stepper.as_deref_mut().ok_or_else(|| Error::new(ErrorKind::Inconsistent, "the solver's workspace is gone"))
}

impl<'a, S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Cursor<'a, S, D, X> {
    pub(crate) fn new(solver: &'a Solver<S, D>, set: X, start: S, backward: bool) -> Result<Self> {
        let n = solver.field()?.dimension();
        check_size("the set", set.hull().len(), n)?;
        check_size("the set's centre", set.center().len(), n)?;
        if !start.is_finite() {
            return Err(Error::bad_input("the starting time is not finite"));
        }
        let mut stepper = solver.borrow_stepper()?;
        stepper.restart(if backward { -1.0 } else { 1.0 });
        Ok(Self {
            solver,
            stepper: Some(stepper),
            set,
            start,
            backward,
            now: S::zero(),
            horizon: None,
            steps: 0,
            patience: FramePatience::default(),
        })
    }

    pub(crate) fn solver(&self) -> &'a Solver<S, D> {
        self.solver
    }

    pub(crate) fn set(&self) -> &X {
        &self.set
    }

    pub(crate) fn now(&self) -> &S {
        &self.now
    }

    pub(crate) fn is_backward(&self) -> bool {
        self.backward
    }

    pub(crate) fn steps(&self) -> usize {
        self.steps
    }

    /// The time on the field's own clock.
    pub(crate) fn clock(&self, time: &S) -> S {
        if self.backward { self.start.clone() - time } else { self.start.clone() + time }
    }

    /// Goes on from another set, which holds at the point `now`.
    pub(crate) fn jump(&mut self, set: X, now: S) {
        (self.set, self.now, self.horizon) = (set, now, None);
    }

    /// Adds the present time and set to an error.
    pub(crate) fn blame(&self, error: Error) -> Error {
        error.reached(&self.clock(&self.now), self.set.hull().as_slice())
    }

    /// Counts a unit of work against the limit on steps.
    pub(crate) fn count_step(&mut self, kind: ErrorKind) -> Result<()> {
        self.steps += 1;
        if self.steps <= self.solver.settings().max_steps() {
            return Ok(());
        }
        let error = Error::new(kind, format!("the limit of {} steps was reached", self.solver.settings().max_steps()));
        Err(self.blame(error.with_advice(
            "raise max_steps, or loosen a fixed order or tolerance; a stiff system needs very many steps",
        )))
    }

    /// Expands the flow if that is not yet done, not far past `goal` if one is given, and returns the horizon.
    pub(crate) fn expand(&mut self, goal: Option<&S>) -> Result<S> {
        if let Some(horizon) = &self.horizon {
            return Ok(horizon.clone());
        }
        self.count_step(if goal.is_some() { ErrorKind::StepFailed } else { ErrorKind::NoReturn })?;
        let field = self.solver.field()?;
        if !work::spend_on_step(field.dimension(), field.tape().size(), S::PRECISION) {
            return Err(self.blame(Error::new(ErrorKind::StepFailed, "the set needs more steps")));
        }
        // A little more than is needed, so that rounding the horizon down still reaches the goal.
        let reach = |goal: &S| (goal.upper() - &self.now).to_interval().sup() + goal.to_interval().sup() * 1e-15;
        let limit = goal.map_or(f64::INFINITY, |goal| reach(goal).max(1e-200));
        let shortest = self.now.approximate() * power_of_two(2 - S::PRECISION.min(80) as i32);
        let (time, set) = (self.clock(&self.now), &self.set);
        let expanded = in_use(&mut self.stepper)?.expand(
            time,
            [set.center().as_slice(), set.hull().as_slice()],
            set.needs(),
            [shortest, limit],
        );
        let horizon = (S::from_f64(expanded.map_err(|error| self.blame(error))?) + &self.now).lower();
        if !self.now.certainly_lt(&horizon) {
            return Err(self.blame(Error::new(ErrorKind::StepFailed, "the step fell below the precision of time")));
        }
        Ok(self.horizon.insert(horizon).clone())
    }

    /// Whether the present expansion holds at all of `times`.
    pub(crate) fn holds_at(&self, times: &S) -> bool {
        self.horizon.as_ref().is_some_and(|horizon| self.now.certainly_le(times) && times.certainly_le(horizon))
    }

    /// `times` less `now`, after checking that the expansion holds for them.
    fn offset(&self, times: &S) -> Result<S> {
        if !self.holds_at(times) {
            return Err(Error::new(ErrorKind::Inconsistent, "a step was asked for outside its expansion"));
        }
        (times.clone() - &self.now).refine(&S::from_interval(Interval::NON_NEGATIVE))
    }

    /// The present set, and its step to times between now and the horizon.
    pub(crate) fn step(&mut self, times: &S) -> Result<(&X, &Step<S>)> {
        let offset = self.offset(times)?;
        Ok((&self.set, in_use(&mut self.stepper)?.step(&offset, false)?))
    }

    /// The set at times between now and the horizon.
    pub(crate) fn peek(&mut self, times: &S) -> Result<X> {
        let mut set = self.set.clone();
        if *times != self.now {
            let advanced = self.step(times).and_then(|(_, step)| set.advance(step));
            advanced.map_err(|error| self.blame(error))?;
        }
        Ok(set)
    }

    /// Writes a box around the solutions at times between now and the horizon, or at all of those.
    pub(crate) fn tube(&mut self, times: Option<&S>, tube: &mut Vector<S, D>) -> Result<()> {
        let offset = times.map(|times| self.offset(times)).transpose()?;
        in_use(&mut self.stepper)?.tube(offset.as_ref(), tube.as_mut_slice());
        Ok(())
    }

    /// Moves on to a point between now and the horizon.
    pub(crate) fn advance(&mut self, time: S) -> Result<()> {
        let (offset, clock) = (self.offset(&time)?, self.clock(&self.now));
        let stepper = in_use(&mut self.stepper)?;
        let is_watched = self.solver.is_impatient && self.set.needs().series_tolerance.is_none();
        let advanced = stepper.step(&offset, true).and_then(|step| {
            if is_watched && self.patience.is_spent(step.slope(), self.set.hull().as_slice()) {
                return Err(Error::new(ErrorKind::StepFailed, "the set has grown too wide"));
            }
            self.set.advance(step)
        });
        let finite = || self.set.hull().iter().all(S::is_finite).then_some(());
        let overflow = || Error::new(ErrorKind::StepFailed, "the solution overflows, or the set has grown too wide");
        advanced
            .and_then(|()| finite().ok_or_else(overflow))
            .map_err(|error| error.reached(&clock, stepper.range()))?;
        (self.now, self.horizon) = (time, None);
        Ok(())
    }

    /// Moves on until the expansion holds at the lower end of `times`, and at all of them if one step can.
    pub(crate) fn seek(&mut self, times: &S) -> Result<S> {
        let first = times.lower();
        loop {
            let horizon = self.expand(Some(times))?;
            if times.certainly_le(&horizon) || !self.now.certainly_lt(&first) {
                return Ok(horizon);
            }
            self.advance(if horizon.certainly_le(&first) { horizon } else { first.clone() })?;
        }
    }

    /// Moves on to the lower end of the final `times`, if the step that ends there would magnify their width.
    pub(crate) fn draw_near(&mut self, times: &S) -> Result<()> {
        let first = times.lower();
        if first == *times {
            return Ok(());
        }
        self.seek(times)?;
        if self.now.certainly_lt(&first) && slices::blurs(self.set.hull().as_slice(), &(times.clone() - &self.now)) {
            self.advance(first)?;
        }
        Ok(())
    }

    /// Calls `visit` at each step up to the point `last`, with the time at which the step ends, while it returns `true`.
    pub(crate) fn each_step(&mut self, last: &S, mut visit: impl FnMut(&mut Self, &S) -> Result<bool>) -> Result<()> {
        loop {
            let horizon = self.expand(Some(last))?;
            let until = if horizon.certainly_lt(last) { horizon } else { last.clone() };
            if !visit(self, &until)? || until == *last {
                return Ok(());
            }
            self.advance(until)?;
        }
    }

    /// The set at a narrow interval of times, none of them before now.
    pub(crate) fn reach(&mut self, times: &S) -> Result<X> {
        if *times != self.now && !times.certainly_le(&self.seek(times)?) {
            let error = Error::new(ErrorKind::StepFailed, "the range of final times is longer than one step");
            return Err(self.blame(error.with_advice("use `sweep` or a trajectory for a range of times")));
        }
        self.peek(times)
    }

    /// Calls `visit` with parts that cover `times`, none of which is before now, each within an expansion.
    pub(crate) fn sweep(&mut self, times: &S, mut visit: impl FnMut(&mut Self, &S) -> Result<()>) -> Result<()> {
        let (mut from, last) = (times.lower(), times.upper());
        loop {
            let mut horizon = self.expand(Some(times))?;
            while horizon.certainly_le(&from) && horizon != last {
                self.advance(horizon)?;
                horizon = self.expand(Some(times))?;
            }
            let part = (horizon.clone() - &self.now) * S::from_f64(SWEEP_SHARE * 1.001);
            let to = [last.clone(), (part + &from).upper()]
                .into_iter()
                .fold(horizon, |a, b| if b.certainly_lt(&a) { b } else { a });
            visit(self, &from.hull(&to))?;
            if to == last {
                return Ok(());
            }
            from = to;
        }
    }
}
