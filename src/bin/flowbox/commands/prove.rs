//! `flowbox prove`.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use flowbox::poincare::Start;
use flowbox::proof::{Goal, Prover};
use flowbox::{Dyn, Error, ErrorKind, Interval, Region};
use serde_json::{Value, json};

use super::findings::{Conclusion, Findings, State};
use super::job::{Job, Scalar, count, represent, required};
use super::section::Map;
use super::setup::{Setup, Wish};
use super::start::{Departing, skipped_passage};
use crate::failure::Failure;
use crate::input::{Claim, Demand, Problem, System};
use crate::output::{Answer, Line, digits};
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

    fn goal(&self, problem: &Problem, claim: &Claim) -> Result<Goal<'_, S, Dyn>, Failure> {
        represent(problem, &self.region)?;
        let prover = Prover::new(&self.map).with_set(problem.solver.set.value);
        let goal = match &claim.demand {
            Demand::Image(texts) => {
                let conditions = texts.iter().map(|text| self.system.condition(text));
                prover.image(&self.region, &conditions.collect::<Result<Vec<_>, _>>()?)?
            }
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

fn status(state: &State) -> &'static str {
    match state {
        State::Proved => "proved",
        State::Stopped(setback) if setback.refuted => "refuted",
        State::Stopped(_) => "undecided",
        State::Share | State::Gaps(_) => "partial",
    }
}

fn attempt<S: Scalar>(
    job: &Job,
    findings: &Findings<'_>,
    index: usize,
    posed: &Posed<S>,
) -> Result<Conclusion, Failure> {
    let (problem, claim) = (&job.problem, &job.problem.claims[index]);
    job.progress.begin(&format!("claim {} of {}: {}", index + 1, problem.claims.len(), claim.name));
    let panel = job.panel(|| posed.map.section().fixed_variable(&posed.region));
    let draw = |piece: &Region<S, Dyn>| {
        let Some(panel) = &panel else { return };
        panel.add(Role::Piece, &S::zero(), piece.hull().as_slice());
        if let Some(image) = represent(problem, piece).ok().and_then(|set| posed.map.apply(&set).ok()) {
            panel.add(Role::Image, image.return_time(), image.state().as_slice());
        }
    };
    let cells = posed.region.piece_count(&posed.split)?;
    let conclusion = findings.prove(index, &posed.goal(problem, claim)?, cells, draw)?;
    if let Some(panel) = &panel {
        panel.add(Role::Set, &S::zero(), posed.region.hull().as_slice());
        if let State::Stopped(setback) = &conclusion.state {
            panel.add(Role::Trouble, &S::zero(), &posed.hull(&setback.ranges)?);
        }
    }
    job.keep(panel, &format!("{}: {}", status(&conclusion.state), claim.name));
    Ok(conclusion)
}

/// Adds the claim's line to the report, and returns its part of the JSON answer.
fn report<S: Scalar>(
    claim: &Claim,
    posed: &Posed<S>,
    Conclusion { pieces, state }: &Conclusion,
    answer: &mut Answer,
) -> Result<Value, Failure> {
    let mut fields =
        json!({ "name": claim.name, "status": status(state), "pieces": pieces, "iterations": posed.map.iterations() });
    let note = match state {
        State::Proved | State::Share => count(*pieces),
        State::Stopped(setback) => {
            let name = if setback.refuted { "counterexample" } else { "resisting_piece" };
            fields[name] = digits::vector(&posed.hull(&setback.ranges)?);
            fields["reason"] = json!(setback.message);
            setback.message.clone()
        }
        State::Gaps(gaps) => {
            let piece = posed.hull(&gaps.first)?;
            fields["missing_piece"] = digits::vector(&piece);
            let sides: Vec<String> = piece.iter().map(|side| format!("{:.10}", side.to_interval())).collect();
            format!("{} missing, such as {}", count(gaps.count), sides.join(" × "))
        }
    };
    answer.line(Line::new(&claim.name, status(state)).noted(note));
    Ok(fields)
}

/// Why the claims together are not proved, if they are not.
fn objection(job: &Job, states: &[State], answer: &mut Answer) -> Option<Failure> {
    let (mut stopped, mut first_gap, mut missing) = (None, None, 0);
    for (claim, state) in job.problem.claims.iter().zip(states) {
        match state {
            State::Proved | State::Share => {}
            State::Stopped(setback) if stopped.is_none() => {
                let error = Error::new(ErrorKind::NotProved, format!("`{}` is {}", claim.name, status(state)));
                stopped = Some(setback.advice.iter().fold(Failure::from(error), Failure::with_advice));
            }
            State::Stopped(_) => {}
            State::Gaps(gaps) => (first_gap, missing) = (first_gap.or(Some(&claim.name)), missing + gaps.count),
        }
    }
    let incomplete = first_gap.map(|name| job.incomplete(missing, &format!("one of `{name}`"), answer));
    stopped.or(incomplete)
}

pub fn prove<S: Scalar>(job: &Job, answer: &mut Answer) -> Result<(), Failure> {
    let (problem, mut maps) = (&job.problem, Maps::<S>::new());
    if problem.claims.is_empty() {
        return Err(Failure::bad_input("this command needs a [[claim]] table, and the file has none"));
    }
    let setup = Setup::settle(job, problem.claims.len(), || decide(problem, &mut maps))?;
    let start = |(index, claim): (usize, &Claim)| {
        let posed = Posed::new(problem, index, &setup, &mut maps)?;
        setup.start(job, index, &format!("`{}`", claim.name), &posed.departing(problem, claim))
    };
    let starts = problem.claims.iter().enumerate().map(start).collect::<Result<Vec<Start>, Failure>>()?;
    setup.report(&[], answer);
    let (findings, mut states, mut reports) = (Findings::recall(job)?, Vec::new(), Vec::new());
    for (index, claim) in problem.claims.iter().enumerate() {
        let posed = Posed::new(problem, index, &setup, &mut maps)?.with_start(starts[index]);
        let conclusion = attempt(job, &findings, index, &posed)?;
        let mut fields = report(claim, &posed, &conclusion, answer)?;
        fields["starts_on_section"] = json!(starts[index].is_on_section());
        skipped_passage("  first passage", &claim.shape, starts[index]).into_iter().for_each(|line| answer.line(line));
        if let Some(frame) = setup.frame(index) {
            frame.report("  basis", answer);
            fields["chosen"] = frame.describe();
        }
        states.push(conclusion.state);
        reports.push(fields);
    }
    job.journal.finish()?;
    answer.field("claims", reports);
    job.conclude("proved", answer);
    objection(job, &states, answer).map_or(Ok(()), Err)
}
