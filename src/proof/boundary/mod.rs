//! Boundary value problems, solved by shooting.

mod answer;
mod choice;
mod prober;
mod problem;
mod search;
mod shooting;
mod shot;
mod text;

pub use answer::{Solution, Solutions};
pub use problem::{BoundaryProblem, Unknown};
pub use shooting::Shooting;
pub use text::BoundaryEquations;
