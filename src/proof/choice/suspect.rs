//! Searches for the point whose solution comes nearest to breaking conditions on the flow.

use crate::choice::offer_entries;
use crate::field::{Condition, Evaluator};
use crate::flow::Solver;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::Dimension;
use crate::proof::watch::When;
use crate::set::{Region, RepresentableSet, SetKind};

/// The search moves by half the region, then by a quarter, and so on, this many times.
const SCALES: usize = 6;
/// It follows at most this many solutions.
const MOST_TRIALS: usize = 150;
/// Enough boxes along a solution that its margin changes smoothly with its start.
const SLICES: usize = 100;
/// At most this many combinations of parameter values are tried for one point.
const MOST_PICKS: usize = 81;

/// For each of so many parameters: 0 for its lower end, 1 for its upper end, 2 for its middle. Corners come first.
pub(in crate::proof) fn picks(parameters: usize) -> impl Iterator<Item = Vec<usize>> {
    let digits = move |base: usize| {
        let count = if parameters == 0 { 0 } else { base.saturating_pow(parameters as u32) };
        let digit = move |number: usize, place: usize| number / base.saturating_pow(place as u32) % base;
        (0..count).map(move |number| (0..parameters).map(|place| digit(number, place)).collect::<Vec<_>>())
    };
    digits(2).chain(digits(3).filter(|picks| picks.contains(&2))).take(MOST_PICKS)
}

/// By how much each condition holds on a box, where that can be computed.
fn margins<'a, S: IntervalScalar>(
    conditions: &'a [Condition<S>],
    initial: &'a [S],
    state: &'a [S],
) -> impl Iterator<Item = Option<S>> + 'a {
    let on_box = move |g: &Evaluator<S>| Ok(g.value(&S::zero(), state)?[0].clone());
    conditions.iter().map(move |condition| condition.assess(Some(initial), on_box).ok().map(|found| found.1))
}

/// How much the conditions' margins vary over a box.
pub(in crate::proof) fn blur<S: IntervalScalar>(conditions: &[Condition<S>], initial: &[S], state: &[S]) -> f64 {
    margins(conditions, initial, state)
        .map(|margin| margin.map_or(f64::MAX, |margin| margin.width().approximate()))
        .sum()
}

/// Roughly the least margin along the solution from a point, as far as it can be followed.
fn least_margin<S: IntervalScalar, D: Dimension>(
    solver: &Solver<S, D>,
    (point, end): (&Region<S, D>, &S),
    conditions: &[Condition<S>],
    when: When,
) -> f64 {
    let (initial, mut least) = (point.hull(), f64::INFINITY);
    let mut see = |state: &[S]| {
        let margins = margins(conditions, initial.as_slice(), state).flatten();
        least = margins.map(|margin| margin.to_interval().inf()).fold(least, f64::min);
        Ok(())
    };
    _ = SetKind::Doubleton.enclose(point).and_then(|set| match when {
        When::Always => solver.tube(&set, S::zero(), end.clone(), SLICES, |_, state| see(state)),
        When::AtTheEnd => solver.sweep(&set, S::zero(), end.clone(), |_, set| see(set.hull().as_slice())),
    });
    least
}

/// Coordinates along the region's sides, from a search along one side at a time.
pub(in crate::proof) fn search<S: IntervalScalar, D: Dimension>(
    solver: &Solver<S, D>,
    (region, end): (&Region<S, D>, &S),
    conditions: &[Condition<S>],
    when: When,
) -> Vec<f64> {
    let margin = |point: &[f64]| {
        let point = region.with_ranges(&point.iter().map(|&x| Interval::point(x)).collect::<Vec<_>>());
        point.map_or(f64::INFINITY, |point| least_margin(solver, (&point, end), conditions, when))
    };
    let mut best: Vec<f64> = region.ranges().iter().map(|range| range.middle()).collect();
    let (mut least, mut trials) = (margin(&best), 0);
    for scale in 0..SCALES {
        for side in (0..region.sides()).filter(|&side| !region.is_flat(side)) {
            let (range, from) = (region.ranges()[side], best[side]);
            let reach = (range.sup() - range.inf()) / f64::from(2 << scale);
            for to in [from - reach, from + reach].map(|to| to.clamp(range.inf(), range.sup())) {
                if to != from && trials < MOST_TRIALS {
                    let mut point = best.clone();
                    (point[side], trials) = (to, trials + 1);
                    let found = margin(&point);
                    if found < least {
                        (best, least) = (point, found);
                    }
                }
            }
        }
    }
    offer_entries(&mut best);
    best
}
