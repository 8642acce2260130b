//! The trait of right-hand sides, and their tracing.

use std::sync::Arc;

use nalgebra::Dim;

use super::real::Real;
use super::tape::Tape;
use super::term::record_at;
use crate::interval::{DoubleWord, IntervalScalar};
use crate::linalg::dimension_of;
use crate::{Error, Result, limits};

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

impl Tape {
    pub(crate) fn of_field<F: VectorField>(field: &F) -> Result<Arc<Self>> {
        Self::of_field_at(DoubleWord::PRECISION, field)
    }

    /// A tape that is tight to so many bits.
    pub(crate) fn of_field_at<F: VectorField>(bits: u32, field: &F) -> Result<Arc<Self>> {
        let n = field.dimension();
        if !(1..=limits::DIMENSION).contains(&n) {
            return Err(Error::bad_input(format!("a field needs from 1 to {} variables, not {n}", limits::DIMENSION)));
        }
        dimension_of::<F::Dim>("the field", n)?;
        record_at(bits, n, |t, x| {
            let mut dx = vec![0.into(); n];
            field.eval(t, x, &mut dx);
            dx
        })
    }
}
