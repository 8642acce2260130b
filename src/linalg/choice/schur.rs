//! The complex Schur form at the working precision, by the QR algorithm. Intervals serve as floating-point numbers.

use nalgebra::DMatrix;

use crate::interval::IntervalScalar;
use crate::linalg::ComplexBox;

/// An eigenvalue that has not split off after this many sweeps gets an unusual shift, which breaks a symmetry.
const PATIENCE: u32 = 10;

pub(super) type Entries<S> = DMatrix<ComplexBox<S>>;

/// Roughly A = QTQ*, with Q unitary and T upper triangular.
pub(super) struct Schur<S> {
    pub(super) q: Entries<S>,
    pub(super) t: Entries<S>,
}

/// A power of two near the size of a number, or 1 for zero.
pub(super) fn exponent(log2_size: f64) -> i32 {
    if log2_size.is_finite() { log2_size.clamp(-1e8, 1e8) as i32 } else { 0 }
}

/// a/b, without underflow in |b|².
pub(super) fn quotient<S: IntervalScalar>(a: &ComplexBox<S>, b: &ComplexBox<S>) -> ComplexBox<S> {
    let scale = -exponent(b.approximate_log2());
    a.mul_power_of_two(scale).over(&b.mul_power_of_two(scale)).midpoint()
}

fn root<S: IntervalScalar>(x: S) -> S {
    x.abs().sqrt().map_or_else(|_| S::zero(), |root| root.midpoint())
}

fn complex_root<S: IntervalScalar>(z: &ComplexBox<S>) -> ComplexBox<S> {
    let half = exponent(z.approximate_log2()) / 2;
    let z = z.mul_power_of_two(-2 * half);
    let large = root((root(z.norm_sqr()) + z.re.abs()).mul_power_of_two(-1));
    let small = (z.im.mul_power_of_two(-1) / &large).midpoint();
    let (re, im) = if z.re.is_negative() { (small, large) } else { (large, small) };
    ComplexBox { re, im }.mul_power_of_two(half)
}

impl<S: IntervalScalar> Schur<S> {
    /// For a matrix of points whose largest entry is near 1.
    pub(super) fn new(a: &DMatrix<S>) -> Self {
        let n = a.nrows();
        let mut schur = Self { q: DMatrix::identity(n, n).map(ComplexBox::real), t: a.map(ComplexBox::real) };
        for (i, j) in (0..n).flat_map(|j| (j + 2..n).rev().map(move |i| (i, j))) {
            schur.eliminate(i, j);
        }
        for last in (1..n).rev() {
            for sweep in 1..=3 * PATIENCE + S::PRECISION {
                let first = (1..=last).rev().find(|&k| schur.splits_at(k, sweep > PATIENCE)).unwrap_or(0);
                if first == last {
                    break;
                }
                let shift = schur.shift(last, sweep % PATIENCE == 0);
                schur.rotate(first, [schur.t[(first, first)].minus(&shift), schur.t[(first + 1, first)].clone()]);
                (first + 2..=last).for_each(|i| schur.eliminate(i, i - 2));
            }
            schur.t[(last, last - 1)] = ComplexBox::real(S::zero());
        }
        schur
    }

    /// Drops the entry left of the diagonal in row `k` if it is lost beside its neighbours or, in `haste`, beside 1.
    fn splits_at(&mut self, k: usize, haste: bool) -> bool {
        let size = |i: usize, j: usize| self.t[(i, j)].approximate_log2();
        let beside = size(k, k).max(size(k - 1, k - 1)).max(if haste { 0.0 } else { f64::NEG_INFINITY });
        let splits = size(k, k - 1) <= beside - f64::from(S::PRECISION);
        if splits {
            self.t[(k, k - 1)] = ComplexBox::real(S::zero());
        }
        splits
    }

    /// Wilkinson's shift: the eigenvalue of the 2 × 2 block that ends at `k` which is nearer to its last entry.
    fn shift(&self, k: usize, unusual: bool) -> ComplexBox<S> {
        let (corner, below) = (&self.t[(k, k)], &self.t[(k, k - 1)]);
        if unusual {
            return corner.plus(&below.times(&ComplexBox { re: S::from_f64(0.75), im: S::from_f64(0.375) })).midpoint();
        }
        let (gap, coupling) =
            (self.t[(k - 1, k - 1)].minus(corner).mul_power_of_two(-1), self.t[(k - 1, k)].times(below));
        let root = complex_root(&gap.times(&gap).plus(&coupling).midpoint());
        let [sum, difference] = [gap.plus(&root), gap.minus(&root)].map(|z| z.midpoint());
        let larger = if sum.approximate_log2() >= difference.approximate_log2() { sum } else { difference };
        corner.minus(&quotient(&coupling, &larger)).midpoint()
    }

    /// Clears an entry against the one above it.
    fn eliminate(&mut self, i: usize, j: usize) {
        self.rotate(i - 1, [self.t[(i - 1, j)].clone(), self.t[(i, j)].clone()]);
        self.t[(i, j)] = ComplexBox::real(S::zero());
    }

    /// Changes the basis by the rotation of axes `k` and `k + 1` that turns the first onto `direction`.
    fn rotate(&mut self, k: usize, direction: [ComplexBox<S>; 2]) {
        if direction[1].is_zero() {
            return;
        }
        let scale = -exponent(direction[0].approximate_log2().max(direction[1].approximate_log2()));
        let direction = direction.map(|z| z.mul_power_of_two(scale));
        let length = root(direction[0].norm_sqr() + direction[1].norm_sqr());
        let [c, s] = direction.map(|z| ComplexBox { re: z.re / &length, im: z.im / &length }.midpoint());
        let (c_bar, s_bar) = (c.conjugate(), s.conjugate());
        let mix = |m: &mut Entries<S>, [x, y]: [(usize, usize); 2], [a, b, c, d]: [&ComplexBox<S>; 4]| {
            if !(m[x].is_zero() && m[y].is_zero()) {
                let first = a.times(&m[x]).plus(&b.times(&m[y])).midpoint();
                m[y] = c.times(&m[y]).minus(&d.times(&m[x])).midpoint();
                m[x] = first;
            }
        };
        for j in 0..self.t.nrows() {
            mix(&mut self.t, [(k, j), (k + 1, j)], [&c_bar, &s_bar, &c, &s]);
        }
        for i in 0..self.t.nrows() {
            mix(&mut self.t, [(i, k), (i, k + 1)], [&c, &s, &c_bar, &s_bar]);
            mix(&mut self.q, [(i, k), (i, k + 1)], [&c, &s, &c_bar, &s_bar]);
        }
    }
}
