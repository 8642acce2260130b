//! The monomials of a number of variables up to a total degree, listed by degree.

use std::collections::HashMap;
use std::ops::Range;

#[cfg(feature = "serde")]
use crate::{Error, Result, limits};

#[derive(Debug)]
pub(crate) struct Monomials {
    pub(crate) variables: usize,
    pub(crate) degree: usize,
    /// The powers in each monomial. The constant comes first, then each variable in order.
    pub(crate) exponents: Vec<Vec<u8>>,
    /// How many monomials have a degree below each k, up to `degree + 1`.
    pub(crate) below: Vec<usize>,
    /// For each monomial, where its products with the first monomials are, for as long as they fit the degree.
    pub(crate) products: Vec<Vec<u32>>,
    places: HashMap<Vec<u8>, u32>,
}

/// The binomial coefficient (variables + degree choose degree), held below overflow.
pub(crate) fn term_count(variables: usize, degree: usize) -> usize {
    (1..=degree).fold(1_usize, |count, k| count.saturating_mul(variables + k) / k)
}

impl Monomials {
    /// Those of a stored polynomial set.
    #[cfg(feature = "serde")]
    pub(crate) fn new(variables: usize, degree: usize) -> Result<Self> {
        if !(1..=limits::DEGREE).contains(&degree) {
            return Err(Error::bad_input(format!("the degree must be from 1 to {}, not {degree}", limits::DEGREE)));
        }
        if term_count(variables, degree) > limits::TERMS {
            let limit = limits::TERMS;
            return Err(Error::bad_input(format!(
                "degree {degree} in {variables} variables needs more than {limit} terms"
            ))
            .with_advice("lower the degree, or give fewer sides a width"));
        }
        Ok(Self::tabulate(variables, degree))
    }

    /// The caller has checked the limits.
    pub(crate) fn tabulate(variables: usize, degree: usize) -> Self {
        let (mut exponents, mut below) = (vec![vec![0_u8; variables]], vec![0, 1]);
        for k in 0..degree {
            for parent in below[k]..below[k + 1] {
                // Raising only the last variable present, or a later one, makes each monomial once.
                for variable in exponents[parent].iter().rposition(|&power| power > 0).unwrap_or(0)..variables {
                    let mut child = exponents[parent].clone();
                    child[variable] += 1;
                    exponents.push(child);
                }
            }
            below.push(exponents.len());
        }
        let places: HashMap<Vec<u8>, u32> = exponents.iter().cloned().zip(0..).collect();
        let products = exponents.iter().map(|a| {
            let room = degree - a.iter().map(|&power| usize::from(power)).sum::<usize>();
            let product = |b: &Vec<u8>| places[&a.iter().zip(b).map(|(a, b)| a + b).collect::<Vec<u8>>()];
            exponents[..below[room + 1]].iter().map(product).collect()
        });
        Self { variables, degree, products: products.collect(), exponents, below, places }
    }

    pub(crate) fn len(&self) -> usize {
        self.exponents.len()
    }

    /// The places of the monomials of one degree.
    pub(crate) fn of_degree(&self, degree: usize) -> Range<usize> {
        self.below[degree]..self.below[degree + 1]
    }

    /// Where a monomial in the first variables is, if its degree fits.
    pub(crate) fn find(&self, powers: &[u8]) -> Option<usize> {
        let mut padded = powers.to_vec();
        padded.resize(self.variables, 0);
        self.places.get(&padded).map(|&place| place as usize)
    }
}
