//! Elementary functions for the pure-Rust backends.
//!
//! Each is an identity and a truncated series, evaluated in interval arithmetic. The last coefficient of a series
//! is an interval that also covers the tail, so the error bound is computed along with the value.

mod circular;
mod error_function;
mod exponential;
mod reduction;
mod tail;

use super::{Function, Interval, IntervalScalar, WordBall, exact};
use crate::Result;
use reduction::Modulus;
use tail::Tail;

/// Constants and series coefficients at one backend's precision.
pub(super) struct Tables<S> {
    half_pi: Modulus<S>,
    log_two: Modulus<S>,
    /// Σ xᵏ/k!, for |x| ≤ 0.35.
    exp: PowerSeries<S>,
    /// Σ xᵏ/(2k+1)!, for |x| ≤ 0.64: sin r / r at x = −r², and sinh r / r at x = r².
    sine: PowerSeries<S>,
    /// Σ xᵏ/(2k+2)!, for |x| ≤ 0.64: (1 − cos r)/r² at x = −r².
    versine: PowerSeries<S>,
    /// Σ xᵏ/(2k+1), for |x| ≤ 0.04: atan r / r at x = −r², and atanh r / r at x = r².
    arc: PowerSeries<S>,
}

struct PowerSeries<S> {
    first: S,
    /// The terms that need more bits than doubles have, the first among them.
    balls: Vec<WordBall>,
    /// The later terms, which are so small that doubles are precise enough.
    tail: Tail,
    radius: f64,
}

impl<S: IntervalScalar> PowerSeries<S> {
    /// `ratio(k)` is coefficient k over coefficient k − 1, and `radius * ratio(k)` is at most ½.
    fn new(first: S, radius: f64, ratio: impl Fn(i64) -> (i64, i64)) -> Self {
        let mut coefficients = vec![first];
        let log_radius = super::logarithm::log2(radius);
        for k in 1.. {
            let (above, below) = ratio(k);
            let next = coefficients[k as usize - 1].clone() * S::from_integer(above) / S::from_integer(below);
            if next.approximate_log2() + k as f64 * log_radius < -f64::from(S::PRECISION) - 5.0 {
                // The terms at least halve, so the tail is within [0, 2] times its first term.
                coefficients.push(next.mul_power_of_two(1).hull(&S::zero()));
                break;
            }
            coefficients.push(next);
        }
        let negligible =
            |k: &usize| coefficients[*k].approximate_log2() + *k as f64 * log_radius < 49.0 - f64::from(S::PRECISION);
        let precise = (1..coefficients.len()).find(negligible).filter(|_| S::PRECISION > 53).unwrap_or(1);
        let tail = Tail::new(coefficients.split_off(precise).iter().map(S::to_interval), radius);
        Self {
            first: coefficients[0].clone(),
            balls: coefficients.iter().map(WordBall::around).collect(),
            tail,
            radius,
        }
    }

    /// The sum of the whole series, or the whole line outside the radius.
    fn at(&self, x: &S) -> S {
        if x.to_interval().magnitude() > self.radius {
            return S::from_interval(Interval::ENTIRE);
        }
        if S::PRECISION > 53 {
            return self.sum(WordBall::around(x), x.to_interval()).enclosure();
        }
        S::from_interval(self.tail.at(x.to_interval())) * x + &self.first
    }

    /// The same for a ball.
    fn at_ball(&self, x: WordBall) -> Option<WordBall> {
        let range: Interval = x.enclosure();
        (range.magnitude() <= self.radius).then(|| self.sum(x, range))
    }

    /// For the numbers that lie both in the ball and in `range`, which is within the radius.
    fn sum(&self, x: WordBall, range: Interval) -> WordBall {
        let terms = [WordBall::around(&self.tail.at(range))].into_iter().chain(self.balls.iter().rev().copied());
        x.horner(WordBall::ZERO, terms)
    }
}

/// `a * b + c`. Doubles add by a single rounding; longer words have bits to spare, and take the quicker fused sum.
fn multiply_add<S: IntervalScalar>(a: S, b: &S, mut c: S) -> S {
    if S::PRECISION <= 53 {
        return a * b + c;
    }
    c.add_product(&a, b);
    c
}

/// The image of `x` under a monotone function given at finite points, with its limits at −∞ and +∞.
fn monotone<S: IntervalScalar>(x: &S, limits: [S; 2], at: impl Fn(&S) -> S) -> S {
    let [below, above] = limits;
    let range = x.to_interval();
    let (lower, upper) = (x.lower(), x.upper());
    let first = if range.inf().is_finite() { at(&lower) } else { below };
    if lower == upper && range.is_finite() {
        return first;
    }
    first.hull(&if range.sup().is_finite() { at(&upper) } else { above })
}

