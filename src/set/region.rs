//! Initial sets, and their pieces.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::curvature::Curvature;
use crate::error::check_size;
use crate::field::Equations;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{self, Dimension, Vector, dimension_of, to_dynamic, vector_from};
use crate::{Error, Result, limits};

/// A box or a parallelepiped, or a piece of one: the points c + Σ rⱼeⱼ, with each rⱼ in its part of [−1, 1].
///
/// It may also be the graph of smooth functions over a box: see [`parse`](Self::parse).
///
/// The intervals that it is made from stand for exact data such as decimals. So its pieces cover the exact set, and
/// each piece holds a point of it.
///
/// ```
/// use flowbox::nalgebra::{self, vector};
/// use flowbox::{Interval, Region};
///
/// let square = Region::from_box(vector![Interval::new(0.0, 1.0)?, Interval::new(0.0, 1.0)?]);
/// let corner = square.piece(&[4, 2], 7)?.hull();
/// assert!((corner[0].inf() - 0.75).abs() < 1e-15 && corner[1].sup() == 1.0);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Region<S, D> {
    pub(super) whole: Arc<WholeRegion<S>>,
    /// If there is one, the region is its image of the piece of `whole`.
    pub(super) curvature: Option<Arc<Curvature<S>>>,
    ranges: Vec<Interval>,
    dimension: D,
}

#[derive(Debug)]
pub(super) struct WholeRegion<S> {
    pub(super) center: DVector<S>,
    /// The half-edges eⱼ.
    pub(super) edges: DMatrix<S>,
    /// The box itself, whose ends a centre and a radius would blur.
    pub(super) bounds: Option<DVector<S>>,
}

impl<S: IntervalScalar, D: Dimension> Region<S, D> {
    pub(super) fn of(center: &Vector<S, D>, edges: DMatrix<S>, bounds: Option<DVector<S>>) -> Self {
        let ranges = vec![Interval::point(1.0).symmetric(); edges.ncols()];
        let whole = Arc::new(WholeRegion { center: to_dynamic(center), edges, bounds });
        Self { whole, curvature: None, ranges, dimension: center.shape_generic().0 }
    }

    fn of_ends(lower: &Vector<S, D>, upper: &Vector<S, D>) -> Self {
        let half = |x: &S| x.mul_power_of_two(-1);
        let center = lower.zip_map(upper, |a, b| if a == b { a } else { half(&a) + half(&b) });
        let edge = |i: usize, j: usize| {
            if i != j || lower[i] == upper[i] { S::zero() } else { half(&upper[i]) - half(&lower[i]) }
        };
        let bounds = lower.zip_map(upper, |a, b| a.hull(&b));
        Self::of(&center, DMatrix::from_fn(lower.len(), lower.len(), edge), Some(to_dynamic(&bounds)))
    }

    /// The box `x`.
    pub fn from_box(x: Vector<S, D>) -> Self {
        Self::of_ends(&x.map(|side| side.lower()), &x.map(|side| side.upper()))
    }

    /// The box between two corners that are known only by enclosures. A side with equal ends is a single number.
    pub fn between(lower: &Vector<S, D>, upper: &Vector<S, D>) -> Result<Self> {
        check_size("the upper corner", upper.len(), lower.len())?;
        if lower.iter().zip(upper).any(|(lower, upper)| upper.certainly_lt(lower)) {
            return Err(Error::bad_input("a side of the box is reversed"));
        }
        Ok(Self::of_ends(lower, upper))
    }

