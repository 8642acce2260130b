//! Proofs of periodic orbits, by Krawczyk's test on the multiple-shooting equations.

use nalgebra::{DMatrix, DVector};

use super::zeros::krawczyk_change;
use crate::flow::Solver;
use crate::interval::{IntervalScalar, IntoScalar};
use crate::linalg::{self, ComplexBox, Dimension, Vector, vector_from};
use crate::poincare::PoincareMap;
use crate::poincare::shooting::{self, Legs, Returns, Shooting, Stages};
use crate::section::{Section, Tangents};
use crate::{Error, ErrorKind, Result};

const MOST_INFLATIONS: usize = 10;
/// A failure is blamed on an equilibrium if the flow there is this many bits slower than at the guess.
const RESTING_BITS: f64 = 40.0;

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
    /// One may lie on it.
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
    points: DVector<S>,
    isolation: DVector<S>,
    period: S,
    multipliers: Vec<ComplexBox<S>>,
    minimal: bool,
    dimension: D,
}

impl<S: IntervalScalar, D: Dimension> PeriodicOrbit<S, D> {
    fn split(&self, x: &DVector<S>) -> Vec<Vector<S, D>> {
        x.as_slice().chunks_exact(self.dimension.value()).map(|point| vector_from(self.dimension, point)).collect()
    }

    /// An enclosure of the first of its [`points`](Self::points).
    pub fn point(&self) -> Vector<S, D> {
        vector_from(self.dimension, self.points.as_slice())
    }

    /// Enclosures of its crossings in order or, for a forced system, of its states at the start of each stage.
    pub fn points(&self) -> Vec<Vector<S, D>> {
        self.split(&self.points)
    }

    /// Boxes around those points. No other orbit closes after passing through them in turn.
    pub fn isolating_boxes(&self) -> Vec<Vector<S, D>> {
        self.split(&self.isolation)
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
        let count =
            |test: fn(&S) -> bool| self.multipliers.iter().filter(|value| test(&(value.norm_sqr() - S::one()))).count();
        match (count(S::is_negative), count(S::is_positive)) {
            (inside, outside) if inside + outside < self.multipliers.len() => Stability::Undecided,
            (_, 0) => Stability::Attracting,
            (0, _) => Stability::Repelling,
            _ => Stability::Saddle,
        }
    }
}

/// Boxes around `x` that hold exactly one zero, and a tighter enclosure of it.
fn isolate<S: IntervalScalar, D: Dimension, L: Legs<S, D>>(
    shooting: &Shooting<'_, D, L>,
    x: &DVector<S>,
) -> Result<[DVector<S>; 2]> {
    let residual = shooting.residual(x.as_slice())?.0;
    // Room for rounding the test itself, also in a variable whose value is exactly known.
    let least = linalg::symmetric_hull(x).mul_power_of_two(2 - S::PRECISION as i32) + S::from_f64(1e-280).symmetric();
    let mut change = DVector::zeros(x.len());
    for _ in 0..MOST_INFLATIONS {
        let boxes = x.zip_map(&change, |x, change: S| x + (change.symmetric() * S::from_f64(1.25) + &least));
        let jacobian = shooting.assemble(&shooting.derivatives(shooting.points(boxes.as_slice()))?);
        change = krawczyk_change(residual.as_slice(), &jacobian, &linalg::difference(boxes.as_slice(), x.as_slice()))?;
        let image = x + &change;
        if boxes.iter().zip(&image).all(|(outer, inner)| outer.contains_strictly(inner)) {
            return Ok([boxes, image]);
        }
    }
    Err(Error::not_proved("Krawczyk's test did not hold on any box"))
}

