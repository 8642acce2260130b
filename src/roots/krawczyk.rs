//! Krawczyk's test around an approximate zero.

use nalgebra::{DMatrix, DVector};

use super::{Residual, choice, middle};
use crate::interval::IntervalScalar;
use crate::linalg;
use crate::{Error, Result};

/// A zero that is proved to exist, at which the derivative is invertible.
#[derive(Clone, Debug)]
pub(crate) struct Root<S> {
    /// A box that holds no other zero.
    pub(crate) isolation: Vec<S>,
    /// A box within it that holds this one.
    pub(crate) enclosure: Vec<S>,
}

/// I − C·J.
pub(crate) fn contraction<S: IntervalScalar>(c: &DMatrix<S>, jacobian: &DMatrix<S>) -> DMatrix<S> {
    DMatrix::identity(c.nrows(), jacobian.ncols()) - linalg::product(c, jacobian)
}

/// Tries up to `attempts` growing boxes Z around the point z, for z − C·F(z) + (I − C·DF(Z))(Z − z) ⊂ int Z.
pub(crate) fn isolate<S: IntervalScalar>(f: &dyn Residual<S>, near: &[S], attempts: usize) -> Result<Root<S>> {
    let z = middle(near);
    let c = choice::inverse_derivative(f, &z)?;
    let step: DVector<S> = -f.value_times(&c, &z)?;
    let mut change = step.clone();
    for _ in 0..attempts {
        // The mean value theorem needs the centre inside the box.
        let mut isolation = choice::inflated(&z, change.as_slice());
        linalg::widen(&mut isolation, &z);
        let spread = linalg::difference(&isolation, &z);
        change = linalg::apply(&contraction(&c, &f.jacobian(&isolation)?), &spread) + &step;
        let enclosure: Vec<S> = z.iter().zip(&change).map(|(z, change)| z.clone() + change).collect();
        if isolation.iter().zip(&enclosure).all(|(outer, inner)| outer.contains_strictly(inner)) {
            return Ok(Root { isolation, enclosure });
        }
    }
    Err(Error::not_proved("Krawczyk's test did not hold on any box"))
}
