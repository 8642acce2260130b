//! Reading a problem: bytes to text, text to TOML, TOML to checked parts.

mod document;
mod problem;
mod shapes;
mod solver;
mod source;
mod system;

pub use problem::{Claim, Demand, FORMAT, Problem};
pub use solver::{METHODS, SETS};
pub use source::Source;
pub use system::System;
