//! Identities about a field that theorems need: that it has a period, and that it conserves a function.
//!
//! An identity is verified by exact algebra on the tapes, or refuted at a point in interval arithmetic.

mod atoms;
mod identities;
mod laurent;
mod reading;

pub(crate) use identities::{Evidence, conserves, has_period};
