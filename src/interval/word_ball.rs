//! Balls around sums of two doubles, and sums of their products under one running error bound.
//!
//! They have the accuracy of [`DoubleWord`] at a fraction of its cost, where the processor's FMA is
//! enabled. Below, u = 2⁻⁵³.

use super::endpoint::two_sum;
use super::logarithm::power_of_two;
use super::simd::{Instructions, UNDERFLOW, on_best_cpu};
use super::{DoubleWord, Function, Interval, IntervalScalar, double_word};
use crate::Result;

/// The numbers within `radius` of the exact sum `high + low`. With an entry that is not finite it is the whole line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WordBall {
    high: f64,
    low: f64,
    radius: f64,
}

impl WordBall {
    pub(crate) const ZERO: Self = Self { high: 0.0, low: 0.0, radius: 0.0 };
    pub(super) const ONE: Self = Self::point(1.0);

    pub(super) const fn point(x: f64) -> Self {
        Self { high: x, low: 0.0, radius: 0.0 }
    }

    pub(super) fn negated(self) -> Self {
        Self { high: -self.high, low: -self.low, ..self }
    }

    pub(super) fn approximate(self) -> f64 {
        self.high
    }

    pub(crate) fn apply(self, function: Function) -> Result<Self> {
        let direct = match function {
            Function::Sin => double_word::TABLES.shifted_sine_of_ball(self, 0),
            Function::Cos => double_word::TABLES.shifted_sine_of_ball(self, 1),
            _ => None,
        };
        direct.map_or_else(|| Ok(Self::around(&self.enclosure::<DoubleWord>().apply(function)?)), Ok)
    }

    /// `self` plus a sum of products.
    pub(super) fn plus_products(self, pairs: impl IntoIterator<Item = [Self; 2]>) -> Self {
        on_best_cpu!(cpu => cpu.run(
            #[inline(always)]
            move || {
                let mut sum = WordSum::starting_at(self);
                for [a, b] in pairs {
                    sum.add_product(&a, &b);
                }
                sum.total()
            },
        ))
    }

    #[inline]
    pub(crate) fn around<S: IntervalScalar>(x: &S) -> Self {
        if S::PRECISION <= 53 {
            let (high, radius) = x.to_interval().to_ball();
            return Self { high, low: 0.0, radius };
        }
        let high = x.approximate();
        let (low, radius) = (x.clone() - S::from_f64(high)).to_interval().to_ball();
        Self { high, low, radius }
    }

    #[inline]
    pub(crate) fn enclosure<S: IntervalScalar>(self) -> S {
        S::from_f64(self.high) + S::from_interval(Interval::from_ball(self.low, self.radius))
    }

    /// A point near `self + x`, and an enclosure of the rest.
    #[inline]
    pub(crate) fn split_sum<S: IntervalScalar>(self, x: Interval) -> (S, S) {
        let (middle, radius) = x.to_ball();
        let (high, carry) = two_sum(self.high, middle);
        let small = carry + self.low;
        let (high, low) = two_sum(high, small);
        // Only `small` is rounded. The three operations on the radius lose less than 4u of it.
        let radius = (self.radius + radius + small.abs() * (0.5 * f64::EPSILON)) * (1.0 + 4.0 * f64::EPSILON);
        let (mut point, rest) = (S::from_f64(high), S::from_interval(Interval::from_ball(low, radius)));
        let rest = point.split_off_radius() + rest;
        (point, rest)
    }

    pub(crate) fn radius(self) -> f64 {
        self.radius
    }

    /// Horner's rule at `self`, for coefficients from the highest down. `start` is added to the highest.
    pub(crate) fn horner(self, start: Self, coefficients: impl Iterator<Item = Self>) -> Self {
        on_best_cpu!(cpu => cpu.run(
            #[inline(always)]
            move || {
                let (mut total, mut factor) = (start, Self::ONE);
                for coefficient in coefficients {
                    let mut sum = WordSum::starting_at(coefficient);
                    sum.add_product(&total, &factor);
                    (total, factor) = (sum.ball(), self);
                }
                total
            },
        ))
    }
}

