//! One bound for dimensions known at compile time and at run time.

use nalgebra::allocator::Allocator;
use nalgebra::{Const, DVector, DefaultAllocator, Dim, Dyn, OMatrix, OVector, Scalar, U1};

use crate::Result;
use crate::error::check_size;

/// A column vector.
pub type Vector<S, D> = OVector<S, D>;

/// A square matrix.
pub type Matrix<S, D> = OMatrix<S, D, D>;

// A bound on an associated type of a supertrait is implied wherever the trait is, unlike a `where` clause.
pub trait Same<T> {
    type Is;
}

impl<T, U> Same<T> for U {
    type Is = T;
}

pub trait Implies<T>: Same<T, Is = T> {}

impl<T, U> Implies<T> for U {}

pub trait Sealed {}

/// [`Const<N>`] or [`Dyn`]. The bound implies nalgebra's allocator bounds, so generic code need not repeat them.
///
/// The compiler loses that implication where another bound names a vector, as `F: Fn(&Vector<S, D>)` does. Take a
/// slice or a `&dyn Fn` there.
pub trait Dimension: Dim + Sealed + Implies<DefaultAllocator, Is: Allocator<Self> + Allocator<Self, Self>> {}

impl<const N: usize> Sealed for Const<N> {}
impl<const N: usize> Dimension for Const<N> {}
impl Sealed for Dyn {}
impl Dimension for Dyn {}

/// The dimension `n` as a `D`, if a `D` can be that.
pub(crate) fn dimension_of<D: Dim>(what: &str, n: usize) -> Result<D> {
    check_size(what, n, D::try_to_usize().unwrap_or(n))?;
    Ok(D::from_usize(n))
}

/// The first entries of a slice that is at least as long as the dimension.
pub(crate) fn vector_from<S: Scalar, D: Dimension>(dimension: D, entries: &[S]) -> Vector<S, D> {
    Vector::from_fn_generic(dimension, U1, |i, _| entries[i].clone())
}

/// A [`DVector`] as a [`Vector`], or an error if a `D` cannot have its length.
///
/// ```
/// use flowbox::linalg::{Const, from_dynamic, to_dynamic};
/// use flowbox::nalgebra::{self, dvector};
///
/// assert_eq!(to_dynamic(&from_dynamic::<_, Const<2>>(&dvector![1, 2])?), dvector![1, 2]);
/// assert!(from_dynamic::<_, Const<3>>(&dvector![1, 2]).is_err());
/// # Ok::<(), flowbox::Error>(())
/// ```
pub fn from_dynamic<S: Scalar, D: Dimension>(x: &DVector<S>) -> Result<Vector<S, D>> {
    Ok(vector_from(dimension_of("the vector", x.len())?, x.as_slice()))
}

/// A [`Vector`] as a [`DVector`], which the matrices of a step can multiply.
pub fn to_dynamic<S: Scalar, D: Dimension>(x: &Vector<S, D>) -> DVector<S> {
    DVector::from_column_slice(x.as_slice())
}
