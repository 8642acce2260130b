//! What a run has taught so far, and the plan for its next step.

use super::length::Pace;
use super::order::{Wrapping, highest_order, order_for};
use super::stiffness::least_order;
use super::tolerance::{Accuracy, corrector_slack};
use super::wrapping::{Account, least_allowance};
use crate::choice::{offer, offer_entries};
use crate::field::Tape;
use crate::flow::{Method, Settings};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::log2_width;
use crate::linalg;
use crate::set::Needs;

/// Before the first step, the slope's width is guessed to lie this many bits below the set's relative width.
const FIRST_SLOPE_BITS: f64 = 4.0;
/// A calm stretch need not be far more exact than the roughest so far: its slope counts as at most this much narrower.
const CALM_BITS: f64 = 2.0;
/// Doubles cannot resolve the derivative over a set whose relative width is below this.
const THINNEST_FOR_DOUBLES: f64 = -44.0;
/// To doubles, a thinner set looks about this wide.
const WIDTH_IN_DOUBLES: f64 = -51.0;
/// They cannot hold the products of a state below this.
const SMALLEST_FOR_DOUBLES: f64 = -500.0;
/// A majorant allows longer steps, which wrap more. It serves until a slope is this wide, and needs a set as thin.
const WIDEST_FOR_MAJORANT: f64 = -24.0;

/// What the coming step aims for.
#[derive(Default)]
pub(crate) struct StepPlan {
    pub(super) order: usize,
    /// For each variable.
    pub(super) tolerances: Vec<f64>,
    /// For the entries of the flow's derivative, if that is needed.
    pub(super) jacobian_tolerance: Option<f64>,
    /// How far Taylor's remainder may exceed the tolerance, if a corrector follows.
    pub(super) corrector_slack: Option<f64>,
    /// The share of its width that the set may lose to the length of any step, if that is limited.
    pub(super) least_allowance: Option<f64>,
    /// The bits that the order was chosen for.
    pub(super) bits: f64,
    /// Of the hull's largest entry.
    pub(super) size: f64,
    /// Of each side of the hull, and of the widest.
    pub(super) widths: Vec<f64>,
    pub(super) width: f64,
    /// Whether a sharp derivative is needed, in more bits than doubles have.
    pub(super) thin: bool,
    /// Whether the remainder had better come from a majorant.
    pub(super) majorizes: bool,
}

pub(crate) struct Control {
    settings: Settings,
    accuracy: Accuracy,
    highest_order: usize,
    /// The slope of such a field has no width, whatever the set.
    affine_field: bool,
    /// Whether the present step's slope is in doubles.
    mixes: bool,
    /// The width of the last step's slope, and of the widest so far. A set loses that share of its width in a step.
    slope_width: Option<f64>,
    widest_slope: f64,
    /// Where a fast decay limits the steps, the highest order that is worth its cost, and the least that it may be.
    pub(super) useful_order: Option<usize>,
    pub(super) least_order: usize,
    pub(super) account: Account,
    pub(super) pace: Pace,
    pub(super) plan: StepPlan,
}

impl Control {
    pub(crate) fn new<S: IntervalScalar>(settings: &Settings, tape: &Tape) -> Self {
        let accuracy = Accuracy::new(S::PRECISION, settings);
        Self {
            settings: settings.clone(),
            highest_order: settings.order.unwrap_or_else(|| highest_order(&accuracy)).min(tape.highest_order()),
            accuracy,
            affine_field: tape.is_affine(),
            mixes: false,
            slope_width: None,
            widest_slope: f64::NEG_INFINITY,
            useful_order: None,
            least_order: least_order::<S>(tape),
            account: Account::FRESH,
            pace: Pace::FRESH,
            plan: StepPlan::default(),
        }
    }

    /// Forgets earlier runs, so that an answer does not depend on what was computed before.
    pub(crate) fn restart(&mut self) {
        (self.slope_width, self.widest_slope) = (None, f64::NEG_INFINITY);
        (self.useful_order, self.account, self.pace) = (None, Account::FRESH, Pace::FRESH);
    }

