//! A section as the search sees it: at points, and with no type parameters.

use std::cell::{RefCell, RefMut};

use super::dense::{Column, Dense};
use crate::Result;
use crate::chaos::horseshoe::{Checked, Examiner, Patience};
use crate::chaos::plan::Plan;
use crate::field::Verdict;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{Dimension, Vector};
use crate::section::{Direction, Section, Surface};
use crate::set::SmoothMap;

/// `None` stands for a point outside the domain of a formula.
pub(in crate::chaos) trait RoughSection {
    /// The time of a map that has no α.
    fn period(&self) -> Option<f64>;
    /// α.
    fn level(&self, x: &[f64]) -> Option<f64>;
    fn direction(&self) -> Direction;
    /// Whether a crossing here meets the constraints.
    fn admits(&self, x: &[f64]) -> bool;
    /// The values of α, if there is one, and of the invariants; and their gradients as columns.
    fn equations(&self, x: &[f64]) -> Option<(Column, Dense)>;
    /// Hands a plan for the map to this section over to be proved.
    fn check(&self, plan: Plan, patience: Patience) -> Result<Checked>;
}

pub(in crate::chaos) struct SectionOf<D: Dimension, P> {
    examiner: Examiner<D, P>,
    point: RefCell<Vector<Interval, D>>,
}

impl<D: Dimension, P> SectionOf<D, P> {
    pub(in crate::chaos) fn new(examiner: Examiner<D, P>, any_point: &Vector<Interval, D>) -> Self {
        Self { examiner, point: RefCell::new(any_point.clone()) }
    }

    fn at(&self, x: &[f64]) -> RefMut<'_, Vector<Interval, D>> {
        let mut point = self.point.borrow_mut();
        point.as_mut_slice().iter_mut().zip(x).for_each(|(entry, &x)| *entry = Interval::from_f64(x));
        point
    }
}

impl<D: Dimension, P: Section<Interval, D> + Sync> RoughSection for SectionOf<D, P> {
    fn period(&self) -> Option<f64> {
        self.examiner.map().section().period().map(|period| period.length().approximate())
    }

    fn level(&self, x: &[f64]) -> Option<f64> {
        self.examiner.map().section().value(&self.at(x)).ok().map(|level| level.approximate())
    }

    fn direction(&self) -> Direction {
        self.examiner.map().section().direction()
    }

    fn admits(&self, x: &[f64]) -> bool {
        self.examiner.map().section().constraint(&self.at(x)) == Verdict::Yes
    }

    fn equations(&self, x: &[f64]) -> Option<(Column, Dense)> {
        let surface = Surface(self.examiner.map().section());
        let x = self.at(x);
        let (values, rows) = (surface.value(&x).ok()?, surface.jacobian(&x).ok()?);
        Some((values.map(|value| value.approximate()), rows.map(|entry| entry.approximate()).transpose()))
    }

    fn check(&self, plan: Plan, patience: Patience) -> Result<Checked> {
        self.examiner.check(plan, patience)
    }
}
