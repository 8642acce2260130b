//! Random polynomial vector fields.

use std::fmt;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::{Dimension, Real, VectorField};

#[derive(Clone, Copy, Debug, PartialEq)]
enum DrawnFactor {
    Variable(usize),
    Time,
    Parameter,
}

/// A coefficient in quarters, and what it multiplies.
type DrawnTerm = (i32, Vec<DrawnFactor>);

/// A field of degree at most three in its variables and time, drawn by [`fields`]. `Debug` prints its equations.
#[derive(Clone)]
pub struct PolynomialField<D> {
    equations: Vec<Vec<DrawnTerm>>,
    /// The value or range of the factor p.
    parameter: &'static str,
    dimension: D,
}

impl<D: Dimension> PolynomialField<D> {
    pub(super) fn with_parameter<E>(&self, parameter: &'static str, dimension: E) -> PolynomialField<E> {
        PolynomialField { equations: self.equations.clone(), parameter, dimension }
    }

    /// Makes sure that the parameter matters.
    pub(super) fn with_parameter_in_drift(mut self) -> Self {
        self.equations.iter_mut().for_each(|terms| terms[0].1.push(DrawnFactor::Parameter));
        self
    }
}

impl<D: Dimension> VectorField for PolynomialField<D> {
    type Dim = D;

    fn eval<T: Real>(&self, t: T, x: &[T], dx: &mut [T]) {
        let p = T::constant(self.parameter);
        let value = |factor: &DrawnFactor| match *factor {
            DrawnFactor::Variable(i) => x[i],
            DrawnFactor::Time => t,
            DrawnFactor::Parameter => p,
        };
        for (dx, terms) in dx.iter_mut().zip(&self.equations) {
            for (quarters, factors) in terms {
                *dx += factors.iter().map(value).fold(T::from(*quarters) / 4, |product, factor| product * factor);
            }
        }
    }

    fn dimension(&self) -> usize {
        self.dimension.value()
    }
}

impl<D> fmt::Debug for PolynomialField<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, terms) in self.equations.iter().enumerate() {
            write!(f, "{}x{i}' =", if i == 0 { "" } else { ", " })?;
            for (quarters, factors) in terms.iter().filter(|term| term.0 != 0) {
                write!(f, " {:+}", f64::from(*quarters) / 4.0)?;
                factors.iter().try_for_each(|factor| match factor {
                    DrawnFactor::Variable(j) => write!(f, "*x{j}"),
                    DrawnFactor::Time => write!(f, "*t"),
                    DrawnFactor::Parameter if self.parameter == "1" => Ok(()),
                    DrawnFactor::Parameter => write!(f, "*p"),
                })?;
            }
        }
        if self.parameter == "1" { Ok(()) } else { write!(f, ", p = {}", self.parameter) }
    }
}

/// Polynomial fields with small exact coefficients. Some depend on time, and some blow up within a unit of it.
///
/// ```
/// use flowbox::field::Evaluator;
/// use flowbox::soundness::fields;
/// use flowbox::{Const, Interval};
///
/// proptest::proptest!(|(f in fields(Const::<3>))| assert_eq!(Evaluator::<Interval>::new(&f)?.dimension(), 3));
/// ```
pub fn fields<D: Dimension>(dimension: D) -> impl Strategy<Value = PolynomialField<D>> {
    let n = dimension.value();
    let factor = prop_oneof![6 => (0..n.max(1)).prop_map(DrawnFactor::Variable), 1 => Just(DrawnFactor::Time), 1 => Just(DrawnFactor::Parameter)];
    // A drift keeps the flow moving, so that it has sections to cross.
    let equation = (select(vec![4, -4, 2, -2]), vec((-6..=6, vec(factor, 1..=3)), 1..=4))
        .prop_map(|(drift, terms)| [vec![(drift, Vec::new())], terms].concat());
    vec(equation, n).prop_map(move |equations| PolynomialField { equations, parameter: "1", dimension })
}
