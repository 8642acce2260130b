//! The map of a section that is a period: the flow over it.

use nalgebra::DMatrix;

use super::chart::Transform;
use super::derivative::MapDerivative;
use super::image::Image;
use crate::Result;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, to_dynamic, vector_from};
use crate::set::{RepresentableSet, WithDerivative};

/// The image, given the set after `time`.
pub(super) fn image<S: IntervalScalar, D: Dimension>(
    end: &impl RepresentableSet<S, D>,
    time: S,
    transform: Option<&Transform<S>>,
) -> Result<Image<S, D>> {
    let (state, dimension) = (to_dynamic(&end.enclosure()?), end.hull().shape_generic().0);
    let local = transform
        .map(|Transform { matrix, origin }| end.affine_transform(matrix, &vector_from(dimension, origin.as_slice())));
    let (local, derivatives) = (local.transpose()?, [None, None]);
    Ok(Image { state, return_time: time, starts_on_section: false, local, derivatives, dimension })
}

/// Its derivatives with respect to the initial state and, for a fixed period, to the parameters.
pub(super) fn derivatives<S: IntervalScalar, X>(
    end: &WithDerivative<S, X>,
    local: Option<&DMatrix<S>>,
) -> [MapDerivative<S>; 2] {
    [end.derivative(), end.parameter_derivative()].map(|state| MapDerivative {
        return_time: DMatrix::zeros(1, state.ncols()),
        local: local.map(|a| linalg::product(a, &state)),
        state,
    })
}
