//! `flowbox map`.

use flowbox::nalgebra::DMatrix;
use flowbox::{
    Chart, Convoy, Dyn, Image, IntervalScalar, PoincareMap, Refiner, Region, Section, Solver, WithDerivative, linalg,
};

use super::blocks::Blocks;
use super::enclosures::Enclosures;
use super::job::{Job, Scalar, represent, required};
use super::setup::{Setup, Wish};
use super::start::{Departing, skipped_passage};
use super::{jets, refinement};
use crate::failure::Failure;
use crate::input::{Problem, System, padded};
use crate::output::Answer;

fn chart<S: Scalar>(problem: &Problem, system: &System, setup: &Setup<S>) -> Result<Option<Chart<S, Dyn>>, Failure> {
    let (spec, size, n) = (&problem.map, system.dimension(), system.variables);
    let (origin, basis) = match (setup.frame(1), &spec.origin, &spec.basis) {
        (Some(frame), ..) => frame.origin_and_basis(),
        (None, Some(origin), Some(basis)) => (origin.enclose(n)?, basis.enclose(n)?),
        (None, Some(origin), None) => (origin.enclose(n)?, DMatrix::identity(n, n)),
        (None, None, _) => return Ok(None),
    };
    let mut whole = DMatrix::identity(size, size);
    whole.view_mut((0, 0), (n, n)).copy_from(&basis);
    let locate = |error| match &spec.basis {
        Some(basis) => basis.0.locate(error),
        None => Failure::from(error),
    };
    Ok(Some(Chart::new(&padded(origin.as_slice(), size), whole).map_err(locate)?))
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

pub fn map<S: Scalar>(job: &Job, answer: &mut Answer) -> Result<(), Failure> {
    let problem = &job.problem;
    let system = problem.system.serving(required(&problem.section, "section")?.relations())?;
    let shape = required(&problem.set, "set")?;
    refinement::check_excess(problem, shape)?;
    let setup = Setup::<S>::settle(job, 1, || {
        let mut setup = Setup::choose(problem, true, &Wish::of_set_and_map(problem))?;
        let (region, _) = setup.region(0, shape, &system)?;
        represent(problem, &region)?;
        chart(problem, &system, &setup)?;
        let map = setup.map(problem, &system)?;
        setup.decide_start(&Departing { problem, system: &system, shape, map: &map, region: &region })?;
        Ok(setup)
    })?;
    setup.report(&["set", "map"], answer);
    let (pieces, chart) = (setup.region(0, shape, &system)?, chart(problem, &system, &setup)?);
    let (first_return, iterations) = (setup.map(problem, &system)?, setup.iterations(problem, problem.map_crossings()));
    let set = Departing { problem, system: &system, shape, map: &first_return, region: &pieces.0 };
    let start = setup.start(job, 0, "the set", &set)?;
    if problem.map.derivative && first_return.section().moves_with_parameters() {
        answer.warn("the section moves with a parameter, so there is no derivative by the parameters".to_owned());
    }
    let pose = |map: PoincareMap<S, Dyn, _>| {
        chart.iter().fold(map.with_iterations(iterations).with_start(start), PoincareMap::with_chart)
    };
    let map = pose(first_return.clone());
    // Borrowed like the maps of the other commands, so that all share one compiled copy of the search.
    let borrowed = map.by_ref();
    let as_set = |solver: &Solver<S, Dyn>, piece: &Region<S, Dyn>| {
        // Only refinement brings a solver of its own.
        let own = (!shape.is_split).then(|| pose(PoincareMap::from_solver(solver.clone(), map.section().clone())));
        let own = own.as_ref().map(PoincareMap::by_ref);
        let (map, set) = (own.as_ref().unwrap_or(&borrowed), represent(problem, piece)?);
        let jets = |degree| jets::of_map(map, chart.as_ref(), &set, (degree, system.variables));
        let jets = problem.map.jet_degree.map(jets).transpose()?;
        let image =
            if problem.map.derivative { map.differentiate(&WithDerivative::new(set))? } else { map.apply(&set)? };
        let mut part = collect(&image, chart.as_ref(), system.variables);
        part.append(jets);
        Ok(part)
    };
    let in_convoy = if problem.map.derivative { Convoy::map_derivative } else { Convoy::map };
    let travels_together = refinement::travels_together(problem, shape) && problem.map.jet_degree.is_none();
    let convoy = travels_together.then(|| in_convoy(&map, &pieces.0, &pieces.1)).transpose()?;
    let panel = map.section().panel(job, &pieces.0);
    let hull = Blocks::new(job, &pieces, panel.as_ref(), S::zero())?.hull(answer, |piece| {
        if let Some(convoy) = &convoy {
            return Ok(collect(&convoy.enclose(piece)?, chart.as_ref(), system.variables));
        }
        let automatic = |refiner: &Refiner<'_>| {
            let refined = refiner.map(&map, piece)?;
            Ok(refinement::annotated(collect(refined.enclosure(), chart.as_ref(), system.variables), &refined))
        };
        refinement::enclose(
            (job, shape),
            (map.solver(), piece),
            as_set,
            (!problem.map.derivative && problem.map.jet_degree.is_none()).then_some(&automatic),
        )
    });
    job.keep(panel, if hull.is_ok() { "Poincaré map" } else { "Poincaré map: failed" });
    hull?.iter().try_for_each(|hull| hull.report(&system, map.solver(), answer))?;
    answer.flag("starts_on_section", start.is_on_section());
    skipped_passage("first passage", shape, start).into_iter().for_each(|line| answer.line(line));
    answer.field("iterations", iterations);
    job.conclude("enclosed", answer);
    Ok(())
}
