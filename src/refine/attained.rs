//! What single points show of the true image.

use crate::interval::{Interval, IntervalScalar};

/// So many last bits of the largest side count as rounding.
const ROUNDING_BITS: i32 = 20;

/// Whether each side is at most 1 + `excess` times as wide as its inner bound, rounding aside.
///
/// The allowance ignores the widths of the points' enclosures, which a parameter's range can make as large as it likes.
pub(super) fn proves_excess<S: IntervalScalar>(outer: &[S], inner: &[Option<S>], excess: f64) -> bool {
    let size = crate::linalg::symmetric_hull(outer).upper();
    let rounding = size.mul_power_of_two(ROUNDING_BITS - S::PRECISION as i32) + S::from_f64(1e-270);
    outer.iter().zip(inner).all(|(outer, inner)| {
        let attained = inner.as_ref().map_or_else(S::zero, S::width);
        outer.is_finite() && outer.width().certainly_le(&(attained * (S::one() + S::from_f64(excess)) + &rounding))
    })
}

/// For one side of the image.
#[derive(Clone, Debug)]
pub(super) struct Attained<S> {
    /// Some point's value is at most this, and some point's at least `high`.
    low: S,
    high: S,
    /// The hull of the points' enclosures.
    pub(super) seen: S,
    /// log₂ of the width of the widest of them.
    pub(super) log2_noise: f64,
}

impl<S: IntervalScalar> Attained<S> {
    /// From a finite enclosure of one point's value.
    pub(super) fn new(value: &S) -> Self {
        let log2_noise = value.width().approximate_log2();
        Self { low: value.upper(), high: value.lower(), seen: value.clone(), log2_noise }
    }

    /// From guesses at enclosures of two values. It must not be used for inner bounds.
    pub(super) fn guess(least: &S, largest: &S) -> Self {
        let (low, high) = (least.upper(), largest.lower());
        let seen = if low.certainly_le(&high) { low.hull(&high) } else { least.hull(largest).midpoint() };
        Self { low, high, seen, log2_noise: f64::NEG_INFINITY }
    }

    pub(super) fn include(&mut self, other: &Self) {
        (self.low, self.high) = (self.low.hull(&other.low).lower(), self.high.hull(&other.high).upper());
        (self.seen, self.log2_noise) = (self.seen.hull(&other.seen), self.log2_noise.max(other.log2_noise));
    }

    /// An interval all of whose values are attained, by the intermediate value theorem: the initial data are connected,
    /// and the map is continuous on them once all of them have been enclosed.
    pub(super) fn inner(&self) -> Option<S> {
        self.low.certainly_le(&self.high).then(|| self.low.hull(&self.high))
    }

    /// Whether each end of `outer` lies within `share` of the inner width, plus `slack`, of what has been seen.
    pub(super) fn bounds(&self, outer: &S, share: f64, slack: &S) -> [bool; 2] {
        let inner = self.inner().map_or_else(S::zero, |inner| inner.width());
        let room = (inner * S::from_interval(Interval::point(share)) + slack).lower();
        [
            (self.seen.lower() - &room).certainly_le(&outer.lower()),
            outer.upper().certainly_le(&(self.seen.upper() + &room)),
        ]
        .map(|holds| holds && outer.is_finite())
    }
}
