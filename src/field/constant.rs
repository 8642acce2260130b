//! Constants, kept exact until a backend asks for their enclosures.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::interval::{DoubleWord, Function, IntervalScalar, enclose_constant};
use crate::{Error, ErrorKind, Result};

/// Rationals longer than this stay unevaluated, so that folding takes bounded time.
const FOLDED_BITS: u64 = 2048;

/// A place in a [`Constants`] table.
pub(super) type ConstantId = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Constant {
    Rational(BigRational),
    Pi,
    /// The interval [0, 1], over which an average is taken. Unlike the others it is not one number.
    Fraction,
    Sum(ConstantId, ConstantId),
    Product(ConstantId, ConstantId),
    Apply(Function, ConstantId),
}

/// Rationals are in lowest terms here. Their own hash does not assume that, and takes a continued fraction.
impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Self::Rational(value) => (value.numer(), value.denom()).hash(state),
            Self::Pi | Self::Fraction => {}
            Self::Sum(a, b) | Self::Product(a, b) => (a, b).hash(state),
            Self::Apply(function, a) => (function, a).hash(state),
        }
    }
}

/// Distinct constants, each defined by earlier ones.
#[derive(Clone)]
pub(super) struct Constants {
    list: Vec<Constant>,
    places: HashMap<Constant, ConstantId>,
}

impl Constants {
    pub(super) const ZERO: ConstantId = 0;
    pub(super) const ONE: ConstantId = 1;
    pub(super) const MINUS_ONE: ConstantId = 2;

    pub(super) fn new() -> Self {
        let mut constants = Self { list: Vec::new(), places: HashMap::new() };
        for integer in [0, 1, -1] {
            constants.integer(integer);
        }
        constants
    }

    pub(super) fn list(&self) -> &[Constant] {
        &self.list
    }

    pub(super) fn len(&self) -> usize {
        self.list.len()
    }

    pub(super) fn insert(&mut self, constant: Constant) -> ConstantId {
        *self.places.entry(constant).or_insert_with_key(|constant| {
            self.list.push(constant.clone());
            self.list.len() - 1
        })
    }

    pub(super) fn integer(&mut self, n: i32) -> ConstantId {
        self.insert(Constant::Rational(BigRational::from_integer(n.into())))
    }

    pub(super) fn rational(&self, id: ConstantId) -> Option<&BigRational> {
        match &self.list[id] {
            Constant::Rational(value) => Some(value),
            _ => None,
        }
    }

    fn short(&self, id: ConstantId) -> Option<&BigRational> {
        self.rational(id).filter(|value| value.numer().bits() + value.denom().bits() <= FOLDED_BITS)
    }

    pub(super) fn add(&mut self, a: ConstantId, b: ConstantId) -> ConstantId {
        match (self.short(a), self.short(b)) {
            _ if a == Self::ZERO => b,
            _ if b == Self::ZERO => a,
            (Some(a), Some(b)) => self.insert(Constant::Rational(a + b)),
            _ => self.insert(Constant::Sum(a.min(b), a.max(b))),
        }
    }

    pub(super) fn multiply(&mut self, a: ConstantId, b: ConstantId) -> ConstantId {
        match (self.short(a), self.short(b)) {
            _ if a == Self::ZERO || b == Self::ONE => a,
            _ if b == Self::ZERO || a == Self::ONE => b,
            (_, Some(b)) if a == Self::MINUS_ONE => self.insert(Constant::Rational(-b)),
            (Some(a), Some(b)) => self.insert(Constant::Rational(a * b)),
            _ => self.insert(Constant::Product(a.min(b), a.max(b))),
        }
    }

    pub(super) fn apply(&mut self, function: Function, a: ConstantId) -> ConstantId {
        match self.rational(a) {
            Some(a) if function == Function::Reciprocal && !a.is_zero() => {
                self.insert(Constant::Rational(BigRational::one() / a))
            }
            _ => self.insert(Constant::Apply(function, a)),
        }
    }

    /// Encloses every constant, also those that a product with zero dropped: each must be defined.
    pub(super) fn enclose<S: IntervalScalar>(&self) -> Result<Vec<S>> {
        if S::MIXED_PRECISION && S::PRECISION <= 53 {
            return Ok(self.enclose_in::<DoubleWord>()?.iter().map(IntervalScalar::convert).collect());
        }
        self.enclose_in()
    }

    fn enclose_in<S: IntervalScalar>(&self) -> Result<Vec<S>> {
        let mut values: Vec<S> = Vec::with_capacity(self.list.len());
        for constant in &self.list {
            values.push(match *constant {
                Constant::Rational(ref value) => enclose_constant(value),
                Constant::Pi => S::pi(),
                Constant::Fraction => S::zero().hull(&S::one()),
                Constant::Sum(a, b) => values[a].clone() + &values[b],
                Constant::Product(a, b) => values[a].clone() * &values[b],
                Constant::Apply(function, a) => values[a].apply(function).map_err(|error| {
                    Error::new(ErrorKind::Domain, format!("a constant could not be shown to be defined: {error}"))
                        .with_advice("check the constants, and the parameters that they use")
                })?,
            });
        }
        Ok(values)
    }
}
