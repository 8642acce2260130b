//! Chains of coverings. Each covering is attempted once, however many chains have it.

use std::collections::{HashMap, HashSet};

use flowbox::nalgebra::DMatrix;
use flowbox::proof::{Coverings, Goal};
use flowbox::{Dyn, Interval, Region};
use rayon::prelude::*;

use super::drawing::finish;
use super::findings::{Conclusion, Findings, State};
use super::hsets::HSetClaims;
use super::report::{Settled, iterate};
use crate::commands::job::{Job, Scalar, represent};
use crate::commands::section::{AnySection, Map};
use crate::commands::setup::{Setup, unfit};
use crate::failure::Failure;
use crate::input::{HSetClaim, Problem, Statement};
use crate::plot::{Panel, Role};

/// A longer chain is not spelled out.
const QUOTED_SETS: usize = 12;
/// How often a piece is halved for the plot, at most.
const DRAWN_CUTS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Link {
    from: usize,
    to: usize,
    iterations: usize,
    max_pieces: Option<usize>,
}

fn links(claim: &HSetClaim) -> Vec<Link> {
    let (Statement::Covers(chain), &HSetClaim { iterations, max_pieces, .. }) = (&claim.statement, claim) else {
        return Vec::new();
    };
    chain.windows(2).map(|pair| Link { from: pair[0], to: pair[1], iterations, max_pieces }).collect()
}

fn distinct_links(problem: &Problem) -> Vec<Link> {
    let mut seen = HashSet::new();
    problem.hset_claims.iter().flat_map(links).filter(|link| seen.insert(*link)).collect()
}

/// Adds the choices that findings about h-sets depend on.
pub fn decide<S: Scalar>(posed: &HSetClaims<S>, problem: &Problem, mut setup: Setup<S>) -> Result<Setup<S>, Failure> {
    setup.normals = posed.sets.iter().map(|set| set.normals().as_slice().to_vec()).collect();
    let links = distinct_links(problem);
    if !links.is_empty() {
        let graph = Coverings::new(&posed.prover(problem), &posed.sets)?;
        let found: Vec<_> = links.par_iter().map(|link| graph.alignment(link.from, link.to, link.iterations)).collect();
        for matrix in found {
            setup.alignments.push(matrix?.as_slice().to_vec());
        }
    }
    Ok(setup)
}

/// Takes those choices from the setup in force.
pub fn adopt<S: Scalar>(posed: &mut HSetClaims<S>, problem: &Problem, setup: &Setup<S>) -> Result<(), Failure> {
    let matrix = |(rows, columns): (usize, usize), values: Option<&Vec<S>>| {
        let values = values.filter(|values| values.len() == rows * columns).ok_or_else(unfit)?;
        Ok::<_, Failure>(DMatrix::from_column_slice(rows, columns, values))
    };
    for (index, set) in posed.sets.iter_mut().enumerate() {
        *set = set.with_normals(posed.map.section(), &matrix(set.normals().shape(), setup.normals.get(index))?)?;
    }
    for (index, link) in distinct_links(problem).iter().enumerate() {
        let unstable = posed.sets[link.from].unstable();
        posed.alignments.push(matrix((unstable, unstable), setup.alignments.get(index))?);
    }
    Ok(())
}

struct Attempt<'a, S> {
    posed: &'a HSetClaims<S>,
    job: &'a Job,
    findings: &'a Findings<'a>,
    graph: Coverings<'a, S, Dyn, AnySection<S>>,
    panel: Option<Panel>,
    /// The part of the progress bar that one covering has.
    share: f64,
}

