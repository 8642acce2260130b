//! The stored forms of a polynomial set.

use std::collections::HashSet;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::choice::TermAccuracy;
use super::model::Model;
use super::monomial::{Indeterminates, Monomial, factorise, primes};
use super::terms::Terms;
use super::zonotope::Zonotope;
use super::{Polynomial, check_degree};
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::Dimension;
use crate::monomials::Monomials;
use crate::set::remainder::Remainder;
use crate::set::storage::{malformed, vector};
use crate::{Result, limits};

/// The kind `polynomial`, which is only read.
#[derive(Serialize, Deserialize)]
pub(in crate::set) struct DensePolynomial<S> {
    variables: usize,
    degree: usize,
    fixed_degree: bool,
    /// For each component, by rising degree, and within a degree by falling powers of the earlier variables.
    coefficients: Vec<Vec<S>>,
    remainder: Remainder<S>,
    initial: Option<Vec<S>>,
    /// It only guided the steps.
    log2_loss: u64,
}

/// The kind `sparse-polynomial`.
#[derive(Serialize, Deserialize)]
pub(in crate::set) struct SparsePolynomial<S> {
    /// The odd prime of each variable, and twice that of each named error. A monomial is a product of them.
    variables: Vec<Monomial>,
    errors: Vec<Monomial>,
    degree: Option<usize>,
    /// For each component, its constant and its terms, whose coefficients are points.
    components: Vec<(S, Vec<(Monomial, Interval)>)>,
    /// The entries of the vectors that span the remainder. Each is a point, or else unbounded.
    remainder: Vec<Interval>,
    initial: Option<Vec<S>>,
    /// The bits of four doubles, and counts of steps and terms. They only guide the steps.
    accuracy: ([u64; 4], usize, usize),
}

impl Indeterminates {
    /// Whether they are made of distinct odd primes, none absurdly large.
    fn are_distinct_primes(&self) -> bool {
        let mut unused: HashSet<Monomial> = primes().take(4 * limits::TERMS).collect();
        self.variables.iter().all(|prime| unused.remove(prime))
            && self.errors.iter().all(|error| error.is_multiple_of(2) && unused.remove(&(error / 2)))
    }

    /// Whether the terms have points as coefficients, and distinct products of these unknowns as monomials.
    fn admit(&self, terms: &[(Monomial, Interval)]) -> bool {
        let mut seen = HashSet::new();
        let known = |monomial| factorise(factorise(monomial, &self.variables, |_, _| ()), &self.errors, |_, _| ()) == 1;
        terms
            .iter()
            .all(|&(monomial, x)| monomial > 1 && known(monomial) && seen.insert(monomial) && x.inf() == x.sup())
    }
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    pub(in crate::set) fn store(&self) -> SparsePolynomial<S> {
        let component = |model: &Model<S>| {
            (model.constant().clone(), model.terms().pairs().map(|term| (term.0, Interval::point(term.1))).collect())
        };
        let TermAccuracy { wanted, affordable, inflation, overshoot, steps, most_terms, .. } = self.accuracy;
        SparsePolynomial {
            variables: self.unknowns.variables.clone(),
            errors: self.unknowns.errors.clone(),
            degree: self.degree,
            components: self.models.iter().map(component).collect(),
            remainder: self.remainder.vectors().iter().map(|&x| Interval::point(x)).collect(),
            initial: self.initial.as_ref().map(|initial| initial.as_slice().to_vec()),
            accuracy: ([wanted, affordable, inflation, overshoot].map(f64::to_bits), steps, most_terms),
        }
    }

    fn from_stored(
        (unknowns, models): (Indeterminates, Vec<Model<S>>),
        (remainder, initial): (Zonotope, Option<Vec<S>>),
        (degree, accuracy): (Option<usize>, TermAccuracy),
    ) -> Result<Self> {
        let n = models.len();
        if initial.as_ref().is_some_and(|initial| initial.len() != n) {
            return Err(malformed());
        }
        let dimension = vector::<S, D>(&vec![S::zero(); n])?.shape_generic().0;
        let set = Self::of_models((dimension, unknowns), (models, remainder), (degree, accuracy));
        Ok(Self { initial: initial.as_deref().map(vector).transpose()?, ..set })
    }

    pub(in crate::set) fn load(stored: SparsePolynomial<S>) -> Result<Self> {
        let SparsePolynomial { variables, errors, degree, components, remainder, initial, accuracy } = stored;
        let unknowns = Indeterminates { variables, errors };
        if !unknowns.are_distinct_primes() || !components.iter().all(|component| unknowns.admit(&component.1)) {
            return Err(malformed());
        }
        let entry = |x: &Interval| if x.inf() == x.sup() { x.inf() } else { f64::INFINITY };
        if !remainder.len().is_multiple_of(components.len()) {
            return Err(malformed());
        }
        let remainder = Zonotope::new(components.len(), remainder.iter().map(entry).collect());
        degree.map(|degree| check_degree(0, degree)).transpose()?;
        let model = |(constant, terms): (S, Vec<(Monomial, Interval)>)| {
            Model::new(constant, Terms::new(terms.into_iter().map(|term| (term.0, term.1.inf()))))
        };
        let [wanted, affordable, inflation, overshoot] = accuracy.0.map(f64::from_bits);
        let accuracy = TermAccuracy {
            wanted,
            affordable,
            inflation,
            strain: 0.0,
            has_overrun: false,
            overshoot,
            steps: accuracy.1,
            most_terms: accuracy.2,
        };
        Self::from_stored(
            (unknowns, components.into_iter().map(model).collect()),
            (remainder, initial),
            (degree, accuracy),
        )
    }

    pub(in crate::set) fn load_dense(stored: DensePolynomial<S>) -> Result<Self> {
        let DensePolynomial { variables, degree, fixed_degree, coefficients, mut remainder, initial, .. } = stored;
        let table = Monomials::new(variables.min(limits::TERMS), degree)?;
        let n = coefficients.len();
        if n == 0
            || !remainder.is_vector_of(n)
            || !coefficients.iter().all(|component| table.below[1..].contains(&component.len()))
        {
            return Err(malformed());
        }
        let mut edges = Vec::new();
        remainder.drain_into(&mut edges);
        let rest: Vec<Interval> = remainder.hull().iter().map(S::to_interval).collect();
        let remainder = Zonotope::around(DMatrix::from_iterator(n, n, edges.iter().map(S::to_interval)), &rest);
        let mut unknowns = Indeterminates::default();
        let variables = unknowns.add_variables(table.variables);
        let monomial = |powers: &[u8]| {
            let mut factors = variables.iter().zip(powers);
            factors.try_fold(1_u64, |product, (prime, &power)| product.checked_mul(prime.checked_pow(power.into())?))
        };
        let model = |component: Vec<S>| {
            let (mut constant, mut terms) = (S::zero(), Vec::new());
            for (coefficient, powers) in component.into_iter().zip(&table.exponents) {
                match monomial(powers) {
                    Some(1) => constant += coefficient,
                    Some(monomial) => terms.push((monomial, coefficient)),
                    None => constant += coefficient.symmetric(),
                }
            }
            Model::enclosing(constant, terms)
        };
        let (models, degree) = (coefficients.into_iter().map(model).collect(), fixed_degree.then_some(degree));
        Self::from_stored((unknowns, models), (remainder, initial), (degree, TermAccuracy::new(degree)))
    }
}
