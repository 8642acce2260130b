//! Validated integration: the [`Solver`], its [`Settings`], and [`Trajectory`].

mod acceptance;
pub(crate) mod choice;
mod cursor;
mod engine;
mod head;
mod hermite;
mod jacobian_head;
mod lead;
mod pool;
mod series;
mod settings;
mod solver;
mod start;
mod stepper;
mod trajectory;
mod truncation;
mod tube;

pub(crate) use cursor::{Cursor, SWEEP_SHARE};
pub(crate) use lead::Halt;
pub use settings::{Method, Settings};
pub use solver::Solver;
pub use trajectory::Trajectory;
pub(crate) use truncation::CUTS;
pub(crate) use tube::between_ends;
