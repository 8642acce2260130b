//! The door between code that chooses and code that concludes.
//!
//! A module named `choice` hands over each step, order, frame or guess through [`offer`]. That does nothing, except in
//! tests, where it may put a wild value in its place. Every answer must then still be sound, or an error.

#[cfg(test)]
mod tests;
#[cfg(test)]
pub(crate) mod wild;

use crate::interval::IntervalScalar;

/// Hands over a length, a tolerance, an order or a decision.
#[cfg(not(test))]
#[inline(always)]
pub(crate) fn offer<T: Copy>(choice: T) -> T {
    choice
}

#[cfg(test)]
pub(crate) fn offer<T: wild::Spoil>(choice: T) -> T {
    if wild::strikes() { choice.spoil() } else { choice }
}

/// Hands over the entries of a vector or a matrix.
#[inline(always)]
pub(crate) fn offer_entries(_entries: &mut [f64]) {
    #[cfg(test)]
    if wild::strikes() {
        wild::spoil_some(_entries, wild::Spoil::spoil);
    }
}

/// The same for entries that are points in a backend.
#[inline(always)]
pub(crate) fn offer_points<S: IntervalScalar>(_points: &mut [S]) {
    #[cfg(test)]
    if wild::strikes() {
        wild::spoil_some(_points, |point| S::from_f64(wild::Spoil::spoil(point.approximate())));
    }
}
