//! The Taylor series about one time and state: all terms in few bits, and the first ones at the centre in many.

use super::head::{Head, Increment};
use crate::Result;
use crate::field::Evaluator;
use crate::field::expander::{self, Expander, Usage};
use crate::interval::{IntervalScalar, WordBall};

pub(super) struct Expanded<B, H> {
    pub(super) expander: Box<dyn Expander<B>>,
    pub(super) head: Option<Head<H>>,
    center: Vec<B>,
    range: Vec<B>,
    pub(super) sums: Vec<[B; 2]>,
    pub(super) unit: f64,
}

/// Factors for the terms of a series.
pub(super) type Weights<'a, B, H> = Option<(&'a [B], &'a [H])>;

impl<B: IntervalScalar, H: IntervalScalar> Expanded<B, H> {
    pub(super) fn new<S: IntervalScalar>(field: &Evaluator<S>, highest_order: usize, with_head: bool) -> Result<Self> {
        let constants: Vec<B> = field.constants().iter().map(S::convert).collect();
        Ok(Self {
            expander: expander::new(field.tape(), &constants, highest_order + 1, Usage::Repeated),
            head: with_head.then(|| Head::new(field, highest_order)).transpose()?,
            center: Vec::new(),
            range: Vec::new(),
            sums: vec![[B::zero(), B::zero()]; field.dimension()],
            unit: 1.0,
        })
    }

    pub(super) fn expand<S: IntervalScalar>(
        &mut self,
        time: &S,
        [center, range]: [&[S]; 2],
        unit: f64,
        order: usize,
    ) -> Result<()> {
        if unit != self.unit {
            self.expander.set_unit(unit);
            self.unit = unit;
        }
        for (coarse, fine) in [(&mut self.center, center), (&mut self.range, range)] {
            coarse.clear();
            coarse.extend(fine.iter().map(S::convert));
        }
        self.expander.expand(&time.convert(), &self.center, &self.range, order)
    }

    pub(super) fn head_order(&self) -> usize {
        self.head.as_ref().map_or(0, Head::order)
    }

    /// Calls `visit(variable, at the centre, over the range)` with the sums of all terms but the constant.
    pub(super) fn increments<S: IntervalScalar>(
        &mut self,
        theta: &S,
        order: usize,
        weights: Weights<'_, B, H>,
        mut visit: impl FnMut(usize, Increment<'_, B, H>, &B),
    ) {
        let (coarse, fine) = (weights.map(|weights| weights.0), weights.map(|weights| weights.1));
        let above = self.head_order().min(order);
        self.expander.sum(&theta.convert(), above, order, coarse, &mut self.sums);
        let Some(head) = self.head.as_ref().filter(|_| above > 0) else {
            return self
                .sums
                .iter()
                .enumerate()
                .for_each(|(i, [center, range])| visit(i, Increment::Coarse(center), range));
        };
        let (theta_fine, in_words): (H, _) = (theta.convert(), WordBall::around(theta));
        for (i, [center, range]) in self.sums.iter().enumerate() {
            visit(i, head.increment(i, (&theta_fine, in_words), (above, fine), center), range);
        }
    }
}

/// Copies a matrix with columns for the variables and then the parameters into one for each.
pub(super) fn distribute<S: IntervalScalar, B: IntervalScalar>(
    matrix: &[B],
    variables: &mut [S],
    parameters: &mut [S],
) {
    let (first, last) = matrix.split_at(variables.len());
    for (targets, entries) in [(variables, first), (parameters, last)] {
        targets.iter_mut().zip(entries).for_each(|(target, entry)| *target = entry.convert());
    }
}
