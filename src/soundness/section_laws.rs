//! The laws of [`Section`].

use proptest::collection::vec;

use super::Laws;
use super::jet_laws::section_bends_as_it_says;
use super::runner::{LawOutcome, Tally, require};
use crate::field::Scalars;
use crate::interval::logarithm::power_of_two;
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
) -> LawOutcome {
    require!(within.iter().all(S::is_finite), "the cases can be drawn", "the box {:?} is unbounded", within.as_slice());
    let at = |cells: &[i32]| {
        within.map_with_location(|i, _, side| {
            let share = S::from_f64(f64::from(cells[i]) / f64::from(GRID));
            let point = (side.width() * share + side.lower()).midpoint();
            if side.contains(&point) { point } else { side.midpoint() }
        })
    };
    let (tallies, places) = (Tallies::default(), || vec(0..=GRID, within.len()));
    let segments =
        proptest::strategy::Strategy::prop_map([places(), places()], |ends| ends.map(|end| SectionPoint(at(&end))));
    laws.run(256, segments, |[SectionPoint(p), SectionPoint(q)]| {
        // Long segments test the bounds over boxes, short ones pin the gradient down, and the shortest the rounding.
        for shortness in [0, 3, 10, 20, 26, 40] {
            segment(section, p, &along(p, q, power_of_two(-shortness)), &tallies)?;
        }
        if let Some([p, q]) = roughest_part(section, [p.clone(), q.clone()]) {
            segment(section, &p, &q, &tallies)?;
        }
        constraint(section, [p.clone(), q.clone()], &tallies.decided)
    })?;
    tallies.answers.demand("α and its gradient are mostly defined")?;
    tallies.sharp.demand("α and its gradient are narrow at a point")?;
    tallies.decided.demand("the constraint is mostly decided at a point of the section")
}

/// Prints as a plain list.
struct SectionPoint<S: IntervalScalar, D: Dimension>(Vector<S, D>);

impl<S: IntervalScalar, D: Dimension> std::fmt::Debug for SectionPoint<S, D> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.0.iter().map(S::approximate)).finish()
    }
}

fn span<S: IntervalScalar, D: Dimension>(p: &Vector<S, D>, q: &Vector<S, D>) -> Vector<S, D> {
    p.zip_map(q, |p, q| p.hull(&q))
}

/// A point of the box between `p` and `q`, about `share` of the way.
fn along<S: IntervalScalar, D: Dimension>(p: &Vector<S, D>, q: &Vector<S, D>, share: f64) -> Vector<S, D> {
    p.zip_map(q, |p, q| {
        let point = ((q.clone() - &p) * S::from_f64(share) + &p).midpoint();
        if p.hull(&q).contains(&point) { point } else { p }
    })
}

/// Bisects toward where the gradient explains the change of α least, which closes in on a jump.
fn roughest_part<S: IntervalScalar, D: Dimension>(
    section: &impl Section<S, D>,
    mut ends: [Vector<S, D>; 2],
) -> Option<[Vector<S, D>; 2]> {
    let unexplained = |p: &Vector<S, D>, q: &Vector<S, D>| {
        let gradient = section.gradient(&along(p, q, 0.5)).ok()?;
        let predicted = S::dot(gradient.as_slice(), &linalg::difference(q.as_slice(), p.as_slice()));
        Some((section.value(q).ok()? - section.value(p).ok()? - predicted).approximate_log2())
    };
    for _ in 0..16 {
        let cut = along(&ends[0], &ends[1], 0.47);
        let in_first_part = unexplained(&ends[0], &cut)? > unexplained(&cut, &ends[1])?;
        ends[usize::from(in_first_part)] = cut;
    }
    Some(ends)
}

fn segment<S: IntervalScalar, D: Dimension>(
    section: &impl Section<S, D>,
    p: &Vector<S, D>,
    q: &Vector<S, D>,
    tallies: &Tallies,
) -> LawOutcome {
    let hull = span(p, q);
    let both = |x: &Vector<S, D>| Ok((section.value(x)?, section.gradient(x)?));
    // A bound that is taken from the ends alone misses the inside, or the other corners.
    let (inside, corner) =
        (along(p, q, 0.47), p.map_with_location(|i, _, p| if i % 2 == 0 { q[i].clone() } else { p }));
    let all = || Ok([both(&hull)?, both(p)?, both(q)?, both(&inside)?, both(&corner)?]);
    let Some([(value, gradient), at_p, at_q, at_inside, at_corner]) = tallies.answers.answer(all())? else {
        return Ok(());
    };
    let (sides, meet) = (hull.as_slice(), |a: &S, b: &S| a.intersection(b).is_some());
    let over_box = section.value_over(&Scalars, sides).ok().flatten();
    for (x, (own_value, own_gradient)) in [(p, &at_p), (q, &at_q), (&inside, &at_inside), (&corner, &at_corner)] {
        let (law, x) = ("a bound over a box holds at its points", x.as_slice());
        require!(meet(&value, own_value), law, "α is {value:?} on {sides:?}, but {own_value:?} at {x:?}");
        for other in over_box.iter().chain(&section.value_over(&Scalars, x).ok().flatten()) {
            let law = "value_over agrees with value";
            require!(meet(other, own_value), law, "it gives {other:?} on or around {x:?}, where α is {own_value:?}");
        }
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
    section_bends_as_it_says(section, [p, q, &hull])?;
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
) -> LawOutcome {
    let sign = |x: &Vector<S, D>| section.value(x).ok().filter(|value| !value.contains_zero()).map(|v| v.is_positive());
    let (Some(first), Some(second)) = (sign(&ends[0]), sign(&ends[1])) else { return Ok(()) };
    if first == second || section.value(&span(&ends[0], &ends[1])).is_err() {
        return Ok(());
    }
    let (outer, mut boxes) = (ends.clone(), Vec::new());
    for _ in 0..40 {
        boxes.push(span(&ends[0], &ends[1]));
        // An uneven cut seldom lands on the section itself, which would end the search.
        let cut = along(&ends[0], &ends[1], 0.47);
        let Some(side) = sign(&cut) else { break };
        ends[usize::from(side != first)] = cut;
    }
    // These have the zero at a corner, far from their middle.
    let least = span(&ends[0], &ends[1]);
    for (end, share) in outer.iter().flat_map(|end| [1.0, 0.25, 0.03].map(|share| (end, share))) {
        boxes.push(span(&least, &along(&ends[0], end, share)));
    }
    let verdicts = boxes.iter().map(|hull| (section.constraint(hull), hull.as_slice()));
    let mut verdicts = verdicts.filter(|(verdict, _)| *verdict != Verdict::Undecided);
    let known = verdicts.next();
    for ((earlier, outer), (verdict, inner)) in known.iter().cycle().zip(verdicts) {
        let law = "verdicts on a point of the section agree";
        require!(verdict == *earlier, law, "the constraint is {earlier:?} on {outer:?}, but {verdict:?} on {inner:?}");
    }
    decided.record(known.is_some(), || format!("it is undecided near {:?}", ends[0].as_slice()));
    Ok(())
}
