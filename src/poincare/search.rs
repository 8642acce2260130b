//! Finds the next crossing, and proves that none came before it.
//!
//! Time is cut into segments. Each must be shown either to hold no crossing that counts, or to have α strictly
//! monotone. One that shows neither is halved.

use super::Start;
use super::choice::pace;
use super::window::{Window, rate};
use crate::field::Verdict;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::section::{Level, Section};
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
    /// If it holds after a step outside a crossing, the search ends with an error and says where it `paused`.
    pub(super) pause: Option<&'a Pause<'a, S, X>>,
    pub(super) paused: Option<Standing<S>>,
    /// Whether it goes only up to a crossing, and ends with an error when it `has_halted` there.
    pub(super) halts: bool,
    pub(super) has_halted: bool,
}

type Pause<'a, S, X> = dyn Fn(&X, &Standing<S>) -> bool + 'a;

/// All that a search knows between crossings, when everything up to the set's own time is settled.
#[derive(Clone, Debug)]
pub(super) struct Standing<S> {
    now: S,
    side: Option<bool>,
    waiting_since: S,
}

/// What is shown of one segment of time, over which α changes at the rate α′.
///
/// | Case | A crossing has begun | Shown | So the segment holds |
/// |---|---|---|---|
/// | `Apart` | no | α ≠ 0, or a constraint fails | no crossing that counts |
/// | `WrongWay` | no | α′ has the sign that does not count | no crossing that counts |
/// | `Past` | no | α has the sign of α′ at the start | no zero of α |
/// | `Short` | no | α has the sign of −α′ at the end | no zero of α |
/// | `Begins` | no | α has the sign of −α′ at the start | at most one zero for each solution |
/// | `Continues` | yes | α′ keeps its sign | with the earlier segments, at most one zero for each solution |
/// | `Ahead` | no | α′ has the sign that counts, and the search halts | anything: it is not settled |
/// | `Unknown` | either | none of these | anything: it must be halved |
///
/// `end` is whether α is positive at the end of the segment, if it has one sign there.
enum Case<S> {
    Apart { end: Option<bool> },
    WrongWay { rising: bool },
    Past { rising: bool },
    Short { rising: bool },
    Begins { rate: S, end: Option<bool> },
    Continues { rate: S, end: Option<bool> },
    Ahead,
    Unknown,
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
            pause: None,
            paused: None,
            halts: false,
            has_halted: false,
            waiting_since: (S::zero(), 0),
            tube,
        }
    }

    /// dα/dt over `self.tube`, which holds at these times.
    fn rate(&self, times: &S) -> Result<S> {
        rate(self.section, &self.tube, self.window.velocity(times, &self.tube)?.as_slice())
    }

    /// Settles time zero.
    pub(super) fn depart(&mut self, start: Start) -> Result<()> {
        self.side = start.side();
        if start.is_on_section() {
            return self.leave_section();
        }
        // A zero at time zero that does not count lies behind a solution which moves off it.
        if start == Start::Off
            && self.section.constraint(&self.tube) == Verdict::No
            && self.section.value(&self.tube)?.is_zero()
        {
            self.side = sign(&self.rate(&self.from)?);
        }
        Ok(())
    }

    /// Takes a set that starts on the section through it, as a crossing that began before time zero.
    fn leave_section(&mut self) -> Result<()> {
        let rate = self.rate(&self.from)?;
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

    /// Goes on with a part of a set that paused.
    pub(super) fn resume(&mut self, set: X, Standing { now, side, waiting_since }: &Standing<S>) {
        self.window.cursor.jump(set, now.clone());
        (self.from, self.side, self.waiting_since) = (now.clone(), *side, (waiting_since.clone(), 0));
    }

    fn check_pause(&mut self) -> Result<()> {
        let cursor = &self.window.cursor;
        let Some(pause) = self.pause.filter(|_| self.open.is_none() && self.from == *cursor.now()) else {
            return Ok(());
        };
        let standing =
            Standing { now: self.from.clone(), side: self.side, waiting_since: self.waiting_since.0.clone() };
        if !pause(cursor.set(), &standing) {
            return Ok(());
        }
        self.paused = Some(standing);
        Err(Error::new(ErrorKind::NoReturn, "the search has paused"))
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

    /// The case of the segment up to `to`, over which `self.tube` holds.
    fn classify(&mut self, to: &S) -> Result<Case<S>> {
        let (from, level) = (self.from.clone(), self.section.value(&self.tube)?);
        let begun = self.open.as_ref().map(|crossing| crossing.rate.is_positive());
        if begun.is_none() && (!level.contains_zero() || self.section.constraint(&self.tube) == Verdict::No) {
            return Ok(Case::Apart { end: sign(&level) });
        }
        let times = from.hull(to);
        let rate = self.rate(&times)?;
        Ok(match (begun, sign(&rate)) {
            (Some(_), rising) if rising == begun => Case::Continues { rate, end: sign(&self.level_at(to)?) },
            (Some(_), _) => Case::Unknown,
            (None, None) => {
                // By the mean value theorem, which sees that a slanted set is clear of a section that its box meets.
                let start = self.window.cursor.peek(&from)?.eval(&Level(self.section))?[0].clone();
                sign(&(rate * (times - from) + start)).map_or(Case::Unknown, |side| Case::Apart { end: Some(side) })
            }
            (None, Some(rising)) if !self.section.direction().counts(rising) => Case::WrongWay { rising },
            (None, Some(rising)) => self.classify_monotone(to, rate, rising)?,
        })
    }

    /// The case of a segment on which α is monotone in a direction that counts, by its signs at the two ends.
    fn classify_monotone(&mut self, to: &S, rate: S, rising: bool) -> Result<Case<S>> {
        if self.side.is_none() {
            self.side = sign(&self.level_at(&self.from.clone())?);
        }
        if self.side == Some(rising) {
            return Ok(Case::Past { rising });
        }
        if self.halts {
            return Ok(Case::Ahead);
        }
        Ok(match (self.side, sign(&self.level_at(to)?)) {
            (_, end) if end == Some(!rising) => Case::Short { rising },
            (Some(_), end) => Case::Begins { rate, end },
            // Some solutions may already have passed the section without being counted.
            (None, _) => Case::Unknown,
        })
    }

    /// Settles the segment up to `to`, or returns `false`.
    fn settle(&mut self, to: &S) -> Result<bool> {
        let case = self.classify(to)?;
        self.has_halted = matches!(case, Case::Ahead);
        self.side = match case {
            Case::Apart { end } => end,
            Case::WrongWay { rising } => self.side.filter(|&side| side == rising),
            Case::Past { rising } => Some(rising),
            Case::Short { rising } => Some(!rising),
            Case::Begins { rate, end } => {
                self.open = Some(Crossing { times: self.from.hull(to), rate, tube: self.tube.clone() });
                end
            }
            Case::Continues { rate, end } => {
                if let Some(crossing) = &mut self.open {
                    (crossing.times, crossing.rate) = (crossing.times.hull(to), crossing.rate.hull(&rate));
                    linalg::widen(crossing.tube.as_mut_slice(), self.tube.as_slice());
                }
                end
            }
            Case::Ahead | Case::Unknown => return Ok(false),
        };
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
        if !pace::has_bits_to_halve(&self.from, to) {
            return Ok(false);
        }
        let mut instant = self.tube.clone();
        self.window.cursor.tube(Some(&self.from), &mut instant)?;
        Ok(pace::time_widens(self.tube.as_slice(), instant.as_slice()))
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
    ///
    /// It ends once α has the sign of α′, so that every solution has had its one zero.
    pub(super) fn next(&mut self) -> Result<Crossing<S, D>> {
        let mut length: Option<S> = None;
        self.window.base = None;
        loop {
            let horizon = self.window.cursor.expand(None)?;
            if horizon.certainly_le(&self.from) {
                self.advance(horizon)?;
                self.check_pause()?;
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
            let now = self.window.cursor.now();
            let is_near = self.has_halted && pace::is_near_enough([&self.from, &to], [now, &horizon]);
            if !is_near && self.worth_halving(&to)? {
                length = Some((to - &self.from).mul_power_of_two(-1).upper());
            } else if self.has_halted {
                if self.from != *self.window.cursor.now() {
                    self.advance(self.from.clone())?;
                    self.check_pause()?;
                }
                return Err(Error::new(ErrorKind::NoReturn, "the search has halted"));
            } else if self.from != *self.window.cursor.now() {
                // A fresh expansion starts from the set itself, without the wrapping of the step so far.
                self.advance(self.from.clone())?;
            } else {
                return Err(cause.unwrap_or_else(|| self.unsettled()));
            }
        }
    }
}
