//! `flowbox orbit`.

use flowbox::linalg::DVector;
use flowbox::proof::prove_orbit;
use flowbox::{IntervalScalar, Region, SetKind};

use super::bifurcation::bifurcation;
use super::job::{Job, required};
use super::periodic::OrbitFacts;
use super::section::{Map, written_map};
use super::{branch, tube};
use crate::failure::Failure;
use crate::output::Answer;
use crate::plot::{Panel, Role};

/// Draws leg by leg, since an unstable orbit's enclosure may not last a whole period.
fn draw<S: IntervalScalar>(panel: &Panel, map: &Map<S>, points: &[DVector<S>]) -> flowbox::Result<()> {
    let leg = map.clone().with_iterations(1).with_start_on_section(true);
    let mut time = S::zero();
    for point in points {
        let set = SetKind::default().enclose(&Region::from_box(point.clone()))?;
        let end = time.clone() + leg.apply(&set)?.return_time();
        panel.add(Role::Crossing, &time, point.as_slice());
        tube::draw(panel, map.solver(), &set, &[time, end.clone()], points.len());
        time = end;
    }
    Ok(())
}

/// Draws the orbit through `points`, if a plot was asked for.
pub(super) fn plot<S: IntervalScalar>(
    job: &Job,
    (map, points): (&Map<S>, &[DVector<S>]),
    title: &str,
    answer: &mut Answer,
) {
    let panel = job.panel(|| None);
    if let Some(Err(error)) = panel.as_ref().map(|panel| draw(panel, map, points)) {
        answer.warn(format!("the plot shows only a part of the orbit: {error}"));
    }
    job.keep(panel, title);
}

pub fn orbit<S: IntervalScalar>(job: &Job, answer: &mut Answer) -> Result<(), Failure> {
    let (system, spec) = (&job.problem.system, required(&job.problem.orbit, "orbit")?);
    if system.serving(required(&job.problem.section, "section")?.relations())?.dimension() > system.variables {
        return Err(Failure::bad_input("for a periodic orbit, the section cannot depend on time"));
    }
    let map = written_map::<S>(&job.problem, system)?.with_iterations(spec.iterations);
    let guess = spec.guess.value.iter().map(|point| point.enclose(system.variables)).collect::<Result<Vec<_>, _>>()?;
    if let Some((kind, name)) = &spec.bifurcation {
        return bifurcation(job, (*kind, name.text.trim()), &guess, answer);
    }
    let ranges: Vec<(String, S)> = system.equations.parameter_ranges()?;
    let branch = (!ranges.is_empty()).then(|| branch::prove(job, &ranges, (&guess, spec.iterations))).transpose()?;
    let findings = match &branch {
        Some(branch) => branch::findings(branch),
        None => OrbitFacts::of(&prove_orbit(&map, &guess)?),
    };
    job.conclude("proved", answer);
    findings.report(system.names(), answer);
    let mut clause = findings.in_words(system.names());
    let title = format!("periodic orbit: {}", findings.stability.name());
    if let Some(branch) = &branch {
        branch::report(&ranges.iter().map(|range| range.0.clone()).collect::<Vec<_>>(), branch, answer);
        clause += ", and which depends continuously on the parameters";
        job.keep(job.picture.as_ref().map(|_| branch::diagram(job, &ranges, branch)), "branch");
    }
    let map_in_words = required(&job.problem.section, "section")?.written_in_words();
    answer.theorem(format!("Let P be {map_in_words}. Then {clause}."));
    // The hull of a wide branch is too wide to follow.
    if findings.isolating_boxes.is_some() {
        plot(job, (&map, &findings.points), &title, answer);
    }
    Ok(())
}
