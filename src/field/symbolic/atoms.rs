//! Formulas as Laurent polynomials in atoms: the inputs, and functions of polynomials in earlier atoms.
//!
//! Every rewriting is an identity wherever the formula is defined, and an atom gets a negative power only if the
//! formula shows that it is not zero. So a polynomial that reduces to zero stands for the zero function. The converse
//! may fail, and then nothing is concluded.

use std::collections::HashMap;

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::laurent::{Budget, Laurent, Powers};
use crate::interval::Function;

/// sin(kx) and exp(kx) are written in the functions of x up to this k.
const LARGEST_MULTIPLE: i32 = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Variable(usize),
    Time,
    Pi,
    /// By its name and the ends of its range.
    Parameter(String, [Laurent; 2]),
    /// A range with no name, by the address of its tape and its place there.
    Unnamed(usize, usize),
    /// A function of the state that is not read, by its place on the field's tape.
    Opaque(usize),
    /// The real root of this degree, never negative if that is even. That of degree one stands for a sum that divides.
    Root(Laurent, i32),
    Apply(Function, Laurent),
}

/// What is known of a formula as a function of time along any solution, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Regularity {
    Constant,
    Analytic,
    Meromorphic,
    Unknown,
}

#[derive(Default)]
pub(super) struct Atoms {
    pub(super) budget: Budget,
    list: Vec<(Atom, Regularity)>,
    places: HashMap<Atom, usize>,
    /// Whether new atoms come from the field. A solution exists only while all of those are analytic along it.
    pub(super) in_field: bool,
}

/// c·m as k·(m·|c/k|), with a small whole k if there is one.
fn as_multiple(monomial: &Powers, coefficient: &BigRational) -> (i32, Laurent) {
    let small = coefficient.numer().to_i32().filter(|k| (-LARGEST_MULTIPLE..=LARGEST_MULTIPLE).contains(k));
    let k = small.unwrap_or(if coefficient.is_negative() { -1 } else { 1 });
    (k, Laurent::term(monomial.clone(), coefficient / BigRational::from_integer(k.into())))
}

impl Atoms {
    pub(super) fn regularity(&self, polynomial: &Laurent) -> Regularity {
        let of_power = |(&atom, &power): (&usize, &i32)| match self.list[atom].1 {
            Regularity::Analytic if power < 0 => Regularity::Meromorphic,
            regularity => regularity,
        };
        polynomial.terms().flat_map(|term| term.0).map(of_power).max().unwrap_or(Regularity::Constant)
    }

    fn regularity_of(&self, atom: &Atom) -> Regularity {
        let inner = match atom {
            Atom::Variable(_) | Atom::Time => return Regularity::Analytic,
            Atom::Pi | Atom::Parameter(..) | Atom::Unnamed(..) => return Regularity::Constant,
            Atom::Opaque(_) => return Regularity::Unknown,
            Atom::Root(inner, _) | Atom::Apply(_, inner) => self.regularity(inner),
        };
        match (atom, inner) {
            (_, Regularity::Constant) => inner,
            _ if self.in_field => Regularity::Analytic,
            (Atom::Root(_, 1), _) => inner,
            (Atom::Apply(Function::Exp | Function::Sin | Function::Cos, _), Regularity::Analytic) => inner,
            _ => Regularity::Unknown,
        }
    }

    pub(super) fn power_of(&mut self, atom: Atom, power: i32) -> Laurent {
        let place = self.places.get(&atom).copied().unwrap_or_else(|| {
            self.places.insert(atom.clone(), self.list.len());
            self.list.push((atom.clone(), self.regularity_of(&atom)));
            self.list.len() - 1
        });
        Laurent::symbol(place, power)
    }

    /// The atom that a monomial is, if it is just one.
    fn single(&self, monomial: &Powers) -> Option<&Atom> {
        monomial.iter().next().filter(|pair| monomial.len() == 1 && *pair.1 == 1).map(|pair| &self.list[*pair.0].0)
    }

