//! H-sets: patches of a section, with coordinates in a cube.

use nalgebra::{DMatrix, DVector};

use super::patch::{Base, Patch};
use crate::error::check_size;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{self, Dimension, Vector, vector_from};
use crate::poincare::Chart;
use crate::section::{Section, Surface};
use crate::set::{Doubleton, Region, RepresentableSet, SmoothMap};
use crate::{Error, Result};

/// The pieces of one h-set that are tried against another, at most.
const MOST_SEPARATING_PIECES: usize = 1000;

/// A patch of a section, with unstable directions and stable ones.
///
/// It is the part of the section, and of the level of its invariants, that lies over the parallelogram `center` +
/// Σ [−1, 1]·edge, along the normals at the centre. So it lies on them exactly, also if they are curved or the edges
/// are rounded. The factors of the edges are its coordinates.
///
/// ```
/// use flowbox::nalgebra::{self, dmatrix, dvector};
/// use flowbox::proof::{HSet, Prover};
/// use flowbox::{Coordinate, Equations, Interval, IntervalScalar, PoincareMap};
///
/// let exact = Interval::from_integer;
/// let saddle = Equations::parse(["s' = 1", "x' = x", "y' = -y"])?;
/// let (first, second) = (Coordinate::new(0, 0), Coordinate::new(0, 1));
/// let edges = dmatrix![0, 0; 1, 0; 0, 1].map(exact);
/// let from = HSet::new(&first, &dvector![0, 0, 0].map(exact), &edges)?;
/// let to = HSet::new(&second, &dvector![1, 0, 0].map(exact), &edges)?;
/// Prover::new(&PoincareMap::new(saddle, second)).prove_covering(&from, &to)?.require()?;
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct HSet<S, D> {
    /// The edges, then the normals.
    chart: Chart<S, D>,
    /// The patch lies within these multiples of the normals from the parallelogram.
    heights: Vec<S>,
    unstable: usize,
    parallelogram: Region<S, D>,
    region: Region<S, D>,
    /// Small boxes around a few points of the patch, by which its section is recognised.
    landmarks: Vec<Vec<S>>,
}

fn no_graph(cause: &Error) -> Error {
    Error::bad_input(format!("the section could not be shown to be a graph over the h-set: {cause}"))
        .with_advice("make the h-set smaller, with its centre on the section and its edges tangent to it")
}

impl<S: IntervalScalar, D: Dimension> HSet<S, D> {
    /// `edges` has a column for each half-edge: as many as there are variables, less one for the section's equation and
    /// one for each invariant. The first is the unstable one, and the rest are stable.
    pub fn new(section: &impl Section<S, D>, center: &Vector<S, D>, edges: &DMatrix<S>) -> Result<Self> {
        let (n, sides, gradients) = (center.len(), edges.ncols(), Surface(section).jacobian(center)?);
        check_size("an edge", edges.nrows(), n)?;
        check_size("the list of edges", sides, n.saturating_sub(gradients.nrows()).max(1))?;
        // A gradient that moves with a parameter range is no single direction, so its middle stands for it.
        let scale = linalg::log2_norm(gradients.as_slice()) + 16.0 - f64::from(S::PRECISION);
        let normal =
            |entry: &S| if entry.width().approximate_log2() > scale { entry.midpoint() } else { entry.clone() };
        Self::along(section, center, edges, &DMatrix::from_fn(n, gradients.nrows(), |i, j| normal(&gradients[(j, i)])))
    }

    fn along(
        section: &impl Section<S, D>,
        center: &Vector<S, D>,
        edges: &DMatrix<S>,
        normals: &DMatrix<S>,
    ) -> Result<Self> {
        let (n, sides) = (center.len(), edges.ncols());
        check_size("a normal", normals.nrows(), n)?;
        check_size("the list of normals", normals.ncols(), Surface(section).codimension::<S, D>())?;
        let entry =
            |i: usize, j: usize| if j < sides { edges[(i, j)].clone() } else { normals[(i, j - sides)].clone() };
        let chart = Chart::new(center, DMatrix::from_fn(n, sides + normals.ncols(), entry)).map_err(|_| {
            Error::bad_input(
                "the h-set is degenerate: its edges and the normals at its centre could not be shown to be independent",
            )
            .with_advice("give it independent vectors along the section, each with a positive radius")
        })?;
        let base = Base::new(section, &chart, sides);
        let heights = base.heights().map_err(|cause| no_graph(&cause))?;
        let parallelogram = Region::affine(center, edges, &vec![S::one(); sides])?;
        // The centre, and points that no symmetry relates.
        let landmark = |k: usize| {
            let place =
                |j: usize| if k == 0 { 0.0 } else { 2.0 * ((k * k + 3 * j * k) as f64 * 0.381_966_011).fract() - 1.0 };
            let point =
                parallelogram.with_ranges(&(0..sides).map(|j| Interval::point(place(j))).collect::<Vec<_>>())?;
            Ok(base.lift(&point, &heights)?.hull().as_slice().to_vec())
        };
        let landmarks = (0..4).map(landmark).collect::<Result<_>>().map_err(|cause| no_graph(&cause))?;
        Ok(Self { region: base.slab(&heights)?, chart, heights, unstable: 1, parallelogram, landmarks })
    }

