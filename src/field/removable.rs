//! exprel u = (exp u − 1)/u and sinc u = sin u/u, recorded without a division, so that they are smooth through zero.
//!
//! Doubling formulas lead to v = u/2¹⁰, where a Taylor polynomial serves. Its remainder is a power of v times an
//! average of exp ξv or cos ξv over ξ in [0, 1]. Every Taylor coefficient, slope or derivative of an average is the
//! average of those for each ξ, so it lies in the enclosure that is computed with the interval [0, 1] for ξ.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::constant::Constant;
use super::term::Term;
use crate::interval::Function;

/// The polynomial has full precision for |v| ≤ 1. Further out the remainder grows, and stays rigorous.
const HALVINGS: u32 = 10;

/// Σ xᵏ/(`stride`·k + 1)!, whose first negligible term is multiplied by `average`.
fn series(x: Term, stride: u32, average: Term) -> Term {
    let (mut factorial, mut coefficients) = (BigInt::from(1), vec![Term::from(1)]);
    while factorial.bits() <= u64::from(Term::bits()) + 4 {
        let k = coefficients.len() as u32;
        factorial *= (stride * (k - 1) + 2..=stride * k + 1).product::<u32>();
        coefficients.push(Term::of(Constant::Rational(BigRational::new_raw(1.into(), factorial.clone()))));
    }
    let last = coefficients.len() - 1;
    coefficients[last] *= average;
    // Horner's rule over blocks of √n terms takes 2√n products of series, not n.
    let width = coefficients.len().isqrt();
    let powers: Vec<Term> = (0..=width).map(|k| x.pow(Term::from(k as i32))).collect();
    let block = |block: &[Term]| block.iter().zip(&powers).map(|(&c, &power)| c * power).sum::<Term>();
    coefficients.chunks(width).rfold(0.into(), |sum: Term, terms| sum * powers[width] + block(terms))
}

/// `at_small`(u/2¹⁰) times `factor`(u/2ʲ) for j from 10 down to 1.
fn doubled(u: Term, at_small: impl Fn(Term) -> Term, factor: impl Fn(Term) -> Term) -> Term {
    let part = |halvings: u32| u / (1 << halvings);
    (1..=HALVINGS).rfold(at_small(part(HALVINGS)), |value, halvings| value * factor(part(halvings)))
}

fn average(function: Function, v: Term) -> Term {
    (Term::of(Constant::Fraction) * v).apply(function)
}

/// exprel 2v = exprel v·(1 + exp v)/2.
pub(super) fn exprel(u: Term) -> Term {
    doubled(u, |v| series(v, 1, average(Function::Exp, v)), |v| (v.apply(Function::Exp) + 1) / 2)
}

/// sinc 2v = sinc v·cos v.
pub(super) fn sinc(u: Term) -> Term {
    doubled(u, |v| series(-(v * v), 2, average(Function::Cos, v)), |v| v.apply(Function::Cos))
}
