//! The unstable and the stable directions along an orbit.

use super::dense::{Dense, beside, inverse, orthonormal, scattered, times};
use super::hop::{Hop, RoughMap};
use crate::interval::logarithm::log2;

/// Coordinates on the section near a point.
#[derive(Clone)]
pub(super) struct Splitting {
    /// Orthonormal unstable vectors, then orthonormal stable ones.
    pub(super) basis: Dense,
    /// The rows that give a vector's coordinates.
    pub(super) dual: Dense,
}

/// The frames at the points of an orbit that has `unstable` expanding directions.
///
/// Vectors go forward from those of `first`. The stable space is what the unstable rows of `last`, taken backward, do
/// not see, which needs no inverse of a strong contraction. Within each space the map comes out triangular, so that
/// boxes are not wrapped where it rotates.
pub(super) fn frames<'h>(
    map: &RoughMap<'_>,
    hops: impl DoubleEndedIterator<Item = &'h Hop> + Clone,
    unstable: usize,
    [first, last]: [&Splitting; 2],
) -> Option<Vec<Splitting>> {
    let mut watchers: Vec<Dense> = Vec::new();
    for hop in hops.clone().rev() {
        let pulled = watchers.last().map(|later| times(&hop.jacobian.transpose(), later));
        watchers.push(orthonormal(&hop.normals, &pulled.unwrap_or_else(|| last.dual.rows(0, unstable).transpose())).0);
    }
    let (mut pushed, size) = (first.basis.clone(), first.basis.ncols());
    let frame = |(hop, watchers): (&Hop, &Dense)| {
        map.meter.add(2);
        let expanding = orthonormal(&hop.normals, &pushed.columns(0, unstable).into()).0;
        let contracting =
            orthonormal(&beside(&hop.normals, watchers), &pushed.columns(unstable, size - unstable).into()).0;
        let basis = beside(&expanding, &contracting);
        pushed = times(&hop.jacobian, &basis);
        let dual = inverse(beside(&basis, &map.uprights(&hop.normals)))?.rows(0, size).into();
        Some(Splitting { basis, dual })
    };
    hops.zip(watchers.iter().rev()).map(frame).collect()
}

impl Splitting {
    /// A guess to start [`frames`] from.
    pub(super) fn arbitrary(hop: &Hop) -> Self {
        let basis = scattered(hop.from.len(), hop.freedom(), 0);
        Self { dual: basis.transpose(), basis }
    }
}

/// The Lyapunov exponents in bits for each hop, largest first, over the second half of `count` hops. After the last
/// hop comes the first.
pub(super) fn exponents(hops: &[Hop], count: usize) -> Vec<f64> {
    let (mut basis, skipped) = (Splitting::arbitrary(&hops[0]).basis, count / 2);
    let mut sums = vec![0.0; basis.ncols()];
    for (index, hop) in hops.iter().cycle().take(count).enumerate() {
        let (vectors, lengths) = orthonormal(&hop.normals, &basis);
        if index >= skipped {
            sums.iter_mut().zip(lengths).for_each(|(sum, length)| *sum += log2(length).max(-60.0));
        }
        basis = times(&hop.jacobian, &vectors);
    }
    sums.sort_by(|a, b| b.total_cmp(a));
    sums.iter().map(|sum| sum / (count - skipped) as f64).collect()
}
