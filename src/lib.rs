#![doc = include_str!("../README.md")]

pub mod chaos;
mod choice;
mod convoy;
mod error;
pub mod field;
pub mod flow;
pub mod interval;
pub mod jet;
pub mod limits;
pub mod linalg;
mod monomials;
pub mod poincare;
pub mod proof;
pub mod refine;
mod roots;
pub mod section;
pub mod set;
#[cfg(feature = "proptest")]
pub mod soundness;
mod work;

pub use convoy::Convoy;
pub use error::{Error, ErrorKind, Result};
pub use field::{Condition, Equations, Real, Value, VectorField, Verdict};
pub use flow::{Method, Settings, Solver};
#[cfg(feature = "inari")]
pub use interval::Inari;
#[cfg(feature = "mpfr")]
pub use interval::MpInterval;
pub use interval::{DoubleWord, Interval, IntervalScalar};
pub use jet::{Jet, JetRequest};
pub use linalg::{Const, Dimension, Dyn};
/// Its macros need the name in scope: write `use flowbox::nalgebra::{self, vector}`.
pub use nalgebra;
pub use num_traits;
pub use poincare::{Chart, Image, PoincareMap};
pub use refine::Refiner;
pub use section::{Affine, Coordinate, Direction, Nonlinear, Section};
pub use set::{
    BoxSet, Doubleton, Parallelepiped, Polynomial, Region, RepresentableSet, SetKind, Tripleton, WithDerivative,
};
#[cfg(feature = "mpfr")]
pub use typenum;
