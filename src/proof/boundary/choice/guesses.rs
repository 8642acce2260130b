//! From a rough guess to an approximate solution, by single shooting or, where that is too sensitive, multiple.

use crate::interval::IntervalScalar;
use crate::linalg;
use crate::proof::boundary::problem::Unknown;
use crate::proof::boundary::shot::{Route, Routes};
use crate::roots::choice::{ATTEMPTS, blurred, briefly, newton, seems_not_isolated};
use crate::roots::{Residual, are_disjoint, isolate, middle};
use crate::{Error, ErrorKind, Result, limits, work};

/// The numbers of legs to choose from. The first on which no leg stretches by more than `LEG_BITS` is taken.
const LEGS: [usize; 3] = [16, 64, 256];
const LEG_BITS: f64 = 8.0;
/// Single shooting is kept if it loses at most this many bits of the unknowns.
const LOST_BITS: f64 = 14.0;
/// Factors for a guess from which the solution does not reach the end.
const RETREATS: [f64; 6] = [0.9375, 1.0625, 0.5, 2.0, 0.0625, 0.0];
/// The work that the solution from a guess may take at first. One that turns wild would take far more.
const HASTY_SECONDS: f64 = 0.05;
/// A leg may take this many times the work of the first.
const WORK_ON_A_LEG: u64 = 64;
/// The points tried where only some unknowns have ranges.
const STARTS: usize = 16;

/// An approximate zero of a route's equations.
pub(in crate::proof::boundary) struct Approximation<'a, S> {
    /// `None` stands for single shooting.
    pub(in crate::proof::boundary) route: Option<Route<'a, S>>,
    pub(in crate::proof::boundary) zero: Vec<S>,
    /// A box around the unknowns that a first test gave.
    pub(in crate::proof::boundary) unknowns: Vec<S>,
}

/// Guesses to start from: spread over any ranges, from their middle on.
pub(in crate::proof::boundary) fn starts<S: IntervalScalar>(unknowns: &[Unknown<S>]) -> Vec<Vec<S>> {
    let count = if unknowns.iter().any(|unknown| unknown.range().is_some()) { STARTS } else { 1 };
    // Multiples of the roots of numbers that are no squares spread evenly.
    let share = |index: usize, side: usize| (0.5 + index as f64 * ((side * side + 4 * side + 5) as f64).sqrt()).fract();
    let entry = |index: usize, (side, unknown): (usize, &Unknown<S>)| match unknown.range() {
        Some(range) => (range.width() * S::from_f64(share(index, side)) + range.lower()).midpoint(),
        None => unknown.value().midpoint(),
    };
    (0..count).map(|index| unknowns.iter().enumerate().map(|unknown| entry(index, unknown)).collect()).collect()
}

/// The starts of the legs along the solution from a guess, as far as it gets.
fn flown<S: IntervalScalar>(route: &Route<'_, S>, guess: &[S], at: &[S]) -> Result<Vec<Vec<S>>> {
    let mut states = vec![middle(&route.shot(at).waypoints(guess)?[0])];
    let cost = work::measure(|| route.legs.apply(0, &states[0])).1;
    for index in 0..route.count - 1 {
        let Ok(leg) = briefly(cost, WORK_ON_A_LEG, || route.legs.apply(index, &states[index])) else { break };
        states.push(middle(leg.end.as_slice()));
    }
    Ok(states)
}

