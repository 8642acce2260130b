//! Multiple shooting: a periodic orbit as a zero of xᵢ₊₁ − Pᵢ(xᵢ), with indices taken around the cycle.
//!
//! The points range over the whole space. An image lies on the section, so every zero does too, and no coordinates
//! on the section are needed.

use nalgebra::{DMatrix, DVector};

use super::PoincareMap;
use crate::choice::offer_points;
use crate::error::check_size;
use crate::flow::Solver;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector, dimension_of, to_dynamic, vector_from};
use crate::section::Section;
use crate::set::{AnySet, Region, RepresentableSet, SetKind, WithDerivative};
use crate::{Error, ErrorKind, Result, limits};

const MOST_NEWTON_STEPS: u32 = 40;

pub(super) fn enclose<S: IntervalScalar, D: Dimension>(x: Vector<S, D>) -> Result<AnySet<S, D>> {
    SetKind::default().enclose(&Region::from_box(x))
}

/// One leg's image of a box.
pub(crate) struct Leg<S> {
    pub(crate) end: DVector<S>,
    pub(crate) duration: S,
}

/// The maps Pᵢ.
pub(crate) trait Legs<S: IntervalScalar, D: Dimension> {
    fn apply(&self, index: usize, x: Vector<S, D>) -> Result<Leg<S>>;
    fn differentiate(&self, index: usize, x: Vector<S, D>) -> Result<DMatrix<S>>;
}

/// From each crossing to the next.
pub(crate) struct Returns<'a, S, D, P>(PoincareMap<S, D, &'a P>);

impl<'a, S: IntervalScalar, D: Dimension, P: Section<S, D>> Returns<'a, S, D, P> {
    pub(crate) fn new(map: &'a PoincareMap<S, D, P>) -> Result<Self> {
        if !map.solver().field()?.tape().is_autonomous() {
            return Err(Error::bad_input(
                "the field depends on time, so a return to the section does not close an orbit",
            )
            .with_advice("use the library's `prove_forced_orbit` for a periodically forced system"));
        }
        Ok(Self(map.by_ref().with_iterations(1).with_start_on_section(true)))
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> Legs<S, D> for Returns<'_, S, D, P> {
    fn apply(&self, _: usize, x: Vector<S, D>) -> Result<Leg<S>> {
        let image = self.0.apply(&enclose(x)?)?;
        Ok(Leg { end: image.state, duration: image.return_time })
    }

    fn differentiate(&self, _: usize, x: Vector<S, D>) -> Result<DMatrix<S>> {
        let image = self.0.differentiate(&WithDerivative::new(enclose(x)?))?;
        image
            .derivative()
            .map(|derivative| derivative.state().clone())
            .ok_or_else(|| Error::new(ErrorKind::Inconsistent, "the derivative is missing"))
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
}

impl<S: IntervalScalar, D: Dimension> Legs<S, D> for Stages<'_, S, D> {
    fn apply(&self, index: usize, x: Vector<S, D>) -> Result<Leg<S>> {
        let (start, end) = (&self.times[index], &self.times[index + 1]);
        let set = self.solver.flow(&enclose(x)?, start.clone(), end.clone())?;
        Ok(Leg { end: to_dynamic(set.hull()), duration: end.clone() - start })
    }

    fn differentiate(&self, index: usize, x: Vector<S, D>) -> Result<DMatrix<S>> {
        let (start, end) = (self.times[index].clone(), self.times[index + 1].clone());
        Ok(self.solver.flow(&WithDerivative::new(enclose(x)?), start, end)?.derivative())
    }
}

/// A box so little wider than a point that its derivative is a good guess, and is computed in `f64`.
pub(crate) fn blurred<S: IntervalScalar, D: Dimension>(x: &Vector<S, D>) -> Vector<S, D> {
    let exponent = if S::PRECISION > 53 {
        linalg::log2_norm(x.as_slice()).clamp(0.0, 1000.0) as i32 - 43
    } else {
        return x.clone();
    };
    x.map(|side| side + S::one().symmetric().mul_power_of_two(exponent))
}

/// The shooting equations, whose unknowns are all the points one after another.
pub(crate) struct Shooting<'a, D, L> {
    pub(crate) legs: &'a L,
    pub(crate) dimension: D,
}

