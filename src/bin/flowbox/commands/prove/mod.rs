//! `flowbox prove`. Each kind of claim has a module, and all end in the same report.

mod coverings;
mod drawing;
mod findings;
mod flows;
mod hsets;
mod regions;
mod report;

use super::job::{Job, Scalar};
use crate::failure::Failure;
use crate::output::Answer;
use findings::Findings;
use flows::PosedFlow;
use hsets::HSetClaims;
use regions::RegionClaims;
pub(super) use report::iterate;

pub fn prove<S: Scalar>(job: &Job, answer: &mut Answer) -> Result<(), Failure> {
    if job.problem.claims.is_empty() && job.problem.hset_claims.is_empty() && job.problem.flow_claims.is_empty() {
        return Err(Failure::bad_input("this command needs a [[claim]] table, and the file has none"));
    }
    // Bad input of any kind is found before a journal is begun, and before any long work starts.
    let mut on_hsets = HSetClaims::<S>::pose(&job.problem)?;
    let on_flow = job.problem.flow_claims.iter().map(|claim| PosedFlow::<S>::new(&job.problem, claim));
    let on_flow = on_flow.collect::<Result<Vec<_>, _>>()?;
    let mut on_regions = RegionClaims::<S>::pose(job, answer, |setup| match &on_hsets {
        Some(posed) => coverings::decide(posed, &job.problem, setup),
        None => Ok(setup),
    })?;
    if let Some(posed) = &mut on_hsets {
        coverings::adopt(posed, &job.problem, &on_regions.setup)?;
    }
    let findings = Findings::recall(job)?;
    let mut settled = on_regions.attempt(job, &findings)?;
    for (posed, index) in on_flow.iter().zip(job.problem.claims.len()..) {
        settled.push(posed.attempt(job, &findings, index)?);
    }
    let mut entropy = None;
    if let Some(on_hsets) = &on_hsets {
        // The goals about regions and the flow have the first numbers in the journal.
        let first = job.problem.claims.len() + on_flow.len();
        settled.extend(on_hsets.attempt(job, &findings, first)?);
        let (chains, bound) = coverings::attempt(on_hsets, job, &findings, first + job.problem.hset_claims.len())?;
        settled.extend(chains);
        entropy = bound;
    }
    job.journal.finish()?;
    report::conclude(job, settled, entropy, answer)
}
