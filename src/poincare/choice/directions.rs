//! The directions in which an image is projected and contracted. Any would be sound.

use nalgebra::DVector;

use crate::choice::offer_points;
use crate::interval::IntervalScalar;

/// Points n near ∇α and w near f/(n·f), for which I − wnᵀ projects along the flow onto the section.
pub(in crate::poincare) fn projection<S: IntervalScalar>(gradient: &[S], velocity: &[S]) -> [DVector<S>; 2] {
    let [normal, velocity] = [gradient, velocity].map(|x| DVector::from_iterator(x.len(), x.iter().map(S::midpoint)));
    let speed = S::dot(normal.as_slice(), velocity.as_slice()).midpoint();
    let mut directions = [normal, velocity.map(|entry| (entry / &speed).midpoint())];
    directions.iter_mut().for_each(|direction| offer_points(direction.as_mut_slice()));
    directions
}

/// The variable that changes α most over the box, among those in which it is monotone.
pub(in crate::poincare) fn steepest<S: IntervalScalar>(gradient: &[S], x: &[S]) -> Option<usize> {
    let influence = |i: usize| gradient[i].approximate_log2() + x[i].width().approximate_log2();
    (0..x.len()).filter(|&i| !gradient[i].contains_zero()).max_by(|&i, &j| influence(i).total_cmp(&influence(j)))
}
