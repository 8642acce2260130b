//! Shows that a box of unknowns and parameters holds no solutions but the known ones.

use std::collections::VecDeque;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::answer::Solution;
use super::choice::{CutBudget, Hint, is_near};
use super::prober::{Prober, WORK_ON_A_PIECE};
use super::shot::Route;
use crate::interval::IntervalScalar;
use crate::linalg;
use crate::roots::choice::{BATCH, briefly, order, share};
use crate::roots::{Residual, are_disjoint, contains, contraction, halves, middle};
use crate::{Error, ErrorKind, Result};

/// Whether every matrix in `a` is invertible: C·a is so near the identity that I − C·a shrinks some box around zero.
fn is_regular<S: IntervalScalar>(a: &DMatrix<S>) -> bool {
    let Ok(c) = linalg::approximate_inverse(a) else { return false };
    let (shrink, unit) = (contraction(&c, a), S::one().symmetric());
    let mut outer = vec![unit.clone(); a.nrows()];
    (0..16).any(|_| {
        let inner = linalg::apply(&shrink, &outer);
        let shrunk = outer.iter().zip(&inner).all(|(outer, inner)| outer.contains_strictly(inner));
        outer = inner.iter().map(|side| (side.clone() + &unit).symmetric()).collect();
        shrunk
    })
}

/// The places of stretches that together cover `ranges`. Those that only touch it add nothing, since all are closed.
fn covering<S: IntervalScalar>(solution: &Solution<S>, ranges: &[S]) -> Vec<usize> {
    let overlaps = |(own, range): (&S, &S)| {
        own.intersection(range).is_some_and(|common| common.lower() != common.upper() || common == *range)
    };
    let stretches = solution.stretches().iter().enumerate();
    stretches.filter(|(_, (own, _))| own.iter().zip(ranges).all(overlaps)).map(|(place, _)| place).collect()
}

/// A box around the solution for every value in `ranges`.
pub(super) fn enclosure_over<S: IntervalScalar>(solution: &Solution<S>, ranges: &[S]) -> Vec<S> {
    let boxes = covering(solution, ranges).into_iter().map(|place| solution.stretches()[place].1.clone());
    let hull = boxes.reduce(|mut hull, other| {
        linalg::widen(&mut hull, &other);
        hull
    });
    hull.unwrap_or_else(|| solution.unknowns().to_vec())
}

fn isolates<S: IntervalScalar>(solution: &Solution<S>, unknowns: &[S], ranges: &[S]) -> bool {
    let places = covering(solution, ranges);
    let within = |boxes: &Vec<Vec<S>>| places.iter().all(|&place| contains(&boxes[place], unknowns));
    !places.is_empty() && solution.isolation.as_ref().is_some_and(within)
}

/// `None` if the piece is shown to hold no solution but a known one, and otherwise a hint on how to go on.
/// `central` encloses the residuals at its middle.
fn examine<S: IntervalScalar>(
    route: &Route<'_, S>,
    piece: &[S],
    central: &DVector<S>,
    known: &[Solution<S>],
) -> Result<Option<Hint<S>>> {
    let (k, center) = (route.problem.unknowns, middle(piece));
    let ((unknowns, ranges), misses_zero) = (piece.split_at(k), |x: &[S]| x.iter().any(|x| !x.contains_zero()));
    let shot = route.shot(ranges);
    let values = shot.value(unknowns)?;
    if misses_zero(values.as_slice()) {
        return Ok(None);
    }
    // The mean value theorem, for the residuals and for any combinations of them.
    let derivative = shot.derivative(unknowns)?;
    let (jacobian, spread) = (derivative.columns(0, k).into_owned(), linalg::difference(piece, &center));
    let inverse = linalg::approximate_inverse(&jacobian).ok();
    let combined = |c: &DMatrix<S>| {
        linalg::apply(c, central.as_slice()) + linalg::apply(&linalg::product(c, &derivative), &spread)
    };
    if inverse.iter().chain([&DMatrix::identity(k, k)]).any(|c| misses_zero(combined(c).as_slice())) {
        return Ok(None);
    }
    let hint = Hint::new(piece, [&values, central], &derivative);
    let Some(inverse) = inverse.filter(|_| is_regular(&jacobian)) else { return Ok(Some(hint.singular())) };
    // A box on which the derivative is invertible holds at most one zero.
    let mut neighbours = known.iter().map(|solution| enclosure_over(solution, ranges));
    let Some(mut hull) = neighbours.find(|enclosure| is_near(enclosure, unknowns)) else {
        return Ok(Some(hint.promising(piece, &linalg::apply(&inverse, central.as_slice()))));
    };
    linalg::widen(&mut hull, unknowns);
    let holds_one = hull == unknowns || shot.jacobian(&hull).is_ok_and(|jacobian| is_regular(&jacobian));
    Ok((!holds_one).then_some(hint))
}

