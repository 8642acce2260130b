//! The test that accepts a step. Step control proposes a time unit, lengths and pads; only what is proved here is used.

use super::choice::{Next, Search};
use super::series::Expanded;
use super::start::Start;
use super::truncation::Truncation;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::power_of_two;
use crate::{Error, ErrorKind, Result};

/// The unit is 2 to a power of at most this size, so that it and its inverse are exact.
const LARGEST_EXPONENT: u32 = 900;

/// The order of a step, and whether a corrector follows.
#[derive(Clone, Copy, Default)]
pub(super) struct Scheme {
    pub(super) order: usize,
    pub(super) corrected: bool,
}

/// A length in time units, if it is positive and the quotient is exact, as it is away from underflow and overflow.
fn in_units(length: f64, unit: f64) -> Option<f64> {
    Some(length / unit).filter(|theta| (1e-290..1e290).contains(theta))
}

/// Expands the flow in a unit that step control is content with, and keeps the exponent of that unit.
pub(super) fn expand<S: IntervalScalar, B: IntervalScalar, H: IntervalScalar>(
    series: &mut Expanded<B, H>,
    (start, order): (&Start<S>, usize),
    exponent: &mut i32,
    search: &mut Search<'_>,
) -> Result<()> {
    loop {
        series.expand(&start.time, [&start.center, &start.range], start.direction * power_of_two(*exponent), order)?;
        match search.unit(&*series.expander, *exponent) {
            same if same == *exponent => return Ok(()),
            other if other.unsigned_abs() <= LARGEST_EXPONENT => *exponent = other,
            _ => return Err(Error::new(ErrorKind::StepFailed, "the solution or its derivatives overflow")),
        }
    }
}

/// A length, in time units, up to which the solutions exist and `truncation` holds the bounds that the step needs.
pub(super) fn prove_length<S: IntervalScalar, B: IntervalScalar, H: IntervalScalar>(
    series: &mut Expanded<B, H>,
    (start, scheme): (&Start<S>, Scheme),
    truncation: &mut Truncation<B>,
    search: &mut Search<'_>,
) -> Result<f64> {
    let ([shortest, goal], time, unit) = (start.lengths, start.time.convert(), series.unit.abs());
    let expander = &mut *series.expander;
    let (mut length, mut cause) = (search.first_length(goal, unit), None);
    while let Some(theta) = in_units(length, unit).filter(|_| length >= shortest.min(goal)) {
        let pad = |variable: usize, first_width: f64| search.pad(variable, first_width);
        let trial = truncation.enclose(expander, (&time, series.unit, theta), scheme.order, pad);
        if trial.is_ok() && scheme.corrected {
            truncation.enclose_coefficient(expander, scheme.order);
        }
        if trial.is_ok() && start.jacobian {
            truncation.enclose_jacobian(expander, scheme.order);
        }
        let proved = matches!(trial, Ok(true));
        let margin = if trial.is_ok() { search.margin(truncation, theta) } else { f64::NEG_INFINITY };
        cause = trial.err();
        length = match search.next(length, proved, margin) {
            // The bounds hold for every shorter step too.
            Next::Take(part) if proved => return Ok(in_units(part, unit).map_or(theta, |part| part.min(theta))),
            Next::Take(_) => break,
            Next::Try(other) => other,
        };
    }
    let message = "no step could be validated: the solution blows up, or the set has grown too wide";
    Err(cause.unwrap_or_else(|| Error::new(ErrorKind::StepFailed, message)))
}
