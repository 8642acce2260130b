//! Random intervals, each with members that are known exactly.

use std::f64::consts::FRAC_PI_2;
use std::fmt;

use num_rational::BigRational;
use num_traits::Zero;
use proptest::prelude::*;
use proptest::sample::select;

use crate::interval::enclose_rational;
use crate::interval::logarithm::{log2, power_of_two};
use crate::{Interval, IntervalScalar};

pub(super) fn exact(finite: f64) -> BigRational {
    BigRational::from_float(finite).unwrap_or_default()
}

pub(super) fn two_to(exponent: i32) -> BigRational {
    exact(2.0).pow(exponent)
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) range: Interval,
    /// Shifts the ends by this many last places of a backend that has more bits than a double.
    nudge: u16,
}

impl fmt::Debug for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{:?}, {:?}]", self.range.inf(), self.range.sup())?;
        if self.nudge == 0 { Ok(()) } else { write!(f, " (past 53 bits, plus about {} ulp)", self.nudge) }
    }
}

impl Sample {
    /// The ends, with a number past the range of `f64` for an infinite one.
    pub(super) fn ends<S: IntervalScalar>(&self) -> [BigRational; 2] {
        [self.range.inf(), self.range.sup()].map(|end| match end {
            _ if end.is_infinite() => two_to(1030) * exact(end.signum()),
            _ if S::PRECISION <= 53 || end == 0.0 => exact(end),
            _ => exact(end) + two_to(log2(end) as i32 + 2 - S::PRECISION as i32) * exact(self.nudge.into()),
        })
    }

    pub(super) fn members<S: IntervalScalar>(&self) -> Vec<BigRational> {
        let [lower, upper] = self.ends::<S>();
        if lower == upper {
            return vec![lower];
        }
        let straddles = lower < BigRational::zero() && upper > BigRational::zero();
        vec![if straddles { BigRational::zero() } else { (&lower + &upper) / exact(2.0) }, lower, upper]
    }

    /// An interval that shares this one's upper end, and lies on either side of it.
    pub(super) fn touching(&self, other: &Self) -> Self {
        let (a, b) = (self.range.sup(), other.range.sup());
        Self { range: Interval::or_entire(a.min(b), a.max(b)), ..*self }
    }

    pub(super) fn enclose<S: IntervalScalar>(&self) -> S {
        if S::PRECISION <= 53 || self.nudge == 0 {
            return S::from_interval(self.range);
        }
        let [lower, upper] = self.ends::<S>().map(|end| enclose_rational::<S>(&end));
        let unbounded = (!self.range.is_finite()).then(|| S::from_interval(self.range));
        lower.hull(&upper).hull(&unbounded.unwrap_or(upper))
    }
}

fn doubles() -> impl Strategy<Value = f64> {
    let special =
        [f64::from_bits(1), f64::MIN_POSITIVE, power_of_two(-537), power_of_two(512), f64::MAX, f64::INFINITY];
    prop_oneof![
        3 => (-8..=8).prop_map(f64::from),
        2 => (-40..=40).prop_map(|tenths| f64::from(tenths) / 10.0),
        6 => -4.0..4.0,
        2 => (-2.0..2.0, -60..60).prop_map(|(x, exponent)| x * power_of_two(exponent)),
        2 => (-2.0..2.0, -1022..=1023).prop_map(|(x, exponent)| x * power_of_two(exponent)),
        1 => (-1.0..1.0).prop_map(|x| x * f64::MIN_POSITIVE),
        2 => (select(special.to_vec()), select(vec![1.0, -1.0])).prop_map(|(x, sign)| x * sign),
    ]
}

pub(super) fn samples() -> impl Strategy<Value = Sample> {
    (doubles(), doubles(), 0..4, prop_oneof![Just(0), any::<u16>()]).prop_map(|(a, b, shape, nudge)| {
        let b = [a, a.next_up(), b, b][shape as usize];
        Sample { range: Interval::or_entire(a.min(b), a.max(b)), nudge }
    })
}

/// Narrow intervals around ±1 and the multiples of π/2, where functions peak, have poles or end.
pub(super) fn samples_near_landmarks() -> impl Strategy<Value = Sample> {
    let turns = prop_oneof![3 => -8..=8, 1 => -1_000_000..1_000_000].prop_map(|k| f64::from(k) * FRAC_PI_2);
    let reach = || prop_oneof![3 => (-52..0).prop_map(power_of_two), 1 => Just(0.0)];
    (prop_oneof![3 => turns, 2 => select(vec![0.0, 1.0, -1.0])], reach(), reach())
        .prop_map(|(x, below, above)| Sample { range: Interval::or_entire(x - below, x + above), nudge: 0 })
}

/// Intervals of every kind: points, narrow and wide, with ordinary, subnormal, huge and infinite ends.
///
/// ```
/// use flowbox::soundness::intervals;
/// use flowbox::{Interval, IntervalScalar};
///
/// proptest::proptest!(|(x in intervals::<Interval>())| assert!(x.contains(&x.midpoint())));
/// ```
pub fn intervals<S: IntervalScalar>() -> impl Strategy<Value = S> {
    samples().prop_map(|sample| sample.enclose())
}