    /// The normals, as columns. Where a range blurs them they are a choice, which a later release may make otherwise.
    pub fn normals(&self) -> DMatrix<S> {
        self.chart.basis().columns_range(self.sides()..).into_owned()
    }

    /// The patch of the section over the same parallelogram, along these normals.
    pub fn with_normals(&self, section: &impl Section<S, D>, normals: &DMatrix<S>) -> Result<Self> {
        let edges = self.chart.basis().columns_range(..self.sides()).into_owned();
        Self::along(section, &self.chart.origin(), &edges, normals)?.with_unstable(self.unstable)
    }

    /// Makes the first `count` edges the unstable ones. It may be none of them, or all.
    pub fn with_unstable(self, count: usize) -> Result<Self> {
        if count > self.sides() {
            return Err(Error::bad_input(format!(
                "an h-set with {} edges cannot have {count} unstable ones",
                self.sides()
            )));
        }
        Ok(Self { unstable: count, ..self })
    }

    /// The number of its unstable directions.
    pub fn unstable(&self) -> usize {
        self.unstable
    }

    /// A region that contains it. Its sides are the edges, and last a thin one along each normal.
    pub fn region(&self) -> &Region<S, D> {
        &self.region
    }

    /// The flat region that it lies over, whose sides are the edges.
    pub fn parallelogram(&self) -> &Region<S, D> {
        &self.parallelogram
    }

    /// The piece of [`region`](Self::region) that lies over a piece of the parallelogram.
    pub fn over(&self, piece: &Region<S, D>) -> Result<Region<S, D>> {
        self.region.with_ranges(&[piece.ranges(), self.region.ranges().get(piece.sides()..).unwrap_or(&[])].concat())
    }

    pub(super) fn sides(&self) -> usize {
        self.parallelogram.sides()
    }

    pub(super) fn chart(&self) -> &Chart<S, D> {
        &self.chart
    }

    /// Whether its landmarks may lie on the surface, or with `invariants_only` on the level of the invariants.
    pub(super) fn may_lie_on(&self, section: &impl Section<S, D>, invariants_only: bool) -> bool {
        let (surface, dimension) = (Surface(section), self.chart.origin().shape_generic().0);
        let skipped = if invariants_only { surface.codimension() - section.invariants().len() } else { 0 };
        let vanishes = |values: DVector<S>| values.iter().skip(skipped).all(S::contains_zero);
        surface.codimension() == self.heights.len()
            && self.landmarks.iter().all(|point| surface.value(&vector_from(dimension, point)).is_ok_and(vanishes))
    }

    /// Itself as a patch of this section, if it was made on it.
    pub(super) fn on<'a, P: Section<S, D>>(&'a self, section: &'a P) -> Option<Patch<'a, S, D, P>> {
        let base = self.may_lie_on(section, false).then(|| Base::new(section, &self.chart, self.sides()))?;
        let heights = base.heights().ok()?;
        // What is said of the region then holds of the patch of this section, whichever section made it.
        self.heights.iter().zip(&heights).all(|(own, other)| own.contains(other)).then_some(Patch { base, heights })
    }

    /// Whether the other's region, piece by piece, has a coordinate in this one's chart that none of this one's points has.
    fn excludes(&self, other: &Self) -> bool {
        let bounds: Vec<S> = vec![S::one().symmetric(); self.sides()].into_iter().chain(self.heights.clone()).collect();
        let outside = |piece: &Region<S, D>| {
            let z = Doubleton::new(piece).affine_transform(self.chart.inverse(), &self.chart.origin());
            z.is_ok_and(|z| z.iter().zip(&bounds).any(|(z, bound)| z.intersection(bound).is_none()))
        };
        let sides: Vec<usize> = (0..other.region.sides()).filter(|&side| !other.region.is_flat(side)).collect();
        let mut pieces = vec![(other.region.clone(), 0)];
        for _ in 0..MOST_SEPARATING_PIECES {
            let Some((piece, depth)) = pieces.pop() else { return true };
            if outside(&piece) {
                continue;
            }
            let mut counts = vec![1; piece.sides()];
            counts[sides[depth % sides.len()]] = 2;
            match [0, 1].map(|index| piece.piece(&counts, index)) {
                [Ok(first), Ok(second)] if outside(&piece.middle()) => {
                    pieces.extend([first, second].map(|half| (half, depth + 1)))
                }
                _ => return false,
            }
        }
        false
    }

    /// Whether the two are shown to have no point in common.
    pub fn is_disjoint_from(&self, other: &Self) -> bool {
        let (own, others) = (self.region.hull(), other.region.hull());
        own.iter().zip(&others).any(|(a, b)| a.intersection(b).is_none())
            || self.excludes(other)
            || other.excludes(self)
    }
}
