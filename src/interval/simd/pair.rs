//! Both ends of an interval in one register, which every 64-bit processor has.
//!
//! The lower end is negated, so that both round up.

use std::ops::{Add, Mul, Sub};

use wide::f64x2;

use super::UNDERFLOW;
use crate::interval::endpoint::{EXACT_RESIDUAL, STEP_SHARE, two_sum};

/// −lower and upper. Its operators round to nearest.
#[derive(Clone, Copy)]
pub(in crate::interval) struct Outward(f64x2);

macro_rules! lane_operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Outward {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}

lane_operators!(Add add, Sub sub, Mul mul);

#[inline(always)]
fn negate_first(x: f64x2) -> f64x2 {
    x ^ f64x2::from([-0.0, 0.0])
}

impl Outward {
    #[inline(always)]
    pub(in crate::interval) fn new(lower: f64, upper: f64) -> Self {
        Self(negate_first(f64x2::from([lower, upper])))
    }

    /// [−x, x].
    #[inline(always)]
    pub(in crate::interval) fn around_zero(x: f64) -> Self {
        Self(f64x2::splat(x))
    }

    #[inline(always)]
    pub(in crate::interval) fn ends(self) -> [f64; 2] {
        negate_first(self.0).to_array()
    }

    #[inline(always)]
    pub(in crate::interval) fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    pub(in crate::interval) fn is_finite(self) -> bool {
        self.0.abs().simd_le(f64x2::splat(f64::MAX)).all()
    }

    /// The same operations as `add_up` of `f64`, on both lanes.
    #[inline(always)]
    pub(in crate::interval) fn add_up(self, other: Self) -> Self {
        let (Self(sum), Self(error)) = two_sum(self, other);
        // `fast_max` differs between processors only for a NaN operand, which callers rule out or discard.
        // An overflow to −∞ steps to NaN, and so to the lowest double.
        let step = sum.abs().fast_max(f64x2::splat(EXACT_RESIDUAL)) * f64x2::splat(STEP_SHARE);
        let (stepped, lowest) = (sum + (!error.simd_le(f64x2::ZERO) & step), f64x2::splat(-f64::MAX));
        Self(stepped.simd_gt(lowest).select(stepped, lowest))
    }

    /// `self + a * b`, a few units in the last place wider than the tightest, unless something is not finite.
    #[inline(always)]
    pub(in crate::interval) fn plus_product(self, a: [f64; 2], [c, d]: [f64; 2]) -> Option<Self> {
        let (first, second) = (f64x2::from(a) * f64x2::splat(c), f64x2::from(a) * f64x2::splat(d));
        let [left, right] = f64x2::transpose([first.fast_min(second), first.fast_max(second)]);
        let product = negate_first(left).fast_max(negate_first(right));
        let sum = self.0 + product;
        // The product, the sum and the widening each round once: u|product| + 2u|sum| in all, and underflow.
        let sizes = product.abs() + (sum.abs() + sum.abs());
        let widened = sum + (sizes * f64x2::splat(0.501 * f64::EPSILON) + f64x2::splat(UNDERFLOW));
        // `min` and `max` can drop the NaN of 0·∞, but a sum keeps it.
        Self(first + second + widened).is_finite().then_some(Self(widened))
    }
}
