//! Image and cone claims about a box or a parallelepiped.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use flowbox::poincare::Start;
use flowbox::proof::{Goal, Prover};
use flowbox::{Condition, Dyn, Interval, Region};

use super::drawing::{draw_bounds, draw_piece, finish};
use super::findings::Findings;
use super::report::{Settled, iterate};
use crate::commands::job::{Job, Scalar, represent, required};
use crate::commands::section::Map;
use crate::commands::setup::{Setup, Wish};
use crate::commands::start::{Departing, skipped_passage};
use crate::failure::Failure;
use crate::input::{Claim, Demand, Problem, System, Text};
use crate::output::Answer;
use crate::plot::Role;

/// A claim in the library's terms.
struct Posed<S> {
    system: System,
    map: Map<S>,
    region: Region<S, Dyn>,
    split: Vec<usize>,
}

/// The maps by their dimension: claims share one with time as a variable, and one without.
type Maps<S> = HashMap<usize, Map<S>>;

fn crossings(problem: &Problem, claim: &Claim) -> usize {
    problem.crossings(claim.iterations.as_ref(), claim.shape.named_basis().is_some())
}

impl<S: Scalar> Posed<S> {
    fn new(problem: &Problem, index: usize, setup: &Setup<S>, maps: &mut Maps<S>) -> Result<Self, Failure> {
        let (claim, section) = (&problem.claims[index], required(&problem.section, "section")?);
        let system = match &claim.demand {
            Demand::Image(conditions) => problem.system.serving(section.relations().chain(conditions))?,
            Demand::Cone(_) => problem.system.clone(),
        };
        let mut map = match maps.entry(system.dimension()) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(slot) => slot.insert(setup.map(problem, &system)?).clone(),
        };
        map = map.with_iterations(setup.iterations(problem, crossings(problem, claim)));
        let (region, split) = setup.region(index, &claim.shape, &system)?;
        Ok(Self { system, map, region, split })
    }

    fn departing<'a>(&'a self, problem: &'a Problem, claim: &'a Claim) -> Departing<'a, S> {
        Departing { problem, system: &self.system, shape: &claim.shape, map: &self.map, region: &self.region }
    }

    fn with_start(self, start: Start) -> Self {
        Self { map: self.map.with_start(start), ..self }
    }

    fn conditions(&self, claim: &Claim) -> Result<Vec<Condition<S>>, Failure> {
        let texts = if let Demand::Image(texts) = &claim.demand { &texts[..] } else { &[] };
        texts.iter().map(|text| self.system.condition(text)).collect()
    }

    fn goal(&self, problem: &Problem, claim: &Claim) -> Result<Goal<'_, S, Dyn>, Failure> {
        represent(problem, &self.region)?;
        let mut prover = Prover::new(&self.map);
        if !problem.solver.chooses_set {
            prover = prover.with_set(problem.solver.set.value);
        }
        let goal = match &claim.demand {
            Demand::Image(_) => prover.image(&self.region, &self.conditions(claim)?)?,
            Demand::Cone(q) => prover.cone(&self.region, q.enclose(self.system.variables)?.as_slice())?,
        };
        Ok(claim.max_pieces.into_iter().fold(goal.with_split(&self.split), Goal::with_max_pieces))
    }

    fn hull(&self, ranges: &[Interval]) -> Result<Vec<S>, Failure> {
        Ok(self.region.with_ranges(ranges)?.hull().as_slice()[..self.system.variables].to_vec())
    }
}

/// Also checks every claim for bad input, before any long work starts.
fn decide<S: Scalar>(problem: &Problem, maps: &mut Maps<S>) -> Result<Setup<S>, Failure> {
    let wishes = problem.claims.iter().map(|claim| {
        let basis = claim.shape.named_basis()?;
        Some(Wish { basis, rough: basis.rough.as_ref(), crossings: crossings(problem, claim) })
    });
    let mut setup = Setup::choose(problem, true, &wishes.collect::<Vec<_>>())?;
    for (index, claim) in problem.claims.iter().enumerate() {
        let posed = Posed::new(problem, index, &setup, maps)?;
        drop(posed.with_start(Start::Off).goal(problem, claim)?);
    }
    for (index, claim) in problem.claims.iter().enumerate() {
        let posed = Posed::new(problem, index, &setup, maps)?;
        setup.decide_start(&posed.departing(problem, claim)).map_err(|failure| failure.about(&claim.name))?;
    }
    Ok(setup)
}

