//! Periodic orbits over wide ranges of parameters.

use std::fmt;

use super::orbit::{PeriodicOrbit, Stability, cycle_of, slices, split};
use crate::interval::IntervalScalar;
use crate::linalg::{self, ComplexBox, Dimension, Vector};
use crate::poincare::PoincareMap;
use crate::poincare::shooting::{Cycle, choice};
use crate::roots::choice::start_anywhere;
use crate::roots::{self, BranchCover, Family, Root};
use crate::section::Section;
use crate::{Error, Result};

type Maps<'a, S, D, P> = dyn Fn(&[S]) -> Result<PoincareMap<S, D, P>> + Sync + 'a;

/// Follows a periodic orbit over a box of parameters, which it cuts as needed, on rayon's threads.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::proof::{Continuation, Stability};
/// use flowbox::{Coordinate, Equations, Interval, IntervalScalar, PoincareMap};
///
/// // A circle of radius √m.
/// let equations = ["x' = x*(m - x^2 - y^2)/8 - y", "y' = y*(m - x^2 - y^2)/8 + x"];
/// let system = Equations::builder().equations(equations).parameter("m", "1").build()?;
/// let map = |m: &[Interval]| Ok(PoincareMap::new(system.with_parameter("m", &m[0])?, Coordinate::new(1, 0).increasing()));
/// let branch = Continuation::new(&[Interval::new(1.0, 2.25)?], map).prove(&[dvector![1, 0].map(Interval::from_integer)])?;
/// assert!(branch.points()[0][0].contains(&Interval::new(1.0, 1.5)?) && branch.stability() == Stability::Attracting);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[must_use = "a continuation proves nothing until `prove` is called"]
pub struct Continuation<'a, S, D, P> {
    ranges: Vec<S>,
    maps: Box<Maps<'a, S, D, P>>,
    progress: Box<dyn Fn(f64) + Sync + 'a>,
}

impl<S: fmt::Debug, D, P> fmt::Debug for Continuation<'_, S, D, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Continuation").field("ranges", &self.ranges).finish_non_exhaustive()
    }
}

/// The cycles of a continuation, in this many variables.
struct Cycles<'a, S, D, P>(&'a Maps<'a, S, D, P>, usize);

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> Family<S> for Cycles<'_, S, D, P> {
    type Member<'a>
        = Cycle<'a, S>
    where
        Self: 'a;
    type Facts = PeriodicOrbit<S, D>;

    fn member(&self, ranges: &[S], near: &[S]) -> Result<Cycle<'_, S>> {
        cycle_of(self.0(ranges)?, &[&near[..self.1]])
    }

    fn facts(&self, cycle: &Cycle<'_, S>, root: &Root<S>) -> Result<Self::Facts> {
        PeriodicOrbit::new(cycle, root, 1)
    }

    fn cuts_to_settle(&self, stretch: &Self::Facts, middle: &dyn Fn() -> Result<Self::Facts>) -> Option<u32> {
        let middle = (stretch.stability() == Stability::Undecided).then(middle)?.ok()?;
        let margins = |orbit: &Self::Facts| orbit.margins().collect::<Vec<S>>();
        let nearest = margins(&middle).iter().map(S::approximate_log2).fold(f64::INFINITY, f64::min);
        let doubtful: Vec<S> = margins(stretch).into_iter().filter(S::contains_zero).collect();
        (middle.stability() != Stability::Undecided).then(|| (linalg::log2_width(&doubtful) - nearest).min(64.0) as u32)
    }
}

impl<'a, S: IntervalScalar, D: Dimension, P: Section<S, D>> Continuation<'a, S, D, P> {
    /// `map` gives the Poincaré map for any part of `ranges`, down to a point.
    ///
    /// It must be one map that depends continuously on the parameters, with their ranges narrowed to that part.
    pub fn new(ranges: &[S], map: impl Fn(&[S]) -> Result<PoincareMap<S, D, P>> + Sync + 'a) -> Self {
        Self { ranges: ranges.to_vec(), maps: Box::new(map), progress: Box::new(|_| {}) }
    }

