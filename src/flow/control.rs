//! Chooses the tolerance, the order and the length of each step. It concludes nothing.
//!
//! Sizes are base-2 logarithms throughout, so that tolerances below the range of `f64` need no special care.

use super::{Method, Settings};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::{exp2, log2, log2_width};
use crate::set::Needs;

/// The default tolerance lies this many bits below a variable's last bit.
const GUARD_BITS: f64 = 4.0;
/// A wide set loses about (width of the slope)·(its own width) a step. Truncation stays this many bits below that.
const BELOW_WRAPPING: f64 = 6.0;
/// It also stays this many bits below the set's width.
const BELOW_WIDTH: f64 = 14.0;
/// Above `f64`, it stays this many bits lower still.
const EXTRA_BITS: f64 = 14.0;
/// A corrector whose slopes are in `f64` leaves about 2⁻⁵⁰ of its predictor's error, so it can make up for this many bits.
const LARGEST_SLACK: f64 = 36.0;
/// A slope wider than 2^this loses much to wrapping.
const WIDE_SLOPE: f64 = -6.0;
/// How many bits narrower than the widest so far a slope counts as, at most.
const CALM_BITS: f64 = 2.0;
/// A step is at most this many times as long as the one before, or as 1.
const GROWTH: f64 = 4.0;
const LONGEST_STEP: f64 = 1e30;

pub(super) fn default_order(bits: f64) -> usize {
    // The work per unit of time, order²·2^(bits/order), is least near bits·ln(2)/2. Fixed costs add to that.
    (0.35 * bits + 4.5) as usize
}

/// log₂ of the binomial coefficient by which the Hermite–Obreshkov remainder is below Taylor's.
pub(super) fn corrector_gain(order: usize) -> f64 {
    (1..=order / 2).map(|k| log2((order + 1 - k) as f64 / k as f64)).sum()
}

pub(super) struct Control {
    settings: Settings,
    precision: f64,
    /// The finest absolute error that the backend's exponents allow.
    floor: f64,
    highest_order: usize,
    affine_field: bool,
    memory: Memory,
    /// Of each side of the hull.
    widths: Vec<f64>,
    pub(super) plan: Plan,
}

/// What earlier steps of the same run taught.
#[derive(Clone, Copy)]
struct Memory {
    length: f64,
    /// The validated step over the one predicted from the last coefficients.
    correction: f64,
    slope_width: Option<f64>,
    widest_slope: f64,
}

impl Memory {
    const FRESH: Self = Self { length: 0.0, correction: -0.3, slope_width: None, widest_slope: -1e9 };
}

/// What the coming step aims for.
#[derive(Default)]
pub(super) struct Plan {
    pub(super) order: usize,
    /// For each variable.
    pub(super) tolerances: Vec<f64>,
    /// For the entries of the flow's derivative, if that is needed.
    pub(super) jacobian_tolerance: Option<f64>,
    /// How far Taylor's remainder may exceed the tolerance, if a corrector follows.
    pub(super) corrector_slack: Option<f64>,
    pub(super) size: f64,
    pub(super) width: f64,
}

impl Control {
    pub(super) fn new<S: IntervalScalar>(settings: &Settings, highest_order: usize, affine_field: bool) -> Self {
        let floor = if S::PRECISION <= 106 { -940.0 } else { -940.0 - f64::from(S::PRECISION) };
        let (settings, precision) = (settings.clone(), f64::from(S::PRECISION));
        Self {
            settings,
            precision,
            floor,
            highest_order,
            affine_field,
            memory: Memory::FRESH,
            widths: Vec::new(),
            plan: Plan::default(),
        }
    }

    /// Forgets earlier runs, so that an answer does not depend on what was computed before.
    pub(super) fn restart(&mut self) {
        self.memory = Memory::FRESH;
    }

    /// The bits below a variable's size at which the default tolerance stops.
    fn finest_bits(&self) -> f64 {
        // A low order could reach the rounding error only by absurdly short steps.
        (self.precision + GUARD_BITS).min(self.settings.order.map_or(f64::INFINITY, |order| 9.0 * (order + 1) as f64))
    }

    fn corrects(&self, needs: Needs) -> bool {
        self.settings.method == Method::HermiteObreshkov && needs.series_tolerance.is_none()
    }

    /// `loss` is the relative loss to wrapping of one step.
    fn jacobian_tolerance(&self, needs: Needs, loss: f64) -> Option<f64> {
        needs.jacobian.then(|| match self.settings.log2_tolerance {
            _ if !needs.sharp_jacobian => -10.0,
            Some(fixed) => (fixed + 10.0).clamp(-2.0 * self.precision, -10.0),
            None => (10.0 - self.finest_bits()).max(loss - BELOW_WRAPPING).min(-10.0),
        })
    }

