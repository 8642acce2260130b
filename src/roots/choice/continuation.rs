//! Follows an approximate zero as parameters change, and picks where to cut their ranges.

use super::newton::correct;
use super::{WORK_ON_A_PART, briefly, rough};
use crate::interval::IntervalScalar;
use crate::linalg;
use crate::roots::{Family, Residual, middle};
use crate::{Error, Result, work};

/// A range is not cut below 2^−this of its length, nor a step along it shortened below that share of the way.
const FINEST_BITS: f64 = 24.0;
const MOST_STEPS: usize = 4000;
/// The first step along a whole range, as a share of the way.
const FIRST_STEP: f64 = 0.125;
/// A proved stretch is cut at most this many times for a tighter hull, and this many to say more.
const CUTS_FOR_WIDTH: u32 = 6;
const CUTS_FOR_FACTS: u32 = 10;
/// A stretch may stick out of the branch by this share of the branch's extent, plus this share of its size.
const EXCESS: [f64; 2] = [0.015, 1e-4];
/// That doubles with each cut past this many, since the stretches then grow numerous.
const CHEAP_CUTS: u32 = 4;

/// The approximate zero for the parameters `to` that continues the one for `from`.
pub(crate) fn follow<S: IntervalScalar>(family: &impl Family<S>, way: [&[S]; 2], zero: &[S]) -> Result<Vec<S>> {
    follow_from_step(family, way, zero, FIRST_STEP)
}

/// The same over a short way, which may take a single step.
pub(crate) fn nudge<S: IntervalScalar>(family: &impl Family<S>, way: [&[S]; 2], zero: &[S]) -> Result<Vec<S>> {
    follow_from_step(family, way, zero, 1.0)
}

fn follow_from_step<S: IntervalScalar>(
    family: &impl Family<S>,
    [from, to]: [&[S]; 2],
    zero: &[S],
    mut step: f64,
) -> Result<Vec<S>> {
    let between = |a: &[S], b: &[S], share: f64| -> Vec<S> {
        a.iter().zip(b).map(|(a, b)| ((b.clone() - a) * S::from_f64(share) + a).midpoint()).collect()
    };
    let (mut zero, mut done, mut before) = (zero.to_vec(), 0.0, None::<(Vec<S>, f64)>);
    for _ in 0..MOST_STEPS {
        let next = (done + step).min(1.0);
        let secant = |(earlier, then): &(Vec<S>, f64)| between(earlier, &zero, (next - then) / (done - then));
        let guess = before.as_ref().map_or_else(|| zero.clone(), secant);
        let at = if next == 1.0 { to.to_vec() } else { between(from, to, next) };
        match family.member(&at, &guess).and_then(|member| correct(&member, &guess)) {
            Ok(found) if next == 1.0 => return Ok(found),
            Ok(found) => (before, done, step) = (Some((std::mem::replace(&mut zero, found), done)), next, step * 1.5),
            Err(_) if step < super::share(FINEST_BITS as u32) => break,
            Err(_) => step = (next - done) / 4.0,
        }
    }
    let reached = rough(&between(from, to, done));
    Err(Error::not_proved(format!(
        "it could not be followed past the parameter value {reached}, where it may end in a fold"
    ))
    .with_advice("end the range before that value"))
}

/// Whether the ends of a range hardly differ from its middle.
fn is_narrow<S: IntervalScalar>(range: &S) -> bool {
    range.width().approximate_log2() < range.approximate_log2() - 10.0
}

/// An approximate zero for the middle of `ranges`. A guess may be meant for the middle or for either end, so of the
/// zeros that `find` gives there, the nearest to it is followed.
pub(crate) fn start_anywhere<S: IntervalScalar>(
    family: &impl Family<S>,
    (ranges, guess): (&[S], &[S]),
    find: &dyn Fn(&[S]) -> Result<Vec<S>>,
) -> Result<Vec<S>> {
    let center = middle(ranges);
    let (central, ends) = (find(&center), [S::lower, S::upper].map(|end| ranges.iter().map(end).collect::<Vec<S>>()));
    if ranges.iter().all(is_narrow) {
        return central;
    }
    let distance = |zero: &[S]| linalg::log2_norm(&linalg::difference(zero, guess));
    let found = ends.iter().filter_map(|end| Some((end, find(end).ok()?)));
    match (found.min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1))), central) {
        (Some((end, zero)), central) if central.as_ref().ok().is_none_or(|own| distance(&zero) < distance(own)) => {
            follow(family, [end, &center], &zero)
        }
        (_, central) => central,
    }
}

