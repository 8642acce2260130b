//! The error function.

use super::Tables;
use crate::interval::{DoubleWord, Function, Interval, IntervalScalar};

impl<S: IntervalScalar> Tables<S> {
    /// For x > 0: erf x = (2/√π)·x·exp(−x²)·Σ (2x²)ᵏ/(2k + 1)!!, whose terms are all positive.
    pub(super) fn erf(&self, x: &S, sqrt: &impl Fn(&S) -> S) -> S {
        let square = x.sqr();
        let size = square.to_interval().sup();
        if size > 0.7 * f64::from(S::PRECISION + 2) {
            // 0 < 1 − erf x ≤ exp(−x²), which is below the last bit here.
            let least = x.intersection(&S::from_interval(Interval::or_entire(0.0, 20.0)));
            return S::one() - self.exp(&-least.unwrap_or_else(|| S::from_integer(20)).sqr()).hull(&S::zero());
        }
        if S::PRECISION <= 53 && size > 1.0 {
            // The roundings of up to 150 terms would cost doubles eight bits.
            let long = x.convert::<DoubleWord>().apply(Function::Erf);
            return long.map_or_else(|_| S::from_interval(Interval::ENTIRE), |long| long.convert());
        }
        // Term k is 2x²/(2k + 1) times the one before it. Stop where they are negligible and at least halve.
        let (mut last, mut term) = (0_i32, 1.0);
        while f64::from(2 * last + 3) < 4.0 * size || term > 0.25 / (1_u128 << S::PRECISION.min(120)) as f64 {
            last += 1;
            term *= 2.0 * size / f64::from(2 * last + 1);
        }
        // So the sum from the last term on is within [1, 2] times that term.
        let (rest, ratio) = (S::one().hull(&S::from_integer(2)), square.mul_power_of_two(1));
        let sum = (1..=last).rfold(rest, |sum, k| sum * &ratio / S::from_integer((2 * k + 1).into()) + S::one());
        sum * self.exp(&-square) * sqrt(&(S::from_integer(2) / self.half_pi.value())) * x
    }
}