    /// Makes the plan for a step from this hull. `clock` is its time, if the field reads that.
    pub(crate) fn prepare<S: IntervalScalar>(&mut self, hull: &[S], clock: Option<&S>, needs: Needs) {
        let plan = &mut self.plan;
        plan.widths.clear();
        plan.widths.extend(hull.iter().map(log2_width));
        plan.width = plan.widths.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        plan.size = linalg::log2_norm(hull);
        let is_thin = plan.width < plan.size.max(0.0) + THINNEST_FOR_DOUBLES;
        plan.thin = self.accuracy.precision > 53.0 && needs.sharp_jacobian && is_thin;
        let wrapping = Wrapping {
            slope_width: match self.affine_field {
                true => f64::NEG_INFINITY,
                false => self.slope_width.unwrap_or(plan.width - plan.size.max(0.0) - FIRST_SLOPE_BITS),
            },
            widest_slope: self.widest_slope,
            affine_field: self.affine_field,
            rounded_clock: clock.is_some_and(|time| log2_width(time).is_finite()),
        };
        let loss = wrapping.slope_width.max(self.widest_slope - CALM_BITS);
        plan.majorizes = self.widest_slope.max(plan.width - plan.size) < WIDEST_FOR_MAJORANT;
        let corrects = self.settings.method == Method::HermiteObreshkov && needs.series_tolerance.is_none();
        plan.jacobian_tolerance = self.accuracy.of_jacobian(needs, loss).map(offer);
        let bits = self.accuracy.of_variables(plan, hull, (needs, corrects), loss);
        let bits = bits.max(-plan.jacobian_tolerance.unwrap_or(0.0));
        // A fixed tolerance decides the length alone.
        let wraps = self.settings.log2_tolerance.is_none() && plan.width.is_finite();
        (plan.least_allowance, plan.bits) = (least_allowance(needs).filter(|_| wraps), bits);
        self.account.expect(wrapping.slope_width);
        let useful = self.useful_order.filter(|_| !needs.jacobian && !corrects).unwrap_or(usize::MAX);
        let planned = || self.account.order(order_for(bits, &wrapping, &self.accuracy, needs).min(useful));
        let order = self.settings.order.unwrap_or_else(planned);
        plan.order = offer(order).clamp(1, self.highest_order);
        plan.corrector_slack = offer(corrects && plan.order > 1).then(|| offer(corrector_slack(plan)));
        offer_entries(&mut plan.tolerances);
    }

    /// The highest order that any plan will have.
    pub(crate) fn highest_order(&self) -> usize {
        self.highest_order
    }

    pub(crate) fn order(&self) -> usize {
        self.plan.order
    }

    pub(crate) fn corrects(&self) -> bool {
        self.plan.corrector_slack.is_some()
    }

    /// Whether the remainder and the slopes should be computed in `f64` rather than in the backend.
    pub(crate) fn mixes_precision<S: IntervalScalar>(&mut self) -> bool {
        let tiny = self.plan.size.is_finite() && self.plan.size < SMALLEST_FOR_DOUBLES;
        self.mixes = offer(self.settings.mixed_precision.unwrap_or(S::MIXED_PRECISION) && !(S::PRECISION > 53 && tiny));
        // A majorant is in doubles too.
        self.plan.majorizes &= self.mixes;
        self.mixes
    }

    /// Learns the width of the slope, with each column weighted by the width of the variable that it multiplies.
    pub(crate) fn observe_slope(&mut self, column_width: impl Fn(usize) -> f64) {
        let StepPlan { ref widths, width, size, thin, .. } = self.plan;
        // A slope in doubles is that of a wider set than the derivative is taken over.
        let thinness = (width - size.max(0.0)).max(-self.accuracy.precision);
        let blur = if thin && self.mixes { (WIDTH_IN_DOUBLES - thinness).max(0.0) } else { 0.0 };
        // The sides of a point all count alike.
        let weighted =
            |(j, own): (usize, &f64)| if width.is_finite() { column_width(j) + own - width } else { column_width(j) };
        if !self.affine_field {
            let slope_width = widths.iter().enumerate().map(weighted).fold(f64::NEG_INFINITY, f64::max) - blur;
            (self.slope_width, self.widest_slope) = (Some(slope_width), self.widest_slope.max(slope_width));
            self.account.spend(slope_width);
        }
    }
}
