//! Validated integration: the [`Solver`], its [`Settings`], and [`Trajectory`].

mod control;
mod cursor;
mod engine;
mod head;
mod hermite;
mod length;
mod pool;
mod remainder;
mod series;
mod settings;
mod solver;
mod stepper;
mod trajectory;

pub(crate) use cursor::Cursor;
pub use settings::{Method, Settings};
pub use solver::Solver;
pub use trajectory::Trajectory;
