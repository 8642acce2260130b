//! Image and cone claims whose set is an h-set.

use flowbox::nalgebra::DMatrix;
use flowbox::proof::{Goal, HSet, Prover};
use flowbox::{Condition, Dyn, Interval, Region, Section};

use super::drawing::{draw_bounds, draw_piece, finish};
use super::findings::Findings;
use super::report::{Settled, iterate};
use crate::commands::job::{Job, Scalar, represent, required};
use crate::commands::section::{AnySection, Map, written_map};
use crate::failure::Failure;
use crate::input::{HSetClaim, Problem, Statement, Text};
use crate::output::Line;
use crate::plot::Role;

/// The h-sets of a problem, on the section of its map.
pub struct HSetClaims<S> {
    pub map: Map<S>,
    pub sets: Vec<HSet<S, Dyn>>,
    /// For each distinct covering, from the setup.
    pub alignments: Vec<DMatrix<S>>,
}

impl<S: Scalar> HSetClaims<S> {
    pub fn pose(problem: &Problem) -> Result<Option<Self>, Failure> {
        if problem.hsets.is_empty() {
            return Ok(None);
        }
        let system = &problem.system;
        if system.serving(required(&problem.section, "section")?.relations())?.dimension() > system.variables {
            return Err(problem.hsets[0]
                .name
                .fault("for h-sets, the section cannot depend on time")
                .with_advice("give it a period"));
        }
        let map = written_map::<S>(problem, system)?.with_start_on_section(true);
        let sets = problem
            .hsets
            .iter()
            .map(|set| set.build(map.section(), system.variables))
            .collect::<Result<Vec<_>, _>>()?;
        represent(problem, sets[0].region())?;
        Ok(Some(Self { map, sets, alignments: Vec::new() }))
    }

    pub fn prover(&self, problem: &Problem) -> Prover<'_, S, Dyn, AnySection<S>> {
        Prover::new(&self.map).with_set(problem.solver.set.value)
    }

    /// The box around the part of an h-set that has these coordinates.
    pub fn hull(&self, set: usize, ranges: &[Interval]) -> Result<Vec<S>, Failure> {
        let set = &self.sets[set];
        Ok(set.over(&set.parallelogram().with_ranges(ranges)?)?.hull().as_slice().to_vec())
    }

    /// Adds what every claim about h-sets reports.
    pub fn annotate(&self, claim: &HSetClaim, settled: Settled) -> Settled {
        let skips = self.map.section().period().is_none();
        let mut settled = settled.of_map(claim.iterations, skips);
        settled
            .lines
            .extend(skips.then(|| Line::new("  first passage", "skipped").noted("an h-set lies on the section")));
        settled
    }

    fn attempt_one(
        &self,
        job: &Job,
        findings: &Findings<'_>,
        number: usize,
        claim: &HSetClaim,
    ) -> Result<Option<Settled>, Failure> {
        let (problem, power) = (&job.problem, iterate(claim.iterations));
        let (prover, name) =
            (self.prover(problem).with_iterations(claim.iterations), |set: usize| &problem.hsets[set].name.value);
        let mut bounds: Vec<Condition<S>> = Vec::new();
        let (set, target, goal, words) = match &claim.statement {
            Statement::Covers(_) => return Ok(None),
            &Statement::Image { set, coordinates: None, ref conditions } => {
                bounds = conditions.iter().map(|text| problem.system.condition(text)).collect::<Result<_, _>>()?;
                let goal = prover.on_hset(&self.sets[set], |prover, region| prover.image(region, &bounds))?;
                (
                    set,
                    None,
                    goal,
                    format!(
                        "{power} maps every point of the h-set {} to one with {}",
                        name(set),
                        Text::all_of(conditions)
                    ),
                )
            }
            &Statement::Image { set, coordinates: Some(chart), ref conditions } => {
                let local = conditions
                    .iter()
                    .map(|text| problem.hsets[chart].condition(text))
                    .collect::<Result<Vec<_>, _>>()?;
                let goal = prover
                    .on_hset(&self.sets[set], |prover, region| prover.image_in(region, &self.sets[chart], &local))?;
                let words = format!(
                    "{power} maps every point of the h-set {} to one with {} in the coordinates of {}",
                    name(set),
                    Text::all_of(conditions),
                    name(chart)
                );
                (set, Some(chart), goal, words)
            }
            &Statement::Cone { set, coordinates, ref q } => {
                let form = q.enclose::<S>(self.sets[set].parallelogram().sides())?;
                let goal = prover.cone_between(&self.sets[set], &self.sets[coordinates], form.as_slice())?;
                let words = format!(
                    "{power} satisfies the cone condition for diag{} on the h-set {}, from its coordinates to those of {}",
                    q.in_words(),
                    name(set),
                    name(coordinates)
                );
                (set, Some(coordinates), goal, words)
            }
        };
        job.progress.begin(&format!("claim {}: {}", claim.number, claim.name));
        let (source, map) = (&self.sets[set], self.map.clone().with_iterations(claim.iterations));
        let panel = job.panel(|| map.section().fixed_variable(source.region()));
        let draw = |piece: &Region<S, Dyn>| {
            if let (Some(panel), Ok(piece)) = (&panel, source.over(piece)) {
                draw_piece(panel, &map, problem.solver.set.value, &piece, Role::Image);
            }
        };
        let conclusion =
            findings.prove(number, &claim.max_pieces.into_iter().fold(goal, Goal::with_max_pieces), 1, draw)?;
        if let Some(panel) = &panel {
            panel.add_region(Role::Set, &S::zero(), source.region());
            target.iter().for_each(|&target| panel.add_named(name(target), self.sets[target].region()));
            draw_bounds(panel, source.region(), &bounds);
        }
        let hull = |ranges: &[Interval]| self.hull(set, ranges);
        finish(job, panel, (&claim.name, &conclusion.state), hull)?;
        Ok(Some(self.annotate(claim, Settled::new((claim.number, &claim.name), words, conclusion, hull)?)))
    }

    /// Attempts all claims but the coverings. In the journal, each has its place among the claims about h-sets, after `first`.
    pub fn attempt(&self, job: &Job, findings: &Findings<'_>, first: usize) -> Result<Vec<Settled>, Failure> {
        let claims = job.problem.hset_claims.iter().zip(first..);
        claims.filter_map(|(claim, number)| self.attempt_one(job, findings, number, claim).transpose()).collect()
    }
}
