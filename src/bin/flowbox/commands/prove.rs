//! `flowbox prove`.

use flowbox::proof::{Goal, Outcome, Prover, Status};
use flowbox::{Dyn, IntervalScalar};

use super::{Map, poincare_map, represent, required};
use crate::failure::Failure;
use crate::input::{Claim, Demand, Problem, System};
use crate::output::{Answer, Node};

/// The claim's system, with time as a variable if its conditions or the section use it.
fn system_of(problem: &Problem, claim: &Claim) -> Result<System, Failure> {
    let section = required(&problem.section, "section")?.relations();
    match &claim.demand {
        Demand::Image(conditions) => problem.system.serving(section.chain(conditions)),
        Demand::Cone(_) => Ok(problem.system.clone()),
    }
}

fn goal<'a, S: IntervalScalar>(
    problem: &Problem,
    claim: &Claim,
    system: &System,
    map: &'a Map<S>,
) -> Result<Goal<'a, S, Dyn>, Failure> {
    let (region, split) = claim.shape.build(system)?;
    represent(problem, &region)?;
    let prover = Prover::new(map).with_iterations(claim.iterations).with_set(problem.solver.set.value);
    let goal = match &claim.demand {
        Demand::Image(texts) => {
            prover.image(&region, &texts.iter().map(|text| system.condition(text)).collect::<Result<Vec<_>, _>>()?)?
        }
        Demand::Cone(q) => prover.cone(&region, q.enclose(system.variables)?.as_slice())?,
    };
    Ok(claim.max_pieces.into_iter().fold(goal.with_split(&split), Goal::with_max_pieces))
}

fn report<S: IntervalScalar>(claim: &Claim, outcome: &Outcome<S, Dyn>, variables: usize) -> Node {
    let mut fields = vec![
        ("name", Node::plain(claim.name.as_str())),
        ("status", Node::plain(outcome.status().name())),
        ("pieces", Node::plain(outcome.pieces())),
    ];
    let key = if outcome.status() == Status::Refuted { "counterexample" } else { "resisting_piece" };
    fields.extend(outcome.piece().map(|piece| (key, Node::vector(piece.hull().iter().take(variables)))));
    fields.extend(outcome.reason().map(|reason| ("reason", Node::plain(reason.message()))));
    Node::Record(fields)
}

pub fn prove<S: IntervalScalar>(problem: &Problem, answer: &mut Answer) -> Result<(), Failure> {
    if problem.claims.is_empty() {
        return Err(Failure::bad_input("this command needs a [[claim]] table, and the file has none"));
    }
    // Every claim is checked for bad input before any long work starts.
    let systems = problem.claims.iter().map(|claim| system_of(problem, claim)).collect::<Result<Vec<_>, _>>()?;
    let maps = systems.iter().map(|system| poincare_map::<S>(problem, system)).collect::<Result<Vec<_>, _>>()?;
    let goals =
        problem.claims.iter().zip(&systems).zip(&maps).map(|((claim, system), map)| goal(problem, claim, system, map));
    let outcomes = goals.collect::<Result<Vec<_>, _>>()?.iter().map(Goal::prove).collect::<Result<Vec<_>, _>>()?;
    let results = || problem.claims.iter().zip(&outcomes);
    answer.set_status("proved");
    answer.add(
        "claims",
        Node::List(results().map(|(claim, outcome)| report(claim, outcome, problem.system.variables)).collect()),
    );
    let Some((claim, outcome, reason)) =
        results().find_map(|(claim, outcome)| Some((claim, outcome, outcome.reason()?)))
    else {
        return Ok(());
    };
    let error = flowbox::Error::new(reason.kind(), format!("`{}` is {}", claim.name, outcome.status().name()));
    Err(reason.advice().into_iter().fold(Failure::from(error), Failure::with_advice))
}
