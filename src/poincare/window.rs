//! The flow during a crossing, which may take several steps and is visited more than once.

use crate::Result;
use crate::field::Evaluator;
use crate::flow::Cursor;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::section::Section;
use crate::set::RepresentableSet;

pub(super) struct Window<'a, S: IntervalScalar, D: Dimension, X> {
    pub(super) cursor: Cursor<'a, S, D, X>,
    /// A set from before the crossing and its time, once the cursor has moved on from there.
    pub(super) base: Option<(X, S)>,
}

/// dα/dt = ∇α·f over a box, given f there.
pub(super) fn rate<S: IntervalScalar, D: Dimension>(
    section: &impl Section<S, D>,
    x: &Vector<S, D>,
    velocity: &[S],
) -> Result<S> {
    Ok(linalg::sparse_dot(section.gradient(x)?.as_slice(), velocity))
}

impl<'a, S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Window<'a, S, D, X> {
    pub(super) fn field(&self) -> Result<&'a Evaluator<S>> {
        self.cursor.solver().field()
    }

    /// f over a box at the given times.
    pub(super) fn velocity(&self, times: &S, x: &Vector<S, D>) -> Result<nalgebra::DVector<S>> {
        self.field()?.value(&self.cursor.clock(times), x.as_slice())
    }

    /// Remembers the present set, unless an earlier one is already kept.
    pub(super) fn mark(&mut self) {
        self.base.get_or_insert_with(|| (self.cursor.set().clone(), self.cursor.now().clone()));
    }

    /// The cursor, at a time no later than `times`.
    pub(super) fn before(&mut self, times: &S) -> &mut Cursor<'a, S, D, X> {
        if !self.cursor.holds_at(times) {
            self.mark();
        }
        if let Some((set, time)) = self.base.as_ref().filter(|_| !self.cursor.now().certainly_le(times)) {
            self.cursor.jump(set.clone(), time.clone());
        }
        &mut self.cursor
    }

    /// The set at a point of time.
    pub(super) fn set_at(&mut self, time: &S) -> Result<X> {
        self.before(time).reach(time)
    }

    /// A box around the solutions at all of `times`.
    pub(super) fn tube(&mut self, times: &S) -> Result<Vector<S, D>> {
        let cursor = self.before(times);
        let mut part = cursor.set().hull().clone();
        let mut hull: Option<Vector<S, D>> = None;
        cursor.sweep(times, |cursor, times| {
            cursor.tube(Some(times), &mut part)?;
            linalg::widen(hull.get_or_insert_with(|| part.clone()).as_mut_slice(), part.as_slice());
            Ok(())
        })?;
        Ok(hull.unwrap_or(part))
    }
}
