//! One module for each command. Each hands a problem to the library and fills in the answer.

mod bifurcation;
mod blocks;
mod branch;
mod enclosures;
mod flow;
mod jets;
mod job;
mod map;
mod orbit;
mod periodic;
mod prove;
mod refinement;
mod section;
mod setup;
mod solve;
mod start;
mod tube;

pub use flow::flow;
pub use job::{Job, Scalar};
pub use map::map;
pub use orbit::orbit;
pub use prove::prove;
pub use section::{check_assertions, written_map};
pub use solve::solve;