/// The same, with a limit on the work. A failure is a hint too.
fn look<S: IntervalScalar>(prober: &Prober<'_, S>, piece: &[S], known: &[Solution<S>]) -> Result<Option<Hint<S>>> {
    let (unknowns, ranges) = piece.split_at(prober.route.problem.unknowns);
    if known.iter().any(|solution| isolates(solution, unknowns, ranges)) {
        return Ok(None);
    }
    let (central, cost) = prober.at(&middle(piece));
    let has_middle = central.is_ok();
    match central.and_then(|central| briefly(cost, WORK_ON_A_PIECE, || examine(prober.route, piece, &central, known))) {
        Err(error) if matches!(error.kind(), ErrorKind::BadInput | ErrorKind::Inconsistent) => Err(error),
        Err(error) if has_middle => Ok(Some(Hint::too_wide(prober.route, piece, error))),
        Err(error) => Ok(Some(Hint::failing(prober, piece, error))),
        found => found,
    }
}

/// Tries to add the solution near a value of the unknowns and the parameters, and says whether it was a new one.
type Discover<'a, S> = dyn FnMut(&[S], &mut Vec<Solution<S>>) -> Result<bool> + 'a;

/// Pieces of `whole` outside of which it holds no solution but those that are `known` in the end.
pub(super) fn search<S: IntervalScalar>(
    route: &Route<'_, S>,
    whole: &[S],
    (known, discover): (&mut Vec<Solution<S>>, &mut Discover<'_, S>),
    max_pieces: usize,
    progress: &dyn Fn(f64),
) -> Result<Vec<(Vec<S>, Error)>> {
    let (k, mut budget) = (route.problem.unknowns, CutBudget::new(whole, max_pieces));
    let prober = Prober::new(route, whole);
    // The largest pieces come first, so that what is left at the limit is small.
    let (mut queue, mut undecided) = (VecDeque::from([(whole.to_vec(), 0)]), Vec::new());
    while !queue.is_empty() {
        let (batch, before): (Vec<_>, _) = (queue.drain(..queue.len().min(BATCH)).collect(), known.len());
        let hints: Vec<_> = batch.par_iter().map(|(piece, _)| look(&prober, piece, known)).collect();
        for ((piece, cuts), hint) in batch.into_iter().zip(hints) {
            let Some(hint) = hint? else {
                progress(share(cuts));
                continue;
            };
            let is_beside = |solution: &Solution<S>| is_near(&enclosure_over(solution, &piece[k..]), &piece[..k]);
            let found = match hint.guess() {
                Some(_) if known[before..].iter().any(is_beside) => Ok(true),
                Some(guess) => budget.spend_on(|| discover(guess, known)),
                None => Ok(false),
            };
            match found.and_then(|found| (!found).then(|| budget.side_to_cut(&piece, cuts, hint)).transpose()) {
                Ok(None) => queue.push_back((piece, cuts)),
                Ok(Some(side)) => queue.extend(halves(&piece, side).map(|half| (half, cuts + 1))),
                Err(error) if error.kind() == ErrorKind::Inconsistent => return Err(error),
                Err(reason) => {
                    progress(share(cuts));
                    undecided.push((piece, reason));
                }
            }
        }
    }
    Ok(joined(undecided))
}

/// Replaces pieces that touch by their hull, with the reason of the first.
fn joined<S: IntervalScalar>(pieces: Vec<(Vec<S>, Error)>) -> Vec<(Vec<S>, Error)> {
    let mut hulls: Vec<(Vec<S>, Error)> = Vec::new();
    for (mut piece, mut reason) in pieces {
        while let Some(place) = hulls.iter().position(|(hull, _)| !are_disjoint(hull, &piece)) {
            let (hull, earlier) = hulls.swap_remove(place);
            linalg::widen(&mut piece, &hull);
            reason = earlier;
        }
        hulls.push((piece, reason));
    }
    hulls.sort_by(|a, b| order(&a.0, &b.0));
    hulls
}
