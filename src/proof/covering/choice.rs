//! Guesses for coverings and their entropy.

use std::collections::BTreeSet;

use nalgebra::{DMatrix, DVector};

use super::entropy::Arrow;
use crate::interval::IntervalScalar;
use crate::linalg;
use crate::{ErrorKind, Result};

/// Orders of the h-sets, and numbers of iterations, that are tried for a graph with no ambiguity.
const MOST_TRIES: usize = 12;
/// A rate is found to about this share of its size.
const RATE_ACCURACY: f64 = 1e-12;
const RATES: [f64; 2] = [1e-12, 32.0];

/// A matrix near the inverse of the unstable block of a map's derivative, from the images of the middles of its sides.
pub(super) fn untangle<S: IntervalScalar>(
    unstable: usize,
    image: impl Fn(usize, f64) -> Result<DVector<S>>,
) -> Result<DMatrix<S>> {
    let guess = || {
        let change = |side: usize| Ok(image(side, 1.0)? - image(side, -1.0)?);
        let changes = (0..unstable).map(change).collect::<Result<Vec<_>>>()?;
        let block = DMatrix::from_fn(unstable, unstable, |i, j| changes[j][i].mul_power_of_two(-1).midpoint());
        // With one direction only the sign matters, and no change of the numerics will change that in a journal.
        if let [slope] = block.as_slice() {
            return Ok(Some(DMatrix::from_element(1, 1, if slope.is_negative() { -S::one() } else { S::one() })));
        }
        Ok::<_, crate::Error>(
            linalg::approximate_inverse(&block).ok().filter(|inverse| inverse.iter().all(S::is_finite)),
        )
    };
    match guess() {
        Err(error) if matches!(error.kind(), ErrorKind::BadInput | ErrorKind::Inconsistent) => Err(error),
        found => Ok(found.ok().flatten().unwrap_or_else(|| DMatrix::identity(unstable, unstable))),
    }
}

/// The items, from `first` on and around, that fit with all those kept before them.
fn greedy<T: Copy>(items: &[T], first: usize, mut fits: impl FnMut(T, T) -> bool) -> Vec<T> {
    let mut kept: Vec<T> = Vec::new();
    for &item in items.iter().cycle().skip(first).take(items.len()) {
        if kept.iter().all(|&earlier| fits(earlier, item)) {
            kept.push(item);
        }
    }
    kept
}

/// Parts of a graph that are likely to be unambiguous.
pub(super) fn subgraphs(edges: &[Arrow], disjoint: &mut dyn FnMut(usize, usize) -> bool) -> Vec<Vec<Arrow>> {
    let vertices: Vec<usize> = edges.iter().map(|edge| edge.from).collect::<BTreeSet<_>>().into_iter().collect();
    let lengths: BTreeSet<usize> = edges.iter().map(|edge| edge.length).collect();
    let mut graphs = BTreeSet::new();
    for turn in 0..MOST_TRIES {
        let apart: BTreeSet<usize> =
            greedy(&vertices, turn * vertices.len() / MOST_TRIES, &mut *disjoint).into_iter().collect();
        let among: Vec<Arrow> =
            edges.iter().copied().filter(|edge| apart.contains(&edge.from) && apart.contains(&edge.to)).collect();
        graphs.insert(among.clone());
        for graph in [edges, &among] {
            let siblings = graph.chunk_by(|a, b| a.from == b.from);
            let mut parts = |a: Arrow, b: Arrow| a.length == b.length && disjoint(a.to, b.to);
            graphs.insert(siblings.flat_map(|edges| greedy(edges, turn % edges.len(), &mut parts)).collect());
        }
    }
    for &length in lengths.iter().take(if lengths.len() > 1 { MOST_TRIES } else { 0 }) {
        let alike: Vec<Arrow> = edges.iter().copied().filter(|edge| edge.length == length).collect();
        graphs.extend(subgraphs(&alike, disjoint));
    }
    graphs.into_iter().collect()
}

/// The largest rate above `least` that passes a test which all lower ones pass, or else `least`.
pub(super) fn largest_rate(least: f64, passes: impl Fn(f64) -> bool) -> f64 {
    let [mut low, mut high] = [(least * (1.0 + RATE_ACCURACY)).max(RATES[0]), RATES[1]];
    if !passes(low) {
        return least;
    }
    while high - low > RATE_ACCURACY * low {
        let middle = (low * high).sqrt();
        *(if passes(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
