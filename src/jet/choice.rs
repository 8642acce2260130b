//! Chooses the order, the length and the pads of a jet's steps. Nothing here is used without a check.
//!
//! High derivatives can change far faster than the state, as at an equilibrium, so the solver's step is only the
//! longest that is tried. Sizes are base-2 logarithms.

use super::algebra::driven_places;
use super::time_series::TimeSeries;
use crate::choice::{offer, offer_entries};
use crate::flow::choice::{cheapest_order, shorten};
use crate::interval::logarithm::{coarse_log2, exp2, log2, power_of_two};
use crate::interval::simd::Balls;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg;
use crate::monomials::Monomials;

/// Truncation stays this many bits below the relative width of the set, and asks for at least `LEAST_BITS`.
const BELOW_WIDTH: f64 = 4.0;
const LEAST_BITS: f64 = 18.0;
/// The order is the cheapest for this share of the bits. Its shorter steps cost as much, and give narrower high degrees.
const SHARE_OF_BITS: f64 = 0.8;
/// Each degree loses bits to wrapping, so its tolerance is so many bits looser than the last, up to a limit.
const EASING: f64 = 2.0;
const MOST_EASING: f64 = 8.0;
/// A degree counts as at most this many bits below the last, in units of the state. One that vanishes by symmetry would
/// otherwise ask for ever shorter steps.
const LARGEST_DROP: f64 = 10.0;
/// Doubles give about this many bits of a term.
const DOUBLE_BITS: f64 = 48.0;
/// A coefficient this far below the largest, or below 1, may be mere underflow.
const NOISE: f64 = -900.0;
/// A pad is this many bits below the width of its entry over the first stretch.
const PAD_BELOW_WIDTH: f64 = 7.0;
/// Pads that prove too small are widened this often before the step is shortened.
const WIDENINGS: usize = 3;
/// A step that misses its tolerance is cut by up to this many bits, and tried again if that is too little.
const LARGEST_CUT: f64 = 0.7;
/// A step is at most this many bits longer than the last.
const GROWTH: f64 = 2.0;
const SHORTEST: f64 = -900.0;
/// A proof covers this much more than the step, so that rounding of the duration cannot leave it.
const OVERHANG: f64 = 1.001;

#[derive(Default)]
pub(super) struct JetPace {
    /// Truncation stays this many bits below the largest coefficient of each degree.
    bits: f64,
    order: usize,
    length: f64,
    /// The length that the last step suggested.
    ideal: f64,
    /// The bits by which the present length could change to meet the tolerances.
    margin: f64,
    /// The most bits by which the next failure shortens it.
    stride: f64,
    theta: f64,
    widenings: usize,
    /// The largest coefficient of each degree.
    sizes: Vec<f64>,
    /// That of the highest degree at the start of the step, which the series does not hold.
    top_size: f64,
    /// The degree of each entry, and whether it is in the driven part.
    entries: Vec<(usize, bool)>,
}

fn order_for(bits: f64, degree: usize) -> usize {
    // Each derivative multiplies term k by about k, which takes a few more terms to make up for.
    cheapest_order(SHARE_OF_BITS * bits) + degree / 4
}

/// The highest order that jets of this degree may be given.
pub(super) fn highest_order<S: IntervalScalar>(degree: usize) -> usize {
    order_for(f64::from(S::PRECISION.max(53)), degree).min(crate::limits::ORDER)
}

impl JetPace {
    pub(super) fn new(monomials: &Monomials, variables: usize) -> Self {
        let degrees = (0..=monomials.degree).flat_map(|degree| monomials.of_degree(degree).map(move |_| degree));
        let whole = degrees.clone().take(driven_places(monomials).start).map(|degree| (degree, false));
        let own: Vec<_> = whole.chain(degrees.skip(1).map(|degree| (degree, true))).collect();
        let (sizes, entries) = (vec![0.0; monomials.degree + 1], own.repeat(variables));
        Self { ideal: f64::INFINITY, sizes, entries, ..Self::default() }
    }

    /// Plans a step of at most `longest` from a box, where the highest degree has the coefficients `top`.
    pub(super) fn prepare<S: IntervalScalar>(&mut self, [hull, top]: [&[S]; 2], longest: f64) {
        let degree = self.sizes.len() - 1;
        self.top_size = linalg::log2_norm(top);
        let thinness = linalg::log2_norm(hull).max(0.0) - linalg::log2_width(hull);
        self.bits = (thinness + BELOW_WIDTH).min(f64::from(S::PRECISION)).max(LEAST_BITS);
        self.order = order_for(self.bits, degree).min(highest_order::<S>(degree));
        (self.length, self.stride) = (longest.min(exp2(self.ideal)), 1.0);
    }

    pub(super) fn order(&self) -> usize {
        offer(self.order)
    }

