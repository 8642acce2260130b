//! Formulas as text: systems of equations, constant values and conditions.

mod condition;
mod derived;
mod equations;
mod lexer;
mod parser;
mod scope;
mod substitution;
mod value;

pub use condition::{Condition, Verdict};
pub use equations::{Equations, EquationsBuilder};
pub(crate) use substitution::{Edge, Substitution};
pub use value::Value;
