//! What an expander has computed since its last expansion. Debug builds check each call against it.

use super::Partials;

/// The calls that compute, each of which needs the one that it names.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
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
pub(super) struct Stages([Option<usize>; 5]);

impl Stages {
    fn place(stage: Stage) -> usize {
        match stage {
            Stage::Values => 0,
            Stage::Partials(kind) => 1 + kind as usize,
            Stage::StretchBoxes => 3,
            Stage::StretchSeries => 4,
        }
    }

    pub(super) fn reach(&mut self, stage: Stage, order: usize) {
        self.0[Self::place(stage)] = Some(order);
    }

    pub(super) fn forget(&mut self, stage: Stage) {
        self.0[Self::place(stage)] = None;
    }

    #[inline(always)]
    #[track_caller]
    pub(super) fn require(&self, stage: Stage, order: usize) {
        debug_assert!(self.0[Self::place(stage)] >= Some(order), "{stage:?} is not ready to order {order}");
    }
}
