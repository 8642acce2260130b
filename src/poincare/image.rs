//! What a Poincaré map returns.

use nalgebra::DVector;

use super::MapDerivative;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector, vector_from};

/// Enclosures that hold for every point of a set, and every value of the field's parameters.
#[derive(Clone, Debug)]
pub struct Image<S, D> {
    pub(super) state: DVector<S>,
    pub(super) return_time: S,
    pub(super) starts_on_section: bool,
    pub(super) local: Option<DVector<S>>,
    /// By the state, and by the parameters.
    pub(super) derivatives: [Option<MapDerivative<S>>; 2],
    pub(super) dimension: D,
}

impl<S: IntervalScalar, D: Dimension> Image<S, D> {
    /// The image P(X).
    pub fn state(&self) -> Vector<S, D> {
        vector_from(self.dimension, self.state.as_slice())
    }

    /// The time from the start to the last crossing.
    pub fn return_time(&self) -> &S {
        &self.return_time
    }

    /// Whether the set first had to pass through the section, which was not counted.
    pub fn starts_on_section(&self) -> bool {
        self.starts_on_section
    }

    /// A(P(X) − y), if the map has local coordinates.
    pub fn local(&self) -> Option<&DVector<S>> {
        self.local.as_ref()
    }

    /// Derivatives with respect to the initial state, after [`differentiate`](super::PoincareMap::differentiate).
    pub fn derivative(&self) -> Option<&MapDerivative<S>> {
        self.derivatives[0].as_ref()
    }

    /// Derivatives with respect to the field's parameters, from a fixed initial state, after the same call.
    ///
    /// There are none if the section [moves with the parameters](crate::Section::moves_with_parameters).
    pub fn parameter_derivative(&self) -> Option<&MapDerivative<S>> {
        self.derivatives[1].as_ref()
    }

    /// Widens every enclosure to cover the image of another piece under the same map.
    ///
    /// Pieces of one set go through the same map if its [start](super::PoincareMap::with_start) is fixed.
    pub fn include(&mut self, other: &Self) {
        linalg::widen(self.state.as_mut_slice(), other.state.as_slice());
        self.starts_on_section |= other.starts_on_section;
        self.return_time = self.return_time.hull(&other.return_time);
        // What the other piece lacks is not known of the union.
        self.local = self.local.take().zip(other.local.as_ref()).map(|(mut own, other)| {
            linalg::widen(own.as_mut_slice(), other.as_slice());
            own
        });
        for (own, other) in self.derivatives.iter_mut().zip(&other.derivatives) {
            *own = own.take().zip(other.as_ref()).map(|(own, other)| own.widened(other));
        }
    }

    pub(crate) fn sides(&self) -> &[S] {
        self.state.as_slice()
    }

    pub(super) fn is_finite(&self) -> bool {
        self.state.iter().chain(self.local.iter().flatten()).all(S::is_finite)
            && self.derivatives.iter().flatten().all(MapDerivative::is_finite)
    }
}
