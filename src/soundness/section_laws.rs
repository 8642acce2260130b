//! The laws of [`Section`].

use proptest::collection::vec;

use super::Laws;
use super::runner::{Outcome, Tally, require};
use crate::field::Scalars;
use crate::linalg::{self, Vector};
use crate::{Dimension, IntervalScalar, Section, Verdict};

/// Points lie on a grid with this many cells along each side.
const GRID: i32 = 256;

#[derive(Default)]
struct Tallies {
    answers: Tally,
    sharp: Tally,
    decided: Tally,
}

pub(super) fn check<S: IntervalScalar, D: Dimension>(
    laws: &Laws,
    section: &impl Section<S, D>,
    within: &Vector<S, D>,
) -> Outcome {
    require!(within.iter().all(S::is_finite), "the cases can be drawn", "the box {:?} is unbounded", within.as_slice());
    let at = |cells: &[i32]| {
        within.map_with_location(|i, _, side| {
            let share = S::from_f64(f64::from(cells[i]) / f64::from(GRID));
            let point = (side.width() * share + side.lower()).midpoint();
            if side.contains(&point) { point } else { side.midpoint() }
        })
    };
    let (tallies, places) = (Tallies::default(), || vec(0..=GRID, within.len()));
    let segments = proptest::strategy::Strategy::prop_map([places(), places()], |ends| ends.map(|end| Point(at(&end))));
    laws.run(256, segments, |[Point(p), Point(q)]| {
        // Long segments test the bounds over boxes, and short ones pin the gradient down.
        for shortness in [0, 3, 10, 20] {
            let near = p.zip_map(q, |p, q| ((q - &p).mul_power_of_two(-shortness) + p).midpoint());
            segment(section, p, &near, &tallies)?;
        }
        constraint(section, [p.clone(), q.clone()], &tallies.decided)
    })?;
    tallies.answers.demand("α and its gradient are mostly defined")?;
    tallies.sharp.demand("α and its gradient are narrow at a point")?;
    tallies.decided.demand("the constraint is mostly decided at a point of the section")
}

/// Prints as a plain list.
struct Point<S: IntervalScalar, D: Dimension>(Vector<S, D>);

impl<S: IntervalScalar, D: Dimension> std::fmt::Debug for Point<S, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.0.iter().map(S::approximate)).finish()
    }
}

fn span<S: IntervalScalar, D: Dimension>(p: &Vector<S, D>, q: &Vector<S, D>) -> Vector<S, D> {
    p.zip_map(q, |p, q| p.hull(&q))
}

fn segment<S: IntervalScalar, D: Dimension>(
    section: &impl Section<S, D>,
    p: &Vector<S, D>,
    q: &Vector<S, D>,
    tallies: &Tallies,
) -> Outcome {
    let hull = span(p, q);
    let both = |x: &Vector<S, D>| Ok((section.value(x)?, section.gradient(x)?));
    let all = || Ok([both(&hull)?, both(p)?, both(q)?]);
    let Some([(value, gradient), at_p, at_q]) = tallies.answers.answer(all())? else { return Ok(()) };
    let (sides, meet) = (hull.as_slice(), |a: &S, b: &S| a.intersection(b).is_some());
    for (x, (own_value, own_gradient)) in [(p, &at_p), (q, &at_q)] {
        let (law, x) = ("a bound over a box holds at its points", x.as_slice());
        require!(meet(&value, own_value), law, "α is {value:?} on {sides:?}, but {own_value:?} at {x:?}");
        let (wide, own) = (gradient.as_slice(), own_gradient.as_slice());
        require!(own.len() == x.len(), "the gradient has an entry for each variable", "∇α is {own:?} at {x:?}");
        require!(
            wide.iter().zip(own).all(|(a, b)| meet(a, b)),
            law,
            "∇α is {wide:?} on {sides:?}, but {own:?} at {x:?}"
        );
    }
    let change = at_q.0 - &at_p.0;
    let predicted = S::dot(gradient.as_slice(), &linalg::difference(q.as_slice(), p.as_slice()));
    require!(
        meet(&change, &predicted),
        "the gradient is that of α",
        "across {sides:?}, α changes by {change:?}, but the gradient gives {predicted:?}"
    );
    if let Ok(Some(other)) = section.value_over(&Scalars, p.as_slice()) {
        require!(meet(&other, &at_p.0), "value_over agrees with value", "they give {other:?} and {:?}", at_p.0);
    }
    let narrow = |x: &S| x.is_finite() && x.width().approximate_log2() < x.approximate_log2().max(0.0) - 8.0;
    tallies.sharp.record(narrow(&at_p.0) && at_p.1.iter().all(narrow), || {
        format!("α is {:?} and ∇α is {:?} at {:?}", at_p.0, at_p.1.as_slice(), p.as_slice())
    });
    Ok(())
}

/// Bisects toward a zero of α. All the boxes on the way hold that zero, so they cannot get opposite verdicts.
fn constraint<S: IntervalScalar, D: Dimension>(
    section: &impl Section<S, D>,
    mut ends: [Vector<S, D>; 2],
    decided: &Tally,
) -> Outcome {
    let sign = |x: &Vector<S, D>| section.value(x).ok().filter(|value| !value.contains_zero()).map(|v| v.is_positive());
    let (Some(first), Some(second)) = (sign(&ends[0]), sign(&ends[1])) else { return Ok(()) };
    if first == second || section.value(&span(&ends[0], &ends[1])).is_err() {
        return Ok(());
    }
    let mut known: Option<(Verdict, Vector<S, D>)> = None;
    for _ in 0..40 {
        let hull = span(&ends[0], &ends[1]);
        let verdict = section.constraint(&hull);
        if verdict != Verdict::Undecided {
            let (earlier, outer) = known.get_or_insert_with(|| (verdict, hull.clone()));
            let (law, outer, inner) = ("verdicts on a point of the section agree", outer.as_slice(), hull.as_slice());
            require!(
                verdict == *earlier,
                law,
                "the constraint is {earlier:?} on {outer:?}, but {verdict:?} on {inner:?}"
            );
        }
        // An uneven cut seldom lands on the section itself, which would end the search.
        let cut = ends[0].zip_map(&ends[1], |p, q| ((q - &p) * S::from_f64(0.47) + p).midpoint());
        let inside = hull.iter().zip(&cut).all(|(side, x)| side.contains(x));
        let Some(side) = sign(&cut).filter(|_| inside) else { break };
        ends[usize::from(side != first)] = cut;
    }
    decided.record(known.is_some(), || format!("it is undecided near {:?}", ends[0].as_slice()));
    Ok(())
}
