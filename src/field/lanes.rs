//! Algebras of four intervals side by side: in SIMD registers, or in any backend.

use std::marker::PhantomData;

use super::algebra::{Algebra, Scalars};
use crate::Result;
use crate::interval::logarithm::{coarse_log2, log2_width};
use crate::interval::simd::{BallSum, Balls, Instructions, elementary};
use crate::interval::{Function, Interval, IntervalScalar};

pub(super) const LANES: usize = 4;
/// The longest sum is the tangent of a product: two convolutions.
const MOST_TERMS: usize = 2 * crate::limits::ORDER + 16;

pub(super) trait Lanes<S: IntervalScalar>: Algebra<S, Value: Send + 'static> + Copy + Send + 'static {
    /// The same algebra, free to ignore all but the first `count` lanes.
    fn first(self, count: usize) -> Self;
    fn get(&self, value: &Self::Value, lane: usize) -> S;
    fn set(&self, value: &mut Self::Value, lane: usize, x: &S);
    /// Adds one lane of `a` times every lane of `b`.
    fn add_lane_product(&self, sum: &mut Self::Sum, a: &Self::Value, lane: usize, b: &Self::Value);
    /// Calls `visit` with each lane that is not ignored.
    fn each(&self, value: &Self::Value, visit: impl FnMut(usize, S));
    /// Σ cₖxᵏ, where cₖ is `coefficients[k]`, or one lane of it.
    fn polynomial(&self, coefficients: &[Self::Value], lane: Option<usize>, x: &Self::Value) -> Self::Value;
    /// An interval that holds all four lanes.
    fn hull(&self, value: &Self::Value) -> S;
    /// An interval [−w, w] with w at least the width of one lane.
    fn spread(&self, value: &Self::Value, lane: usize) -> S;
    /// Adds `pad`, an interval [−δ, δ], to every lane.
    fn widen(&self, value: &mut Self::Value, pad: &S);
    /// An interval [−s, s] with s at least the sum over the lanes of |value|·|weights|.
    fn weighted_size(&self, value: &Self::Value, weights: &Self::Value) -> S;
    /// The largest magnitude in one lane, up to one rounding. It may be NaN if there is none.
    fn magnitude(&self, value: &Self::Value, lane: usize) -> f64;
    /// Roughly log₂ of the width of one lane.
    fn log2_width(&self, value: &Self::Value, lane: usize) -> f64;
    /// Runs `work` with the algebra's instructions enabled. All that it calls in hot loops must be inlined.
    fn run<R>(self, work: impl FnOnce() -> R) -> R;
}

/// Balls of doubles.
#[derive(Clone, Copy)]
pub(super) struct Fused<I> {
    cpu: I,
    active: usize,
}

impl<I> Fused<I> {
    pub(super) fn new(cpu: I) -> Self {
        Self { cpu, active: LANES }
    }
}

impl<I: Instructions> Algebra<Interval> for Fused<I> {
    type Value = Balls;
    type Sum = BallSum;

    #[inline(always)]
    fn constant(&self, x: &Interval) -> Balls {
        Balls::splat(*x)
    }

    #[inline(always)]
    fn new_sum(&self) -> BallSum {
        BallSum::EMPTY
    }

    #[inline(always)]
    fn add_product(&self, sum: &mut BallSum, a: &Balls, b: &Balls) {
        sum.add_product(self.cpu, a, b);
    }

    #[inline(always)]
    fn finish(&self, sum: &mut BallSum, total: &mut Balls) {
        *total = sum.total(self.cpu, MOST_TERMS);
        *sum = BallSum::EMPTY;
    }

    fn apply(&self, function: Function, x: &Balls) -> Result<Balls> {
        if let Some(image) = elementary(self.cpu, function, x, self.active) {
            return Ok(image);
        }
        let mut image = Balls::splat(Interval::point(0.0));
        for lane in 0..self.active {
            image.set(lane, x.get(lane).apply(function)?);
        }
        Ok(image)
    }

    fn sharp_product(&self, a: &Balls, b: Option<&Balls>, product: &mut Balls) {
        for lane in 0..self.active {
            product.set(lane, b.map_or_else(|| a.get(lane).sqr(), |b| a.get(lane) * b.get(lane)));
        }
    }

    fn narrow_power(&self, base: &Balls, exponent: u32, power: &mut Balls) {
        for lane in (0..self.active).filter(|&lane| base.get(lane).contains_zero()) {
            power.set(lane, base.get(lane).powi(exponent));
        }
    }
}

impl<I: Instructions> Lanes<Interval> for Fused<I> {
    #[inline(always)]
    fn first(self, active: usize) -> Self {
        Self { active, ..self }
    }

    #[inline(always)]
    fn get(&self, value: &Balls, lane: usize) -> Interval {
        value.get(lane)
    }

    #[inline(always)]
    fn set(&self, value: &mut Balls, lane: usize, x: &Interval) {
        value.set(lane, *x);
    }

    #[inline(always)]
    fn add_lane_product(&self, sum: &mut BallSum, a: &Balls, lane: usize, b: &Balls) {
        sum.add_product(self.cpu, &a.broadcast(lane), b);
    }

    #[inline(always)]
    fn each(&self, value: &Balls, mut visit: impl FnMut(usize, Interval)) {
        let mut intervals = [Interval::ENTIRE; LANES];
        value.write(self.cpu, &mut intervals);
        for (lane, interval) in intervals.into_iter().enumerate() {
            if lane < self.active {
                visit(lane, interval);
            }
        }
    }

