//! `--plot`: enclosures drawn as rectangles in two variables.

mod layer;
mod panel;
mod picture;
mod scale;
mod svg;

pub use panel::{Panel, Role};
pub use picture::Picture;
