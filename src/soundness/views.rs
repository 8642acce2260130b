//! All that a set tells about itself, and whether that holds for a point which is known to be in it.

use std::fmt;

use nalgebra::{DMatrix, DVector, Dyn};
use proptest::collection::vec;
use proptest::prelude::*;

use super::runner::{LawOutcome, require};
use super::{Quadric, sections};
use crate::linalg::{self, vector_from};
use crate::section::Level;
use crate::{Dimension, DoubleWord, IntervalScalar, RepresentableSet, Result, Section};

pub(super) type Point = DVector<DoubleWord>;

/// The questions that a set is asked.
#[derive(Clone)]
pub(super) struct Probe {
    /// Two rows of A, and y.
    transform: [Vec<i32>; 3],
    pub(super) quadric: Quadric,
}

pub(super) fn probes(n: usize) -> impl Strategy<Value = Probe> {
    let row = || vec(-3..=3, n);
    ([row(), row(), row()], sections(Dyn(n))).prop_map(|(transform, quadric)| Probe { transform, quadric })
}

impl fmt::Debug for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second, y] = &self.transform;
        write!(f, "A = [{first:?}, {second:?}], y = {y:?}, {:?}", self.quadric)
    }
}

fn transformed(a: &DMatrix<DoubleWord>, x: &Point, y: &[DoubleWord]) -> Point {
    linalg::apply(a, &linalg::difference(x.as_slice(), y))
}

impl Probe {
    pub(super) fn dimension(&self) -> usize {
        self.quadric.axes.len()
    }

    pub(super) fn transform<S: IntervalScalar>(&self) -> (DMatrix<S>, Vec<S>) {
        let (exact, y) = (|entry: &i32| S::from_integer((*entry).into()), &self.transform[2]);
        (DMatrix::from_fn(2, y.len(), |i, j| exact(&self.transform[i][j])), y.iter().map(exact).collect())
    }

    /// The far corners of the wide arguments.
    fn far_transform<S: IntervalScalar>(&self) -> (DMatrix<S>, Vec<S>) {
        let (a, y) = self.transform::<S>();
        (-a, y.into_iter().map(|y| y + S::one()).collect())
    }

    pub(super) fn transformed(&self, x: &Point) -> Point {
        let (a, y) = self.transform();
        transformed(&a, x, &y)
    }
}

pub(super) fn meet<S: IntervalScalar>(law: &'static str, what: &str, found: &[S], truth: &[DoubleWord]) -> LawOutcome {
    require!(found.len() == truth.len(), law, "{what} has {} entries instead of {}", found.len(), truth.len());
    for (i, (found, truth)) in found.iter().zip(truth).enumerate() {
        let meets = found.convert::<DoubleWord>().intersection(truth).is_some();
        require!(meets, law, "{what} has {found:?} in entry {i}, but a sample point gives {truth:.20}");
    }
    Ok(())
}

/// A set's answers, in the order of [`NAMES`].
pub(super) struct Views<S> {
    answers: [Vec<S>; 7],
    /// The point m, near the set's centre. About it the centre adds no width that could hide a fault.
    middle: Vec<f64>,
}

const NAMES: [&str; 7] = [
    "hull()",
    "enclosure()",
    "affine_transform(A, y)",
    "eval(α)",
    "affine_transform(A, [y, y + 1])",
    "affine_transform([-A, A], m), with m near the centre,",
    "eval(|x - m|²), with m near the centre,",
];

/// |x − m|², whose gradient at the centre says nothing about the set.
fn bowl(middle: &[f64]) -> Quadric {
    Quadric { axes: middle.iter().map(|&origin| [origin, 0.0, 1.0]).collect() }
}

impl<S: IntervalScalar> Views<S> {
    pub(super) fn of<D: Dimension>(set: &impl RepresentableSet<S, D>, probe: &Probe) -> Result<Self> {
        let ((a, y), (far_a, mut wide_y)) = (probe.transform(), probe.far_transform());
        linalg::widen(&mut wide_y, &y);
        let middle: Vec<f64> = set.center().iter().map(S::approximate).collect();
        let transform = |a: &DMatrix<S>, y: &[S]| -> Result<Vec<S>> {
            Ok(set.affine_transform(a, &vector_from(set.center().shape_generic().0, y))?.as_slice().to_vec())
        };
        let eval = |quadric: &Quadric| -> Result<Vec<S>> { Ok(set.eval(&Level(quadric))?.as_slice().to_vec()) };
        let answers = [
            set.hull().as_slice().to_vec(),
            set.enclosure()?.as_slice().to_vec(),
            transform(&a, &y)?,
            eval(&probe.quadric)?,
            transform(&a, &wide_y)?,
            transform(
                &far_a.map(|entry: S| entry.symmetric()),
                &middle.iter().map(|&m| S::from_f64(m)).collect::<Vec<_>>(),
            )?,
            eval(&bowl(&middle))?,
        ];
        Ok(Self { answers, middle })
    }

    /// The answers to the questions whose arguments are points, with their names.
    pub(super) fn of_points(&self) -> impl Iterator<Item = (&str, &Vec<S>)> {
        NAMES.into_iter().zip(&self.answers).take(4)
    }

    pub(super) fn hold(&self, law: &'static str, context: &str, probe: &Probe, x: &Point) -> LawOutcome {
        let ((a, y), (far_a, far_y)) = (probe.transform(), probe.far_transform());
        let middle: Vec<DoubleWord> = self.middle.iter().map(|&m| DoubleWord::from_f64(m)).collect();
        let level = |quadric: &Quadric| Point::from_iterator(1, quadric.value(x));
        let truths = [
            vec![x.clone()],
            vec![x.clone()],
            vec![transformed(&a, x, &y)],
            vec![level(&probe.quadric)],
            vec![transformed(&a, x, &y), transformed(&a, x, &far_y)],
            vec![transformed(&a, x, &middle), transformed(&far_a, x, &middle)],
            vec![level(&bowl(&self.middle))],
        ];
        for ((name, found), truths) in NAMES.iter().zip(&self.answers).zip(&truths) {
            truths.iter().try_for_each(|truth| meet(law, &format!("{context}{name}"), found, truth.as_slice()))?;
        }
        Ok(())
    }
}
