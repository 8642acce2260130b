//! Identities that theorems need: that a field has a period or conserves a function, and that a formula is zero.
//!
//! An identity is verified by exact algebra on the tapes, or refuted at a point in interval arithmetic.

mod atoms;
mod identities;
mod laurent;
mod reading;

pub(crate) use identities::{Evidence, Vanishing, conserves, has_period};