    /// A box with an entry for each variable of a system: a [`Value`](crate::Value), or a formula of the other variables.
    ///
    /// With formulas it is a curved graph over the other entries, on all of which they must be smooth. A range of
    /// formulas, as `[0, x]`, is all that lies between its ends. A curved region cannot be stored with serde.
    ///
    /// ```
    /// use flowbox::{Dyn, Equations, Interval, Region};
    ///
    /// let system = Equations::parse(["x' = y", "y' = -x"])?;
    /// let arc = Region::<Interval, Dyn>::parse(&system, &["[0, 0.6]", "sqrt(1 - x^2)"])?;
    /// assert!(arc.piece(&[100, 1], 99)?.hull()[1].sup() < 0.805);
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    pub fn parse(system: &Equations, entries: &[impl AsRef<str>]) -> Result<Self> {
        let entries: Vec<&str> = entries.iter().map(AsRef::as_ref).collect();
        let (graph, n) = (system.graph::<S>(&entries).map_err(Error::into_bad_input)?, entries.len());
        let dimension = dimension_of("the set", n)?;
        let corner =
            |end: usize| vector_from(dimension, &graph.base.iter().map(|ends| ends[end].clone()).collect::<Vec<S>>());
        let base = Self::between(&corner(0), &corner(1))?;
        if graph.curved.is_empty() {
            return Ok(base);
        }
        let sides: Vec<usize> = (0..n).filter(|&side| !base.is_flat(side)).collect();
        let curvature = Curvature::new(graph.curved.clone(), graph.heights, base.hull().as_slice(), &sides);
        let region = Self { curvature: Some(Arc::new(curvature.map_err(Error::into_bad_input)?)), ..base };
        // The generator of a range of formulas points from its first end to its second.
        let generators = region.generators();
        let reversed = |&(column, side): &(usize, &usize)| {
            graph.curved.contains(side) && generators[(*side, column)].is_negative()
        };
        sides.iter().enumerate().find(reversed).map_or(Ok(region), |(_, &side)| {
            Err(Error::bad_input("a side of the box is reversed").located(entries[side], 0..entries[side].len()))
        })
    }

    /// The points `center` + Σ rⱼ·(column j of `basis`), with |rⱼ| ≤ `radius[j]`.
    pub fn affine(center: &Vector<S, D>, basis: &DMatrix<S>, radius: &[S]) -> Result<Self> {
        check_size("a basis vector", basis.nrows(), center.len())?;
        check_size("the list of radii", radius.len(), basis.ncols())?;
        if radius.iter().any(S::is_negative) {
            return Err(Error::bad_input("a radius is negative"));
        }
        Ok(Self::of(center, basis.map_with_location(|_, j, entry| entry * &radius[j]), None))
    }

    /// The number of sides: the dimension for a box, otherwise the number of basis vectors.
    pub fn sides(&self) -> usize {
        self.ranges.len()
    }

    /// The part of [−1, 1] that this piece takes along each side of the whole.
    pub fn ranges(&self) -> &[Interval] {
        &self.ranges
    }

