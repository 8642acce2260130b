//! Laurent polynomials with rational coefficients, in symbols that are known by their numbers.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Zero};

/// Terms that one identity may form, so that a refusal is quick.
const MOST_TERMS_FORMED: usize = 400_000;
const LONGEST_COEFFICIENT_BITS: u64 = 8192;

/// The powers of symbols, none of them zero.
pub(super) type Powers = BTreeMap<usize, i32>;

/// No coefficient is zero, so equal polynomials are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Laurent(BTreeMap<Powers, BigRational>);

impl Laurent {
    pub(super) fn term(monomial: Powers, coefficient: BigRational) -> Self {
        Self((!coefficient.is_zero()).then_some((monomial, coefficient)).into_iter().collect())
    }

    pub(super) fn rational(value: BigRational) -> Self {
        Self::term(Powers::new(), value)
    }

    pub(super) fn integer(n: i32) -> Self {
        Self::rational(BigRational::from_integer(n.into()))
    }

    pub(super) fn symbol(symbol: usize, power: i32) -> Self {
        Self::term((power != 0).then_some((symbol, power)).into_iter().collect(), BigRational::one())
    }

    pub(super) fn terms(&self) -> impl ExactSizeIterator<Item = (&Powers, &BigRational)> {
        self.0.iter()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn negated(&self) -> Self {
        Self(self.terms().map(|(monomial, coefficient)| (monomial.clone(), -coefficient)).collect())
    }

    /// The least power of a symbol in any term.
    pub(super) fn least_power(&self, symbol: usize) -> i32 {
        self.0.keys().map(|monomial| monomial.get(&symbol).copied().unwrap_or(0)).min().unwrap_or(0)
    }

    /// The reciprocal, if there is just one term.
    pub(super) fn term_reciprocal(&self) -> Option<Self> {
        let (monomial, coefficient) = self.terms().next().filter(|_| self.0.len() == 1)?;
        let powers = monomial.iter().map(|(&symbol, power)| Some((symbol, power.checked_neg()?)));
        Some(Self::term(powers.collect::<Option<_>>()?, coefficient.recip()))
    }
}

/// Arithmetic that gives `None` once it has done too much.
#[derive(Default)]
pub(super) struct Budget(usize);

impl Budget {
    /// Adds `a`·`b` to `sum`.
    pub(super) fn add_product(&mut self, sum: &mut Laurent, a: &Laurent, b: &Laurent) -> Option<()> {
        self.0 = Some(self.0 + a.0.len() * b.0.len()).filter(|&spent| spent <= MOST_TERMS_FORMED)?;
        for ((left, p), (right, q)) in a.terms().flat_map(|left| b.terms().map(move |right| (left, right))) {
            let mut monomial = left.clone();
            for (&symbol, &power) in right {
                let total = monomial.remove(&symbol).unwrap_or(0).checked_add(power)?;
                monomial.extend((total != 0).then_some((symbol, total)));
            }
            let coefficient = sum.0.remove(&monomial).map_or_else(|| p * q, |earlier| earlier + p * q);
            if coefficient.numer().bits() + coefficient.denom().bits() > LONGEST_COEFFICIENT_BITS {
                return None;
            }
            sum.0.extend((!coefficient.is_zero()).then_some((monomial, coefficient)));
        }
        Some(())
    }

    /// Σ aᵢbᵢ.
    pub(super) fn dot<const N: usize>(&mut self, pairs: [(&Laurent, &Laurent); N]) -> Option<Laurent> {
        let mut sum = Laurent::default();
        pairs.into_iter().try_for_each(|(a, b)| self.add_product(&mut sum, a, b))?;
        Some(sum)
    }

    pub(super) fn product(&mut self, a: &Laurent, b: &Laurent) -> Option<Laurent> {
        self.dot([(a, b)])
    }

    pub(super) fn sum(&mut self, a: &Laurent, b: &Laurent) -> Option<Laurent> {
        self.dot([(a, &Laurent::integer(1)), (b, &Laurent::integer(1))])
    }

    /// A negative power needs a single term.
    pub(super) fn power(&mut self, base: &Laurent, n: i32) -> Option<Laurent> {
        let base = if n < 0 { base.term_reciprocal()? } else { base.clone() };
        (0..u32::BITS - n.unsigned_abs().leading_zeros()).rev().try_fold(Laurent::integer(1), |power, bit| {
            let square = self.product(&power, &power)?;
            if n.unsigned_abs() >> bit & 1 == 1 { self.product(&square, &base) } else { Some(square) }
        })
    }
}