/// The route with the fewest legs of which none stretches much, and the solution from a guess along it.
fn divide<'a, S: IntervalScalar>(routes: &Routes<'a, S>, guess: &[S], at: &[S]) -> Result<(Route<'a, S>, Vec<Vec<S>>)> {
    let (problem, mut index) = (routes.direct.problem, 0);
    let (n, most) = (problem.variables, limits::SHOOTING_UNKNOWNS / problem.extent());
    loop {
        let route = (routes.divided)(LEGS[index].min(most))?;
        let states = flown(&route, guess, at)?;
        // Later legs of a poor guess may be wild, which says nothing about the solution.
        let stretch = |leg: usize| {
            let derivative = route.legs.differentiate(leg, &blurred(&states[leg])).ok()?.1;
            Some(linalg::log2_norm(derivative.view((0, 0), (n, n)).into_owned().as_slice()))
        };
        let is_calm = |leg: usize| stretch(leg).is_some_and(|bits| bits <= LEG_BITS);
        let calm = || 2 * (0..states.len()).filter(|&leg| is_calm(leg)).count() >= states.len();
        if !routes.is_timed || index + 1 == LEGS.len() || LEGS[index] >= most || calm() {
            return Ok((route, states));
        }
        index += 1;
    }
}

/// The legs from which a guess may be held still: where it is first at its slowest, its last, and its first.
///
/// A sensitive solution lingers near an equilibrium, which a guess passes and leaves.
fn resting_places<S: IntervalScalar>(states: &[Vec<S>], variables: usize) -> Vec<usize> {
    let moved = |pair: &[Vec<S>]| linalg::log2_norm(&linalg::difference(&pair[1][..variables], &pair[0][..variables]));
    let speeds: Vec<f64> = states.windows(2).map(moved).collect();
    let slowest = (1..speeds.len())
        .find(|&i| speeds[i] < speeds[i - 1] && speeds.get(i + 1).is_none_or(|&next| next > speeds[i]));
    let mut places: Vec<usize> = slowest.into_iter().chain([states.len() - 1, 0]).collect();
    places.dedup();
    places
}

/// All the unknowns of a route, with the variables held still from the leg `rest` on.
fn held<S: IntervalScalar>(route: &Route<'_, S>, guess: &[S], states: &[Vec<S>], rest: usize) -> Result<Vec<S>> {
    let (problem, mut z) = (route.problem, middle(guess));
    let clock = problem.extent() - 1;
    let duration = problem.duration.value(&S::zero(), &states[0][problem.variables..clock])?[0].clone();
    for index in 1..route.count {
        let mut state = states[index.min(rest)].clone();
        state[clock] += duration.clone() * S::from_f64(index.saturating_sub(rest) as f64 / route.count as f64);
        z.extend(middle(&state));
    }
    Ok(z)
}

/// Newton's method, and a first test of where it ends.
fn settle<S: IntervalScalar>(route: &Route<'_, S>, guess: &[S], at: &[S]) -> Result<(Vec<S>, Result<Vec<S>>)> {
    let zero = newton(&route.shot(at), guess)?;
    let root = isolate(&route.shot(at), &zero, ATTEMPTS);
    Ok((zero, root.map(|root| root.enclosure[..route.problem.unknowns].to_vec())))
}

fn by_legs<'a, S: IntervalScalar>(
    routes: &Routes<'a, S>,
    guess: &[S],
    at: &[S],
    is_close: bool,
) -> Option<Approximation<'a, S>> {
    let (route, states) = divide(routes, guess, at).ok().filter(|(route, _)| route.count > 1)?;
    let whole = (states.len() == route.count).then_some(route.count - 1);
    let mut places =
        if routes.is_timed { resting_places(&states, route.problem.variables) } else { Vec::from_iter(whole) };
    places.sort_by_key(|&place| !(is_close && Some(place) == whole));
    let attempt = |rest: usize| {
        let (zero, unknowns) = settle(&route, &held(&route, guess, &states, rest).ok()?, at).ok()?;
        Some((zero, unknowns.ok()?))
    };
    let (zero, unknowns) = places.into_iter().find_map(attempt)?;
    Some(Approximation { route: Some(route), zero, unknowns })
}

