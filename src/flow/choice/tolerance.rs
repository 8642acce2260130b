//! The truncation error that a step aims for: just below what it loses anyway, to rounding or to wrapping.

use super::length::SMALLEST_PAD;
use super::plan::StepPlan;
use crate::flow::Settings;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::log2;
use crate::set::Needs;

/// The default tolerance lies this many bits below a variable's last bit.
const GUARD_BITS: f64 = 4.0;
/// A fixed order is asked for at most this many bits a term: more would take absurdly short steps.
const MOST_BITS_A_TERM: f64 = 9.0;
/// It is asked for at least this many a term past the first few: fewer would take steps so long that they wrap.
const LEAST_BITS_A_TERM: f64 = 3.0;
const FIRST_TERMS: f64 = 4.0;
/// A wide set loses about (width of the slope)·(its own width) a step. Truncation stays this many bits below that.
const BELOW_WRAPPING: f64 = 6.0;
/// It also stays this many bits below the set's width.
const BELOW_WIDTH: f64 = 14.0;
/// And this many below each variable's own width, which counts as at most `THINNEST_SIDE` bits below the widest.
const BELOW_OWN_WIDTH: f64 = 7.0;
const THINNEST_SIDE: f64 = 12.0;
/// For a set that runs the series, a side counts as at most this many bits below the widest.
const THINNEST_SERIES_SIDE: f64 = 40.0;
/// Its order follows this share of the bits, since long steps strain it. Thin sides add at most so many bits to those.
const SERIES_SHARE: f64 = 0.8;
const THIN_SERIES_BITS: f64 = 6.0;
/// A small variable of such a set may lack this many of its last bits.
const SMALL_SERIES_BITS: f64 = 7.0;
/// Above `f64`, it stays this many bits lower still.
const EXTRA_BITS: f64 = 14.0;
/// A variable this many bits below the largest is kept accurate relative to its own size or width, since it may grow
/// again. Below the second of these it counts as zero.
const SMALL_BITS: f64 = 10.0;
const VANISHED: f64 = -860.0;
/// Not so while another that lies this many bits below the largest still counts: the coarse pad of the one would ask
/// ever shorter steps of the other. Then only what underflow leaves of a zero counts as zero.
const FADING_BITS: f64 = 100.0;
const UNDERFLOW: f64 = -980.0;
/// A start at zero says nothing about the size that the solution will have, so it counts as this small.
const SIZE_OF_ZERO: f64 = -200.0;
/// Bounds in `f64` are never below 2⁻¹⁰⁰⁰, so a step must be able to do far better than this.
const FINEST_IN_DOUBLES: f64 = -940.0;
/// A derivative that only carries small errors needs this many bits. A sharp one may have as many fewer than the state.
const JACOBIAN_BITS: f64 = 10.0;
/// A corrector whose slopes are in `f64` leaves about 2⁻⁵⁰ of its predictor's error, so it can make up for this many bits.
const LARGEST_SLACK: f64 = 36.0;
/// The predictor's error stays this many bits below the box that the corrector's slopes can afford.
const BELOW_CORRECTOR_BOX: f64 = 12.0;

/// log₂ of the binomial coefficient by which the Hermite–Obreshkov remainder is below Taylor's.
pub(super) fn corrector_gain(order: usize) -> f64 {
    (1..=order / 2).map(|k| log2((order + 1 - k) as f64 / k as f64)).sum()
}

/// The corrector's slopes are taken over the predictor's box, so that box must stay near the set's size.
pub(super) fn corrector_slack(plan: &StepPlan) -> f64 {
    let coarsest = plan.tolerances.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    // A box of the geometric mean of tolerance and size loses just the tolerance to wrapping.
    let room = plan.width.max(0.5 * (coarsest + plan.size)) - BELOW_CORRECTOR_BOX - coarsest;
    room.min(corrector_gain(plan.order)).clamp(0.0, LARGEST_SLACK)
}

/// What the backend and the settings allow.
pub(super) struct Accuracy {
    pub(super) precision: f64,
    /// The bits below a variable's size at which the default tolerance stops.
    pub(super) finest_bits: f64,
    /// The finest absolute error that the backend's exponents allow.
    floor: f64,
    fixed_order: Option<usize>,
    fixed_tolerance: Option<f64>,
}

