//! Validated integration: the [`Solver`], its [`Settings`], and [`Trajectory`].

mod acceptance;
mod choice;
mod cursor;
mod engine;
mod head;
mod hermite;
mod pool;
mod series;
mod settings;
mod solver;
mod start;
mod stepper;
mod trajectory;
mod truncation;
mod tube;

pub(crate) use cursor::Cursor;
pub use settings::{Method, Settings};
pub use solver::Solver;
pub use trajectory::Trajectory;
