//! `flowbox flow`.

use flowbox::{Convoy, Dyn, IntervalScalar, Refiner, Region, RepresentableSet, Solver, WithDerivative};

use super::blocks::Blocks;
use super::enclosures::Enclosures;
use super::job::{Job, Scalar, represent, required, solver};
use super::setup::{Setup, Wish};
use super::{jets, refinement, tube};
use crate::failure::Failure;
use crate::input::padded_matrix;
use crate::output::Answer;
use crate::plot::Role;

/// The state of a set, and whatever `extras` reads from it.
fn read<S: IntervalScalar, X: RepresentableSet<S, Dyn>>(
    set: &X,
    extras: impl Fn(&X, &mut Enclosures<S>),
) -> flowbox::Result<Enclosures<S>> {
    let mut part = Enclosures::new();
    part.vector("state", set.enclosure()?.as_slice());
    extras(set, &mut part);
    Ok(part)
}

/// The same for the sets at all the final times.
fn enclose<S: IntervalScalar, X: RepresentableSet<S, Dyn>>(
    solver: &Solver<S, Dyn>,
    set: &X,
    [start, end]: &[S; 2],
    extras: impl Fn(&X, &mut Enclosures<S>),
) -> Result<Enclosures<S>, Failure> {
    let mut hull: Option<Enclosures<S>> = None;
    solver.sweep(set, start.clone(), end.clone(), |_, set| {
        read(set, &extras)?.include_in(&mut hull);
        Ok(())
    })?;
    Ok(hull.unwrap_or_else(Enclosures::new))
}

pub fn flow<S: Scalar>(job: &Job, answer: &mut Answer) -> Result<(), Failure> {
    let (problem, system) = (&job.problem, &job.problem.system);
    let (spec, shape) = (required(&problem.flow, "flow")?, required(&problem.set, "set")?);
    refinement::check_excess(problem, shape)?;
    let setup = Setup::<S>::choose(problem, false, &Wish::of_set_and_map(problem)[..1])?;
    setup.report(&["set"], answer);
    let pieces = setup.region(0, shape, system)?;
    let times = [spec.start.as_ref().map_or(Ok(S::zero()), |start| start.enclose())?, spec.time.enclose()?];
    let solver = solver(problem, system)?;
    let (n, m) = (system.variables, solver.field()?.parameters().len());
    let derivatives = |set: &WithDerivative<S, _>, part: &mut Enclosures<S>| {
        part.matrix("derivative", &set.derivative(), (n, n));
        // Before the first step there are no columns for the parameters, and the derivative is zero.
        let by_parameters = padded_matrix(&set.parameter_derivative(), n, m);
        part.matrix("parameter_derivative", &by_parameters, (n, m));
    };
    let (panel, tubes) = (job.panel(|| None), pieces.0.piece_count(&pieces.1)?);
    // A time that underflows is as wide as it is large.
    let is_range = |time: &S| {
        time.width().approximate_log2() > (time.approximate_log2() + 12.0 - f64::from(S::PRECISION)).max(-1000.0)
    };
    if problem.solver.excess.is_some() && times.iter().any(is_range) {
        return Err(Failure::bad_input("`excess` needs single times, not ranges"));
    }
    let (region, split, [start, end]) = (&pieces.0, &pieces.1, times.clone());
    let together =
        refinement::travels_together(problem, shape) && spec.jet_degree.is_none() && !is_range(&(end.clone() - &start));
    let states =
        (together && !spec.derivative).then(|| Convoy::flow(&solver, region, split, start.clone(), end.clone()));
    let varied = (together && spec.derivative).then(|| Convoy::flow_derivative(&solver, region, split, start, end));
    let (states, varied) = (states.transpose()?, varied.transpose()?);
    let as_set = |solver: &Solver<S, Dyn>, piece: &Region<S, Dyn>| {
        if let Some(convoy) = &states {
            return Ok(read(&convoy.enclose(piece)?, |_, _| ())?);
        }
        if let Some(convoy) = &varied {
            return Ok(read(&convoy.enclose(piece)?, derivatives)?);
        }
        let set = represent(problem, piece)?;
        let jet = spec.jet_degree.map(|degree| jets::of_flow(solver, &set, &times, degree)).transpose()?;
        let mut end = match spec.derivative {
            true => enclose(solver, &WithDerivative::new(set), &times, derivatives)?,
            false => enclose(solver, &set, &times, |_, _| ())?,
        };
        end.append(jet);
        Ok(end)
    };
    let work = |piece: &Region<S, Dyn>| {
        let automatic = |refiner: &Refiner<'_>| {
            let (refined, mut end) =
                (refiner.flow(&solver, piece, times[0].clone(), times[1].clone())?, Enclosures::new());
            end.vector("state", refined.enclosure().as_slice());
            Ok(refinement::annotated(end, &refined))
        };
        let end = refinement::enclose(
            (job, shape),
            (&solver, piece),
            as_set,
            (!spec.derivative && spec.jet_degree.is_none()).then_some(&automatic),
        );
        if let Some(panel) = &panel {
            match end.is_ok() && refinement::is_automatic(problem, shape) {
                true => tube::draw_refined(panel, &refinement::refiner(problem), &solver, piece, &times),
                false => tube::draw(panel, &solver, &represent(problem, piece)?, &times, tubes),
            }
        }
        let end = end?;
        panel.iter().zip(end.get("state")).for_each(|(panel, state)| panel.add(Role::Image, &times[1], state));
        Ok(end)
    };
    let hull = Blocks::new(job, &pieces, panel.as_ref(), times[0].clone())?.hull(answer, work);
    job.keep(panel, if hull.is_ok() { "flow" } else { "flow: failed" });
    hull?.iter().try_for_each(|hull| hull.report(system, &solver, answer))?;
    job.conclude("enclosed", answer);
    Ok(())
}