impl Accuracy {
    pub(super) fn new(precision: u32, settings: &Settings) -> Self {
        let wide_exponents = precision > 106;
        let precision = f64::from(precision);
        let reachable = settings.order.map_or(f64::INFINITY, |order| MOST_BITS_A_TERM * (order + 1) as f64);
        Self {
            precision,
            finest_bits: (precision + GUARD_BITS).min(reachable),
            floor: if wide_exponents { FINEST_IN_DOUBLES - precision } else { FINEST_IN_DOUBLES },
            fixed_order: settings.order,
            fixed_tolerance: settings.log2_tolerance,
        }
    }

    /// The most bits that a step can be asked for.
    pub(super) fn most_bits(&self) -> f64 {
        let bits = self.precision + GUARD_BITS;
        self.fixed_tolerance.map_or(bits, |tolerance| (bits - tolerance).min(2.0 * bits).max(bits))
    }

    /// `loss` is the share of its width that the set loses to wrapping in one step.
    pub(super) fn of_jacobian(&self, needs: Needs, loss: f64) -> Option<f64> {
        needs.jacobian.then(|| match self.fixed_tolerance {
            _ if !needs.sharp_jacobian => -JACOBIAN_BITS,
            Some(fixed) => (fixed + JACOBIAN_BITS).clamp(-2.0 * self.precision, -JACOBIAN_BITS),
            None => (JACOBIAN_BITS - self.finest_bits).max(loss - BELOW_WRAPPING).min(-JACOBIAN_BITS),
        })
    }

    /// Sets the tolerance of each variable, and returns the most bits that any of them asks for.
    pub(super) fn of_variables<S: IntervalScalar>(
        &self,
        plan: &mut StepPlan,
        hull: &[S],
        (needs, corrects): (Needs, bool),
        loss: f64,
    ) -> f64 {
        let StepPlan { size, width, .. } = *plan;
        let typical = if size == f64::NEG_INFINITY { SIZE_OF_ZERO } else { size.min(0.0) };
        let loose = needs.series_tolerance.unwrap_or(loss + width - BELOW_WRAPPING).min(width - BELOW_WIDTH);
        let least_bits = self.fixed_order.map_or(0.0, |order| {
            let corrected = if corrects { corrector_gain(order).min(LARGEST_SLACK) } else { 0.0 };
            LEAST_BITS_A_TERM * (order as f64 - FIRST_TERMS) + corrected
        });
        let is_fading = |side: &S| (VANISHED..size - FADING_BITS).contains(&side.approximate_log2());
        let keeps_digits = |own_size: f64| own_size >= VANISHED || (own_size > UNDERFLOW && hull.iter().any(is_fading));
        let mut bits = 0.0_f64;
        plan.tolerances.clear();
        for (own_width, side) in plan.widths.iter().zip(hull) {
            let own_size = side.approximate_log2();
            let scale = own_size.max(typical);
            let finest = scale - self.finest_bits;
            let mut tolerance = match self.fixed_tolerance {
                Some(fixed) => (fixed + own_size.max(0.0)).max(scale - 2.0 * self.precision),
                // A set that runs the series keeps each variable accurate relative to its own width.
                None if needs.series_tolerance.is_some() && width.is_finite() => {
                    let finest = finest.min(own_size - self.finest_bits + SMALL_SERIES_BITS);
                    finest.max((loose + (own_width - width).max(-THINNEST_SERIES_SIDE)).min(scale - least_bits))
                }
                None => {
                    let thin = own_width.max(width - THINNEST_SIDE) - BELOW_OWN_WIDTH;
                    finest.max(loose.min(thin).min(scale - least_bits))
                }
            }
            .max(self.floor);
            // The remainder is bounded over a box that is no smaller than its pad.
            bits = bits.max(scale.max(SMALLEST_PAD) - tolerance);
            if self.fixed_tolerance.is_none() && own_size < size - SMALL_BITS && keeps_digits(own_size) {
                let own = (own_size.max(VANISHED) - self.finest_bits).max(own_width - BELOW_WIDTH);
                (tolerance, bits) = (tolerance.min(own).max(self.floor), bits.max(own_size - own));
            }
            if self.fixed_tolerance.is_none() && self.precision > 53.0 {
                // Whoever pays for more bits wants tightness. At the same order this shortens the steps, which wrap less.
                tolerance = (tolerance - EXTRA_BITS).max(finest.min(tolerance)).max(self.floor);
            }
            plan.tolerances.push(tolerance);
        }
        if needs.series_tolerance.is_some() && width.is_finite() {
            return SERIES_SHARE * bits.min(size - loose + THIN_SERIES_BITS);
        }
        bits
    }
}
