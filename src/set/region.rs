//! Initial sets, and their pieces.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use crate::error::check_size;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{self, Dimension, Vector, to_dynamic, vector_from};
use crate::{Error, Result, limits};

/// A box or a parallelepiped, or a piece of one: the points c + Σ rⱼeⱼ, with each rⱼ in its part of [−1, 1].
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
    pub(super) whole: Arc<Whole<S>>,
    ranges: Vec<Interval>,
    dimension: D,
}

#[derive(Debug)]
pub(super) struct Whole<S> {
    pub(super) center: DVector<S>,
    /// The half-edges eⱼ.
    pub(super) edges: DMatrix<S>,
    /// The box itself, whose ends a centre and a radius would blur.
    pub(super) bounds: Option<DVector<S>>,
}

impl<S: IntervalScalar, D: Dimension> Region<S, D> {
    pub(super) fn of(center: &Vector<S, D>, edges: DMatrix<S>, bounds: Option<DVector<S>>) -> Self {
        let ranges = vec![Interval::point(1.0).symmetric(); edges.ncols()];
        let whole = Arc::new(Whole { center: to_dynamic(center), edges, bounds });
        Self { whole, ranges, dimension: center.shape_generic().0 }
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
            // Neighbours compute the same cut, so the pieces leave no gap however it is rounded.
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
        self.at(Interval::midpoint)
    }

    /// Enclosures of vectors gⱼ such that the piece lies in [`center`](Self::center) + Σ [−1, 1]·gⱼ.
    ///
    /// Flat sides are left out.
    pub fn generators(&self) -> DMatrix<S> {
        let radius = |side: usize| S::from_f64((self.ranges[side] - self.ranges[side].midpoint()).magnitude());
        let sides: Vec<(usize, S)> =
            (0..self.sides()).filter(|&side| !self.is_flat(side)).map(|side| (side, radius(side))).collect();
        DMatrix::from_fn(self.dimension.value(), sides.len(), |i, j| {
            self.whole.edges[(i, sides[j].0)].clone() * &sides[j].1
        })
    }

    /// A box that contains the piece.
    pub fn hull(&self) -> Vector<S, D> {
        let mut hull = self.at(|range| *range);
        if let Some(bounds) = &self.whole.bounds {
            // Both contain the piece, so they meet.
            linalg::refine(hull.as_mut_slice(), bounds.as_slice()).ok();
        }
        hull
    }
}
