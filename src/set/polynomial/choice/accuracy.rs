//! How much a step may leave out.

use super::Estimate;
use crate::interval::logarithm::{exp2, log2};
use crate::interval::{Interval, IntervalScalar};
use crate::limits;
use crate::set::polynomial::model::Model;
use crate::set::polynomial::monomial::holds_error;
use crate::set::polynomial::terms::{Terms, Thresholds};

/// A product costs far less than a term that is kept, so products this many times smaller are still formed.
const TERM_OVER_PRODUCT: f64 = 8.0;
/// Step k may always lose 1/(k + this) of the errors already made, by which they grow only in proportion to k.
const EARLY_STEPS: f64 = 80.0;
/// The flow may amplify that more than it does the older errors, so below this loss the share falls too.
const COARSE_LOSS: f64 = -20.0;
/// log₂ of the share of a step's loss that goes to truncating the series in time.
const TRUNCATION_IN_TIME: f64 = -2.0;
/// log₂ of the share of a component's spread that a step may lose, by default and at a fixed degree.
const DEFAULT_LOSS: f64 = -30.0;
const LOSS_AT_FIXED_DEGREE: f64 = -44.0;
/// The terms of a component past which a step leaves out more, by default.
const DEFAULT_TERMS: usize = 1500;
/// A result need not be much sharper than what its constant leaves open, as over a range of times.
const SHARE_OF_BLUR: f64 = 1.0 / 64.0;
pub(in crate::set::polynomial) const HIGHEST_SERIES_DEGREE: usize = 24;
pub(in crate::set::polynomial) const USUAL_SERIES_DEGREE: usize = 7;
pub(in crate::set::polynomial) const SLOW_SERIES_DEGREE: usize = 16;
/// A step has overrun if it lost this many times its allowance, and 2^`LEAST_OVERRUN` of the spread, which is no rounding.
const OVERRUN: f64 = 32.0;
const LEAST_OVERRUN: f64 = -34.0;

#[inline]
pub(in crate::set::polynomial) fn thresholds(term: f64) -> Thresholds {
    Thresholds { product: term / TERM_OVER_PRODUCT, term }
}

/// Whether a constant of this size can multiply the products of a sum one by one, far from overflow and underflow.
#[inline]
pub(in crate::set::polynomial) fn is_moderate(factor: f64) -> bool {
    (1e-60..1e60).contains(&factor)
}

/// The lowest degree at which the next two terms of a series are below the threshold, or else are least.
///
/// Also whether they are below it.
pub(in crate::set::polynomial) fn series_degree<S: IntervalScalar>(
    series: &[S],
    reach: f64,
    threshold: f64,
) -> (usize, bool) {
    let (reach, threshold) = (log2(reach), log2(threshold));
    let size = |k: usize| series[k].approximate_log2() + k as f64 * reach;
    let rests = (1..series.len() - 2).map(|degree| (degree, size(degree + 1).max(size(degree + 2)).max(threshold)));
    rests.min_by(|a, b| a.1.total_cmp(&b.1)).map_or((0, false), |(degree, rest)| (degree, rest <= threshold))
}

/// Of one component.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::set::polynomial) struct Sizes {
    /// The terms in the variables alone.
    pub(in crate::set::polynomial) spread: f64,
    /// The named errors.
    pub(in crate::set::polynomial) named: f64,
    /// The remainder.
    pub(in crate::set::polynomial) fresh: f64,
}

impl Sizes {
    pub(in crate::set::polynomial) fn of<S: IntervalScalar>(model: &Model<S>, remainder: &Interval) -> Self {
        let mut sums = [0.0; 2];
        model.terms().pairs().for_each(|term| sums[usize::from(holds_error(term.0))] += term.1.abs());
        Self { spread: sums[0], named: sums[1], fresh: remainder.magnitude() }
    }
}

