//! A monomial as one integer: each unknown is a prime, so multiplying monomials multiplies integers.
//!
//! A variable is an odd prime, and a named error is twice one. So the even monomials are those that hold an error.

/// A product of unknowns, each of which ranges over [−1, 1].
pub(super) type Monomial = u64;

/// The highest power of an unknown that fits: 3⁴¹ > 2⁶⁴.
pub(super) const HIGHEST_POWER: usize = 40;

/// Spreads monomials evenly over the high bits, by an odd number near 2⁶⁴ over the golden ratio.
#[inline(always)]
pub(super) fn scatter(monomial: Monomial) -> u64 {
    monomial.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[inline]
pub(super) fn holds_error(monomial: Monomial) -> bool {
    monomial.is_multiple_of(2)
}

/// If this is true, all the powers are even, and the monomial is never negative.
#[inline]
pub(super) fn is_square(monomial: Monomial) -> bool {
    // Most monomials are ruled out by their last bits: a square is 0, 1 or 4 modulo 8.
    0b1_0011 >> (monomial % 8) & 1 == 1 && {
        let root = (monomial as f64).sqrt() as u64;
        root.checked_mul(root) == Some(monomial)
    }
}

/// The power of a variable in a monomial, and what is left without it.
#[inline]
pub(super) fn divide_out(mut monomial: Monomial, variable: Monomial) -> (usize, Monomial) {
    let mut power = 0;
    while monomial.is_multiple_of(variable) {
        (power, monomial) = (power + 1, monomial / variable);
    }
    (power, monomial)
}

/// Calls `visit` with the index and the power of each of `variables` that is present, and returns what is left.
#[inline]
pub(super) fn factorise(mut rest: Monomial, variables: &[Monomial], mut visit: impl FnMut(usize, usize)) -> Monomial {
    for (index, &variable) in variables.iter().enumerate() {
        if rest == 1 {
            break;
        }
        let power;
        (power, rest) = divide_out(rest, variable);
        if power > 0 {
            visit(index, power);
        }
    }
    rest
}

/// The total degree in `variables`.
pub(super) fn degree(monomial: Monomial, variables: &[Monomial]) -> usize {
    let mut degree = 0;
    factorise(monomial, variables, |_, power| degree += power);
    degree
}

/// The odd primes, in order.
pub(super) fn primes() -> impl Iterator<Item = Monomial> {
    let is_prime = |n: &u64| (3..).step_by(2).take_while(|d| d * d <= *n).all(|d| !n.is_multiple_of(d));
    (3..).step_by(2).filter(is_prime)
}

/// The unknowns of one set.
#[derive(Clone, Debug, Default)]
pub(super) struct Indeterminates {
    pub(super) variables: Vec<Monomial>,
    pub(super) errors: Vec<Monomial>,
}

impl Indeterminates {
    /// The smallest primes that are not in use.
    fn unused(&self, count: usize) -> Vec<Monomial> {
        let free = |prime: &Monomial| !self.variables.contains(prime) && !self.errors.contains(&(2 * prime));
        primes().filter(free).take(count).collect()
    }

    pub(super) fn add_variables(&mut self, count: usize) -> Vec<Monomial> {
        let added = self.unused(count);
        self.variables.extend(&added);
        added
    }

    pub(super) fn add_errors(&mut self, count: usize) -> Vec<Monomial> {
        let added: Vec<Monomial> = self.unused(count).iter().map(|prime| 2 * prime).collect();
        self.errors.extend(&added);
        added
    }
}
