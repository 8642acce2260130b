//! The first Taylor coefficients at the centre, in more bits than the rest.
//!
//! The width of a point's enclosure comes from rounding in these few terms. Later ones are too small to matter.

use crate::Result;
use crate::field::{Evaluator, Program, Scalars, Series};
use crate::interval::IntervalScalar;

#[derive(Clone)]
pub(super) struct Head<H> {
    program: Program<H>,
    series: Series<H>,
    order: usize,
    unit: f64,
}

impl<H: IntervalScalar> Head<H> {
    pub(super) fn new<S: IntervalScalar>(field: &Evaluator<S>, highest_order: usize) -> Result<Self> {
        let program = Program::new(&Scalars, field.tape(), &field.tape().enclose::<H>()?.0, highest_order);
        Ok(Self { series: program.new_series(None), program, order: 0, unit: 1.0 })
    }

    /// How many terms it holds after the constant.
    pub(super) fn order(&self) -> usize {
        self.order
    }

    /// `inputs` are the variables and then the parameters.
    pub(super) fn expand<S: IntervalScalar>(&mut self, time: &S, inputs: &[S], unit: f64, order: usize) -> Result<()> {
        self.order = order;
        if order == 0 {
            return Ok(());
        }
        if unit != self.unit {
            self.program.set_unit(&Scalars, unit);
            self.unit = unit;
        }
        *self.program.time(&mut self.series) = time.convert();
        for (index, input) in inputs.iter().enumerate() {
            *self.program.input(&mut self.series, index) = input.convert();
        }
        self.program.expand(&Scalars, &mut self.series, order)
    }

    /// Σ wₖcₖθᵏ for k from 1 to `order`, plus `tail`·θ^`order`.
    pub(super) fn increment(&self, variable: usize, theta: &H, order: usize, weights: Option<&[H]>, tail: H) -> H {
        (1..=order).rev().fold(tail, |mut sum, k| {
            match weights {
                Some(weights) => sum.add_product(&weights[k], self.series.at(variable, k)),
                None => sum += self.series.at(variable, k).clone(),
            }
            let mut product = H::zero();
            product.add_product(&sum, theta);
            product
        })
    }
}