/// Whether the first step of Newton's method already pointed at the zero, so that no other is likely to be nearer.
fn is_expected<S: IntervalScalar>(shot: &dyn Residual<S>, guess: &[S], zero: &[S]) -> Result<bool> {
    let step = shot.value_times(&linalg::approximate_inverse(&shot.jacobian(&blurred(guess))?)?, guess)?;
    let way = linalg::difference(guess, zero);
    let least = linalg::log2_norm(guess) - f64::from(S::PRECISION) / 2.0;
    Ok(linalg::log2_norm(&linalg::difference(&way, step.as_slice())) < (linalg::log2_norm(&way) - 2.0).max(least))
}

/// An approximate solution near a guess, for the value `at` of the parameters, around which Krawczyk's test holds.
pub(in crate::proof::boundary) fn approximate<'a, S: IntervalScalar>(
    routes: &Routes<'a, S>,
    guess: &[S],
    at: &[S],
) -> Result<Approximation<'a, S>> {
    let (direct, flows) = (&routes.direct, routes.direct.count > 0);
    let improved = |(zero, unknowns): (Vec<S>, Result<Vec<S>>)| {
        let width = unknowns.as_ref().map_or(f64::INFINITY, |unknowns| linalg::log2_width(unknowns));
        let is_tight = width < linalg::log2_norm(&zero).max(-64.0) + LOST_BITS - f64::from(S::PRECISION);
        let divided = (flows && !is_tight).then(|| by_legs(routes, &zero, at, true)).flatten();
        match divided.filter(|divided| linalg::log2_width(&divided.unknowns) < width - 1.0) {
            Some(divided) => Ok(divided),
            None => unknowns.map(|unknowns| Approximation { route: None, zero, unknowns }),
        }
    };
    let hasty = work::of_seconds(HASTY_SECONDS);
    let reaches = |guess: &[S]| work::measure_within(hasty, || direct.shot(at).value(guess)).0.is_ok();
    let distance = |zero: &[S]| linalg::log2_norm(&linalg::difference(zero, guess));
    // A guess that takes long is first tried in legs, in case it has only turned wild.
    let (first, cost) = work::measure_within(hasty, || direct.shot(at).value(guess));
    let is_slow = first.is_err() && cost > hasty;
    if let Some(found) = is_slow.then(|| by_legs(routes, guess, at, false)).flatten() {
        return Ok(found);
    }
    let error = match settle(direct, guess, at).map(improved) {
        Ok(Ok(found)) => {
            let doubtful = flows && !is_expected(&direct.shot(at), guess, &found.unknowns).unwrap_or(false);
            let other = doubtful.then(|| by_legs(routes, guess, at, false)).flatten();
            let is_nearer = |other: &Approximation<'a, S>| {
                are_disjoint(&other.unknowns, &found.unknowns) && distance(&other.unknowns) < distance(&found.unknowns)
            };
            return Ok(other.filter(is_nearer).unwrap_or(found));
        }
        Ok(Err(error)) => error.explained("a solution was found but could not be validated"),
        Err(error) => error.explained("no solution was found near the guess"),
    };
    if matches!(error.kind(), ErrorKind::BadInput | ErrorKind::Inconsistent) {
        return Err(error);
    }
    let retreat = || {
        let scaled = |factor: f64| {
            guess.iter().map(|entry| (entry.clone() * S::from_f64(factor)).midpoint()).collect::<Vec<S>>()
        };
        let mut nearby = RETREATS.into_iter().map(scaled).filter(|guess| reaches(guess));
        nearby.find_map(|guess| improved(settle(direct, &guess, at).ok()?).ok())
    };
    let found = (flows && !is_slow).then(|| by_legs(routes, guess, at, false)).flatten();
    found.or_else(|| (!reaches(guess)).then(retreat).flatten()).ok_or_else(|| {
        match first.ok().and_then(|_| seems_not_isolated(&direct.shot(at), guess)) {
            Some(_) => Error::not_proved("the solution near the guess seems to be multiple or not isolated")
                .with_advice(
                    "check that each unknown matters, and that no condition follows from the others or from a symmetry",
                ),
            None => error.with_advice("improve the guess, give a range to search, or raise the precision"),
        }
    })
}
