//! Derivatives of any order: the Taylor coefficients of flows, Poincaré maps and return times.
//!
//! A [`JetRequest`] says which are wanted. [`Solver::jet`](crate::Solver::jet) and
//! [`PoincareMap::jet`](crate::PoincareMap::jet) enclose them over any set, each as a [`Jet`].

mod algebra;
mod choice;
mod coefficients;
mod crossing;
mod expansion;
mod flow;
mod map;
mod packed;
mod request;
mod time_series;

#[cfg(feature = "proptest")]
pub(crate) use algebra::Truncated;
pub use coefficients::Jet;
pub use map::MapJet;
pub use request::JetRequest;
