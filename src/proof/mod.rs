//! From enclosures to theorems: zeros, periodic orbits, claims about images and cones, covering relations.

mod bifurcation;
mod boundary;
mod branch;
mod choice;
mod correlation;
mod covering;
mod flow_prover;
mod goal;
mod orbit;
mod pieces;
mod prover;
mod subdivision;
mod watch;
mod zeros;

pub use bifurcation::{Bifurcation, BifurcationKind, Criticality, prove_bifurcation};
pub use boundary::{BoundaryEquations, BoundaryProblem, Shooting, Solution, Solutions, Unknown};
pub use branch::{Branch, Continuation};
pub use covering::{Coverings, HSet};
pub use flow_prover::{FlowProver, Violation};
pub use goal::{Finding, Goal, Outcome, Status};
pub use orbit::{PeriodicOrbit, Stability, prove_forced_orbit, prove_orbit};
pub use pieces::merge_pieces;
pub use prover::Prover;
pub use zeros::{Zeros, interval_newton, krawczyk};
