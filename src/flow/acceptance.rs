//! The test that accepts a step. Step control proposes a time unit, lengths and pads; only what is proved here is used.

use super::choice::{LengthSearch, Next, scales};
use super::series::Expanded;
use super::start::StepStart;
use super::truncation::Truncation;
use crate::field::expander::Partials;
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

/// Whether a length is positive and so far from underflow and overflow that a change of unit is exact.
fn is_usable(theta: f64, unit: f64) -> bool {
    (1e-290..1e290).contains(&theta) && (theta * unit).is_normal()
}

/// The part of a proved length that step control wants, if it is one. The bounds hold for every shorter step too.
pub(super) fn part_of(proved: f64, wanted: f64, unit: f64) -> f64 {
    if wanted < proved && is_usable(wanted, unit) { wanted } else { proved }
}

/// Expands the flow in a unit that step control is content with, and keeps the exponent of that unit.
pub(super) fn expand<S: IntervalScalar, B: IntervalScalar, H: IntervalScalar>(
    series: &mut Expanded<B, H>,
    (start, order): (&StepStart<S>, usize),
    exponent: &mut i32,
    search: &mut LengthSearch<'_>,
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
    (start, scheme): (&StepStart<S>, Scheme),
    truncation: &mut Truncation<B>,
    search: &mut LengthSearch<'_>,
) -> Result<f64> {
    let ([shortest, goal], time, unit) = (start.lengths, start.time.convert(), series.unit.abs());
    let expander = &mut *series.expander;
    if start.jacobian {
        expander.expand_partials(Partials::Derivative, 1);
    }
    let alone = search.prefers_majorant() && !start.jacobian && !scheme.corrected;
    let (mut length, mut cause) = (search.first_length(goal, unit), None);
    while length >= shortest.min(goal) && is_usable(length / unit, unit) {
        let theta = length / unit;
        let pad = |variable: usize, first_width: f64| search.pad(variable, first_width);
        let trial = truncation.enclose(expander, (&time, series.unit, theta), (scheme.order, alone), pad);
        if trial.is_ok() && scheme.corrected {
            truncation.enclose_coefficient(expander, scheme.order);
        }
        if trial.is_ok() && start.jacobian {
            scales::balance(expander, truncation.bounds.len(), theta, &mut truncation.depths);
            truncation.enclose_jacobian(expander, scheme.order);
        }
        let proved = matches!(trial, Ok(true));
        let margin = if trial.is_ok() { search.margin(truncation, theta) } else { f64::NEG_INFINITY };
        cause = trial.err();
        length = match search.next(length, proved, margin) {
            Next::Take(part) if proved => return Ok(part_of(theta, part / unit, unit)),
            Next::Take(_) => break,
            Next::Try(other) => other,
        };
    }
    let message = "no step could be validated: the solution blows up, or the set has grown too wide";
    Err(cause.unwrap_or_else(|| Error::new(ErrorKind::StepFailed, message)))
}
