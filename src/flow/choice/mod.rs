//! Step control: the tolerance, order, time unit and length of each step, and how many bits and terms go where.
//!
//! All of it only chooses. Sizes are base-2 logarithms throughout, so that tolerances below the range of `f64` need no
//! special care. Zero is −∞.

mod diagnosis;
mod length;
mod order;
mod plan;
pub(super) mod scales;
pub(super) mod slices;
pub(super) mod stiffness;
pub(super) mod terms;
#[cfg(test)]
mod tests;
mod tolerance;
pub(super) mod wrapping;

pub(super) use diagnosis::name_singularity;
pub(crate) use length::shorten;
pub(super) use length::{LengthSearch, Next};
pub(crate) use order::cheapest_order;
pub(super) use plan::Control;
