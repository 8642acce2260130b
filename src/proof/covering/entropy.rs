//! Lower bounds of entropy, from a graph whose edges are coverings and take whole numbers of crossings.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use crate::interval::{Interval, IntervalScalar};

/// Pairs of paths that are followed before a graph is given up as ambiguous.
const MOST_PAIRS: usize = 2_000_000;

/// A covering of one h-set by another, under an iterate of the map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Arrow {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) length: usize,
}

/// Whether any two paths with the same ends and the same length are at some time in two sets that are disjoint.
///
/// Otherwise one orbit could follow both: a fixed point follows a loop of length 1 and one of length 2.
pub(super) fn is_unambiguous(vertices: usize, edges: &[Arrow], mut disjoint: impl FnMut(usize, usize) -> bool) -> bool {
    let mut leaving = vec![Vec::new(); vertices];
    edges.iter().for_each(|edge| leaving[edge.from].push(edge));
    // Two paths that have parted are at (behind, ahead, lead): the second arrives `lead` crossings after the first.
    let pair =
        |a: (usize, usize), b: (usize, usize)| if a.1 <= b.1 { (a.0, b.0, b.1 - a.1) } else { (b.0, a.0, a.1 - b.1) };
    let (mut open, mut seen) = (Vec::new(), HashSet::new());
    for edges in &leaving {
        for (index, a) in edges.iter().enumerate() {
            open.extend(edges[..index].iter().map(|b| pair((a.to, a.length), (b.to, b.length))));
        }
    }
    while let Some((behind, ahead, lead)) = open.pop() {
        if (lead == 0 && behind == ahead) || seen.len() > MOST_PAIRS {
            return false;
        }
        if seen.insert((behind, ahead, lead)) && (lead > 0 || !disjoint(behind, ahead)) {
            open.extend(leaving[behind].iter().map(|edge| pair((edge.to, edge.length), (ahead, lead))));
        }
    }
    true
}

/// Whether Σ exp(−`rate`·length), over all closed paths through some vertex, is shown to be infinite.
///
/// Vertices are removed one at a time. Each weight stays below that sum over the paths between two vertices that run
/// through removed ones only. Once a vertex has a weight of 1 to itself, the powers of that weight diverge.
pub(super) fn outgrows(vertices: usize, edges: &[Arrow], rate: f64) -> bool {
    let below = |x: Interval| Interval::from_f64(x.inf().clamp(0.0, 1e300));
    let (one, zero) = (Interval::from_integer(1), Interval::from_integer(0));
    let mut leaving: Vec<BTreeMap<usize, Interval>> = vec![BTreeMap::new(); vertices];
    let mut entering: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); vertices];
    for &Arrow { from, to, length } in edges {
        let weight = (Interval::from_f64(-rate) * Interval::from_integer(length as i64)).exp().map_or(zero, below);
        *leaving[from].entry(to).or_insert(zero) += weight;
        entering[to].insert(from);
    }
    let mut left: Vec<usize> = (0..vertices).collect();
    // Any order is sound. This one keeps the graph sparse.
    while let Some(place) =
        (0..left.len()).min_by_key(|&place| leaving[left[place]].len() * entering[left[place]].len())
    {
        let vertex = left.swap_remove(place);
        let (mut onward, mut sources) = (std::mem::take(&mut leaving[vertex]), std::mem::take(&mut entering[vertex]));
        let own = below(onward.remove(&vertex).unwrap_or(zero));
        if one.certainly_le(&own) {
            return true;
        }
        sources.remove(&vertex);
        onward.keys().for_each(|&target| _ = entering[target].remove(&vertex));
        for &source in &sources {
            let through = below(leaving[source].remove(&vertex).unwrap_or(zero) / (one - own));
            for (&target, &weight) in &onward {
                let sum = leaving[source].entry(target).or_insert(zero);
                *sum = below(*sum + through * weight);
                entering[target].insert(source);
            }
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edges(list: &[[usize; 3]]) -> Vec<Arrow> {
        list.iter().map(|&[from, to, length]| Arrow { from, to, length }).collect()
    }

    #[test]
    fn growth_is_bounded_from_below_and_sharply() {
        let golden = ((1.0 + 5.0_f64.sqrt()) / 2.0).ln();
        // The plastic number solves x³ = x + 1.
        for (graph, truth) in [
            (edges(&[[0, 0, 1], [0, 1, 1], [1, 0, 1]]), golden),
            (edges(&[[0, 0, 1], [0, 0, 2]]), golden),
            (edges(&[[0, 0, 2], [0, 1, 2], [1, 0, 2], [1, 1, 2], [1, 2, 1]]), 2.0_f64.ln() / 2.0),
            (edges(&[[0, 1, 1], [1, 0, 1], [1, 2, 1], [2, 0, 1]]), 1.324_717_957_244_746_f64.ln()),
        ] {
            assert!(outgrows(3, &graph, truth - 1e-13) && !outgrows(3, &graph, truth + 1e-13), "{graph:?}");
        }
        assert!(!outgrows(3, &edges(&[[0, 0, 1], [0, 1, 1], [1, 2, 1], [2, 1, 1]]), 1e-300));
    }

    #[test]
    fn paths_that_one_orbit_could_follow_are_ambiguous() {
        let unambiguous = |list: &[[usize; 3]], disjoint: bool| is_unambiguous(2, &edges(list), |_, _| disjoint);
        let full = [[0, 0, 1], [0, 1, 1], [1, 0, 1], [1, 1, 1]];
        assert!(unambiguous(&full, true) && !unambiguous(&full, false));
        assert!(!unambiguous(&[[0, 0, 1], [0, 0, 2]], true));
        // An orbit of period two follows all of these.
        assert!(!unambiguous(&[[0, 0, 2], [0, 1, 1], [1, 0, 1]], true));
        assert!(unambiguous(&[[0, 0, 1], [0, 1, 2], [1, 0, 1]], true));
    }
}
