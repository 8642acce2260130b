//! How a solver steps, and when it gives up.

use crate::interval::logarithm::log2;
use crate::{Error, Result, limits};

/// The method of one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Taylor's.
    #[default]
    Taylor,
    /// Hermite–Obreshkov: Taylor's as a predictor, then an implicit corrector with a much smaller remainder.
    ///
    /// A set that runs the Taylor series itself, as the polynomial set does, gets Taylor's.
    HermiteObreshkov,
}

/// Options of a [`Solver`](super::Solver). None affects soundness, and the defaults adapt to the problem.
///
/// A value out of range is reported by the call that uses the solver.
///
/// ```
/// use flowbox::{Method, Settings};
///
/// let settings = Settings::default().with_method(Method::HermiteObreshkov).with_order(50);
/// assert_eq!(settings.order(), Some(50));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Settings {
    pub(super) method: Method,
    pub(super) order: Option<usize>,
    pub(super) log2_tolerance: Option<f64>,
    pub(super) mixed_precision: Option<bool>,
    max_time: Option<f64>,
    max_steps: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Taylor,
            order: None,
            log2_tolerance: None,
            mixed_precision: None,
            max_time: None,
            max_steps: 1_000_000,
        }
    }
}

impl Settings {
    /// Sets the method.
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Fixes the order. By default it follows the tolerance from step to step.
    pub fn with_order(self, order: usize) -> Self {
        Self { order: Some(order), ..self }
    }

    /// Fixes the truncation error of a step, relative to a variable's size where that is above 1.
    ///
    /// By default it lies just below the rounding error, or below what the set loses to its own width.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        self.with_log2_tolerance(if tolerance > 0.0 { log2(tolerance) } else { f64::NAN })
    }

    /// Fixes the tolerance as a power of two, which may lie below the range of `f64`.
    pub fn with_log2_tolerance(self, log2_tolerance: f64) -> Self {
        Self { log2_tolerance: Some(log2_tolerance), ..self }
    }

    /// Says whether terms that need few bits may be computed in [`Interval`](crate::Interval).
    ///
    /// Without that a step runs wholly in the backend's own arithmetic, many times slower. The default is
    /// [`IntervalScalar::MIXED_PRECISION`](crate::IntervalScalar::MIXED_PRECISION).
    pub fn with_mixed_precision(self, mixed: bool) -> Self {
        Self { mixed_precision: Some(mixed), ..self }
    }

    /// Gives up on a crossing that has not come after this time.
    ///
    /// By default the wait ends once both 1000 units of time and 2000 steps have passed.
    pub fn with_max_time(self, max_time: f64) -> Self {
        Self { max_time: Some(max_time), ..self }
    }

    /// Gives up after this many steps of one call. The default is a million.
    pub fn with_max_steps(self, max_steps: usize) -> Self {
        Self { max_steps, ..self }
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The order, if it is fixed.
    pub fn order(&self) -> Option<usize> {
        self.order
    }

    /// The longest wait for a crossing, if it is fixed.
    pub fn max_time(&self) -> Option<f64> {
        self.max_time
    }

    /// The most steps of one call.
    pub fn max_steps(&self) -> usize {
        self.max_steps
    }

    /// Whether everything about a step is left to the solver.
    pub(crate) fn leaves_steps_open(&self) -> bool {
        (self.method, self.order, self.log2_tolerance, self.mixed_precision) == (Method::Taylor, None, None, None)
    }

    pub(crate) fn has_waited_too_long(&self, time: f64, steps: usize) -> bool {
        self.max_time.map_or(time > 1000.0 && steps > 2000, |limit| time > limit)
    }

    /// Checks that every value is in range.
    pub fn validate(&self) -> Result<()> {
        let message = if self.order.is_some_and(|order| !(1..=limits::ORDER).contains(&order)) {
            format!("the order must be from 1 to {}", limits::ORDER)
        } else if self.log2_tolerance.is_some_and(|tolerance| !tolerance.is_finite()) {
            "the tolerance must be a positive number".to_owned()
        } else if self.max_time.is_some_and(|time| time.is_nan() || time <= 0.0) {
            "max_time must be a positive number".to_owned()
        } else if self.max_steps == 0 {
            "max_steps must be at least 1".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::bad_input(message))
    }
}
