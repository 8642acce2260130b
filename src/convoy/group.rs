//! The part of a region that one polynomial set carries, and the halves that go on from where it stops.
//!
//! A group is followed when the first of its pieces is asked for. What becomes of it depends on nothing else.

use std::cell::RefCell;
use std::sync::OnceLock;

use nalgebra::DMatrix;

use super::choice::{Allowance, ConvoyPlan, Escort, Order};
use super::route::{Located, Way};
use crate::error::unless_curable;
use crate::flow::{Halt, Solver};
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::Dyn;
use crate::poincare::{Landing, Waypoint};
use crate::set::{Polynomial, Restriction};
use crate::{Error, Result, work};

/// What all groups of a convoy share.
pub(super) struct Journey<'a, S> {
    pub(super) plan: &'a ConvoyPlan,
    pub(super) solver: &'a Solver<S, Dyn>,
    pub(super) way: &'a dyn Way<S>,
}

/// The points whose coordinates lie in `windows`. Each variable of the set runs over its window as over [−1, 1].
pub(super) struct Group<S: IntervalScalar> {
    windows: Vec<Interval>,
    set: Polynomial<S, Dyn>,
    waypoint: Waypoint<S>,
    allowance: Allowance,
    end: OnceLock<Result<End<S>>>,
}

struct End<S: IntervalScalar> {
    /// The furthest first. There are none if the group got nowhere.
    releases: Vec<Release<S>>,
    halves: Vec<Group<S>>,
}

pub(super) enum Place<S> {
    OnTheWay(Waypoint<S>),
    OnSection(Landing<S>),
}

/// A group at a place where pieces can be read off it.
pub(super) struct Release<S> {
    windows: Vec<Interval>,
    restriction: Restriction,
    place: Place<S>,
    is_tight: OnceLock<Result<bool>>,
}

fn lie_within(coordinates: &[Interval], windows: &[Interval]) -> bool {
    coordinates.iter().zip(windows).all(|(coordinate, window)| window.contains(coordinate))
}

impl<S> Release<S> {
    pub(super) fn windows(&self) -> &[Interval] {
        &self.windows
    }

    pub(super) fn place(&self) -> &Place<S> {
        &self.place
    }

    pub(super) fn holds(&self, coordinates: &[Interval]) -> bool {
        lie_within(coordinates, &self.windows)
    }

    /// The products of intervals that one [`form`](Self::form) takes.
    pub(super) fn products(&self) -> usize {
        self.restriction.products(self.windows.len())
    }

    /// [`Restriction::to`] the points with these coordinates, which it must hold.
    pub(super) fn form(&self, coordinates: &[Interval]) -> DMatrix<Interval> {
        // A window's ends have few bits, so its middle and its radius are exact.
        let scaled =
            |(&x, window): (&Interval, &Interval)| (x - window.midpoint()) / (window.upper() - window.midpoint());
        self.restriction.to(&coordinates.iter().zip(&self.windows).map(scaled).collect::<Vec<_>>())
    }
}

impl<S: IntervalScalar> Group<S> {
    pub(super) fn whole(set: Polynomial<S, Dyn>, plan: &ConvoyPlan) -> Self {
        let windows = vec![Interval::around_zero(1.0); plan.variables()];
        Self { windows, set, waypoint: Waypoint::Start, allowance: plan.allowance(), end: OnceLock::new() }
    }

    /// The last place to which the points with these coordinates are carried, and that `is_tight`.
    pub(super) fn release(
        &self,
        coordinates: &[Interval],
        journey: &Journey<'_, S>,
        is_tight: &dyn Fn(&Release<S>) -> Result<bool>,
    ) -> Result<Option<&Release<S>>> {
        if !lie_within(coordinates, &self.windows) {
            return Ok(None);
        }
        let end = self.end.get_or_init(|| self.follow(journey)).as_ref().map_err(Error::clone)?;
        let further = end.halves.iter().map(|half| half.release(coordinates, journey, is_tight));
        let own = end.releases.iter().map(|own| Ok(own.is_tight.get_or_init(|| is_tight(own)).clone()?.then_some(own)));
        further.chain(own).find_map(Result::transpose).transpose()
    }

    fn released(&self, set: &Polynomial<S, Dyn>, place: Place<S>) -> Release<S> {
        Release { windows: self.windows.clone(), restriction: Restriction::new(set), place, is_tight: OnceLock::new() }
    }

    fn halves(&self, (set, waypoint): Located<'_, S>, (variable, allowance): (usize, Allowance)) -> Vec<Self> {
        let half = |upper: bool| {
            let mut windows = self.windows.clone();
            let window = &mut windows[variable];
            *window = window.midpoint().hull(&if upper { window.upper() } else { window.lower() });
            Self {
                windows,
                set: set.half(variable, upper),
                waypoint: waypoint.clone(),
                allowance,
                end: OnceLock::new(),
            }
        };
        // Past 2⁻⁴⁰ a window's middle might not be exact.
        let can_be_halved = self.windows.get(variable).is_some_and(|window| window.width().inf() > 1e-12);
        if can_be_halved { vec![half(false), half(true)] } else { Vec::new() }
    }

    /// Each waypoint holds whatever happens after it, so a failure only ends the way.
    fn follow(&self, &Journey { plan, solver, way }: &Journey<'_, S>) -> Result<End<S>> {
        let (escort, last) = (RefCell::new(Escort::new(plan, &self.windows)), RefCell::new(None));
        let stops = |set: &Polynomial<S, Dyn>, waypoint: Waypoint<S>| {
            let order = escort.borrow_mut().inspect(set);
            if order != Order::TurnBack {
                last.replace(Some((set.clone(), waypoint)));
            }
            order != Order::GoOn
        };
        let start = (&self.set, &self.waypoint);
        let (halt, cost) = work::measure_within(self.allowance.work(), || way.lead(solver, start, &stops));
        let (halt, last) = (unless_curable(halt)?.unwrap_or(Halt::Stopped), last.into_inner());
        let end = last.as_ref().map_or(start, |last| (&last.0, &last.1));
        let (review, mut allowance) = (escort.into_inner().review(end.0, halt, cost), self.allowance.less(cost));
        let mut releases = Vec::new();
        if review.should_land() {
            let (landed, cost) = work::measure_within(allowance.work(), || way.land(solver, end));
            releases.extend(
                unless_curable(landed)?.flatten().map(|(set, landing)| self.released(&set, Place::OnSection(landing))),
            );
            allowance = allowance.less(cost);
        }
        let cut = review.cut(allowance).filter(|_| releases.is_empty());
        releases.extend(last.iter().map(|(set, waypoint)| self.released(set, Place::OnTheWay(waypoint.clone()))));
        Ok(End { releases, halves: cut.map_or_else(Vec::new, |cut| self.halves(end, cut)) })
    }
}
