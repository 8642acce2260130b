//! Looks at single points: for those that go furthest, and for one that makes the problem hopeless.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::choice::{FINEST_CUT, Target, stretched_axes};
use crate::choice::offer_entries;
use crate::flow::Solver;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::log2;
use crate::linalg::{Dimension, log2_norm, log2_width};
use crate::refine::attained::Attained;
use crate::refine::cell::Cell;
use crate::refine::cover::Cover;
use crate::refine::{Enclosure, Problem};
use crate::set::Extreme;
use crate::{Error, ErrorKind, Result, work};

/// log₂ of the least influence of an axis. One that the flow contracts in the end still widens the set on the way.
const LEAST_INFLUENCE: f64 = -3.0;
/// A region is turned only if its image is 2^this times as wide, since otherwise its own width is the trouble.
const LEAST_STRETCH: f64 = 3.0;
/// A piece that still fails after so many cuts along each axis is likely to be hopeless.
const DEEP_DOWN: usize = 10;
/// The share of a side over which the derivative along it is estimated.
const NUDGE: f64 = 1.0 / 65_536.0;

pub(super) struct Prospector<'a, S, D, T> {
    pub(super) problem: &'a dyn Problem<S, D, T>,
    /// It gives up on an affine set that has wrapped.
    solver: &'a Solver<S, D>,
    whole: &'a Cell<S, D>,
    /// Of the parameters' ranges.
    ends: &'a [[S; 2]],
    attained: Vec<Attained<S>>,
    /// The wide axes, with log₂ of how much each moves the image, relative to the one that moves it most.
    axes: Vec<(usize, f64)>,
    /// If there is one, cells are parts of it.
    cover: Option<Arc<Cover<S, D>>>,
}

impl<S: Clone, D, T> Clone for Prospector<'_, S, D, T> {
    fn clone(&self) -> Self {
        Self { attained: self.attained.clone(), axes: self.axes.clone(), cover: self.cover.clone(), ..*self }
    }
}

impl<'a, S: IntervalScalar, D: Dimension, T: Enclosure<S>> Prospector<'a, S, D, T> {
    pub(super) fn new(
        problem: &'a dyn Problem<S, D, T>,
        solver: &'a Solver<S, D>,
        whole: &'a Cell<S, D>,
        ends: &'a [[S; 2]],
    ) -> Self {
        Self {
            problem,
            solver,
            whole,
            ends,
            attained: Vec::new(),
            cover: None,
            axes: whole.wide_axes().into_iter().map(|axis| (axis, 0.0)).collect(),
        }
    }

    pub(super) fn attained(&self) -> &[Attained<S>] {
        &self.attained
    }

    pub(super) fn plain(&self, cell: &Cell<S, D>) -> Result<T> {
        Ok(self.problem.plain(&self.solver.with_parameters(&cell.parameters)?, &cell.region)?.0)
    }

    fn add(&mut self, sides: &[Attained<S>]) {
        if self.attained.is_empty() {
            self.attained = sides.to_vec();
        }
        self.attained.iter_mut().zip(sides).for_each(|(own, other)| own.include(other));
    }

    pub(super) fn include(&mut self, other: &Self) {
        self.add(&other.attained);
    }

    /// Roughly the image of one point. Every point lies in some piece, so its failure is that of the whole.
    fn try_point(&mut self, cell: &Cell<S, D>, coordinates: &[f64]) -> Result<Vec<f64>> {
        let mut point = cell.point(coordinates, self.ends)?;
        if let Some(cover) = &self.cover {
            let mut coordinates = vec![0.0; self.whole.axes()];
            cover.nearest(&point.region).for_each(|(side, x)| coordinates[side] = x);
            point.region = self.whole.point(&coordinates, self.ends)?.region;
        }
        let finite = |found: T| match found.state().iter().all(S::is_finite) {
            true => Ok(found),
            false => Err(Error::new(ErrorKind::StepFailed, "the image overflows")),
        };
        let found = self.plain(&point).and_then(finite);
        let found = found.map_err(|error| error.past_cutting(&format!("one point {}", point.describe())))?;
        self.add(&found.state().iter().map(Attained::new).collect::<Vec<_>>());
        Ok(found.state().iter().map(S::approximate).collect())
    }

