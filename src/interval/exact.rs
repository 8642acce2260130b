//! Exact rationals into and out of any backend, through sums of doubles.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::float::FloatCore;
use num_traits::{One, ToPrimitive, Zero};

use super::{Interval, IntervalScalar};

/// Ends past 2^±this are rounded outward to it or to infinity, so that their rationals stay small.
const LARGEST_EXPONENT: f64 = 20_000.0;

/// x·2^`exponent`. Only twos can cancel, so the result is in lowest terms without a search for common factors.
pub(super) fn shift(x: &BigRational, exponent: i64) -> BigRational {
    let (Some(above), Some(below)) = (x.numer().trailing_zeros(), x.denom().trailing_zeros()) else { return x.clone() };
    let twos = exponent + above as i64 - below as i64;
    BigRational::new_raw((x.numer() >> above) << twos.max(0), (x.denom() >> below) << (-twos).max(0))
}

/// x + `digits`·2^`exponent`, for finite digits. Again only twos can cancel.
fn plus_double(x: &BigRational, digits: f64, exponent: i64) -> BigRational {
    let (significand, own, sign) = digits.integer_decode();
    let term = shift(&BigRational::from_integer(BigInt::from(significand) * sign), exponent + i64::from(own));
    let above = x.numer() * term.denom() + term.numer() * x.denom();
    if above.is_zero() { BigRational::zero() } else { shift(&BigRational::new_raw(above, x.denom() * term.denom()), 0) }
}

/// log₂|x| within one.
pub(super) fn exponent(x: &BigRational) -> i64 {
    x.numer().bits() as i64 - x.denom().bits() as i64
}

fn term_count<S: IntervalScalar>() -> u32 {
    S::PRECISION / 50 + 1
}

/// An enclosure of `x`, exact if the backend can hold it.
pub(crate) fn enclose_rational<S: IntervalScalar>(x: &BigRational) -> S {
    if let Some(integer) = x.is_integer().then(|| x.numer().to_i64()).flatten() {
        return S::from_integer(integer);
    }
    let scale = exponent(x);
    let mut rest = shift(x, -scale);
    let mut terms = Vec::new();
    for _ in 0..term_count::<S>() {
        if rest.is_zero() {
            break;
        }
        let size = exponent(&rest);
        let digits = shift(&rest, -size).to_f64().unwrap_or(0.0);
        rest = plus_double(&rest, -digits, size);
        terms.push(S::from_f64(digits).mul_power_of_two(size as i32));
    }
    // |rest| < 2^(exponent + 1), by the lengths of its numerator and denominator.
    let bound = S::from_integer(match rest.numer().sign() {
        num_bigint::Sign::Minus => -2,
        num_bigint::Sign::NoSign => 0,
        num_bigint::Sign::Plus => 2,
    });
    let tail = bound.mul_power_of_two(exponent(&rest) as i32).hull(&S::zero());
    terms.into_iter().rfold(tail, |sum, term| sum + term).mul_power_of_two(scale as i32)
}

/// A rational at or above every member, or `None` for infinity.
fn rational_above<S: IntervalScalar>(x: &S) -> Option<BigRational> {
    let mut rest = x.upper();
    let mut sum = BigRational::zero();
    for terms_left in (0..=term_count::<S>()).rev() {
        if rest.is_zero() {
            return Some(sum);
        }
        let size = rest.approximate_log2();
        if size > LARGEST_EXPONENT {
            return rest.to_interval().sup().is_finite().then(|| plus_double(&sum, rest.to_interval().sup(), 0));
        }
        // Within the range of f64 no scaling is needed, and none can round.
        let size = if S::PRECISION <= 106 && size.abs() < 1100.0 { 0 } else { size.max(-LARGEST_EXPONENT) as i32 };
        let scaled: Interval = rest.mul_power_of_two(-size).to_interval();
        if terms_left == 0 || scaled.inf() == scaled.sup() || !scaled.is_finite() {
            return scaled.sup().is_finite().then(|| plus_double(&sum, scaled.sup(), size.into()));
        }
        let digits = scaled.middle();
        sum = plus_double(&sum, digits, size.into());
        rest -= S::from_f64(digits).mul_power_of_two(size);
    }
    None
}

/// Rational bounds of an interval, `None` standing for an infinite end.
pub(crate) fn rational_ends<S: IntervalScalar>(x: &S) -> [Option<BigRational>; 2] {
    [rational_above(&-x.clone()).map(|end| -end), rational_above(x)]
}

pub(super) fn convert<S: IntervalScalar, T: IntervalScalar>(x: &S) -> T {
    match rational_ends(x) {
        [Some(lower), Some(upper)] => enclose_rational::<T>(&lower).hull(&enclose_rational(&upper)),
        _ => T::from_interval(x.to_interval()),
    }
}

/// Bounds of Σ signᵏ/((2k+1) n^(2k+1)), which is atan(1/n) or atanh(1/n), to about `bits` bits, for n ≥ 3.
fn inverse_tangent(n: u32, sign: i32, bits: u32) -> [BigRational; 2] {
    let unit = BigInt::one() << (bits + 32);
    let (mut power, mut sum, mut k) = (&unit / n, BigInt::zero(), 0_u32);
    while !power.is_zero() {
        sum += &power / (2 * k + 1) * sign.pow(k % 2);
        power /= n * n;
        k += 1;
    }
    // Nested floor divisions equal one, so each term is short by under a unit; the tail is under two.
    [&sum - (k + 2), &sum + (k + 2)].map(|end| shift(&BigRational::from_integer(end), -i64::from(bits + 32)))
}

/// Bounds of π/2 = 8 atan(1/5) − 2 atan(1/239).
pub(super) fn half_pi_bounds(bits: u32) -> [BigRational; 2] {
    let ([a, b], [c, d]) = (inverse_tangent(5, -1, bits), inverse_tangent(239, -1, bits));
    [shift(&a, 3) - shift(&d, 1), shift(&b, 3) - shift(&c, 1)]
}

/// Bounds of log 2 = 2 atanh(1/3).
pub(super) fn log_two_bounds(bits: u32) -> [BigRational; 2] {
    inverse_tangent(3, 1, bits).map(|end| shift(&end, 1))
}

pub(super) fn enclose_between<S: IntervalScalar>([lower, upper]: &[BigRational; 2]) -> S {
    enclose_rational::<S>(lower).hull(&enclose_rational(upper))
}

pub(super) fn enclose_pi<S: IntervalScalar>() -> S {
    enclose_between::<S>(&half_pi_bounds(S::PRECISION)).mul_power_of_two(1)
}
