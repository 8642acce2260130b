//! Follows a branch of cycles from a guess to where a multiplier passes λ.

use nalgebra::{DMatrix, DVector};

use crate::interval::IntervalScalar;
use crate::linalg;
use crate::proof::bifurcation::cycle::CycleFamily;
use crate::roots::choice::{blurred, correct, newton};
use crate::roots::{Residual, middle};
use crate::{Error, Result};

/// A step changes the points, or the parameter, by at most this share of their size.
const LONGEST_STEP: f64 = 1.0 / 16.0;
/// Steps double from this share on, so that the nearest crossing is met first.
const FIRST_STEP: f64 = 1.0 / 128.0;
/// In each direction, failed ones included. So what is found still lies near the guess.
const MOST_STEPS: usize = 18;
/// A cycle returns to within so many bits of its size.
const CLOSING_BITS: f64 = 16.0;

/// The size of the points of a cycle, and that of its parameter. Zero says nothing of a scale.
fn sizes<S: IntervalScalar>(cycle: &[Vec<S>]) -> [f64; 2] {
    let n = cycle[0].len() - 1;
    let largest = cycle.iter().flat_map(|point| &point[..n]).map(|x| x.approximate().abs()).fold(0.0, f64::max);
    let size = if largest.is_normal() { largest } else { 1.0 };
    [size, cycle[0][n].approximate().abs().max(size)]
}

/// Whether `other` lies within a step of a cycle.
pub(super) fn are_near<S: IntervalScalar>(cycle: &[Vec<S>], other: &[Vec<S>]) -> bool {
    let (sizes, n) = (sizes(cycle), cycle[0].len() - 1);
    let mut changes =
        cycle.iter().zip(other).flat_map(|(own, other)| linalg::difference(own, other).into_iter().enumerate());
    changes.all(|(i, change)| change.approximate().abs() <= LONGEST_STEP * sizes[usize::from(i == n)])
}

/// The equations of a cycle whose unknowns lie on a hyperplane. The unknowns are the points, and last the parameter.
pub(super) struct Closing<'a, S> {
    family: &'a CycleFamily<'a, S>,
    anchor: Vec<S>,
    normal: Vec<S>,
}

impl<'a, S: IntervalScalar> Closing<'a, S> {
    /// At the parameter of these points.
    pub(super) fn at_parameter(family: &'a CycleFamily<'a, S>, points: &[Vec<S>]) -> Self {
        let n = family.variables;
        let anchor: Vec<S> = points.iter().flat_map(|point| &point[..n]).chain([&points[0][n]]).cloned().collect();
        let normal = (1..=anchor.len()).map(|place| S::from_integer((place == anchor.len()).into())).collect();
        Self { family, anchor, normal }
    }

    /// At any parameter, with the first point where it now is along `direction`.
    pub(super) fn across(family: &'a CycleFamily<'a, S>, points: &[Vec<S>], direction: &[S]) -> Self {
        let mut closing = Self::at_parameter(family, points);
        closing.normal.fill(S::zero());
        closing.normal[..direction.len()].clone_from_slice(direction);
        closing
    }

    fn points(&self, z: &[S]) -> Vec<Vec<S>> {
        let (states, parameter) = z.split_at(z.len() - 1);
        states.chunks_exact(self.family.variables).map(|x| [x, parameter].concat()).collect()
    }

    /// The same hyperplane, anchored at a cycle.
    pub(super) fn solved(self) -> Result<Self> {
        Self { anchor: newton(&self, &self.anchor)?, ..self }.unless_at_rest()
    }

    pub(super) fn cycle(&self) -> Vec<Vec<S>> {
        self.points(&self.anchor)
    }

    /// Refuses an anchor that solves the equations only by being tiny, beside an equilibrium at zero.
    pub(super) fn unless_at_rest(self) -> Result<Self> {
        let states = ..self.anchor.len() - 1;
        let size = linalg::log2_norm(&self.anchor[states]);
        let is_small = |gap: &S| gap.contains_zero() || gap.approximate_log2() < size - CLOSING_BITS;
        match self.family.is_forced || self.value(&self.anchor)?.as_slice()[states].iter().all(is_small) {
            true => Ok(self),
            false => Err(Error::not_proved("Newton's method ended at an equilibrium")),
        }
    }

    /// The branch's direction at the anchor, toward the side of the normal.
    fn tangent(&self) -> Result<Vec<f64>> {
        let inverse = linalg::approximate_inverse(&self.jacobian(&blurred(&self.anchor))?)?;
        Ok(inverse.column(inverse.ncols() - 1).iter().map(S::approximate).collect())
    }

