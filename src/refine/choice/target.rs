//! How wide an enclosure may be.

use nalgebra::DMatrix;

use crate::interval::IntervalScalar;
use crate::interval::logarithm::{exp2, log2_width};
use crate::refine::attained::Attained;

/// By default each end may lie this share of the attained width beyond it, which keeps within 1.5 times the truth.
const DEFAULT_SHARE: f64 = 0.22;
/// log₂ of the share of the widest side that counts as nothing: by default, and with an excess.
/// With an excess it is also no more than rounding does to the side itself.
const NEGLIGIBLE: [i32; 2] = [-10, -44];

/// So many last bits of a side count as rounding in any case, and so does anything below 2^`UNDERFLOW`.
const LAST_BITS: f64 = 9.0;
const UNDERFLOW: f64 = -900.0;
/// The width of a point's enclosure is rounding if it lies within so many last bits.
const ROUNDED_BITS: f64 = 16.0;
/// A set may then stick out by this many bits more, and otherwise by as many fewer.
const SET_OVER_POINT: f64 = 3.0;
/// The share of the limit on work for an image that has contracted to a point.
const WORK_ON_A_POINT: f64 = 1.0 / 32.0;

#[derive(Clone, Copy)]
pub(in crate::refine) struct Target {
    share: f64,
    is_proved: bool,
}

impl Target {
    pub(in crate::refine) fn new(excess: Option<f64>) -> Self {
        let share = excess.map_or(DEFAULT_SHARE, |excess| 0.495 * excess);
        Self { share, is_proved: excess.is_some() }
    }

    /// Whether only enclosures of single points may count as attained.
    pub(in crate::refine) fn is_proved(self) -> bool {
        self.is_proved
    }

    /// The ends that stick out too far, as a side, whether it is the upper end, and how many times too far.
    pub(in crate::refine) fn misses<S: IntervalScalar>(
        self,
        outer: &[S],
        attained: &[Attained<S>],
    ) -> Vec<(usize, bool, f64)> {
        let widest = attained.iter().fold(S::zero(), |widest, side| widest.hull(&side.seen().width())).upper();
        let mut misses = Vec::new();
        for (index, (outer, side)) in outer.iter().zip(attained).enumerate() {
            let seen = side.seen();
            // A range of times or a moving section makes points wide, and that is no rounding.
            let (noise, size) = (side.log2_noise, seen.approximate_log2());
            let last_bit = size - f64::from(S::PRECISION);
            let rounding =
                if noise < last_bit + ROUNDED_BITS { noise + SET_OVER_POINT } else { noise - SET_OVER_POINT };
            let rounding = rounding.max(last_bit + LAST_BITS).max(UNDERFLOW);
            let mut negligible = widest.mul_power_of_two(NEGLIGIBLE[usize::from(self.is_proved)]);
            if self.is_proved {
                negligible = negligible.hull(&S::from_f64(exp2(noise + ROUNDED_BITS))).lower();
            }
            let slack = negligible + S::from_f64(exp2(rounding));
            let room = (seen.width() * S::from_f64(self.share) + &slack).approximate();
            let beyond = [seen.lower() - outer.lower(), outer.upper() - seen.upper()];
            for (end, holds) in side.bounds(outer, self.share, &slack).into_iter().enumerate() {
                misses.extend((!holds).then(|| (index, end == 1, beyond[end].approximate() / room)));
            }
        }
        misses
    }

    /// The share of the limit on work that is worth spending once every part has an enclosure.
    ///
    /// If the points' images differ by rounding alone, refinement only chases the errors of the set itself.
    pub(in crate::refine) fn share_of_work<S: IntervalScalar>(self, attained: &[Attained<S>]) -> f64 {
        let seen: Vec<S> = attained.iter().map(Attained::seen).collect();
        let is_rounding = |side: &S| log2_width(side) <= side.approximate_log2() + LAST_BITS - f64::from(S::PRECISION);
        if !self.is_proved && seen.iter().all(is_rounding) { WORK_ON_A_POINT } else { 1.0 }
    }

    pub(in crate::refine) fn is_met<S: IntervalScalar>(self, outer: &[S], attained: &[Attained<S>]) -> bool {
        outer.len() == attained.len() && self.misses(outer, attained).is_empty()
    }
}

/// Whether a box is hardly wider than the parallelepiped with these half-edges, the image under the linear part.
///
/// The true image then differs from that parallelepiped by no more than the box does.
pub(in crate::refine) fn is_near_linear<S: IntervalScalar>(sides: &[S], edges: &DMatrix<f64>) -> bool {
    let linear: Vec<f64> = edges.row_iter().map(|row| 2.0 * row.iter().map(|edge| edge.abs()).sum::<f64>()).collect();
    let negligible = linear.iter().fold(0.0, |widest: f64, &width| widest.max(width)) * exp2(NEGLIGIBLE[0].into());
    sides.iter().zip(linear).all(|(side, linear)| side.width().approximate() <= 1.2 * linear + negligible)
}
