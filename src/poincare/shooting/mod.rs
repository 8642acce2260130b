//! Multiple shooting: an orbit in legs, each of which must end where the next begins.

pub(crate) mod choice;
mod cycle;
mod legs;
mod rough;

pub(crate) use cycle::Cycle;
pub(super) use legs::enclose;
pub(crate) use legs::{Legs, Returns, Stages};
