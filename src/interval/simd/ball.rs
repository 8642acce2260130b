//! Four balls side by side, and sums of their products.

use super::UNDERFLOW;
use super::instructions::{Instructions, Quad};
use crate::interval::Interval;

/// Four intervals as midpoints and radii. A lane with an entry that is not finite stands for the whole line.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Balls {
    mid: Quad,
    radius: Quad,
}

impl Balls {
    #[inline(always)]
    pub(super) fn splat_ball((mid, radius): (f64, f64)) -> Self {
        Self { mid: [mid; 4], radius: [radius; 4] }
    }

    #[inline(always)]
    pub(crate) fn splat(x: Interval) -> Self {
        Self::splat_ball(x.to_ball())
    }

    /// From one to four intervals, by the same operations as [`Interval::to_ball`]. The last fills any lanes left over.
    #[inline(always)]
    pub(crate) fn from_column(cpu: impl Instructions, x: &[Interval]) -> Self {
        let last = x.len() - 1;
        let (a, b, c, d) = (x[0], x[last.min(1)], x[last.min(2)], x[last]);
        let (lower, upper) = ([a.inf(), b.inf(), c.inf(), d.inf()], [a.sup(), b.sup(), c.sup(), d.sup()]);
        let mid = cpu.add(cpu.mul(lower, [0.5; 4]), cpu.mul(upper, [0.5; 4]));
        let radius = cpu.max(cpu.mul_add(mid, [-1.0; 4], upper), cpu.mul_add(lower, [-1.0; 4], mid));
        Self { mid, radius: cpu.mul(radius, [1.0 + 2.0 * f64::EPSILON; 4]) }
    }

    /// Writes the first lanes, by the same operations as [`Interval::from_ball`].
    #[inline(always)]
    pub(crate) fn write(&self, cpu: impl Instructions, intervals: &mut [Interval]) {
        let rounding = cpu.mul(cpu.abs(self.mid), [0.5 * f64::EPSILON; 4]);
        let reach = cpu.mul(cpu.add(cpu.add(self.radius, [UNDERFLOW; 4]), rounding), [1.0 + 4.0 * f64::EPSILON; 4]);
        let (lower, upper) = (cpu.mul_add(reach, [-1.0; 4], self.mid), cpu.add(self.mid, reach));
        for (lane, interval) in intervals.iter_mut().enumerate() {
            *interval = Interval::bounded(lower[lane], upper[lane]);
        }
    }

    /// One lane in all four.
    #[inline(always)]
    pub(crate) fn broadcast(&self, lane: usize) -> Self {
        Self::splat_ball((self.mid[lane], self.radius[lane]))
    }

    #[inline(always)]
    pub(crate) fn get(&self, lane: usize) -> Interval {
        Interval::from_ball(self.mid[lane], self.radius[lane])
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, lane: usize, x: Interval) {
        (self.mid[lane], self.radius[lane]) = x.to_ball();
    }
}

/// A sum of products under way.
///
/// For balls a ± r and b ± s, the product lies within |a|s + r(|b| + s) of ab. Each FMA into the midpoint errs by
/// at most u times its result, or underflows. Overflow and NaN pass through to the result, since no operation here
/// can drop them.
#[derive(Clone, Copy)]
pub(crate) struct BallSum {
    mid: Quad,
    /// Σ |partial sums|.
    rounding: Quad,
    /// Σ |a|s.
    left: Quad,
    /// Σ r(|b| + s).
    right: Quad,
}

impl BallSum {
    pub(crate) const EMPTY: Self =
        Self { mid: [0.0; 4], rounding: [0.0; 4], left: [UNDERFLOW; 4], right: [UNDERFLOW; 4] };

    /// A sum whose first term is `x`.
    #[inline(always)]
    pub(crate) fn starting_at(cpu: impl Instructions, x: &Balls) -> Self {
        Self { mid: x.mid, left: cpu.add(x.radius, [UNDERFLOW; 4]), ..Self::EMPTY }
    }

    #[inline(always)]
    pub(crate) fn add_product(&mut self, cpu: impl Instructions, a: &Balls, b: &Balls) {
        self.mid = cpu.mul_add(a.mid, b.mid, self.mid);
        self.rounding = cpu.add(self.rounding, cpu.abs(self.mid));
        self.left = cpu.mul_add(cpu.abs(a.mid), b.radius, self.left);
        self.right = cpu.mul_add(a.radius, cpu.add(cpu.abs(b.mid), b.radius), self.right);
    }

    /// The sum, which has at most `terms` terms.
    #[inline(always)]
    pub(crate) fn total(&self, cpu: impl Instructions, terms: usize) -> Balls {
        let radius = cpu.mul_add(self.rounding, [0.5 * f64::EPSILON; 4], cpu.add(self.left, self.right));
        // No part of the radius goes through more than n + 4 roundings, and (1 − u)^−(n+4) ≤ 1 + 2u(n + 4).
        let inflation = f64::from_bits(1.0_f64.to_bits() + terms as u64 + 4);
        Balls { mid: self.mid, radius: cpu.mul(radius, [inflation; 4]) }
    }
}
