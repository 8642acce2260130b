//! Vector fields, from generic Rust or from text, and their Taylor coefficients.
//!
//! A field is traced once to a tape of operations, with common subexpressions shared. Text and Rust give the same
//! tape, so they run equally fast.

mod algebra;
mod constant;
mod evaluator;
pub(crate) mod expander;
mod formula;
mod lanes;
mod program;
mod real;
mod recorder;
mod series;
mod tangent;
mod tape;

pub use algebra::Algebra;
pub(crate) use algebra::Scalars;
pub(crate) use evaluator::function_series;
pub use evaluator::{Evaluator, TaylorCoefficients};
pub use formula::{Condition, Equations, EquationsBuilder, Value, Verdict};
pub(crate) use formula::{Edge, Substitution};
pub(crate) use program::Program;
pub use real::Real;
pub(crate) use series::Series;
pub(crate) use tape::Tape;

use nalgebra::Dim;

/// The right-hand side of x′ = f(t, x), written once and with no derivatives.
///
/// ```
/// use flowbox::{Const, Real, VectorField};
///
/// struct Lorenz;
///
/// impl VectorField for Lorenz {
///     type Dim = Const<3>;
///
///     fn eval<T: Real>(&self, _t: T, u: &[T], du: &mut [T]) {
///         let (x, y, z) = (u[0], u[1], u[2]);
///         du[0] = (y - x) * 10;
///         du[1] = x * (-z + 28) - y;
///         du[2] = x * y - T::constant("8/3") * z;
///     }
/// }
/// # let f = flowbox::field::Evaluator::<flowbox::Interval>::new(&Lorenz)?;
/// # assert_eq!(f.dimension(), 3);
/// # Ok::<(), flowbox::Error>(())
/// ```
pub trait VectorField {
    /// `Const<N>`, or `Dyn` together with [`dimension`](Self::dimension).
    type Dim: Dim;

    /// Writes f(t, x) into `dx`, which starts as zeros. Both slices have the field's dimension.
    fn eval<T: Real>(&self, t: T, x: &[T], dx: &mut [T]);

    /// The number of variables. A field over `Dyn` must override this.
    fn dimension(&self) -> usize {
        Self::Dim::try_to_usize().unwrap_or(0)
    }
}

impl<F: VectorField + ?Sized> VectorField for &F {
    type Dim = F::Dim;

    fn eval<T: Real>(&self, t: T, x: &[T], dx: &mut [T]) {
        (**self).eval(t, x, dx);
    }

    fn dimension(&self) -> usize {
        (**self).dimension()
    }
}
