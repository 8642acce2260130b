//! Finds the next crossing, and proves that none came before it.
//!
//! Time is cut into segments. Each must be shown either to hold no crossing that counts, or to have α strictly
//! monotone. One that shows neither is halved.

use super::window::{Window, rate};
use crate::field::Verdict;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::section::{Direction, Level, Section};
use crate::set::RepresentableSet;
use crate::{Error, ErrorKind, Result};

/// A span of time in which every solution meets α = 0 exactly once.
#[derive(Clone)]
pub(super) struct Crossing<S: IntervalScalar, D: Dimension> {
    pub(super) times: S,
    /// dα/dt throughout, which is of one sign.
    pub(super) rate: S,
    /// The solutions throughout.
    pub(super) tube: Vector<S, D>,
}

pub(super) struct Search<'a, S: IntervalScalar, D: Dimension, X, P> {
    pub(super) window: Window<'a, S, D, X>,
    section: &'a P,
    /// Everything before this point of time is settled.
    from: S,
    /// Whether α is positive at `from`, if it has one sign there.
    side: Option<bool>,
    /// The crossing that has begun.
    open: Option<Crossing<S, D>>,
    /// The time and the count of steps at which the present wait began.
    waiting_since: (S, usize),
    /// log₂ of the set's width at the start.
    initial_width: f64,
    tube: Vector<S, D>,
}

fn sign<S: IntervalScalar>(x: &S) -> Option<bool> {
    (!x.contains_zero()).then(|| x.is_positive())
}

impl<'a, S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>, P: Section<S, D>> Search<'a, S, D, X, P> {
    pub(super) fn new(window: Window<'a, S, D, X>, section: &'a P) -> Self {
        let tube = window.cursor.set().hull().clone();
        let initial_width = linalg::log2_width(tube.as_slice());
        Self {
            initial_width,
            window,
            section,
            from: S::zero(),
            side: None,
            open: None,
            waiting_since: (S::zero(), 0),
            tube,
        }
    }

    /// Takes a set that starts on the section through it, as a crossing that began before time zero.
    pub(super) fn leave_section(&mut self) -> Result<()> {
        let rate = rate(self.section, &self.tube, self.window.velocity(&self.from, &self.tube)?.as_slice())?;
        if rate.contains_zero() {
            return Err(Error::new(
                ErrorKind::NotTransversal,
                "the set starts on the section, where the flow may be tangent to it",
            ));
        }
        self.side = sign(&self.level_at(&S::zero())?);
        if self.side != sign(&rate) {
            self.open = Some(Crossing { times: S::zero(), rate, tube: self.tube.clone() });
            self.next()?;
        }
        Ok(())
    }

    /// Starts the wait for another crossing.
    pub(super) fn reset_wait(&mut self) {
        self.waiting_since = (self.from.clone(), self.window.cursor.steps());
    }

    /// α at a point of time, from the set's own representation where a box does not tell its sign.
    fn level_at(&mut self, time: &S) -> Result<S> {
        let cursor = &mut self.window.cursor;
        let mut x = cursor.set().hull().clone();
        if time != cursor.now() {
            cursor.tube(Some(time), &mut x)?;
        }
        let rough = self.section.value(&x)?;
        if !rough.contains_zero() || rough.is_zero() {
            return Ok(rough);
        }
        rough.refine(&cursor.peek(time)?.eval(&Level(self.section))?[0])
    }

    /// Settles the segment up to `to`, over which `self.tube` holds, or returns `false`.
    fn settle(&mut self, to: &S) -> Result<bool> {
        let level = self.section.value(&self.tube)?;
        if self.open.is_none() && (!level.contains_zero() || self.section.constraint(&self.tube) == Verdict::No) {
            self.side = sign(&level);
            return Ok(true);
        }
        let times = self.from.hull(to);
        let rate = rate(self.section, &self.tube, self.window.velocity(&times, &self.tube)?.as_slice())?;
        let Some(rising) = sign(&rate) else {
            if self.open.is_some() {
                return Ok(false);
            }
            // By the mean value theorem, which sees that a slanted set is clear of a section that its box meets.
            let from = self.from.clone();
            let start = self.window.cursor.peek(&from)?.eval(&Level(self.section))?[0].clone();
            let side = sign(&(rate * (times - from) + start));
            self.side = side.or(self.side);
            return Ok(side.is_some());
        };
        if let Some(crossing) = &mut self.open {
            if sign(&crossing.rate) != Some(rising) {
                return Ok(false);
            }
            (crossing.times, crossing.rate) = (crossing.times.hull(to), crossing.rate.hull(&rate));
            linalg::widen(crossing.tube.as_mut_slice(), self.tube.as_slice());
            self.side = sign(&self.level_at(to)?);
            return Ok(true);
        }
        if self.section.direction() == if rising { Direction::Decreasing } else { Direction::Increasing } {
            self.side = self.side.filter(|&side| side == rising);
            return Ok(true);
        }
        if self.side.is_none() {
            self.side = sign(&self.level_at(&self.from.clone())?);
        }
        // α is monotone, so it has no zero if it starts past the section or ends short of it.
        if self.side == Some(rising) {
            return Ok(true);
        }
        let end = sign(&self.level_at(to)?);
        if end != Some(!rising) {
            // With no sign at the start, some solutions have already passed the section without being counted.
            if self.side.is_none() {
                return Ok(false);
            }
            self.open = Some(Crossing { times, rate, tube: self.tube.clone() });
        }
        self.side = end;
        Ok(true)
    }

