//! Checks what a section asserts of a field: its period, and its invariants.

use std::sync::Arc;

use super::invariant::Invariant;
use super::period::Period;
use crate::error::check_size;
use crate::field::Tape;
use crate::field::symbolic::{Evidence, conserves, has_period};
use crate::interval::IntervalScalar;
use crate::{Error, Result};

fn place(time: f64, state: &[f64]) -> String {
    let shown: Vec<String> = state.iter().take(8).map(f64::to_string).collect();
    format!("at t = {time} and the state ({}{})", shown.join(", "), if state.len() > 8 { ", …" } else { "" })
}

/// A sentence for each assertion that is neither verified nor refuted. One that is refuted is bad input.
pub(crate) fn assumptions<S: IntervalScalar>(
    field: &Arc<Tape>,
    period: Option<&Period<S>>,
    invariants: &[Invariant<S>],
) -> Result<Vec<String>> {
    let mut sentences = Vec::new();
    if let Some(Period { text, exact, .. }) = period {
        match has_period(field, exact)? {
            Evidence::Verified => {}
            Evidence::Neither => sentences.push(format!("The field has the period {text} in time.")),
            Evidence::Refuted(time, state) => {
                let place = place(time, &state);
                return Err(Error::bad_input(format!(
                    "{text} is not a period of the field: {place}, it has another value that much later"
                ))
                .with_advice("write the period exactly, as in 2*pi/w")
                .located(text, 0..text.len()));
            }
        }
    }
    for Invariant { level, text } in invariants {
        check_size("an invariant", level.dimension(), field.dimension())?;
        match conserves(field, level.tape())? {
            Evidence::Verified => {}
            Evidence::Neither => sentences.push(format!("The flow conserves the equation {text}.")),
            Evidence::Refuted(time, state) => {
                let place = place(time, &state);
                return Err(Error::bad_input(format!(
                    "the flow does not conserve the invariant {text}: it changes {place}"
                ))
                .with_advice("check its signs and factors; it must be constant along every solution, on any level")
                .located(text, 0..text.len()));
            }
        }
    }
    Ok(sentences)
}
