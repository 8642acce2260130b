//! When to give up on an affine set in favour of a better one.
//!
//! A set that has wrapped need not blow up: in a bounded field it can crawl on for a million steps.

use nalgebra::DMatrix;

use crate::interval::IntervalScalar;

/// The natural logarithm of the factor by which wrapping may have widened the set.
const MOST_LOSS: f64 = 8.0;
/// Only one step in so many is looked at.
const STRIDE: usize = 4;
/// A variable's unit is at least this share of the largest, since one that stays at zero has only rounding for a size.
const LEAST_UNIT: f64 = 1e-12;

#[derive(Default)]
pub(crate) struct FramePatience {
    steps: usize,
    loss: f64,
    /// The largest size that the middle of each side has had.
    units: Vec<f64>,
}

impl FramePatience {
    /// Learns what a step with this slope adds to the widest side of a hull: as it stands, or in each variable's unit.
    pub(crate) fn is_spent<S: IntervalScalar>(&mut self, slope: &DMatrix<S>, hull: &[S]) -> bool {
        self.steps += 1;
        if self.steps.is_multiple_of(STRIDE) {
            self.units.resize(hull.len(), 0.0);
            self.units.iter_mut().zip(hull).for_each(|(unit, x)| *unit = unit.max(x.approximate().abs()));
            let least = LEAST_UNIT * self.units.iter().fold(1e-200, |largest: f64, &unit| largest.max(unit));
            let width = |x: &S| x.to_interval().sup() - x.to_interval().inf();
            let (mut added, mut widest) = ([0.0_f64; 2], [f64::MIN_POSITIVE; 2]);
            for (i, (side, unit)) in hull.iter().zip(&self.units).enumerate() {
                let own: f64 = slope.row(i).iter().zip(hull).map(|(a, x)| 0.5 * width(a) * width(x)).sum();
                for (k, unit) in [1.0, unit.max(least)].into_iter().enumerate() {
                    (added[k], widest[k]) = (added[k].max(own / unit), widest[k].max(width(side) / unit));
                }
            }
            self.loss += STRIDE as f64 * (added[0] / widest[0]).max(added[1] / widest[1]);
        }
        self.loss > MOST_LOSS
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Interval;

    #[test]
    fn wrapping_in_a_variable_of_small_units_counts() {
        for unit in [1.0, 1e-6] {
            let hull = [Interval::or_entire(1.0, 2.0), Interval::or_entire(unit, 2.0 * unit)];
            let slope = DMatrix::from_fn(2, 2, |i, j| Interval::around_zero(if i > j { 0.1 * unit } else { 0.0 }));
            let mut patience = FramePatience::default();
            assert!((0..1000).position(|_| patience.is_spent(&slope, &hull)).is_some_and(|steps| steps > 70));
        }
    }
}
