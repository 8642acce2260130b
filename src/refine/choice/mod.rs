//! What refinement chooses: when an enclosure will do, what to try next, and which points to look at.

mod direction;
mod plan;
mod stride;
mod target;

pub(super) use direction::{keeps_signs, stretched_axes};
pub(super) use plan::{FINEST_CUT, RefinementPlan, is_singular, is_small};
pub(super) use stride::{Stride, goal, stride};
pub(super) use target::{Target, is_near_linear};
