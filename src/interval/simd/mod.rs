//! Fused sums of products of `f64` intervals, four at a time.
//!
//! The kernels hold intervals as balls (midpoint and radius), round to nearest, and bound the rounding of a whole
//! sum at once. Every instruction set runs the same operations in the same order, so all give the same bits.
//! Below, u = 2⁻⁵³.

mod ball;
mod instructions;
mod matrix;
#[cfg(test)]
mod tests;

pub(crate) use ball::{BallSum, Balls};
#[cfg(target_arch = "x86_64")]
pub(crate) use instructions::Avx2;
pub(crate) use instructions::{Instructions, Portable};
pub(super) use matrix::matrix_product;

use super::Interval;
use super::logarithm::power_of_two;

/// Added to the radius of every sum. It covers 2⁷⁰ underflows, and keeps radii clear of slow subnormals.
pub(super) const UNDERFLOW: f64 = power_of_two(-1000);

/// Σ `coefficients[k] * x^k`, as one ball with a running error bound.
pub(super) fn horner(coefficients: &[Interval], x: Interval) -> Interval {
    let (x_mid, x_radius) = x.to_ball();
    let x_size = x_mid.abs() + x_radius;
    let (mut mid, mut radius) = (0.0_f64, 0.0);
    for coefficient in coefficients.iter().rev() {
        let (c_mid, c_radius) = coefficient.to_ball();
        let product = mid * x_mid;
        let next = product + c_mid;
        let rounding = (product.abs() + next.abs()) * (0.5 * f64::EPSILON) + UNDERFLOW;
        // The radius goes through at most six roundings here.
        radius = (radius * x_size + (mid.abs() * x_radius + c_radius + rounding)) * (1.0 + 8.0 * f64::EPSILON);
        mid = next;
    }
    Interval::from_ball(mid, radius)
}
