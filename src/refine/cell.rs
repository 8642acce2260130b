//! A part of the initial data: a piece of the region, with a part of each parameter's range.

use crate::Result;
use crate::flow::Solver;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::Dimension;
use crate::set::Region;

/// Its axes are the sides of the region, and then the parameters.
#[derive(Clone, Debug)]
pub(super) struct Cell<S, D> {
    pub(super) region: Region<S, D>,
    pub(super) parameters: Vec<S>,
}

/// The part of `range` that `window` takes of [−1, 1], rounded outward.
///
/// The middle and the radius are those by which a set turns the range into a variable, and together they cover it.
fn part<S: IntervalScalar>(range: &S, window: Interval) -> S {
    let middle = range.midpoint();
    let radius = (range.clone() - &middle).symmetric().upper();
    let part = radius * S::from_interval(window) + middle;
    part.intersection(range).unwrap_or_else(|| if window.inf() > 0.0 { range.upper() } else { range.lower() })
}

impl<S: IntervalScalar, D: Dimension> Cell<S, D> {
    pub(super) fn whole(solver: &Solver<S, D>, region: &Region<S, D>) -> Result<Self> {
        Ok(Self { region: region.clone(), parameters: solver.field()?.parameters().to_vec() })
    }

    pub(super) fn axes(&self) -> usize {
        self.region.sides() + self.parameters.len()
    }

    /// The axes that a polynomial set makes its variables, in their order.
    pub(super) fn variable_axes(&self) -> impl Iterator<Item = usize> {
        self.region.wide_sides().into_iter().chain(self.region.sides()..self.axes())
    }

    /// The axes that are wider than a rounding error.
    pub(super) fn wide_axes(&self) -> Vec<usize> {
        let is_wide = |x: &S| x.width().approximate_log2() > x.approximate_log2() + 4.0 - f64::from(S::PRECISION);
        let sides = self.region.sides();
        self.variable_axes().filter(|&axis| axis < sides || is_wide(&self.parameters[axis - sides])).collect()
    }

    /// The part that lies within a window of [−1, 1] along each of the given axes.
    pub(super) fn within(&self, windows: impl IntoIterator<Item = (usize, Interval)>) -> Result<Self> {
        let (mut ranges, mut parameters) = (self.region.ranges().to_vec(), self.parameters.clone());
        for (axis, window) in windows {
            match axis.checked_sub(ranges.len()) {
                None => ranges[axis] = part(&ranges[axis], window),
                Some(parameter) => parameters[parameter] = part(&parameters[parameter], window),
            }
        }
        Ok(Self { region: self.region.with_ranges(&ranges)?, parameters })
    }

    pub(super) fn halves(&self, axis: usize) -> Result<[Self; 2]> {
        let half = |end: f64| self.within([(axis, Interval::point(0.0).hull(&Interval::point(end)))]);
        Ok([half(-1.0)?, half(1.0)?])
    }

    /// The halves along an axis, or with none the cell itself.
    pub(super) fn cut(self, axis: Option<usize>) -> Result<Vec<Self>> {
        Ok(if let Some(axis) = axis { self.halves(axis)?.into() } else { vec![self] })
    }

    /// A cell around one point of the exact initial data, with the given coordinates in [−1, 1] along the axes.
    ///
    /// `ends` are enclosures of the two ends of each parameter's exact range.
    pub(super) fn point(&self, coordinates: &[f64], ends: &[[S; 2]]) -> Result<Self> {
        let near = self.within(coordinates.iter().map(|&x| Interval::point(x)).enumerate())?;
        let exact = |(near, [lower, upper]): (&S, &[S; 2])| match near.midpoint() {
            x if !lower.certainly_le(&x) => lower.clone(),
            x if !x.certainly_le(upper) => upper.clone(),
            x => x,
        };
        Ok(Self { region: near.region.middle(), parameters: near.parameters.iter().zip(ends).map(exact).collect() })
    }

    /// log₂ of the width along an axis.
    pub(super) fn log2_width(&self, axis: usize) -> f64 {
        match axis.checked_sub(self.region.sides()) {
            None => self.region.ranges()[axis].width().approximate_log2(),
            Some(parameter) => self.parameters[parameter].width().approximate_log2(),
        }
    }

    pub(super) fn describe(&self) -> String {
        let list = |sides: &[S]| {
            let sides: Vec<String> = sides.iter().take(8).map(|side| format!("{:.10}", side.to_interval())).collect();
            sides.join(" × ")
        };
        let parameters = Some(list(&self.parameters)).filter(|list| !list.is_empty());
        list(self.region.hull().as_slice())
            + &parameters.map_or_else(String::new, |list| format!(" with parameters {list}"))
    }
}
