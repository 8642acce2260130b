//! Proofs of periodic orbits, by Krawczyk's test on the multiple-shooting equations.

use std::borrow::Borrow;

use crate::field::Evaluator;
use crate::flow::Solver;
use crate::interval::{IntervalScalar, IntoScalar};
use crate::linalg::{self, ComplexBox, Dimension, Vector, dimension_of, vector_from};
use crate::poincare::PoincareMap;
use crate::poincare::shooting::{Cycle, Returns, Stages, choice};
use crate::roots::{self, Root};
use crate::section::Section;
use crate::{Error, Result};

/// Where the multipliers lie relative to the unit circle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stability {
    /// All inside.
    Attracting,
    /// All outside.
    Repelling,
    /// Some inside and the rest outside.
    Saddle,
    /// One may lie on it, or invariants have left none.
    Undecided,
}

impl Stability {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Attracting => "attracting",
            Self::Repelling => "repelling",
            Self::Saddle => "saddle",
            Self::Undecided => "undecided",
        }
    }
}

/// A periodic orbit that is proved to exist, for every value of the field's parameters.
#[derive(Clone, Debug)]
pub struct PeriodicOrbit<S, D> {
    pub(super) points: Vec<S>,
    isolation: Vec<S>,
    period: S,
    multipliers: Vec<ComplexBox<S>>,
    minimal: bool,
    pub(super) dimension: D,
}

pub(super) fn split<S: IntervalScalar, D: Dimension>(dimension: D, x: &[S]) -> Vec<Vector<S, D>> {
    x.chunks_exact(dimension.value()).map(|point| vector_from(dimension, point)).collect()
}

pub(super) fn slices<S: IntervalScalar, D: Dimension>(points: &[Vector<S, D>]) -> Vec<&[S]> {
    points.iter().map(|point| point.as_slice()).collect()
}

impl<S: IntervalScalar, D: Dimension> PeriodicOrbit<S, D> {
    /// What follows from a zero of the cycle's equations. The legs repeat after `repeats` of them.
    pub(super) fn new(cycle: &Cycle<'_, S>, root: &Root<S>, repeats: usize) -> Result<Self> {
        cycle.check_closed(&root.enclosure)?;
        let (mut points, mut period) = (root.enclosure[..cycle.size()].to_vec(), S::zero());
        // Each point of the orbit is also the image of the one before.
        for index in 0..cycle.count {
            let leg = cycle.legs.apply(index, &points[cycle.place(index)])?;
            linalg::refine(&mut points[cycle.place(index + 1)], leg.end.as_slice())?;
            period += leg.duration;
        }
        let point = |index: usize| &points[cycle.place(index)];
        let factor = |i: usize| cycle.legs.restrict(cycle.derivative(i, point(i))?, point(i), point(i + 1));
        let factors = (0..cycle.count).map(factor).collect::<Result<Vec<_>>>()?;
        let multipliers = match factors[0].nrows() {
            0 => Vec::new(),
            size => linalg::eigenvalues_of_product(&factors, size)?,
        };
        // An orbit that closes sooner does so after a number of legs that divides the whole.
        let mut sooner = (repeats..cycle.count).step_by(repeats).filter(|&legs| cycle.count.is_multiple_of(legs));
        let minimal = sooner.all(|legs| roots::are_disjoint(point(0), point(legs)));
        let (isolation, dimension) =
            (root.isolation[..cycle.size()].to_vec(), dimension_of("a point", cycle.dimension())?);
        Ok(Self { points, isolation, period, multipliers, minimal, dimension })
    }

    /// |μ|² − 1 for each multiplier μ.
    pub(super) fn margins(&self) -> impl Iterator<Item = S> {
        self.multipliers.iter().map(|value| value.norm_sqr() - S::one())
    }

    /// An enclosure of the first of its [`points`](Self::points).
    pub fn point(&self) -> Vector<S, D> {
        vector_from(self.dimension, &self.points)
    }

    /// Enclosures of its crossings in order or, for a forced system, of its states at the start of each stage.
    pub fn points(&self) -> Vec<Vector<S, D>> {
        split(self.dimension, &self.points)
    }

    /// Boxes around those points. No other orbit closes after passing through them in turn.
    pub fn isolating_boxes(&self) -> Vec<Vector<S, D>> {
        split(self.dimension, &self.isolation)
    }

    /// The time after which it closes.
    pub fn period(&self) -> &S {
        &self.period
    }

    /// Whether it is proved not to close sooner or, for a forced system, after fewer periods of the forcing.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    /// The Floquet multipliers, as by [`linalg::eigenvalues`]. That of the flow's own direction is left out.
    pub fn multipliers(&self) -> &[ComplexBox<S>] {
        &self.multipliers
    }

    /// What the multipliers prove about its stability.
    pub fn stability(&self) -> Stability {
        let count = |test: fn(&S) -> bool| self.margins().filter(test).count();
        match (count(S::is_negative), count(S::is_positive)) {
            (inside, outside) if inside + outside < self.multipliers.len() => Stability::Undecided,
            (0, 0) => Stability::Undecided,
            (_, 0) => Stability::Attracting,
            (0, _) => Stability::Repelling,
            _ => Stability::Saddle,
        }
    }
}

/// The equations of a fixed point of the map, for use around a guess.
pub(super) fn cycle_of<'a, S: IntervalScalar, D: Dimension, P: Section<S, D> + 'a>(
    map: impl Borrow<PoincareMap<S, D, P>> + 'a,
    guess: &[&[S]],
) -> Result<Cycle<'a, S>> {
    let (n, count) = (map.borrow().solver().field()?.dimension(), map.borrow().iterations());
    Cycle::new(Returns::new(map)?, count, choice::first_point(guess, n)?)
}

