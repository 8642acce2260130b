//! Approximate periodic orbits, and likely causes when there is none to prove. Nothing here is used without a check.

use super::Cycle;
use crate::error::check_size;
use crate::field::Evaluator;
use crate::interval::IntervalScalar;
use crate::linalg;
use crate::roots::{choice, middle};
use crate::{Error, ErrorKind, Result};

/// A point counts as an equilibrium if the flow there is this many bits slower than at the guess.
const RESTING_BITS: f64 = 30.0;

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
