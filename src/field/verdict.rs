//! Three-valued logic.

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

    /// The verdict on "one statement or the other".
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        !(!self).and(!other)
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