impl<D: Dimension, L> Shooting<'_, D, L> {
    pub(crate) fn points<S: IntervalScalar>(&self, x: &[S]) -> Vec<Vector<S, D>> {
        x.chunks_exact(self.dimension.value()).map(|point| vector_from(self.dimension, point)).collect()
    }

    /// The residuals, and the total time.
    pub(crate) fn residual<S: IntervalScalar>(&self, x: &[S]) -> Result<(DVector<S>, S)>
    where
        L: Legs<S, D>,
    {
        let (mut ends, mut time) = (Vec::new(), S::zero());
        for (index, point) in self.points(x).into_iter().enumerate() {
            let leg = self.legs.apply(index, point)?;
            ends.extend_from_slice(leg.end.as_slice());
            time += leg.duration;
        }
        ends.rotate_right(self.dimension.value());
        Ok((DVector::from_vec(linalg::difference(x, &ends)), time))
    }

    pub(crate) fn derivatives<S: IntervalScalar>(&self, points: Vec<Vector<S, D>>) -> Result<Vec<DMatrix<S>>>
    where
        L: Legs<S, D>,
    {
        points.into_iter().enumerate().map(|(index, point)| self.legs.differentiate(index, point)).collect()
    }

    /// The derivative of the residuals, from those of the legs.
    pub(crate) fn assemble<S: IntervalScalar>(&self, derivatives: &[DMatrix<S>]) -> DMatrix<S> {
        let (n, size) = (self.dimension.value(), self.dimension.value() * derivatives.len());
        let mut jacobian = DMatrix::identity(size, size);
        for (index, derivative) in derivatives.iter().enumerate() {
            let mut block = jacobian.view_mut(((index + 1) * n % size, index * n), (n, n));
            block -= derivative;
        }
        jacobian
    }

    /// Damped Newton, down to the rounding of the residuals. It concludes nothing.
    fn polish<S: IntervalScalar>(&self, mut x: DVector<S>) -> Result<DVector<S>>
    where
        L: Legs<S, D>,
    {
        let size = |residual: &DVector<S>| linalg::log2_norm(residual.map(|entry| entry.midpoint()).as_slice());
        let mut residual = self.residual(x.as_slice())?.0;
        for _ in 0..MOST_NEWTON_STEPS + S::PRECISION / 16 {
            let derivatives = self.derivatives(self.points(x.as_slice()).iter().map(blurred).collect())?;
            let inverse = linalg::approximate_inverse(&self.assemble(&derivatives))?;
            let change = linalg::apply(&inverse, residual.map(|entry| entry.midpoint()).as_slice());
            // A step is judged by the Newton step that would follow it, which does not depend on the scaling.
            let next_size = |residual: &DVector<S>| size(&linalg::apply(&inverse, residual.as_slice()));
            let settled = size(&residual) < linalg::log2_width(residual.as_slice()) + 1.0;
            let better = (0..if settled { 1 } else { 10 }).find_map(|halvings| {
                let next = x.zip_map(&change, |x, change| (x - change.mul_power_of_two(-halvings)).midpoint());
                let residual = self.residual(next.as_slice()).ok()?.0;
                (next_size(&residual) < size(&change)).then_some((next, residual))
            });
            let Some(better) = better else { break };
            (x, residual) = better;
            if settled {
                break;
            }
        }
        let scale = linalg::log2_norm(x.as_slice()) - 0.6 * f64::from(S::PRECISION);
        if size(&residual) > scale.max(linalg::log2_width(residual.as_slice()) + 4.0) {
            return Err(Error::not_proved("Newton's method did not converge")
                .with_advice("improve the guess, and check the number of iterations and any section's direction"));
        }
        Ok(x)
    }
}

/// Points of a cycle of `count` legs near a guess, which is either the first point or all of them.
pub(crate) fn refine<'a, S: IntervalScalar, D: Dimension, L: Legs<S, D>>(
    legs: &'a L,
    (n, count): (usize, usize),
    guess: &[Vector<S, D>],
) -> Result<(Shooting<'a, D, L>, DVector<S>)> {
    if count == 0 || n.saturating_mul(count) > limits::SHOOTING_UNKNOWNS {
        let limit = limits::SHOOTING_UNKNOWNS;
        return Err(Error::bad_input(format!(
            "the number of points of an orbit times the dimension must be from 1 to {limit}"
        )));
    }
    if guess.len() != 1 {
        check_size("the list of guessed points", guess.len(), count)?;
    }
    guess.iter().try_for_each(|point| check_size("a guessed point", point.len(), n))?;
    let shooting = Shooting { legs, dimension: dimension_of("the field", n)? };
    let search = || {
        let mut x: Vec<S> = guess.iter().flatten().map(S::midpoint).collect();
        for index in guess.len() - 1..count - 1 {
            let end = legs.apply(index, vector_from(shooting.dimension, &x[index * n..]))?.end;
            x.extend(end.iter().map(S::midpoint));
        }
        shooting.polish(DVector::from_vec(x))
    };
    let mut x = search().map_err(|error| error.explained("no isolated periodic orbit was found near the guess"))?;
    offer_points(x.as_mut_slice());
    Ok((shooting, x))
}
