//! Random regions, each with points that are known to lie in it.

use std::fmt;

use nalgebra::{DMatrix, U1};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::interval::logarithm::power_of_two;
use crate::linalg::Vector;
use crate::{Dimension, IntervalScalar, Region};

#[derive(Clone)]
pub(super) struct Shape {
    /// In tenths, which no binary backend holds exactly.
    center: Vec<i32>,
    /// The half-edges by columns, in quarters of 2^−`smallness`. A box uses only the diagonal.
    edges: Vec<i32>,
    skewed: bool,
    pub(super) smallness: i32,
}

/// Other ways to describe the same exact region.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Blur {
    None,
    /// The centre lies at one end of a wide interval.
    Center,
    /// The edges lie at the outer ends of wide intervals.
    Edges,
    /// One edge is given as two halves, so there are more edges than variables.
    SplitEdge,
}

impl Shape {
    fn edge(&self, i: usize, j: usize) -> f64 {
        let quarters = if self.skewed || i == j { self.edges[j * self.center.len() + i] } else { 0 };
        f64::from(quarters) * power_of_two(-2 - self.smallness)
    }

    fn center<S: IntervalScalar>(&self, i: usize) -> S {
        S::from_integer(self.center[i].into()) / S::from_integer(10)
    }

    /// The point at the given coordinates in [−1, 1].
    pub(super) fn point<S: IntervalScalar>(&self, coordinates: &[f64]) -> Vec<S> {
        let term = |i: usize, j: usize| S::from_f64(self.edge(i, j)) * S::from_f64(coordinates[j]);
        let n = self.center.len();
        (0..n).map(|i| (0..n).fold(self.center(i), |sum: S, j| sum + term(i, j))).collect()
    }

    pub(super) fn region<S: IntervalScalar, D: Dimension>(&self, dimension: D) -> Region<S, D> {
        let n = self.center.len();
        let center = Vector::from_fn_generic(dimension, U1, |i, _| self.center::<S>(i));
        let edges = DMatrix::from_fn(n, n, |i, j| S::from_f64(self.edge(i, j)));
        let skewed = self.skewed.then(|| Region::affine(&center, &edges, &vec![S::one(); n]).ok());
        let sides = || center.map_with_location(|i, _, center| center + edges[(i, i)].symmetric());
        skewed.flatten().unwrap_or_else(|| Region::from_box(sides()))
    }

    pub(super) fn blurred_region<S: IntervalScalar, D: Dimension>(&self, dimension: D, blur: Blur) -> Region<S, D> {
        let (n, span) = (self.center.len(), |a: f64, b: f64| S::from_f64(a).hull(&S::from_f64(b)));
        let lead = if blur == Blur::Center { power_of_two(-self.smallness) } else { 0.0 };
        let center = Vector::from_fn_generic(dimension, U1, |i, _| self.center::<S>(i) + span(0.0, lead));
        let edges =
            DMatrix::from_fn(n, n + usize::from(blur == Blur::SplitEdge), |i, j| match (blur, self.edge(i, j % n)) {
                (Blur::Edges, edge) => span(edge / 2.0, edge),
                (Blur::SplitEdge, edge) if j % n == 0 => S::from_f64(edge / 2.0),
                (_, edge) => S::from_f64(edge),
            });
        let blurred = Region::affine(&center, &edges, &vec![S::one(); edges.ncols()]).ok();
        blurred.filter(|_| blur != Blur::None).unwrap_or_else(|| self.region(dimension))
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let n = self.center.len();
        write!(f, "{:?}", self.center.iter().map(|&tenths| f64::from(tenths) / 10.0).collect::<Vec<_>>())?;
        let edges = (0..n).map(|j| (0..n).map(|i| self.edge(i, j)).collect::<Vec<_>>());
        edges.filter(|edge| edge.iter().any(|&entry| entry != 0.0)).try_for_each(|edge| write!(f, " ± {edge:?}"))
    }
}

pub(super) fn shapes(n: usize) -> impl Strategy<Value = Shape> {
    (vec(-8..=8, n), vec(-4..=4, n * n), any::<bool>(), prop_oneof![3 => 4..9, 2 => 9..30, 1 => 30..70])
        .prop_map(|(center, edges, skewed, smallness)| Shape { center, edges, skewed, smallness })
}

/// The coordinates of a few points within a region. An unsound set loses its corners first.
pub(super) fn coordinates(n: usize) -> impl Strategy<Value = Vec<Vec<f64>>> {
    vec(vec(select(vec![1.0, -1.0, 1.0, -1.0, 1.0, -1.0, 0.0, 0.375]), n), 1..=4)
}

/// Boxes and parallelepipeds centred in [−1, 1]ⁿ, with half-edges from 1/16 down to nothing.
///
/// ```
/// use flowbox::soundness::regions;
/// use flowbox::{Dyn, Interval};
///
/// proptest::proptest!(|(region in regions::<Interval, _>(Dyn(3)))| assert!(region.hull()[0].magnitude() < 1.0));
/// ```
pub fn regions<S: IntervalScalar, D: Dimension>(dimension: D) -> impl Strategy<Value = Region<S, D>> {
    shapes(dimension.value()).prop_map(move |shape| shape.region(dimension))
}
