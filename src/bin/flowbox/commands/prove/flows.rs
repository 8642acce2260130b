//! Claims about the flow: at one time, or at all times up to it.

use flowbox::proof::{FlowProver, Goal};
use flowbox::{Condition, Dyn, Interval, Region, Solver};
use serde_json::{Map, Value, json};

use super::drawing::{draw_bounds, finish};
use super::findings::{Findings, State};
use super::report::Settled;
use crate::commands::job::{Job, Scalar, represent, solver};
use crate::commands::refinement::{is_automatic, refiner};
use crate::commands::tube;
use crate::failure::Failure;
use crate::input::{FlowClaim, Problem, System, Text};
use crate::output::{Line, digits};
use crate::plot::{Panel, Role};

/// A claim in the library's terms.
pub struct PosedFlow<'a, S> {
    problem: &'a Problem,
    claim: &'a FlowClaim,
    system: System,
    solver: Solver<S, Dyn>,
    time: S,
    region: Region<S, Dyn>,
    split: Vec<usize>,
    conditions: Vec<Condition<S>>,
}

impl<'a, S: Scalar> PosedFlow<'a, S> {
    /// Also checks it for bad input.
    pub fn new(problem: &'a Problem, claim: &'a FlowClaim) -> Result<Self, Failure> {
        let system = problem.system.serving(&claim.conditions)?;
        let (region, split) = claim.shape.build(&system, None)?;
        let conditions = claim.conditions.iter().map(|text| system.condition(text)).collect::<Result<_, _>>()?;
        let (solver, time) = (solver(problem, &system)?, claim.time.enclose()?);
        let posed = Self { problem, claim, system, solver, time, region, split, conditions };
        represent(problem, &posed.region)?;
        drop(posed.goal()?);
        Ok(posed)
    }

    fn prover(&self) -> FlowProver<'_, S, Dyn> {
        let prover = FlowProver::new(&self.solver, self.time.clone());
        if is_automatic(self.problem, &self.claim.shape) {
            prover
        } else {
            prover.with_set(self.problem.solver.set.value)
        }
    }

    fn goal(&self) -> Result<Goal<'_, S, Dyn>, Failure> {
        let goal = match self.claim.always {
            true => self.prover().always(&self.region, &self.conditions)?,
            false => self.prover().image(&self.region, &self.conditions)?,
        };
        Ok(self.claim.max_pieces.into_iter().fold(goal.with_split(&self.split), Goal::with_max_pieces))
    }

    fn hull(&self, ranges: &[Interval]) -> Result<Vec<S>, Failure> {
        Ok(self.region.with_ranges(ranges)?.hull().as_slice()[..self.system.variables].to_vec())
    }

    /// Draws the solutions from a piece.
    fn draw(&self, panel: &Panel, piece: &Region<S, Dyn>) {
        let times = [S::zero(), self.time.clone()];
        if is_automatic(self.problem, &self.claim.shape) {
            tube::draw_refined(panel, &refiner(self.problem), &self.solver, piece, &times);
        } else if let Ok(set) = represent(self.problem, piece) {
            tube::draw(panel, &self.solver, &set, &times, usize::MAX);
        }
    }

    /// Adds when, and for which parameters, the claim fails on a piece. A journal need not store that.
    fn add_violation(&self, piece: &Region<S, Dyn>, settled: &mut Settled) -> Result<(), Failure> {
        let violation = match self.claim.always {
            true => self.prover().always_violation(piece, &self.conditions)?,
            false => self.prover().image_violation(piece, &self.conditions)?,
        };
        let Some(violation) = violation else { return Ok(()) };
        settled.fields["counterexample_time"] = digits::interval(violation.time());
        settled.lines.push(Line::interval("  at time", violation.time()));
        let mut parameters = Map::new();
        for (name, value) in self.solver.field()?.parameter_names().into_iter().zip(violation.parameters()) {
            parameters.insert(name.to_owned(), digits::interval(value));
            settled.lines.push(Line::interval(format!("  with {name}"), value));
        }
        if !parameters.is_empty() {
            settled.fields["counterexample_parameters"] = Value::Object(parameters);
        }
        Ok(())
    }

    /// `index` is the claim's number in the journal.
    pub fn attempt(&self, job: &Job, findings: &Findings<'_>, index: usize) -> Result<Settled, Failure> {
        let claim = self.claim;
        job.progress.begin(&format!("claim {}: {}", claim.number, claim.name));
        let panel = job.panel(|| None);
        let draw = |piece: &Region<S, Dyn>| panel.iter().for_each(|panel| self.draw(panel, piece));
        let conclusion = findings.prove(index, &self.goal()?, self.region.piece_count(&self.split)?, draw)?;
        let counterexample = match &conclusion.state {
            State::Stopped(setback) if setback.refuted => Some(self.region.with_ranges(&setback.ranges)?),
            _ => None,
        };
        if let Some(panel) = &panel {
            counterexample.iter().for_each(draw);
            panel.add_region(Role::Set, &S::zero(), &self.region);
            draw_bounds(panel, &self.region, &self.conditions);
        }
        finish(job, panel, (&claim.name, &conclusion.state), |ranges| self.hull(ranges))?;
        let (set, time, conditions) = (claim.shape.in_words(), claim.time.in_words(), Text::all_of(&claim.conditions));
        let when = if claim.always { "at all those times" } else { "then" };
        let words = format!(
            "every solution that starts in {set} at t = 0 exists up to t = {time}, and has {conditions} {when}"
        );
        let mut settled = Settled::new((claim.number, &claim.name), words, conclusion, |ranges| self.hull(ranges))?;
        settled.fields["time"] = json!(digits::interval(&self.time));
        counterexample.iter().try_for_each(|piece| self.add_violation(piece, &mut settled))?;
        Ok(settled)
    }
}