    pub(super) fn try_middle(&mut self, cell: &Cell<S, D>) -> Result<()> {
        self.try_point(cell, &vec![0.0; cell.axes()]).map(drop)
    }

    /// Tries the middles of the faces, and then the corners to which they point for the ends that `is_wanted`.
    ///
    /// Returns how much each wide axis moves the image, relative to the one that moves it most.
    fn survey(&mut self, cell: &Cell<S, D>, is_wanted: impl Fn(usize, bool) -> bool) -> Result<Vec<f64>> {
        let (axes, origin) = (self.axes.iter().map(|axis| axis.0).collect::<Vec<_>>(), vec![0.0; cell.axes()]);
        let middle = self.try_point(cell, &origin)?;
        let mut faces = Vec::with_capacity(axes.len());
        for &axis in &axes {
            let mut face = |end: f64| {
                let mut coordinates = origin.clone();
                coordinates[axis] = end;
                self.try_point(cell, &coordinates)
            };
            faces.push([face(-1.0)?, face(1.0)?]);
        }
        let mut corners: Vec<Vec<f64>> = Vec::new();
        for (side, upper) in (0..middle.len()).flat_map(|side| [(side, false), (side, true)]) {
            let mut corner = origin.clone();
            for (&axis, [low, high]) in axes.iter().zip(&faces) {
                // The top of the parabola through the three points, or else the better end.
                let sign = if upper { 1.0 } else { -1.0 };
                let (low, high) = (sign * (low[side] - middle[side]), sign * (high[side] - middle[side]));
                let top =
                    if low + high < 0.0 { 0.5 * (low - high) / (low + high) } else { 1.0_f64.copysign(high - low) };
                corner[axis] = if top.is_nan() { 0.0 } else { top.clamp(-1.0, 1.0) };
            }
            if is_wanted(side, upper) && !corners.contains(&corner) && corner.iter().any(|&x| x != 0.0) {
                self.try_point(cell, &corner)?;
                corners.push(corner);
            }
        }
        let effect = |faces: &[Vec<f64>; 2]| {
            faces.iter().flat_map(|face| face.iter().zip(&middle)).map(|(x, middle)| (x - middle).abs()).sum::<f64>()
        };
        let largest = faces.iter().map(effect).fold(f64::MIN_POSITIVE, f64::max);
        Ok(faces.iter().map(|faces| effect(faces) / largest).collect())
    }

    pub(super) fn explore(&mut self) -> Result<()> {
        let influences = self.survey(self.whole, |_, _| true)?;
        self.axes
            .iter_mut()
            .zip(influences)
            .for_each(|(axis, influence)| axis.1 = log2(influence).max(LEAST_INFLUENCE));
        Ok(())
    }

    /// Axes along which the region had better be covered, if its image is long and thin. Call it after `explore`.
    pub(super) fn stretched_axes(&mut self) -> Result<Option<DMatrix<f64>>> {
        let (whole, origin) = (self.whole, vec![0.0; self.whole.axes()]);
        let sides: Vec<usize> = (0..whole.region.sides()).filter(|&side| !whole.region.is_flat(side)).collect();
        let image: Vec<S> = self.attained.iter().map(Attained::seen).collect();
        let stretch = log2_width(&image) - log2_width(whole.region.hull().as_slice());
        // The cover of a curved region would be flat, and stay as thick however it is cut.
        let edges = whole.region.generators();
        let is_curved = log2_width(edges.as_slice()) > log2_norm(edges.as_slice()) - 16.0;
        if is_curved || sides.len() < 2 || stretch < LEAST_STRETCH || !self.problem.can_overreach() {
            return Ok(None);
        }
        let (middle, mut columns) = (self.try_point(whole, &origin)?, Vec::new());
        for side in sides {
            let mut coordinates = origin.clone();
            coordinates[side] = NUDGE;
            columns
                .push(self.try_point(whole, &coordinates)?.iter().zip(&middle).map(|(x, middle)| x - middle).collect());
        }
        let mut axes = stretched_axes(&columns);
        axes.iter_mut().for_each(|axes| offer_entries(axes.as_mut_slice()));
        Ok(axes)
    }

