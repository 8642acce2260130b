//! What refinement chooses: when an enclosure will do, what to try next, and which points to look at.

mod direction;
mod plan;
mod prospector;
mod target;

pub(super) use plan::{Plan, is_singular, is_small};
pub(super) use prospector::Prospector;
pub(super) use target::{Target, is_near_linear};
