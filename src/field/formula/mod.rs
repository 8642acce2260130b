//! Formulas as text: systems of equations, constant values and conditions.

mod condition;
mod derived;
mod equations;
mod graph;
mod lists;
mod substitution;
mod unknowns;
mod value;

pub use condition::Condition;
pub use equations::{Equations, EquationsBuilder};
pub(crate) use lists::Formulas;
pub(crate) use substitution::{Edge, Substitution};
pub use value::Value;
