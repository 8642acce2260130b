//! Reading a problem: bytes to text, text to TOML, TOML to checked parts.

mod document;
mod problem;
mod shapes;
mod solver;
mod source;
mod strategy;
mod syntax;
mod system;

pub use problem::{Claim, Demand, FORMAT, Problem};
pub use shapes::{Numbers, Shape, padded, padded_matrix};
pub use source::Source;
pub use strategy::NamedBasis;
pub use system::System;