    /// The end of the next segment: after `length`, at the horizon, or where the wait must end.
    fn segment_end(&self, horizon: &S, length: Option<&S>) -> S {
        let limit = self.window.cursor.solver().settings().max_time().filter(|_| self.open.is_none());
        let deadline = limit.map(|limit| S::from_f64(limit * (1.0 + 1e-12)) + &self.waiting_since.0);
        let ends = [length.map(|length| length.clone() + &self.from), deadline];
        let later = ends.into_iter().flatten().map(|end| end.upper()).filter(|end| self.from.certainly_lt(end));
        later.fold(horizon.clone(), |end, other| if other.certainly_lt(&end) { other } else { end })
    }

    fn check_patience(&self) -> Result<()> {
        let cursor = &self.window.cursor;
        let waited = (self.from.clone() - &self.waiting_since.0).approximate();
        if self.open.is_none()
            && cursor.solver().settings().has_waited_too_long(waited, cursor.steps() - self.waiting_since.1)
        {
            return Err(Error::new(ErrorKind::NoReturn, format!("no crossing came within a time of {waited:.4e}")));
        }
        Ok(())
    }

    fn advance(&mut self, time: S) -> Result<()> {
        if self.open.is_some() {
            self.window.mark();
        }
        self.window.cursor.advance(time)
    }

    /// Whether a shorter segment could do better: time still has bits to spare, and adds to the tube's width.
    fn worth_halving(&mut self, to: &S) -> Result<bool> {
        let length = to.clone() - &self.from;
        if length.approximate_log2() < to.approximate_log2() + 3.0 - f64::from(S::PRECISION.min(106))
            || length.approximate() < 1e-200
        {
            return Ok(false);
        }
        let mut instant = self.tube.clone();
        self.window.cursor.tube(Some(&self.from), &mut instant)?;
        Ok(self
            .tube
            .iter()
            .zip(&instant)
            .any(|(tube, instant)| tube.width().approximate_log2() > instant.width().approximate_log2() + 0.03))
    }

    /// Why not even the shortest segment can be settled.
    fn unsettled(&self) -> Error {
        let hull = self.window.cursor.set().hull().as_slice();
        if linalg::log2_width(hull) > (linalg::log2_norm(hull) - 3.0).max(self.initial_width + 10.0) {
            return Error::new(ErrorKind::StepFailed, "the set grew too wide to be told apart from the section");
        }
        let message = "the flow may be tangent to the section, or only part of the set crosses where that counts";
        Error::new(ErrorKind::NotTransversal, message)
    }

    /// The next crossing in a direction that counts. Its constraint may still be undecided.
    pub(super) fn next(&mut self) -> Result<Crossing<S, D>> {
        let mut length: Option<S> = None;
        self.window.base = None;
        loop {
            let horizon = self.window.cursor.expand(None)?;
            if horizon.certainly_le(&self.from) {
                self.advance(horizon)?;
                continue;
            }
            self.check_patience()?;
            let to = self.segment_end(&horizon, length.as_ref());
            let cursor = &mut self.window.cursor;
            let whole = self.from == *cursor.now() && to == horizon;
            if !whole {
                cursor.count_step(ErrorKind::NoReturn)?;
            }
            cursor.tube((!whole).then(|| self.from.hull(&to)).as_ref(), &mut self.tube)?;
            let cause = match self.settle(&to) {
                Ok(true) => {
                    length = length.filter(|_| !whole).map(|length| length.mul_power_of_two(1));
                    self.from = to;
                    if let Some(crossing) = self.open.take_if(|crossing| self.side == sign(&crossing.rate)) {
                        return Ok(crossing);
                    }
                    continue;
                }
                Ok(false) => None,
                Err(error) if error.kind() == ErrorKind::Domain => Some(error),
                Err(error) => return Err(error),
            };
            if self.worth_halving(&to)? {
                length = Some((to - &self.from).mul_power_of_two(-1).upper());
            } else if self.from != *self.window.cursor.now() {
                // A fresh expansion starts from the set itself, without the wrapping of the step so far.
                self.advance(self.from.clone())?;
            } else {
                return Err(cause.unwrap_or_else(|| self.unsettled()));
            }
        }
    }
}
