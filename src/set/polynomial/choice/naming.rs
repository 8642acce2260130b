//! When the remainder is named, which older errors are wrapped with it, and in what frame.

use nalgebra::DMatrix;

use super::{Sizes, TermAccuracy};
use crate::interval::logarithm::{log2, power_of_two};
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::approximate;
use crate::set::polynomial::model::Model;
use crate::set::polynomial::monomial::{Monomial, holds_error};

/// The remainder is named once it has been inflated by this many bits,
const MOST_INFLATION: f64 = 1.5;
/// unless it is below this share of the named errors.
const LEAST_FRESH: f64 = 0.1;
/// A remainder below this share of the largest is fed by the others through the step's truncation, which no cut cures.
const FADED: f64 = 1.0 / 4096.0;
/// So many errors for each variable of the system are then kept.
const KEPT_GENERATIONS: f64 = 2.0;
/// An error below this share of an edge of the remainder is not.
const LEAST_KEPT: f64 = 0.1;
/// The remainder has at most this many vectors for each variable of a small system.
const VECTORS_A_VARIABLE: f64 = 24.0;

/// The bits by which the width of `jacobian` inflates the remainder: in all variables, and in those that have not faded.
pub(super) fn inflations(jacobian: &DMatrix<Interval>, sizes: &[Sizes]) -> [f64; 2] {
    let growth = |(i, own): (usize, &Sizes)| {
        let width = |j: usize| jacobian[(i, j)].width().sup() * sizes[j].fresh;
        0.5 * (0..sizes.len()).map(width).sum::<f64>() / (own.fresh + f64::MIN_POSITIVE)
    };
    let faded = FADED * sizes.iter().map(|own| own.fresh).fold(0.0, f64::max);
    let (mut inflation, mut strain, mut strained) = (0.0, 0.0, 0_usize);
    for row in sizes.iter().enumerate() {
        let bits = log2(1.0 + growth(row).min(1.0));
        inflation += bits / sizes.len() as f64;
        if row.1.fresh >= faded || row.1.fresh == 0.0 {
            (strain, strained) = (strain + bits, strained + 1);
        }
    }
    [inflation, strain / strained.max(1) as f64]
}

impl TermAccuracy {
    /// Learns what the width of `jacobian` adds to the remainder, and says whether that is now worth naming.
    pub(in crate::set::polynomial) fn wants_names(&mut self, jacobian: &DMatrix<Interval>, sizes: &[Sizes]) -> bool {
        let [inflation, strain] = inflations(jacobian, sizes);
        (self.inflation, self.strain) = (self.inflation + inflation, strain);
        let matters = sizes.iter().any(|sizes| sizes.fresh > LEAST_FRESH * sizes.named);
        let wanted = self.inflation > MOST_INFLATION && matters;
        if wanted {
            self.inflation = 0.0;
        }
        wanted
    }
}

/// The errors that lose least by being wrapped: enough of them to make room, and any that are small beside the remainder.
pub(in crate::set::polynomial) fn outworn_errors<S: IntervalScalar>(
    models: &[Model<S>],
    errors: &[Monomial],
    remainder: &[Interval],
) -> Vec<Monomial> {
    let (mut shares, mut fresh): (Vec<(f64, Monomial)>, f64) =
        (errors.iter().map(|&error| (0.0, error)).collect(), 0.0);
    for (model, remainder) in models.iter().zip(remainder) {
        let sizes = Sizes::of(model, remainder);
        let total = sizes.named + sizes.fresh + f64::MIN_POSITIVE;
        fresh += sizes.fresh / total;
        for (monomial, coefficient) in model.terms().pairs().filter(|term| holds_error(term.0)) {
            let owner = shares.iter_mut().find(|share| monomial.is_multiple_of(share.1));
            owner.into_iter().for_each(|share| share.0 += coefficient.abs() / total);
        }
    }
    shares.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (room, least) = ((KEPT_GENERATIONS * models.len() as f64) as usize, LEAST_KEPT * fresh / models.len() as f64);
    shares
        .iter()
        .enumerate()
        .filter(|&(rank, share)| rank >= room || share.0 < least)
        .map(|(_, share)| share.1)
        .collect()
}

/// The vectors that the remainder of a system of `n` variables may have.
pub(in crate::set::polynomial) fn most_vectors(n: usize) -> usize {
    (VECTORS_A_VARIABLE as usize * n).min(400).max(4 * n)
}

/// Sorts vectors by their length relative to the sides of a box.
pub(in crate::set::polynomial) fn longest_first(vectors: &mut [&[f64]], hull: &[Interval]) {
    let length = |vector: &[f64]| -> f64 {
        vector.iter().zip(hull).map(|(entry, side)| entry.abs() / (side.sup() + f64::MIN_POSITIVE)).sum()
    };
    // The bits of numbers that are not negative are in their order.
    vectors.sort_by_cached_key(|vector| !length(vector).to_bits());
}

/// A scale for each of `n` rows, and orthonormal axes in those scales that follow the longest of the vectors.
pub(in crate::set::polynomial) fn frame_around(mut vectors: Vec<f64>, n: usize) -> (Vec<f64>, DMatrix<f64>) {
    let scale = |i: usize| {
        let sum: f64 = vectors.iter().skip(i).step_by(n).map(|entry| entry.abs()).sum();
        power_of_two(log2(sum).clamp(-1000.0, 1000.0) as i32)
    };
    let scales: Vec<f64> = (0..n).map(scale).collect();
    vectors.iter_mut().zip(scales.iter().cycle()).for_each(|(entry, scale)| *entry /= scale);
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut axes = Vec::with_capacity(n * n);
    for _ in 0..n {
        let longest = vectors.chunks_exact(n).max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
        let mut axis = longest.map_or_else(|| vec![0.0; n], <[f64]>::to_vec);
        approximate::normalize(&mut axis);
        for vector in vectors.chunks_exact_mut(n) {
            let along = dot(vector, &axis);
            vector.iter_mut().zip(&axis).for_each(|(entry, axis)| *entry -= along * axis);
        }
        axes.extend(axis);
    }
    // Vectors that span too little leave axes of zeros, which this replaces.
    approximate::orthonormalize(&mut axes, &mut vec![1.0; n]);
    (scales, DMatrix::from_vec(n, n, axes))
}