/// An odd function at a point, from its values at positive ones.
fn oddly<S: IntervalScalar>(x: &S, at: impl Fn(&S) -> S) -> S {
    match x.is_negative() {
        true => -at(&-x.clone()),
        false if x.is_zero() => S::zero(),
        false => at(x),
    }
}

/// `x` cut down to a range that is known to hold the true value.
fn within<S: IntervalScalar>(x: S, lower: f64, upper: f64) -> Result<S> {
    x.refine(&S::from_interval(Interval::or_entire(lower, upper)))
}

impl<S: IntervalScalar> Tables<S> {
    pub(super) fn new() -> Self {
        Self {
            half_pi: Modulus::new(exact::half_pi_bounds),
            log_two: Modulus::new(exact::log_two_bounds),
            exp: PowerSeries::new(S::one(), 0.35, |k| (1, k)),
            sine: PowerSeries::new(S::one(), 0.64, |k| (1, 2 * k * (2 * k + 1))),
            versine: PowerSeries::new(S::from_f64(0.5), 0.64, |k| (1, (2 * k + 1) * (2 * k + 2))),
            arc: PowerSeries::new(S::one(), 0.04, |k| (2 * k - 1, 2 * k + 1)),
        }
    }

    /// `root` is the backend's square root of a non-negative interval.
    pub(super) fn apply(&self, function: Function, x: &S, root: fn(&S) -> S) -> Result<S> {
        function.check_domain(x)?;
        let sqrt = |x: &S| root(&x.abs());
        // A limit also stands for an end just past the largest double, so it covers the values from there on.
        let beyond = |from: f64| S::from_interval(Interval::or_entire(from, f64::INFINITY));
        let unused = || [S::from_interval(Interval::ENTIRE), S::from_interval(Interval::ENTIRE)];
        let odd = |limit: S| [-limit.clone(), limit];
        let infinity = f64::INFINITY;
        match function {
            Function::Reciprocal => Ok(S::one() / x),
            Function::Sqrt => Ok(root(x)),
            Function::Exp => within(monotone(x, [S::zero(), beyond(f64::MAX)], |x| self.exp(x)), 0.0, infinity),
            Function::Log => Ok(monotone(x, [-beyond(0.0), beyond(709.0)], |x| self.log(x))),
            Function::Sin => within(self.shifted_sine(x, 0), -1.0, 1.0),
            Function::Cos => within(self.shifted_sine(x, 1), -1.0, 1.0),
            Function::Tan => Ok(monotone(x, unused(), |x| self.shifted_sine(x, 0) / self.shifted_sine(x, 1))),
            Function::Asin => Ok(monotone(x, unused(), |x| self.asin(x, &sqrt))),
            Function::Acos => Ok(monotone(x, unused(), |x| self.acos(x, &sqrt))),
            Function::Atan => Ok(monotone(x, odd(self.half_pi.value()), |x| self.atan(x, &sqrt))),
            Function::Sinh => Ok(monotone(x, odd(beyond(f64::MAX)), |x| self.sinh(x))),
            Function::Cosh => within(monotone(&x.abs(), odd(beyond(f64::MAX)), |x| self.cosh(x)), 1.0, infinity),
            Function::Tanh => within(monotone(x, odd(S::one()), |x| self.tanh(x)), -1.0, 1.0),
            Function::Expm1 => within(monotone(x, [-S::one(), beyond(f64::MAX)], |x| self.expm1(x)), -1.0, infinity),
            Function::Log1p => Ok(monotone(x, [-beyond(0.0), beyond(709.0)], |x| self.log1p(x))),
            Function::Cbrt => Ok(monotone(x, odd(beyond(5e102)), |x| oddly(x, |x| self.cbrt(x)))),
            Function::Asinh => Ok(monotone(x, odd(beyond(710.0)), |x| oddly(x, |x| self.asinh(x, &sqrt)))),
            Function::Atanh => Ok(monotone(x, unused(), |x| oddly(x, |x| self.atanh(x)))),
            Function::Erf => {
                let limit = S::from_interval(Interval::or_entire(1.0_f64.next_down(), 1.0));
                within(monotone(x, odd(limit), |x| oddly(x, |x| self.erf(x, &sqrt))), -1.0, 1.0)
            }
        }
    }
}
