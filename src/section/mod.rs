//! Poincaré sections: the [`Section`] trait; coordinate, affine and nonlinear sections; periods and invariants.

mod affine;
mod filter;
mod formula;
mod hypotheses;
mod invariant;
mod period;
mod surface;
mod traits;

pub use affine::{Affine, Coordinate};
pub use formula::Nonlinear;
pub(crate) use hypotheses::assumptions;
pub use invariant::Invariant;
pub use period::Period;
pub(crate) use surface::{Surface, TangentSpace};
pub(crate) use traits::Level;
pub use traits::{Direction, Section};
