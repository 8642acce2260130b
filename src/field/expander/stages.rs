//! What an expander has computed since its last expansion. Debug builds check each call against it.

use super::Partials;

/// The calls that compute, each of which needs the one that it names.
#[derive(Clone, Copy, Debug)]
pub(super) enum Readiness {
    /// `expand`.
    Values,
    /// `expand_partials`, after `Values` to at least its order.
    Partials(Partials),
    /// `sum_stretches`, after `Values`.
    StretchBoxes,
    /// `bound_stretches`, after `StretchBoxes`, which it uses up.
    StretchSeries,
}

/// The order that each stage has reached, if it is current.
#[derive(Default)]
pub(super) struct OrderOfCalls([Option<usize>; 5]);

impl OrderOfCalls {
    fn place(stage: Readiness) -> usize {
        match stage {
            Readiness::Values => 0,
            Readiness::Partials(kind) => 1 + kind as usize,
            Readiness::StretchBoxes => 3,
            Readiness::StretchSeries => 4,
        }
    }

    pub(super) fn reach(&mut self, stage: Readiness, order: usize) {
        self.0[Self::place(stage)] = Some(order);
    }

    pub(super) fn forget(&mut self, stage: Readiness) {
        self.0[Self::place(stage)] = None;
    }

    #[inline(always)]
    #[track_caller]
    pub(super) fn require(&self, stage: Readiness, order: usize) {
        debug_assert!(self.0[Self::place(stage)] >= Some(order), "{stage:?} is not ready to order {order}");
    }
}
