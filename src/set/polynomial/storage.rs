//! The stored form of a polynomial set.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Polynomial;
use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::monomials::Monomials;
use crate::set::remainder::Remainder;
use crate::set::storage::{malformed, vector};

#[derive(Serialize, Deserialize)]
pub(in crate::set) struct StoredPolynomial<S> {
    variables: usize,
    degree: usize,
    fixed_degree: bool,
    /// For each component, by rising degree, and within a degree by falling powers of the earlier variables.
    coefficients: Vec<Vec<S>>,
    remainder: Remainder<S>,
    initial: Option<Vec<S>>,
    /// The bits of a double that may be infinite.
    log2_loss: u64,
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    pub(in crate::set) fn store(&self) -> StoredPolynomial<S> {
        StoredPolynomial {
            variables: self.monomials.variables,
            degree: self.monomials.degree,
            fixed_degree: self.degree.is_some(),
            coefficients: self.models.iter().map(|model| model.coefficients.clone()).collect(),
            remainder: self.remainder.clone(),
            initial: self.initial.as_ref().map(|initial| initial.as_slice().to_vec()),
            log2_loss: self.log2_loss.to_bits(),
        }
    }

    pub(in crate::set) fn load(stored: StoredPolynomial<S>) -> Result<Self> {
        let StoredPolynomial { variables, degree, fixed_degree, coefficients, remainder, initial, log2_loss } = stored;
        let (n, monomials) =
            (coefficients.len(), Arc::new(Monomials::new(variables.min(crate::limits::TERMS), degree)?));
        let whole_degrees = coefficients.iter().all(|component| monomials.below[1..].contains(&component.len()));
        if !whole_degrees || !remainder.is_vector_of(n) || initial.as_ref().is_some_and(|initial| initial.len() != n) {
            return Err(malformed());
        }
        let mut set = Self {
            models: coefficients.into_iter().map(|component| monomials.model(component)).collect(),
            center: vector(remainder.hull())?,
            hull: vector(remainder.hull())?,
            initial: initial.as_deref().map(vector).transpose()?,
            degree: fixed_degree.then_some(degree),
            parameters: None,
            log2_loss: f64::from_bits(log2_loss),
            monomials,
            remainder,
        };
        set.update_hull();
        Ok(set)
    }
}
