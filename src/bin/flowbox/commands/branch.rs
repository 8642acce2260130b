//! `flowbox orbit`, for a system with parameter ranges.

use flowbox::linalg::DVector;
use flowbox::proof::{Branch, Continuation, PeriodicOrbit};
use flowbox::{Dyn, IntervalScalar};
use serde_json::{Value, json};

use super::job::Job;
use super::periodic::{OrbitFacts, points};
use super::section::written_map;
use crate::failure::Failure;
use crate::output::{Answer, Line, boxes, digits};
use crate::plot::{Panel, Role};

pub(super) fn prove<S: IntervalScalar>(
    job: &Job,
    ranges: &[(String, S)],
    (guess, iterations): (&[DVector<S>], usize),
) -> Result<Branch<S, Dyn>, Failure> {
    let map = |part: &[S]| {
        let mut system = job.problem.system.clone();
        for ((name, _), range) in ranges.iter().zip(part) {
            system.equations = system.equations.with_parameter(name, range)?;
        }
        Ok(written_map(&job.problem, &system).map_err(|failure| failure.error)?.with_iterations(iterations))
    };
    job.progress.begin("branch");
    let continuation = Continuation::new(&ranges.iter().map(|range| range.1.clone()).collect::<Vec<_>>(), map);
    Ok(continuation.with_progress(|share| job.progress.advance(share)).prove(guess)?)
}

pub(super) fn findings<S: IntervalScalar>(branch: &Branch<S, Dyn>) -> OrbitFacts<S> {
    OrbitFacts {
        points: branch.points(),
        isolating_boxes: branch.isolating_boxes(),
        period: branch.period(),
        minimal: branch.is_minimal(),
        multipliers: branch.multipliers(),
        stability: branch.stability(),
    }
}

pub(super) fn report<S: IntervalScalar>(names: &[String], branch: &Branch<S, Dyn>, answer: &mut Answer) {
    let stretch = |(ranges, orbit): &(Vec<S>, PeriodicOrbit<S, Dyn>)| {
        json!({
            "parameters": boxes::named(names, ranges),
            "point": digits::vector(&orbit.point()),
            "period": digits::interval(orbit.period()),
            "stability": orbit.stability().name(),
            "isolating_boxes": points(&orbit.isolating_boxes()),
        })
    };
    answer.field("branch", branch.stretches().iter().map(stretch).collect::<Value>());
    answer.line(Line::new("stretches", branch.stretches().len().to_string()));
}

/// The variable that changes most, against the parameter that was cut finest.
pub(super) fn diagram<S: IntervalScalar>(job: &Job, ranges: &[(String, S)], branch: &Branch<S, Dyn>) -> Panel {
    let widest =
        |sizes: Vec<f64>| (0..sizes.len()).max_by(|&i, &j| sizes[i].total_cmp(&sizes[j]).then(j.cmp(&i))).unwrap_or(0);
    let parts =
        |((_, whole), part): (&(String, S), &S)| whole.width().approximate() / (part.width().approximate() + 1e-300);
    let parameter = widest(ranges.iter().zip(&branch.stretches()[0].0).map(parts).collect());
    let variable = widest(branch.points()[0].iter().map(|side| side.width().approximate()).collect());
    let panel = Panel::of_values([(0, &ranges[parameter].0), (1, &job.problem.system.names()[variable])]);
    for (part, orbit) in branch.stretches() {
        for point in orbit.points() {
            panel.add(Role::Crossing, &S::zero(), &[part[parameter].clone(), point[variable].clone()]);
        }
    }
    panel
}
