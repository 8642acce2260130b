//! What the polynomial set chooses: the terms to leave out, the errors to name, and times to a section.
//!
//! Any choice gives a sound set.

mod accuracy;
mod arrival;
mod cutting;
mod estimate;
mod naming;
mod stagger;

pub(super) use accuracy::{
    HIGHEST_SERIES_DEGREE, SLOW_SERIES_DEGREE, Sizes, TermAccuracy, USUAL_SERIES_DEGREE, is_moderate, series_degree,
    thresholds,
};
pub(super) use estimate::Estimate;
pub(super) use naming::{frame_around, longest_first, most_vectors, outworn_errors};
