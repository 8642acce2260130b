//! Formulas as text: systems of equations, constant values and conditions.

mod condition;
mod derived;
mod equations;
mod lexer;
mod parser;
mod scope;
mod value;

pub use condition::{Condition, Verdict};
pub use equations::{Equations, EquationsBuilder};
pub use value::Value;
