//! The interval Newton and Krawczyk tests.

use nalgebra::{DMatrix, DVector};

use crate::Result;
use crate::error::check_size;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector, vector_from};
use crate::roots::contraction;
use crate::set::SmoothMap;

/// What is proved about the zeros of a function in a box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Zeros<V> {
    /// There is exactly one, and it lies in this smaller box.
    Unique(V),
    /// There is none.
    None,
    /// Any that there are lie in this box.
    Undecided(V),
}

/// Both operators keep every zero, and prove a unique one when they map the box into its interior.
fn test<S: IntervalScalar, D: Dimension>(
    g: &impl SmoothMap<S, D>,
    x: &Vector<S, D>,
    change: impl FnOnce(&[S], &DMatrix<S>, &[S]) -> Result<DVector<S>>,
) -> Result<Zeros<Vector<S, D>>> {
    let center = x.map(|side| side.midpoint());
    let (value, jacobian) = (g.value(&center)?, g.jacobian(x)?);
    check_size("the function's value", value.len(), x.len())?;
    check_size("a column of the Jacobian", jacobian.nrows(), x.len())?;
    check_size("a row of the Jacobian", jacobian.ncols(), x.len())?;
    let Ok(change) = change(value.as_slice(), &jacobian, &linalg::difference(x.as_slice(), center.as_slice())) else {
        return Ok(Zeros::Undecided(x.clone()));
    };
    let image = center.map_with_location(|i, _, center| center + &change[i]);
    if x.iter().zip(&image).all(|(x, image)| x.contains_strictly(image)) {
        return Ok(Zeros::Unique(image));
    }
    let common: Option<Vec<S>> = x.iter().zip(&image).map(|(x, image)| x.intersection(image)).collect();
    Ok(common.map_or(Zeros::None, |common| Zeros::Undecided(vector_from(x.shape_generic().0, &common))))
}

/// One step of the interval Newton method: c − Dg(X)⁻¹g(c).
///
/// An [`Evaluator`](crate::field::Evaluator) serves as `g` too, and then no derivative need be written.
///
/// ```
/// use flowbox::linalg::{DMatrix, DVector, Vector};
/// use flowbox::nalgebra::{self, dmatrix, dvector, vector};
/// use flowbox::proof::{Zeros, interval_newton, krawczyk};
/// use flowbox::set::SmoothMap;
/// use flowbox::{Const, Interval, IntervalScalar, Result};
///
/// struct Dottie;
///
/// impl SmoothMap<Interval, Const<1>> for Dottie {
///     fn value(&self, x: &Vector<Interval, Const<1>>) -> Result<DVector<Interval>> {
///         Ok(dvector![x[0] - x[0].cos()?])
///     }
///
///     fn jacobian(&self, x: &Vector<Interval, Const<1>>) -> Result<DMatrix<Interval>> {
///         Ok(dmatrix![Interval::from_integer(1) + x[0].sin()?])
///     }
/// }
///
/// assert!(matches!(interval_newton(&Dottie, &vector![Interval::new(0.7, 0.8)?])?, Zeros::Unique(_)));
/// assert_eq!(krawczyk(&Dottie, &vector![Interval::new(0.8, 0.9)?])?, Zeros::None);
/// # Ok::<(), flowbox::Error>(())
/// ```
pub fn interval_newton<S: IntervalScalar, D: Dimension>(
    g: &impl SmoothMap<S, D>,
    x: &Vector<S, D>,
) -> Result<Zeros<Vector<S, D>>> {
    test(g, x, |value, jacobian, _| Ok(-linalg::apply(&linalg::inverse(jacobian)?, value)))
}

/// One step of Krawczyk's method, which inverts no interval matrix. See [`interval_newton`] for an example.
pub fn krawczyk<S: IntervalScalar, D: Dimension>(
    g: &impl SmoothMap<S, D>,
    x: &Vector<S, D>,
) -> Result<Zeros<Vector<S, D>>> {
    test(g, x, |value, jacobian, spread| {
        let c = linalg::approximate_inverse(jacobian)?;
        Ok(linalg::apply(&contraction(&c, jacobian), spread) - linalg::apply(&c, value))
    })
}
