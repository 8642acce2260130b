//! Bases in which a matrix falls into triangular blocks, one for each cluster of eigenvalues, and weights for them.
//!
//! Eigenvectors within a cluster are nearly dependent, while the space that they span together is well placed. The
//! method is that of Bavely and Stewart: split the Schur form wherever that takes no large change of basis.

use nalgebra::DMatrix;

use super::schur::{Entries, Schur, exponent, quotient};
use crate::choice::{offer_entries, offer_points};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::exp2;
use crate::linalg::complex::{ComplexBox, ComplexMatrix};
use crate::linalg::log2_norm;

/// Roughly A·`basis` = `basis`·`form`.
pub(in crate::linalg) struct BlockBasis<S> {
    pub(in crate::linalg) basis: ComplexMatrix<S>,
    pub(in crate::linalg) form: ComplexMatrix<S>,
    /// A label for each column, which it shares with the others of its block.
    clusters: Vec<usize>,
}

/// Bases with ever fewer and larger blocks. The last is the Schur basis itself.
pub(in crate::linalg) struct BlockBases<S> {
    schur: Schur<S>,
    /// The Schur form is that of the entries aᵢⱼ·2^(`units`ⱼ − `units`ᵢ − `scale`).
    units: Vec<i32>,
    scale: i32,
    clusters: Vec<usize>,
    /// log₂ of the largest multiple of one column that may be added to another.
    skew: f64,
    started: bool,
}

/// Exponents of units for the variables in which each row is about as large as its column.
fn balance<S: IntervalScalar>(a: &DMatrix<S>) -> Vec<i32> {
    let (n, sizes) = (a.nrows(), a.map(|entry| entry.approximate_log2()));
    let mut units = vec![0; n];
    for i in (0..n).cycle().take(16 * n) {
        let size = |i: usize, j: usize| sizes[(i, j)] + f64::from(units[j] - units[i]);
        let row = (0..n).map(|j| size(i, j)).fold(f64::NEG_INFINITY, f64::max);
        let column = (0..n).map(|j| size(j, i)).fold(f64::NEG_INFINITY, f64::max);
        units[i] = (units[i] + exponent((row - column) / 2.0)).clamp(-400, 400);
    }
    units
}

impl<S: IntervalScalar> BlockBases<S> {
    pub(in crate::linalg) fn new(a: &DMatrix<S>) -> Self {
        let units = balance(a);
        let balanced = a.map_with_location(|i, j, entry| entry.midpoint().mul_power_of_two(units[j] - units[i]));
        let scale = exponent(log2_norm(balanced.as_slice()));
        let schur = Schur::new(&balanced.map(|entry| entry.mul_power_of_two(-scale).midpoint()));
        let skew = 0.75 * f64::from(S::PRECISION);
        Self { schur, units, scale, clusters: (0..a.nrows()).collect(), skew, started: false }
    }

    /// Solves TY = YD for triangular Y and D, where Y has ones on its diagonal and is otherwise zero within the
    /// clusters, and D is zero between them. Fails with the place of an entry of Y that is too large.
    fn decouple(&self) -> Result<[Entries<S>; 2], [usize; 2]> {
        let (t, n) = (&self.schur.t, self.clusters.len());
        let mut y = DMatrix::identity(n, n).map(ComplexBox::real);
        let mut d = DMatrix::zeros(n, n).map(ComplexBox::real);
        for (i, j) in (0..n).flat_map(|j| (0..=j).rev().map(move |i| (i, j))) {
            let term = |k: usize| match self.clusters[k] == self.clusters[j] {
                true => y[(i, k)].times(&d[(k, j)]).negated(),
                false => t[(i, k)].times(&y[(k, j)]),
            };
            let sum = (i + 1..j).fold(t[(i, j)].clone(), |sum, k| sum.plus(&term(k))).midpoint();
            let gap = t[(j, j)].minus(&t[(i, i)]).midpoint();
            if self.clusters[i] == self.clusters[j] {
                d[(i, j)] = sum;
            } else if sum.approximate_log2() > gap.approximate_log2() + self.skew {
                return Err([i, j]);
            } else {
                y[(i, j)] = quotient(&sum, &gap);
            }
        }
        Ok([y, d])
    }

    /// Joins the cluster of one of two eigenvalues to its nearest neighbour.
    fn join(&mut self, culprits: [usize; 2]) {
        let (t, clusters) = (&self.schur.t, &self.clusters);
        let members = (0..clusters.len()).filter(|&i| culprits.iter().any(|&k| clusters[k] == clusters[i]));
        let pairs = members.flat_map(|i| (0..clusters.len()).map(move |j| [i, j]));
        let gap = |&[i, j]: &[usize; 2]| t[(i, i)].minus(&t[(j, j)]).approximate_log2();
        let nearest = pairs.filter(|&[i, j]| clusters[i] != clusters[j]).min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let [from, to] = nearest.unwrap_or(culprits).map(|i| clusters[i]);
        self.clusters.iter_mut().filter(|cluster| **cluster == from).for_each(|cluster| *cluster = to);
    }

