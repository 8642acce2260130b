//! The sizes of a tape's nodes during one step, read from an expander's series.

use std::ops::Range;

use super::Over;
use crate::field::constant::ConstantId;
use crate::field::lanes::Lanes;
use crate::field::program::Program;
use crate::field::series::Series;
use crate::field::tape::NodeId;
use crate::interval::IntervalScalar;

/// Magnitudes over all the solutions, each of which may be too small by one rounding. A NaN stands for no bound.
pub(super) trait Magnitudes {
    /// Writes those of a node's coefficients at the start, for the given orders.
    fn of_terms(&self, node: NodeId, orders: Range<usize>, sizes: &mut [f64]);
    /// Of a node throughout the step.
    fn of_node(&self, node: NodeId) -> f64;
    fn of_constant(&self, constant: ConstantId) -> f64;

    #[inline(always)]
    fn of_term(&self, node: NodeId, k: usize) -> f64 {
        let mut size = [f64::NAN];
        self.of_terms(node, k..k + 1, &mut size);
        size[0]
    }
}

pub(super) struct OverStep<'a, S: IntervalScalar, L: Lanes<S>> {
    pub(super) lanes: L,
    pub(super) program: &'a Program<L::Value>,
    pub(super) values: &'a Series<L::Value>,
    /// Where `values` holds each coefficient, if not at its own place.
    pub(super) places: Option<&'a Series<usize>>,
    /// Its leading coefficients hold the nodes throughout the step.
    pub(super) stretches: &'a Series<L::Value>,
}

impl<S: IntervalScalar, L: Lanes<S>> Magnitudes for OverStep<'_, S, L> {
    #[inline(always)]
    fn of_terms(&self, node: NodeId, Range { start, end }: Range<usize>, sizes: &mut [f64]) {
        let (values, lane) = (&self.values.values[..], Over::Range as usize);
        match self.places {
            Some(places) => {
                for (size, &place) in sizes.iter_mut().zip(&places.head(node, end)[start..]) {
                    *size = self.lanes.magnitude(&values[place], lane);
                }
            }
            None => {
                for (size, term) in sizes.iter_mut().zip(&self.values.head(node, end)[start..]) {
                    *size = self.lanes.magnitude(term, lane);
                }
            }
        }
    }

    #[inline(always)]
    fn of_node(&self, node: NodeId) -> f64 {
        self.lanes.hull(self.stretches.at(node, 0)).to_interval().magnitude()
    }

    #[inline(always)]
    fn of_constant(&self, constant: ConstantId) -> f64 {
        self.lanes.magnitude(&self.program.constants[constant], 0)
    }
}