/// The fractions are base-2 logarithms.
#[derive(Clone, Copy, Debug)]
pub(in crate::set::polynomial) struct TermAccuracy {
    /// The share of a component's spread that a step may lose.
    pub(in crate::set::polynomial) wanted: f64,
    /// The least such share that the limits on the degree and the terms have allowed of late.
    pub(in crate::set::polynomial) affordable: f64,
    /// By how much the derivative's width has inflated the remainder since it was last named.
    pub(in crate::set::polynomial) inflation: f64,
    /// The same for the last step alone.
    pub(in crate::set::polynomial) strain: f64,
    /// Whether the last step lost far more than it should, as when the series of a function hardly converges.
    pub(in crate::set::polynomial) has_overrun: bool,
    /// By how much steps have lost more than their allowance of late, as they do in a long formula.
    pub(in crate::set::polynomial) overshoot: f64,
    pub(in crate::set::polynomial) steps: usize,
    pub(in crate::set::polynomial) most_terms: usize,
}

impl TermAccuracy {
    pub(in crate::set::polynomial) fn new(degree: Option<usize>) -> Self {
        let (wanted, most_terms) =
            degree.map_or((DEFAULT_LOSS, DEFAULT_TERMS), |_| (LOSS_AT_FIXED_DEGREE, limits::TERMS));
        Self {
            wanted,
            affordable: DEFAULT_LOSS,
            inflation: 0.0,
            strain: 0.0,
            has_overrun: false,
            overshoot: 0.0,
            steps: 0,
            most_terms,
        }
    }

    pub(in crate::set::polynomial) fn of_loss(wanted: f64) -> Self {
        Self {
            wanted,
            affordable: wanted,
            inflation: 0.0,
            strain: 0.0,
            has_overrun: false,
            overshoot: 0.0,
            steps: 0,
            most_terms: limits::TERMS,
        }
    }

    /// What a step may lose of a component.
    fn allowance(&self, sizes: Sizes) -> f64 {
        let loss = self.wanted.max(self.affordable);
        let share = exp2(0.5 * (loss - COARSE_LOSS).min(0.0) - self.overshoot) / (EARLY_STEPS + self.steps as f64);
        (exp2(loss) * sizes.spread).max(share * (sizes.named + sizes.fresh))
    }

    /// log₂ of the truncation error in time that suits the widest component.
    pub(in crate::set::polynomial) fn log2_tolerance(&self, sizes: &[Sizes]) -> f64 {
        log2(sizes.iter().map(|&sizes| self.allowance(sizes)).fold(0.0, f64::max)) + TRUNCATION_IN_TIME
    }

    /// The size of the terms to leave out of a result, whose terms should be much like `terms`.
    ///
    /// About as many fall just short of it as lie above it, and together they should make up the allowance.
    pub(in crate::set::polynomial) fn threshold(&self, sizes: Sizes, result: Estimate, terms: &Terms) -> f64 {
        let sizes = Sizes { spread: sizes.spread.max(0.25 * result.spread), ..sizes };
        let allowance = self.allowance(sizes).max(SHARE_OF_BLUR * result.blur);
        let share = |count: usize| allowance / (8 + count) as f64;
        let kept = terms.list().iter().enumerate().take_while(|&(count, term)| term.coefficient.abs() > share(count));
        share(kept.count())
    }

    /// Learns what a step from components of these sizes has lost.
    pub(in crate::set::polynomial) fn observe_errors(&mut self, sizes: &[Sizes], errors: &[Interval]) {
        let expected = |&sizes: &Sizes| (OVERRUN * self.allowance(sizes)).max(exp2(LEAST_OVERRUN) * sizes.spread);
        let expected = sizes.iter().map(expected).fold(0.0, f64::max);
        let allowed = sizes.iter().map(|&sizes| self.allowance(sizes)).fold(f64::MIN_POSITIVE, f64::max);
        let lost = errors.iter().map(|error| error.magnitude()).fold(0.0, f64::max);
        self.has_overrun = lost > expected;
        self.overshoot = 0.5 * (self.overshoot + log2(lost / allowed).clamp(0.0, log2(OVERRUN)));
    }

    /// Learns from a step that left at most `terms` in a component, and lost this share of a spread to the degree.
    pub(in crate::set::polynomial) fn observe(&mut self, terms: usize, lost_to_degree: f64) {
        self.steps = self.steps.saturating_add(1);
        let crowding = (4.0 * log2(terms as f64 / self.most_terms as f64)).clamp(-2.0, 4.0);
        self.affordable = (self.wanted.max(self.affordable) + crowding).max(log2(lost_to_degree) - 3.0).min(-6.0);
    }
}
