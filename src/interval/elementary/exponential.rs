//! The exponential, the logarithm and the hyperbolic functions, at finite points.

use super::Tables;
use crate::interval::{Interval, IntervalScalar};

impl<S: IntervalScalar> Tables<S> {
    /// 2^`shift`·exp x.
    fn scaled_exp(&self, x: &S, shift: i32) -> S {
        // e^±800 is past the range of f64 on either side, even when halved.
        match x.approximate() {
            ..-800.0 => S::from_interval(Interval::or_entire(0.0, f64::from_bits(1))),
            800.0.. => S::from_interval(Interval::or_entire(f64::MAX, f64::INFINITY)),
            _ => {
                let (k, r) = self.log_two.reduce(x);
                self.exp.at(&r).mul_power_of_two(k + shift)
            }
        }
    }

    pub(super) fn exp(&self, x: &S) -> S {
        self.scaled_exp(x, 0)
    }

    /// log(2ᵏm) = k log 2 + 2 atanh((m − 1)/(m + 1)), with m near 1.
    pub(super) fn log(&self, x: &S) -> S {
        let k = x.approximate_log2().clamp(-1100.0, 1100.0).round() as i32;
        // Subnormals are scaled up in two exact steps.
        let m = x.mul_power_of_two(-k / 2).mul_power_of_two(k / 2 - k);
        let s = (m.clone() - S::one()) / (m + S::one());
        let log_m = (self.arc.at(&s.sqr()) * s).mul_power_of_two(1);
        log_m + self.log_two.value() * S::from_integer(k.into())
    }

    pub(super) fn sinh(&self, x: &S) -> S {
        if x.to_interval().magnitude() < 0.75 {
            return self.sine.at(&x.sqr()) * x;
        }
        self.scaled_exp(x, -1) - self.scaled_exp(&-x.clone(), -1)
    }

    pub(super) fn cosh(&self, x: &S) -> S {
        self.scaled_exp(x, -1) + self.scaled_exp(&-x.clone(), -1)
    }

    pub(super) fn tanh(&self, x: &S) -> S {
        if x.to_interval().magnitude() < 0.75 {
            return self.sinh(x) / self.cosh(x);
        }
        let size = S::one() - S::from_integer(2) / (self.exp(&x.abs()).sqr() + S::one());
        if x.is_negative() { -size } else { size }
    }
}
