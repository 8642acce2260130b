//! When a set had better be cut, and along which variable.

use super::{Sizes, TermAccuracy};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::{log2, power_of_two};
use crate::linalg::{Dimension, log2_norm};
use crate::set::polynomial::Polynomial;
use crate::set::polynomial::monomial::factorise;
use crate::{Error, ErrorKind, Result};

/// The share of the bits by which a half is narrower that it may also lose more.
const KEPT_ALLOWANCE: f64 = 0.5;
/// A set is too wide for the field if one step inflates its remainder by this many bits.
const MOST_STRAIN: f64 = 0.3;
/// Cutting it is of no use if its errors are above this share of its spread.
const MOST_ERROR: f64 = 0.25;
/// A set narrower than 2^this of its size overruns by rounding, which no cut cures.
const LEAST_WIDTH: f64 = -12.0;
/// A set has settled at a point once it is narrower than 2^this of its size, and its errors are the second share of
/// its spread. It is then neither cut nor given up, however soon its spread falls below them.
const SETTLED: f64 = -20.0;
const SETTLED_ERROR: f64 = 1.0 / 256.0;
/// So few terms cost too little to be worth a cut.
const FEW_TERMS: f64 = 100.0;
/// A cut pays if it saves this share of the terms.
const LEAST_SAVING: f64 = 0.35;
/// So many terms are worth a cut in any case.
const MANY_TERMS: f64 = 4000.0;

fn largest(sizes: &[Sizes], size: impl Fn(&Sizes) -> f64) -> f64 {
    sizes.iter().map(size).fold(0.0, f64::max)
}

impl TermAccuracy {
    /// A half may lose as much as the whole did, since it is judged beside the whole.
    pub(in crate::set::polynomial) fn keep_allowance(&mut self, whole: &[Sizes], half: &[Sizes]) {
        let shrinkage = log2(largest(whole, |sizes| sizes.spread) / largest(half, |sizes| sizes.spread));
        self.wanted += KEPT_ALLOWANCE * shrinkage.clamp(0.0, 1.0);
    }
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    /// The variable whose halving would save most terms, if that would pay or the set is too bent to go on.
    ///
    /// It fails if the set's errors have grown so large that only a finer start can help.
    pub(crate) fn variable_to_cut(&self) -> Result<Option<usize>> {
        let variables = &self.unknowns.variables;
        let (spread, error) =
            (largest(&self.sizes, |own| own.spread), largest(&self.sizes, |own| own.named + own.fresh));
        let Some(terms) = self.models.iter().map(|model| model.terms().list()).max_by_key(|terms| terms.len()) else {
            return Ok(None);
        };
        let size = log2_norm(self.center.as_slice());
        if log2(spread + error) < size + SETTLED && error > SETTLED_ERROR * spread {
            return Ok(None);
        }
        let is_wide = log2(spread) > size + LEAST_WIDTH;
        let is_strained = self.accuracy.strain > MOST_STRAIN || (self.accuracy.has_overrun && is_wide);
        if !is_strained && terms.len() < FEW_TERMS as usize {
            return Ok(None);
        }
        // A term of power k is 2ᵏ times smaller on a half.
        let least =
            terms.get(terms.len() - terms.len() / 16).or(terms.last()).map_or(0.0, |term| term.coefficient.abs());
        let (mut saved, mut weights) = (vec![0_usize; variables.len()], vec![0.0; variables.len()]);
        for term in terms {
            factorise(term.monomial, variables, |variable, power| {
                let size = term.coefficient.abs();
                saved[variable] += usize::from(size >= least && size * power_of_two(-(power as i32)) < least);
            });
        }
        for (model, sizes) in self.models.iter().zip(&self.sizes).filter(|_| is_strained) {
            for (monomial, coefficient) in model.terms().pairs().take(64) {
                factorise(monomial, variables, |variable, power| {
                    weights[variable] += coefficient.abs() * power as f64 / (sizes.spread + 0.1 * spread);
                });
            }
        }
        let best = (0..variables.len()).max_by_key(|&variable| saved[variable]);
        let pays = |&variable: &usize| saved[variable] as f64 > LEAST_SAVING * terms.len() as f64;
        let variable = match is_strained {
            true => (0..variables.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b])),
            false => best.filter(|variable| pays(variable) || terms.len() > MANY_TERMS as usize),
        };
        if variable.is_some() && error > MOST_ERROR * spread {
            return Err(Error::new(ErrorKind::StepFailed, "the set has grown too wide"));
        }
        Ok(variable)
    }
}
