//! Judges conditions on a set at an instant, and at all times of a step.

use std::collections::VecDeque;

use crate::field::{Condition, Evaluator, Verdict};
use crate::flow::{Cursor, between_ends};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::set::RepresentableSet;
use crate::{Error, ErrorKind, Result};

/// A step is halved at most so often, into at most so many spans, before its verdict is left open.
const MOST_HALVINGS: usize = 48;
const MOST_SPANS: usize = 1024;
/// A span with an undecided end cannot be proved. It is halved this often, in search of a violation.
const HALVINGS_IN_DOUBT: usize = 5;

/// When conditions must hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum When {
    AtTheEnd,
    Always,
}

/// A set at a time, and the verdict on it.
#[derive(Clone)]
struct Instant<S, X> {
    time: S,
    set: X,
    verdict: Verdict,
}

/// Conditions on the solutions that start in one box.
pub(super) struct FlowWatch<'a, S> {
    conditions: &'a [Condition<S>],
    initial: &'a [S],
    /// A time at which the conditions were shown to fail for every solution.
    pub(super) violation: Option<S>,
    /// The first error that left a condition undecided at an instant.
    pub(super) obstacle: Option<Error>,
}

/// The values of g along solutions that pass from one set to another in the time `span`, and stay in `tube`.
///
/// `motion` holds their x′ and x″/2 meanwhile.
fn along<S: IntervalScalar, D: Dimension>(
    g: &Evaluator<S>,
    ends: [&impl RepresentableSet<S, D>; 2],
    (span, tube): (&S, &Vector<S, D>),
    motion: &[Vec<S>; 2],
) -> Result<S> {
    let (rough, gradient) = (g.value(&S::zero(), tube.as_slice())?, g.jacobian(&S::zero(), tube.as_slice())?);
    let variation = gradient.map(|entry| entry.width().symmetric());
    let [turning, bending] = [linalg::apply(&variation, &motion[0]), linalg::apply(&gradient, &motion[1])];
    let bulge = turning[0].clone() * span - bending[0].clone() * span.sqr();
    rough[0].refine(&between_ends([&ends[0].eval(g)?[0], &ends[1].eval(g)?[0]], &bulge)?)
}

impl<'a, S: IntervalScalar> FlowWatch<'a, S> {
    pub(super) fn new(conditions: &'a [Condition<S>], initial: &'a [S]) -> Self {
        Self { conditions, initial, violation: None, obstacle: None }
    }

    /// The verdict on all conditions, from a box where that suffices, and otherwise from the dearer `sharp`.
    fn judge(&self, hull: &[S], mut sharp: impl FnMut(&Evaluator<S>) -> Result<S>) -> Result<Verdict> {
        let (mut all, mut failure) = (Verdict::Yes, None);
        for condition in self.conditions {
            let mut verdict = condition.check_from(self.initial, hull);
            if verdict == Verdict::Undecided {
                match condition.assess(Some(self.initial), &mut sharp) {
                    Ok(found) => verdict = found.0,
                    Err(error) if error.kind() == ErrorKind::Domain => failure = Some(error),
                    Err(error) => return Err(error),
                }
            }
            all = all.and(verdict);
        }
        failure.filter(|_| all != Verdict::No).map_or(Ok(all), Err)
    }

    /// The verdict on a set.
    pub(super) fn on<D: Dimension>(&mut self, set: &impl RepresentableSet<S, D>) -> Result<Verdict> {
        match self.judge(set.hull().as_slice(), |g| Ok(set.eval(g)?[0].clone())) {
            Err(error) if error.kind() == ErrorKind::Domain => {
                self.obstacle.get_or_insert(error);
                Ok(Verdict::Undecided)
            }
            verdict => verdict,
        }
    }

