//! Algebras of four intervals side by side: in SIMD registers, or in any backend.

use std::marker::PhantomData;

use super::algebra::{Algebra, Scalars};
use crate::Result;
use crate::interval::simd::{BallSum, Balls, Instructions};
use crate::interval::{Function, Interval, IntervalScalar};

pub(super) const LANES: usize = 4;
/// The longest sum is the tangent of a product: two convolutions.
const MOST_TERMS: usize = 2 * crate::limits::ORDER + 16;

pub(super) trait Lanes<S: IntervalScalar>: Algebra<S, Value: Send> + Copy + Send + 'static {
    /// The same algebra, free to ignore all but the first `count` lanes.
    fn first(self, count: usize) -> Self;
    fn get(&self, value: &Self::Value, lane: usize) -> S;
    fn set(&self, value: &mut Self::Value, lane: usize, x: &S);
    /// Adds one lane of `a` times every lane of `b`.
    fn add_lane_product(&self, sum: &mut Self::Sum, a: &Self::Value, lane: usize, b: &Self::Value);
    /// Writes `total·x + c` into `total`, where c is `value`, or one lane of it.
    fn horner_step(&self, total: &mut Self::Value, x: &Self::Value, value: &Self::Value, lane: Option<usize>);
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
    fn horner_step(&self, total: &mut Balls, x: &Balls, value: &Balls, lane: Option<usize>) {
        let mut sum = BallSum::starting_at(self.cpu, &lane.map_or(*value, |lane| value.broadcast(lane)));
        sum.add_product(self.cpu, total, x);
        *total = sum.total(self.cpu, 2);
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

    fn horner_step(&self, total: &mut Self::Value, x: &Self::Value, value: &Self::Value, lane: Option<usize>) {
        for other in 0..self.active {
            let mut sum = value[lane.unwrap_or(other)].clone();
            sum.add_product(&total[other], &x[other]);
            total[other] = sum;
        }
    }

    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}
