//! A polynomial set on its way, which may be cut at any step without repeating the steps before.
//!
//! A flight stands for the points of its cell whose coordinates lie in its windows. Its halves cover those between
//! them, and so does a flight that starts again from [`Flight::cell`].

use super::cell::Cell;
use crate::Result;
use crate::flow::Solver;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{Dimension, Dyn};
use crate::poincare::Headway;
use crate::set::{AnySet, Extreme, Extremes, Polynomial, RepresentableSet};

#[derive(Clone, Debug)]
pub(super) struct Flight<S: IntervalScalar, D: Dimension> {
    start: Cell<S, D>,
    /// For each variable of the set, its axis and the part of [−1, 1] that is left of it.
    windows: Vec<(usize, Interval)>,
    set: Polynomial<S, Dyn>,
    pub(super) moment: Moment<S>,
}

pub(super) type Halves<S, D> = Box<[Flight<S, D>; 2]>;

/// A set with its solver, and the flight that it belongs to if it may be cut.
pub(super) type Traveller<'a, S, D> = (&'a Solver<S, D>, &'a AnySet<S, D>, Option<&'a Flight<S, D>>);

/// How far a flight has got.
#[derive(Clone, Debug)]
pub(super) enum Moment<S> {
    Start,
    /// The time since the start, a point. The set's points may have leads on it.
    Elapsed(S),
    Search(Headway<S>),
}

/// How a run of a flight ended.
pub(super) enum Landing<S: IntervalScalar, D: Dimension, T> {
    /// With points of the flight's cell that come near the two ends of each side, if any are known.
    Arrived(T, Extremes<S>),
    Cut(Halves<S, D>),
}

impl<S: IntervalScalar, D: Dimension> Flight<S, D> {
    /// Each step will lose about 2^`log2_loss` of the set's width.
    pub(super) fn new(cell: Cell<S, D>, log2_loss: f64) -> Self {
        let windows = cell.variable_axes().map(|axis| (axis, Interval::point(1.0).symmetric())).collect();
        let set = Polynomial::with_loss(&cell.region, log2_loss).with_dimension(Dyn(cell.region.center().len()));
        Self { start: cell, windows, set, moment: Moment::Start }
    }

    pub(super) fn set(&self) -> AnySet<S, D> {
        self.set.clone().with_dimension(self.start.region.center().shape_generic().0).into_any()
    }

    /// A cell that holds all the initial data that the flight stands for.
    pub(super) fn cell(&self) -> Result<Cell<S, D>> {
        self.start.within(self.windows.iter().copied())
    }

    /// The solver for the parameters that the flight stands for.
    pub(super) fn solver(&self, whole: &Solver<S, D>) -> Result<Solver<S, D>> {
        whole.with_same_parameters(&self.cell()?.parameters)
    }

    /// Turns values of the set's variables into coordinates along the axes of the cell.
    pub(super) fn in_cell(&self, extreme: Extreme<S>) -> Extreme<S> {
        let mut point = vec![0.0; self.start.axes()];
        self.windows.iter().zip(&extreme.point).for_each(|(window, &x)| point[window.0] = x);
        Extreme { point, ..extreme }
    }

    /// The halves of `set` along one of its variables, where `set` is what the flight has become at a later step.
    pub(super) fn halves(&self, set: &Polynomial<S, D>, variable: usize, moment: Moment<S>) -> Halves<S, D> {
        Box::new([false, true].map(|upper| {
            // A window's ends are multiples of 2⁻⁴⁰, so its middle is exact.
            let mut windows = self.windows.clone();
            let window = &mut windows[variable].1;
            *window = window.midpoint().hull(&if upper { window.upper() } else { window.lower() });
            let (start, set) = (self.start.clone(), set.half(variable, upper).with_dimension(Dyn(set.hull().len())));
            Self { start, windows, set, moment: moment.clone() }
        }))
    }

    /// The variable along which `set` had better be cut, if there is one and its window can be halved exactly.
    pub(super) fn wants_cut<'a>(&self, set: &'a AnySet<S, D>) -> Result<Option<(&'a Polynomial<S, D>, usize)>> {
        let Some(set) = set.as_polynomial() else { return Ok(None) };
        let can_be_halved =
            |&variable: &usize| self.windows.get(variable).is_some_and(|own| own.1.width().inf() > 1e-12);
        Ok(set.variable_to_cut()?.filter(can_be_halved).map(|variable| (set, variable)))
    }
}
