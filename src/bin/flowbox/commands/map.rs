//! `flowbox map`.

use flowbox::nalgebra::DMatrix;
use flowbox::{Chart, Doubleton, Dyn, Image, IntervalScalar, WithDerivative, linalg};

use super::enclosures::{Enclosures, report_parameters};
use super::{poincare_map, represent, required};
use crate::failure::Failure;
use crate::input::{Problem, System};
use crate::output::{Answer, Node};

fn chart<S: IntervalScalar>(problem: &Problem, system: &System) -> Result<Option<Chart<S, Dyn>>, Failure> {
    let (Some(origin), size, n) = (&problem.map.origin, system.dimension(), system.variables) else { return Ok(None) };
    let (origin, mut whole) = (origin.enclose(size)?, DMatrix::identity(size, size));
    let Some(basis) = &problem.map.basis else { return Ok(Some(Chart::new(&origin, whole)?)) };
    whole.view_mut((0, 0), (n, n)).copy_from(&basis.enclose(n)?);
    Ok(Some(Chart::new(&origin, whole).map_err(|error| basis.0.locate(error))?))
}

fn collect<S: IntervalScalar>(image: &Image<S, Dyn>, chart: Option<&Chart<S, Dyn>>, n: usize) -> Enclosures<S> {
    let mut part = Enclosures::new();
    part.vector("state", &image.state().as_slice()[..n]);
    part.scalar("return_time", image.return_time());
    if let Some(local) = image.local() {
        part.vector("local", &local.as_slice()[..n]);
    }
    if let Some(derivative) = image.derivative() {
        part.matrix("derivative", derivative.state(), (n, n));
        part.vector("return_time_gradient", &derivative.return_time().as_slice()[..n]);
        if let Some((local, chart)) = derivative.local().zip(chart) {
            part.matrix("local_derivative", &linalg::product(local, chart.basis()), (n, n));
        }
    }
    if let Some(derivative) = image.parameter_derivative() {
        part.matrix("parameter_derivative", derivative.state(), (n, derivative.state().ncols()));
    }
    part
}

pub fn map<S: IntervalScalar>(problem: &Problem, answer: &mut Answer) -> Result<(), Failure> {
    let system = problem.system.serving(required(&problem.section, "section")?.relations())?;
    let (region, split) = required(&problem.set, "set")?.build::<S>(&system)?;
    let mut map = poincare_map(problem, &system)?.with_iterations(problem.map.iterations.unwrap_or(1));
    let chart = chart(problem, &system)?;
    if let Some(chart) = &chart {
        map = map.with_chart(chart);
    }
    let starts_on_section = map.starts_on_section(&Doubleton::new(&region))?;
    let map = map.with_start_on_section(starts_on_section);
    let hull = Enclosures::over_pieces(&region, &split, |piece| {
        let set = represent(problem, piece)?;
        let image =
            if problem.map.derivative { map.differentiate(&WithDerivative::new(set))? } else { map.apply(&set)? };
        Ok(collect(&image, chart.as_ref(), system.variables))
    })?;
    hull.report(answer)?;
    answer.add("starts_on_section", Node::plain(starts_on_section));
    if problem.map.derivative { report_parameters(map.solver(), answer) } else { Ok(()) }
}
