//! The one error type of the crate.

use std::fmt;
use std::ops::Range;

use crate::interval::{Interval, IntervalScalar};

/// The result of anything that can fail to validate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed, inconsistent or past a stated limit.
    BadInput,
    /// A function could not be shown to be defined and smooth on the set.
    Domain,
    /// No step could be validated: blow-up, overflow, or the set grew too wide.
    StepFailed,
    /// The flow could not be shown to cross the section cleanly.
    NotTransversal,
    /// A limit was reached first. This is no proof that the orbit never returns.
    NoReturn,
    /// A test that a proof needs did not hold. This is no proof of the opposite.
    NotProved,
    /// Two enclosures of the same thing are disjoint, so one of them is wrong.
    Inconsistent,
}

impl ErrorKind {
    /// The name used in JSON answers, such as `step-failed`.
    pub fn name(self) -> &'static str {
        match self {
            Self::BadInput => "bad-input",
            Self::Domain => "domain",
            Self::StepFailed => "step-failed",
            Self::NotTransversal => "not-transversal",
            Self::NoReturn => "no-return",
            Self::NotProved => "not-proved",
            Self::Inconsistent => "inconsistent",
        }
    }

    fn advice(self) -> Option<&'static str> {
        Some(match self {
            Self::BadInput => return None,
            Self::Domain => "keep the set away from the singularity, or split it into smaller pieces",
            Self::StepFailed => {
                "unless the solution blows up, split the set, use the polynomial set or raise the precision"
            }
            Self::NotTransversal => "split the set, or choose a section that the flow crosses at a larger angle",
            Self::NoReturn => "check the section's direction and constraints, or raise max_time and max_steps",
            Self::NotProved => "improve the guess, shrink the set or raise the precision",
            Self::Inconsistent => {
                "this is a bug: run the soundness laws on any scalar, set or section of your own, then report it"
            }
        })
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A failure, with its cause and how far the computation got.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::{Doubleton, Equations, ErrorKind, Interval, IntervalScalar, Solver};
///
/// // The solution 1/(1 − t) blows up at t = 1.
/// let solver = Solver::new(Equations::parse(["x' = x^2"])?);
/// let error = solver.flow(&Doubleton::from_box(dvector![Interval::from_integer(1)]), 0, 2).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::StepFailed);
/// assert!(error.time().is_some_and(|time| time.inf() > 0.999 && time.sup() < 1.0));
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    advice: Option<String>,
    reached: Option<(Interval, Vec<Interval>)>,
    location: Option<(String, Range<usize>)>,
}

impl Error {
    /// An error of the given kind.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), advice: None, reached: None, location: None }))
    }

    /// Replaces the kind's general advice.
    #[must_use]
    pub fn with_advice(mut self, advice: impl Into<String>) -> Self {
        self.0.advice = Some(advice.into());
        self
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, in words.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to try next.
    pub fn advice(&self) -> Option<&str> {
        self.0.advice.as_deref().or(self.0.kind.advice())
    }

    /// The time that the integration reached.
    pub fn time(&self) -> Option<Interval> {
        self.0.reached.as_ref().map(|reached| reached.0)
    }

    /// The last good enclosure, which holds at [`time`](Self::time).
    pub fn enclosure(&self) -> Option<&[Interval]> {
        self.0.reached.as_ref().map(|reached| reached.1.as_slice())
    }

    /// The formula at fault, and the offending bytes within it.
    pub fn location(&self) -> Option<(&str, Range<usize>)> {
        self.0.location.as_ref().map(|(text, span)| (text.as_str(), span.clone()))
    }

    pub(crate) fn bad_input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::BadInput, message)
    }

    pub(crate) fn not_proved(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotProved, message)
    }

    /// Whether a smaller or finer set could escape it.
    pub(crate) fn is_curable(&self) -> bool {
        !matches!(self.0.kind, ErrorKind::BadInput | ErrorKind::Inconsistent)
    }

    /// A failed proof with this as its cause. Bad input and inconsistencies stay what they are.
    pub(crate) fn explained(mut self, context: &str) -> Self {
        if self.is_curable() {
            (self.0.kind, self.0.message) = (ErrorKind::NotProved, format!("{context}: {}", self.0.message));
        }
        self
    }

    /// The same failure, after words on where it arose.
    pub(crate) fn with_context(mut self, context: &str) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// The same failure of a part so small that no cutting can help.
    pub(crate) fn past_cutting(mut self, part: &str) -> Self {
        let advice = match self.0.kind {
            ErrorKind::Domain => Some("keep the set away from the singularity"),
            ErrorKind::StepFailed => Some("unless that solution blows up, raise the precision"),
            ErrorKind::NotTransversal => {
                Some("choose a section that this solution crosses, or leave it out of the set")
            }
            _ => None,
        };
        self.0.advice = self.0.advice.take().or(advice.map(str::to_owned));
        let when = self.time().map_or_else(String::new, |time| format!(" near t = {:.6}", time.approximate()));
        self.with_context(&format!("even the {part} fails{when}"))
    }

    /// The same failure of a part, with how far the whole got before it failed too.
    pub(crate) fn reached_as(mut self, whole: Option<&Self>) -> Self {
        self.0.reached = whole.and_then(|whole| whole.0.reached.clone());
        self
    }

    /// The same failure, blamed on the input.
    pub(crate) fn into_bad_input(mut self) -> Self {
        self.0.kind = ErrorKind::BadInput;
        self
    }

    /// Records how far the integration got, unless an inner call already has.
    pub(crate) fn reached<S: IntervalScalar>(mut self, time: &S, enclosure: &[S]) -> Self {
        self.0.reached.get_or_insert_with(|| (time.to_interval(), enclosure.iter().map(S::to_interval).collect()));
        self
    }

    /// Records the formula at fault, unless an inner call already has.
    pub(crate) fn located(mut self, text: &str, span: Range<usize>) -> Self {
        self.0.location.get_or_insert_with(|| (text.to_owned(), span));
        self
    }
}

/// Nothing in place of a failure that another way may escape.
pub(crate) fn unless_curable<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.is_curable() => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Refuses a size that differs from the one that the problem has.
pub(crate) fn check_size(what: &str, found: usize, expected: usize) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    Err(Error::bad_input(format!("{what} has dimension {found}, but {expected} is needed")))
}
