//! Guesses why no step could be validated. It changes only the words of the error.

use crate::field::Evaluator;
use crate::flow::start::StepStart;
use crate::interval::IntervalScalar;
use crate::{Error, ErrorKind};

/// Steps shrink in proportion to the distance from a singularity, so that is within this many of the shortest ones.
const STEPS_AHEAD: f64 = 4096.0;

/// Steps fail short of a singularity, without ever touching it. This looks a little ahead, and names what is there.
pub(in crate::flow) fn name_singularity<S: IntervalScalar>(
    error: Error,
    field: &Evaluator<S>,
    start: &StepStart<S>,
) -> Error {
    if error.kind() != ErrorKind::StepFailed {
        return error;
    }
    let range = &start.range[..field.dimension()];
    let Ok(velocity) = field.value(&start.time, range) else { return error };
    let ahead = S::from_f64(start.direction * STEPS_AHEAD * start.lengths[0]).hull(&S::zero());
    // The same happens once the set is much wider than its distance from the singularity.
    let reach = |(x, v): (&S, &S)| x.width().mul_power_of_two(-3).symmetric() + x + ahead.clone() * v;
    let reached: Vec<S> = range.iter().zip(&velocity).map(reach).collect();
    match field.value(&(ahead + &start.time), &reached) {
        Err(cause) if reached.iter().all(S::is_finite) => {
            let named = Error::new(error.kind(), format!("{error}; it is near a singularity: {cause}"));
            cause.advice().into_iter().fold(named, Error::with_advice)
        }
        _ => error,
    }
}