    fn assemble(&self, [y, d]: [Entries<S>; 2]) -> BlockBasis<S> {
        let n = self.clusters.len();
        let columns = ComplexMatrix::of(&self.schur.q).times(&ComplexMatrix::of(&y));
        // Dividing by its largest entry makes the eigenvector of a real eigenvalue real, and real products wrap less.
        let largest = |j: usize| {
            let entries = (0..n).map(|i| columns.at(i, j).midpoint());
            entries.reduce(|a, b| if a.approximate_log2() < b.approximate_log2() { b } else { a })
        };
        let largest: Vec<ComplexBox<S>> = (0..n).filter_map(largest).collect();
        let basis = |i: usize, j: usize| quotient(&columns.at(i, j), &largest[j]).mul_power_of_two(self.units[i]);
        let form =
            |i: usize, j: usize| quotient(&d[(i, j)].times(&largest[i]), &largest[j]).mul_power_of_two(self.scale);
        let offered = |entry: &dyn Fn(usize, usize) -> ComplexBox<S>| {
            let mut matrix = ComplexMatrix::of(&DMatrix::from_fn(n, n, |i, j| entry(i, j).midpoint()));
            offer_points(matrix.0.as_mut_slice());
            offer_points(matrix.1.as_mut_slice());
            matrix
        };
        BlockBasis { basis: offered(&basis), form: offered(&form), clusters: self.clusters.clone() }
    }
}

impl<S: IntervalScalar> Iterator for BlockBases<S> {
    type Item = BlockBasis<S>;

    fn next(&mut self) -> Option<BlockBasis<S>> {
        let mut is_new = !std::mem::replace(&mut self.started, true);
        loop {
            match self.decouple() {
                Ok(solution) if is_new => return Some(self.assemble(solution)),
                Ok(_) if self.skew < 0.0 => return None,
                Ok(_) => self.skew = if self.skew > 1.0 { 0.7 * self.skew } else { -1e6 },
                Err(culprits) => {
                    self.join(culprits);
                    is_new = true;
                }
            }
        }
    }
}

/// The solution w of (r − M)w = b, if it lies in (0, 1]. Then row i of M, weighted, plus bᵢ/wᵢ is r.
fn weights_for_radius(m: &DMatrix<f64>, b: &[f64], radius: f64) -> Option<Vec<f64>> {
    let (n, mut m, mut w) = (b.len(), m.clone(), b.to_vec());
    for k in 0..n {
        for i in k + 1..n {
            let factor = m[(i, k)] / (radius - m[(k, k)]);
            (k + 1..n).for_each(|j| m[(i, j)] += factor * m[(k, j)]);
            w[i] += factor * w[k];
        }
    }
    for k in (0..n).rev() {
        w[k] = (k + 1..n).fold(w[k], |sum, j| sum + m[(k, j)] * w[j]) / (radius - m[(k, k)]);
    }
    w.iter().all(|&weight| weight > 0.0 && weight <= 1.0).then_some(w)
}

impl<S: IntervalScalar> BlockBasis<S> {
    /// Weights for Gershgorin's theorem, given bounds of the entries in this basis.
    ///
    /// Within each block they give all discs the least common radius. None is above 1, so no other disc grows.
    pub(in crate::linalg) fn weights(&self, bounds: &DMatrix<S>) -> Vec<f64> {
        const LEAST_LOG2: f64 = -900.0;
        let (n, scale) = (self.clusters.len(), exponent(log2_norm(bounds.as_slice())));
        let size = |i: usize, j: usize| match i == j {
            true => 0.0,
            false => exp2((bounds[(i, j)].approximate_log2() - f64::from(scale)).clamp(LEAST_LOG2, 2.0)),
        };
        let mut weights = vec![1.0; n];
        for cluster in 0..n {
            let (inside, outside): (Vec<usize>, Vec<usize>) = (0..n).partition(|&i| self.clusters[i] == cluster);
            let block = DMatrix::from_fn(inside.len(), inside.len(), |i, j| size(inside[i], inside[j]));
            let rest = |&i: &usize| outside.iter().fold(exp2(LEAST_LOG2), |sum, &j| sum + size(i, j));
            let rest: Vec<f64> = inside.iter().map(rest).collect();
            let (mut low, mut high) = (LEAST_LOG2, 16.0);
            while inside.len() > 1 && high - low > 0.05 {
                let middle = (low + high) / 2.0;
                match weights_for_radius(&block, &rest, exp2(middle)) {
                    Some(found) => {
                        inside.iter().zip(found).for_each(|(&i, weight)| weights[i] = weight);
                        high = middle;
                    }
                    None => low = middle,
                }
            }
        }
        offer_entries(&mut weights);
        weights
    }
}
