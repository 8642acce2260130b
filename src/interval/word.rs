//! Double-word numbers with upward rounding.

use std::ops::Neg;

use super::endpoint::{EXACT_RESIDUAL, Endpoint, two_sum};
use super::logarithm::power_of_two;
use super::simd::Outward;

/// The exact sum `high + low`, where `high` is that sum rounded to nearest.
///
/// Rounding is monotone, so comparing field by field compares the sums.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Word {
    pub(super) high: f64,
    pub(super) low: f64,
}

impl Word {
    #[inline]
    pub(super) const fn new(high: f64) -> Self {
        Self { high, low: 0.0 }
    }

    /// Exactly `a + b`, unless that overflows or an operand is not finite.
    #[inline]
    pub(super) fn sum(a: f64, b: f64) -> Option<Self> {
        let (high, low) = two_sum(a, b);
        low.is_finite().then_some(Self { high, low })
    }

    /// The high words and the low words of an interval's ends.
    #[inline(always)]
    pub(super) fn outward([lower, upper]: [Self; 2]) -> [Outward; 2] {
        [Outward::new(lower.high, upper.high), Outward::new(lower.low, upper.low)]
    }

    /// [`sum`](Self::sum) for both ends.
    #[inline(always)]
    pub(super) fn sums(a: Outward, b: Outward) -> Option<[Self; 2]> {
        let (high, low) = two_sum(a, b);
        let ([a, b], [c, d]) = (high.ends(), low.ends());
        low.is_finite().then_some([Self { high: a, low: c }, Self { high: b, low: d }])
    }

    #[inline]
    pub(super) fn round_up(self) -> f64 {
        // Near underflow `add_up` may step far enough to change the sign, which a divisor must keep.
        if self.high.abs() < EXACT_RESIDUAL && self.low > 0.0 {
            self.high.next_up()
        } else {
            self.high.add_up(self.low)
        }
    }

    #[inline]
    pub(super) fn round_down(self) -> f64 {
        -(-self).round_up()
    }

    /// One end that is extreme must not cost the other its precision.
    #[cold]
    fn add_each_end([a, b]: [Self; 2], [c, d]: [Self; 2]) -> [Self; 2] {
        [-(-a).add_up(-c), b.add_up(d)]
    }

    #[cold]
    fn extreme_add_up(self, other: Self) -> Self {
        Self::new(self.round_up().add_up(other.round_up()))
    }

    /// The product bounded in plain doubles, for operands near underflow or overflow.
    #[cold]
    fn extreme_mul_up(self, other: Self) -> Self {
        let ends = |x: Self| [x.round_down(), x.round_up()];
        let corners = ends(self).into_iter().flat_map(|a| ends(other).map(|b| a.mul_up(b)));
        Self::new(corners.fold(f64::NEG_INFINITY, f64::max))
    }

    /// An upper bound of `self / divisor` in plain doubles, for a positive divisor.
    fn rough_div_up(self, divisor: Self) -> f64 {
        let numerator = self.round_up();
        numerator.div_up(if numerator >= 0.0 { divisor.round_down() } else { divisor.round_up() })
    }
}

impl Neg for Word {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Endpoint for Word {
    const ZERO: Self = Self::new(0.0);
    const INFINITY: Self = Self::new(f64::INFINITY);

    #[inline]
    fn add_up(self, other: Self) -> Self {
        let (sum, error) = two_sum(self.high, other.high);
        let precise = Self::sum(sum, error.add_up(self.low.add_up(other.low))).filter(|_| error.is_finite());
        precise.unwrap_or_else(|| self.extreme_add_up(other))
    }

    #[inline]
    fn add_ends(a: [Self; 2], b: [Self; 2]) -> [Self; 2] {
        let ([a_high, a_low], [b_high, b_low]) = (Self::outward(a), Self::outward(b));
        let (sum, error) = two_sum(a_high, b_high);
        let precise = Self::sums(sum, error.add_up(a_low.add_up(b_low))).filter(|_| error.is_finite());
        precise.unwrap_or_else(|| Self::add_each_end(a, b))
    }

    #[inline]
    fn mul_up(self, other: Self) -> Self {
        let product = self.high * other.high;
        if product.abs() < EXACT_RESIDUAL {
            return if self.high == 0.0 || other.high == 0.0 { Self::ZERO } else { self.extreme_mul_up(other) };
        }
        let error = self.high.mul_add(other.high, -product);
        if self.low == 0.0 && other.low == 0.0 && error.is_finite() {
            return Self { high: product, low: error };
        }
        let (left, right) = (self.high * other.low, self.low * other.high);
        // Rounding the two products, dropping low·low and adding them cost at most 3u(|left| + |right|). The last
        // term covers underflow, since |product| ≥ 2⁻⁹⁶⁰.
        let slack = (left.abs() + right.abs()) * (1.51 * f64::EPSILON) + product.abs() * power_of_two(-110);
        Self::sum(product, (left + right).add_up(error.add_up(slack))).unwrap_or_else(|| self.extreme_mul_up(other))
    }

    fn div_up(self, other: Self) -> Self {
        let quotient = self.high / other.high;
        // a/b = q + (a − qb)/b for any q.
        let refined = || Self::sum(quotient, self.add_up(Self::new(-quotient).mul_up(other)).rough_div_up(other));
        let ordinary = quotient.is_normal() && self.high.abs() >= EXACT_RESIDUAL;
        ordinary.then(refined).flatten().unwrap_or_else(|| Self::new(self.rough_div_up(other)))
    }

    fn sqrt_up(self) -> Self {
        let root = self.high.sqrt();
        // The root is concave, so it lies below its tangent at root².
        let excess = || self.add_up(Self::new(-root).mul_up(Self::new(root))).round_up().div_up(2.0 * root);
        let ordinary = self.high.is_finite() && self.high >= EXACT_RESIDUAL;
        ordinary.then(|| Self::sum(root, excess())).flatten().unwrap_or_else(|| Self::new(self.round_up().sqrt_up()))
    }
}
