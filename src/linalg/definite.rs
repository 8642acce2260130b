//! Positive definiteness.

use nalgebra::DMatrix;

use crate::interval::IntervalScalar;

/// Whether vᵀAv > 0 is proved for every v ≠ 0 and every A in `a`. `false` proves nothing.
pub fn is_positive_definite<S: IntervalScalar>(a: &DMatrix<S>) -> bool {
    if !a.is_square() {
        return false;
    }
    let n = a.nrows();
    // The form sees only the symmetric part, which is positive definite exactly when all its pivots are positive.
    let mut lower = DMatrix::from_fn(n, n, |i, j| (a[(i, j)].clone() + &a[(j, i)]).mul_power_of_two(-1));
    for k in 0..n {
        let pivot = lower[(k, k)].clone();
        if !pivot.is_positive() {
            return false;
        }
        for j in k + 1..n {
            for i in j..n {
                let product = if i == j { lower[(i, k)].sqr() } else { lower[(i, k)].clone() * &lower[(j, k)] };
                lower[(i, j)] -= product / &pivot;
            }
        }
    }
    true
}
