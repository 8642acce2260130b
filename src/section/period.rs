//! The time map of a periodically forced field, as a section.

use std::sync::Arc;

use super::invariant::Invariant;
use crate::field::{Tape, Value};
use crate::interval::IntervalScalar;
use crate::{Error, Result};

/// The section t = T, 2T, …, for a field of period T in time. The map to it is the flow over one period.
///
/// The map checks the period against its field: see [`PoincareMap::assumptions`](crate::PoincareMap::assumptions).
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::section::Period;
/// use flowbox::{Doubleton, Equations, Interval, IntervalScalar, PoincareMap, Value};
///
/// // The periodic solution is (cos t + sin t)/2.
/// let map = PoincareMap::new(Equations::parse(["x' = cos(t) - x"])?, Period::new(&Value::parse("2*pi")?)?);
/// let half = Interval::from_f64(0.5);
/// assert!(map.apply(&Doubleton::from_box(dvector![half]))?.state()[0].contains(&half));
/// assert!(map.assumptions()?.is_empty());
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone)]
pub struct Period<S> {
    length: S,
    pub(super) text: Arc<str>,
    pub(super) exact: Arc<Tape>,
    pub(super) invariants: Vec<Invariant<S>>,
}

impl<S: std::fmt::Debug> std::fmt::Debug for Period<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Period").field("length", &self.length).finish_non_exhaustive()
    }
}

impl<S: IntervalScalar> Period<S> {
    /// A positive period. It may be a formula of a system's parameters, from [`Equations::value`](crate::Equations::value).
    pub fn new(period: &Value) -> Result<Self> {
        let length: S = period.enclose()?;
        if period.is_range() || !length.is_positive() {
            return Err(Error::bad_input("a period must be one positive number")
                .with_advice("write it exactly, as in 2*pi/w; the parameter w may be a range"));
        }
        let (text, exact) = period.trace(S::PRECISION)?;
        Ok(Self { length, text, exact, invariants: Vec::new() })
    }

    /// An enclosure of T.
    pub fn length(&self) -> &S {
        &self.length
    }

    /// Restricts orbits and h-sets to this level, as well as any given before.
    #[must_use]
    pub fn with_invariant(mut self, invariant: Invariant<S>) -> Self {
        self.invariants.push(invariant);
        self
    }
}
