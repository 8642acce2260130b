//! Proofs of chaos from the equations and one rough point.
//!
//! A search in floating point proposes h-sets and coverings. It concludes nothing: a [`Horseshoe`] holds only the
//! coverings that [`Coverings`](crate::proof::Coverings) then proved, and the entropy that those show.
//!
//! ```
//! use flowbox::chaos::ChaosSearch;
//! use flowbox::{Equations, Solver};
//!
//! let lorenz = Equations::parse(["x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = x*y - 8/3*z"])?;
//! let horseshoe = ChaosSearch::new(&[1.0, 1.0, 1.0]).with_effort(0).prove(&Solver::new(lorenz))?;
//! assert!(horseshoe.entropy_bound() > 0.0);
//! # Ok::<(), flowbox::Error>(())
//! ```

mod choice;
mod horseshoe;
mod plan;
mod search;
mod stage;

pub use horseshoe::Horseshoe;
pub use plan::{Blueprint, Plane};
pub use search::ChaosSearch;
pub use stage::Stage;
