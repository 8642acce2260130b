//! The first Taylor coefficients at the centre, in more bits than the rest.
//!
//! The width of a point's enclosure comes from rounding in these few terms. Later ones are too small to matter. They
//! are computed in double words, and those for which that is too coarse again in the backend `H`.

use crate::Result;
use crate::field::{Algebra, Evaluator, Program, Scalars, Series, Words};
use crate::interval::simd::{Instructions, on_best_cpu};
use crate::interval::{DoubleWord, IntervalScalar, WordBall, WordSum};

/// The terms up to `order` over one algebra.
#[derive(Clone)]
struct Tier<V> {
    program: Program<V>,
    series: Series<V>,
    order: usize,
    unit: f64,
}

impl<V: Clone> Tier<V> {
    fn new(program: Program<V>) -> Self {
        Self { series: program.new_series(None), program, order: 0, unit: 1.0 }
    }

    /// Sets the unit, the time and the inputs.
    fn load<S: IntervalScalar>(
        &mut self,
        algebra: &impl Algebra<S, Value = V>,
        (time, inputs): (V, impl Iterator<Item = V>),
        unit: f64,
    ) {
        if unit != self.unit {
            self.program.set_unit(algebra, unit);
            self.unit = unit;
        }
        *self.program.time(&mut self.series) = time;
        inputs.enumerate().for_each(|(index, input)| *self.program.input(&mut self.series, index) = input);
    }
}

impl Tier<WordBall> {
    /// Not generic, so that the kernel is compiled once, in this crate.
    fn expand(&mut self) -> Result<()> {
        on_best_cpu!(cpu => cpu.run(
            #[inline(always)]
            || self.program.expand(&Words, &mut self.series, self.order),
        ))
    }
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
    words: Tier<WordBall>,
    fine: Tier<H>,
}

impl<H: IntervalScalar> Head<H> {
    pub(super) fn new<S: IntervalScalar>(field: &Evaluator<S>, highest_order: usize) -> Result<Self> {
        let constants = field.tape().enclose::<H>()?.0;
        let in_words: Vec<DoubleWord> = constants.iter().map(H::convert).collect();
        Ok(Self {
            words: Tier::new(Program::new(&Words, field.tape(), &in_words, highest_order)),
            fine: Tier::new(Program::new(&Scalars, field.tape(), &constants, highest_order)),
        })
    }

    /// How many terms it holds after the constant.
    pub(super) fn order(&self) -> usize {
        self.words.order
    }

    /// How many of them are in `H`.
    pub(super) fn fine_order(&self) -> usize {
        self.fine.order
    }

    /// `inputs` are the variables and then the parameters. `fine` says how many terms need `H`, given them in words.
    pub(super) fn expand<S: IntervalScalar>(
        &mut self,
        (time, inputs): (&S, &[S]),
        (unit, order): (f64, usize),
        fine: impl FnOnce(&Series<WordBall>) -> usize,
    ) -> Result<()> {
        (self.words.order, self.fine.order) = (order, 0);
        if order == 0 {
            return Ok(());
        }
        self.words.load(&Words, (WordBall::around(time), inputs.iter().map(WordBall::around)), unit);
        // A ball can stray outside a domain that an interval keeps to.
        self.fine.order = self.words.expand().map_or(order, |()| fine(&self.words.series).min(order));
        if self.fine.order == 0 {
            return Ok(());
        }
        self.fine.load(&Scalars, (time.convert(), inputs.iter().map(S::convert)), unit);
        self.fine.program.expand(&Scalars, &mut self.fine.series, self.fine.order)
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
            let Some(weights) = weights else { return *self.words.series.at(variable, k) };
            let mut product = WordSum::EMPTY;
            product.add_product(&WordBall::around(&weights[k]), self.words.series.at(variable, k));
            product.total()
        };
        let fine = self.fine.order.min(order);
        let later = (fine + 1..=order).rev().map(term).chain([WordBall::ZERO]);
        let sum = in_words.horner(WordBall::around(tail), later);
        if fine == 0 {
            return Increment::Words(sum);
        }
        Increment::Fine((1..=fine).rev().fold(sum.enclosure(), |mut sum: H, k| {
            match weights {
                Some(weights) => sum.add_product(&weights[k], self.fine.series.at(variable, k)),
                None => sum += self.fine.series.at(variable, k).clone(),
            }
            let mut product = H::zero();
            product.add_product(&sum, theta);
            product
        }))
    }
}
