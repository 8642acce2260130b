//! Which side of a piece to cut: the one that blurs the test most when it alone has a width.

use crate::choice::offer;
use crate::interval::logarithm::{exp2, log2};
use crate::interval::{Interval, IntervalScalar};

/// A side is not cut below 2^−this of the whole.
pub(super) const FINEST: i32 = 44;
/// The bisections after which the influence of the sides is measured again.
const LIFETIME: usize = 6;
/// Stands for the log₂ of the blur of a slice on which the test fails outright.
const FAILING: f64 = 1e4;
/// A side can matter only together with others, so none stays more than 2^this times as wide as the thinnest.
const LARGEST_LAG: f64 = 24.0;

/// What the test made of the slice along one side.
pub(in crate::proof) enum Slice {
    Blurred(f64),
    /// Then its length decides.
    Failed {
        log2_length: f64,
    },
}

#[derive(Clone)]
pub(in crate::proof) struct Influence {
    /// log₂ of the blur that each side causes alone.
    log2: Vec<f64>,
    measured_again_at: usize,
}

impl Influence {
    pub(in crate::proof) fn unknown(sides: usize) -> Self {
        Self { log2: vec![0.0; sides], measured_again_at: 0 }
    }

    pub(in crate::proof) fn is_stale(&self, depth: usize) -> bool {
        depth >= self.measured_again_at
    }

    /// Takes in the slices of a piece with these ranges, each with its side.
    pub(in crate::proof) fn learn(&mut self, slices: &[(usize, Slice)], ranges: &[Interval], depth: usize) {
        for (side, slice) in slices {
            self.log2[*side] = match slice {
                Slice::Blurred(blur) => log2(*blur).max(-FAILING),
                Slice::Failed { log2_length } => FAILING + log2_length,
            };
        }
        let (sides, width) = (|| slices.iter().map(|slice| slice.0), |side: usize| log2(ranges[side].width().sup()));
        let thinnest = sides().map(width).fold(0.0, f64::min);
        let largest = sides().map(|side| self.log2[side]).fold(-FAILING, f64::max);
        for side in sides() {
            self.log2[side] = offer(self.log2[side].max(largest + width(side) - thinnest - LARGEST_LAG));
        }
        let failed = slices.iter().any(|slice| matches!(slice.1, Slice::Failed { .. }));
        self.measured_again_at = depth + if failed { LIFETIME / 2 } else { LIFETIME };
    }

    /// The one of `sides` to cut, which then counts half, unless it is too thin.
    pub(in crate::proof) fn cut(&mut self, sides: &[usize], ranges: &[Interval]) -> Option<usize> {
        let side = sides.iter().copied().rev().max_by(|&a, &b| self.log2[a].total_cmp(&self.log2[b]))?;
        self.log2[side] -= 1.0;
        (ranges[side].width().sup() > exp2((-FINEST).into())).then_some(side)
    }
}

/// Whether a piece is about as large as a cell of the split, and not the whole.
pub(in crate::proof) fn is_cell(piece: &[Interval], whole: &[Interval], split: &[usize]) -> bool {
    let length = |range: &Interval| range.sup() - range.inf();
    let mut sides = piece.iter().zip(whole).zip(split);
    piece != whole && sides.all(|((own, whole), &count)| length(own) * count as f64 >= 0.75 * length(whole))
}