/// A sum of fewer than 2²⁰ products, under way.
///
/// With |α| ≤ r and |β| ≤ s, (a + a′ + α)(b + b′ + β) lies within |a|s + r|b| + (|a′| + r)(|b′| + s) of ab + ab′ + a′b.
/// The rounding errors of ab and of adding it are found exactly. Each other operation errs by at most u times its
/// result, or underflows. Overflow and NaN pass through to the result, since no operation here can drop them.
#[derive(Clone, Copy)]
pub(crate) struct WordSum {
    high: f64,
    low: f64,
    radius: f64,
    /// Σ |results of those other operations|.
    rounding: f64,
}

impl WordSum {
    pub(crate) const EMPTY: Self = Self { high: 0.0, low: 0.0, radius: 0.0, rounding: 0.0 };

    #[inline(always)]
    fn starting_at(WordBall { high, low, radius }: WordBall) -> Self {
        Self { high, low, radius, rounding: 0.0 }
    }

    #[inline(always)]
    pub(crate) fn add_product(&mut self, a: &WordBall, b: &WordBall) {
        let product = a.high * b.high;
        let first = a.high.mul_add(b.low, a.high.mul_add(b.high, -product));
        let second = a.low.mul_add(b.high, first);
        let (high, carry) = two_sum(self.high, product);
        let third = carry + second;
        (self.high, self.low) = (high, self.low + third);
        self.rounding += (first.abs() + second.abs()) + (third.abs() + self.low.abs());
        let small = (a.low.abs() + a.radius).mul_add(b.low.abs() + b.radius, UNDERFLOW);
        self.radius += a.radius.mul_add(b.high.abs(), a.high.abs().mul_add(b.radius, small));
    }

    #[inline(always)]
    fn ball(self) -> WordBall {
        // No part of the radius goes through 2²¹ roundings.
        let radius = self.rounding.mul_add(0.5 * f64::EPSILON, self.radius) * (1.0 + power_of_two(-30));
        WordBall { high: self.high, low: self.low, radius }
    }

