//! The laws that derivatives above the first rest on, for sets and for sections.

use nalgebra::DMatrix;

use super::runner::{LawOutcome, require};
use crate::field::Scalars;
use crate::jet::Truncated;
use crate::linalg::{self, Vector};
use crate::monomials::Monomials;
use crate::{Dimension, DoubleWord, IntervalScalar, Jet, JetRequest, Section};

/// To degree 2 in a plane that no axis lies in, so that the cost does not grow with the dimension `n`.
pub(super) fn request<S: IntervalScalar>(n: usize) -> JetRequest<S> {
    JetRequest::new(2).along(DMatrix::from_fn(n, 2, |i, j| S::from_integer([[1, -1, 2], [1, 2, -1]][j][i % 3])))
}

/// The jet over a set against that at one of its points.
pub(super) fn holds<S: IntervalScalar>(context: &str, over_set: &Jet<S>, at_point: &Jet<DoubleWord>) -> LawOutcome {
    for ((index, found), (_, truth)) in over_set.terms().zip(at_point.terms()) {
        let what = format!("{context}the coefficient {index:?}");
        super::views::meet("the jet over a set contains those at its points", &what, found, truth)?;
    }
    Ok(())
}

/// Taylor's theorem from p to q, with the derivatives that `value_over` gives. `hull` holds both points.
pub(super) fn section_bends_as_it_says<S: IntervalScalar, D: Dimension>(
    section: &impl Section<S, D>,
    [p, q, hull]: [&Vector<S, D>; 3],
) -> LawOutcome {
    let (monomials, change) = (Monomials::tabulate(1, 2), linalg::difference(q.as_slice(), p.as_slice()));
    let along = |x: &Vector<S, D>| {
        let line: Vec<Vec<S>> = x.iter().zip(&change).map(|(x, d)| vec![x.clone(), d.clone(), S::zero()]).collect();
        let mut terms = section.value_over(&Truncated::plain(Scalars, &monomials), &line).ok()??;
        terms.resize(3, S::zero());
        Some(terms)
    };
    let (Some(at_p), Some(between), Ok(at_q)) = (along(p), along(hull), section.value(q)) else { return Ok(()) };
    let (predicted, sides) = (at_p[0].clone() + &at_p[1] + &between[2], hull.as_slice());
    require!(
        predicted.intersection(&at_q).is_some(),
        "value_over gives the derivatives of α",
        "across {sides:?}, its terms up to the second give {predicted:?} at the far end, where α is {at_q:?}"
    );
    Ok(())
}
