//! Small floating-point matrices.

use nalgebra::{DMatrix, DVector};

pub(super) type Column = DVector<f64>;
pub(super) type Dense = DMatrix<f64>;

/// `a * b`. nalgebra's own product picks its instructions by the processor, which would change the last bits.
pub(super) fn times(a: &Dense, b: &Dense) -> Dense {
    let (rows, inner, a_entries, b_entries) = (a.nrows(), a.ncols(), a.as_slice(), b.as_slice());
    Dense::from_fn(rows, b.ncols(), |i, j| (0..inner).map(|l| a_entries[l * rows + i] * b_entries[j * inner + l]).sum())
}

pub(super) fn inverse(a: Dense) -> Option<Dense> {
    a.try_inverse().filter(|inverse| inverse.iter().all(|entry| entry.is_finite()))
}

/// The columns of `a`, then those of `b`.
pub(super) fn beside(a: &Dense, b: &Dense) -> Dense {
    Dense::from_vec(a.nrows(), a.ncols() + b.ncols(), [a.as_slice(), b.as_slice()].concat())
}

pub(super) fn distance(a: &Column, b: &Column) -> f64 {
    a.as_slice().iter().zip(b.as_slice()).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Removes the parts along orthonormal columns, and returns the length that is left. A second round cleans up a
/// column that was nearly dependent.
fn clear_of(column: &mut [f64], orthonormal: &[f64]) -> f64 {
    for other in orthonormal.chunks_exact(column.len()).chain(orthonormal.chunks_exact(column.len())) {
        let part = dot(column, other);
        column.iter_mut().zip(other).for_each(|(entry, other)| *entry -= part * other);
    }
    dot(column, column).sqrt()
}

/// Gram–Schmidt on `wishes`, clear of the orthonormal columns `fixed`, with the length of each before it was scaled.
///
/// A column of which nothing is left gives way to the axis that is least covered so far.
pub(super) fn orthonormal(fixed: &Dense, wishes: &Dense) -> (Dense, Vec<f64>) {
    let (n, mut done) = (wishes.nrows(), fixed.as_slice().to_vec());
    let mut lengths = Vec::with_capacity(wishes.ncols());
    for wish in wishes.as_slice().chunks_exact(n) {
        let mut column = wish.to_vec();
        let mut length = clear_of(&mut column, &done);
        lengths.push(length);
        if !length.is_normal() || length < 1e-14 * dot(wish, wish).sqrt() {
            let covered = |i: usize| done.chunks_exact(n).map(|other| other[i] * other[i]).sum::<f64>();
            let axis = (0..n).min_by(|&i, &j| covered(i).total_cmp(&covered(j))).unwrap_or(0);
            column.fill(0.0);
            column[axis] = 1.0;
            length = clear_of(&mut column, &done);
        }
        done.extend(column.iter().map(|entry| entry / length));
    }
    (Dense::from_column_slice(n, wishes.ncols(), &done[fixed.len()..]), lengths)
}

/// Numbers between −1 and 1 that follow no pattern which a system might share.
pub(super) fn scattered(rows: usize, columns: usize, seed: usize) -> Dense {
    Dense::from_fn(rows, columns, |i, j| {
        let index = (1 + i + rows * (j + columns * seed)) as f64;
        2.0 * (index * index * 0.618_033_988_749_895).fract() - 1.0
    })
}
