//! The computations and the published values. The test suite includes this module too.

pub mod published;
#[cfg(feature = "mpfr")]
pub mod ratios;
#[cfg(feature = "mpfr")]
pub mod samples;
pub mod systems;
pub mod van_der_pol;

use flowbox::{IntervalScalar, Result};

/// 10^`exponent`.
pub fn power_of_ten<S: IntervalScalar>(exponent: i32) -> Result<S> {
    S::from_decimal(&format!("1e{exponent}"))
}