    /// Whether it was cut from the same whole as another piece, and lies within that.
    pub(crate) fn is_piece_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.whole, &other.whole)
            && self.curvature.is_some() == other.curvature.is_some()
            && self.ranges.iter().zip(&other.ranges).all(|(own, other)| other.contains(own))
    }

    /// Whether a side has zero length, so that cutting it gains nothing.
    pub fn is_flat(&self, side: usize) -> bool {
        self.ranges.get(side).is_none_or(|range| range.inf() == range.sup())
            || self.whole.edges.column(side).iter().all(S::is_zero)
    }

    /// The piece of the whole with the given ranges, each within [−1, 1].
    pub fn with_ranges(&self, ranges: &[Interval]) -> Result<Self> {
        check_size("the list of ranges", ranges.len(), self.sides())?;
        if ranges.iter().any(|range| range.magnitude() > 1.0) {
            return Err(Error::bad_input("the range of a piece must lie within [-1, 1]"));
        }
        Ok(Self { ranges: ranges.to_vec(), ..self.clone() })
    }

    /// How many pieces a split into `counts` equal parts along each side gives.
    pub fn piece_count(&self, counts: &[usize]) -> Result<usize> {
        check_size("the split", counts.len(), self.sides())?;
        let total = counts.iter().try_fold(1_usize, |total, &count| total.checked_mul(count));
        let message = || Error::bad_input(format!("a split needs from 1 to {} pieces in all", limits::PIECES));
        total.filter(|total| (1..=limits::PIECES).contains(total)).ok_or_else(message)
    }

    /// One piece of that split. The first side varies fastest.
    pub fn piece(&self, counts: &[usize], index: usize) -> Result<Self> {
        if index >= self.piece_count(counts)? {
            return Err(Error::bad_input(format!("the split has no piece {index}")));
        }
        let mut piece = self.clone();
        let mut rest = index;
        for (range, &count) in piece.ranges.iter_mut().zip(counts) {
            // Neighbours compute the same cut, so the pieces leave no gap however it is rounded. Journals name
            // pieces by their numbers, so this formula must never change.
            let (lower, upper) = (range.inf(), range.sup());
            let cut = |i: usize| {
                if i == count { upper } else { (lower + (upper - lower) * (i as f64 / count as f64)).min(upper) }
            };
            *range = Interval::point(cut(rest % count)).hull(&Interval::point(cut(rest % count + 1)));
            rest /= count;
        }
        Ok(piece)
    }

    /// The piece shrunk to its middle. Its hull holds a point of the exact set.
    #[must_use]
    pub fn middle(&self) -> Self {
        Self { ranges: self.ranges.iter().map(Interval::midpoint).collect(), ..self.clone() }
    }

    fn at(&self, coordinates: impl Fn(&Interval) -> Interval) -> Vector<S, D> {
        let mut x = vector_from(self.dimension, self.whole.center.as_slice());
        for (edge, range) in self.whole.edges.column_iter().zip(&self.ranges) {
            let coordinate = S::from_interval(coordinates(range));
            x.iter_mut().zip(&edge).filter(|(_, e)| !e.is_zero()).for_each(|(x, e)| *x += e.clone() * &coordinate);
        }
        x
    }

    /// An enclosure of the middle of the piece.
    pub fn center(&self) -> Vector<S, D> {
        let mut center = self.at(Interval::midpoint);
        self.curvature.iter().for_each(|curvature| curvature.map(center.as_mut_slice()));
        center
    }

    /// Enclosures of vectors gⱼ such that the piece lies in [`center`](Self::center) + Σ [−1, 1]·gⱼ.
    ///
    /// Flat sides are left out. On a curved region the vectors differ from point to point, within these enclosures.
    pub fn generators(&self) -> DMatrix<S> {
        let radius = |side: usize| S::from_f64((self.ranges[side] - self.ranges[side].midpoint()).magnitude());
        let sides: Vec<(usize, S)> =
            (0..self.sides()).filter(|&side| !self.is_flat(side)).map(|side| (side, radius(side))).collect();
        let mut generators = DMatrix::from_fn(self.dimension.value(), sides.len(), |i, j| {
            self.whole.edges[(i, sides[j].0)].clone() * &sides[j].1
        });
        // By the mean value theorem, since the piece of the base is convex.
        self.curvature.iter().for_each(|curvature| curvature.map_vectors(self.base_hull().as_slice(), &mut generators));
        generators
    }

    /// A box that contains the piece.
    pub fn hull(&self) -> Vector<S, D> {
        let mut hull = self.base_hull();
        self.curvature.iter().for_each(|curvature| curvature.map(hull.as_mut_slice()));
        hull
    }

    /// The flat piece that a curved one is the image of.
    pub(super) fn base(&self) -> Self {
        Self { curvature: None, ..self.clone() }
    }

    fn base_hull(&self) -> Vector<S, D> {
        let mut hull = self.at(|range| *range);
        if let Some(bounds) = &self.whole.bounds {
            // Both contain the piece, so they meet.
            linalg::refine(hull.as_mut_slice(), bounds.as_slice()).ok();
        }
        hull
    }
}
