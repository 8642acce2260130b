//! The directions that a map stretches, from most to least.

use nalgebra::DMatrix;

use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, approximate};
use crate::refine::cell::Cell;

/// Turning a region widens it, which pays only if one direction is stretched this many times as much as the next.
const LEAST_LEAD: f64 = 6.0;

/// Orthonormal columns near the right singular vectors of a matrix with these columns, if the first stands out.
pub(in crate::refine) fn stretched_axes(columns: &[Vec<f64>]) -> Option<DMatrix<f64>> {
    let m = columns.len();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let gram: Vec<f64> = (0..m * m).map(|index| dot(&columns[index % m], &columns[index / m])).collect();
    let mut axes = gram.clone();
    approximate::orthonormalize(&mut axes, &mut vec![1.0; m]);
    let stretch = |axis: &[f64]| dot(axis, &gram.chunks_exact(m).map(|row| dot(row, axis)).collect::<Vec<_>>());
    let mut stretches = axes.chunks_exact(m).map(stretch);
    let leads = stretches.next()? > LEAST_LEAD * LEAST_LEAD * stretches.next()?;
    leads.then(|| DMatrix::from_vec(m, m, axes))
}

/// Whether a cover keeps the sign of each variable that has one. Many models, as of populations, blow up beyond zero.
pub(in crate::refine) fn keeps_signs<S: IntervalScalar, D: Dimension>(whole: &Cell<S, D>, cover: &Cell<S, D>) -> bool {
    whole
        .region
        .hull()
        .iter()
        .zip(&cover.region.hull())
        .all(|(own, wider)| own.contains_zero() || !wider.contains_zero())
}
