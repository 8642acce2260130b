//! The default backend: intervals with `f64` ends.

use std::sync::LazyLock;

use super::elementary::Tables;
use super::endpoint::{Endpoint, endpoint_interval, max, min};
use super::operators::derive_operators;
use super::scalar::inner_size;
use super::simd::{self, Outward, UNDERFLOW};
use super::{Function, IntervalScalar};
use crate::{Error, Result};

static TABLES: LazyLock<Tables<Interval>> = LazyLock::new(Tables::new);

/// An interval with `f64` ends, in pure Rust.
///
/// `+`, `-`, `*` and `/` give the tightest result, except near underflow and overflow, where an end may lie further
/// out. Sums of products are fused, and give the
/// same bits on every processor.
///
/// ```
/// use flowbox::{Interval, IntervalScalar};
///
/// let x = Interval::new(-1.0, 2.0)?;
/// assert_eq!(x * x, Interval::new(-2.0, 4.0)?);
/// assert_eq!(x.sqr(), Interval::new(0.0, 4.0)?);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    lower: f64,
    upper: f64,
}

impl Interval {
    /// The whole real line.
    pub const ENTIRE: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub(crate) const NON_NEGATIVE: Self = Self { lower: 0.0, upper: f64::INFINITY };

    /// The interval between two doubles, taken at their exact binary values. Either may be infinite.
    pub fn new(lower: f64, upper: f64) -> Result<Self> {
        if lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY {
            return Ok(Self { lower, upper });
        }
        Err(Error::bad_input(format!("[{lower}, {upper}] holds no real number")))
    }

    /// The lower end.
    #[inline]
    pub fn inf(self) -> f64 {
        self.lower
    }

    /// The upper end.
    #[inline]
    pub fn sup(self) -> f64 {
        self.upper
    }

    /// The largest absolute value of a member.
    #[inline]
    pub fn magnitude(self) -> f64 {
        max(-self.lower, self.upper).abs()
    }

    /// `[lower, upper]`, or the whole line if that holds no real number, as after a NaN.
    #[inline]
    pub(crate) fn or_entire(lower: f64, upper: f64) -> Self {
        let valid = lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY;
        if valid { Self { lower, upper } } else { Self::ENTIRE }
    }

    #[inline]
    pub(crate) fn point(x: f64) -> Self {
        if x.is_finite() { Self { lower: x, upper: x } } else { Self::ENTIRE }
    }

    /// [−x, x], for a finite `x` that is not negative.
    #[inline]
    pub(crate) fn around_zero(x: f64) -> Self {
        Self { lower: -x, upper: x }
    }

    #[inline]
    pub(crate) fn middle(self) -> f64 {
        let middle = 0.5 * self.lower + 0.5 * self.upper;
        // Halving a subnormal can round out of the interval.
        min(max(if middle.is_finite() { middle } else { 0.0 }, self.lower), self.upper)
    }

    /// A midpoint and a radius that cover the interval; not finite if it is unbounded.
    #[inline(always)]
    pub(super) fn to_ball(self) -> (f64, f64) {
        let mid = 0.5 * self.lower + 0.5 * self.upper;
        // Each difference and the product lose at most u relatively; a subnormal difference is exact.
        (mid, max(self.upper - mid, mid - self.lower) * (1.0 + 2.0 * f64::EPSILON))
    }

    /// Covers a ball; the whole line if it is not finite.
    #[inline(always)]
    pub(super) fn from_ball(mid: f64, radius: f64) -> Self {
        // Rounding mid ± reach loses at most u(|mid| + reach).
        let reach = (radius + UNDERFLOW + mid.abs() * (0.5 * f64::EPSILON)) * (1.0 + 4.0 * f64::EPSILON);
        Self::bounded(mid - reach, mid + reach)
    }

    /// From ends that the caller checks.
    #[inline(always)]
    pub(super) fn unchecked(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    /// From ends that are in order unless one is NaN; the whole line unless both are finite.
    #[inline(always)]
    pub(super) fn bounded(lower: f64, upper: f64) -> Self {
        if (upper - lower).is_finite() { Self { lower, upper } } else { Self::ENTIRE }
    }
}

endpoint_interval!(operators Interval);

#[cold]
fn unbounded_sum(sum: &Interval, a: &Interval, b: &Interval) -> Interval {
    *sum + *a * *b
}

impl IntervalScalar for Interval {
    const PRECISION: u32 = 53;
    const MIXED_PRECISION: bool = true;

    endpoint_interval!(methods Interval, f64);

    #[inline]
    fn from_interval(x: Interval) -> Self {
        x
    }

    #[inline]
    fn to_interval(&self) -> Interval {
        *self
    }

    #[inline]
    fn midpoint(&self) -> Self {
        let middle = self.middle();
        Self { lower: middle, upper: middle }
    }

    #[inline]
    fn split_off_radius(&mut self) -> Self {
        let (mid, radius) = self.to_ball();
        if !radius.is_finite() {
            *self = self.midpoint();
            return Self::ENTIRE;
        }
        *self = Self { lower: mid, upper: mid };
        Self { lower: -radius, upper: radius }
    }

    #[inline]
    fn add_product(&mut self, a: &Self, b: &Self) {
        let fused = Outward::new(self.lower, self.upper).plus_product([a.lower, a.upper], [b.lower, b.upper]);
        *self =
            fused.map(Outward::ends).map_or_else(|| unbounded_sum(self, a, b), |[lower, upper]| Self { lower, upper });
    }

    #[inline]
    fn matrix_product(product: &mut [Self], a: &[Self], b: &[Self], rows: usize) {
        if let Some(inner) = inner_size(product, a, b, rows) {
            simd::matrix_product(product, a, b, rows, inner);
        }
    }
}
