//! Newton's method, and a look at why it failed.

use nalgebra::{DMatrix, DVector};

use super::{blurred, briefly, inverse_derivative};
use crate::choice::offer_points;
use crate::interval::IntervalScalar;
use crate::linalg;
use crate::roots::{Residual, middle};
use crate::{Error, Result, work};

const MOST_STEPS: u32 = 40;
/// A step is shortened at most this many times.
const MOST_HALVINGS: i32 = 12;
/// A trial point may take this many times the work of the dearest derivative so far, or of the first point.
const WORK_ON_A_TRIAL: u64 = 16;
/// The steps end once they have taken this many times the work of the first, since they may lead to ever stiffer flows.
const WORK_ON_ALL_STEPS: u64 = 512;
/// A point counts as a zero when this share of its bits is right.
const RIGHT_SHARE: f64 = 0.6;
/// A derivative seems singular when its inverse has an entry of this many bits.
const SINGULAR_BITS: f64 = 20.0;

fn size<S: IntervalScalar>(x: &DVector<S>) -> f64 {
    linalg::log2_norm(&middle(x.as_slice()))
}

/// The point z − change.
fn moved<S: IntervalScalar>(z: &[S], change: &DVector<S>) -> Vec<S> {
    middle(&linalg::difference(z, change.as_slice()))
}

/// Takes for zero what has cancelled to its last bits since `before`, since zero would otherwise never be reached.
fn cleaned<S: IntervalScalar>(z: &[S], before: &[S]) -> Vec<S> {
    let is_noise = |z: &S, before: &S| before.symmetric().mul_power_of_two(8 - S::PRECISION as i32).contains(z);
    z.iter().zip(before).map(|(z, before)| if is_noise(z, before) { S::zero() } else { z.clone() }).collect()
}

/// The point after a step, if the next would be lost in rounding. The step is 2^`gain` times the one before.
fn final_point<S: IntervalScalar>(z: &[S], change: &DVector<S>, gain: f64) -> Option<Vec<S>> {
    let (bits, next) = (f64::from(S::PRECISION), moved(z, change));
    let is_last = |(x, change): (&S, &S)| {
        let (size, change) = (x.approximate_log2(), change.midpoint().approximate_log2());
        change < size - RIGHT_SHARE * bits && change + gain < size - bits || change == f64::NEG_INFINITY
    };
    (gain.is_finite() && next.iter().zip(change).all(is_last)).then_some(next)
}

/// A zero near a rough guess, by damped steps, down to the rounding of the residuals.
pub(crate) fn newton<S: IntervalScalar>(f: &dyn Residual<S>, guess: &[S]) -> Result<Vec<S>> {
    iterate(f, guess, MOST_HALVINGS, 0.0)
}

/// The same from a good guess. Each step must be at most half the last, so that it stays with the nearest zero.
pub(crate) fn correct<S: IntervalScalar>(f: &dyn Residual<S>, guess: &[S]) -> Result<Vec<S>> {
    iterate(f, guess, 0, 1.0)
}

