//! Four balls side by side, and sums of their products.

use super::UNDERFLOW;
use super::instructions::{Instructions, Quad};
use crate::interval::Interval;
use crate::interval::endpoint::{max, min};

/// Four intervals as midpoints and radii. A lane with an entry that is not finite stands for the whole line.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Balls {
    pub(super) mid: Quad,
    pub(super) radius: Quad,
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

    /// From one to four doubles. The last fills any lanes left over.
    #[inline(always)]
    pub(crate) fn from_points(x: &[f64]) -> Self {
        let last = x.len() - 1;
        Self { mid: [x[0], x[last.min(1)], x[last.min(2)], x[last]], radius: [0.0; 4] }
    }

    /// The lower ends and the upper ends, by the same operations as [`Interval::from_ball`].
    #[inline(always)]
    fn ends(&self, cpu: impl Instructions) -> [Quad; 2] {
        let rounding = cpu.mul(cpu.abs(self.mid), [0.5 * f64::EPSILON; 4]);
        let reach = cpu.mul(cpu.add(cpu.add(self.radius, [UNDERFLOW; 4]), rounding), [1.0 + 4.0 * f64::EPSILON; 4]);
        [cpu.mul_add(reach, [-1.0; 4], self.mid), cpu.add(self.mid, reach)]
    }

    /// Writes the first lanes.
    #[inline(always)]
    pub(crate) fn write(&self, cpu: impl Instructions, intervals: &mut [Interval]) {
        let [lower, upper] = self.ends(cpu);
        for (lane, interval) in intervals.iter_mut().enumerate() {
            *interval = Interval::unchecked(lower[lane], upper[lane]);
        }
        if !cpu.all_finite(cpu.mul_add(lower, [-1.0; 4], upper)) {
            intervals.iter_mut().for_each(|interval| *interval = Interval::bounded(interval.inf(), interval.sup()));
        }
    }

    /// Writes the first midpoints as points. Returns those as balls, and what they leave out.
    #[inline(always)]
    pub(crate) fn split_off_radius(mut self, cpu: impl Instructions, points: &mut [Interval]) -> (Self, Self) {
        if !cpu.all_finite(self.mid) {
            for (mid, radius) in self.mid.iter_mut().zip(&mut self.radius).filter(|(mid, _)| !mid.is_finite()) {
                (*mid, *radius) = (0.0, f64::INFINITY);
            }
        }
        points.iter_mut().zip(self.mid).for_each(|(point, mid)| *point = Interval::unchecked(mid, mid));
        (Self { radius: [0.0; 4], ..self }, Self { mid: [0.0; 4], ..self })
    }

    /// An interval that holds all four lanes.
    #[inline(always)]
    pub(crate) fn hull(&self, cpu: impl Instructions) -> Interval {
        let [lower @ [a, b, c, d], upper @ [e, f, g, h]] = self.ends(cpu);
        if !cpu.all_finite(cpu.mul_add(lower, [-1.0; 4], upper)) {
            return Interval::ENTIRE;
        }
        Interval::unchecked(min(min(a, c), min(b, d)), max(max(e, g), max(f, h)))
    }

    /// An interval [−w, w] with w the width of one lane.
    #[inline(always)]
    pub(crate) fn spread(&self, lane: usize) -> Interval {
        // A midpoint that is not finite makes the product NaN.
        let width = 2.0 * self.radius[lane] + 0.0 * self.mid[lane];
        Interval::bounded(-width, width)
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

    /// The largest magnitude in one lane, up to one rounding.
    #[inline(always)]
    pub(crate) fn magnitude(&self, lane: usize) -> f64 {
        self.mid[lane].abs() + self.radius[lane]
    }

    /// About the width of the interval that one lane gives. It encloses nothing.
    #[inline(always)]
    pub(crate) fn approximate_width(&self, lane: usize) -> f64 {
        2.0 * self.radius[lane] + self.mid[lane].abs() * f64::EPSILON
    }

    /// An interval [−s, s] with s at least the sum over the lanes of |self|·|weights|.
    #[inline(always)]
    pub(crate) fn weighted_size(&self, cpu: impl Instructions, weights: &Self) -> Interval {
        let [a, b, c, d] = cpu.mul(self.size(cpu), weights.size(cpu));
        // Each product goes through seven roundings in all, or underflows. The sum keeps a NaN or an overflow.
        let size = ((a + c) + (b + d) + UNDERFLOW) * inflation(7);
        Interval::bounded(-size, size)
    }

    /// The largest magnitudes, up to one rounding.
    #[inline(always)]
    pub(super) fn size(&self, cpu: impl Instructions) -> Quad {
        cpu.add(cpu.abs(self.mid), self.radius)
    }

    /// Widens each lane by the largest magnitude of that lane of `other`.
    #[inline(always)]
    pub(crate) fn widen(&self, cpu: impl Instructions, other: &Self) -> Self {
        // The size, the sum and the product each round once. A subnormal sum is exact, and the factor cannot lower it.
        Self { mid: self.mid, radius: cpu.mul(cpu.add(self.radius, other.size(cpu)), [inflation(3); 4]) }
    }

    /// Widens every lane by `share` times the largest magnitude in any lane.
    #[inline(always)]
    pub(crate) fn widen_by_largest(&self, cpu: impl Instructions, share: f64) -> Self {
        // No part rounds more than three times, and only the product can underflow.
        let added = cpu.mul_add([largest(self.size(cpu)); 4], [share; 4], cpu.add(self.radius, [UNDERFLOW; 4]));
        Self { mid: self.mid, radius: cpu.mul(added, [inflation(4); 4]) }
    }

    /// Horner's rule at `self`, for coefficients from the highest down.
    #[inline(always)]
    pub(crate) fn horner(&self, cpu: impl Instructions, mut coefficients: impl ExactSizeIterator<Item = Self>) -> Self {
        let Some(Self { mut mid, mut radius }) = coefficients.next() else { return Self::splat_ball((0.0, 0.0)) };
        let (x_size, steps, mut size) = (self.size(cpu), coefficients.len(), cpu.abs(mid));
        for coefficient in coefficients {
            // As in a `BallSum`: the radii of the product, the coefficient's radius, and the FMA's rounding.
            let added = cpu.mul_add(size, self.radius, cpu.add(coefficient.radius, [UNDERFLOW; 4]));
            mid = cpu.mul_add(mid, self.mid, coefficient.mid);
            size = cpu.abs(mid);
            radius = cpu.mul_add(radius, x_size, cpu.mul_add(size, [0.5 * f64::EPSILON; 4], added));
        }
        // A part of the radius rounds four times on entering, twice in each later step, and once here.
        Self { mid, radius: cpu.mul(radius, [inflation(2 * steps + 4); 4]) }
    }
}