    /// Whether an odd number of the multipliers at the anchor lie above λ.
    fn parity(&self, multiplier: f64) -> Result<bool> {
        let derivatives = self.family.derivatives(&self.points(&blurred(&self.anchor)))?.0;
        let monodromy = self.family.monodromy(&derivatives).0.map(|entry| entry.approximate());
        let n = monodromy.nrows();
        Ok((DMatrix::from_diagonal_element(n, n, multiplier) - monodromy).lu().determinant() < 0.0)
    }

    /// The cycle a step further along the branch. `sizes` are of the points and of the parameter.
    fn stepped(&self, share: f64, sizes: [f64; 2]) -> Result<Self> {
        let size = |i: usize| sizes[usize::from(i + 1 == self.anchor.len())];
        let relative: Vec<f64> = self.tangent()?.iter().enumerate().map(|(i, entry)| entry / size(i)).collect();
        let factor = share / relative.iter().fold(f64::MIN_POSITIVE, |largest, entry| largest.max(entry.abs()));
        let change = |i: usize| S::from_f64(factor * relative[i] * size(i));
        let anchor = middle(&self.anchor.iter().enumerate().map(|(i, x)| change(i) + x).collect::<Vec<_>>());
        let normal = relative.iter().enumerate().map(|(i, entry)| S::from_f64(factor * entry / size(i))).collect();
        let ahead = Self { family: self.family, anchor, normal };
        Ok(Self { anchor: correct(&ahead, &ahead.anchor)?, ..ahead })
    }
}

impl<S: IntervalScalar> Residual<S> for Closing<'_, S> {
    fn value(&self, z: &[S]) -> Result<DVector<S>> {
        let (n, mut images) = (self.family.variables, Vec::new());
        for point in self.points(z) {
            images.extend_from_slice(&self.family.jets(&point, 0)?.state().value().as_slice()[..n]);
        }
        images.rotate_right(n);
        let mut residual = linalg::difference(&z[..images.len()], &images);
        residual.push(S::dot(&self.normal, &linalg::difference(z, &self.anchor)));
        Ok(DVector::from_vec(residual))
    }

    fn jacobian(&self, z: &[S]) -> Result<DMatrix<S>> {
        let (n, last, mut jacobian) = (self.family.variables, z.len() - 1, DMatrix::<S>::identity(z.len(), z.len()));
        for (leg, derivative) in self.family.derivatives(&self.points(z))?.0.iter().enumerate() {
            for (i, j) in (0..n).flat_map(|i| (0..=n).map(move |j| (i, j))) {
                let place = ((leg + 1) * n % last + i, if j < n { leg * n + j } else { last });
                jacobian[place] -= derivative[(i, j)].clone();
            }
        }
        self.normal.iter().enumerate().for_each(|(j, entry)| jacobian[(last, j)] = entry.clone());
        Ok(jacobian)
    }
}

/// One way along a branch. Lengths are shares of the sizes at the start.
struct Walker<'a, S> {
    place: Closing<'a, S>,
    travelled: f64,
    step: f64,
    longest: f64,
    steps: usize,
}

/// Steps both ways from a solved cycle, and returns what `attempt` first finds from just past a crossing of λ.
pub(super) fn walk<S: IntervalScalar, R>(
    start: &Closing<'_, S>,
    multiplier: f64,
    attempt: impl Fn(&[Vec<S>]) -> Option<R>,
) -> Option<R> {
    let (sizes, parity) = (sizes(&start.cycle()), start.parity(multiplier).ok()?);
    let mut walkers = [1, -1].map(|sign| {
        let normal = start.normal.iter().map(|entry| S::from_integer(sign) * entry).collect();
        let place = Closing { family: start.family, anchor: start.anchor.clone(), normal };
        Walker { place, travelled: 0.0, step: FIRST_STEP, longest: LONGEST_STEP, steps: 0 }
    });
    loop {
        // The one that would end nearer goes first.
        let active = walkers.iter_mut().filter(|walker| walker.steps < MOST_STEPS);
        let walker = active.min_by(|a, b| (a.travelled + a.step).total_cmp(&(b.travelled + b.step)))?;
        walker.steps += 1;
        let next = walker.place.stepped(walker.step, sizes);
        match next.and_then(|next| Ok((next.parity(multiplier)? == parity, next))) {
            Ok((true, next)) => {
                (walker.place, walker.travelled) = (next, walker.travelled + walker.step);
                walker.step = walker.longest.min(2.0 * walker.step);
            }
            too_far => {
                (walker.step, walker.longest) = (walker.step / 2.0, walker.step / 2.0);
                if let Some(found) = too_far.ok().and_then(|(_, past)| attempt(&past.cycle())) {
                    return Some(found);
                }
            }
        }
    }
}