    /// The sum, with its low word small again after any cancellation.
    #[inline(always)]
    pub(crate) fn total(self) -> WordBall {
        let (high, low) = two_sum(self.high, self.low);
        WordBall { high, low, ..self.ball() }
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use num_traits::Signed;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::interval::rational_ends;

    fn exact(x: f64) -> BigRational {
        BigRational::from_float(x).unwrap()
    }

    /// A ball, and one of its two ends.
    fn balls() -> impl Strategy<Value = (WordBall, BigRational)> {
        let scales = select(vec![1.0, 1.0, 1.0, 1.0, 1e-9, 1e-160, 1e-310, 1e154]);
        let shares = (select(vec![0.0, 1e-16, 1e-16, 0.3]), select(vec![0.0, 0.0, 1e-32, 0.2]));
        (-2.0..2.0_f64, -1.0..1.0_f64, scales, shares, select(vec![-1.0, 1.0])).prop_map(
            |(x, y, scale, shares, sign)| {
                let ball = WordBall { high: x * scale, low: y * scale * shares.0, radius: scale * shares.1 };
                (ball, exact(ball.high) + exact(ball.low) + exact(sign * ball.radius))
            },
        )
    }

    fn assert_holds(ball: WordBall, truth: &BigRational) {
        if [ball.high, ball.low, ball.radius].iter().all(|x| x.is_finite()) {
            assert!((exact(ball.high) + exact(ball.low) - truth).abs() <= exact(ball.radius), "{ball:?}");
        }
        let [lower, upper] =
            rational_ends(&WordBall::around(&ball.enclosure::<DoubleWord>()).enclosure::<DoubleWord>());
        assert!(lower.is_none_or(|end| end <= *truth) && upper.is_none_or(|end| *truth <= end), "{ball:?}");
    }

    proptest! {
        #![proptest_config(ProptestConfig { failure_persistence: None, rng_seed: RngSeed::Fixed(0), ..Default::default() })]

        #[test]
        fn sums_and_polynomials_hold_the_exact_value(pairs in vec((balls(), balls()), 1..4)) {
            let mut sum = WordSum::EMPTY;
            pairs.iter().for_each(|(a, b)| sum.add_product(&a.0, &b.0));
            assert_holds(sum.total(), &pairs.iter().map(|(a, b)| &a.1 * &b.1).sum());
            let (x, start) = &pairs[0];
            let (point, rest) = x.0.split_sum::<Interval>(Interval::point(start.0.high));
            let missed = &x.1 + exact(start.0.high) - exact(point.inf());
            assert!(point.inf() == point.sup() && exact(rest.inf()) <= missed && missed <= exact(rest.sup()));
            let truth = pairs[1..].iter().fold(&start.1 + &pairs[0].0.1, |total, (c, _)| total * &x.1 + &c.1);
            assert_holds(x.0.horner(start.0, pairs.iter().map(|pair| pair.0.0)), &truth);
        }
    }

    #[test]
    fn sines_agree_with_those_of_intervals_to_a_hundred_bits() {
        let word = DoubleWord::from_f64;
        let sizes = [0.0, 1e-300, 1e-9, 0.1, 0.785, 1.0, 3.0, 1e3, 1e7, 2e8, 1e30];
        for x in sizes.into_iter().flat_map(|size| (-20..20).map(move |i| size * f64::from(i) / 7.0)) {
            for (function, radius) in [Function::Sin, Function::Cos].into_iter().flat_map(|f| [(f, 0.0), (f, 1e-13)]) {
                let found = WordBall { radius, ..WordBall::point(x) }.apply(function).unwrap();
                for end in [-radius, radius].into_iter().filter(|_| x.abs() < 1e10) {
                    let truth = (word(x) + word(end)).apply(function).unwrap();
                    assert!(found.enclosure::<DoubleWord>().intersection(&truth).is_some(), "{x} {found:?}");
                }
                assert!(radius > 0.0 || found.radius < power_of_two(-100), "{x} {found:?}");
            }
        }
        let overflowed = WordBall { high: f64::NAN, ..WordBall::ZERO };
        assert!(overflowed.apply(Function::Sin).unwrap().enclosure::<Interval>().contains(&Interval::around_zero(1.0)));
    }

    #[cfg(feature = "mpfr")]
    #[test]
    fn sines_hold_those_of_mpfr() {
        let highs =
            [1e-9, 0.3, 1.0, 1e3, 1e7].into_iter().flat_map(|size| (-20..20).map(move |i| size * f64::from(i) / 7.0));
        for (high, radius) in highs.flat_map(|high| [(high, 0.0), (high, 1e-13)]) {
            let ball = WordBall { high, low: high / 3e16, radius };
            for end in [-radius, radius] {
                let (sine, cosine) = (rug::Float::with_val(400, high) + ball.low + end).sin_cos(rug::Float::new(400));
                for (function, truth) in [(Function::Sin, sine), (Function::Cos, cosine)] {
                    let found = ball.apply(function).unwrap();
                    assert!((truth - found.high - found.low).abs() <= found.radius, "{function:?} {ball:?}");
                }
            }
        }
    }

    #[test]
    fn a_product_keeps_over_a_hundred_bits() {
        let third = WordBall::around(&(DoubleWord::from_integer(1) / DoubleWord::from_integer(3)));
        let mut sum = WordSum::EMPTY;
        sum.add_product(&third, &third);
        assert_holds(sum.total(), &BigRational::new(1.into(), 9.into()));
        assert!(sum.total().radius < power_of_two(-104));
    }
}
