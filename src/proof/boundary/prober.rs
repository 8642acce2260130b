//! Encloses the residuals of a boundary problem at single points, within a limit on the work.

use nalgebra::DVector;

use super::shot::Route;
use crate::interval::IntervalScalar;
use crate::roots::{Residual, middle};
use crate::{Result, work};

/// A piece may take this many times the work of its middle.
pub(super) const WORK_ON_A_PIECE: u64 = 32;
/// Limits on the work of the first probes, tried until one of those succeeds.
const PROBE_SECONDS: [f64; 3] = [0.02, 0.3, 5.0];

pub(super) fn face_centers<S: IntervalScalar>(piece: &[S]) -> impl Iterator<Item = Vec<S>> {
    let (center, ends) =
        (middle(piece), (0..piece.len()).flat_map(|side| [(side, piece[side].lower()), (side, piece[side].upper())]));
    ends.map(move |(side, end)| [&center[..side], &[end], &center[side + 1..]].concat())
}

/// Encloses the residuals at single points, and stops at those that take far more work than is usual.
pub(super) struct Prober<'a, S> {
    pub(super) route: &'a Route<'a, S>,
    limit: u64,
}

impl<'a, S: IntervalScalar> Prober<'a, S> {
    pub(super) fn new(route: &'a Route<'a, S>, whole: &[S]) -> Self {
        let mut prober = Self { route, limit: 0 };
        for seconds in PROBE_SECONDS {
            prober.limit = work::of_seconds(seconds);
            let probes = [middle(whole)].into_iter().chain(face_centers(whole)).map(|point| prober.at(&point));
            if let Some(usual) = probes.filter_map(|(values, cost)| values.is_ok().then_some(cost)).max() {
                return Self { route, limit: prober.limit.max(usual * WORK_ON_A_PIECE) };
            }
        }
        prober
    }

    /// The residuals for a value of the unknowns and the parameters, and the work that they took.
    pub(super) fn at(&self, point: &[S]) -> (Result<DVector<S>>, u64) {
        let (unknowns, parameters) = point.split_at(self.route.problem.unknowns);
        work::measure_within(self.limit, || self.route.shot(parameters).value(unknowns))
    }
}
