//! Reading a problem: bytes to text, text to TOML, TOML to checked parts.

mod chaos;
mod claim;
mod document;
mod flow;
mod flow_claim;
mod hset;
mod keys;
mod map;
mod numbers;
mod orbit;
mod problem;
mod proofreading;
mod section;
mod shapes;
mod solve;
mod solver;
mod source;
mod strategy;
mod syntax;
mod system;
mod writing;

pub use chaos::ChaosSpec;
pub use claim::{Claim, Demand};
pub use document::Text;
pub use flow_claim::FlowClaim;
pub use hset::{HSetClaim, Statement};
pub use numbers::{Numbers, padded, padded_matrix};
pub use problem::{FORMAT, Problem};
pub use shapes::Shape;
pub use solve::{End, SolveSpec};
pub use source::{LARGEST_FILE, Source};
pub use strategy::NamedBasis;
pub use system::System;
pub use writing::{listed, quoted};