    /// Calls `progress` with each share of the ranges as it is proved.
    pub fn with_progress(self, progress: impl Fn(f64) + Sync + 'a) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// Proves one connected branch. The guess is as for [`prove_orbit`](super::prove_orbit), and may be meant for the
    /// middle of the ranges or for either end.
    pub fn prove(&self, guess: &[Vector<S, D>]) -> Result<Branch<S, D>> {
        if !self.ranges.iter().all(S::is_finite) {
            return Err(Error::bad_input("the range of a parameter is unbounded"));
        }
        let (guess, central) = (slices::<S, D>(guess), (self.maps)(&roots::middle(&self.ranges))?);
        let (cycle, field) = (cycle_of(&central, &guess)?, central.solver().field()?);
        let family = Cycles(&*self.maps, cycle.dimension());
        let find = |at: &[S]| {
            let map = (self.maps)(at)?;
            choice::refine_on(&map, &cycle_of(&map, &guess)?, &guess)
        };
        let blame = |error: Error, found: Option<&[S]>| choice::blame(error, (&cycle, field), &guess, found);
        let found = start_anywhere(&family, (&self.ranges, guess[0]), &find).map_err(|error| blame(error, None))?;
        let cover = BranchCover::new(&family, &self.ranges, &found, &*self.progress).map_err(|error| {
            blame(error.explained("an orbit was found, but no branch over the whole range"), Some(&found))
        })?;
        let stretches = cover.stretches.into_iter().map(|stretch| (stretch.ranges, stretch.facts)).collect();
        Ok(Branch { stretches, whole: cover.whole.map(|whole| whole.facts) })
    }
}

/// A periodic orbit for each value in a box of parameters, which is proved to depend continuously on them.
#[derive(Clone, Debug)]
pub struct Branch<S, D> {
    /// There is at least one.
    stretches: Vec<(Vec<S>, PeriodicOrbit<S, D>)>,
    whole: Option<PeriodicOrbit<S, D>>,
}

impl<S: IntervalScalar, D: Dimension> Branch<S, D> {
    /// Boxes of parameters that cover the whole, in rising order, each with what holds throughout it.
    pub fn stretches(&self) -> &[(Vec<S>, PeriodicOrbit<S, D>)] {
        &self.stretches
    }

    fn orbits(&self) -> impl Iterator<Item = &PeriodicOrbit<S, D>> {
        self.stretches.iter().map(|stretch| &stretch.1)
    }

    fn first(&self) -> &PeriodicOrbit<S, D> {
        &self.stretches[0].1
    }

    /// The hull of each crossing over the branch.
    pub fn points(&self) -> Vec<Vector<S, D>> {
        let mut hull = self.first().points.clone();
        self.orbits().for_each(|orbit| linalg::widen(&mut hull, &orbit.points));
        split(self.first().dimension, &hull)
    }

    /// Boxes that isolate the orbit for every value of the parameters, if one test sufficed for them all.
    pub fn isolating_boxes(&self) -> Option<Vec<Vector<S, D>>> {
        self.whole.as_ref().map(PeriodicOrbit::isolating_boxes)
    }

    /// The hull of the periods.
    pub fn period(&self) -> S {
        self.orbits().fold(self.first().period().clone(), |hull, orbit| hull.hull(orbit.period()))
    }

    /// Whether every orbit is proved not to close sooner.
    pub fn is_minimal(&self) -> bool {
        self.orbits().all(PeriodicOrbit::is_minimal)
    }

    /// Boxes of which each holds one multiplier, for every value of the parameters.
    pub fn multipliers(&self) -> Vec<ComplexBox<S>> {
        let widen = |hull: Vec<ComplexBox<S>>, orbit: &PeriodicOrbit<S, D>| {
            hull.iter().zip(orbit.multipliers()).map(|(hull, value)| hull.hull(value)).collect()
        };
        self.orbits().fold(self.first().multipliers().to_vec(), widen)
    }

    /// The stability, if it is proved to be the same throughout.
    pub fn stability(&self) -> Stability {
        let first = self.first().stability();
        if self.orbits().all(|orbit| orbit.stability() == first) { first } else { Stability::Undecided }
    }
}
