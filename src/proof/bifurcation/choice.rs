//! From a rough guess to an approximate zero of the extended equations. Nothing here is used without a check.

use std::cell::LazyCell;

use nalgebra::{DMatrix, DVector};

use super::cycle::CycleFamily;
use super::extended::BifurcationSystem;
use crate::interval::IntervalScalar;
use crate::linalg::{self, ComplexBox};
use crate::roots::choice::{blurred, briefly, newton};
use crate::roots::{Residual, middle};
use crate::{Error, ErrorKind, Result, work};

const INVERSE_ITERATIONS: usize = 8;
/// A proof may take this many times the work of one value of the equations, for each second derivative that it needs.
const WORK_ON_A_PROOF: u64 = 256;

/// The equations of the cycle alone, at a fixed value of the parameter.
struct Closing<'a, S> {
    family: &'a CycleFamily<'a, S>,
    parameter: S,
}

impl<S: IntervalScalar> Closing<'_, S> {
    fn points(&self, z: &[S]) -> Vec<Vec<S>> {
        z.chunks_exact(self.family.variables).map(|x| [x, std::slice::from_ref(&self.parameter)].concat()).collect()
    }
}

impl<S: IntervalScalar> Residual<S> for Closing<'_, S> {
    fn value(&self, z: &[S]) -> Result<DVector<S>> {
        let (n, mut images) = (self.family.variables, Vec::new());
        for point in self.points(z) {
            images.extend_from_slice(&self.family.jets(&point, 0)?.state().value().as_slice()[..n]);
        }
        images.rotate_right(n);
        Ok(DVector::from_vec(linalg::difference(z, &images)))
    }

    fn jacobian(&self, z: &[S]) -> Result<DMatrix<S>> {
        let (n, mut jacobian) = (self.family.variables, DMatrix::identity(z.len(), z.len()));
        for (leg, derivative) in self.family.derivatives(&self.points(z))?.0.iter().enumerate() {
            let mut block = jacobian.view_mut(((leg + 1) * n % z.len(), leg * n), (n, n));
            block -= derivative.view((0, 0), (n, n));
        }
        Ok(jacobian)
    }
}

/// The unknowns for these points, with the eigenvector whose multiplier is nearest to λ.
fn start<'a, S: IntervalScalar>(
    family: &'a CycleFamily<'a, S>,
    multiplier: &S,
    points: &[Vec<S>],
    derivatives: &[DMatrix<S>],
) -> Result<(BifurcationSystem<'a, S>, Vec<S>)> {
    let (n, a) = (family.variables, linalg::midpoints(&family.monodromy(derivatives).0));
    // The shift is a little off λ, in case the guess is exact. The factor A removes multipliers near zero.
    let shift = DMatrix::from_diagonal_element(n, n, multiplier.clone() * S::from_f64(1.0 + 1.0 / 4096.0));
    let filter = linalg::product(&linalg::approximate_inverse(&(a.clone() - shift))?, &a);
    let mut v: Vec<S> = (1..=n).map(|i| S::from_f64((i as f64 + 0.5).sqrt())).collect();
    for _ in 0..INVERSE_ITERATIONS {
        let next = linalg::apply(&filter, &v);
        let scale = linalg::unit_scale(next.iter())?;
        v = next.iter().map(|entry| (entry.clone() * &scale).midpoint()).collect();
    }
    let (extended, mut z) =
        (BifurcationSystem { family, multiplier: multiplier.clone(), gauge: v.clone() }, Vec::new());
    for (point, derivative) in points.iter().zip(derivatives) {
        z.extend(point[..n].iter().chain(&v).cloned());
        v = middle(linalg::apply(&derivative.view((0, 0), (n, n)).into_owned(), &v).as_slice());
    }
    z.push(points[0][n].clone());
    Ok((extended, z))
}

fn describe<S: IntervalScalar>(multipliers: &[ComplexBox<S>]) -> String {
    let rough = |value: &ComplexBox<S>| match (value.re().approximate(), value.im().approximate()) {
        (re, 0.0) => format!("{re:.3e}"),
        (re, im) => format!("{re:.3e}{im:+.3e}i"),
    };
    multipliers.iter().take(8).map(rough).collect::<Vec<_>>().join(", ")
}

/// Tries from the guess as it is, and from the periodic orbit beside it.
pub(super) fn search<'a, S: IntervalScalar>(
    family: &'a CycleFamily<'a, S>,
    multiplier: S,
    mut points: Vec<Vec<S>>,
    multipliers: impl Fn(&[Vec<S>], &[DMatrix<S>]) -> Result<Vec<ComplexBox<S>>>,
) -> Result<(BifurcationSystem<'a, S>, Vec<S>)> {
    let n = family.variables;
    for leg in points.len()..family.legs {
        points.push(middle(family.jets(&points[leg - 1], 0)?.state().value().as_slice()));
    }
    let derivatives = |points: &[Vec<S>]| family.derivatives(&points.iter().map(|x| blurred(x)).collect::<Vec<_>>());
    let attempt = |points: &[Vec<S>]| {
        let (extended, z) = start(family, &multiplier, points, &derivatives(points)?.0)?;
        let found = newton(&extended, &z)?;
        Ok((extended, found))
    };
    let closing = Closing { family, parameter: points[0][n].clone() };
    let start: Vec<S> = points.iter().flat_map(|point| &point[..n]).cloned().collect();
    let orbit = LazyCell::new(|| newton(&closing, &start).ok().map(|z| closing.points(&z)));
    let from_orbit = || orbit.as_ref().and_then(|orbit| attempt(orbit).ok());
    // An orbit persists through a doubling, so there it is the better start. On one side of a fold there is none.
    let found = match multiplier.is_negative() {
        true => from_orbit().map_or_else(|| attempt(&points), Ok),
        false => attempt(&points).or_else(|error| from_orbit().ok_or(error)),
    };
    found.map_err(|error: Error| {
        let seen = orbit.as_ref().and_then(|orbit| multipliers(orbit, &derivatives(orbit).ok()?.0).ok());
        // Newton's method may have ended at an equilibrium, where the enclosures say nothing.
        let is_sharp =
            |value: &ComplexBox<S>| value.re().width().approximate() < 0.1 * value.re().approximate().abs().max(1.0);
        let advice = match seen.filter(|seen| seen.iter().all(is_sharp)) {
            _ if error.kind() == ErrorKind::BadInput => return error,
            Some(seen) => format!("at the guessed parameter an orbit has multipliers near {}", describe(&seen)),
            None => "no periodic orbit was found at the guessed parameter either".to_owned(),
        };
        error.with_advice(format!("{advice}; guess nearer to where one is {}", multiplier.approximate()))
    })
}

/// Runs the proof of a zero near `z`. Around a degenerate one the boxes grow, and flows from them take ever more steps.
pub(super) fn within_reason<S: IntervalScalar, R>(
    extended: &BifurcationSystem<'_, S>,
    z: &[S],
    prove: impl FnOnce() -> R,
) -> R {
    let n = extended.family.variables as u64;
    briefly(work::measure(|| extended.value(z)).1, WORK_ON_A_PROOF * (n + 2) * (n + 3) / 2, prove)
}