    /// A failure after `sure` refutes nothing, since the claim may have ended by then.
    fn instant<D: Dimension, X: RepresentableSet<S, D>>(
        &mut self,
        cursor: &mut Cursor<'_, S, D, X>,
        time: S,
        sure: &S,
    ) -> Result<Instant<S, X>> {
        let set = cursor.peek(&time)?;
        let mut verdict = self.on(&set)?;
        if verdict == Verdict::No && time.certainly_le(sure) {
            self.violation.get_or_insert_with(|| cursor.clock(&time));
        } else if verdict == Verdict::No {
            verdict = Verdict::Undecided;
        }
        Ok(Instant { time, set, verdict })
    }

    /// Whether the conditions are shown to hold at all times between two instants.
    fn holds_between<D: Dimension, X: RepresentableSet<S, D>>(
        &self,
        cursor: &mut Cursor<'_, S, D, X>,
        [first, last]: &[Instant<S, X>; 2],
    ) -> Result<bool> {
        let (times, field) = (first.time.hull(&last.time), cursor.solver().field()?);
        let tube = cursor.slice(&times, [first.set.hull(), last.set.hull()])?;
        let coefficient =
            |k: usize| field.coefficient(&cursor.clock(&times), tube.as_slice(), k).map(|c| c.as_slice().to_vec());
        let verdict = coefficient(1).and_then(|speed| Ok([speed, coefficient(2)?])).and_then(|motion| {
            self.judge(tube.as_slice(), |g| along(g, [&first.set, &last.set], (&times.width(), &tube), &motion))
        });
        match verdict {
            // A shorter span has a smaller box.
            Err(error) if error.kind() == ErrorKind::Domain => Ok(false),
            verdict => Ok(verdict? == Verdict::Yes),
        }
    }

    /// The verdict on "at all of `times`", which lie within the cursor's expansion and are counted from its start.
    ///
    /// It is `No` if the conditions fail for every solution at one instant up to `sure`, which becomes the violation.
    /// With `thorough` the search for one goes on after a proof has become impossible.
    pub(super) fn throughout<D: Dimension, X: RepresentableSet<S, D>>(
        &mut self,
        cursor: &mut Cursor<'_, S, D, X>,
        (times, sure): (&S, &S),
        thorough: bool,
    ) -> Result<Verdict> {
        let mut rough = cursor.set().hull().clone();
        cursor.tube(Some(times), &mut rough)?;
        if self.conditions.iter().all(|condition| condition.check_from(self.initial, rough.as_slice()) == Verdict::Yes)
        {
            return Ok(Verdict::Yes);
        }
        // The last time that can refute is an instant too, so that a failure just before the end is seen.
        let inner = times.contains_strictly(sure).then(|| sure.clone());
        let cuts = [times.lower()].into_iter().chain(inner).chain([times.upper()]);
        let instants = cuts.map(|time| self.instant(cursor, time, sure)).collect::<Result<Vec<_>>>()?;
        let mut spans: VecDeque<_> = instants.windows(2).map(|ends| ([ends[0].clone(), ends[1].clone()], 0)).collect();
        let (mut count, mut verdict) = (spans.len(), Verdict::Yes);
        while let Some((ends, halvings)) = spans.pop_front() {
            let at_ends = ends[0].verdict.and(ends[1].verdict);
            verdict = verdict.and(at_ends);
            if verdict == Verdict::No || (verdict == Verdict::Undecided && !thorough) {
                break;
            }
            if at_ends == Verdict::Yes && self.holds_between(cursor, &ends)? {
                continue;
            }
            let limit = if at_ends == Verdict::Yes { MOST_HALVINGS } else { HALVINGS_IN_DOUBT };
            if halvings >= limit || count >= MOST_SPANS {
                verdict = Verdict::Undecided;
                continue;
            }
            let [first, last] = ends;
            let middle = self.instant(cursor, first.time.hull(&last.time).midpoint(), sure)?;
            spans.extend([([first, middle.clone()], halvings + 1), ([middle, last], halvings + 1)]);
            count += 1;
        }
        Ok(verdict)
    }
}
