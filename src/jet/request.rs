//! Which derivatives are wanted.

use nalgebra::DMatrix;

use super::Jet;
use super::coefficients::monomials;
use crate::Result;
use crate::error::check_size;
use crate::field::Evaluator;
use crate::interval::IntervalScalar;

/// The degree of a jet, and its variables: by default, the initial state.
///
/// ```
/// use flowbox::nalgebra::{self, dmatrix};
/// use flowbox::{Interval, IntervalScalar, JetRequest};
///
/// // To degree 4, along the last two of three axes and by the parameters.
/// let request = JetRequest::new(4).along(dmatrix![0, 0; 1, 0; 0, 1].map(Interval::from_integer)).with_parameters();
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct JetRequest<S> {
    degree: usize,
    directions: Option<DMatrix<S>>,
    parameters: bool,
}

impl<S: IntervalScalar> JetRequest<S> {
    /// All coefficients up to this total degree. See [`limits::TERMS`](crate::limits::TERMS) for how many there may be.
    pub fn new(degree: usize) -> Self {
        Self { degree, directions: None, parameters: false }
    }

    /// Differentiates only along the columns of a matrix B: the jet is that of h ↦ g(x + Bh).
    pub fn along(self, directions: DMatrix<S>) -> Self {
        Self { directions: Some(directions), ..self }
    }

    /// Adds the field's parameters as the last variables, in the order of
    /// [`Evaluator::parameter_names`](crate::field::Evaluator::parameter_names).
    pub fn with_parameters(self) -> Self {
        Self { parameters: true, ..self }
    }

    /// The jet of the variables and the parameters before the flow starts. Its value is left at zero.
    pub(super) fn start(&self, field: &Evaluator<S>) -> Result<Jet<S>> {
        let (n, p) = (field.dimension(), field.parameters().len());
        let directions = self.directions.clone().unwrap_or_else(|| DMatrix::identity(n, n));
        check_size("a direction", directions.nrows(), n)?;
        let m = directions.ncols();
        let variables = if self.parameters { m + p } else { m };
        let mut jet = Jet::zero(&monomials(variables, self.degree)?, n + p);
        if self.degree > 0 {
            jet.coefficients.view_mut((0, 1), (n, m)).copy_from(&directions);
            (0..variables - m).for_each(|j| jet.coefficients[(n + j, 1 + m + j)] = S::one());
        }
        Ok(jet)
    }
}
