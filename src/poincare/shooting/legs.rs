//! The maps that take each point of a shooting to the next.

use std::borrow::Borrow;
use std::marker::PhantomData;
use std::sync::OnceLock;

use nalgebra::{DMatrix, DVector};

use super::rough::rough_solver;
use crate::error::check_size;
use crate::flow::Solver;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector, dimension_of, to_dynamic, vector_from};
use crate::poincare::PoincareMap;
use crate::section::{Section, TangentSpace};
use crate::set::{AnySet, Region, RepresentableSet, SetKind, WithDerivative};
use crate::{Error, ErrorKind, Result};

pub(in crate::poincare) fn enclose<S: IntervalScalar, D: Dimension>(x: Vector<S, D>) -> Result<AnySet<S, D>> {
    SetKind::default().enclose(&Region::from_box(x))
}

fn vector<S: IntervalScalar, D: Dimension>(x: &[S]) -> Result<Vector<S, D>> {
    Ok(vector_from(dimension_of("a point", x.len())?, x))
}

/// One leg's image of a box.
pub(crate) struct Leg<S> {
    pub(crate) end: DVector<S>,
    pub(crate) duration: S,
}

/// The maps Pᵢ, on boxes.
pub(crate) trait Legs<S: IntervalScalar> {
    fn apply(&self, index: usize, x: &[S]) -> Result<Leg<S>>;

    /// A(Pᵢ(x) − y).
    fn transform(&self, index: usize, x: &[S], a: DMatrix<S>, y: &[S]) -> Result<DVector<S>>;

    /// The image, and the derivative.
    fn differentiate(&self, index: usize, x: &[S]) -> Result<(DVector<S>, DMatrix<S>)>;

    /// The derivative at a point, if it can be had more cheaply in fewer bits.
    fn rough_derivative(&self, _index: usize, _x: &[S]) -> Option<DMatrix<S>> {
        None
    }

    /// The values and the derivative of H − c, for the levels H = c that every leg conserves and the orbit lies on.
    fn levels(&self, x: &[S]) -> Result<(DVector<S>, DMatrix<S>)> {
        Ok((DVector::zeros(0), DMatrix::zeros(0, x.len())))
    }

    /// A leg's derivative at a point of the orbit, as a map from the tangent space there to that at its image.
    fn restrict(&self, derivative: DMatrix<S>, _from: &[S], _to: &[S]) -> Result<DMatrix<S>> {
        Ok(derivative)
    }
}