fn iterate<S: IntervalScalar>(f: &dyn Residual<S>, guess: &[S], halvings: i32, least_gain: f64) -> Result<Vec<S>> {
    let mut z = middle(guess);
    let (residual, mut cost) = work::measure(|| f.value(&z));
    work::spend(cost);
    let (mut residual, mut last_change) = (residual?, f64::INFINITY);
    let (mut budget, mut total) = (None::<u64>, 0_u64);
    for _ in 0..MOST_STEPS + S::PRECISION / 16 {
        let left = budget.map_or(u64::MAX, |budget| budget.saturating_sub(total));
        let (inverse, spent) = work::measure_within(left, || inverse_derivative(f, &z));
        if spent > left {
            break;
        }
        (cost, total) = (cost.max(spent), total.saturating_add(spent));
        // A derivative that was remembered costs nothing.
        budget = budget.or((spent > 0).then(|| cost.saturating_mul(WORK_ON_ALL_STEPS).max(work::of_seconds(0.1))));
        let inverse = inverse?;
        let mut trial = |z: &[S]| {
            let (residual, spent) = briefly(cost, WORK_ON_A_TRIAL, || (f.value(z), work::spent()));
            total = total.saturating_add(spent);
            residual
        };
        // A step is judged by the Newton step that would follow it, which does not depend on the scaling.
        let step_for = |residual: &DVector<S>| linalg::apply(&inverse, &middle(residual.as_slice()));
        let change = step_for(&residual);
        let gain = size(&change) - std::mem::replace(&mut last_change, size(&change));
        if let Some(last) = final_point(&z, &change, gain) {
            z = last;
            break;
        }
        let settled = residual.iter().all(S::contains_zero) || moved(&z, &change) == z;
        let nearly = last_change < linalg::log2_norm(&z) - RIGHT_SHARE * f64::from(S::PRECISION);
        let better = (0..=if settled || nearly { 0 } else { halvings }).find_map(|halvings| {
            let next = moved(&z, &change.map(|change| change.mul_power_of_two(-halvings)));
            let mut candidates = vec![cleaned(&next, &z), next];
            candidates.dedup();
            let (residual, next) = candidates.into_iter().find_map(|next| Some((trial(&next).ok()?, next)))?;
            (size(&step_for(&residual)) < last_change - least_gain).then_some((next, residual))
        });
        let Some(better) = better else { break };
        (z, residual) = better;
        if settled {
            break;
        }
    }
    let scale = linalg::log2_norm(&z).max(linalg::log2_norm(guess) - f64::from(S::PRECISION));
    let small = scale - RIGHT_SHARE * f64::from(S::PRECISION);
    if size(&residual) <= small.max(linalg::log2_width(residual.as_slice()) + 4.0) || last_change <= small {
        offer_points(&mut z);
        return Ok(z);
    }
    Err(Error::not_proved("Newton's method did not converge"))
}

/// A zero near the guess at which the derivative seems singular, as on a curve of zeros.
///
/// The method of Levenberg and Marquardt goes straight to such a curve, where Newton's slides along it.
pub(crate) fn seems_not_isolated<S: IntervalScalar>(f: &dyn Residual<S>, guess: &[S]) -> Option<Vec<S>> {
    let mut z = middle(guess);
    let (mut residual, mut caution) = (f.value(&z).ok()?, 0);
    for _ in 0..MOST_STEPS {
        let (jacobian, cost) = work::measure(|| f.jacobian(&blurred(&z)));
        let jacobian = linalg::midpoints(&jacobian.ok()?);
        if size(&residual) < linalg::log2_norm(&z) - 36.0 {
            let size = |inverse: DMatrix<S>| linalg::log2_norm(inverse.as_slice());
            return (linalg::approximate_inverse(&jacobian).map_or(true, |inverse| size(inverse) > SINGULAR_BITS))
                .then_some(z);
        }
        // The damping is the square of the relative residual, and enough to keep the normal equations regular.
        let (relative, scale) = (size(&residual) - linalg::log2_norm(&z), linalg::log2_norm(jacobian.as_slice()));
        let exponent = (2.0 * relative + f64::from(caution)).max(2.0 * scale - 46.0).clamp(-1000.0, 1000.0) as i32;
        let mut normal = linalg::product(&jacobian.transpose(), &jacobian);
        (0..z.len()).for_each(|i| normal[(i, i)] += S::one().mul_power_of_two(exponent));
        let slope = linalg::apply(&jacobian.transpose(), &middle(residual.as_slice()));
        let next = moved(&z, &linalg::apply(&linalg::approximate_inverse(&normal).ok()?, slope.as_slice()));
        match briefly(cost, WORK_ON_A_TRIAL, || f.value(&next)).ok().filter(|next| size(next) < size(&residual)) {
            Some(smaller) => (z, residual) = (next, smaller),
            None if caution < 32 => caution += 4,
            None => return None,
        }
    }
    None
}