fn attempt<S: Scalar>(
    job: &Job,
    findings: &Findings<'_>,
    index: usize,
    posed: &Posed<S>,
    start: Start,
) -> Result<Settled, Failure> {
    let (problem, claim) = (&job.problem, &job.problem.claims[index]);
    job.progress.begin(&format!("claim {}: {}", claim.number, claim.name));
    let panel = posed.map.section().panel(job, &posed.region);
    let draw = |piece: &Region<S, Dyn>| {
        panel.iter().for_each(|panel| draw_piece(panel, &posed.map, problem.solver.set.value, piece, Role::Image));
    };
    let cells = posed.region.piece_count(&posed.split)?;
    let conclusion = findings.prove(index, &posed.goal(problem, claim)?, cells, draw)?;
    if let Some(panel) = &panel {
        panel.add_region(Role::Set, &S::zero(), &posed.region);
        draw_bounds(panel, &posed.region, &posed.conditions(claim)?);
    }
    finish(job, panel, (&claim.name, &conclusion.state), |ranges| posed.hull(ranges))?;
    let (power, set) = (iterate(posed.map.iterations()), claim.shape.in_words());
    let words = match &claim.demand {
        Demand::Image(conditions) => {
            format!("{power} maps every point of {set} to one with {}", Text::all_of(conditions))
        }
        Demand::Cone(q) => format!("on {set} {power} satisfies the cone condition for diag{}", q.in_words()),
    };
    let settled = Settled::new((claim.number, &claim.name), words, conclusion, |ranges| posed.hull(ranges))?;
    Ok(settled.of_map(posed.map.iterations(), start.is_on_section()))
}

/// What is decided for these claims before any is attempted.
pub struct RegionClaims<S> {
    pub setup: Setup<S>,
    maps: Maps<S>,
    starts: Vec<Start>,
}

impl<S: Scalar> RegionClaims<S> {
    /// `complete` adds what other claims decide to a new setup.
    pub fn pose(
        job: &Job,
        answer: &mut Answer,
        complete: impl FnOnce(Setup<S>) -> Result<Setup<S>, Failure>,
    ) -> Result<Self, Failure> {
        let (problem, mut maps) = (&job.problem, Maps::<S>::new());
        let setup = Setup::settle(job, problem.claims.len(), || complete(decide(problem, &mut maps)?))?;
        let start = |(index, claim): (usize, &Claim)| {
            let posed = Posed::new(problem, index, &setup, &mut maps)?;
            setup.start(job, index, &format!("`{}`", claim.name), &posed.departing(problem, claim))
        };
        let starts = problem.claims.iter().enumerate().map(start).collect::<Result<Vec<Start>, Failure>>()?;
        setup.report(&[], answer);
        Ok(Self { setup, maps, starts })
    }

    pub fn attempt(&mut self, job: &Job, findings: &Findings<'_>) -> Result<Vec<Settled>, Failure> {
        let mut all = Vec::new();
        for (index, (claim, &start)) in job.problem.claims.iter().zip(&self.starts).enumerate() {
            let posed = Posed::new(&job.problem, index, &self.setup, &mut self.maps)?.with_start(start);
            let mut settled = attempt(job, findings, index, &posed, start)?;
            settled.lines.extend(skipped_passage("  first passage", &claim.shape, start));
            if let Some(frame) = self.setup.frame(index) {
                settled.lines.extend(frame.lines("  basis"));
                settled.fields["chosen"] = frame.describe();
            }
            all.push(settled);
        }
        Ok(all)
    }
}
