//! The conditions under which a cycle with the multiplier 1 or −1 is a generic fold or period doubling.
//!
//! F is the map around the whole cycle, A its derivative, and Av = λv.

use nalgebra::{DMatrix, DVector};

use super::BifurcationKind;
use super::cycle::CycleFamily;
use crate::interval::IntervalScalar;
use crate::linalg::{self, ComplexBox};
use crate::roots::middle;
use crate::{Error, Result};

/// Each multiplier has a box of its own, and the critical one's meets the unit circle.
pub(super) fn check_others_are_hyperbolic<S: IntervalScalar>(multipliers: &[ComplexBox<S>]) -> Result<()> {
    match multipliers.iter().filter(|value| (value.norm_sqr() - S::one()).contains_zero()).count() {
        1 => Ok(()),
        _ => Err(Error::not_proved("another multiplier may lie on the unit circle")),
    }
}

/// The row w with wA = λw and wv = 1.
///
/// It starts the last row (w, s) of the inverse of [A − λ, v; ℓ, 0]. There w(A − λ) + sℓ = 0, and multiplying by v
/// gives s = 0, since ℓv ≠ 0 in an invertible matrix.
fn left_eigenvector<S: IntervalScalar>(a: &DMatrix<S>, multiplier: &S, v: &[S]) -> Result<Vec<S>> {
    let (n, gauge) = (v.len(), middle(v));
    let bordered = DMatrix::from_fn(n + 1, n + 1, |i, j| match (i < n, j < n) {
        (true, true) if i == j => a[(i, j)].clone() - multiplier,
        (true, true) => a[(i, j)].clone(),
        (true, false) => v[i].clone(),
        (false, true) => gauge[j].clone(),
        (false, false) => S::zero(),
    });
    let inverse =
        linalg::inverse(&bordered).map_err(|_| Error::not_proved("the critical multiplier may not be simple"))?;
    Ok(inverse.row(n).iter().take(n).cloned().collect())
}

/// The coefficients c and b of the normal form, once both are shown not to vanish.
pub(super) fn normal_form<S: IntervalScalar>(
    family: &CycleFamily<'_, S>,
    kind: BifurcationKind,
    (points, v): (&[Vec<S>], &[S]),
    derivatives: &[DMatrix<S>],
) -> Result<[S; 2]> {
    let (n, (a, by_parameter)) = (family.variables, family.monodromy(derivatives));
    let w = left_eigenvector(&a, &kind.multiplier(), v)?;
    let project = |x: &DVector<S>| S::dot(&w, &x.as_slice()[..n]);
    let quadratic = family.around(points, family.polynomial(1, 2, &[(&[1], v)])?)?.coefficient(&[2])?;
    let [c, b] = match kind {
        BifurcationKind::Fold => [project(&quadratic), project(&by_parameter)],
        BifurcationKind::PeriodDoubling => {
            let resolvent = linalg::inverse(&(DMatrix::identity(n, n) - a))
                .map_err(|_| Error::not_proved("another multiplier may be 1"))?;
            // The centre manifold bends by hξ², and the fixed point moves by uμ.
            let h = linalg::apply(&resolvent, &quadratic.as_slice()[..n]);
            let u = [linalg::apply(&resolvent, by_parameter.as_slice()).as_slice(), &[S::one()]].concat();
            let surface = family.polynomial(2, 3, &[(&[1, 0], v), (&[2, 0], h.as_slice()), (&[0, 1], &u)])?;
            let image = family.around(points, surface)?;
            [project(&image.coefficient(&[3, 0])?), project(&image.coefficient(&[1, 1])?)]
        }
    };
    for (coefficient, name) in [(&c, "nondegeneracy"), (&b, "transversality")] {
        if coefficient.contains_zero() {
            let message = format!("the coefficient of {name} may vanish: it lies in {}", coefficient.to_interval());
            return Err(Error::not_proved(message).with_advice("unless it is zero, more precision will decide it"));
        }
    }
    Ok([c, b])
}
