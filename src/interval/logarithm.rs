//! Rough base-2 logarithms for choosing steps and pivots. They conclude nothing.
//!
//! They use only IEEE arithmetic, unlike the platform's, so every machine makes the same choices.

use std::f64::consts::{LN_2, LOG2_E};

use super::IntervalScalar;

/// Exactly 2^`exponent`, for an exponent from −1022 to 1023.
#[inline]
pub(crate) const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// log₂|x| within 0.002; −∞ for zero and +∞ for what is not finite.
#[inline]
pub(crate) fn log2(x: f64) -> f64 {
    let x = x.abs();
    if (f64::MIN_POSITIVE..=f64::MAX).contains(&x) { normal_log2(x) } else { extreme_log2(x) }
}

/// log₂|x| within 0.05, at a third of the cost. Zero counts as 2⁻¹⁰²³, and what is not finite as 2¹⁰²⁴.
#[inline]
pub(crate) fn coarse_log2(x: f64) -> f64 {
    x.abs().to_bits() as i64 as f64 * power_of_two(-52) - 1022.957
}

#[cold]
fn extreme_log2(x: f64) -> f64 {
    match x {
        0.0 => f64::NEG_INFINITY,
        _ if x < 1.0 => normal_log2(x * power_of_two(100)) - 100.0,
        _ => f64::INFINITY,
    }
}

#[inline]
fn normal_log2(x: f64) -> f64 {
    let bits = x.to_bits();
    let exponent = (bits >> 52) as i32 - 1023;
    let f = f64::from_bits(bits & ((1 << 52) - 1) | (1023 << 52)) - 1.0;
    // A cubic that is exact at both ends of [1, 2].
    f64::from(exponent) + f * (1.0 + (1.0 - f) * (LOG2_E - 1.02 - 0.156 * f))
}

/// 2^x within 0.1%, held within the normal range.
#[inline]
pub(crate) fn exp2(x: f64) -> f64 {
    let x = if x.is_nan() { 0.0 } else { x.clamp(-1022.0, 1022.0) };
    let whole = (x + 1024.5) as i32 - 1024;
    let f = (x - f64::from(whole)) * LN_2;
    power_of_two(whole) * (1.0 + f * (1.0 + f * (0.5 + f / 6.0)))
}

/// Roughly log₂ of an interval's width.
#[inline]
pub(crate) fn log2_width<S: IntervalScalar>(x: &S) -> f64 {
    if S::PRECISION > 53 {
        return x.width().approximate_log2();
    }
    let x = x.to_interval();
    log2(x.sup() - x.inf())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_are_near_the_platforms() {
        for i in -1000..1000 {
            let x = f64::from(i) * 0.987;
            assert!((exp2(x) / x.exp2() - 1.0).abs() < 1e-3);
            assert!((log2(x.exp2()) - x).abs() < 2e-3);
            assert!((coarse_log2(x.exp2()) - x).abs() < 0.05);
        }
        assert_eq!(log2(f64::from_bits(1)), -1074.0);
        assert_eq!(log2(f64::NAN), f64::INFINITY);
    }
}
