//! H-sets, covering relations between them, and the entropy that those show.

mod choice;
mod entropy;
mod graph;
mod hset;
mod patch;
mod relation;

pub use graph::Coverings;
pub use hset::HSet;
