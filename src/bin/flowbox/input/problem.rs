//! A whole problem file. Every table is checked, whichever command is run.

use sha2::{Digest, Sha256};

use super::chaos::ChaosSpec;
use super::claim::{self, Claim};
use super::document::{Entry, Located, keyword};
use super::flow::{self, FlowSpec};
use super::flow_claim::FlowClaim;
use super::hset::{HSetClaim, HSetSpec};
use super::map::{self, MapSpec};
use super::numbers::Numbers;
use super::orbit::{self, OrbitSpec};
use super::proofreading::proofread;
use super::section::SectionSpec;
use super::shapes::Shape;
use super::solve::{self, SolveSpec};
use super::solver::SolverSpec;
use super::strategy::NamedBasis;
use super::syntax;
use super::system::System;
use crate::failure::Failure;

/// The version of the file format and of the answer.
pub const FORMAT: usize = 1;
pub struct Problem {
    /// SHA-256 of the decoded text.
    pub hash: String,
    /// What may be a slip, but has a meaning.
    pub warnings: Vec<String>,
    pub system: System,
    pub solver: SolverSpec,
    pub section: Option<SectionSpec>,
    pub set: Option<Shape>,
    pub flow: Option<FlowSpec>,
    pub map: MapSpec,
    pub orbit: Option<OrbitSpec>,
    pub chaos: Option<ChaosSpec>,
    pub hsets: Vec<HSetSpec>,
    /// The claims about regions.
    pub solve: Option<SolveSpec>,
    pub claims: Vec<Claim>,
    pub hset_claims: Vec<HSetClaim>,
    pub flow_claims: Vec<FlowClaim>,
}

impl Problem {
    pub fn read(source: &str) -> Result<Self, Failure> {
        let root = syntax::parse(source)?;
        let warnings = proofread(&root, source)?;
        let root = Entry::root(&root, source);
        // This comes first, since a later format may have keys that are unknown here.
        for (_, entry) in root.named()?.into_iter().filter(|(key, _)| keyword(&key.text) == "format") {
            entry.count(1..=FORMAT).map_err(|failure| failure.with_advice("a later format needs a later flowbox"))?;
        }
        let file = root.table(&[
            "format", "system", "section", "set", "solver", "flow", "map", "orbit", "chaos", "solve", "hset", "claim",
        ])?;
        let system =
            System::read(file.require("system")?, file.optional("solve", solve::unknowns)?.unwrap_or_default())?;
        let section = file.optional("section", |entry| SectionSpec::read(entry, &system))?;
        let hsets =
            file.optional("hset", |entry| HSetSpec::read_all(entry, &system, section.as_ref()))?.unwrap_or_default();
        let (mut claims, mut hset_claims, mut flow_claims) = (Vec::new(), Vec::new(), Vec::new());
        for (entry, number) in file.optional("claim", Entry::one_or_more)?.unwrap_or_default().into_iter().zip(1..) {
            match HSetClaim::is_meant(entry)? {
                true => hset_claims.push(HSetClaim::read(entry, &system, &hsets, number)?),
                false if FlowClaim::is_meant(entry)? => flow_claims.push(FlowClaim::read(entry, &system, number)?),
                false => claims.push(claim::read(entry, &system, number)?),
            }
        }
        let digest: String = Sha256::digest(source).iter().map(|byte| format!("{byte:02x}")).collect();
        let problem = Self {
            hash: format!("sha256:{digest}"),
            warnings,
            solver: file.optional("solver", |entry| SolverSpec::read(entry, &system))?.unwrap_or_default(),
            section,
            set: file.optional("set", |entry| Shape::read(&entry.table(&Shape::KEYS)?, &system))?,
            flow: file.optional("flow", |entry| flow::read(entry, &system))?,
            map: file.optional("map", |entry| map::read(entry, &system))?.unwrap_or_default(),
            solve: file.optional("solve", |entry| solve::read(entry, &system))?,
            orbit: file.optional("orbit", |entry| orbit::read(entry, &system))?,
            chaos: file.optional("chaos", |entry| ChaosSpec::read(entry, &system, &file))?,
            hsets,
            claims,
            hset_claims,
            flow_claims,
            system,
        };
        check_strategies(&problem)?;
        Ok(problem)
    }

    /// The named bases of `[set]` and of `[map]`.
    pub fn named_bases(&self) -> [Option<&NamedBasis>; 2] {
        [self.set.as_ref().and_then(Shape::named_basis), self.map.named_basis.as_ref()]
    }

    /// The rough point that `[set]` and `[map]` lend to each other.
    pub fn shared_rough_point(&self) -> Option<&Numbers> {
        self.named_bases().into_iter().find_map(|basis| basis?.rough.as_ref())
    }

    /// The crossings of the written section that a table asks for. With a strategy, the default is the orbit's.
    pub fn crossings(&self, given: Option<&Located<usize>>, names_basis: bool) -> usize {
        let follows_orbit = names_basis || self.section.as_ref().is_some_and(|section| section.strategy.is_some());
        let default = self.orbit.as_ref().filter(|_| follows_orbit).map_or(1, |orbit| orbit.iterations);
        given.map_or(default, |given| given.value)
    }

    pub fn map_crossings(&self) -> usize {
        self.crossings(self.map.iterations.as_ref(), self.named_bases().iter().any(Option::is_some))
    }
}

/// Checks that each strategy has one periodic orbit to start from.
fn check_strategies(problem: &Problem) -> Result<(), Failure> {
    let section_strategy = problem.section.as_ref().and_then(|section| section.strategy.as_ref());
    if let Some(strategy) = section_strategy {
        let missing = || strategy.fault("a section's strategy needs a periodic orbit");
        let orbit = problem.orbit.as_ref().ok_or_else(|| missing().with_advice("add an [orbit] table with a guess"))?;
        let claims = problem.claims.iter().map(|claim| &claim.iterations);
        let mut given = claims.chain([&problem.map.iterations]).flatten();
        if let Some(given) = given.find(|given| !given.value.is_multiple_of(orbit.iterations)) {
            let message = format!("a chosen section needs whole periods: a multiple of {} crossings", orbit.iterations);
            return Err(given.fault(message));
        }
    }
    let shared = problem.named_bases().into_iter().flatten().map(|basis| (basis, problem.shared_rough_point()));
    let claims = problem.claims.iter().filter_map(|claim| claim.shape.named_basis());
    for (basis, rough) in shared.chain(claims.map(|basis| (basis, basis.rough.as_ref()))) {
        let (message, advice) = if problem.section.is_none() {
            ("a named basis needs a section", "add a [section] table")
        } else if section_strategy.is_some() && basis.rough.is_some() {
            ("on a chosen section, a named basis stands at that section's own point", "remove `center` and `origin`")
        } else if rough.is_none() && problem.orbit.is_none() {
            ("a named basis needs a periodic point", "give a rough `center` or `origin`, or add an [orbit] table")
        } else {
            continue;
        };
        return Err(basis.strategy.fault(message).with_advice(advice));
    }
    Ok(())
}
