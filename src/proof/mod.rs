//! From enclosures to theorems.

mod pieces;

pub use pieces::merge_pieces;
