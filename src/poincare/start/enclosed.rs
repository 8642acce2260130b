//! The start of a set that is given by intervals, whose last bits are taken for the rounding of its input.

use nalgebra::DMatrix;

use super::Start;
use super::survey::{Pullback, SurveyBox, Undecided, survey};
use crate::Result;
use crate::field::Verdict;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{self, Dimension, Vector, vector_from};
use crate::section::Section;
use crate::set::{Region, RepresentableSet};

/// The last bits of the backend that count as rounding.
const ROUNDING_BITS: f64 = 10.0;
/// The work that a survey may take, in cells times the entries of the region's edges.
const EFFORT: usize = 100_000;

/// Whether `error` is no more than rounding makes of α, for a set within `hull` on which α has this gradient.
fn is_rounding<S: IntervalScalar>(error: &S, gradient: &[S], hull: &[S]) -> bool {
    let size = if hull.iter().all(|side| side.approximate_log2() < -900.0) { 0.0 } else { linalg::log2_norm(hull) };
    error.approximate_log2() <= linalg::log2_norm(gradient) + size + ROUNDING_BITS - f64::from(S::PRECISION)
}

/// The points `center` + `edges`·u.
struct Parallelotope<'a, S: IntervalScalar, D: Dimension, P> {
    section: &'a P,
    center: Vector<S, D>,
    edges: DMatrix<S>,
    hull: Vector<S, D>,
}

impl<S: IntervalScalar, D: Dimension, P> Parallelotope<'_, S, D, P> {
    fn points(&self, cell: &[Interval]) -> Vector<S, D> {
        let weights: Vec<S> = cell.iter().map(|range| S::from_interval(*range)).collect();
        let side = |i: usize| {
            let side =
                self.edges.row(i).iter().zip(&weights).fold(self.center[i].clone(), |x, (e, u)| x + e.clone() * u);
            side.intersection(&self.hull[i]).unwrap_or(side)
        };
        vector_from(self.center.shape_generic().0, &(0..self.center.len()).map(side).collect::<Vec<_>>())
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> Pullback<S> for Parallelotope<'_, S, D, P> {
    fn whole(&self) -> (SurveyBox, usize) {
        (vec![Interval::point(1.0).symmetric(); self.edges.ncols()], self.edges.ncols())
    }

    fn level(&self, cell: &[Interval]) -> Result<S> {
        self.section.value(&self.points(cell))
    }

    fn slopes(&self, cell: &[Interval]) -> Result<Vec<S>> {
        let gradient = self.section.gradient(&self.points(cell))?;
        Ok(self.edges.as_slice().chunks(gradient.len()).map(|edge| S::dot(gradient.as_slice(), edge)).collect())
    }

    fn constraint(&self, cell: &[Interval]) -> Verdict {
        self.section.constraint(&self.points(cell))
    }

    fn is_rounding(&self, point: &[Interval], level: &S) -> bool {
        let gradient = self.section.gradient(&self.points(point));
        gradient.is_ok_and(|gradient| is_rounding(level, gradient.as_slice(), self.hull.as_slice()))
    }
}

/// The start of a region. A parameter range counts as a plain interval.
pub(super) fn survey_region<S: IntervalScalar, D: Dimension>(
    section: &impl Section<S, D>,
    region: &Region<S, D>,
) -> Result<Start, Undecided> {
    let set = Parallelotope { section, center: region.center(), edges: region.generators(), hull: region.hull() };
    survey(&set, 16 + EFFORT / (1 + set.edges.len()))
}

/// Whether a set meets the section, if it is connected and reaches as far as its `affine_transform` says.
pub(super) fn survey_set<S: IntervalScalar, D: Dimension>(
    section: &impl Section<S, D>,
    set: &impl RepresentableSet<S, D>,
) -> Result<Option<Start>> {
    let (center, mut hull) = (set.center(), set.hull().clone());
    linalg::widen(hull.as_mut_slice(), center.as_slice());
    // α(x) = α(c) + n·(x − c) + (∇α(ξ) − n)·(x − c), and the set attains both ends of the middle term.
    let gradient = section.gradient(&hull)?;
    let normal = DMatrix::from_fn(1, hull.len(), |_, j| gradient[j].midpoint());
    let tilt = linalg::difference(gradient.as_slice(), normal.as_slice());
    let rest = section.value(center)? + S::dot(&tilt, &linalg::difference(hull.as_slice(), center.as_slice()));
    let reach = set.affine_transform(&normal, center)?[0].clone();
    let gaps = [(reach.lower() + &rest).upper(), -(reach.upper() + &rest).lower()];
    let is_closed = |gap: &S| gap.certainly_le(&S::zero());
    let is_nearly_closed = |gap: &S| is_closed(gap) || is_rounding(gap, gradient.as_slice(), hull.as_slice());
    let start = if gaps.iter().all(is_closed) { Start::On } else { Start::OnUpToRounding };
    Ok((gaps.iter().all(is_nearly_closed) && section.constraint(set.hull()) == Verdict::Yes).then_some(start))
}
