//! Whether the points of a set take a step together, or each for a time of its own.

use nalgebra::{DMatrix, DVector};

use crate::flow::{Cursor, SWEEP_SHARE};
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::set::{AnySet, RepresentableSet, Stagger};

/// A stagger is at most this share of its step, since its range widens the derivative that moves the remainder.
const LARGEST_STAGGER: f64 = 0.15;
/// The share by which the velocity changes along a set. Below the first it is straight enough, and above the second no
/// linear stagger brings it abreast.
const BENDS: [f64; 2] = [1e-4, 0.5];
/// Leads are undone over at least this many times their size, for the same reason.
const TIME_TO_UNDO: f64 = 4.0;
/// They are undone this share of their size before the end, which leaves room for the terms that are dropped.
const MARGIN: f64 = 1.0 / 4096.0;
/// Leads below this share of the whole time are left as they are.
const NEGLIGIBLE: f64 = 1e-12;
/// A variable on which the field depends linearly still has this share of the largest weight.
const LEAST_WEIGHT: f64 = 0.03;

/// A time of the set's own to step to, and what each point adds to it.
pub(in crate::refine) type Stride<S> = (S, Stagger<S>);

/// A time for steps to aim at. It lies so far past the `arrivals` that one part of a sweep takes in their spread.
pub(in crate::refine) fn goal<S: IntervalScalar>(arrivals: &S, leads: &S) -> S {
    leads.width().upper() * S::from_f64(2.0 / SWEEP_SHARE) + arrivals
}

/// How much each variable bends the flow, as the widths of the field's derivative over the set show.
fn weights<S: IntervalScalar>(jacobian: &DMatrix<S>) -> Vec<f64> {
    let widths = jacobian.column_iter().map(|column| column.iter().map(|x| x.width().approximate()).sum::<f64>());
    let largest = widths.clone().fold(f64::MIN_POSITIVE, f64::max);
    widths.map(|width| width / largest + LEAST_WEIGHT).collect()
}

/// A staggered step within `horizon` on the way to the final `durations`, unless the points had better keep together.
pub(in crate::refine) fn stride<S: IntervalScalar, D: Dimension>(
    cursor: &Cursor<'_, S, D, AnySet<S, D>>,
    horizon: &S,
    durations: &S,
) -> Option<Stride<S>> {
    let (set, now) = (cursor.set().as_polynomial()?, cursor.now());
    let ([varying, constant], negligible) = (set.lead_sizes(), NEGLIGIBLE * durations.approximate());
    let length = 0.999 * (horizon.clone() - now).approximate();
    let left = (durations.lower() - now).approximate() - constant - MARGIN * varying - negligible;
    let (common, stagger) = if left < TIME_TO_UNDO * varying + 2.0 * length {
        let common = (varying > negligible && left > varying).then(|| left.min(length / (1.0 + varying / left)))?;
        (common, set.stagger_back(common / left)?)
    } else {
        let (field, clock) = (cursor.solver().field().ok()?, cursor.clock(now));
        let sign = if cursor.is_backward() { -1.0 } else { 1.0 };
        let velocity = field.value(&clock, set.center().as_slice()).ok()?.map(|v| sign * v.approximate());
        let jacobian = field.jacobian(&clock, set.hull().as_slice()).ok()?;
        let weights = weights(&jacobian);
        let size = |x: &DVector<f64>| x.iter().zip(&weights).map(|(x, weight)| (x * weight).abs()).sum::<f64>();
        let turning = size(&(jacobian.map(|entry| entry.approximate()) * &velocity)) / size(&velocity);
        let lengths = BENDS[0] / turning..BENDS[1] / turning;
        let stagger = set.stagger_abreast(velocity.as_slice(), &weights, (LARGEST_STAGGER * length, lengths))?;
        (length - stagger.bound().to_interval().sup(), stagger)
    };
    Some((S::from_f64(common) + now, stagger))
}
