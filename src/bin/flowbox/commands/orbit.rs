//! `flowbox orbit`.

use flowbox::linalg::{ComplexBox, DVector};
use flowbox::proof::{PeriodicOrbit, prove_orbit};
use flowbox::{Dyn, IntervalScalar, Region, SetKind};
use serde_json::{Value, json};

use super::job::{Job, required};
use super::section::{Map, written_map};
use super::tube;
use crate::failure::Failure;
use crate::output::{Answer, Line, digits};
use crate::plot::{Panel, Role};

fn points<S: IntervalScalar>(points: &[DVector<S>]) -> Value {
    points.iter().map(digits::vector).collect()
}

/// Draws leg by leg, since an unstable orbit's enclosure may not last a whole period.
fn draw<S: IntervalScalar>(panel: &Panel, map: &Map<S>, orbit: &PeriodicOrbit<S, Dyn>) -> flowbox::Result<()> {
    let (leg, points) = (map.clone().with_iterations(1).with_start_on_section(true), orbit.points());
    let mut time = S::zero();
    for point in &points {
        let set = SetKind::default().enclose(&Region::from_box(point.clone()))?;
        let end = time.clone() + leg.apply(&set)?.return_time();
        panel.add(Role::Crossing, &time, point.as_slice());
        tube::draw(panel, map.solver(), &set, &[time, end.clone()], points.len());
        time = end;
    }
    Ok(())
}

fn report_multipliers<S: IntervalScalar>(multipliers: &[ComplexBox<S>], answer: &mut Answer) {
    let pair =
        |value: &ComplexBox<S>| json!({ "re": digits::interval(value.re()), "im": digits::interval(value.im()) });
    answer.field("multipliers", multipliers.iter().map(pair).collect::<Value>());
    for (value, number) in multipliers.iter().zip(1..) {
        if value.im().is_zero() {
            answer.line(Line::interval(format!("multiplier {number}"), value.re()));
        } else {
            answer.line(Line::interval(format!("multiplier {number} re"), value.re()));
            answer.line(Line::interval(format!("multiplier {number} im"), value.im()));
        }
    }
}

pub fn orbit<S: IntervalScalar>(job: &Job, answer: &mut Answer) -> Result<(), Failure> {
    let (system, spec) = (&job.problem.system, required(&job.problem.orbit, "orbit")?);
    if system.serving(required(&job.problem.section, "section")?.relations())?.dimension() > system.variables {
        return Err(Failure::bad_input("for a periodic orbit, the section cannot depend on time"));
    }
    let map = written_map::<S>(&job.problem, system)?.with_iterations(spec.iterations);
    let guess = spec.guess.value.iter().map(|point| point.enclose(system.variables)).collect::<Result<Vec<_>, _>>()?;
    let orbit = prove_orbit(&map, &guess)?;
    job.conclude("proved", answer);
    answer.vector("point", system.names(), orbit.point().as_slice());
    answer.scalar("period", orbit.period());
    answer.flag("minimal_period", orbit.is_minimal());
    report_multipliers(orbit.multipliers(), answer);
    answer.word("stability", orbit.stability().name());
    answer.field("crossings", points(&orbit.points()));
    answer.field("isolating_boxes", points(&orbit.isolating_boxes()));
    let panel = job.panel(|| None);
    if let Some(Err(error)) = panel.as_ref().map(|panel| draw(panel, &map, &orbit)) {
        answer.warn(format!("the plot shows only a part of the orbit: {error}"));
    }
    job.keep(panel, &format!("periodic orbit: {}", orbit.stability().name()));
    Ok(())
}
