//! What a convoy's pieces go through: a Poincaré map, or the flow for a time.

use nalgebra::DMatrix;

use crate::flow::{Halt, Solver};
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Dyn};
use crate::poincare::{Image, Landed, Landing, PoincareMap, Waypoint};
use crate::section::Section;
use crate::set::{AnySet, Polynomial, RepresentableSet, WithDerivative};
use crate::{Error, ErrorKind, Result};

/// A polynomial set, and where it is.
pub(super) type Located<'a, S> = (&'a Polynomial<S, Dyn>, &'a Waypoint<S>);
/// Sees a set at a waypoint, and says whether it should stop there.
pub(super) type Stops<'a, S> = dyn Fn(&Polynomial<S, Dyn>, Waypoint<S>) -> bool + 'a;

/// The way of the polynomial sets. `solver` is for their components: the variables, and any columns of the derivative.
pub(super) trait Way<S: IntervalScalar>: Send + Sync {
    fn lead(&self, solver: &Solver<S, Dyn>, from: Located<'_, S>, stops: &Stops<'_, S>) -> Result<Halt>;

    /// Lays a set that has halted before its last crossing on the section.
    fn land(&self, _solver: &Solver<S, Dyn>, _from: Located<'_, S>) -> Result<Option<Landed<S>>> {
        Ok(None)
    }
}

/// The rest of the way, for one piece.
pub(super) trait Route<S: IntervalScalar, D: Dimension, T>: Way<S> {
    /// Takes a set on from a waypoint. The derivative of the flow so far has no columns if none is wanted.
    fn finish(&self, set: AnySet<S, D>, derivative: DMatrix<S>, from: &Waypoint<S>) -> Result<T>;

    /// Reads the answer off an affine form of a set that has landed.
    fn read(&self, _form: DMatrix<S>, _landing: &Landing<S>) -> Result<T> {
        Err(Error::new(ErrorKind::Inconsistent, "a flow has no section to land on"))
    }

    /// The entries of each quantity in an answer, the state first.
    fn quantities(&self, found: &T) -> Vec<Vec<S>>;
}

// Only backends of 53 bits have convoys, so the others need not compile them.
impl<S: IntervalScalar, D: Dimension, P: Section<S, D> + Sync> Way<S> for PoincareMap<S, D, &P> {
    fn lead(&self, solver: &Solver<S, Dyn>, from: Located<'_, S>, stops: &Stops<'_, S>) -> Result<Halt> {
        if const { S::PRECISION > 53 } { Ok(Halt::Stopped) } else { PoincareMap::lead(self, solver, from, stops) }
    }

    fn land(&self, solver: &Solver<S, Dyn>, from: Located<'_, S>) -> Result<Option<Landed<S>>> {
        if const { S::PRECISION > 53 } { Ok(None) } else { PoincareMap::land(self, solver, from) }
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D> + Sync> Route<S, D, Image<S, D>> for PoincareMap<S, D, &P> {
    fn finish(&self, set: AnySet<S, D>, derivative: DMatrix<S>, from: &Waypoint<S>) -> Result<Image<S, D>> {
        match derivative.is_empty() {
            true => self.apply_from(&set, from),
            false => self.differentiate_from(&WithDerivative::starting_from(set, derivative), from),
        }
    }

    fn read(&self, form: DMatrix<S>, landing: &Landing<S>) -> Result<Image<S, D>> {
        self.read_image(form, landing)
    }

    fn quantities(&self, image: &Image<S, D>) -> Vec<Vec<S>> {
        let derivative = image.derivative().into_iter();
        let matrices = derivative.flat_map(|own| [Some(own.state()), Some(own.return_time()), own.local()]).flatten();
        let (time, local) = (std::slice::from_ref(image.return_time()), image.local().map(|local| local.as_slice()));
        let all = [image.sides(), time].into_iter().chain(local).chain(matrices.map(|matrix| matrix.as_slice()));
        all.map(<[S]>::to_vec).collect()
    }
}

/// The flow from one time to another.
pub(super) struct Passage<S, D> {
    pub(super) solver: Solver<S, D>,
    pub(super) times: [S; 2],
}

impl<S: IntervalScalar, D: Dimension> Passage<S, D> {
    fn flow<X: RepresentableSet<S, D>>(&self, set: &X, from: &Waypoint<S>) -> Result<X> {
        self.solver.flow_from((set, from.elapsed()), self.times[0].clone(), &self.times[1])
    }
}

impl<S: IntervalScalar, D: Dimension> Way<S> for Passage<S, D> {
    fn lead(&self, solver: &Solver<S, Dyn>, (set, from): Located<'_, S>, stops: &Stops<'_, S>) -> Result<Halt> {
        if const { S::PRECISION > 53 } {
            return Ok(Halt::Stopped);
        }
        solver.lead((set, from.elapsed()), &self.times, |set, now| stops(set, Waypoint::Elapsed(now.clone())))
    }
}

impl<S: IntervalScalar, D: Dimension> Route<S, D, AnySet<S, D>> for Passage<S, D> {
    fn finish(&self, set: AnySet<S, D>, _: DMatrix<S>, from: &Waypoint<S>) -> Result<AnySet<S, D>> {
        self.flow(&set, from)
    }

    fn quantities(&self, set: &AnySet<S, D>) -> Vec<Vec<S>> {
        vec![set.hull().as_slice().to_vec()]
    }
}

impl<S: IntervalScalar, D: Dimension> Route<S, D, WithDerivative<S, AnySet<S, D>>> for Passage<S, D> {
    fn finish(
        &self,
        set: AnySet<S, D>,
        derivative: DMatrix<S>,
        from: &Waypoint<S>,
    ) -> Result<WithDerivative<S, AnySet<S, D>>> {
        self.flow(&WithDerivative::starting_from(set, derivative), from)
    }

    fn quantities(&self, set: &WithDerivative<S, AnySet<S, D>>) -> Vec<Vec<S>> {
        vec![set.hull().as_slice().to_vec(), set.derivative().as_slice().to_vec()]
    }
}
