//! Constants and ranges written as text.

use std::str::FromStr;
use std::sync::Arc;

use super::parser::{Bounds, Parser};
use super::scope::Scope;
use crate::field::Evaluator;
use crate::field::real::{Term, record};
use crate::interval::IntervalScalar;
use crate::{Error, Result};

/// An exact constant such as `8/3` or `3*pi`, or a range `[a, b]` or `m +- r` with such ends.
///
/// ```
/// use flowbox::{DoubleWord, IntervalScalar, Value};
///
/// let range: DoubleWord = Value::parse("pi +- 0.01")?.enclose()?;
/// assert_eq!(range.to_decimals(4), ["3.131", "3.152"]);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Value {
    scope: Arc<Scope>,
    bounds: Bounds,
}

impl Value {
    /// Reads a value. Every decimal means that exact decimal.
    pub fn parse(text: &str) -> Result<Self> {
        Self::within(&Arc::default(), text)
    }

    pub(super) fn within(scope: &Arc<Scope>, text: &str) -> Result<Self> {
        let bounds = Parser::new(text)?.value()?;
        scope.check_bounds(&bounds, true)?;
        Ok(Self { scope: Arc::clone(scope), bounds })
    }

    /// Whether it was written as a range.
    pub fn is_range(&self) -> bool {
        self.bounds.upper.is_some()
    }

    fn record_ends(&self) -> [Term; 2] {
        let Bounds { lower, upper } = &self.bounds;
        let ends = self.scope.record_constants(&[lower, upper.as_ref().unwrap_or(lower)]);
        [ends[0], ends[1]]
    }

    pub(in crate::field) fn record(&self, name: Option<&str>) -> Term {
        let [lower, upper] = self.record_ends();
        let value = Term::between(name, lower, upper);
        Term::locate_failure(&self.bounds.lower.text, 0..self.bounds.lower.text.len());
        value
    }

    /// Enclosures of the lower and the upper end, which are the same for a single number.
    pub fn ends<S: IntervalScalar>(&self) -> Result<[S; 2]> {
        let text = &self.bounds.lower.text;
        let enclose = || {
            let tape = record(0, |_, _| {
                let [lower, upper] = self.record_ends();
                if self.is_range() {
                    Term::check_range(lower, upper);
                }
                vec![lower, upper]
            })?;
            let ends = Evaluator::of_tape(&tape)?.constant_outputs()?;
            if !ends.iter().all(S::is_finite) {
                return Err(Error::bad_input("the value is too large: its size must stay below 1.7e308"));
            }
            Ok([ends[0].clone(), ends[1].clone()])
        };
        enclose().map_err(|error: Error| error.into_bad_input().located(text, 0..text.len()))
    }

    /// An interval that contains the number, or the whole range.
    pub fn enclose<S: IntervalScalar>(&self) -> Result<S> {
        self.ends().map(|[lower, upper]: [S; 2]| lower.hull(&upper))
    }
}

impl FromStr for Value {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
    }
}
