//! Intervals with rational ends, for questions that rounding must not decide.

use std::any::Any;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::exact::{enclose_between, enclose_rational, exponent, rational_ends, shift};
use super::operators::derive_operators;
use super::{DoubleWord, Function, Interval, IntervalScalar};
use crate::Result;

/// An end with more bits than this is rounded outward, so that every operation takes bounded time.
const EXACT_BITS: u64 = 6000;
/// Ends past 2^±this go outward to it, to zero or to infinity.
const LARGEST_EXPONENT: i64 = 4000;

/// The four operations are exact. Square roots and π have `PRECISION` bits, and other functions about 106.
///
/// `None` is the whole line.
#[derive(Clone, PartialEq)]
pub(crate) struct RationalInterval(Option<[BigRational; 2]>);

/// An enclosure of a constant in any backend. A [`RationalInterval`] takes it as it is.
pub(crate) fn enclose_constant<S: IntervalScalar>(x: &BigRational) -> S {
    let mut slot: Option<S> = None;
    if let Some(slot) = (&mut slot as &mut dyn Any).downcast_mut::<Option<RationalInterval>>() {
        *slot = Some(RationalInterval::between(x.clone(), x.clone()));
    }
    slot.unwrap_or_else(|| enclose_rational(x))
}

/// A rational of bounded length at or above `x`.
fn round_up(x: BigRational) -> Option<BigRational> {
    if x.numer().bits() + x.denom().bits() <= EXACT_BITS {
        return Some(x);
    }
    let scale = i64::from(RationalInterval::PRECISION) - exponent(&x).max(-LARGEST_EXPONENT);
    (exponent(&x) <= LARGEST_EXPONENT).then(|| shift(&shift(&x, scale).ceil(), -scale))
}

/// Bounds of √(p/q) = √(pq·4ᵏ)/(q·2ᵏ), which are equal if it is rational.
fn root_bounds(x: &BigRational) -> [BigRational; 2] {
    let bits = RationalInterval::PRECISION;
    let square = (x.numer() * x.denom()) << (2 * bits);
    let below = square.sqrt();
    let above = &below + u32::from(&below * &below != square);
    [below, above].map(|root| BigRational::new(root, x.denom() << bits))
}

impl RationalInterval {
    fn between(lower: BigRational, upper: BigRational) -> Self {
        Self(round_up(-lower).zip(round_up(upper)).map(|(negated, upper)| [-negated, upper]))
    }

    fn enclosing<S: IntervalScalar>(x: &S) -> Self {
        let [lower, upper] = rational_ends(x);
        lower.zip(upper).map_or(Self(None), |(lower, upper)| Self::between(lower, upper))
    }

    /// The number, if it is just one.
    pub(crate) fn exact(&self) -> Option<BigRational> {
        self.0.as_ref().filter(|[lower, upper]| lower == upper).map(|[lower, _]| lower.clone())
    }

    fn to_backend<S: IntervalScalar>(&self) -> S {
        self.0.as_ref().map_or_else(|| S::from_interval(Interval::ENTIRE), enclose_between)
    }

    /// The interval that `ends` makes of this one's ends, or the whole line.
    fn map(&self, ends: impl FnOnce(&BigRational, &BigRational) -> [BigRational; 2]) -> Self {
        self.0.as_ref().map(|[a, b]| ends(a, b)).map_or(Self(None), |[lower, upper]| Self::between(lower, upper))
    }

    fn combine(&self, other: &Self, ends: impl FnOnce([&BigRational; 4]) -> [BigRational; 2]) -> Self {
        other.0.as_ref().map_or(Self(None), |[c, d]| self.map(|a, b| ends([a, b, c, d])))
    }
}

impl Neg for RationalInterval {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.map(|[a, b]| [-b, -a]))
    }
}

impl Add<&Self> for RationalInterval {
    type Output = Self;

    fn add(self, other: &Self) -> Self {
        self.combine(other, |[a, b, c, d]| [a + c, b + d])
    }
}

impl Sub<&Self> for RationalInterval {
    type Output = Self;

    fn sub(self, other: &Self) -> Self {
        self.combine(other, |[a, b, c, d]| [a - d, b - c])
    }
}

impl Mul<&Self> for RationalInterval {
    type Output = Self;

