//! From a rough guess to an approximate zero of the extended equations. Nothing here is used without a check.

mod walk;

use std::cell::LazyCell;

use nalgebra::DMatrix;

use super::cycle::CycleFamily;
use super::extended::BifurcationSystem;
use crate::interval::IntervalScalar;
use crate::linalg::{self, ComplexBox};
use crate::roots::choice::{blurred, briefly, correct, newton};
use crate::roots::{Residual, middle};
use crate::{Error, ErrorKind, Result, work};
use walk::{Closing, are_near, walk};

const INVERSE_ITERATIONS: usize = 8;
/// A proof may take this many times the work of one value of the equations, for each second derivative that it needs.
const WORK_ON_A_PROOF: u64 = 256;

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

/// Looks beside the guess, then along the branch of cycles, and last wherever Newton's method leads.
pub(super) fn search<'a, S: IntervalScalar>(
    family: &'a CycleFamily<'a, S>,
    multiplier: S,
    mut points: Vec<Vec<S>>,
    multipliers: impl Fn(&[Vec<S>], &[DMatrix<S>]) -> Result<Vec<ComplexBox<S>>>,
) -> Result<(BifurcationSystem<'a, S>, Vec<S>)> {
    for leg in points.len()..family.legs {
        points.push(middle(family.jets(&points[leg - 1], 0)?.state().value().as_slice()));
    }
    let derivatives = |points: &[Vec<S>]| family.derivatives(&points.iter().map(|x| blurred(x)).collect::<Vec<_>>());
    let unknowns = |points: &[Vec<S>]| start(family, &multiplier, points, &derivatives(points)?.0);
    let beside = |points: &[Vec<S>]| {
        let (extended, z) = unknowns(points).ok()?;
        let found = correct(&extended, &z).ok()?;
        are_near(points, &extended.split(&found).0).then_some((extended, found))
    };
    let anywhere = |points: &[Vec<S>]| {
        let (extended, z) = unknowns(points)?;
        let found = newton(&extended, &z)?;
        Closing::at_parameter(family, &extended.split(&found).0).unless_at_rest()?;
        Ok((extended, found))
    };
    let along =
        |orbit: &Closing<'_, S>| beside(&orbit.cycle()).or_else(|| walk(orbit, multiplier.approximate(), beside));
    let orbit = LazyCell::new(|| Closing::at_parameter(family, &points).solved().ok());
    let along_own = || orbit.as_ref().and_then(along);
    let along_any = || along(&Closing::across(family, &points, &unknowns(&points).ok()?.0.gauge).solved().ok()?);
    let from_orbit = || orbit.as_ref().and_then(|orbit| anywhere(&orbit.cycle()).ok());
    // An orbit persists through a doubling, so there it is the better start. On one side of a fold there is none, unless
    // the parameter may change.
    let found = match multiplier.is_negative() {
        true => beside(&points).or_else(along_own).or_else(from_orbit).map_or_else(|| anywhere(&points), Ok),
        false => {
            let near = beside(&points).or_else(along_any).or_else(along_own);
            near.map_or_else(|| anywhere(&points), Ok).or_else(|error| from_orbit().ok_or(error))
        }
    };
    found.map_err(|error: Error| {
        let cycle = orbit.as_ref().map(Closing::cycle);
        let seen = cycle.and_then(|cycle| multipliers(&cycle, &derivatives(&cycle).ok()?.0).ok());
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