/// `repeats` is the number of legs after which the map itself repeats. `restrict` turns the derivatives of the legs at
/// the points into the factors of the monodromy matrix.
fn prove<S: IntervalScalar, D: Dimension, L: Legs<S, D>>(
    (shooting, x): (Shooting<'_, D, L>, DVector<S>),
    repeats: usize,
    restrict: impl Fn(&[S], Vec<DMatrix<S>>) -> Result<Vec<DMatrix<S>>>,
) -> Result<PeriodicOrbit<S, D>> {
    let validate = || {
        let [isolation, mut points] = isolate(&shooting, &x)?;
        // Each point of the orbit is also the image of the one before.
        let (mut period, n) = (S::zero(), shooting.dimension.value());
        for (index, point) in shooting.points(points.as_slice()).into_iter().enumerate() {
            let (leg, next) = (shooting.legs.apply(index, point)?, (index + 1) * n % x.len());
            linalg::refine(&mut points.as_mut_slice()[next..], leg.end.as_slice())?;
            period += leg.duration;
        }
        let list = shooting.points(points.as_slice());
        let factors = restrict(points.as_slice(), shooting.derivatives(list.clone())?)?;
        let multipliers = linalg::eigenvalues_of_product(&factors, factors[0].nrows())?;
        // An orbit that closes sooner does so after a number of legs that divides the whole.
        let differs = |legs: usize| list[0].iter().zip(&list[legs]).any(|(a, b)| a.intersection(b).is_none());
        let minimal =
            (repeats..list.len()).step_by(repeats).filter(|&legs| list.len().is_multiple_of(legs)).all(differs);
        Ok(PeriodicOrbit { points, isolation, period, multipliers, minimal, dimension: shooting.dimension })
    };
    validate().map_err(|error: Error| {
        let advice =
            "narrow any parameter range or raise the precision; an orbit with a multiplier of 1 cannot be proved";
        error.explained("an orbit was found but could not be validated").with_advice(advice)
    })
}

/// Finds a fixed point of the map near a guess, and proves that its periodic orbit exists and is locally unique.
///
/// The guess is one rough point or, for a long or very unstable orbit, one for each of the map's iterations.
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
    let (legs, n) = (Returns::new(map)?, map.solver().field()?.dimension());
    let (shooting, found) = shooting::refine(&legs, (n, map.iterations()), guess)?;
    let field = map.solver().field()?;
    let speed = |x: &[S]| field.value(&S::zero(), x).ok().map(|velocity| linalg::log2_norm(velocity.as_slice()));
    let speeds = speed(&found.as_slice()[..n]).zip(speed(guess[0].as_slice()));
    let at_rest = speeds.is_some_and(|(found, guessed)| found < guessed - RESTING_BITS);
    let proved = prove((shooting, found), 1, |points, derivatives| {
        // Each derivative maps the tangent space at one crossing to that at the next.
        let tangents = points
            .chunks_exact(n)
            .map(|point| Tangents::new(map.section(), &vector_from(D::from_usize(n), point)))
            .collect::<Result<Vec<_>>>()?;
        let restrict = |i: usize| {
            let pivot = tangents[(i + 1) % tangents.len()].pivot;
            linalg::without_row(&linalg::product(&derivatives[i], &tangents[i].basis), pivot)
        };
        Ok((0..tangents.len()).map(restrict).collect())
    });
    proved.map_err(|error| match at_rest && !matches!(error.kind(), ErrorKind::Inconsistent | ErrorKind::BadInput) {
        true => Error::not_proved("the search ended at an equilibrium, not on a periodic orbit")
            .with_advice("give the section a direction, or count more crossings, or start from a better guess"),
        false => error,
    })
}

/// Finds and proves a solution that returns to its state at time zero after `periods` periods of a forcing.
///
/// That the field has the period `forcing_period` in time is assumed, not checked. The guess is the state at time
/// zero or, for an unstable orbit, the states at equally spaced times, the same number in each period.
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
    let orbit =
        prove(shooting::refine(&legs, (solver.field()?.dimension(), count), guess)?, each, |_, derivatives| {
            Ok(derivatives)
        })?;
    Ok(PeriodicOrbit { period: total, ..orbit })
}
