//! Code that only chooses: which side to cut, and where to probe. It concludes nothing.

pub(super) mod cuts;
pub(super) mod margins;
pub(super) mod probes;
pub(super) mod suspect;
