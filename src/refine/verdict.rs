//! Better and better sets for one piece of a claim, until one of them settles it.

use super::cell::Cell;
use super::choice::RefinementPlan;
use super::flight::{Flight, Halves};
use super::timed::Timed;
use crate::field::Verdict;
use crate::flow::{Cursor, Solver};
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::set::{AnySet, Region, SetKind};
use crate::{Error, Result, work};

/// The seconds' work after which a piece of a claim is left to be cut by the caller.
pub(super) const CLAIM: (f64, bool) = (5.0, false);

/// What became of a flight: a verdict on all its points, or halves that have none against them so far.
pub(super) type Judged<S, D> = std::result::Result<Verdict, Halves<S, D>>;

/// `Yes` if every part of a cell gets that verdict, and `No` as soon as one part does.
///
/// It gives up after so many seconds' work. Unless it `persists`, it also does when a part has had a few attempts.
pub(super) fn settle<S: IntervalScalar, D: Dimension>(
    whole: Cell<S, D>,
    (seconds, persists): (f64, bool),
    mut judge: impl FnMut(&Flight<S, D>) -> Result<Judged<S, D>>,
) -> Result<Verdict> {
    let (first, mut left) = (RefinementPlan::first_curved(), work::of_seconds(seconds));
    let start = |cell: Cell<S, D>, plan: RefinementPlan| Some((Flight::new(cell, plan.log2_loss()?), plan));
    let mut stack = vec![start(whole.clone(), first)];
    while let Some(next) = stack.pop() {
        let Some((flight, plan)) = next else { return Ok(Verdict::Undecided) };
        let (judged, cost) = work::measure_within(left, || judge(&flight));
        left = left.saturating_sub(cost);
        match judged {
            Ok(Ok(Verdict::Yes)) => {}
            Ok(Ok(Verdict::No)) => return Ok(Verdict::No),
            Err(error) if !error.is_curable() => return Err(error),
            _ if left == 0 => return Ok(Verdict::Undecided),
            Ok(Err(halves)) => stack.extend((*halves).map(|half| Some((half, plan)))),
            _ => {
                let cell = flight.cell()?;
                let Some((plan, axis)) = plan.next_in_piece(&whole, &cell, persists) else {
                    return Ok(Verdict::Undecided);
                };
                stack.extend(cell.cut(axis)?.into_iter().map(|cell| start(cell, plan)));
            }
        }
    }
    Ok(Verdict::Yes)
}

/// Judges the solutions from a region step by step: with a tripleton and, where that cannot tell, with polynomial sets
/// that are cut on the way.
///
/// `visit` gets a cursor, and times from its `now` on at which its expansion holds. For each point of the region and of
/// the parameters' ranges, those times cover all from `start` to the last of `end`. They are counted from the start, and
/// are among the final ones if the flag is set. The result is `Yes` if `visit` said so of all that. It is `No` as soon as
/// `visit` says so, which may be of only a part of the region.
pub(crate) fn follow<S: IntervalScalar, D: Dimension>(
    solver: &Solver<S, D>,
    region: &Region<S, D>,
    [start, end]: [S; 2],
    mut visit: impl FnMut(&mut Cursor<'_, S, D, AnySet<S, D>>, &S, bool) -> Result<Verdict>,
) -> Result<Verdict> {
    let (whole, timed) = (Cell::whole(solver, region)?, Timed { solver, start, end });
    let mut judge = |solver: &Solver<S, D>, set: &AnySet<S, D>, flight: Option<&Flight<S, D>>| {
        let mut verdict = Verdict::Yes;
        let halves = timed.follow((solver, set, flight), &mut |cursor, times, is_final| {
            verdict = visit(cursor, times, is_final)?;
            if verdict == Verdict::Yes { Ok(()) } else { Err(Error::not_proved("a step was not settled")) }
        });
        if verdict == Verdict::Yes { Ok(halves?.map_or(Ok(verdict), Err)) } else { Ok(Ok(verdict)) }
    };
    let plain: Result<Judged<S, D>> = judge(&solver.impatient(), &SetKind::Tripleton.enclose(region)?, None);
    let plain = plain.map(|judged| judged.unwrap_or(Verdict::Undecided));
    if whole.wide_axes().is_empty()
        || plain.as_ref().map_or_else(|error| !error.is_curable(), |&v| v != Verdict::Undecided)
    {
        return plain;
    }
    match settle(whole, CLAIM, |flight| judge(&flight.solver(solver)?, &flight.set(), Some(flight)))? {
        Verdict::Undecided => plain,
        verdict => Ok(verdict),
    }
}