/// From each crossing to the next, or over each period of a forcing. It owns its map or borrows it.
pub(crate) struct Returns<M, S, D, P> {
    map: M,
    /// The crossings in each leg.
    crossings: usize,
    first_starts_on_section: bool,
    /// For rough derivatives, made when first needed.
    rough: OnceLock<Option<Solver<S, D>>>,
    kind: PhantomData<fn(P)>,
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>, M: Borrow<PoincareMap<S, D, P>>> Returns<M, S, D, P> {
    pub(crate) fn new(map: M) -> Result<Self> {
        map.borrow().assumptions()?;
        if map.borrow().section().period().is_none() && !map.borrow().solver().field()?.tape().is_autonomous() {
            let message = "the field depends on time, so a return to the section does not close an orbit";
            return Err(Error::bad_input(message)
                .with_advice("for a periodically forced system, give the section a `period` instead of an equation"));
        }
        Ok(Self { map, crossings: 1, first_starts_on_section: true, rough: OnceLock::new(), kind: PhantomData })
    }

    /// Legs of this many crossings each, of which the first may start anywhere.
    pub(crate) fn with_course(self, crossings: usize, first_starts_on_section: bool) -> Self {
        Self { crossings, first_starts_on_section, ..self }
    }

    fn leg(&self, index: usize) -> PoincareMap<S, D, &P> {
        let map = self.map.borrow().by_ref().with_iterations(self.crossings);
        map.with_start_on_section(index > 0 || self.first_starts_on_section)
    }
}

fn missing() -> Error {
    Error::new(ErrorKind::Inconsistent, "a part of the image is missing")
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>, M: Borrow<PoincareMap<S, D, P>>> Legs<S>
    for Returns<M, S, D, P>
{
    fn apply(&self, index: usize, x: &[S]) -> Result<Leg<S>> {
        let image = self.leg(index).apply(&enclose::<S, D>(vector::<S, D>(x)?)?)?;
        Ok(Leg { end: image.state, duration: image.return_time })
    }

    fn transform(&self, index: usize, x: &[S], a: DMatrix<S>, y: &[S]) -> Result<DVector<S>> {
        let map = self.leg(index).with_transform(a.clone(), &vector::<S, D>(y)?);
        let image = map.apply(&enclose::<S, D>(vector::<S, D>(x)?)?)?;
        let mut local = linalg::apply(&a, &linalg::difference(image.state.as_slice(), y));
        linalg::refine(local.as_mut_slice(), image.local().ok_or_else(missing)?.as_slice())?;
        Ok(local)
    }

    fn differentiate(&self, index: usize, x: &[S]) -> Result<(DVector<S>, DMatrix<S>)> {
        let image = self.leg(index).differentiate(&WithDerivative::new(enclose::<S, D>(vector::<S, D>(x)?)?))?;
        let derivative = image.derivative().ok_or_else(missing)?.state().clone();
        Ok((image.state, derivative))
    }

    fn rough_derivative(&self, index: usize, x: &[S]) -> Option<DMatrix<S>> {
        let solver = self.rough.get_or_init(|| rough_solver(self.map.borrow().solver())).clone()?;
        let set = WithDerivative::new(enclose::<S, D>(vector::<S, D>(x).ok()?).ok()?);
        Some(self.leg(index).with_solver(solver).differentiate(&set).ok()?.derivative()?.state().clone())
    }

    fn levels(&self, x: &[S]) -> Result<(DVector<S>, DMatrix<S>)> {
        let (invariants, zero) = (self.map.borrow().section().invariants(), S::zero());
        let (mut values, mut gradients) = (DVector::zeros(invariants.len()), DMatrix::zeros(invariants.len(), x.len()));
        for (row, invariant) in invariants.iter().enumerate() {
            values[row] = invariant.level.value(&zero, x)?[0].clone();
            gradients.row_mut(row).copy_from(&invariant.level.jacobian(&zero, x)?);
        }
        Ok((values, gradients))
    }

    fn restrict(&self, derivative: DMatrix<S>, from: &[S], to: &[S]) -> Result<DMatrix<S>> {
        let tangents = |x: &[S]| TangentSpace::new::<D>(self.map.borrow().section(), &vector::<S, D>(x)?);
        Ok(tangents(to)?.coordinates(&linalg::product(&derivative, &tangents(from)?.basis)))
    }
}

/// From each of a list of times to the next.
pub(crate) struct Stages<'a, S, D> {
    pub(crate) solver: &'a Solver<S, D>,
    pub(crate) times: Vec<S>,
}

impl<'a, S: IntervalScalar, D: Dimension> Stages<'a, S, D> {
    /// Nearly equal stages from zero to `total`. The times between are points, so that the stages join exactly.
    pub(crate) fn new(solver: &'a Solver<S, D>, total: &S, count: usize) -> Self {
        let time = |i: usize| (total.clone() * S::from_integer(i as i64) / S::from_integer(count as i64)).midpoint();
        Self { solver, times: (0..count).map(time).chain([total.clone()]).collect() }
    }

    fn flow<X: RepresentableSet<S, D>>(&self, index: usize, set: &X) -> Result<X> {
        check_size("a point", set.hull().len(), self.solver.field()?.dimension())?;
        self.solver.flow(set, self.times[index].clone(), self.times[index + 1].clone())
    }
}

impl<S: IntervalScalar, D: Dimension> Legs<S> for Stages<'_, S, D> {
    fn apply(&self, index: usize, x: &[S]) -> Result<Leg<S>> {
        let set = self.flow(index, &enclose::<S, D>(vector::<S, D>(x)?)?)?;
        Ok(Leg { end: to_dynamic(set.hull()), duration: self.times[index + 1].clone() - &self.times[index] })
    }

    fn transform(&self, index: usize, x: &[S], a: DMatrix<S>, y: &[S]) -> Result<DVector<S>> {
        self.flow(index, &enclose::<S, D>(vector::<S, D>(x)?)?)?.affine_transform(&a, &vector::<S, D>(y)?)
    }

    fn differentiate(&self, index: usize, x: &[S]) -> Result<(DVector<S>, DMatrix<S>)> {
        let set = self.flow(index, &WithDerivative::new(enclose::<S, D>(vector::<S, D>(x)?)?))?;
        Ok((to_dynamic(set.hull()), set.derivative()))
    }
}
