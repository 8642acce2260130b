//! The sine, the cosine and their inverses.

use super::{Tables, multiply_add};
use crate::interval::{IntervalScalar, WordBall};

/// Below this width, the series over a whole argument is as good as those at its two ends.
const NARROW: f64 = 1e-12;

/// sin(r + quarters·π/2) is ±sin r or ±cos r: whether it is the cosine, and whether it is negated.
fn quadrant(quarters: i32) -> (bool, bool) {
    (quarters & 1 == 1, quarters & 2 == 2)
}

impl<S: IntervalScalar> Tables<S> {
    /// sin(r + quarters·π/2), for |r| ≤ 0.8.
    fn reduced_sine(&self, quarters: i32, r: &S) -> S {
        let square = if S::PRECISION > 53 { multiply_add(-r.clone(), r, S::zero()) } else { -r.sqr() };
        let (is_cosine, is_negated) = quadrant(quarters);
        let value = match is_cosine {
            false => multiply_add(self.sine.at(&square), r, S::zero()),
            true => multiply_add(self.versine.at(&square), &square, S::one()),
        };
        if is_negated { -value } else { value }
    }

    /// sin(x + quarters·π/2) without leaving the balls, if `x` is narrow and not huge.
    pub(in crate::interval) fn shifted_sine_of_ball(&self, x: WordBall, quarters: i32) -> Option<WordBall> {
        let (k, r) = self.half_pi.reduce_ball(x).filter(|_| x.radius() < NARROW)?;
        let square = WordBall::ZERO.plus_products([[r.negated(), r]]);
        let (is_cosine, is_negated) = quadrant(k + quarters);
        let value = match is_cosine {
            false => WordBall::ZERO.plus_products([[self.sine.at_ball(square)?, r]]),
            true => WordBall::ONE.plus_products([[self.versine.at_ball(square)?, square]]),
        };
        Some(if is_negated { value.negated() } else { value })
    }

    /// sin(x + quarters·π/2).
    pub(super) fn shifted_sine(&self, x: &S, quarters: i32) -> S {
        let width = x.width().to_interval().sup();
        if width > 7.0 {
            return S::one().symmetric();
        }
        if width < NARROW {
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
