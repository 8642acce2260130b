//! The largest errors of past steps, each kept along its own direction.
//!
//! An error that enters a frame is wrapped there, and again each time that the frame turns. One that stays here is
//! carried by the flow like an edge of a zonotope, and is never wrapped.

use nalgebra::DMatrix;

use super::scratch::Scratch;
use crate::interval::IntervalScalar;
use crate::linalg;

/// The matrices `directions`·c for c in `amounts`.
#[derive(Clone, Debug)]
pub(super) struct Ledger<S> {
    /// Point columns.
    directions: DMatrix<S>,
    /// A row for each direction.
    amounts: DMatrix<S>,
    /// log₂ of the largest amount in each row, and of the error that the row stands for.
    sizes: Vec<[f64; 2]>,
    scratch: Scratch<S>,
}

impl<S: IntervalScalar> Ledger<S> {
    /// Room for `entries` errors of a matrix of the given shape.
    pub(super) fn new((rows, columns): (usize, usize), entries: usize) -> Self {
        let (directions, amounts) = (DMatrix::zeros(rows, entries), DMatrix::zeros(entries, columns));
        Self { directions, amounts, sizes: vec![[f64::NEG_INFINITY; 2]; entries], scratch: Scratch::default() }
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
        for (size, direction) in self.sizes.iter_mut().zip(self.directions.as_slice().chunks_exact(n)) {
            size[1] = size[0] + linalg::log2_norm(direction);
        }
        // Each row of the new error trades places with the smallest entry, if it is larger.
        for (i, axis) in axes.chunks_exact_mut(n).enumerate() {
            let size = error[i.min(error.len())..]
                .iter()
                .step_by(n)
                .map(S::approximate_log2)
                .fold(f64::NEG_INFINITY, f64::max);
            let least = (1..entries)
                .fold(0, |least, entry| if self.sizes[entry][1] < self.sizes[least][1] { entry } else { least });
            if size > self.sizes[least][1] {
                self.sizes[least] = [size; 2];
                self.directions.as_mut_slice()[least * n..][..n].swap_with_slice(axis);
                let row = self.amounts.as_mut_slice()[least..].iter_mut().step_by(entries);
                row.zip(error[i..].iter_mut().step_by(n)).for_each(|(amount, error)| std::mem::swap(amount, error));
            }
        }
    }
}
