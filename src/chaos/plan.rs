//! What the search proposes: a plane, h-sets and coverings, as exact decimals.

use nalgebra::DMatrix;

use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, dimension_of, vector_from};
use crate::proof::HSet;
use crate::section::{Coordinate, Direction, Section};

/// The shortest decimal that tells a double from all others. The decimal is what is meant, not the double.
pub(super) fn decimal(x: f64) -> String {
    if x == 0.0 || (1e-4..1e15).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
}

/// A section that the search chose: one variable passes a value, in one direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub(super) variable: usize,
    pub(super) value: f64,
    pub(super) direction: Direction,
}

impl Plane {
    /// The variable, counted from zero.
    pub fn variable(&self) -> usize {
        self.variable
    }

    /// Its value, as an exact decimal.
    pub fn value(&self) -> String {
        decimal(self.value)
    }

    /// The way in which the variable changes at a crossing that counts.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// The section, in any backend.
    pub fn section<S: IntervalScalar>(&self) -> Result<Coordinate<S>> {
        Ok(Coordinate::new(self.variable, S::from_decimal(&self.value())?).with_direction(self.direction))
    }
}

/// An h-set as exact decimals: it lies over `center` + Σ [−1, 1]·`radius[j]`·`basis[j]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Blueprint {
    pub(super) center: Vec<String>,
    pub(super) basis: Vec<Vec<String>>,
    pub(super) radius: Vec<String>,
    pub(super) unstable: usize,
}

impl Blueprint {
    /// The centre.
    pub fn center(&self) -> &[String] {
        &self.center
    }

    /// The vectors along its edges, the unstable ones first.
    pub fn basis(&self) -> &[Vec<String>] {
        &self.basis
    }

    /// The radius along each vector.
    pub fn radius(&self) -> &[String] {
        &self.radius
    }

    /// The number of unstable vectors.
    pub fn unstable(&self) -> usize {
        self.unstable
    }

    /// The h-set on a section, in any backend.
    pub fn hset<S: IntervalScalar, D: Dimension>(&self, section: &impl Section<S, D>) -> Result<HSet<S, D>> {
        let read = |decimals: &[String]| decimals.iter().map(|text| S::from_decimal(text)).collect::<Result<Vec<S>>>();
        let (center, vectors, radius) = (read(&self.center)?, read(&self.basis.concat())?, read(&self.radius)?);
        let n = center.len();
        let edges = DMatrix::from_fn(n, radius.len(), |i, j| vectors[j * n + i].clone() * &radius[j]);
        let center = vector_from(dimension_of::<D>("the h-set", n)?, &center);
        HSet::new(section, &center, &edges)?.with_unstable(self.unstable)
    }
}

/// H-sets, and the pairs of them of which the first should cover the second after one crossing.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub(super) hsets: Vec<Blueprint>,
    pub(super) coverings: Vec<[usize; 2]>,
}

impl Plan {
    /// Without the h-sets and coverings that no chain passes on its way from one cycle to another.
    pub(super) fn trimmed(mut self) -> Self {
        loop {
            let mut ends = vec![[false; 2]; self.hsets.len()];
            self.coverings.iter().for_each(|&[from, to]| (ends[from][0], ends[to][1]) = (true, true));
            let count = self.coverings.len();
            self.coverings.retain(|pair| pair.iter().all(|&set| ends[set] == [true; 2]));
            if self.coverings.len() == count {
                let kept: Vec<usize> = (0..ends.len()).filter(|&set| ends[set][0]).collect();
                self.coverings.iter_mut().flatten().for_each(|set| *set = kept.partition_point(|&other| other < *set));
                return Self { hsets: kept.iter().map(|&set| self.hsets[set].clone()).collect(), ..self };
            }
        }
    }
}
