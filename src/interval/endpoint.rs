//! Interval arithmetic from ends that can be rounded upward, and such rounding for `f64`.
//!
//! The processor always rounds to nearest. An error-free transformation shows which way it went.

use std::ops::{Add, Neg, Sub};

use super::logarithm::power_of_two;
use super::simd::Outward;

/// A number type with upward rounding. Downward rounding follows by negation.
///
/// A lower end is never +∞ and an upper end never −∞, so ∞ − ∞ and ∞/∞ are never asked for. 0·∞ is 0.
pub(super) trait Endpoint: Copy + PartialOrd + Neg<Output = Self> {
    const ZERO: Self;
    const INFINITY: Self;

    fn add_up(self, other: Self) -> Self;
    /// The sum of two intervals, given their ends.
    fn add_ends(a: [Self; 2], b: [Self; 2]) -> [Self; 2];
    fn mul_up(self, other: Self) -> Self;
    /// The divisor is positive.
    fn div_up(self, other: Self) -> Self;
    /// The argument is not negative.
    fn sqrt_up(self) -> Self;

    #[inline]
    fn mul_down(self, other: Self) -> Self {
        -(-self).mul_up(other)
    }

    #[inline]
    fn div_down(self, other: Self) -> Self {
        -(-self).div_up(other)
    }

    fn sqrt_down(self) -> Self {
        // √x = x/√x, and a larger divisor gives a smaller quotient.
        if self == Self::ZERO { self } else { self.div_down(self.sqrt_up()) }
    }
}

#[inline]
pub(super) fn min<E: PartialOrd>(a: E, b: E) -> E {
    if a < b { a } else { b }
}

#[inline]
pub(super) fn max<E: PartialOrd>(a: E, b: E) -> E {
    if a > b { a } else { b }
}

#[inline]
pub(super) fn multiply<E: Endpoint>([a, b]: [E; 2], [c, d]: [E; 2]) -> [E; 2] {
    let zero = E::ZERO;
    if a >= zero {
        [if c >= zero { a } else { b }.mul_down(c), if d >= zero { b } else { a }.mul_up(d)]
    } else if b <= zero {
        [if d >= zero { a } else { b }.mul_down(d), if c >= zero { b } else { a }.mul_up(c)]
    } else if c >= zero {
        [a.mul_down(d), b.mul_up(d)]
    } else if d <= zero {
        [b.mul_down(c), a.mul_up(c)]
    } else {
        [min(a.mul_down(d), b.mul_down(c)), max(a.mul_up(c), b.mul_up(d))]
    }
}

pub(super) fn divide<E: Endpoint>([a, b]: [E; 2], [c, d]: [E; 2]) -> [E; 2] {
    let zero = E::ZERO;
    if c > zero {
        [a.div_down(if a >= zero { d } else { c }), b.div_up(if b >= zero { c } else { d })]
    } else if d < zero {
        divide([-b, -a], [-d, -c])
    } else {
        [-E::INFINITY, E::INFINITY]
    }
}

/// Above this size the rounding error of a product is itself a double, so an FMA finds it exactly.
pub(super) const EXACT_RESIDUAL: f64 = power_of_two(-960);

/// `a + b = sum + error` exactly, unless something overflows, which leaves `error` NaN: an infinite part enters it
/// with both signs.
#[inline(always)]
pub(super) fn two_sum<T: Copy + Add<Output = T> + Sub<Output = T>>(a: T, b: T) -> (T, T) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// The gap after x is at most 2u|x|, so adding this share of |x|, a little over u, rounds up.
pub(super) const STEP_SHARE: f64 = 0.5 * f64::EPSILON * (1.0 + f64::EPSILON);

/// `x` if it is `high_enough`, or else the next double; near underflow, a later one.
///
/// This compiles to no branch, which matters because the condition is as good as random.
#[inline(always)]
fn step_up(x: f64, high_enough: bool) -> f64 {
    let step = max(x.abs(), EXACT_RESIDUAL) * STEP_SHARE;
    x + if high_enough { 0.0 } else { step }
}

/// An upper bound of a product or quotient that overflowed, underflowed or had a special operand.
#[cold]
fn extreme_up(rounded: f64, exact: bool) -> f64 {
    match exact {
        true if rounded.is_nan() => 0.0,
        true => rounded,
        // The sign of a rounded product is right even when it underflows to zero.
        false if rounded.is_sign_negative() => min(rounded.next_up(), 0.0),
        false => rounded.next_up(),
    }
}

impl Endpoint for f64 {
    const ZERO: Self = 0.0;
    const INFINITY: Self = f64::INFINITY;

