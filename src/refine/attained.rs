//! What single points show of the true image.

use crate::interval::{Interval, IntervalScalar};

/// So many last bits of a side count as rounding.
const ROUNDING_BITS: i32 = 20;

/// Whether each side is at most 1 + `excess` times as wide as its inner bound, apart from its own last bits.
///
/// Neither other sides nor the points' enclosures add to that allowance, since the input can make them as large as it likes.
pub(super) fn proves_excess<S: IntervalScalar>(outer: &[S], inner: &[Option<S>], excess: f64) -> bool {
    outer.iter().zip(inner).all(|(outer, inner)| {
        let rounding = outer.abs().upper().mul_power_of_two(ROUNDING_BITS - S::PRECISION as i32) + S::from_f64(1e-270);
        let attained = inner.as_ref().map_or_else(S::zero, S::width);
        outer.is_finite() && outer.width().certainly_le(&(attained * (S::one() + S::from_f64(excess)) + &rounding))
    })
}

fn hull_of<S: IntervalScalar>(a: Option<S>, b: Option<S>) -> Option<S> {
    a.into_iter().chain(b).reduce(|a, b| a.hull(&b))
}

/// For one side of the image.
#[derive(Clone, Debug)]
pub(super) struct Attained<S> {
    /// Some point's value is at most this, and some point's at least `high`.
    low: S,
    high: S,
    /// The hull of the points' enclosures, if any were taken.
    points: Option<S>,
    /// log₂ of the width of the widest of them.
    pub(super) log2_noise: f64,
}

impl<S: IntervalScalar> Attained<S> {
    /// From a finite enclosure of one point's value.
    pub(super) fn new(value: &S) -> Self {
        let log2_noise = value.width().approximate_log2();
        Self { low: value.upper(), high: value.lower(), points: Some(value.clone()), log2_noise }
    }

    /// From guesses at enclosures of two values. It must not be used for inner bounds.
    pub(super) fn guess(least: &S, largest: &S) -> Self {
        Self { low: least.upper(), high: largest.lower(), points: None, log2_noise: f64::NEG_INFINITY }
    }

    pub(super) fn include(&mut self, other: &Self) {
        (self.low, self.high) = (self.low.hull(&other.low).lower(), self.high.hull(&other.high).upper());
        self.points = hull_of(self.points.take(), other.points.clone());
        self.log2_noise = self.log2_noise.max(other.log2_noise);
    }

    /// The values that seem attained. Guesses that overlap show no width, or their errors would excuse a wide enclosure.
    pub(super) fn seen(&self) -> S {
        hull_of(self.points.clone(), self.inner()).unwrap_or_else(|| self.low.hull(&self.high).midpoint())
    }

    /// An interval all of whose values are attained, by the intermediate value theorem: the initial data are connected,
    /// and the map is continuous on them once all of them have been enclosed.
    pub(super) fn inner(&self) -> Option<S> {
        self.low.certainly_le(&self.high).then(|| self.low.hull(&self.high))
    }

    /// Whether each end of `outer` lies within `share` of the inner width, plus `slack`, of what has been seen.
    pub(super) fn bounds(&self, outer: &S, share: f64, slack: &S) -> [bool; 2] {
        let inner = self.inner().map_or_else(S::zero, |inner| inner.width());
        let seen = self.seen();
        let room = (inner * S::from_interval(Interval::point(share)) + slack).lower();
        [(seen.lower() - &room).certainly_le(&outer.lower()), outer.upper().certainly_le(&(seen.upper() + &room))]
            .map(|holds| holds && outer.is_finite())
    }
}
