//! What to try next on a cell: a polynomial set, a finer one, or halves.

use crate::ErrorKind;
use crate::interval::IntervalScalar;
use crate::interval::logarithm::log2;
use crate::linalg::Dimension;
use crate::refine::cell::Cell;

/// log₂ of the share of its width that the first polynomial set loses in a step.
const FIRST_LOSS: f64 = -18.0;
/// After a failure the next loses so many bits less.
const BITS_AFTER_FAILURE: f64 = 7.0;
/// After so many setbacks a cell is cut as well.
const SETBACKS_BEFORE_CUT: f64 = 2.0;
/// log₂ of the least share of its width that a polynomial set can lose in a step.
const FINEST_LOSS: f64 = -46.0;
/// Refining stops if the excess has not fallen to this share in so many attempts.
const MARKED_FALL: f64 = 0.85;
const MOST_IDLE_ATTEMPTS: usize = 5;
/// A part of a claim's piece is given up after so many setbacks.
const SETBACKS_OF_A_CLAIM: usize = 12;
/// An axis is not cut below 2^this of the whole.
pub(in crate::refine) const FINEST_CUT: f64 = -40.0;
/// A piece whose sides are all below 2^this of a claim's is small.
const SMALL_PIECE: f64 = -5.0;

/// Whether a piece of a claim is so small that halving it is cheaper than a polynomial set. Only that can cut a parameter.
pub(in crate::refine) fn is_small<S: IntervalScalar, D: Dimension>(piece: &Cell<S, D>) -> bool {
    piece.wide_axes().into_iter().all(|axis| axis < piece.region.sides() && piece.log2_width(axis) < 1.0 + SMALL_PIECE)
}

/// Whether a failure may come from a singularity or a tangency.
pub(in crate::refine) fn is_singular(failure: ErrorKind) -> bool {
    matches!(failure, ErrorKind::Domain | ErrorKind::NotTransversal)
}

#[derive(Clone, Copy)]
pub(in crate::refine) struct RefinementPlan {
    can_curve: bool,
    log2_loss: Option<f64>,
    /// The attempts with a polynomial set that have fallen short.
    setbacks: usize,
    /// The excess when it last fell markedly, and the attempts since.
    progress: (f64, usize),
}

impl RefinementPlan {
    pub(in crate::refine) fn new(can_curve: bool) -> Self {
        Self { can_curve, log2_loss: None, setbacks: 0, progress: (f64::INFINITY, 0) }
    }

    pub(in crate::refine) fn first_curved() -> Self {
        Self { log2_loss: Some(FIRST_LOSS), ..Self::new(true) }
    }

    /// The next plan for a part of a piece. Unless it `persists`, the caller cuts the region, and only parameters are cut here.
    pub(in crate::refine) fn next_in_piece<S: IntervalScalar, D: Dimension>(
        &self,
        whole: &Cell<S, D>,
        cell: &Cell<S, D>,
        persists: bool,
    ) -> Option<(Self, Option<usize>)> {
        let left = |&axis: &usize| cell.log2_width(axis) - whole.log2_width(axis);
        let axes = whole.wide_axes().into_iter().filter(|&axis| persists || axis >= whole.region.sides());
        let axis = axes.filter(|axis| left(axis) > FINEST_CUT).max_by(|a, b| left(a).total_cmp(&left(b)));
        let (next, axis) = Self { setbacks: self.setbacks.max(1), ..*self }.next(axis, None)?;
        (persists || next.setbacks <= SETBACKS_OF_A_CLAIM).then_some((next, axis))
    }

    /// The plan after a failure. A set that meets a singularity or a tangency is too wide, not too coarse.
    pub(in crate::refine) fn after(self, failure: Option<ErrorKind>) -> Self {
        let is_too_wide = failure.is_some_and(is_singular) && self.log2_loss.is_some();
        Self { setbacks: self.setbacks.max(if is_too_wide { SETBACKS_BEFORE_CUT as usize } else { 0 }), ..self }
    }

    /// Whether an earlier attempt gave an enclosure that was too wide.
    pub(in crate::refine) fn has_stuck_out(&self) -> bool {
        self.progress.0.is_finite()
    }

    /// Of the polynomial set, if one is used.
    pub(in crate::refine) fn log2_loss(&self) -> Option<f64> {
        self.log2_loss
    }

    /// The next plan and the axis to cut, if any, after a failure or an enclosure that was `excess` times too far out.
    ///
    /// There is none once refining has stopped helping, as when all that is left is rounding.
    pub(in crate::refine) fn next(mut self, axis: Option<usize>, excess: Option<f64>) -> Option<(Self, Option<usize>)> {
        if let Some(excess) = excess {
            let (best, idle) = self.progress;
            self.progress = if excess < MARKED_FALL * best { (excess, 0) } else { (best, idle + 1) };
            if self.progress.1 > MOST_IDLE_ATTEMPTS {
                return None;
            }
        }
        let Some(loss) = self.log2_loss else {
            let log2_loss = self.can_curve.then_some(FIRST_LOSS);
            return Some((Self { log2_loss, ..self }, if self.can_curve { None } else { Some(axis?) }));
        };
        let finer =
            (loss - excess.map_or(BITS_AFTER_FAILURE, |excess| (log2(excess) + 3.0).clamp(3.0, 14.0))).max(FINEST_LOSS);
        let next = Self { log2_loss: Some(finer), setbacks: self.setbacks + 1, ..self };
        if finer < loss && self.setbacks < SETBACKS_BEFORE_CUT as usize {
            return Some((next, None));
        }
        Some((Self { log2_loss: Some((loss - 2.0).max(FINEST_LOSS)), ..next }, Some(axis?)))
    }
}
