//! Vector fields, from generic Rust or from text, and their Taylor coefficients.
//!
//! A field is traced once to a tape of operations, with common subexpressions shared. Text and Rust give the same
//! tape, so they run equally fast.

mod algebra;
mod constant;
mod evaluator;
pub(crate) mod expander;
mod formula;
mod functions;
mod lanes;
mod local_series;
mod program;
mod real;
mod recorder;
mod removable;
mod series;
pub(crate) mod symbolic;
mod syntax;
mod tangent;
mod tape;
mod term;
mod variational;
mod vector_field;
mod verdict;
mod words;

pub use algebra::Algebra;
pub(crate) use algebra::Scalars;
pub(crate) use evaluator::function_series;
pub use evaluator::{Evaluator, TaylorCoefficients};
pub use formula::{Condition, Equations, EquationsBuilder, Value};
pub(crate) use formula::{Edge, Formulas, Substitution};
pub(crate) use local_series::LocalSeries;
pub(crate) use program::Program;
pub use real::Real;
pub(crate) use series::Series;
pub(crate) use tape::Tape;
pub use vector_field::VectorField;
pub use verdict::Verdict;
pub(crate) use words::Words;
