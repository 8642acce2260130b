//! Fused sums of products of `f64` intervals, four at a time.
//!
//! The kernels hold intervals as balls (midpoint and radius), round to nearest, and bound the rounding of a whole
//! sum at once. Every instruction set runs the same operations in the same order, so all give the same bits.
//! Below, u = 2⁻⁵³.

mod ball;
mod elementary;
mod instructions;
mod matrix;
mod pair;
mod schedule;
mod square;
#[cfg(test)]
mod tests;

pub(crate) use ball::{BallSum, Balls};
pub(crate) use elementary::elementary;
#[cfg(target_arch = "x86_64")]
pub(crate) use instructions::Avx2;
pub(crate) use instructions::{Instructions, Portable, on_best_cpu};
pub(super) use matrix::matrix_product;
pub(super) use pair::Outward;
pub(crate) use schedule::{Product, Reading, Schedule};
pub(crate) use square::Square;

use super::logarithm::power_of_two;

/// Added to the radius of every sum. It covers 2⁷⁰ underflows, and keeps radii clear of slow subnormals.
pub(super) const UNDERFLOW: f64 = power_of_two(-1000);
