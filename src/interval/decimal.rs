//! Decimals: exact going in, rounded outward going out.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::exact::{enclose_rational, exponent, rational_ends, shift};
use super::{Interval, IntervalScalar};
use crate::{Error, Result, limits};

/// Only twos and fives can cancel, which is quicker than a search for common factors.
fn times_power_of_ten(mut digits: BigInt, exponent: i64) -> BigRational {
    if digits.is_zero() {
        return BigRational::zero();
    }
    let mut fives = exponent;
    while fives < 0 && (&digits % 5_u32).is_zero() {
        (digits, fives) = (digits / 5_u32, fives + 1);
    }
    let power = |exponent: i64| BigInt::from(5).pow(exponent.max(0) as u32);
    shift(&BigRational::new_raw(digits * power(fives), power(-fives)), exponent)
}

/// The exact value of a decimal such as `-1.25e-3`.
pub(crate) fn parse_decimal(text: &str) -> Result<BigRational> {
    let text = text.trim();
    if text.len() > limits::DIGITS + 10 {
        return Err(Error::bad_input(format!("a number may have at most {} digits", limits::DIGITS)));
    }
    let malformed = || Error::bad_input(format!("`{text}` is not a decimal number"));
    let (significand, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = |part: &'_ str| part.strip_prefix(['+', '-']).unwrap_or(part).to_owned();
    let all_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let magnitude = unsigned(significand);
    let (whole, fraction) = magnitude.split_once('.').unwrap_or((&magnitude, ""));
    let digits = [whole, fraction].concat();
    if !all_digits(&digits) || !all_digits(&unsigned(power)) {
        return Err(malformed());
    }
    let power = power.parse::<i64>().ok().filter(|power| power.unsigned_abs() <= limits::DECIMAL_EXPONENT as u64);
    let power = power.ok_or_else(|| {
        Error::bad_input(format!("the exponent of `{text}` is past the limit of ±{}", limits::DECIMAL_EXPONENT))
    })?;
    let value = times_power_of_ten(digits.parse().map_err(|_| malformed())?, power - fraction.len() as i64);
    Ok(if significand.starts_with('-') { -value } else { value })
}

/// An enclosure of a decimal, or of `[lower, upper]`, whose ends may be `-inf` and `inf`.
pub(super) fn parse_interval<S: IntervalScalar>(text: &str) -> Result<S> {
    let inside = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let Some((lower, upper)) = inside.and_then(|inside| inside.split_once(',')) else { return S::from_decimal(text) };
    let end = |text: &str, infinity: &str| (text.trim() != infinity).then(|| parse_decimal(text)).transpose();
    let above_zero = S::from_interval(Interval::NON_NEGATIVE);
    Ok(match (end(lower, "-inf")?, end(upper, "inf")?) {
        (Some(lower), Some(upper)) if lower > upper => {
            return Err(Error::bad_input("the interval is reversed: its lower end is above its upper end"));
        }
        (Some(lower), Some(upper)) => enclose_rational::<S>(&lower).hull(&enclose_rational(&upper)),
        (Some(lower), None) => enclose_rational::<S>(&lower) + above_zero,
        (None, Some(upper)) => enclose_rational::<S>(&upper) - above_zero,
        (None, None) => S::from_interval(Interval::ENTIRE),
    })
}

pub(super) fn print_outward<S: IntervalScalar>(x: &S, digits: usize) -> [String; 2] {
    let digits = digits.clamp(1, limits::DIGITS) as i64;
    let [lower, upper] = rational_ends(x);
    [
        lower.map_or_else(|| "-inf".to_owned(), |end| print(&end, digits, end.is_negative())),
        upper.map_or_else(|| "inf".to_owned(), |end| print(&end, digits, end.is_positive())),
    ]
}

fn print(x: &BigRational, digits: i64, away_from_zero: bool) -> String {
    if x.is_zero() {
        return "0".to_owned();
    }
    // From below, find the power of ten that leaves `digits` digits before the point.
    let mut power = (exponent(x) * 30103).div_euclid(100_000) - digits - 1;
    let ten_to = |power: i64| {
        let power = power.max(0) as u32;
        10_u128.checked_pow(power).map_or_else(|| BigInt::from(10).pow(power), BigInt::from)
    };
    let (mut whole, rest) = (x.numer().abs() * ten_to(-power)).div_rem(&(x.denom() * ten_to(power)));
    let (limit, mut exact) = (ten_to(digits), rest.is_zero());
    while whole >= limit {
        exact &= (&whole % 10_u32).is_zero();
        whole /= 10_u32;
        power += 1;
    }
    let text = (whole + u32::from(away_from_zero && !exact)).to_string();
    let point = text.len() as i64 + power;
    let text = text.trim_end_matches('0');
    let sign = if x.is_negative() { "-" } else { "" };
    let with_point = |at: usize| match text.split_at_checked(at) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{text:0<at$}"),
    };
    match point {
        -4..=0 => format!("{sign}0.{}{text}", "0".repeat(-point as usize)),
        1..=16 => format!("{sign}{}", with_point(point as usize)),
        _ => format!("{sign}{}e{}", with_point(1), point - 1),
    }
}