/// The largest of four numbers that are not negative, or +∞ if any is NaN.
#[inline(always)]
pub(super) fn largest([a, b, c, d]: Quad) -> f64 {
    if ((a + c) + (b + d)).is_nan() { f64::INFINITY } else { max(max(a, c), max(b, d)) }
}

/// A factor that makes up for n roundings to nearest: (1 − u)⁻ⁿ ≤ 1 + 2un.
#[inline(always)]
fn inflation(roundings: usize) -> f64 {
    f64::from_bits(1.0_f64.to_bits() + roundings as u64)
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

    /// A sum whose first term is exactly `x`.
    #[inline(always)]
    pub(super) fn starting_at(x: Quad) -> Self {
        Self { mid: x, ..Self::EMPTY }
    }

    /// A sum whose first term is `a * b`.
    #[inline(always)]
    pub(crate) fn product(cpu: impl Instructions, a: &Balls, b: &Balls) -> Self {
        let mid = cpu.mul(a.mid, b.mid);
        let left = cpu.mul_add(cpu.abs(a.mid), b.radius, [UNDERFLOW; 4]);
        Self { mid, rounding: cpu.abs(mid), left, right: cpu.mul_add(a.radius, b.size(cpu), [UNDERFLOW; 4]) }
    }

    #[inline(always)]
    pub(crate) fn add_product(&mut self, cpu: impl Instructions, a: &Balls, b: &Balls) {
        self.mid = cpu.mul_add(a.mid, b.mid, self.mid);
        self.rounding = cpu.add(self.rounding, cpu.abs(self.mid));
        self.left = cpu.mul_add(cpu.abs(a.mid), b.radius, self.left);
        self.right = cpu.mul_add(a.radius, b.size(cpu), self.right);
    }

    /// The sum, which has at most `terms` terms.
    #[inline(always)]
    pub(crate) fn total(&self, cpu: impl Instructions, terms: usize) -> Balls {
        let radius = cpu.add(cpu.mul_add(self.rounding, [0.5 * f64::EPSILON; 4], self.left), self.right);
        // No part of the radius goes through more than n + 4 roundings.
        Balls { mid: self.mid, radius: cpu.mul(radius, [inflation(terms + 4); 4]) }
    }
}
