//! The first Taylor coefficients at the centre, in more bits than the rest.
//!
//! The width of a point's enclosure comes from rounding in these few terms. Later ones are too small to matter. They
//! are computed in double words, and those for which that is too coarse again in the backend `H`.

use crate::Result;
use crate::field::{Evaluator, LocalSeries, Scalars, Series, Words};
use crate::interval::simd::{Instructions, on_best_cpu};
use crate::interval::{DoubleWord, IntervalScalar, WordBall, WordSum};

/// Not generic, so that the kernel is compiled once, in this crate.
fn expand_in_words(series: &mut LocalSeries<WordBall>, order: usize) -> Result<()> {
    on_best_cpu!(cpu => cpu.run(
        #[inline(always)]
        || series.expand(&Words, order),
    ))
}

/// How far the centre moves, in as many bits as were used.
pub(super) enum Increment<'a, B, H> {
    Coarse(&'a B),
    Words(WordBall),
    Fine(H),
}

impl<B: IntervalScalar, H: IntervalScalar> Increment<'_, B, H> {
    pub(super) fn fine(self) -> H {
        match self {
            Self::Coarse(increment) => increment.convert(),
            Self::Words(increment) => increment.enclosure(),
            Self::Fine(increment) => increment,
        }
    }
}

#[derive(Clone)]
pub(super) struct Head<H> {
    words: LocalSeries<WordBall>,
    fine: LocalSeries<H>,
    order: usize,
    fine_order: usize,
}

impl<H: IntervalScalar> Head<H> {
    pub(super) fn new<S: IntervalScalar>(field: &Evaluator<S>, highest_order: usize) -> Result<Self> {
        let constants = field.tape().enclose::<H>()?.0;
        let in_words: Vec<DoubleWord> = constants.iter().map(H::convert).collect();
        Ok(Self {
            words: LocalSeries::new(&Words, (field.tape(), &in_words), highest_order),
            fine: LocalSeries::new(&Scalars, (field.tape(), &constants), highest_order),
            order: 0,
            fine_order: 0,
        })
    }

    /// How many terms it holds after the constant.
    pub(super) fn order(&self) -> usize {
        self.order
    }

    /// How many of them are in `H`.
    pub(super) fn fine_order(&self) -> usize {
        self.fine_order
    }

    /// `inputs` are the variables and then the parameters. `fine` says how many terms need `H`, given them in words.
    pub(super) fn expand<S: IntervalScalar>(
        &mut self,
        (time, inputs): (&S, &[S]),
        (unit, order): (f64, usize),
        fine: impl FnOnce(&Series<WordBall>) -> usize,
    ) -> Result<()> {
        (self.order, self.fine_order) = (order, 0);
        if order == 0 {
            return Ok(());
        }
        self.words.load(&Words, (WordBall::around(time), inputs.iter().map(WordBall::around)), unit);
        // A ball can stray outside a domain that an interval keeps to.
        self.fine_order =
            expand_in_words(&mut self.words, order).map_or(order, |()| fine(&self.words.terms).min(order));
        if self.fine_order == 0 {
            return Ok(());
        }
        self.fine.load(&Scalars, (time.convert(), inputs.iter().map(S::convert)), unit);
        self.fine.expand(&Scalars, self.fine_order)
    }

    /// Σ wₖcₖθᵏ for k from 1 to `order`, plus `tail`·θ^`order`. θ is given twice.
    pub(super) fn increment<B: IntervalScalar>(
        &self,
        variable: usize,
        (theta, in_words): (&H, WordBall),
        (order, weights): (usize, Option<&[H]>),
        tail: &B,
    ) -> Increment<'static, B, H> {
        let term = |k: usize| {
            let Some(weights) = weights else { return *self.words.terms.at(variable, k) };
            let mut product = WordSum::EMPTY;
            product.add_product(&WordBall::around(&weights[k]), self.words.terms.at(variable, k));
            product.total()
        };
        let fine = self.fine_order.min(order);
        let later = (fine..order + 1).rev().map(|k| if k > fine { term(k) } else { WordBall::ZERO });
        let sum = in_words.horner(WordBall::around(tail), later);
        if fine == 0 {
            return Increment::Words(sum);
        }
        Increment::Fine((1..=fine).rev().fold(sum.enclosure(), |mut sum: H, k| {
            match weights {
                Some(weights) => sum.add_product(&weights[k], self.fine.terms.at(variable, k)),
                None => sum += self.fine.terms.at(variable, k).clone(),
            }
            let mut product = H::zero();
            product.add_product(&sum, theta);
            product
        }))
    }
}