    #[inline]
    fn add_up(self, other: Self) -> Self {
        let (sum, error) = two_sum(self, other);
        // Overflow leaves the error NaN, so the sum is stepped. That turns −∞ into NaN, which `max` replaces.
        max(step_up(sum, error <= 0.0), -f64::MAX)
    }

    #[inline]
    fn add_ends([a, b]: [Self; 2], [c, d]: [Self; 2]) -> [Self; 2] {
        Outward::new(a, b).add_up(Outward::new(c, d)).ends()
    }

    #[inline]
    fn mul_up(self, other: Self) -> Self {
        let product = self * other;
        if (EXACT_RESIDUAL..=f64::MAX).contains(&product.abs()) {
            step_up(product, self.mul_add(other, -product) <= 0.0)
        } else if self == 0.0 || other == 0.0 {
            0.0
        } else {
            extreme_up(product, self.is_infinite() || other.is_infinite())
        }
    }

    #[inline]
    fn div_up(self, other: Self) -> Self {
        let quotient = self / other;
        if self.abs() >= EXACT_RESIDUAL && quotient.is_normal() {
            step_up(quotient, (-quotient).mul_add(other, self) <= 0.0)
        } else {
            extreme_up(quotient, self == 0.0 || self.is_infinite() || other.is_infinite())
        }
    }

    fn sqrt_up(self) -> Self {
        let root = self.sqrt();
        let high_enough = self == 0.0 || (self >= EXACT_RESIDUAL && root.mul_add(root, -self) >= 0.0);
        if high_enough { root } else { root.next_up() }
    }
}

/// The operators and lattice methods of a type with `Endpoint` fields `lower` and `upper`.
macro_rules! endpoint_interval {
    (operators $type:ty) => {
        impl std::ops::Neg for $type {
            type Output = Self;

            #[inline]
            fn neg(self) -> Self {
                Self { lower: -self.upper, upper: -self.lower }
            }
        }

        impl std::ops::Add<&Self> for $type {
            type Output = Self;

            #[inline]
            fn add(self, other: &Self) -> Self {
                let [lower, upper] = Endpoint::add_ends([self.lower, self.upper], [other.lower, other.upper]);
                Self { lower, upper }
            }
        }

        impl std::ops::Sub<&Self> for $type {
            type Output = Self;

            #[inline]
            fn sub(self, other: &Self) -> Self {
                self + -*other
            }
        }

        impl std::ops::Mul<&Self> for $type {
            type Output = Self;

            #[inline]
            fn mul(self, other: &Self) -> Self {
                let [lower, upper] = super::endpoint::multiply([self.lower, self.upper], [other.lower, other.upper]);
                Self { lower, upper }
            }
        }

        impl std::ops::Div<&Self> for $type {
            type Output = Self;

            fn div(self, other: &Self) -> Self {
                let [lower, upper] = super::endpoint::divide([self.lower, self.upper], [other.lower, other.upper]);
                Self { lower, upper }
            }
        }

        derive_operators!([] $type);
    };
    (methods $type:ty, $end:ty) => {
        #[inline]
        fn lower(&self) -> Self {
            if self.lower == -<$end as Endpoint>::INFINITY { *self } else { Self { upper: self.lower, ..*self } }
        }

        #[inline]
        fn upper(&self) -> Self {
            if self.upper == <$end as Endpoint>::INFINITY { *self } else { Self { lower: self.upper, ..*self } }
        }

        #[inline]
        fn hull(&self, other: &Self) -> Self {
            Self { lower: min(self.lower, other.lower), upper: max(self.upper, other.upper) }
        }

        #[inline]
        fn intersection(&self, other: &Self) -> Option<Self> {
            let (lower, upper) = (max(self.lower, other.lower), min(self.upper, other.upper));
            (lower <= upper).then_some(Self { lower, upper })
        }

        #[inline]
        fn certainly_lt(&self, other: &Self) -> bool {
            self.upper < other.lower
        }

        #[inline]
        fn certainly_le(&self, other: &Self) -> bool {
            self.upper <= other.lower
        }

        #[inline]
        fn abs(&self) -> Self {
            Self { lower: max(max(self.lower, -self.upper), <$end>::ZERO), upper: max(-self.lower, self.upper) }
        }

        fn apply(&self, function: Function) -> Result<Self> {
            TABLES.apply(function, self, |x| Self { lower: x.lower.sqrt_down(), upper: x.upper.sqrt_up() })
        }
    };
}

pub(super) use endpoint_interval;
