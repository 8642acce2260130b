//! The order of a step.
//!
//! A higher order means longer steps. They cost less, but multiply the loss to wrapping, so they are for stretches that
//! lose less than the run already has.

use super::tolerance::Accuracy;
use crate::set::Needs;

/// The work per unit of time, order²·2^(bits/order), is least near bits·ln(2)/2.
const TERMS_A_BIT: f64 = 0.35;
/// The costs of a step that do not depend on its order are worth this many more terms.
const TERMS_FOR_OVERHEAD: f64 = 4.5;
/// A step that keeps the last bit of doubles also works in double words, which is worth this many more.
const TERMS_FOR_WORDS: usize = 6;
/// Even where nothing is asked of it, an order for fewer bits than this would need needlessly short steps.
const LEAST_BITS: f64 = 14.0;
/// A slope wider than 2^this loses much to wrapping, and the order is that of `WIDE_DISCOUNT` fewer bits.
const WIDE_SLOPE: f64 = -6.0;
const WIDE_DISCOUNT: f64 = 3.0;
/// Wrapping is all the width that a derivative has, once the slope is this many bits from both rounding and one.
const THIN_MARGIN: f64 = 16.0;
/// The order is then that of this share fewer bits.
const THIN_DISCOUNT: f64 = 0.15;
/// For each bit past the first by which the slope is narrower than the widest so far, the order is that of this many
/// more bits, up to `MOST_BONUS`.
const CALM_BONUS: f64 = 6.0;
const MOST_BONUS: f64 = 18.0;

/// How much the run is losing to wrapping.
pub(super) struct Wrapping {
    pub(super) slope_width: f64,
    pub(super) widest_slope: f64,
    pub(super) affine_field: bool,
    /// Whether the field reads a time that is no point. A long step magnifies that width as it does a set's.
    pub(super) rounded_clock: bool,
}

/// The cheapest order for so many bits.
pub(crate) fn cheapest_order(bits: f64) -> usize {
    (TERMS_A_BIT * bits + TERMS_FOR_OVERHEAD) as usize
}

fn terms_for_words(accuracy: &Accuracy) -> usize {
    if accuracy.precision > 53.0 { 0 } else { TERMS_FOR_WORDS }
}

pub(super) fn highest_order(accuracy: &Accuracy) -> usize {
    cheapest_order(accuracy.most_bits()) + terms_for_words(accuracy)
}

pub(super) fn order_for(bits: f64, wrapping: &Wrapping, accuracy: &Accuracy, needs: Needs) -> usize {
    let (bits, widest) = (bits.max(LEAST_BITS), wrapping.widest_slope);
    let thin = (THIN_MARGIN - accuracy.finest_bits..-THIN_MARGIN).contains(&widest);
    if wrapping.rounded_clock && bits > accuracy.precision {
        return cheapest_order((1.0 - THIN_DISCOUNT) * bits);
    }
    let bonus = match wrapping.slope_width {
        _ if needs.sharp_jacobian && thin => -THIN_DISCOUNT * bits,
        WIDE_SLOPE.. => -WIDE_DISCOUNT,
        _ if accuracy.precision > 53.0 || needs.series_tolerance.is_some() || wrapping.affine_field => 0.0,
        f64::NEG_INFINITY => MOST_BONUS,
        slope_width => (CALM_BONUS * (widest - slope_width - 1.0)).clamp(0.0, MOST_BONUS),
    };
    let keeps_last_bit = bits > accuracy.precision && !needs.jacobian;
    cheapest_order((bits + bonus).min(accuracy.most_bits()))
        + if keeps_last_bit { terms_for_words(accuracy) } else { 0 }
}