    /// From now on cells are parts of the cover, or with none of the whole.
    pub(super) fn work_in(&mut self, cover: Option<Cover<S, D>>) {
        let whole = cover.as_ref().map_or(self.whole, |cover| &cover.cell);
        self.axes = whole.wide_axes().into_iter().map(|axis| (axis, 0.0)).collect();
        self.cover = cover.map(Arc::new);
    }

    pub(super) fn cover(&self) -> Option<&Cover<S, D>> {
        self.cover.as_deref()
    }

    /// The axis that does most to widen the image of a cell, unless all are as thin as can be.
    pub(super) fn axis_to_cut(&self, cell: &Cell<S, D>) -> Option<usize> {
        let left =
            |axis: usize| cell.log2_width(axis) - self.cover().map_or(self.whole, |cover| &cover.cell).log2_width(axis);
        let axes = self.axes.iter().rev().filter(|axis| left(axis.0) > FINEST_CUT);
        axes.max_by(|a, b| (left(a.0) + a.1).total_cmp(&(left(b.0) + b.1))).map(|axis| axis.0)
    }

    /// How many times too far the enclosure of a cell sticks out, if it still does after a look at its likeliest points.
    pub(super) fn excess(
        &mut self,
        target: Target,
        cell: &Cell<S, D>,
        outer: &[S],
        extremes: &[[Extreme<S>; 2]],
    ) -> Result<Option<f64>> {
        if !target.is_proved() && self.cover.is_none() && !extremes.is_empty() {
            self.add(
                &extremes
                    .iter()
                    .map(|[least, largest]| Attained::guess(&least.value, &largest.value))
                    .collect::<Vec<_>>(),
            );
            return Ok(target.misses(outer, &self.attained).iter().map(|miss| miss.2).reduce(f64::max));
        }
        if self.attained.is_empty() {
            self.try_middle(cell)?;
        }
        let misses = target.misses(outer, &self.attained);
        if extremes.is_empty() && !misses.is_empty() {
            // A survey cannot make up for an enclosure that is far too wide.
            if misses.iter().all(|miss| miss.2 < 16.0) {
                self.survey(cell, |side, upper| misses.iter().any(|miss| (miss.0, miss.1) == (side, upper)))?;
            } else {
                self.try_middle(cell)?;
            }
        }
        for point in misses.iter().filter_map(|&(side, upper, _)| Some(&extremes.get(side)?[usize::from(upper)])) {
            self.try_point(cell, &point.point)?;
        }
        Ok(target.misses(outer, &self.attained).iter().map(|miss| miss.2).reduce(f64::max))
    }

    /// Halves a cell for as long as a half fails, the half that fails sooner first.
    ///
    /// That finds a pole or a tangency, which no point is likely to hit, and it fails if it gets to the bottom. It
    /// gives up after the first amount of work, or after the second if it is then deep down.
    pub(super) fn dive(&mut self, cell: &Cell<S, D>, [shallow, deep]: [u64; 2]) -> Result<()> {
        let (axes, mut spent) = (self.axes.len().max(1), 0);
        let mut stack: Vec<(Cell<S, D>, usize, Option<Error>)> = vec![(cell.clone(), 0, None)];
        while let Some((cell, depth, cause)) = stack.pop() {
            if spent > if depth < DEEP_DOWN * axes { shallow } else { deep } {
                break;
            }
            let Some(axis) = self.axis_to_cut(&cell) else {
                let piece = format!("tiny piece {}", cell.describe());
                return cause.map_or(Ok(()), |cause| Err(cause.past_cutting(&piece)));
            };
            let (failures, cost) = work::measure(|| {
                if depth > 0 && depth.is_multiple_of(axes) {
                    self.try_middle(&cell)?;
                }
                let halves = cell.halves(axis)?.into_iter();
                let inside = halves.filter(|half| !self.cover().is_some_and(|cover| cover.is_outside(half)));
                Ok::<Vec<_>, Error>(inside.filter_map(|half| Some((self.plain(&half).err()?, half))).collect())
            });
            work::spend(cost);
            spent += cost;
            let (mut failures, time) = (failures?, |error: &Error| error.time().map_or(0.0, |time| time.magnitude()));
            failures.sort_by(|a, b| time(&b.0).total_cmp(&time(&a.0)));
            for (error, half) in failures {
                if !error.is_curable() {
                    return Err(error);
                }
                stack.push((half, depth + 1, Some(error)));
            }
        }
        Ok(())
    }
}
