//! Approximate periodic orbits, and likely causes when there is none to prove. Nothing here is used without a check.

use nalgebra::DMatrix;

use super::{Cycle, Stages};
use crate::error::check_size;
use crate::field::Evaluator;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension};
use crate::poincare::PoincareMap;
use crate::roots::{choice, middle};
use crate::section::Section;
use crate::{Error, ErrorKind, Result};

/// A point counts as an equilibrium if the flow there is this many bits slower than at the guess.
const RESTING_BITS: f64 = 30.0;
/// A period of a forcing that stretches by more bits than this is also tried in this many stages.
const TAME_BITS: f64 = 4.0;
const STAGES: usize = 12;

/// The first point of a guess, after checking that all have `n` entries.
pub(crate) fn first_point<'a, S>(guess: &[&'a [S]], n: usize) -> Result<&'a [S]> {
    guess.iter().try_for_each(|point| check_size("a guessed point", point.len(), n))?;
    guess.first().copied().ok_or_else(|| Error::bad_input("the list of guessed points is empty"))
}

/// All the unknowns of a cycle, from a guess that is either the first point or all of them.
fn completed<S: IntervalScalar>(cycle: &Cycle<'_, S>, guess: &[&[S]]) -> Result<Vec<S>> {
    if guess.len() != 1 {
        check_size("the list of guessed points", guess.len(), cycle.count)?;
    }
    let mut z = middle(&guess.concat());
    for index in guess.len() - 1..cycle.count - 1 {
        z.extend(middle(cycle.legs.apply(index, &z[cycle.place(index)])?.end.as_slice()));
    }
    z.resize(z.len() + cycle.slack.ncols(), S::zero());
    Ok(z)
}

/// An approximate zero of the cycle's equations near a guess.
pub(crate) fn refine<S: IntervalScalar>(cycle: &Cycle<'_, S>, guess: &[&[S]]) -> Result<Vec<S>> {
    let advice = "improve the guess, and check the number of iterations and any section's direction";
    let found = completed(cycle, guess).and_then(|z| {
        choice::newton(cycle, &z).map_err(|error| match error.kind() {
            ErrorKind::NotProved => error.with_advice(advice),
            _ => error,
        })
    });
    found.map_err(|error| error.explained("no isolated periodic orbit was found near the guess"))
}

/// The same for the cycle of a map. A forced orbit that is very unstable is also sought in stages within each period,
/// and the one that is nearer to the guess is taken.
pub(crate) fn refine_on<S: IntervalScalar, D: Dimension>(
    map: &PoincareMap<S, D, impl Section<S, D>>,
    cycle: &Cycle<'_, S>,
    guess: &[&[S]],
) -> Result<Vec<S>> {
    let plain = refine(cycle, guess);
    let Some(period) = map.section().period() else { return plain };
    let is_tame = |(_, derivative): (_, DMatrix<S>)| linalg::log2_norm(derivative.as_slice()) < TAME_BITS;
    if plain.is_ok() && cycle.legs.differentiate(0, &middle(guess[0])).is_ok_and(is_tame) {
        return plain;
    }
    let in_stages = || {
        let (total, count) = (period.length().clone() * S::from_integer(cycle.count as i64), STAGES * cycle.count);
        let stages = Cycle::new(Stages::new(map.solver(), &total, count), count, guess[0]).ok()?;
        let held: Vec<&[S]> = (0..count).map(|stage| guess[stage / STAGES % guess.len()]).collect();
        let z = refine(&stages, &held).ok()?;
        refine(cycle, &(0..cycle.count).map(|index| &z[stages.place(STAGES * index)]).collect::<Vec<_>>()).ok()
    };
    let distance = |z: &[S]| linalg::log2_norm(&linalg::difference(z, guess[0]));
    let nearer = in_stages().filter(|z| plain.as_ref().ok().is_none_or(|plain| distance(z) < distance(plain)));
    nearer.map_or(plain, Ok)
}

/// Replaces the error of a failed search or proof by its likely cause. `found` is where the search ended, if it did.
pub(crate) fn blame<S: IntervalScalar>(
    error: Error,
    (cycle, field): (&Cycle<'_, S>, &Evaluator<S>),
    guess: &[&[S]],
    found: Option<&[S]>,
) -> Error {
    if matches!(error.kind(), ErrorKind::Inconsistent | ErrorKind::BadInput) {
        return error;
    }
    let speed = |x: &[S]| {
        let velocity = field.value(&field.any_time().ok()?, &x[cycle.place(0)]).ok()?;
        Some(linalg::log2_norm(velocity.as_slice()))
    };
    let rests = |z: &[S]| speed(z).zip(speed(guess[0])).is_some_and(|(found, guessed)| found < guessed - RESTING_BITS);
    let singular = completed(cycle, guess).ok().and_then(|z| choice::seems_not_isolated(cycle, &z));
    if singular.is_some_and(|z| !rests(&z)) {
        let advice = match cycle.slack.ncols() {
            0 => "if the flow conserves a quantity such as energy, fix its level with `invariants` in the section",
            _ => {
                "add any other conserved quantity to `invariants`; a continuous symmetry must be removed from the equations"
            }
        };
        let message =
            "the orbit seems to lie in a family of periodic orbits: one more multiplier is 1, so it is not isolated";
        return Error::not_proved(message).with_advice(advice);
    }
    if found.is_some_and(rests) {
        return Error::not_proved("the search ended at an equilibrium, not on a periodic orbit")
            .with_advice("give the section a direction, or count more crossings, or start from a better guess");
    }
    error
}
