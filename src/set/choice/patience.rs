//! When to give up on an affine set in favour of a better one.
//!
//! A set that has wrapped need not blow up: in a bounded field it can crawl on for a million steps.

use nalgebra::DMatrix;

use crate::interval::IntervalScalar;

/// The natural logarithm of the factor by which wrapping may have widened the set.
const MOST_LOSS: f64 = 8.0;
/// Only one step in so many is looked at.
const STRIDE: usize = 4;

#[derive(Default)]
pub(crate) struct FramePatience {
    steps: usize,
    loss: f64,
}

impl FramePatience {
    /// Learns what a step with this slope adds to the widest side of a hull.
    pub(crate) fn is_spent<S: IntervalScalar>(&mut self, slope: &DMatrix<S>, hull: &[S]) -> bool {
        self.steps += 1;
        if self.steps.is_multiple_of(STRIDE) {
            let width = |x: &S| x.to_interval().sup() - x.to_interval().inf();
            let added = |i: usize| slope.row(i).iter().zip(hull).map(|(a, x)| 0.5 * width(a) * width(x)).sum::<f64>();
            let widest = hull.iter().map(width).fold(f64::MIN_POSITIVE, f64::max);
            self.loss += STRIDE as f64 * (0..hull.len()).map(added).fold(0.0, f64::max) / widest;
        }
        self.loss > MOST_LOSS
    }
}
