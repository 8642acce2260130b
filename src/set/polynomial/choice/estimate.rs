//! Rough sizes of models that have not been computed yet.

use crate::interval::{Function, Interval, IntervalScalar};
use crate::set::polynomial::terms::Factor;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::set::polynomial) struct Estimate {
    middle: f64,
    /// The size of the terms.
    pub(super) spread: f64,
    /// The radius of the constant.
    pub(super) blur: f64,
}

fn value(function: Function, x: f64) -> Option<f64> {
    Interval::point(x).apply(function).ok().filter(Interval::is_finite).map(|y| y.approximate())
}

impl Estimate {
    pub(in crate::set::polynomial) fn of(model: Factor<'_>) -> Self {
        Self { middle: model.middle, spread: model.terms.tail(0), blur: model.radius }
    }

    pub(in crate::set::polynomial) fn size(self) -> f64 {
        self.middle.abs() + self.spread + self.blur
    }

    pub(in crate::set::polynomial) fn of_sum(products: impl Iterator<Item = [Self; 2]>) -> Self {
        products.fold(Self::default(), |sum, [a, b]| Self {
            middle: sum.middle + a.middle * b.middle,
            spread: sum.spread + a.middle.abs() * b.spread + a.spread * (b.middle.abs() + b.spread),
            blur: sum.blur + a.blur * b.size() + b.blur * a.size(),
        })
    }

    /// The steeper of two chords from the middle.
    pub(in crate::set::polynomial) fn slope(self, function: Function) -> f64 {
        let reach = (0.5 * (self.spread + self.blur)).max(1e-7 * self.middle.abs()).max(1e-200);
        let central = value(function, self.middle);
        let chord = |x: f64| Some((value(function, x)? - central?).abs() / reach);
        let chords = [self.middle - reach, self.middle + reach].into_iter().filter_map(chord);
        chords.reduce(f64::max).filter(|&slope| slope > 0.0).unwrap_or(1.0)
    }

    pub(in crate::set::polynomial) fn apply(self, function: Function) -> Self {
        let (middle, slope) = (value(function, self.middle).unwrap_or(0.0), self.slope(function));
        Self { middle, spread: slope * self.spread, blur: slope * self.blur }
    }
}