/// The rough extent of a branch.
pub(crate) struct Outline<S> {
    ranges: Vec<S>,
    /// The hull of approximate zeros at the middle and at the ends of each range.
    extent: Vec<S>,
}

impl<S: IntervalScalar> Outline<S> {
    /// Fails, before any proof is tried, if the zero for the middle cannot be followed to the ends.
    pub(crate) fn new(family: &impl Family<S>, ranges: &[S], zero: &[S]) -> Result<Self> {
        let (center, mut extent) = (middle(ranges), zero.to_vec());
        for (side, range) in ranges.iter().enumerate() {
            for end in [range.lower(), range.upper()] {
                let mut target = center.clone();
                target[side] = end;
                let step = if is_narrow(range) { 1.0 } else { FIRST_STEP };
                linalg::widen(&mut extent, &follow_from_step(family, [&center, &target], zero, step)?);
            }
        }
        Ok(Self { ranges: ranges.to_vec(), extent })
    }

    /// Whether a proved stretch, which `cuts` have made, `spent` of them optional, is worth another.
    pub(crate) fn wants_finer(
        &self,
        enclosure: &[S],
        zero: &[S],
        cuts_to_settle: Option<u32>,
        [cuts, spent]: [u32; 2],
    ) -> bool {
        let largest = |size: fn(&S) -> f64| self.extent.iter().map(size).fold(0.0, f64::max);
        let allowed = EXCESS[0] * largest(|side| side.width().approximate())
            + EXCESS[1] * largest(|side| side.to_interval().magnitude());
        let room = |i: usize| {
            self.extent[i].hull(&zero[i])
                + S::from_f64(allowed).symmetric().mul_power_of_two(cuts.saturating_sub(CHEAP_CUTS) as i32)
        };
        let sticks_out = (0..zero.len()).any(|i| !room(i).contains(&enclosure[i]));
        (sticks_out && spent < CUTS_FOR_WIDTH)
            || cuts_to_settle.is_some_and(|cuts| spent + cuts.max(1) <= CUTS_FOR_FACTS)
    }

    /// The range that blurs the derivative most, unless it is too short to cut.
    pub(crate) fn side_to_cut(&self, family: &impl Family<S>, ranges: &[S], zero: &[S]) -> Option<usize> {
        let blur = |side: usize| {
            let mut slice = middle(ranges);
            slice[side] = ranges[side].clone();
            let member = family.member(&slice, zero)?;
            let step = member.value_times(&linalg::approximate_inverse(&member.jacobian(zero)?)?, zero)?;
            let around: Vec<S> = zero.iter().zip(&step).map(|(z, step)| step.symmetric() + z).collect();
            Ok::<_, Error>(linalg::log2_width(member.jacobian(&around)?.as_slice()).max(linalg::log2_width(&around)))
        };
        let blurs: Vec<f64> = match ranges.len() {
            1 => vec![0.0],
            count => {
                let cost = work::measure(|| family.member(&middle(ranges), zero)?.value(zero)).1;
                (0..count).map(|side| briefly(cost, WORK_ON_A_PART, || blur(side)).unwrap_or(f64::INFINITY)).collect()
            }
        };
        let left = |side: usize| ranges[side].width().approximate_log2() - self.ranges[side].width().approximate_log2();
        let sides = (0..ranges.len()).filter(|&side| ranges[side].contains_strictly(&ranges[side].midpoint()));
        let side = sides.max_by(|&i, &j| blurs[i].total_cmp(&blurs[j]).then(left(i).total_cmp(&left(j))))?;
        (left(side) > -FINEST_BITS).then_some(side)
    }
}