fn prove<S: IntervalScalar, D: Dimension>(
    cycle: &Cycle<'_, S>,
    solver: &Solver<S, D>,
    (guess, found): (&[&[S]], Result<Vec<S>>),
    repeats: usize,
) -> Result<PeriodicOrbit<S, D>> {
    let field = solver.field()?;
    let blame = |error: Error, found: Option<&[S]>| choice::blame(error, (cycle, field), guess, found);
    let found = found.map_err(|error| blame(error, None))?;
    let root = roots::isolate(cycle, &found, roots::choice::ATTEMPTS);
    root.and_then(|root| PeriodicOrbit::new(cycle, &root, repeats)).map_err(|error| {
        let advice =
            "raise the precision, or cut any parameter range; an orbit with a multiplier of 1 cannot be proved";
        blame(error.explained("an orbit was found but could not be validated").with_advice(advice), Some(&found))
    })
}

/// Finds a fixed point of the map near a guess, and proves that its periodic orbit exists and is locally unique.
///
/// The guess is one rough point or, for a long or very unstable orbit, one for each of the map's iterations. If the
/// section has invariants, the orbit lies on their level and is unique there. All rests on the map's
/// [`assumptions`](PoincareMap::assumptions). For wide ranges of parameters, use a [`Continuation`](super::Continuation).
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::proof::{Stability, prove_orbit};
/// use flowbox::{Coordinate, Equations, Interval, IntervalScalar, PoincareMap};
///
/// let van_der_pol = Equations::parse(["x' = y", "y' = (1 - x^2)*y - x"])?;
/// let map = PoincareMap::new(van_der_pol, Coordinate::new(1, 0).decreasing());
/// let orbit = prove_orbit(&map, &[dvector![2, 0].map(Interval::from_integer)])?;
/// assert_eq!(orbit.period().to_decimals(10), ["6.663286859", "6.66328686"]);
/// assert_eq!(orbit.stability(), Stability::Attracting);
/// # Ok::<(), flowbox::Error>(())
/// ```
pub fn prove_orbit<S: IntervalScalar, D: Dimension, P: Section<S, D>>(
    map: &PoincareMap<S, D, P>,
    guess: &[Vector<S, D>],
) -> Result<PeriodicOrbit<S, D>> {
    let guess = slices::<S, D>(guess);
    let cycle = cycle_of(map, &guess)?;
    prove(&cycle, map.solver(), (&guess, choice::refine_on(map, &cycle, &guess)), 1)
}

/// Compares the field at one state and a few times with its value a period later.
fn refuse_wrong_period<S: IntervalScalar>(field: &Evaluator<S>, period: &S, x: &[S]) -> Result<()> {
    let differs = |time: S| match (field.value(&time, x), field.value(&(time + period), x)) {
        (Ok(now), Ok(later)) => roots::are_disjoint(now.as_slice(), later.as_slice()),
        _ => false,
    };
    if (0..5).any(|fifths| differs((S::from_f64(0.2 * f64::from(fifths)) * period).midpoint())) {
        return Err(Error::bad_input("the field does not have that period").with_advice("enclose the period exactly"));
    }
    Ok(())
}

/// Finds and proves a solution that returns to its state at time zero after `periods` periods of a forcing.
///
/// That the field has the period `forcing_period` in time is only tested at a few times: [`prove_orbit`] with a
/// [`Period`](crate::section::Period) verifies it. The guess is the state at time zero or, for an unstable orbit, the
/// states at equally spaced times, the same number in each period.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::proof::prove_forced_orbit;
/// use flowbox::{Equations, Interval, IntervalScalar, Solver};
///
/// // The periodic solution is (cos t + sin t)/2.
/// let solver = Solver::new(Equations::parse(["x' = cos(t) - x"])?);
/// let turn = Interval::pi() * Interval::from_integer(2);
/// let orbit = prove_forced_orbit(&solver, turn, 1, &[dvector![Interval::from_integer(3)]])?;
/// assert!(orbit.point()[0].contains(&Interval::from_f64(0.5)));
/// # Ok::<(), flowbox::Error>(())
/// ```
pub fn prove_forced_orbit<S: IntervalScalar, D: Dimension>(
    solver: &Solver<S, D>,
    forcing_period: impl IntoScalar<S>,
    periods: usize,
    guess: &[Vector<S, D>],
) -> Result<PeriodicOrbit<S, D>> {
    let (forcing_period, count) = (forcing_period.into_scalar(), if guess.len() == 1 { periods } else { guess.len() });
    if !forcing_period.is_positive()
        || periods == 0
        || !count.is_multiple_of(periods)
        || count > crate::limits::SHOOTING_UNKNOWNS
    {
        return Err(Error::bad_input(
            "a forced orbit needs a positive period, and one guessed point or equally many in each period",
        ));
    }
    let (total, each) = (forcing_period.clone() * S::from_integer(periods as i64), count / periods);
    let mut legs = Stages::new(solver, &total, count);
    // Whole periods are exact, so that the points there can be compared.
    for (index, time) in legs.times.iter_mut().step_by(each.max(1)).enumerate() {
        *time = forcing_period.clone() * S::from_integer(index as i64);
    }
    let guess = slices::<S, D>(guess);
    let cycle = Cycle::new(legs, count, choice::first_point(&guess, solver.field()?.dimension())?)?;
    refuse_wrong_period(solver.field()?, &forcing_period, guess[0])?;
    let orbit = prove(&cycle, solver, (&guess, choice::refine(&cycle, &guess)), each)?;
    Ok(PeriodicOrbit { period: total, ..orbit })
}
