//! Automatic refinement for `flow` and `map`: when it applies, and what it adds to the answer.

use flowbox::refine::{Enclosure, Refined};
use flowbox::{Dyn, IntervalScalar, Refiner, Region, Result, Solver};
use serde_json::{Value, json};

use super::enclosures::Enclosures;
use super::job::Job;
use crate::failure::Failure;
use crate::input::{Problem, Shape};
use crate::output::{Answer, Line, digits};

/// Entries that a journal stores among the enclosures: the inner bounds, 1 for each that exists, and a mark that the
/// target was missed.
const INNER: &str = "inner";
const HAS_INNER: &str = "has_inner";
const LOOSE: &str = "loose";
/// A set is small if its derivative is this many bits narrower than it is large.
const SMALL_BITS: f64 = 4.0;

type Automatic<'a, S> = dyn Fn(&Refiner<'_>) -> Result<Enclosures<S>> + 'a;

impl<S: IntervalScalar> Enclosure<S> for Enclosures<S> {
    fn state(&self) -> &[S] {
        self.get("state").unwrap_or_default()
    }

    fn include(&mut self, other: &Self) {
        Enclosures::include(self, other.clone());
    }
}

/// Whether the set and any cutting are left to flowbox.
pub fn is_automatic(problem: &Problem, shape: &Shape) -> bool {
    problem.solver.chooses_set && !shape.is_split
}

/// Whether the pieces of a split are left to a convoy.
pub fn travels_together(problem: &Problem, shape: &Shape) -> bool {
    problem.solver.chooses_set && shape.is_split
}

/// Refuses a split where the cuts are to be chosen.
pub fn check_excess(problem: &Problem, shape: &Shape) -> Result<(), Failure> {
    if problem.solver.excess.is_some() && shape.is_split {
        let failure = Failure::bad_input("`excess` chooses the cuts, so the set cannot have a `split` too");
        return Err(failure.with_advice("remove `split` from [set], or `excess` from [solver]"));
    }
    Ok(())
}

pub fn refiner<'a>(problem: &Problem) -> Refiner<'a> {
    let refiner = problem.solver.max_work.into_iter().fold(Refiner::default(), Refiner::with_max_work);
    problem.solver.excess.into_iter().fold(refiner, Refiner::with_excess)
}

/// `enclosures` with what else is known of them.
pub fn annotated<S: IntervalScalar, T>(mut enclosures: Enclosures<S>, refined: &Refined<S, T>) -> Enclosures<S> {
    if let Some(inner) = refined.inner() {
        enclosures.vector(INNER, &inner.iter().map(|side| side.clone().unwrap_or_else(S::zero)).collect::<Vec<S>>());
        let exists = inner.iter().map(|side| S::from_integer(side.is_some().into()));
        enclosures.vector(HAS_INNER, &exists.collect::<Vec<S>>());
    }
    if !refined.is_tight() {
        enclosures.scalar(LOOSE, &S::one());
    }
    enclosures
}

fn is_small<S: IntervalScalar>(enclosures: &Enclosures<S>) -> bool {
    let largest = |size: fn(&S) -> f64| {
        let entries = ["derivative", "parameter_derivative"].into_iter().filter_map(|name| enclosures.get(name));
        entries.flatten().map(size).fold(f64::NEG_INFINITY, f64::max)
    };
    largest(|entry| entry.width().approximate_log2()) <= largest(S::approximate_log2) - SMALL_BITS
}

/// The enclosures on one piece of a split, or on the whole set if there is none.
///
/// `as_set` computes them with the set in force. `automatic` leaves all to the refiner, and cannot give derivatives.
pub fn enclose<S: IntervalScalar>(
    (job, shape): (&Job, &Shape),
    (solver, piece): (&Solver<S, Dyn>, &Region<S, Dyn>),
    as_set: impl Fn(&Solver<S, Dyn>, &Region<S, Dyn>) -> Result<Enclosures<S>, Failure> + Sync,
    automatic: Option<&Automatic<'_, S>>,
) -> Result<Enclosures<S>, Failure> {
    let (chooses, has_excess) = (is_automatic(&job.problem, shape), job.problem.solver.excess.is_some());
    if !has_excess && (!chooses || automatic.is_none()) {
        match as_set(solver, piece) {
            Ok(enclosures) if is_small(&enclosures) => return Ok(enclosures),
            found if !chooses => return found,
            _ => {}
        }
    }
    job.progress.begin("refining");
    let progress = |share: f64| job.progress.advance(share);
    let refiner = refiner(&job.problem).with_progress(&progress);
    if let Some(automatic) = automatic.filter(|_| chooses) {
        return Ok(automatic(&refiner)?);
    }
    let as_set =
        |solver: &Solver<S, Dyn>, piece: &Region<S, Dyn>| as_set(solver, piece).map_err(|failure| failure.error);
    let refined = refiner.enclose(solver, piece, as_set)?;
    Ok(annotated(refined.enclosure().clone(), &refined))
}

/// Whether an entry is one of those above, which [`report`] deals with.
pub fn is_annotation(name: &str) -> bool {
    [INNER, HAS_INNER, LOOSE].contains(&name)
}

pub fn report<S: IntervalScalar>(enclosures: &Enclosures<S>, names: &[String], answer: &mut Answer) {
    if let (Some(inner), Some(exists)) = (enclosures.get(INNER), enclosures.get(HAS_INNER)) {
        let decimals = |(side, exists): (&S, &S)| digits::inward(side).filter(|_| exists.is_one());
        let sides: Vec<Option<[String; 2]>> = inner.iter().zip(exists).take(names.len()).map(decimals).collect();
        for (name, side) in names.iter().zip(&sides) {
            let text = side.as_ref().map_or("none is known".to_owned(), |[lower, upper]| format!("[{lower}, {upper}]"));
            answer.line(Line::new(format!("inner {name}"), text));
        }
        answer.field(INNER, sides.into_iter().map(|side| json!(side)).collect::<Value>());
    }
    if enclosures.get(LOOSE).is_some() {
        answer.warn(
            "the enclosure is sound, but refinement ended before it was shown to be as tight as intended: \
             a larger max_work may help"
                .to_owned(),
        );
    }
}
