//! The first Taylor coefficients of the flow's derivative over a thin set, in more bits than the rest.

use std::sync::Arc;

use crate::Result;
use crate::field::Tape;
use crate::field::expander::{self, Expander, Partials, Usage};
use crate::interval::IntervalScalar;

pub(super) struct JacobianHead<H> {
    tape: Arc<Tape>,
    highest_order: usize,
    /// Built when first needed.
    expander: Option<Box<dyn Expander<H>>>,
    /// How many terms it holds after the constant.
    order: usize,
    unit: f64,
}

impl<H: IntervalScalar> JacobianHead<H> {
    pub(super) fn new(tape: &Arc<Tape>, highest_order: usize) -> Self {
        Self { tape: Arc::clone(tape), highest_order, expander: None, order: 0, unit: 1.0 }
    }

    pub(super) fn is_used(&self) -> bool {
        self.order > 0
    }

    /// `range` holds the variables and then the parameters.
    pub(super) fn expand<S: IntervalScalar>(&mut self, time: &S, range: &[S], unit: f64, order: usize) -> Result<()> {
        self.order = order;
        if order == 0 {
            return Ok(());
        }
        let expander = match &mut self.expander {
            Some(expander) => expander,
            empty => empty.insert(expander::new(&self.tape, &self.tape.enclose()?.0, self.highest_order, Usage::Once)),
        };
        if unit != self.unit {
            expander.set_unit(unit);
            self.unit = unit;
        }
        let range: Vec<H> = range.iter().map(S::convert).collect();
        expander.expand(&time.convert(), &range, &range, order)?;
        expander.expand_partials(Partials::Derivative, order);
        Ok(())
    }

    /// One entry of the derivative of the Taylor polynomial of order `order`, whose later terms are those of `coarse`.
    pub(super) fn sum<B: IntervalScalar>(
        &self,
        (coarse, order): (&dyn Expander<B>, usize),
        (variable, input): (usize, usize),
        (theta, coarse_theta): (&H, &B),
    ) -> H {
        let fine = self.expander.as_deref().filter(|_| self.is_used());
        let first = if fine.is_some() { self.order + 1 } else { 0 };
        let tail = (first..=order)
            .rfold(B::zero(), |sum, k| sum * coarse_theta + coarse.partial(Partials::Derivative, variable, input, k));
        let Some(fine) = fine else { return tail.convert() };
        (0..first).rfold(tail.convert(), |sum: H, k| {
            let mut next = fine.partial(Partials::Derivative, variable, input, k);
            next.add_product(&sum, theta);
            next
        })
    }
}
