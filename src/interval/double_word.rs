//! Intervals whose ends are sums of two doubles.

use std::sync::LazyLock;

use num_traits::Zero;

use super::elementary::Tables;
use super::endpoint::{Endpoint, endpoint_interval, max, min, two_sum};
use super::logarithm::power_of_two;
use super::operators::derive_operators;
use super::simd::Outward;
use super::word::Word;
use super::{Function, Interval, IntervalScalar};
use crate::Result;

pub(super) static TABLES: LazyLock<Tables<DoubleWord>> = LazyLock::new(Tables::new);

/// An interval of about 106 bits in pure Rust, with the exponent range of `f64`.
///
/// Below about 10⁻²⁸⁹ it has only the precision of [`Interval`].
///
/// ```
/// use flowbox::{DoubleWord, IntervalScalar};
///
/// let root = DoubleWord::from_integer(2).sqrt()?;
/// assert_eq!(root.to_decimals(30)[0], "1.4142135623730950488016887242");
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct DoubleWord {
    pub(super) lower: Word,
    pub(super) upper: Word,
}

endpoint_interval!(operators DoubleWord);

impl DoubleWord {
    /// Kept out of line, so that the common case saves no registers for it.
    #[inline(never)]
    fn plus_any_product(&self, a: &Self, b: &Self) -> Self {
        if a.is_zero() || b.is_zero() { *self } else { *self + *a * *b }
    }

    /// `self + a·b` by a single product, if each factor's ends share their high word and nothing is extreme.
    #[inline]
    fn plus_narrow_product(&self, a: &Self, b: &Self) -> Option<Self> {
        let (x, y) = (a.lower.high, b.lower.high);
        let product = x * y;
        if x != a.upper.high
            || y != b.upper.high
            || !(1e-270..1e300).contains(&product.abs())
            || min(x.abs(), y.abs()) < 1e-270
        {
            return None;
        }
        let ball = |z: &Self| (0.5 * (z.lower.low + z.upper.low), 0.5 * (z.upper.low - z.lower.low));
        let ((a_low, a_radius), (b_low, b_radius), error) = (ball(a), ball(b), x.mul_add(y, -product));
        let small = error + (x * b_low + a_low * y);
        let radius = x.abs() * b_radius + a_radius * y.abs();
        // With m the size of the cross terms: forming the balls costs 2u·m, dropping low·low u·m, `small` 3u·m, and
        // its two later sums 2u·m; `radius` is part of m, and its own roundings cost 4u of it. With the factors and
        // the product above 10⁻²⁷⁰, any underflow is far below the last term.
        let cross = x.abs() * b_low.abs() + a_low.abs() * y.abs() + 2.0 * radius;
        let underflow = product.abs() * power_of_two(-112);
        let slack = radius + (4.1 * cross + 1.6 * error.abs()) * f64::EPSILON + underflow;
        let [high, low] = Word::outward([self.lower, self.upper]);
        let (high, carry) = two_sum(high, Outward::new(product, product));
        let rounding = (carry.abs() + low.abs()) * Outward::around_zero(1.6 * f64::EPSILON);
        let low = (carry + low) + Outward::new(small, small) + (Outward::around_zero(slack) + rounding);
        Word::sums(high, low).map(|[lower, upper]| Self { lower, upper })
    }
}

impl IntervalScalar for DoubleWord {
    const PRECISION: u32 = 106;

    endpoint_interval!(methods DoubleWord, Word);

    #[inline]
    fn from_interval(x: Interval) -> Self {
        Self { lower: Word::new(x.inf()), upper: Word::new(x.sup()) }
    }

    #[inline]
    fn to_interval(&self) -> Interval {
        Interval::or_entire(self.lower.round_down(), self.upper.round_up())
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        *self = self.plus_narrow_product(a, b).unwrap_or_else(|| self.plus_any_product(a, b));
    }

    #[inline]
    fn midpoint(&self) -> Self {
        let half = |x: Word| Word { high: 0.5 * x.high, low: 0.5 * x.low };
        let bounded = self.lower.high.is_finite() && self.upper.high.is_finite();
        let middle = if bounded { half(self.lower).add_up(half(self.upper)) } else { Word::ZERO };
        let middle = min(max(middle, self.lower), self.upper);
        Self { lower: middle, upper: middle }
    }
}
