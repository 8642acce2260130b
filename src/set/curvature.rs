//! The entries of a region that are functions of its other entries.

use nalgebra::{DMatrix, DVector};

use crate::Result;
use crate::field::Evaluator;
use crate::interval::IntervalScalar;
use crate::linalg;

/// The work that may go into showing the functions to be smooth, in boxes times operations times variables.
const EFFORT: usize = 20_000_000;
/// Boxes, however small the functions.
const MOST_BOXES: usize = 20_000;

/// A smooth map of a box, which changes only some entries.
#[derive(Debug)]
pub(super) struct Curvature<S> {
    entries: Vec<usize>,
    heights: Evaluator<S>,
    /// The values and the derivative over the whole box. They stand in where intervals fail on a piece.
    whole: (DVector<S>, DMatrix<S>),
}

fn halves<S: IntervalScalar>(x: &[S], side: usize) -> [Vec<S>; 2] {
    [x[side].lower(), x[side].upper()].map(|end| {
        let mut half = x.to_vec();
        half[side] = end.hull(&x[side].midpoint());
        half
    })
}

impl<S: IntervalScalar> Curvature<S> {
    /// Shows by bisection along the given sides that `heights` is smooth on all of `base`.
    pub(super) fn new(entries: Vec<usize>, heights: Evaluator<S>, base: &[S], sides: &[usize]) -> Result<Self> {
        let mut budget = (EFFORT / (heights.tape().size() * base.len())).min(MOST_BOXES);
        let at = |x: &[S]| Ok((heights.value(&S::zero(), x)?, heights.jacobian(&S::zero(), x)?));
        let middle = |x: &[S]| x.iter().map(S::midpoint).collect::<Vec<S>>();
        let (mut whole, mut boxes): (_, Vec<(Vec<S>, usize)>) = (at(&middle(base))?, vec![(base.to_vec(), 0)]);
        while let Some((x, depth)) = boxes.pop() {
            match at(&x) {
                Ok((values, derivative)) => {
                    linalg::widen(whole.0.as_mut_slice(), values.as_slice());
                    linalg::widen(whole.1.as_mut_slice(), derivative.as_slice());
                }
                Err(error) if budget == 0 || sides.is_empty() || at(&middle(&x)).is_err() => return Err(error),
                Err(_) => boxes.extend(halves(&x, sides[depth % sides.len()]).map(|half| (half, depth + 1))),
            }
            budget = budget.saturating_sub(1);
        }
        Ok(Self { entries, heights, whole })
    }

    pub(super) fn entries(&self) -> &[usize] {
        &self.entries
    }

    /// Those entries, as functions on the box.
    pub(super) fn heights(&self) -> &Evaluator<S> {
        &self.heights
    }

    /// Replaces a box that meets the base by an enclosure of the image of their common part.
    pub(super) fn map(&self, x: &mut [S]) {
        let values = self.heights.value(&S::zero(), x).unwrap_or_else(|_| self.whole.0.clone());
        for ((&entry, value), whole) in self.entries.iter().zip(&values).zip(&self.whole.0) {
            x[entry] = value.intersection(whole).unwrap_or_else(|| value.clone());
        }
    }

    /// Multiplies vectors by the derivative over a box.
    pub(super) fn map_vectors(&self, x: &[S], vectors: &mut DMatrix<S>) {
        let derivative = self.heights.jacobian(&S::zero(), x).unwrap_or_else(|_| self.whole.1.clone());
        let images = linalg::product(&derivative, vectors);
        self.entries.iter().enumerate().for_each(|(row, &entry)| vectors.set_row(entry, &images.row(row)));
    }
}
