//! Coefficients as four balls of doubles side by side.

use super::algebra::Arithmetic;
use crate::Result;
use crate::field::Scalars;
use crate::interval::simd::{BallSum, Balls, Instructions};
use crate::interval::{Function, Interval};

#[derive(Clone, Copy)]
pub(super) struct PackedJet<I> {
    pub(super) cpu: I,
    /// How many lanes may differ from the first, itself included.
    pub(super) lanes: usize,
}

/// Sums wait in memory, where one that straddles lines of the cache takes twice as long to reach.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct Aligned(BallSum);

impl<I: Instructions> Arithmetic<Interval> for PackedJet<I> {
    type Number = Balls;
    type Total = Aligned;

    #[inline(always)]
    fn number(self, x: &Interval) -> Balls {
        Balls::splat(*x)
    }

    #[inline(always)]
    fn empty(self) -> Aligned {
        Aligned(BallSum::EMPTY)
    }

    #[inline(always)]
    fn accumulate(self, Aligned(sum): &mut Aligned, a: &Balls, b: &Balls) {
        sum.add_product(self.cpu, a, b);
    }

    #[inline(always)]
    fn accumulate_two(self, Aligned(sum): &mut Aligned, [a, b]: [&Balls; 2], [c, d]: [&Balls; 2]) {
        let mut own = *sum;
        own.add_product(self.cpu, a, b);
        own.add_product(self.cpu, c, d);
        *sum = own;
    }

    #[inline(always)]
    fn take(self, Aligned(sum): &mut Aligned, terms: usize, total: &mut Balls) {
        (*total, *sum) = (sum.total(self.cpu, terms), BallSum::EMPTY);
    }

    fn multiply(self, a: &Balls, b: Option<&Balls>) -> Balls {
        let product = |lane: usize| Scalars.multiply(&a.get(lane), b.map(|b| b.get(lane)).as_ref());
        let mut balls = Balls::splat(product(0));
        (1..self.lanes).for_each(|lane| balls.set(lane, product(lane)));
        balls
    }

    fn series(self, function: Function, x: &Balls, order: usize) -> Result<Vec<Balls>> {
        let mut series: Vec<Balls> =
            Scalars.series(function, &x.get(0), order)?.into_iter().map(Balls::splat).collect();
        for lane in 1..self.lanes {
            let own = Scalars.series(function, &x.get(lane), order)?;
            series.iter_mut().zip(own).for_each(|(balls, own)| balls.set(lane, own));
        }
        Ok(series)
    }

    #[inline(always)]
    fn run(self, work: impl FnOnce()) {
        self.cpu.run(work);
    }
}
