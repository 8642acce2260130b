//! From a plan to a theorem. Nothing else makes a [`Horseshoe`].

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::plan::{Blueprint, Plan, Plane};
use crate::flow::Solver;
use crate::interval::Interval;
use crate::linalg::Dimension;
use crate::poincare::PoincareMap;
use crate::proof::{Coverings, HSet, Prover, Status};
use crate::section::{Coordinate, Invariant, Section};
use crate::{ErrorKind, Result};

/// Coverings are tried in rounds that grow to this many, so that the threads do not decide where a check is given up.
const ROUND: usize = 16;
/// This many coverings are counted as proved in advance, so that one early failure does not end a check.
const CREDIT: usize = 30;

/// H-sets with proved coverings that show the map to have positive topological entropy on a compact invariant set.
///
/// That set need not attract anything.
#[derive(Clone, Debug)]
pub struct Horseshoe {
    plane: Option<Plane>,
    plan: Plan,
    entropy_bound: f64,
}

impl Horseshoe {
    /// A positive number at or below the entropy of the map, for one crossing and in natural logarithms.
    pub fn entropy_bound(&self) -> f64 {
        self.entropy_bound
    }

    /// The section, if the search chose it.
    pub fn plane(&self) -> Option<&Plane> {
        self.plane.as_ref()
    }

    /// The h-sets.
    pub fn hsets(&self) -> &[Blueprint] {
        &self.plan.hsets
    }

    /// The places of two h-sets, wherever the first covers the second after one crossing.
    pub fn coverings(&self) -> &[[usize; 2]] {
        &self.plan.coverings
    }
}

/// When to give a plan up.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// The most bisections for each part of a covering.
    pub(super) pieces: usize,
    /// The share of the coverings that may fail.
    pub(super) failures: f64,
}

#[derive(Default)]
pub(super) struct Checked {
    /// What the proved coverings show, if it is chaos.
    pub(super) horseshoe: Option<Horseshoe>,
    pub(super) failures: usize,
    /// How often a piece was mapped.
    pub(super) images: usize,
}

/// A map, together with the plane that its section is, if it was made from one.
pub(super) struct Examiner<D, P> {
    map: PoincareMap<Interval, D, P>,
    plane: Option<Plane>,
}

impl<D: Dimension> Examiner<D, Coordinate<Interval>> {
    pub(super) fn on_plane(
        solver: &Solver<Interval, D>,
        plane: Plane,
        invariants: &[Invariant<Interval>],
    ) -> Result<Self> {
        let section = invariants.iter().cloned().fold(plane.section()?, Coordinate::with_invariant);
        Ok(Self { map: PoincareMap::from_solver(solver.clone(), section), plane: Some(plane) })
    }
}

impl<D: Dimension, P: Section<Interval, D> + Sync> Examiner<D, P> {
    pub(super) fn new(solver: &Solver<Interval, D>, section: P) -> Self {
        Self { map: PoincareMap::from_solver(solver.clone(), section), plane: None }
    }

    pub(super) fn map(&self) -> &PoincareMap<Interval, D, P> {
        &self.map
    }

    /// Tries the coverings of a plan in their order, and keeps those that are proved.
    pub(super) fn check(&self, plan: Plan, patience: Patience) -> Result<Checked> {
        let Self { map, plane } = self;
        let sets = plan.hsets.par_iter().map(|blueprint| blueprint.hset(map.section()));
        let Ok(sets) = sets.collect::<Result<Vec<HSet<Interval, D>>>>() else { return Ok(Checked::default()) };
        let (coverings, images) = (Coverings::new(&Prover::new(map), &sets)?, AtomicUsize::new(0));
        let holds = |&[from, to]: &[usize; 2]| {
            let outcome = coverings.prove_with(from, to, 1, None, |goal| {
                let goal = goal.with_max_pieces(patience.pieces).without_counterexample();
                goal.prove_with(|piece, _| {
                    images.fetch_add(1, Ordering::Relaxed);
                    goal.examine(piece)
                })
            });
            match outcome {
                Err(error) if error.kind() == ErrorKind::Inconsistent => Err(error),
                outcome => Ok(outcome.is_ok_and(|outcome| outcome.status() == Status::Proved)),
            }
        };
        let (mut proved, mut failures) = (Vec::new(), 0);
        while let Some(rest) = plan.coverings.get(proved.len() + failures..).filter(|rest| !rest.is_empty()) {
            let round = &rest[..(proved.len() / 2).clamp(1, ROUND).min(rest.len())];
            let verdicts = round.par_iter().map(holds).collect::<Result<Vec<bool>>>()?;
            failures += verdicts.iter().filter(|&&holds| !holds).count();
            proved.extend(round.iter().zip(verdicts).filter_map(|(&pair, holds)| holds.then_some(pair)));
            if failures as f64 > patience.failures * (proved.len() + failures + CREDIT) as f64 {
                return Ok(Checked { horseshoe: None, failures, images: images.into_inner() });
            }
        }
        proved.sort_unstable();
        let entropy_bound = coverings.entropy_bound();
        let horseshoe = (entropy_bound > 0.0).then(|| Horseshoe {
            plane: *plane,
            plan: Plan { coverings: proved, ..plan }.trimmed(),
            entropy_bound,
        });
        Ok(Checked { horseshoe, failures, images: images.into_inner() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Equations;

    /// Plans that a search gone wrong might offer, from one that holds.
    #[test]
    fn only_proved_coverings_count() {
        let rossler = Equations::parse(["x' = -(y + z)", "y' = x + 0.2*y", "z' = 0.2 + z*(x - 5.7)"]).unwrap();
        let map = PoincareMap::new(rossler, Coordinate::new(0, 0).increasing());
        let honest = crate::chaos::ChaosSearch::new(&[1.0, 1.0, 0.0]).with_effort(0).prove_on(&map).unwrap();
        let tried = |plan: Plan| {
            Examiner::new(map.solver(), map.section())
                .check(plan, Patience { pieces: 20, failures: 1.0 })
                .unwrap()
                .horseshoe
        };

        let mut boastful = honest.plan.clone();
        boastful.coverings.extend(
            honest.coverings().iter().map(|&[from, to]| [to, from]).filter(|pair| !honest.coverings().contains(pair)),
        );
        let kept = tried(boastful).unwrap();
        assert_eq!((kept.coverings(), kept.entropy_bound()), (honest.coverings(), honest.entropy_bound()));

        let mut thin = honest.plan.clone();
        thin.hsets.iter_mut().for_each(|set| set.radius[0] = "1e-12".to_owned());
        assert!(tried(thin).is_none());
    }
}
