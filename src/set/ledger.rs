//! The largest errors of past steps, each kept along its own direction.
//!
//! An error that enters a frame is wrapped there, and again each time that the frame turns. One that stays here is
//! carried by the flow like an edge of a zonotope, and is never wrapped.

use nalgebra::DMatrix;

use super::choice::Ranking;
use super::scratch::Scratch;
use crate::interval::IntervalScalar;
use crate::linalg;

/// The matrices `directions`·c for c in `amounts`.
#[derive(Clone, Debug)]
pub(super) struct Ledger<S> {
    /// Point columns.
    pub(super) directions: DMatrix<S>,
    /// A row for each direction.
    pub(super) amounts: DMatrix<S>,
    ranking: Ranking,
    scratch: Scratch<S>,
}

impl<S: IntervalScalar> Ledger<S> {
    /// Zero, as a matrix of the given shape.
    pub(super) fn new((rows, columns): (usize, usize)) -> Self {
        let ranking = Ranking::new(rows);
        let (directions, amounts) =
            (DMatrix::zeros(rows, ranking.entries()), DMatrix::zeros(ranking.entries(), columns));
        Self { directions, amounts, ranking, scratch: Scratch::default() }
    }

    #[cfg(feature = "serde")]
    pub(super) fn from_parts(directions: DMatrix<S>, amounts: DMatrix<S>) -> Self {
        Self { ranking: Ranking::of(&amounts), directions, amounts, scratch: Scratch::default() }
    }

    pub(super) fn add_columns(&mut self, count: usize) {
        self.amounts = linalg::padded(&self.amounts, self.amounts.ncols() + count);
    }

    /// An enclosure of `a`·self, or of itself.
    pub(super) fn transform(&self, a: Option<&DMatrix<S>>) -> DMatrix<S> {
        linalg::product(
            &a.map_or_else(|| self.directions.clone(), |a| linalg::product(a, &self.directions)),
            &self.amounts,
        )
    }

    /// Covers `map`·self + `error`, except for a part that it hands back as `axes`·`error`.
    pub(super) fn advance(&mut self, map: &[S], error: &mut [S], axes: &mut [S]) {
        let (n, entries) = self.directions.shape();
        linalg::write_identity(axes, n);
        if entries == 0 {
            return;
        }
        let [moved, blur] = self.scratch.split([n * entries, error.len()]);
        S::matrix_product(moved, map, self.directions.as_slice(), n);
        linalg::split_off_points(moved, self.directions.as_mut_slice());
        S::matrix_product(blur, moved, self.amounts.as_slice(), n);
        error.iter_mut().zip(blur).for_each(|(error, blur)| *error += blur.clone());
        self.ranking.follow(self.directions.as_slice().chunks_exact(n));
        // The error is Σ axisᵢ·rowᵢ and the ledger Σ directionⱼ·amountsⱼ, so trading terms leaves the sum as it is.
        for (i, axis) in axes.chunks_exact_mut(n).enumerate() {
            let displaced = self.ranking.displaced_by(error.iter().skip(i).step_by(n));
            if let Some(entry) = displaced.filter(|&entry| entry < entries) {
                self.directions.as_mut_slice()[entry * n..][..n].swap_with_slice(axis);
                let amounts = self.amounts.as_mut_slice().iter_mut().skip(entry).step_by(entries);
                amounts
                    .zip(error.iter_mut().skip(i).step_by(n))
                    .for_each(|(amount, error)| std::mem::swap(amount, error));
            }
        }
    }
}