    fn mul(self, other: &Self) -> Self {
        self.combine(other, |[a, b, c, d]| {
            let mut products = [a * c, a * d, b * c, b * d];
            products.sort();
            let [least, .., greatest] = products;
            [least, greatest]
        })
    }
}

impl Div<&Self> for RationalInterval {
    type Output = Self;

    fn div(self, other: &Self) -> Self {
        if other.contains_zero() { Self(None) } else { self.mul(&other.map(|c, d| [d.recip(), c.recip()])) }
    }
}

derive_operators!([] RationalInterval);

impl IntervalScalar for RationalInterval {
    const PRECISION: u32 = 400;

    fn from_interval(x: Interval) -> Self {
        Self(BigRational::from_float(x.inf()).zip(BigRational::from_float(x.sup())).map(Into::into))
    }

    fn to_interval(&self) -> Interval {
        self.to_backend()
    }

    fn lower(&self) -> Self {
        self.map(|a, _| [a.clone(), a.clone()])
    }

    fn upper(&self) -> Self {
        self.map(|_, b| [b.clone(), b.clone()])
    }

    fn midpoint(&self) -> Self {
        let middle = self.0.as_ref().map_or_else(BigRational::zero, |[a, b]| shift(&(a + b), -1));
        Self(Some([middle.clone(), middle]))
    }

    fn hull(&self, other: &Self) -> Self {
        self.combine(other, |[a, b, c, d]| [a.min(c).clone(), b.max(d).clone()])
    }

    fn intersection(&self, other: &Self) -> Option<Self> {
        let (Some([a, b]), Some([c, d])) = (&self.0, &other.0) else {
            return Some(if self.0.is_some() { self } else { other }.clone());
        };
        (a.max(c) <= b.min(d)).then(|| Self(Some([a.max(c).clone(), b.min(d).clone()])))
    }

    fn contains_zero(&self) -> bool {
        !self.is_positive() && !self.is_negative()
    }

    fn is_positive(&self) -> bool {
        self.0.as_ref().is_some_and(|[a, _]| a.is_positive())
    }

    fn is_negative(&self) -> bool {
        self.0.as_ref().is_some_and(|[_, b]| b.is_negative())
    }

    fn certainly_le(&self, other: &Self) -> bool {
        self.0.as_ref().zip(other.0.as_ref()).is_some_and(|([_, b], [c, _])| b <= c)
    }

    fn abs(&self) -> Self {
        self.map(|a, b| [a.clone().max(-b).max(BigRational::zero()), b.clone().max(-a)])
    }

    fn apply(&self, function: Function) -> Result<Self> {
        function.check_domain(self)?;
        Ok(match function {
            Function::Reciprocal => Self::from_integer(1) / self,
            Function::Sqrt => self.map(|a, b| {
                let ([lower, _], [_, upper]) = (root_bounds(a), root_bounds(b));
                [lower, upper]
            }),
            _ => Self::enclosing(&self.to_backend::<DoubleWord>().apply(function)?),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Value;

    fn value(text: &str) -> RationalInterval {
        Value::parse(text).unwrap().enclose().unwrap()
    }

    #[test]
    fn rational_results_are_exact() {
        assert!(value("sqrt(0.09) - 3*0.1").is_zero());
        assert_eq!(value("[-0.1, 0.3]") * value("[-0.7, 0.2]"), value("[-0.21, 0.07]"));
        assert_eq!(value("[-0.1, 0.3]") / value("[-0.5, -0.2]"), value("[-1.5, 0.5]"));
        assert_eq!(value("[-0.4, 0.3]").sqr() - value("[0, 0.1]"), value("[-0.1, 0.16]"));
        assert!(!(value("1") / value("[0, 1]")).is_finite());
    }

    #[test]
    fn other_results_are_rounded_outward() {
        for zero in ["sqrt(2)^2 - 2", "sin(pi/6) - 0.5", "(1.001^700)^2 - 1.001^1400"] {
            assert!(value(zero).contains_zero(), "{zero}");
        }
        assert!(value("sqrt(2)^2 - 2 + 1e-100").is_positive());
        let tiny = value("1/3").powi(9000);
        assert!(!tiny.is_zero() && tiny.contains_zero() && value("3").powi(9000).0.is_none());
    }
}
