//! The scales in which the remainder of the flow's derivative is measured, so that the inputs' units do not matter.

use crate::choice::offer;
use crate::field::expander::{Expander, Partials};
use crate::interval::IntervalScalar;
use crate::interval::logarithm::log2;

/// An input is scaled down once it moves another variable 2^this times as far in one step, until it moves it
/// 2^`BALANCED` times as far.
const UNBALANCED: f64 = 5.0;
const BALANCED: f64 = 1.0;
/// A chain of more inputs, each in far smaller units than the last, stays unbalanced.
const SWEEPS: usize = 4;

/// For each input, the bits by which its scale lies below 1 in a step of θ units. It reads derivatives of order 1.
pub(in crate::flow) fn balance<B: IntervalScalar>(
    expander: &dyn Expander<B>,
    variables: usize,
    theta: f64,
    depths: &mut [u8],
) {
    depths.fill(0);
    let (length, inputs) = (log2(theta), depths.len());
    for _ in 0..SWEEPS {
        let mut has_changed = false;
        for (i, j) in (0..variables).flat_map(|i| (0..inputs).map(move |j| (i, j))) {
            let effect = expander.partial(Partials::Derivative, i, j, 1).approximate_log2() + length;
            let scaled = effect + f64::from(depths[i]) - f64::from(depths[j]);
            if i != j && scaled > UNBALANCED {
                (depths[j], has_changed) = (depths[j].saturating_add((scaled - BALANCED) as u8), true);
            }
        }
        if !has_changed {
            break;
        }
    }
    depths.iter_mut().for_each(|depth| *depth = offer(usize::from(*depth)) as u8);
}
