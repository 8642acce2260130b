//! A region covered by a turned one, whose first side is the direction that the flow stretches most.
//!
//! A long thin image then depends on one variable above all. That takes far fewer terms, and one cut halves its length.

use nalgebra::DMatrix;

use super::cell::Cell;
use crate::Result;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{self, Dimension};
use crate::set::Region;

/// How often a point is moved in turn into the region and back to its place.
const PROJECTIONS: usize = 64;

/// The region is c + Gr for r in the unit cube, and the cover is c + GMu for u in the unit cube.
#[derive(Debug)]
pub(super) struct Cover<S, D> {
    pub(super) cell: Cell<S, D>,
    /// M.
    turn: DMatrix<Interval>,
    /// The side of the region that each entry of r belongs to.
    sides: Vec<usize>,
}

impl<S: IntervalScalar, D: Dimension> Cover<S, D> {
    /// `axes` has a row and a column for each side of the region that is not flat.
    ///
    /// M is `axes` with column j scaled by the sum of the magnitudes in row j of its inverse, so M⁻¹r lies in the cube.
    pub(super) fn new(whole: &Cell<S, D>, axes: &DMatrix<f64>) -> Result<Self> {
        let (region, axes) = (&whole.region, axes.map(Interval::point));
        let inverse = linalg::inverse(&axes)?;
        let reach = |j: usize| inverse.row(j).iter().fold(Interval::point(0.0), |sum, x| sum + x.abs()).upper();
        let turn = axes.map_with_location(|_, j, entry| entry * reach(j));
        let edges = linalg::product(&region.generators(), &turn.map(S::from_interval));
        let region = Region::affine(&region.center(), &edges, &vec![S::one(); edges.ncols()])?;
        let sides = (0..whole.region.sides()).filter(|&side| !whole.region.is_flat(side)).collect();
        Ok(Self { cell: Cell { region, parameters: whole.parameters.clone() }, turn, sides })
    }

    /// Whether a part of the cover holds no point of the region.
    pub(super) fn is_outside(&self, part: &Cell<S, D>) -> bool {
        linalg::apply(&self.turn, part.region.ranges()).iter().any(|r| r.inf() > 1.0 || r.sup() < -1.0)
    }

    /// The coordinates along the sides of the region of a point of it near the middle of a part of the cover.
    ///
    /// It keeps its place along the first side of the cover as far as it can, since the image depends on that most.
    pub(super) fn nearest(&self, part: &Region<S, D>) -> impl Iterator<Item = (usize, f64)> {
        let wanted = linalg::apply(&self.turn, part.ranges()).map(|x| x.approximate());
        let first: Vec<f64> = self.turn.column(0).iter().map(Interval::approximate).collect();
        let along = |x: &mut dyn Iterator<Item = f64>| x.zip(&first).map(|(x, first)| x * first).sum::<f64>();
        let (mut point, length) = (wanted.map(|x| x.clamp(-1.0, 1.0)), along(&mut first.iter().copied()));
        for _ in 0..PROJECTIONS {
            let shift = along(&mut wanted.iter().zip(&point).map(|(wanted, x)| wanted - x)) / length;
            point.iter_mut().zip(&first).for_each(|(x, first)| *x = (*x + shift * first).clamp(-1.0, 1.0));
        }
        self.sides.iter().enumerate().map(move |(j, &side)| (side, if point[j].is_nan() { 0.0 } else { point[j] }))
    }
}
