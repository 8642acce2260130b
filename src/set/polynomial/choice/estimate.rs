//! Rough sizes of models that have not been computed yet, from their values at a few points.
//!
//! Sums of magnitudes would miss the cancellation in the recurrences, and be too large by many orders.

use std::array;

use crate::interval::{Function, Interval, IntervalScalar};
use crate::set::polynomial::monomial::scatter;
use crate::set::polynomial::terms::Factor;

/// Only so many of a model's largest terms are looked at.
const SAMPLED_TERMS: usize = 12;
/// The sum of the terms' magnitudes is about this many times the largest change at the points.
const UNSEEN: f64 = 1.5;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::set::polynomial) struct Estimate {
    /// At the middle, at two opposite points, and at one more.
    values: [f64; 4],
    /// The size of the terms.
    pub(super) spread: f64,
    /// The radius of the constant.
    pub(super) blur: f64,
}

fn value(function: Function, x: f64) -> Option<f64> {
    Interval::point(x).apply(function).ok().filter(Interval::is_finite).map(|y| y.approximate())
}

/// A number from ½ to 1 in size, with a sign, from the bits of a byte.
#[inline]
fn coordinate(byte: u8) -> f64 {
    let size = 0.5 + f64::from(byte >> 1) / 256.0;
    if byte & 1 == 0 { size } else { -size }
}

impl Estimate {
    #[inline]
    fn new(values: [f64; 4], blur: f64) -> Self {
        let change = |i: usize| (values[i] - values[0]).abs();
        Self { values, spread: UNSEEN * change(1).max(change(2)).max(change(3)), blur }
    }

    /// Each monomial counts as an unknown of its own.
    #[inline]
    pub(in crate::set::polynomial) fn of(model: Factor<'_>) -> Self {
        let (mut first, mut second) = (0.0, 0.0);
        for (monomial, coefficient) in model.terms.pairs().take(SAMPLED_TERMS) {
            let [a, b, ..] = scatter(monomial).to_be_bytes();
            (first, second) = (first + coefficient * coordinate(a), second + coefficient * coordinate(b));
        }
        let values = [0.0, first, -first, second].map(|change| model.middle + change);
        Self { values, spread: model.terms.tail(0), blur: model.radius }
    }

    #[inline]
    pub(in crate::set::polynomial) fn size(&self) -> f64 {
        self.values[0].abs() + self.spread + self.blur
    }

    #[inline]
    pub(in crate::set::polynomial) fn of_sum<'a>(products: impl Iterator<Item = [&'a Self; 2]>) -> Self {
        let (values, blur) = products.fold(([0.0; 4], 0.0), |(sum, blur), [a, b]| {
            (array::from_fn(|i| sum[i] + a.values[i] * b.values[i]), blur + a.blur * b.size() + b.blur * a.size())
        });
        Self::new(values, blur)
    }

    /// A function of it, and the function's slope.
    pub(in crate::set::polynomial) fn apply(&self, function: Function) -> (Self, f64) {
        let (middle, reach) = (self.values[0], 0.5 * (self.spread + self.blur));
        let (central, reach) = (value(function, middle), reach.max(1e-7 * middle.abs()).max(1e-200));
        let chord = |step: f64| Some((value(function, middle + step)? - central?) / step);
        let (below, above) = (chord(-reach), chord(reach));
        let chords = [below.or(above), above.or(below)].map(|chord| chord.unwrap_or(1.0));
        let values = self.values.map(|x| central.unwrap_or(0.0) + (x - middle) * chords[usize::from(x > middle)]);
        let slope = chords[0].abs().max(chords[1].abs());
        (Self::new(values, slope * self.blur), if slope > 0.0 { slope } else { 1.0 })
    }
}
