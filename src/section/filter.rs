//! What the built-in sections with an equation share.

use super::invariant::Invariant;
use super::traits::Direction;
use crate::field::Verdict;
use crate::interval::IntervalScalar;

/// Which crossings of a built-in section count, and the level that they lie on.
#[derive(Clone, Debug)]
pub(super) struct Filter<S> {
    pub(super) direction: Direction,
    pub(super) conditions: Vec<crate::field::Condition<S>>,
    pub(super) invariants: Vec<Invariant<S>>,
}

impl<S: IntervalScalar> Filter<S> {
    pub(super) const ALL: Self = Self { direction: Direction::Both, conditions: Vec::new(), invariants: Vec::new() };

    pub(super) fn check(&self, x: &[S]) -> Verdict {
        self.conditions.iter().fold(Verdict::Yes, |verdict, condition| verdict.and(condition.check(x)))
    }
}

/// The methods of a built-in section that has a `filter`.
macro_rules! filter_methods {
    (builders) => {
        /// Counts only crossings at which α increases.
        #[must_use]
        pub fn increasing(self) -> Self {
            self.with_direction(Direction::Increasing)
        }

        /// Counts only crossings at which α decreases.
        #[must_use]
        pub fn decreasing(self) -> Self {
            self.with_direction(Direction::Decreasing)
        }

        /// Counts only crossings in this direction.
        #[must_use]
        pub fn with_direction(mut self, direction: Direction) -> Self {
            self.filter.direction = direction;
            self
        }

        /// Counts only crossings at which this condition holds, as well as any given before.
        #[must_use]
        pub fn with_constraint(mut self, condition: crate::field::Condition<S>) -> Self {
            self.filter.conditions.push(condition);
            self
        }

        /// Restricts orbits and h-sets to this level, as well as any given before.
        #[must_use]
        pub fn with_invariant(mut self, invariant: super::invariant::Invariant<S>) -> Self {
            self.filter.invariants.push(invariant);
            self
        }
    };
    (section) => {
        fn constraint(&self, x: &Vector<S, D>) -> Verdict {
            self.filter.check(x.as_slice())
        }

        fn direction(&self) -> Direction {
            self.filter.direction
        }

        fn invariants(&self) -> &[super::invariant::Invariant<S>] {
            &self.filter.invariants
        }
    };
}

pub(super) use filter_methods;
