//! Frames, and when to rearrange a set's errors. All of it only chooses: every choice leaves the set an enclosure.

pub(super) mod basis;
mod patience;

pub(crate) use patience::FramePatience;

use crate::choice::offer;
use crate::interval::IntervalScalar;
use crate::linalg::log2_norm;

/// The remainder is reorganised into generators once it is 2^this times their size.
const REORGANISATION_BITS: f64 = 4.0;
/// A second frame counts as collapsed too once its box is 2^this times the first one's.
const LARGEST_LAG_BITS: f64 = 10.0;
/// A second frame that collapses within this many steps costs more than it gives, and rests for four times as many.
const TRIAL_STEPS: i32 = 16;
/// How many errors a derivative keeps unwrapped, and the dimension past which that is too few to pay.
const LEDGER_ENTRIES: usize = 18;
const LEDGER_DIMENSION: usize = 12;

/// Whether the remainder should take the place of the generators, given a box around each.
#[inline]
pub(super) fn reorganises<S: IntervalScalar>(remainder: &[S], generated: &[S]) -> bool {
    offer(log2_norm(remainder) > log2_norm(generated) + REORGANISATION_BITS)
}

/// For how many steps a second frame of this age should rest, if it is to start again from the first.
#[inline]
pub(super) fn rest<S: IntervalScalar>(age: i32, sheared: bool, [first, second]: [&[S]; 2]) -> Option<i32> {
    // Its box may be far larger for a while and still recover, so little short of a collapse starts it again.
    let collapsed = !sheared || log2_norm(second) > log2_norm(first) + LARGEST_LAG_BITS;
    offer(collapsed).then(|| offer(if age < TRIAL_STEPS { 4 * TRIAL_STEPS } else { 1 }))
}

/// Which errors a ledger keeps: the largest.
#[derive(Clone, Debug)]
pub(super) struct Ranking {
    /// For each entry, log₂ of its largest amount, and of the error that it stands for.
    sizes: Vec<[f64; 2]>,
}

impl Ranking {
    pub(super) fn new(dimension: usize) -> Self {
        let entries = if dimension <= LEDGER_DIMENSION { LEDGER_ENTRIES } else { 0 };
        Self { sizes: vec![[f64::NEG_INFINITY; 2]; entries] }
    }

    /// The ranking of a ledger that has these amounts, with a row for each entry.
    #[cfg(feature = "serde")]
    pub(super) fn of<S: IntervalScalar>(amounts: &nalgebra::DMatrix<S>) -> Self {
        let size = |i: usize| amounts.row(i).iter().map(S::approximate_log2).fold(f64::NEG_INFINITY, f64::max);
        Self { sizes: (0..amounts.nrows()).map(|i| [size(i); 2]).collect() }
    }

    pub(super) fn entries(&self) -> usize {
        self.sizes.len()
    }

    /// Notes that the flow has stretched the entries' directions to these.
    pub(super) fn follow<'a, S: IntervalScalar>(&mut self, directions: impl Iterator<Item = &'a [S]>) {
        for (size, direction) in self.sizes.iter_mut().zip(directions) {
            size[1] = size[0] + log2_norm(direction);
        }
    }

    /// The entry that gives way to a new error along an axis: the smallest, if the new one is larger.
    pub(super) fn displaced_by<'a, S: IntervalScalar>(&mut self, error: impl Iterator<Item = &'a S>) -> Option<usize> {
        let size = error.map(S::approximate_log2).fold(f64::NEG_INFINITY, f64::max);
        let smaller =
            |least: usize, entry: usize| if self.sizes[entry][1] < self.sizes[least][1] { entry } else { least };
        let least = (1..self.sizes.len()).fold(0, smaller);
        offer(size > self.sizes[least][1]).then(|| {
            self.sizes[least] = [size; 2];
            offer(least)
        })
    }
}
