//! `flowbox flow`.

use flowbox::nalgebra::DMatrix;
use flowbox::{Dyn, IntervalScalar, RepresentableSet, Solver, WithDerivative};

use super::enclosures::{Enclosures, report_parameters};
use super::{represent, required, solver};
use crate::failure::Failure;
use crate::input::Problem;
use crate::output::Answer;

/// The state at all the final times, and whatever `extras` reads from the sets there.
fn enclose<S: IntervalScalar, X: RepresentableSet<S, Dyn>>(
    solver: &Solver<S, Dyn>,
    set: &X,
    [start, end]: &[S; 2],
    extras: impl Fn(&X, &mut Enclosures<S>),
) -> Result<Enclosures<S>, Failure> {
    let mut hull: Option<Enclosures<S>> = None;
    solver.sweep(set, start.clone(), end.clone(), |_, set| {
        let mut part = Enclosures::new();
        part.vector("state", set.enclosure()?.as_slice());
        extras(set, &mut part);
        match &mut hull {
            Some(hull) => hull.include(part),
            None => hull = Some(part),
        }
        Ok(())
    })?;
    Ok(hull.unwrap_or_else(Enclosures::new))
}

pub fn flow<S: IntervalScalar>(problem: &Problem, answer: &mut Answer) -> Result<(), Failure> {
    let (system, spec) = (&problem.system, required(&problem.flow, "flow")?);
    let (region, split) = required(&problem.set, "set")?.build::<S>(system)?;
    let times = [spec.start.as_ref().map_or(Ok(S::zero()), |start| start.enclose())?, spec.time.enclose()?];
    let solver = solver(problem, system)?;
    let (n, m) = (system.variables, solver.field()?.parameters().len());
    let derivatives = |set: &WithDerivative<S, _>, part: &mut Enclosures<S>| {
        part.matrix("derivative", &set.derivative(), (n, n));
        // Before the first step there are no columns for the parameters, and the derivative is zero.
        let by_parameters: DMatrix<S> = set.parameter_derivative().resize_horizontally(m, S::zero());
        part.matrix("parameter_derivative", &by_parameters, (n, m));
    };
    let hull = Enclosures::over_pieces(&region, &split, |piece| match (represent(problem, piece)?, spec.derivative) {
        (set, true) => enclose(&solver, &WithDerivative::new(set), &times, derivatives),
        (set, false) => enclose(&solver, &set, &times, |_, _| ()),
    })?;
    hull.report(answer)?;
    if spec.derivative { report_parameters(&solver, answer) } else { Ok(()) }
}
