//! One pair of axes, and what is drawn in it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use flowbox::IntervalScalar;

use super::layer::Layer;

/// Rectangles are cut off here, so that no arithmetic on them overflows.
const FARTHEST: f64 = 1e150;

/// What a rectangle stands for. Later ones are drawn on top.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Set,
    Tube,
    Piece,
    Image,
    Crossing,
    Trouble,
}

impl Role {
    pub(super) const ALL: [Self; 6] = [Self::Set, Self::Tube, Self::Piece, Self::Image, Self::Crossing, Self::Trouble];
}

#[derive(Clone)]
pub(super) struct Axis {
    pub(super) name: String,
    /// `None` is time.
    pub(super) variable: Option<usize>,
}

pub struct Panel {
    pub(super) title: String,
    pub(super) axes: [Axis; 2],
    pub(super) layers: Mutex<[Layer; Role::ALL.len()]>,
}

impl Panel {
    pub(super) fn layers(&self) -> MutexGuard<'_, [Layer; Role::ALL.len()]> {
        self.layers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add<S: IntervalScalar>(&self, role: Role, time: &S, state: &[S]) {
        let side = |axis: &Axis| axis.variable.map_or(time, |index| &state[index]).to_interval();
        let ends = |axis: &Axis| [side(axis).inf(), side(axis).sup()].map(|end| end.clamp(-FARTHEST, FARTHEST));
        self.layers()[role as usize].add(self.axes.each_ref().map(ends));
    }

    pub(super) fn shows_trouble(&self) -> bool {
        self.layers()[Role::Trouble as usize].extent().is_some()
    }
}
