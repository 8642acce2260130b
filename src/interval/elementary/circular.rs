//! The sine, the cosine and their inverses.

use super::{Tables, multiply_add};
use crate::interval::IntervalScalar;

impl<S: IntervalScalar> Tables<S> {
    /// sin(r + quarters·π/2), for |r| ≤ 0.8.
    fn reduced_sine(&self, quarters: i32, r: &S) -> S {
        let square = -r.sqr();
        let value = match quarters & 1 {
            0 => self.sine.at(&square) * r,
            _ => multiply_add(self.versine.at(&square), &square, S::one()),
        };
        if quarters & 2 == 0 { value } else { -value }
    }

    /// sin(x + quarters·π/2).
    pub(super) fn shifted_sine(&self, x: &S, quarters: i32) -> S {
        let width = x.width().to_interval().sup();
        if width > 7.0 {
            return S::one().symmetric();
        }
        if width < 1e-12 {
            let (k, r) = self.half_pi.reduce(x);
            return self.reduced_sine(k + quarters, &r);
        }
        let ((first, r_first), (last, r_last)) = (self.half_pi.reduce(&x.lower()), self.half_pi.reduce(&x.upper()));
        let ends = self.reduced_sine(first + quarters, &r_first).hull(&self.reduced_sine(last + quarters, &r_last));
        // The extremes are at multiples of π/2. The ends are under 8 multiples apart, so residues modulo 16 count them.
        // None before `first` or after `last` lies inside, since |r| < π/2 or else `ends` is the whole line.
        let count = (last - first).rem_euclid(16);
        let inside = i32::from(r_first.is_positive())..=count - i32::from(r_last.is_negative());
        inside.fold(ends, |range, multiple| match (first + multiple + quarters) & 3 {
            1 => range.hull(&S::one()),
            3 => range.hull(&-S::one()),
            _ => range,
        })
    }

    /// For a narrow, finite `x`.
    pub(super) fn atan(&self, x: &S, sqrt: &impl Fn(&S) -> S) -> S {
        let size = x.to_interval().magnitude();
        if size < 0.19 {
            self.arc.at(&-x.sqr()) * x
        } else if size > 2.0 {
            let right_angle = if x.is_negative() { -self.half_pi.value() } else { self.half_pi.value() };
            right_angle - self.atan(&(S::one() / x), sqrt)
        } else {
            // tan(θ/2) = tan θ / (1 + √(1 + tan² θ)).
            self.atan(&(x.clone() / (sqrt(&(x.sqr() + S::one())) + S::one())), sqrt).mul_power_of_two(1)
        }
    }

    /// For a point of [−1, 1]: tan(θ/2) = sin θ / (1 + cos θ).
    pub(super) fn asin(&self, x: &S, sqrt: &impl Fn(&S) -> S) -> S {
        let cosine = sqrt(&((S::one() - x) * (S::one() + x)));
        self.atan(&(x.clone() / (cosine + S::one())), sqrt).mul_power_of_two(1)
    }

    /// For a point of [−1, 1]: tan²(θ/2) = (1 − cos θ) / (1 + cos θ).
    pub(super) fn acos(&self, x: &S, sqrt: &impl Fn(&S) -> S) -> S {
        if x.is_negative() {
            return self.half_pi.value().mul_power_of_two(1) - self.acos(&-x.clone(), sqrt);
        }
        self.atan(&sqrt(&((S::one() - x) / (S::one() + x))), sqrt).mul_power_of_two(1)
    }
}