    pub(super) fn reciprocal(&mut self, divisor: &Laurent) -> Option<Laurent> {
        divisor.term_reciprocal().or_else(|| {
            // With its first coefficient made one, a divisor shares its atom with its multiples.
            let scale = Laurent::rational(divisor.terms().next()?.1.recip());
            let monic = self.budget.product(divisor, &scale)?;
            let atom = self.power_of(Atom::Root(monic, 1), -1);
            self.budget.product(&atom, &scale)
        })
    }

    /// exp of a sum is the product over its terms, and exp((p/q)·log u) is the power p of a root of u.
    fn exponential(&mut self, argument: &Laurent) -> Option<Laurent> {
        argument.terms().try_fold(Laurent::integer(1), |product, (monomial, coefficient)| {
            let fraction = coefficient.numer().to_i32().zip(coefficient.denom().to_i32());
            let factor = match (self.single(monomial), fraction) {
                (Some(Atom::Apply(Function::Log, u)), Some((p, q))) => self.power_of(Atom::Root(u.clone(), q), p),
                _ => {
                    let (k, base) = as_multiple(monomial, coefficient);
                    self.power_of(Atom::Apply(Function::Exp, base), k)
                }
            };
            self.budget.product(&product, &factor)
        })
    }

    /// The logarithm of a product of exponentials is the sum of their arguments.
    fn logarithm(&mut self, argument: &Laurent) -> Option<Laurent> {
        let exponent = |(&place, &power): (&usize, &i32)| match &self.list[place].0 {
            Atom::Apply(Function::Exp, inner) => Some((inner.clone(), Laurent::integer(power))),
            _ => None,
        };
        let only = argument.terms().next().filter(|term| argument.terms().len() == 1 && term.1.is_one());
        let Some(exponents) = only.and_then(|term| term.0.iter().map(exponent).collect::<Option<Vec<_>>>()) else {
            return Some(self.power_of(Atom::Apply(Function::Log, argument.clone()), 1));
        };
        let mut sum = Laurent::default();
        exponents.iter().try_for_each(|(inner, power)| self.budget.add_product(&mut sum, inner, power))?;
        Some(sum)
    }

    /// The cosine and the sine of a sum, from those of its two parts.
    fn add_angles(&mut self, [c, s]: &[Laurent; 2], [cos, sin]: &[Laurent; 2]) -> Option<[Laurent; 2]> {
        Some([self.budget.dot([(c, cos), (&s.negated(), sin)])?, self.budget.dot([(s, cos), (c, sin)])?])
    }

    /// The cosine and the sine, in those of single terms. Multiples of π/2 are exact.
    fn circular(&mut self, argument: &Laurent) -> Option<[Laurent; 2]> {
        let mut total = [1, 0].map(Laurent::integer);
        for (monomial, coefficient) in argument.terms() {
            let mut rest = coefficient.clone();
            if self.single(monomial) == Some(&Atom::Pi) {
                let half = BigRational::one() / BigRational::from_integer(2.into());
                let quarters = (coefficient / &half).floor();
                for _ in 0..quarters.to_integer().mod_floor(&4.into()).to_u8()? {
                    total = self.add_angles(&total, &[0, 1].map(Laurent::integer))?;
                }
                rest -= quarters * half;
            }
            if !rest.is_zero() {
                let (k, base) = as_multiple(monomial, &rest);
                // The sine comes first, since the square of the cosine is written in it.
                let sin = self.power_of(Atom::Apply(Function::Sin, base.clone()), 1);
                let turn =
                    [self.power_of(Atom::Apply(Function::Cos, base), 1), if k < 0 { sin.negated() } else { sin }];
                total = (0..k.abs()).try_fold(total, |total, _| self.add_angles(&total, &turn))?;
            }
        }
        Some(total)
    }

