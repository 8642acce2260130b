//! Where to look for a counterexample.

use super::cuts::FINEST;
use crate::choice::offer;
use crate::interval::logarithm::exp2;

/// Moves from the middle of a piece, each along one of `sides`, from the size of the whole down to the finest cut.
///
/// A piece often resists because it lies where the claim turns false.
pub(in crate::proof) fn moves(sides: &[usize]) -> impl Iterator<Item = (usize, f64)> {
    let lengths = (-FINEST..=1).rev().step_by(3).map(|exponent| offer(exp2(exponent.into())));
    lengths.flat_map(move |length| sides.iter().flat_map(move |&side| [(side, -length), (side, length)]))
}
