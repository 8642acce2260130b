//! The equations of a cycle that has the multiplier λ.
//!
//! With indices taken around the cycle, they are xᵢ₊₁ = F(xᵢ, a), vᵢ₊₁ = DF(xᵢ, a)vᵢ with the factor λ on the last, and
//! ℓ·v₀ = 1. The unknowns are x₀, v₀, x₁, v₁, … and last a. Since λ² = 1, v₀ is an eigenvector for λ.

use nalgebra::{DMatrix, DVector};

use super::cycle::CycleFamily;
use crate::Result;
use crate::interval::IntervalScalar;
use crate::roots::Residual;

pub(super) struct BifurcationSystem<'a, S> {
    pub(super) family: &'a CycleFamily<'a, S>,
    /// λ, which is 1 or −1.
    pub(super) multiplier: S,
    /// ℓ.
    pub(super) gauge: Vec<S>,
}

impl<S: IntervalScalar> BifurcationSystem<'_, S> {
    /// The points, each with the parameter, and the vectors.
    pub(super) fn split(&self, z: &[S]) -> (Vec<Vec<S>>, Vec<Vec<S>>) {
        let (n, parameter) = (self.family.variables, &z[z.len() - 1..]);
        z.chunks_exact(2 * n).map(|pair| ([&pair[..n], parameter].concat(), pair[n..].to_vec())).unzip()
    }

    /// Where the unknowns of a leg's image start, and the factor of its vector.
    fn target(&self, leg: usize) -> (usize, S) {
        match leg + 1 < self.family.legs {
            true => (2 * self.family.variables * (leg + 1), S::one()),
            false => (0, self.multiplier.clone()),
        }
    }
}

impl<S: IntervalScalar> Residual<S> for BifurcationSystem<'_, S> {
    fn value(&self, z: &[S]) -> Result<DVector<S>> {
        let (n, (points, vectors), mut residual) = (self.family.variables, self.split(z), DVector::from_row_slice(z));
        for (leg, (point, vector)) in points.iter().zip(&vectors).enumerate() {
            let jets = (self.family.carry)(point, &self.family.polynomial(1, 1, &[(&[1], vector)])?)?;
            let (image, carried, (first, factor)) = (jets.state().value(), jets.state().jacobian()?, self.target(leg));
            for i in 0..n {
                residual[first + i] -= image[i].clone();
                residual[first + n + i] -= carried[i].clone() * &factor;
            }
        }
        residual[z.len() - 1] = S::dot(&self.gauge, &vectors[0]) - S::one();
        Ok(residual)
    }

    fn jacobian(&self, z: &[S]) -> Result<DMatrix<S>> {
        let (n, last, (points, vectors)) = (self.family.variables, z.len() - 1, self.split(z));
        let mut jacobian = DMatrix::<S>::identity(z.len(), z.len());
        for (leg, (point, vector)) in points.iter().zip(&vectors).enumerate() {
            let (jets, own, (first, factor)) = (self.family.jets(point, 2)?, 2 * n * leg, self.target(leg));
            let column = |j: usize| if j < n { own + j } else { last };
            let mut subtract = |row: usize, column: usize, coefficient: &[S], weight: S| {
                (0..n).for_each(|i| jacobian[(row + i, column)] -= coefficient[i].clone() * &weight);
            };
            for (index, coefficient) in jets.state().terms() {
                let factors: Vec<usize> = (0..=n).flat_map(|j| std::iter::repeat_n(j, index[j])).collect();
                match factors[..] {
                    [j] => {
                        subtract(first, column(j), coefficient, S::one());
                        if j < n {
                            subtract(first + n, own + n + j, coefficient, factor.clone());
                        }
                    }
                    // The term c·yⱼyₖ adds c(yⱼvₖ + yₖvⱼ) to DF·v, and v has no entry for the parameter.
                    [j, k] => {
                        for (by, along) in [(j, k), (k, j)].into_iter().filter(|pair| pair.1 < n) {
                            subtract(first + n, column(by), coefficient, factor.clone() * &vector[along]);
                        }
                    }
                    _ => {}
                }
            }
        }
        jacobian[(last, last)] = S::zero();
        self.gauge.iter().enumerate().for_each(|(j, entry)| jacobian[(last, n + j)] = entry.clone());
        Ok(jacobian)
    }
}
