//! What every command works with.

use flowbox::set::AnySet;
use flowbox::{Dyn, IntervalScalar, Region, Solver};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::failure::Failure;
use crate::input::{Problem, System};
use crate::journal::Journal;
use crate::output::Answer;
use crate::plot::{Panel, Picture};
use crate::progress::Progress;
use crate::task::Task;

/// A backend whose intervals a journal can store.
pub trait Scalar: IntervalScalar + Serialize + DeserializeOwned {}

impl<S: IntervalScalar + Serialize + DeserializeOwned> Scalar for S {}

/// A problem, and where the work on it is recorded and shown.
pub struct Job {
    pub task: Task,
    pub problem: Problem,
    pub journal: Journal,
    pub picture: Option<Picture>,
    pub progress: Progress,
}

impl Job {
    /// Every setting in force.
    pub fn settings<S: IntervalScalar>(&self) -> serde_json::Value {
        let Problem { solver, set, claims, .. } = &self.problem;
        let is_split = match self.task {
            Task::Prove => !claims.is_empty() && claims.iter().all(|claim| claim.shape.is_split),
            _ => set.as_ref().is_some_and(|shape| shape.is_split),
        };
        solver.describe::<S>(solver.chooses_set && !is_split)
    }

    /// `fixed` finds the variable that is least worth an axis.
    pub(super) fn panel(&self, fixed: impl FnOnce() -> Option<usize>) -> Option<Panel> {
        self.picture.as_ref().map(|picture| picture.panel(fixed()))
    }

    pub(super) fn keep(&self, panel: Option<Panel>, title: &str) {
        if let Some((picture, panel)) = self.picture.as_ref().zip(panel) {
            picture.keep(panel, title);
        }
    }

    /// A shard says that its share is done, and nothing about the whole.
    pub(super) fn conclude(&self, status: &'static str, answer: &mut Answer) {
        answer.set_status(if self.journal.shard().is_some() { "partial" } else { status });
        if let Some(shard) = self.journal.shard() {
            answer.word("shard", &shard.to_string());
        }
    }

    /// The failure of a merge whose journals leave `pieces` uncovered.
    pub(super) fn incomplete(&self, pieces: usize, first: &str, answer: &mut Answer) -> Failure {
        let shards = self.journal.unfinished_shards();
        answer.field("missing", json!({ "shards": shards, "pieces": pieces }));
        let listed = shards.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
        let culprits = if shards.is_empty() { listed } else { format!("; absent or unfinished shards: {listed}") };
        Failure::incomplete(format!("the journals leave {} uncovered, such as {first}{culprits}", count(pieces)))
    }
}

pub(super) fn count(pieces: usize) -> String {
    format!("{pieces} piece{}", if pieces == 1 { "" } else { "s" })
}

pub(super) fn required<'a, T>(table: &'a Option<T>, name: &str) -> Result<&'a T, Failure> {
    table
        .as_ref()
        .ok_or_else(|| Failure::bad_input(format!("this command needs a [{name}] table, and the file has none")))
}

pub(super) fn solver<S: IntervalScalar>(problem: &Problem, system: &System) -> Result<Solver<S, Dyn>, Failure> {
    let solver = Solver::new(&system.equations).with_settings(problem.solver.settings.clone());
    solver.field()?;
    Ok(solver)
}

pub(super) fn represent<S: IntervalScalar>(
    problem: &Problem,
    region: &Region<S, Dyn>,
) -> Result<AnySet<S, Dyn>, Failure> {
    problem.solver.set.value.enclose(region).map_err(|error| problem.solver.set.locate(error))
}
