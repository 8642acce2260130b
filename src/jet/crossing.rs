//! From the jet of the flow at the return time to the jets of the map and of the return time.
//!
//! Fix a point of the set, let t be its return time, and Y(h) the jet of φ(t, ·) there. The map's jet is P = φ(δ, Y),
//! where δ(h) is the change of the return time. In degree k that reads Pₖ = Yₖ + Gₖ + fδₖ, and α(P) = 0 reads
//! ∇α·Pₖ + Hₖ = 0, where Gₖ and Hₖ depend only on the lower degrees of Y, δ and P.

use nalgebra::{DMatrix, DVector};

use super::Jet;
use super::algebra::{Truncated, entry};
use crate::field::{Algebra, Evaluator, LocalSeries, Scalars};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::poincare::{Sliding, stack};
use crate::section::Section;
use crate::{Error, Result};

/// α over the truncated algebra.
pub(super) type LevelOver<'a, S> = &'a dyn Fn(&Truncated<'_, Scalars>, &[Vec<S>]) -> Result<Option<Vec<S>>>;

/// The solution of those two equations: (P, δ, AP)ₖ = `rows`·(Yₖ + Gₖ) + `shift`·Hₖ.
pub(super) struct JetLanding<S> {
    pub(super) rows: DMatrix<S>,
    shift: DVector<S>,
}

/// Whether α is shown to be affine around a box, by a gradient that is the same throughout.
pub(super) fn is_flat<S: IntervalScalar, D: Dimension>(section: &impl Section<S, D>, state: &Vector<S, D>) -> bool {
    let around = state.map(|side| (side.abs() + S::one()).symmetric().mul_power_of_two(-40) + side);
    section
        .gradient(&around)
        .is_ok_and(|gradient| gradient.iter().all(|slope| slope.is_finite() && slope.lower() == *slope))
}

pub(super) fn lacks_derivatives() -> Error {
    Error::bad_input("derivatives above the first need those of the section, which gives only its value and gradient")
        .with_advice("implement `Section::value_over`, or write the section as a `Nonlinear`")
}

impl<S: IntervalScalar> JetLanding<S> {
    /// `velocity` and `gradient` are f and ∇α over the image, and `local` is A.
    pub(super) fn new(velocity: &[S], gradient: &[S], local: &DMatrix<S>) -> Result<Self> {
        let Sliding { projection, timing, rate } = Sliding::new(velocity, gradient)?;
        let rows = stack(&[&projection, &timing, &linalg::product(local, &projection)]);
        let motion = [velocity, &[S::one()], linalg::apply(local, velocity).as_slice()].concat();
        Ok(Self { rows, shift: DVector::from_vec(motion).map(|motion| -motion / &rate) })
    }

    /// Completes `landed`, which holds the values of (P, δ, AP) and `rows`·Yₖ, from Y and the parameters in `flow`.
    ///
    /// `clock` is the time of the crossing. Without a `level` the section is flat, and H vanishes.
    pub(super) fn complete(
        &self,
        (field, clock): (&Evaluator<S>, &S),
        flow: &Jet<S>,
        level: Option<LevelOver<'_, S>>,
        landed: &mut Jet<S>,
    ) -> Result<()> {
        let (n, monomials) = (field.dimension(), &*flow.monomials);
        if monomials.degree < 2 {
            return Ok(());
        }
        let algebra = Truncated::plain(Scalars, monomials);
        let inputs = (0..flow.components()).map(|row| flow.component(row));
        let mut in_time = LocalSeries::new(&algebra, (field.tape(), field.constants()), monomials.degree);
        // δ has no constant, so its powers above the degree vanish and this series needs no remainder.
        in_time.load(&algebra, (vec![clock.clone()], inputs), 1.0);
        in_time.expand(&algebra, monomials.degree)?;
        let (series, mut sum) = (in_time.terms, algebra.new_sum());
        for degree in 2..=monomials.degree {
            let places = monomials.of_degree(degree);
            let known = |row: usize| {
                let mut value = landed.component(row);
                value[places.start..].fill(S::zero());
                value
            };
            let mut delay = known(n);
            delay[0] = S::zero();
            let mut moved = |variable: usize| {
                let mut total = vec![S::zero()];
                for term in series.head(variable, degree + 1)[1..].iter().rev() {
                    total = (0..monomials.len()).map(|place| entry(&total, place) + entry(term, place)).collect();
                    algebra.add_product(&mut sum, &total, &delay);
                    algebra.finish(&mut sum, &mut total);
                }
                total
            };
            let moved: Vec<Vec<S>> = (0..n).map(&mut moved).collect();
            let moved = DMatrix::from_fn(n, places.len(), |i, j| entry(&moved[i], places.start + j));
            let mut change = linalg::product(&self.rows, &moved);
            if let Some(level) = level {
                let bend = level(&algebra, &(0..n).map(known).collect::<Vec<_>>())?.ok_or_else(lacks_derivatives)?;
                for (mut column, place) in change.column_iter_mut().zip(places.clone()) {
                    column
                        .iter_mut()
                        .zip(&self.shift)
                        .for_each(|(sum, shift)| sum.add_product(shift, &entry(&bend, place)));
                }
            }
            let mut block = landed.coefficients.columns_range_mut(places);
            block += change;
        }
        Ok(())
    }
}