    /// log₂ of a time unit, and the number of units to try. A unit near the step keeps all terms in range.
    pub(super) fn next_try(&mut self) -> Option<(i32, f64)> {
        let exponent = log2(self.length).clamp(SHORTEST, -SHORTEST).ceil() as i32 + 1;
        (self.theta, self.margin) = (self.length / power_of_two(exponent) * OVERHANG, f64::NEG_INFINITY);
        self.widenings = 0;
        (log2(self.length) > SHORTEST).then(|| (offer(exponent), offer(self.theta)))
    }

    pub(super) fn retreat(&mut self) {
        self.length *= exp2((0.8 * self.margin).clamp(-self.stride, -0.5));
        self.stride = (2.0 * self.stride).min(64.0);
    }

    /// How far each entry is allowed to stray from its polynomial.
    pub(super) fn pads(&mut self, swept: &[Balls]) -> Vec<f64> {
        let top = self.sizes.len() - 1;
        self.sizes.fill(f64::NEG_INFINITY);
        self.sizes[top] = self.top_size;
        for (entry, &(degree, _)) in swept.iter().zip(&self.entries) {
            self.sizes[degree] = self.sizes[degree].max(coarse_log2(entry.get(0).magnitude()));
        }
        for degree in 2..self.sizes.len() {
            self.sizes[degree] = self.sizes[degree].max(self.sizes[degree - 1] - self.sizes[0].max(0.0) - LARGEST_DROP);
        }
        let pad = |(entry, &(degree, _)): (&Balls, &(usize, bool))| {
            // The variables themselves may differ much in size, and must keep to the field's domain.
            let least = if degree == 0 { NOISE } else { self.sizes[degree] - self.bits.min(DOUBLE_BITS) + 6.0 };
            exp2((coarse_log2(entry.approximate_width(0)) - PAD_BELOW_WIDTH).max(least).max(NOISE))
        };
        let mut pads: Vec<f64> = swept.iter().zip(&self.entries).map(pad).collect();
        offer_entries(&mut pads);
        pads
    }

    /// Makes room for remainders that do not fit their pads, unless that was tried too often.
    pub(super) fn widen(&mut self, pads: &mut [f64], bounds: &[Interval]) -> bool {
        let power = log2(self.theta) * (self.order + 1) as f64;
        for (pad, bound) in pads.iter_mut().zip(bounds) {
            *pad = pad.max(exp2(log2(bound.sup()) + power + 4.0));
        }
        self.widenings += 1;
        self.widenings <= WIDENINGS
    }

    /// Whether the step, perhaps after a small cut, meets the tolerances.
    pub(super) fn is_near_tolerance(&mut self, bounds: &[Interval]) -> bool {
        let (terms, noise) = ((self.order + 1) as f64, self.sizes.iter().fold(0.0, |a: f64, &b| a.max(b)) + NOISE);
        self.margin = f64::INFINITY;
        for (bound, &(degree, driven)) in bounds.iter().zip(&self.entries) {
            let size = log2(bound.sup());
            if size == f64::INFINITY || (driven && size > noise) {
                let tolerance = self.sizes[degree] - self.bits + (EASING * degree as f64).min(MOST_EASING);
                let room = (tolerance - size) / terms - log2(self.theta);
                self.margin = self.margin.min(room.max((noise - size) / terms));
            }
        }
        offer(self.margin > -LARGEST_CUT)
    }

    /// The length to take once the last try is proved, in eight bits so that sums of steps stay exact.
    pub(super) fn accept(&mut self, longest: f64) -> f64 {
        let gain = if self.margin > 0.0 { 0.7 * self.margin } else { 0.8 * self.margin };
        let ideal = log2(self.length) + gain.min(GROWTH);
        // A step that was cut short from outside says little about the next.
        self.ideal = if self.length < longest || gain < 0.0 { ideal } else { ideal.max(self.ideal) };
        if self.length >= longest && self.margin > -0.1 {
            return offer(longest);
        }
        offer(shorten(self.length * exp2(self.margin).min(1.0)))
    }
}

/// How many terms of the series would round by more than the tolerance in doubles.
pub(super) fn terms_needing_bits<S: IntervalScalar>(pace: &JetPace, series: &TimeSeries) -> usize {
    if S::PRECISION <= 53 || pace.bits <= DOUBLE_BITS {
        return 0;
    }
    let driven = pace.entries.iter().copied().enumerate().filter(|entry| entry.1.1);
    let is_rough = |&k: &usize| {
        driven.clone().any(|(entry, (degree, _))| {
            let width = coarse_log2(series.term(entry, k).approximate_width(0));
            width + k as f64 * log2(pace.theta) > pace.sizes[degree] - pace.bits
        })
    };
    offer((1..=series.order).rfind(is_rough).unwrap_or(0))
}
