//! The Taylor series of a solution about one state, kept with the recurrences that give it.

use std::sync::Arc;

use super::{Algebra, Program, Series, Tape};
use crate::Result;
use crate::interval::IntervalScalar;

/// The terms of x(t + σθ) for the time unit σ, over one algebra.
#[derive(Clone)]
pub(crate) struct LocalSeries<V> {
    program: Program<V>,
    pub(crate) terms: Series<V>,
    unit: f64,
}

impl<V: Clone> LocalSeries<V> {
    /// With room for terms up to `order`.
    pub(crate) fn new<S: IntervalScalar>(
        algebra: &impl Algebra<S, Value = V>,
        (tape, constants): (&Arc<Tape>, &[S]),
        order: usize,
    ) -> Self {
        let program = Program::new(algebra, tape, constants, order);
        Self { terms: program.new_series(None), program, unit: 1.0 }
    }

    pub(crate) fn highest_order(&self) -> usize {
        self.program.integrators.len()
    }

    /// Sets the time, the variables followed by the parameters, and the unit.
    pub(crate) fn load<S: IntervalScalar>(
        &mut self,
        algebra: &impl Algebra<S, Value = V>,
        (time, inputs): (V, impl IntoIterator<Item = V>),
        unit: f64,
    ) {
        if unit != self.unit {
            self.program.set_unit(algebra, unit);
            self.unit = unit;
        }
        *self.program.time(&mut self.terms) = time;
        for (index, input) in inputs.into_iter().enumerate() {
            *self.program.input(&mut self.terms, index) = input;
        }
    }

    /// Computes the terms up to `order` from what was loaded.
    #[inline(always)]
    pub(crate) fn expand<S: IntervalScalar>(
        &mut self,
        algebra: &impl Algebra<S, Value = V>,
        order: usize,
    ) -> Result<()> {
        self.program.expand(algebra, &mut self.terms, order)
    }
}
