//! Sharp bounds of a polynomial on [−1, 1]ᵐ, by branch and bound.

use crate::interval::IntervalScalar;
use crate::interval::logarithm::exp2;
use crate::monomials::Monomials;

/// The search stops once its bound is within this share of the polynomial's spread of a value that is attained.
const GAP: f64 = 2e-4;
/// It also stops after about this many coefficients have been rewritten.
const WORK: usize = 400_000;
/// And after this many splits for each pair of variables, since each split scans all the boxes.
const SPLITS: usize = 64;

/// A box of the search: the polynomial rescaled to it, and a bound of its values there.
struct Branch<S> {
    coefficients: Vec<S>,
    bound: S,
}

impl Monomials {
    /// An enclosure of the values of a model.
    pub(super) fn range<S: IntervalScalar>(&self, coefficients: &[S]) -> S {
        let (mut varying, spread) = (coefficients.to_vec(), self.spread(coefficients));
        if coefficients.len() <= self.variables + 1 || !spread.is_finite() {
            return spread + &coefficients[0];
        }
        varying[0] = S::zero();
        let negated = varying.iter().map(|coefficient| -coefficient.clone()).collect();
        // No split can narrow what the coefficients' own widths leave open.
        let blur = varying.iter().fold(S::zero(), |sum, coefficient| sum + coefficient.width());
        let gap = (spread.symmetric() * S::from_f64(GAP) + blur).upper();
        self.maximum(varying, &gap).hull(&-self.maximum(negated, &gap)) + &coefficients[0]
    }

    /// An interval whose upper end is at least the maximum.
    fn maximum<S: IntervalScalar>(&self, coefficients: Vec<S>, gap: &S) -> S {
        let mut branches = vec![self.branch(coefficients)];
        let mut attained = branches[0].coefficients[0].upper();
        let mut splits = (8 + WORK / (self.len() * self.degree)).min(SPLITS * self.variables.pow(2));
        loop {
            // The bounds are points, so the comparison is exact and this one is the largest.
            let higher = |best: usize, next: usize| {
                if branches[best].bound.certainly_lt(&branches[next].bound) { next } else { best }
            };
            let best = branches.swap_remove((0..branches.len()).fold(0, higher));
            if splits == 0 || best.bound.certainly_le(&(attained.clone() + gap)) || !best.bound.is_finite() {
                return branches.iter().fold(best.bound, |bound, other| bound.hull(&other.bound).upper());
            }
            splits -= 1;
            let (variable, half) = (self.most_curved(&best.coefficients), S::from_f64(0.5));
            for shift in [-half.clone(), half.clone()] {
                let branch = self.branch(self.substitute(&best.coefficients, variable, &shift, &half));
                attained = attained.hull(&branch.coefficients[0]).upper();
                branches.push(branch);
            }
        }
    }

    /// Moves to the face on which the maximum lies, for as long as the polynomial is monotone in some variable.
    fn branch<S: IntervalScalar>(&self, mut coefficients: Vec<S>) -> Branch<S> {
        for variable in (0..self.variables).chain(0..self.variables) {
            let terms = coefficients.iter().zip(&self.exponents).skip(self.variables + 1);
            let change = |(c, powers): (&S, &Vec<u8>)| c.symmetric() * S::from_integer(powers[variable].into());
            let slope = terms
                .filter(|term| term.1[variable] > 0)
                .map(change)
                .fold(coefficients[variable + 1].clone(), |sum, term| sum + term);
            if !slope.contains_zero() {
                let end = if slope.is_positive() { S::one() } else { -S::one() };
                coefficients = self.substitute(&coefficients, variable, &end, &S::zero());
            }
        }
        Branch { bound: (self.spread(&coefficients) + &coefficients[0]).upper(), coefficients }
    }

    fn most_curved<S: IntervalScalar>(&self, coefficients: &[S]) -> usize {
        let scale = crate::linalg::log2_norm(&coefficients[1..]);
        let mut curvature = vec![0.0; self.variables];
        for (coefficient, powers) in coefficients.iter().zip(&self.exponents).skip(self.variables + 1) {
            let size = exp2(coefficient.approximate_log2() - scale);
            curvature.iter_mut().zip(powers).for_each(|(total, &power)| *total += size * f64::from(power));
        }
        (0..self.variables).max_by(|&a, &b| curvature[a].total_cmp(&curvature[b])).unwrap_or(0)
    }

    /// The polynomial with `shift + scale·r` in place of one variable r.
    fn substitute<S: IntervalScalar>(&self, coefficients: &[S], variable: usize, shift: &S, scale: &S) -> Vec<S> {
        let mut result = coefficients.to_vec();
        let power = |term: usize| usize::from(self.exponents[term][variable]);
        // Repeated synthetic division. Higher terms come later in the list, so each pass runs backward.
        for pass in 0..self.degree {
            for term in (0..result.len()).rev().filter(|&term| power(term) > pass) {
                let (lower, upper) = result.split_at_mut(term);
                lower[self.lowered[variable][term] as usize].add_product(&upper[0], shift);
            }
        }
        let scales: Vec<S> = (0..=self.degree as u32).map(|k| scale.powi(k)).collect();
        result.into_iter().enumerate().map(|(term, coefficient)| coefficient * &scales[power(term)]).collect()
    }
}
