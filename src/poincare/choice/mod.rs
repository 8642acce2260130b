//! Code that only chooses: sections, charts, times to expand about, and where to look. It concludes nothing.

pub(super) mod cells;
pub(super) mod directions;
pub(super) mod pace;
pub(super) mod strategy;
