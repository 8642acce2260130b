//! Bases, preconditioners and scales. They only choose: nothing that they return is used unchecked.

pub(crate) mod approximate;
mod eigenbasis;
mod inverse;

pub use eigenbasis::ApproximateEigenbasis;
pub(crate) use inverse::approximate_inverse;

use crate::Result;
use crate::interval::IntervalScalar;

/// Roughly the factor that gives a vector length one.
pub(crate) fn unit_scale<'a, S: IntervalScalar>(entries: impl Iterator<Item = &'a S>) -> Result<S> {
    Ok(entries.fold(S::zero(), |sum, entry| sum + entry.sqr()).sqrt()?.recip()?.midpoint())
}