    #[inline(always)]
    fn polynomial(&self, coefficients: &[Balls], lane: Option<usize>, x: &Balls) -> Balls {
        x.horner(self.cpu, coefficients.iter().rev().map(|c| lane.map_or(*c, |lane| c.broadcast(lane))))
    }

    #[inline(always)]
    fn hull(&self, value: &Balls) -> Interval {
        value.hull(self.cpu)
    }

    #[inline(always)]
    fn spread(&self, value: &Balls, lane: usize) -> Interval {
        value.spread(lane)
    }

    #[inline(always)]
    fn widen(&self, value: &mut Balls, pad: &Interval) {
        *value = value.widen(self.cpu, &Balls::from_points(&[pad.sup()]));
    }

    #[inline(always)]
    fn weighted_size(&self, value: &Balls, weights: &Balls) -> Interval {
        value.weighted_size(self.cpu, weights)
    }

    #[inline(always)]
    fn magnitude(&self, value: &Balls, lane: usize) -> f64 {
        value.magnitude(lane)
    }

    #[inline(always)]
    fn log2_width(&self, value: &Balls, lane: usize) -> f64 {
        coarse_log2(value.approximate_width(lane))
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.cpu.run(work)
    }
}

/// A backend's own arithmetic, one lane after another.
pub(super) struct Plain<S> {
    active: usize,
    scalar: PhantomData<fn() -> S>,
}

impl<S> Plain<S> {
    pub(super) const ALL: Self = Self { active: LANES, scalar: PhantomData };
}

impl<S> Clone for Plain<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Plain<S> {}

impl<S: IntervalScalar> Algebra<S> for Plain<S> {
    type Value = [S; LANES];
    type Sum = [S; LANES];

    fn constant(&self, x: &S) -> Self::Value {
        std::array::from_fn(|_| x.clone())
    }

    fn new_sum(&self) -> Self::Sum {
        self.constant(&S::zero())
    }

    fn add_product(&self, sum: &mut Self::Sum, a: &Self::Value, b: &Self::Value) {
        (0..self.active).for_each(|lane| sum[lane].add_product(&a[lane], &b[lane]));
    }

    fn finish(&self, sum: &mut Self::Sum, total: &mut Self::Value) {
        (0..self.active).for_each(|lane| Scalars.finish(&mut sum[lane], &mut total[lane]));
    }

    fn apply(&self, function: Function, x: &Self::Value) -> Result<Self::Value> {
        let mut image = x.clone();
        for lane in &mut image[..self.active] {
            *lane = lane.apply(function)?;
        }
        Ok(image)
    }

    fn sharp_product(&self, a: &Self::Value, b: Option<&Self::Value>, product: &mut Self::Value) {
        (0..self.active).for_each(|lane| Scalars.sharp_product(&a[lane], b.map(|b| &b[lane]), &mut product[lane]));
    }

    fn narrow_power(&self, base: &Self::Value, exponent: u32, power: &mut Self::Value) {
        (0..self.active).for_each(|lane| Scalars.narrow_power(&base[lane], exponent, &mut power[lane]));
    }
}

impl<S: IntervalScalar> Lanes<S> for Plain<S> {
    fn first(self, active: usize) -> Self {
        Self { active, ..self }
    }

    fn get(&self, value: &Self::Value, lane: usize) -> S {
        value[lane].clone()
    }

    fn set(&self, value: &mut Self::Value, lane: usize, x: &S) {
        value[lane].clone_from(x);
    }

    fn add_lane_product(&self, sum: &mut Self::Sum, a: &Self::Value, lane: usize, b: &Self::Value) {
        (0..self.active).for_each(|other| sum[other].add_product(&a[lane], &b[other]));
    }

    fn each(&self, value: &Self::Value, mut visit: impl FnMut(usize, S)) {
        (0..self.active).for_each(|lane| visit(lane, value[lane].clone()));
    }

    fn polynomial(&self, coefficients: &[Self::Value], lane: Option<usize>, x: &Self::Value) -> Self::Value {
        std::array::from_fn(|own| {
            let used = if own < self.active { coefficients } else { &[] };
            used.iter().rfold(S::zero(), |total, coefficient| {
                let mut sum = coefficient[lane.unwrap_or(own)].clone();
                sum.add_product(&total, &x[own]);
                sum
            })
        })
    }

    fn hull(&self, [first, rest @ ..]: &Self::Value) -> S {
        rest.iter().fold(first.clone(), |hull, lane| hull.hull(lane))
    }

    fn spread(&self, value: &Self::Value, lane: usize) -> S {
        value[lane].width().symmetric()
    }

    fn widen(&self, value: &mut Self::Value, pad: &S) {
        value.iter_mut().for_each(|lane| *lane += pad.clone());
    }

    fn weighted_size(&self, value: &Self::Value, weights: &Self::Value) -> S {
        S::dot(&value.each_ref().map(S::symmetric), weights)
    }

    fn magnitude(&self, value: &Self::Value, lane: usize) -> f64 {
        value[lane].to_interval().magnitude()
    }

    fn log2_width(&self, value: &Self::Value, lane: usize) -> f64 {
        log2_width(&value[lane])
    }

    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}