    /// cosh and sinh.
    fn hyperbolic(&mut self, argument: &Laurent) -> Option<[Laurent; 2]> {
        let (rising, half) = (self.exponential(argument)?, Laurent::integer(2).term_reciprocal()?);
        let falling = rising.term_reciprocal()?;
        let mut mean = |other: &Laurent| self.budget.dot([(&rising, &half), (other, &half)]);
        Some([mean(&falling)?, mean(&falling.negated())?])
    }

    pub(super) fn apply(&mut self, function: Function, argument: &Laurent) -> Option<Laurent> {
        // So that √2·√2·π is seen to be 2π.
        let constant_root =
            |&place: &usize| matches!(&self.list[place].0, Atom::Root(u, _) if u.terms().all(|term| term.0.is_empty()));
        let roots: Vec<usize> = (0..self.list.len()).filter(constant_root).collect();
        let argument = &roots.into_iter().try_fold(argument.clone(), |argument, root| self.reduce(argument, root))?;
        let [even, odd] = match function {
            Function::Reciprocal => return self.reciprocal(argument),
            Function::Sqrt => return Some(self.power_of(Atom::Root(argument.clone(), 2), 1)),
            Function::Cbrt => return Some(self.power_of(Atom::Root(argument.clone(), 3), 1)),
            Function::Exp => return self.exponential(argument),
            Function::Log => return self.logarithm(argument),
            Function::Cos | Function::Sin | Function::Tan => self.circular(argument)?,
            Function::Cosh | Function::Sinh | Function::Tanh => self.hyperbolic(argument)?,
            _ => return Some(self.power_of(Atom::Apply(function, argument.clone()), 1)),
        };
        match function {
            Function::Cos | Function::Cosh => Some(even),
            Function::Sin | Function::Sinh => Some(odd),
            _ => self.reciprocal(&even).and_then(|reciprocal| self.budget.product(&odd, &reciprocal)),
        }
    }

    /// A power of the atom, and what that equals in earlier atoms.
    fn relation(&mut self, place: usize) -> Option<(i32, Laurent)> {
        match &self.list[place].0 {
            Atom::Root(radicand, degree) => Some((*degree, radicand.clone())),
            Atom::Apply(Function::Cos, argument) => {
                let sine = *self.places.get(&Atom::Apply(Function::Sin, argument.clone()))?;
                Some((2, self.budget.sum(&Laurent::integer(1), &Laurent::symbol(sine, 2).negated())?))
            }
            _ => None,
        }
    }

    /// The same function, with the powers of one atom lowered by its relation.
    fn reduce(&mut self, polynomial: Laurent, place: usize) -> Option<Laurent> {
        let Some((degree, value)) = self.relation(place) else { return Some(polynomial) };
        let (mut reduced, mut powers) = (Laurent::default(), HashMap::new());
        for (monomial, coefficient) in polynomial.terms() {
            let mut rest = monomial.clone();
            let (times, left) = rest.remove(&place).unwrap_or(0).div_mod_floor(&degree);
            rest.extend((left != 0).then_some((place, left)));
            if let std::collections::hash_map::Entry::Vacant(slot) = powers.entry(times) {
                slot.insert(self.budget.power(&value, times)?);
            }
            self.budget.add_product(&mut reduced, &Laurent::term(rest, coefficient.clone()), &powers[&times])?;
        }
        Some(reduced)
    }

    /// Whether it is shown to vanish: from the last atom to the first, denominators are cleared and powers lowered.
    pub(super) fn vanishes(&mut self, polynomial: Laurent) -> bool {
        let eliminate = |polynomial: Laurent, place: usize| {
            if !polynomial.terms().any(|term| term.0.contains_key(&place)) {
                return Some(polynomial);
            }
            let denominator = Laurent::symbol(place, polynomial.least_power(place).min(0).checked_neg()?);
            let cleared = self.budget.product(&polynomial, &denominator)?;
            self.reduce(cleared, place)
        };
        let last = polynomial.terms().flat_map(|term| term.0.keys()).max().map_or(0, |last| last + 1);
        (0..last).rev().try_fold(polynomial, eliminate).is_some_and(|rest| rest.is_zero())
    }
}
