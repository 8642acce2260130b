//! The paper's Algorithms 5 and 6, line by line and in its letters. What speeds them up is in `refinement`.

use nalgebra::{DMatrix, DVector};

use super::search::Crossing;
use super::window::{Window, rate};
use crate::Result;
use crate::field::Evaluator;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::section::{Level, Section};
use crate::set::{RepresentableSet, SmoothMap};

/// The set at a time t₀ within a crossing, from which each solution reaches the section after some Δt.
pub(super) struct Arrival<S: IntervalScalar, D: Dimension, X> {
    /// X₀.
    pub(super) set: X,
    /// t₀ on the field's clock.
    pub(super) clock: S,
    /// Δt.
    pub(super) delay: S,
    /// e: the solutions at all times between t₀ and t₀ + Δt.
    pub(super) tube: Vector<S, D>,
    /// The return time.
    pub(super) times: S,
}

/// What one run of `refineReturnTime` computes on its way.
pub(super) struct NewtonStep<S, X> {
    pub(super) t0: S,
    pub(super) x0: X,
    /// α on X₀.
    pub(super) g0: S,
    /// f(e).
    pub(super) velocity: DVector<S>,
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Window<'_, S, D, X> {
    /// Algorithm 5, `refineReturnTime`: a step of the interval Newton method for t ↦ α(φ(t, x)), sound by Lemma 5.
    ///
    /// The crossing brings [t₁, t₂], the enclosure e and an earlier g, and takes the new g and the result.
    pub(super) fn refine_return_time(
        &mut self,
        section: &impl Section<S, D>,
        Crossing { times, rate: g, tube: e }: &mut Crossing<S, D>,
    ) -> Result<NewtonStep<S, X>> {
        let t0 = times.midpoint();
        let x0 = self.set_at(&t0)?;
        let g0 = x0.eval(&Level(section))?[0].clone();
        let velocity = self.velocity(times, e)?;
        *g = g.refine(&rate(section, e, velocity.as_slice())?)?;
        *times = times.refine(&(t0.clone() - g0.clone() / &*g))?;
        Ok(NewtonStep { t0, x0, g0, velocity })
    }
}

/// x ↦ A·f(t, x).
struct Velocity<'a, S> {
    field: &'a Evaluator<S>,
    clock: &'a S,
    a: &'a DMatrix<S>,
}

impl<S: IntervalScalar, D: Dimension> SmoothMap<S, D> for Velocity<'_, S> {
    fn value(&self, x: &Vector<S, D>) -> Result<DVector<S>> {
        Ok(linalg::apply(self.a, self.field.value(self.clock, x.as_slice())?.as_slice()))
    }

    fn jacobian(&self, x: &Vector<S, D>) -> Result<DMatrix<S>> {
        Ok(linalg::product(self.a, &self.field.jacobian(self.clock, x.as_slice())?))
    }
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Arrival<S, D, X> {
    /// Algorithm 6, `computePoincareMap`: A(P(X) − y) by Taylor's theorem in time about X₀, sound by Lemma 7.
    ///
    /// Its first four lines give e, t₀, Δt and X₀, which are the arrival itself.
    pub(super) fn compute_poincare_map(
        &self,
        field: &Evaluator<S>,
        a: &DMatrix<S>,
        y: &Vector<S, D>,
    ) -> Result<DVector<S>> {
        let Self { set: x0, clock: t0, delay: dt, tube: e, .. } = self;
        let y0 = x0.affine_transform(a, y)?;
        let y1 = x0.eval(&Velocity { field, clock: t0, a })? * dt.clone();
        // Coefficient 2 is ½(Df·f + ∂f/∂t), where the paper's field has no t.
        let second = field.coefficient(&(dt.hull(&S::zero()) + t0), e.as_slice(), 2)?;
        let dy = linalg::apply(a, second.as_slice()) * dt.sqr();
        let mut z = y0 + y1 + dy;
        linalg::refine(z.as_mut_slice(), linalg::apply(a, &linalg::difference(e.as_slice(), y.as_slice())).as_slice())?;
        Ok(z)
    }
}
