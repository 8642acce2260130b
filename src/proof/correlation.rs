//! Conditions that compare a point with its image, judged with both as functions of the same coordinates.

use nalgebra::{DMatrix, DVector};

use crate::field::{Condition, Evaluator, Verdict};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, to_dynamic};
use crate::set::Region;
use crate::{ErrorKind, Result};

/// A function on a piece, in the coordinates u ∈ [−1, 1] of its generators.
pub(super) struct Linearized<S> {
    /// The value at u = 0.
    pub(super) center: DVector<S>,
    pub(super) hull: DVector<S>,
    /// The derivative by u, anywhere on the piece.
    pub(super) derivative: DMatrix<S>,
}

/// Encloses g(P(x), x), where `initial[j]` is the variable whose initial value parameter j of g is, if any.
fn mean_value<S: IntervalScalar>(
    (g, initial): (&Evaluator<S>, &[Option<usize>]),
    start: &Linearized<S>,
    image: &Linearized<S>,
) -> Result<S> {
    let at_center = |(range, variable): (&S, &Option<usize>)| variable.map_or(range, |i| &start.center[i]).clone();
    let central = g.with_parameters(g.parameters().iter().zip(initial).map(at_center).collect());
    let mut value = central.value(&S::zero(), image.center.as_slice())?[0].clone();
    let (n, gradient) =
        (g.dimension(), g.partial_derivatives(&S::zero(), image.hull.as_slice(), g.dimension() + initial.len())?);
    // The two parts of each slope are added before its size is taken. That is where they cancel.
    let mut slopes = linalg::product(&gradient.columns(0, n).into_owned(), &image.derivative);
    for (partial, variable) in gradient.iter().skip(n).zip(initial).filter_map(|(partial, i)| Some((partial, (*i)?))) {
        slopes
            .iter_mut()
            .zip(&start.derivative.row(variable))
            .for_each(|(slope, entry)| slope.add_product(partial, entry));
    }
    slopes.iter().for_each(|slope| value += slope.symmetric());
    value.refine(&g.value(&S::zero(), image.hull.as_slice())?[0])
}

/// Judges again those conditions on initial values that are undecided. `linearize` gives the image, along the vectors.
pub(super) fn correlate<S: IntervalScalar, D: Dimension>(
    piece: &Region<S, D>,
    (conditions, found): (&[Condition<S>], &mut [(Verdict, S)]),
    linearize: impl FnOnce(&DMatrix<S>) -> Result<Linearized<S>>,
) -> Result<()> {
    let is_open = |condition: &Condition<S>, verdict| verdict == Verdict::Undecided && condition.uses_initial_values();
    if !conditions.iter().zip(&*found).any(|(condition, found)| is_open(condition, found.0)) {
        return Ok(());
    }
    let start = Linearized {
        center: to_dynamic(&piece.center()),
        hull: to_dynamic(&piece.hull()),
        derivative: piece.generators(),
    };
    if start.derivative.is_empty() {
        return Ok(());
    }
    let attempt = linearize(&start.derivative).and_then(|image| {
        for (condition, found) in conditions.iter().zip(found).filter(|(condition, found)| is_open(condition, found.0))
        {
            *found = condition
                .assess_jointly(start.hull.as_slice(), |g, initial| mean_value((g, initial), &start, &image))?;
        }
        Ok(())
    });
    // A failure here leaves the earlier findings, which stand by themselves.
    attempt.or_else(|error| if error.kind() == ErrorKind::Inconsistent { Err(error) } else { Ok(()) })
}
