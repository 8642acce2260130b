//! Property tests for your own scalar, set or section (feature `proptest`).
//!
//! [`Laws`] runs a suite in one line, and returns a shrunk [`Counterexample`] if a law is broken. An implementation
//! that mostly fails, or answers with the whole line, breaks a law too. Passing is evidence, not proof.
//!
//! ```
//! use flowbox::soundness::Laws;
//! use flowbox::{Const, Doubleton, Interval};
//!
//! Laws::new().check_set(Const::<2>, |region| Ok(Doubleton::<Interval, _>::new(region)))?;
//! # Ok::<(), flowbox::soundness::Counterexample>(())
//! ```
//!
//! The strategies [`intervals`], [`regions`], [`fields`] and [`sections`] serve for properties of your own. A later
//! release may add laws, and may draw other cases from the same seed.

mod field;
mod function_laws;
mod jet_laws;
mod lopsided;
mod quadric;
mod region;
mod runner;
mod sample;
mod scalar_laws;
mod section_laws;
mod set_laws;
mod step_laws;
mod views;

pub use field::{PolynomialField, fields};
/// The version that the strategies are for, so that you need no dependency of your own.
pub use proptest;
pub use quadric::{Quadric, sections};
pub use region::regions;
pub use runner::Counterexample;
pub use sample::intervals;

use crate::linalg::Vector;
use crate::{Dimension, IntervalScalar, Region, RepresentableSet, Result, Section, Settings};

/// Runs suites of laws. A run depends only on its seed, and writes no file.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Laws {
    seed: u64,
    cases: Option<u32>,
    settings: Option<Settings>,
}

impl Laws {
    /// Seed zero, and a number of cases that suits each suite.
    pub fn new() -> Self {
        Self::default()
    }

    /// Draws other cases.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of cases, which is at least one. The default is 48 for a set and 256 otherwise.
    pub fn with_cases(self, cases: u32) -> Self {
        Self { cases: Some(cases.max(1)), ..self }
    }

    /// Moves sets under these settings.
    ///
    /// By default each case runs both methods, mostly at low orders and loose tolerances, where remainders are large.
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings: Some(settings), ..self }
    }

    /// Checks a scalar's arithmetic, comparisons and conversions against exact rationals, and its functions against
    /// [`DoubleWord`](crate::DoubleWord) and against identities at its own precision.
    ///
    /// ```
    /// flowbox::soundness::Laws::new().check_scalar::<flowbox::Interval>().unwrap();
    /// ```
    pub fn check_scalar<S: IntervalScalar>(&self) -> Result<(), Counterexample> {
        scalar_laws::check::<S>(self)
    }

    /// Checks that the sets made by `enclose` keep hold of sample points, through the flows and Poincaré maps of
    /// random polynomial fields, and through steps that have the truth at the edge of their intervals. The points
    /// themselves are followed in double words. The jets of those flows over the set must hold those at the points.
    ///
    /// ```
    /// use flowbox::soundness::Laws;
    /// use flowbox::{Dyn, Interval, Polynomial};
    ///
    /// Laws::new().with_cases(8).check_set(Dyn(2), Polynomial::<Interval, _>::new).unwrap();
    /// ```
    pub fn check_set<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>>(
        &self,
        dimension: D,
        enclose: impl Fn(&Region<S, D>) -> Result<X>,
    ) -> Result<(), Counterexample> {
        set_laws::check(self, dimension, &enclose)?;
        step_laws::check(self, dimension, &enclose)
    }

    /// Checks that a section's values, derivatives and constraint agree with one another within a bounded box.
    ///
    /// α must be smooth on most of the box. The constraint is tested only if the section passes through it.
    ///
    /// ```
    /// use flowbox::nalgebra::{self, vector};
    /// use flowbox::soundness::Laws;
    /// use flowbox::{Coordinate, Interval};
    ///
    /// let side = Interval::new(-2.0, 2.0)?;
    /// Laws::new().check_section(&Coordinate::new(0, 1), &vector![side, side]).unwrap();
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    pub fn check_section<S: IntervalScalar, D: Dimension>(
        &self,
        section: &impl Section<S, D>,
        within: &Vector<S, D>,
    ) -> Result<(), Counterexample> {
        section_laws::check(self, section, within)
    }
}
