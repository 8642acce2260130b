//! Intervals whose ends are sums of two doubles.

use super::elementary::Tables;
use super::endpoint::{Endpoint, endpoint_interval, max, min};
use super::operators::derive_operators;
use super::word::Word;
use super::{Function, Interval, IntervalScalar};
use crate::Result;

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

    #[inline]
    fn midpoint(&self) -> Self {
        let half = |x: Word| Word { high: 0.5 * x.high, low: 0.5 * x.low };
        let bounded = self.lower.high.is_finite() && self.upper.high.is_finite();
        let middle = if bounded { half(self.lower).add_up(half(self.upper)) } else { Word::ZERO };
        let middle = min(max(middle, self.lower), self.upper);
        Self { lower: middle, upper: middle }
    }
}
