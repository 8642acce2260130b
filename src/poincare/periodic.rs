//! A periodic orbit at the working precision, for choosing sections and coordinates. It concludes nothing.

use nalgebra::{DMatrix, DVector};

use super::PoincareMap;
use super::shooting::{Cycle, Legs, Returns, Stages, choice};
use crate::flow::Solver;
use crate::interval::IntervalScalar;
use crate::linalg::{self, ApproximateEigenbasis, Dimension, Vector, dimension_of, to_dynamic, vector_from};
use crate::roots::choice::blurred;
use crate::section::Section;
use crate::{Error, Result};

/// A point, a period and a monodromy matrix that are accurate but not validated. They are points, not enclosures.
///
/// To prove that the orbit exists, use [`prove_orbit`](crate::proof::prove_orbit).
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::poincare::{ApproximateOrbit, ChartStrategy, SectionStrategy};
/// use flowbox::{Coordinate, Doubleton, Equations, Interval, IntervalScalar, PoincareMap};
///
/// let van_der_pol = Equations::parse(["x' = y", "y' = 0.2*y*(1 - x^2) - x"])?;
/// let map = PoincareMap::new(van_der_pol, Coordinate::new(1, 0).decreasing());
/// let orbit = ApproximateOrbit::refine(&map, &[dvector![2, 0].map(Interval::from_integer)])?;
///
/// // On the crossing-time optimal section, the return time is flat to first order.
/// let chosen = orbit.choose_section(SectionStrategy::CrossingTimeOptimal)?;
/// let chart = chosen.orbit().choose_chart(chosen.section(), ChartStrategy::DiagonalFlow)?;
/// let set = Doubleton::new(&chart.region(&[0.0, 1e-5].map(Interval::from_f64))?);
/// let image = chosen.map().with_chart(&chart).apply(&set)?;
/// assert!(image.return_time().width().sup() < 3e-10);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ApproximateOrbit<S, D> {
    pub(super) solver: Solver<S, D>,
    point: DVector<S>,
    period: S,
    monodromy: DMatrix<S>,
    dimension: D,
}

impl<S: IntervalScalar, D: Dimension> ApproximateOrbit<S, D> {
    /// Refines a fixed point of the map by Newton's method. The guess is one point, or one for each crossing.
    pub fn refine<P: Section<S, D>>(map: &PoincareMap<S, D, P>, guess: &[Vector<S, D>]) -> Result<Self> {
        let guess: Vec<&[S]> = guess.iter().map(|point| point.as_slice()).collect();
        let first = choice::first_point(&guess, map.solver().field()?.dimension())?;
        let cycle = Cycle::new(Returns::new(map)?, map.iterations(), first)?;
        let z = choice::refine(&cycle, &guess)?;
        let add_leg =
            |sum: S, index: usize| Ok::<_, Error>(sum + cycle.legs.apply(index, &z[cycle.place(index)])?.duration);
        let period = (0..cycle.count).try_fold(S::zero(), add_leg)?.midpoint();
        Self::through(map.solver(), &vector_from(dimension_of("the field", first.len())?, &z), period)
    }

    fn through(solver: &Solver<S, D>, point: &Vector<S, D>, period: S) -> Result<Self> {
        let monodromy = linalg::midpoints(&Stages::new(solver, &period, 1).differentiate(0, point.as_slice())?.1);
        Ok(Self {
            solver: solver.clone(),
            point: to_dynamic(point),
            period,
            monodromy,
            dimension: point.shape_generic().0,
        })
    }

    /// The point.
    pub fn point(&self) -> Vector<S, D> {
        vector_from(self.dimension, self.point.as_slice())
    }

    /// The period.
    pub fn period(&self) -> &S {
        &self.period
    }

    /// The derivative of the flow over one period, at the point.
    pub fn monodromy(&self) -> &DMatrix<S> {
        &self.monodromy
    }

    /// The same orbit, from the point that it reaches after `time`.
    pub fn shifted(&self, time: &S) -> Result<Self> {
        let end = Stages::new(&self.solver, &time.midpoint(), 1).apply(0, self.point.as_slice())?.end;
        Self::through(
            &self.solver,
            &vector_from(self.dimension, end.map(|side| side.midpoint()).as_slice()),
            self.period.clone(),
        )
    }

    pub(super) fn velocity(&self, x: &[S]) -> Result<DVector<S>> {
        unit(self.solver.field()?.value(&S::zero(), x)?.as_slice())
    }

    /// The left eigenvector of the monodromy matrix for the multiplier 1, pointing along the flow.
    pub(super) fn optimal_normal(&self) -> Result<DVector<S>> {
        // ℓ(M − I) = 0 and ℓ·f = 1 give ℓ(M − I + f fᵀ) = fᵀ, which is regular if the multiplier 1 is simple.
        let (n, velocity) = (self.point.len(), self.velocity(self.point.as_slice())?);
        let entry = |i: usize, j: usize| {
            velocity[i].clone() * &velocity[j] + &self.monodromy[(j, i)] - S::from_integer((i == j).into())
        };
        let inverse = linalg::approximate_inverse(&DMatrix::from_fn(n, n, entry));
        let inverse = inverse.map_err(|_| {
            Error::not_proved("there is no crossing-time optimal section: the multiplier 1 is not simple")
        })?;
        unit(linalg::apply(&inverse, velocity.as_slice()).as_slice())
    }

    /// At `samples` equally spaced times from zero: cos γ, for the angle γ between the field and the normal of the
    /// crossing-time optimal section there.
    pub fn optimal_cosines(&self, samples: usize) -> Result<Vec<f64>> {
        if !(1..=100_000).contains(&samples) {
            return Err(Error::bad_input("the number of samples must be from 1 to 100000"));
        }
        let stages = Stages::new(&self.solver, &self.period, samples);
        let (mut point, mut legs) = (self.point(), Vec::new());
        for index in 0..samples {
            legs.push((self.velocity(point.as_slice())?, stages.differentiate(index, &blurred(point.as_slice()))?.1));
            point = vector_from(
                self.dimension,
                stages.apply(index, point.as_slice())?.end.map(|side| side.midpoint()).as_slice(),
            );
        }
        // The normal at one time is the normal at the next, pulled back through the stage between.
        let (mut normal, mut cosines) = (self.optimal_normal()?, Vec::new());
        for (velocity, derivative) in legs.iter().rev() {
            normal = unit(linalg::apply(&derivative.transpose(), normal.as_slice()).as_slice())?;
            cosines.push(S::dot(normal.as_slice(), velocity.as_slice()).approximate());
        }
        cosines.reverse();
        Ok(cosines)
    }

    /// Eigenvalues and left and right eigenvectors of the monodromy matrix.
    pub fn eigenbasis(&self) -> Result<ApproximateEigenbasis<S>> {
        ApproximateEigenbasis::new(&self.monodromy)
    }
}

/// A point vector of length one in the same direction.
pub(super) fn unit<S: IntervalScalar>(x: &[S]) -> Result<DVector<S>> {
    let x = DVector::from_iterator(x.len(), x.iter().map(S::midpoint));
    let scale = linalg::unit_scale(x.iter())?;
    Ok(x.map(|entry| (entry * &scale).midpoint()))
}
