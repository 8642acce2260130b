//! Inequalities between formulas.

use super::Equations;
use super::parser::Parser;
use crate::Result;
use crate::field::Evaluator;
use crate::interval::IntervalScalar;

/// What is known of a statement about all points of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It holds at every point.
    Yes,
    /// It holds at no point.
    No,
    /// Neither could be shown.
    Undecided,
}

impl Verdict {
    /// The verdict on "`margin` is positive".
    pub fn positive<S: IntervalScalar>(margin: &S) -> Self {
        match margin.is_positive() {
            true => Self::Yes,
            false if margin.certainly_le(&S::zero()) => Self::No,
            false => Self::Undecided,
        }
    }

    /// The verdict on both statements together.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::No, _) | (_, Self::No) => Self::No,
            (Self::Yes, Self::Yes) => Self::Yes,
            _ => Self::Undecided,
        }
    }
}

impl std::ops::Not for Verdict {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Yes => Self::No,
            Self::No => Self::Yes,
            Self::Undecided => Self::Undecided,
        }
    }
}

/// An inequality in the variables of a system, such as `x^2 + y^2 < 4`.
///
/// ```
/// use flowbox::{Condition, Equations, Interval, Verdict};
///
/// let below = Condition::parse(&Equations::parse(["x' = -x"])?, "x < 1/3")?;
/// assert_eq!(below.check(&[Interval::new(0.0, 0.25)?]), Verdict::Yes);
/// assert_eq!(below.check(&[Interval::new(0.0, 0.5)?]), Verdict::Undecided);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Condition<S> {
    /// The side that should be greater, less the other.
    margin: Evaluator<S>,
    strict: bool,
}

impl<S: IntervalScalar> Condition<S> {
    /// Reads two formulas around `<`, `>`, `<=` or `>=`.
    pub fn parse(system: &Equations, text: &str) -> Result<Self> {
        let (left, relation, right) = Parser::new(text)?.relation("<>≤≥", "`<`, `>`, `<=` or `>=`")?;
        let margin = if "<≤".contains(relation) { right.combine('-', &left) } else { left.combine('-', &right) };
        Ok(Self { margin: system.function_of_state(&margin)?, strict: "<>".contains(relation) })
    }

    /// The verdict on a box. It is undecided where a formula may be undefined.
    pub fn check(&self, x: &[S]) -> Verdict {
        self.margin.value(&S::zero(), x).map_or(Verdict::Undecided, |margin| self.judge(&margin[0]))
    }

    /// By how much the condition holds.
    pub(crate) fn margin(&self) -> &Evaluator<S> {
        &self.margin
    }

    pub(crate) fn judge(&self, margin: &S) -> Verdict {
        if self.strict { Verdict::positive(margin) } else { !Verdict::positive(&-margin.clone()) }
    }
}
