//! The algebra of balls around double words.

use super::algebra::Algebra;
use crate::Result;
use crate::interval::{DoubleWord, Function, WordBall, WordSum};

/// It is fast only where it is inlined into code that has FMA.
#[derive(Clone, Copy)]
pub(crate) struct Words;

impl Algebra<DoubleWord> for Words {
    type Value = WordBall;
    type Sum = WordSum;

    fn constant(&self, x: &DoubleWord) -> WordBall {
        WordBall::around(x)
    }

    #[inline(always)]
    fn new_sum(&self) -> WordSum {
        WordSum::EMPTY
    }

    #[inline(always)]
    fn add_product(&self, sum: &mut WordSum, a: &WordBall, b: &WordBall) {
        sum.add_product(a, b);
    }

    #[inline(always)]
    fn finish(&self, sum: &mut WordSum, total: &mut WordBall) {
        *total = std::mem::replace(sum, WordSum::EMPTY).total();
    }

    fn apply(&self, function: Function, x: &WordBall) -> Result<WordBall> {
        x.apply(function)
    }
}