    /// Sets the tolerance of each variable, and returns the most bits that any of them asks for.
    fn choose_tolerances<S: IntervalScalar>(&mut self, hull: &[S], needs: Needs, loss: f64) -> f64 {
        let Plan { size, width, .. } = self.plan;
        // A start at zero says nothing about the size that the solution will have.
        let typical = if size < -1e8 { -200.0 } else { size.min(0.0) };
        let loose = needs.series_tolerance.unwrap_or(loss + width - BELOW_WRAPPING).min(width - BELOW_WIDTH);
        // A high order would take a wide set through steps so long that they wrap, so it gets a tolerance to match.
        let demanded = self.settings.order.map_or(0.0, |order| {
            3.0 * (order as f64 - 4.0)
                + if self.corrects(needs) { corrector_gain(order).min(LARGEST_SLACK) } else { 0.0 }
        });
        let (finest_bits, mut bits) = (self.finest_bits(), 0.0_f64);
        self.plan.tolerances.clear();
        for (own_width, side) in self.widths.iter().zip(hull) {
            let own_size = side.approximate_log2();
            let scale = own_size.max(typical);
            let mut tolerance = match self.settings.log2_tolerance {
                Some(fixed) => (fixed + own_size.max(0.0)).max(scale - 2.0 * self.precision),
                // A thin variable is also kept accurate relative to its own width, within reason.
                None => (scale - finest_bits).max(loose.min(own_width.max(width - 12.0) - 7.0).min(scale - demanded)),
            }
            .max(self.floor);
            bits = bits.max(scale - tolerance);
            if self.settings.log2_tolerance.is_none() && self.precision > 53.0 {
                // Whoever pays for more bits wants tightness. At the same order this shortens the steps, which wrap less.
                tolerance = (tolerance - EXTRA_BITS).max(scale - finest_bits).max(self.floor);
            }
            self.plan.tolerances.push(tolerance);
        }
        bits
    }

    /// A higher order means longer steps. They cost less, but multiply the loss to wrapping, so they are for stretches
    /// that lose less than the run already has. That loss is all the width that a thin set's derivative has.
    fn choose_order(&self, needs: Needs, bits: f64, slope_width: f64) -> usize {
        // Even where nothing is asked of it, a very low order would need needlessly short steps.
        let (bits, widest) = (bits.max(14.0), self.memory.widest_slope);
        let leeway = match slope_width {
            _ if needs.sharp_jacobian && (16.0 - self.finest_bits()..-16.0).contains(&widest) => -0.15 * bits,
            WIDE_SLOPE.. => -3.0,
            _ if self.precision > 53.0 || needs.series_tolerance.is_some() => 0.0,
            _ => (6.0 * (widest - slope_width - 1.0)).clamp(0.0, 18.0),
        };
        self.settings.order.unwrap_or_else(|| default_order(bits + leeway)).min(self.highest_order)
    }

    /// The corrector's slopes are taken over the predictor's box, so that box must stay near the set's size.
    fn corrector_slack(&self) -> f64 {
        let Plan { order, size, width, ref tolerances, .. } = self.plan;
        let coarsest = tolerances.iter().copied().fold(-1e9, f64::max);
        let room = width.max(0.5 * (coarsest + size)) - 12.0 - coarsest;
        room.min(corrector_gain(order)).clamp(0.0, LARGEST_SLACK)
    }

    /// Makes the plan for a step from this hull.
    pub(super) fn prepare<S: IntervalScalar>(&mut self, hull: &[S], needs: Needs) {
        self.widths.clear();
        self.widths.extend(hull.iter().map(log2_width));
        self.plan.width = self.widths.iter().copied().fold(-1e9, f64::max);
        self.plan.size = crate::linalg::log2_norm(hull).max(-1e9);
        let guess = if self.affine_field { -1e9 } else { self.plan.width - self.plan.size.max(0.0) - 4.0 };
        let slope_width = self.memory.slope_width.unwrap_or(guess);
        // A calm stretch need not be far more exact than the roughest one so far.
        let loss = slope_width.max(self.memory.widest_slope - CALM_BITS);
        self.plan.jacobian_tolerance = self.jacobian_tolerance(needs, loss);
        let bits = self.choose_tolerances(hull, needs, loss).max(-self.plan.jacobian_tolerance.unwrap_or(0.0));
        self.plan.order = self.choose_order(needs, bits, slope_width);
        self.plan.corrector_slack = (self.corrects(needs) && self.plan.order > 1).then(|| self.corrector_slack());
    }

    /// The longest step worth trying.
    pub(super) fn ceiling(&self, limit: f64) -> f64 {
        (GROWTH * self.memory.length.max(1.0)).min(LONGEST_STEP).min(limit)
    }

    /// The step to try, given the one that the last coefficients suggest.
    pub(super) fn first_try(&self, predicted: f64, limit: f64) -> f64 {
        // A singularity that the coefficients do not show would otherwise cost a long retreat at every step.
        let leap = if self.memory.length > 0.0 { 1024.0 * self.memory.length } else { f64::INFINITY };
        exp2(predicted + self.memory.correction).min(self.ceiling(limit)).min(leap)
    }

    /// Learns from a validated step, and from the best step that its remainder suggests.
    pub(super) fn accept(&mut self, length: f64, predicted: f64, ideal: f64) {
        self.memory.length = length;
        // A step cut short from outside overrates the ideal one, since its enclosures were smaller.
        let correction = (ideal.min(log2(length) + 0.3) - predicted).clamp(-4.0, 1.0);
        if ideal < log2(length) + 1.0 || correction > self.memory.correction {
            self.memory.correction = 0.3 * self.memory.correction + 0.7 * correction;
        }
    }

    /// Learns the width of the slope, with each column weighted by the width of the variable that it multiplies.
    pub(super) fn observe_slope(&mut self, column_width: impl Fn(usize) -> f64) {
        let weighted =
            self.widths.iter().enumerate().map(|(j, width)| column_width(j) + width.max(-1e9) - self.plan.width);
        let width = if self.affine_field { -1e9 } else { weighted.fold(-1e9, f64::max) };
        (self.memory.slope_width, self.memory.widest_slope) = (Some(width), self.memory.widest_slope.max(width));
    }
}
