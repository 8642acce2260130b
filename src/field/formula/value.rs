//! Constants and ranges written as text.

use std::str::FromStr;
use std::sync::Arc;

use crate::field::evaluator::Evaluator;
use crate::field::syntax::{Bounds, Parser, Scope};
use crate::field::tape::Tape;
use crate::field::term::{Term, record_at};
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

    /// Enclosures of the lower and the upper end, which are the same for a single number.
    pub fn ends<S: IntervalScalar>(&self) -> Result<[S; 2]> {
        let text = &self.bounds.lower.text;
        let enclose = || {
            let tape = record_at(S::PRECISION, 0, |_, _| {
                let [lower, upper] = self.scope.record_ends(&self.bounds);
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

    /// Its text, and a tape whose output is the number, or the lower end.
    pub(crate) fn trace(&self, precision: u32) -> Result<(Arc<str>, Arc<Tape>)> {
        let tape = record_at(precision, 0, |_, _| self.scope.record_ends(&self.bounds)[..1].to_vec())?;
        Ok((Arc::clone(&self.bounds.lower.text), tape))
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
