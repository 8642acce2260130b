//! Matrices of up to four rows that stay in registers, as balls, through a chain of products.

use super::{BallSum, Balls, Instructions};
use crate::interval::Interval;

/// N columns of N rows. Any further lanes repeat the last row.
#[derive(Clone, Copy)]
pub(crate) struct Square<const N: usize>([Balls; N]);

impl<const N: usize> Square<N> {
    /// `std::array::from_fn` may not be inlined, and would then lose the instruction set.
    #[inline(always)]
    fn from_fn(column: impl Fn(usize) -> Balls) -> Self {
        let mut columns = [Balls::splat_ball((0.0, 0.0)); N];
        for (j, balls) in columns.iter_mut().enumerate() {
            *balls = column(j);
        }
        Self(columns)
    }

    /// From at least N² entries, stored by columns.
    #[inline(always)]
    pub(crate) fn new(cpu: impl Instructions, entries: &[Interval]) -> Self {
        let entries = &entries[..N * N];
        Self::from_fn(
            #[inline(always)]
            |j| Balls::from_column(cpu, &entries[j * N..][..N]),
        )
    }

    #[inline(always)]
    pub(crate) fn from_points(columns: &[[f64; N]; N]) -> Self {
        Self::from_fn(
            #[inline(always)]
            |j| Balls::from_points(&columns[j]),
        )
    }

    #[inline(always)]
    pub(crate) fn midpoints(&self) -> [[f64; N]; N] {
        let mut columns = [[0.0; N]; N];
        for (column, balls) in columns.iter_mut().zip(&self.0) {
            column.copy_from_slice(&balls.mid[..N]);
        }
        columns
    }

    /// Adds `self * x` to a sum, as N terms.
    #[inline(always)]
    pub(crate) fn add_product(&self, cpu: impl Instructions, sum: &mut BallSum, x: &Balls) {
        for (lane, column) in self.0.iter().enumerate() {
            sum.add_product(cpu, column, &x.broadcast(lane));
        }
    }

    #[inline(always)]
    pub(crate) fn apply(&self, cpu: impl Instructions, x: &Balls) -> Balls {
        let mut sum = BallSum::EMPTY;
        self.add_product(cpu, &mut sum, x);
        sum.total(cpu, N)
    }

    #[inline(always)]
    pub(crate) fn product(&self, cpu: impl Instructions, other: &Self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |j| self.apply(cpu, &other.0[j]),
        )
    }

    /// A bound of the largest sum of magnitudes along a row of `self` − I, or +∞.
    #[inline(always)]
    pub(crate) fn distance_from_identity(&self, cpu: impl Instructions) -> f64 {
        let mut sums = [0.0; 4];
        for (j, column) in self.0.iter().enumerate() {
            let minus_unit = [0, 1, 2, 3].map(|lane: usize| if lane.min(N - 1) == j { -1.0 } else { 0.0 });
            sums = cpu.add(sums, Balls { mid: cpu.add(column.mid, minus_unit), ..*column }.size(cpu));
        }
        // Each entry goes through at most N + 2 roundings, and a subnormal sum is exact.
        super::ball::largest(sums) * (1.0 + 8.0 * f64::EPSILON)
    }
}