impl<S: Scalar> Attempt<'_, S> {
    fn name(&self, set: usize) -> &str {
        &self.job.problem.hsets[set].name.value
    }

    /// A piece that maps beside the target is proved with a coarse image, so it is cut until that is as small as the target.
    fn draw(&self, map: &Map<S>, piece: &Region<S, Dyn>, to: usize, role: Role, depth: usize) {
        let Some(panel) = &self.panel else { return };
        let Ok(image) = represent(&self.job.problem, piece).and_then(|set| Ok(map.apply(&set)?)) else { return };
        let (target, state) = (&self.posed.sets[to], image.state());
        let is_wider =
            |(side, bound): (&S, &S)| bound.width().is_positive() && bound.width().certainly_lt(&side.width());
        if depth == DRAWN_CUTS || role == Role::Exit || !state.iter().zip(&target.region().hull()).any(is_wider) {
            return panel.add_image(role, (&S::zero(), piece), image.return_time(), state.as_slice());
        }
        let mut counts = vec![1; piece.sides()];
        counts[depth % target.unstable().max(1)] = 2;
        (0..2)
            .flat_map(|index| piece.piece(&counts, index))
            .for_each(|half| self.draw(map, &half, to, role, depth + 1));
    }

    /// Its goals have the numbers from `first` on in the journal.
    fn prove(&self, link: Link, first: usize, alignment: &DMatrix<S>) -> Result<Conclusion, Failure> {
        let Link { from, to, iterations, max_pieces } = link;
        let (source, map) = (&self.posed.sets[from], self.posed.map.clone().with_iterations(iterations));
        let (goals, mut whole, mut part) = (2 * source.unstable() + 1, Conclusion::EMPTY, 0);
        let outcome = self.graph.prove_with(from, to, iterations, Some(alignment), |goal| {
            let role = if part + 1 < goals { Role::Exit } else { Role::Image };
            let draw = |piece: &Region<S, Dyn>| {
                source.over(piece).iter().for_each(|piece| self.draw(&map, piece, to, role, 0))
            };
            let goal = max_pieces.into_iter().fold(goal, Goal::with_max_pieces);
            let (outcome, conclusion) = self.findings.run(first + part, &goal, (1, self.share / goals as f64), draw)?;
            whole.include(conclusion);
            part += 1;
            Ok::<_, Failure>(outcome)
        })?;
        if let State::Stopped(setback) = &mut whole.state {
            // The conditions are only sufficient, so their failure refutes nothing.
            let reason = outcome.reason().map_or(setback.message.as_str(), flowbox::Error::message);
            setback.message = format!("{} onto {}: {reason}", self.name(from), self.name(to));
            setback.advice = Some(
                "check the h-sets in a plot: the image must stretch across the target, and be thinner than it"
                    .to_owned(),
            );
            setback.refuted = false;
        }
        Ok(whole)
    }

    fn words(&self, links: &[Link]) -> String {
        let power = iterate(links[0].iterations);
        if links.len() >= QUOTED_SETS {
            return format!("under {power}, each of a chain of {} h-sets covers the next", links.len() + 1);
        }
        let each: Vec<String> =
            links.iter().map(|link| format!("{} covers {}", self.name(link.from), self.name(link.to))).collect();
        format!("under {power}, the h-set {}", each.join(", "))
    }
}

/// The chains' ends, and the bound of the entropy if there are chains and all are proved.
///
/// In the journal, each new covering in the file's order has a number for each of its goals, from `first` on.
pub fn attempt<S: Scalar>(
    posed: &HSetClaims<S>,
    job: &Job,
    findings: &Findings<'_>,
    mut first: usize,
) -> Result<(Vec<Settled>, Option<f64>), Failure> {
    let (problem, mut places, mut distinct) = (&job.problem, HashMap::new(), Vec::new());
    for link in problem.hset_claims.iter().flat_map(links) {
        places.entry(link).or_insert_with(|| {
            distinct.push((link, first));
            first += 2 * posed.sets[link.from].unstable() + 1;
            distinct.len() - 1
        });
    }
    if distinct.is_empty() {
        return Ok((Vec::new(), None));
    }
    job.progress.begin(&format!("{} coverings", distinct.len()));
    let panel = job.panel(|| posed.map.section().fixed_variable(posed.sets[0].region()));
    let graph = Coverings::new(&posed.prover(problem), &posed.sets)?;
    let attempt = Attempt { posed, job, findings, graph, panel, share: 1.0 / distinct.len() as f64 };
    let prove = |&(link, first): &(Link, usize)| attempt.prove(link, first, &posed.alignments[places[&link]]);
    let ends: Vec<_> = distinct.par_iter().with_max_len(1).map(prove).collect();
    let ends = ends.into_iter().collect::<Result<Vec<Conclusion>, Failure>>()?;

    // A chain's piece lies in the h-set of the covering that decided its state.
    let join = |links: &mut dyn Iterator<Item = Link>| {
        links.fold((Conclusion::EMPTY, 0), |(mut whole, culprit), link| {
            let decides = whole.include(ends[places[&link]].clone());
            (whole, if decides { link.from } else { culprit })
        })
    };
    let mut settled = Vec::new();
    for (claim, links) in
        problem.hset_claims.iter().map(|claim| (claim, links(claim))).filter(|pair| !pair.1.is_empty())
    {
        let (whole, culprit) = join(&mut links.iter().copied());
        let hull = |ranges: &[Interval]| posed.hull(culprit, ranges);
        settled.push(
            posed.annotate(claim, Settled::new((claim.number, &claim.name), attempt.words(&links), whole, hull)?),
        );
    }
    let (all, culprit) = join(&mut distinct.iter().map(|pair| pair.0));
    // A shard, or a merge with gaps, has passed over pieces, and so knows nothing of the graph.
    let entropy = matches!(all.state, State::Proved).then(|| attempt.graph.entropy_bound());
    if let Some(panel) = &attempt.panel {
        posed.sets.iter().zip(&problem.hsets).for_each(|(set, spec)| panel.add_named(&spec.name.value, set.region()));
    }
    finish(job, attempt.panel, ("coverings", &all.state), |ranges| posed.hull(culprit, ranges))?;
    Ok((settled, entropy))
}
