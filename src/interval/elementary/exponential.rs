//! The exponential, the logarithm and the functions made from them, at finite points.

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

    pub(super) fn expm1(&self, x: &S) -> S {
        if x.to_interval().magnitude() > 1.0 {
            return self.exp(x) - S::one();
        }
        // exp x − 1 = 2 sinh(x/2)·exp(x/2), which does not cancel.
        let half = x.mul_power_of_two(-1);
        self.sine.at(&half.sqr()) * self.exp(&half) * x
    }

    /// For a narrow `x` above −1.
    pub(super) fn log1p(&self, x: &S) -> S {
        if x.to_interval().magnitude() < 0.3 {
            // As in `log`, with m = 1 + x.
            let s = x.clone() / (S::from_integer(2) + x);
            return (self.arc.at(&s.sqr()) * s).mul_power_of_two(1);
        }
        // Halving first keeps the sum finite.
        if x.approximate() > 1e300 {
            return self.log(&(x.mul_power_of_two(-1) + S::from_f64(0.5))) + self.log_two.value();
        }
        self.log(&(S::one() + x))
    }

    /// For x > 0.
    pub(super) fn cbrt(&self, x: &S) -> S {
        // Taking out a power of eight keeps the logarithm small, and its error with it.
        let k = (x.approximate_log2() / 3.0).clamp(-400.0, 400.0) as i32;
        let m = x.mul_power_of_two(-2 * k).mul_power_of_two(-k);
        self.exp(&(self.log(&m) / S::from_integer(3))).mul_power_of_two(k)
    }

    /// log(x + √(1 + x²)) for x > 0, arranged neither to cancel nor to overflow.
    pub(super) fn asinh(&self, x: &S, sqrt: &impl Fn(&S) -> S) -> S {
        let one_plus_root = |x: &S| sqrt(&(x.sqr() + S::one())) + S::one();
        if x.approximate() > 2.0 {
            return self.log(x) + self.log(&one_plus_root(&(S::one() / x)));
        }
        self.log1p(&(x.sqr() / one_plus_root(x) + x))
    }

    /// For 0 < x < 1.
    pub(super) fn atanh(&self, x: &S) -> S {
        (self.log1p(x) - self.log1p(&-x.clone())).mul_power_of_two(-1)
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
