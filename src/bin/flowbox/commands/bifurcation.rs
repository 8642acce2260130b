//! `flowbox orbit` with a `bifurcation`.

use flowbox::IntervalScalar;
use flowbox::linalg::DVector;
use flowbox::proof::{Bifurcation, BifurcationKind, prove_bifurcation};

use super::job::{Job, required};
use super::orbit::plot;
use super::periodic::{points, report_multipliers};
use super::prove::iterate;
use super::section::written_map;
use crate::failure::Failure;
use crate::output::{Answer, digits};

fn in_words<S: IntervalScalar>(found: &Bifurcation<S>, name: &str) -> String {
    let range = |x: &S| format!("[{}]", x.to_decimals(S::PRECISION as usize * 3 / 10).join(", "));
    let sides = found.points()[0].iter().map(range).collect::<Vec<_>>().join(" × ");
    let (event, outcome) = match found.criticality() {
        Some(criticality) => (format!("{} period doubling", criticality.name()), "An orbit of twice the period exists"),
        None => ("fold".to_owned(), "Two such orbits exist"),
    };
    let (value, side) = (range(found.parameter()), if found.branches_above() { "above" } else { "below" });
    format!(
        "For some {name} in {value}, a fixed point of {} in {sides} has a generic {event}. {outcome} nearby for \
         {name} just {side} that value, and none on the other side.",
        iterate(found.points().len())
    )
}

/// The points with the parameter as one more variable.
fn with_value<S: IntervalScalar>(points: &[DVector<S>], value: &S) -> Vec<DVector<S>> {
    points.iter().map(|x| DVector::from_iterator(x.len() + 1, x.iter().chain([value]).cloned())).collect()
}

pub fn bifurcation<S: IntervalScalar>(
    job: &Job,
    (kind, name): (BifurcationKind, &str),
    guess: &[DVector<S>],
    answer: &mut Answer,
) -> Result<(), Failure> {
    let (problem, system) = (&job.problem, &job.problem.system);
    let value: S = system.equations.value(name)?.enclose()?;
    let (section, mut extended) = (required(&problem.section, "section")?, system.clone());
    extended.equations = system.equations.with_parameters_as_variables(&[name])?;
    extended.variables += 1;
    if section.period::<S>(&extended).is_err() {
        return Err(Failure::bad_input(format!("the period of the forcing changes with `{name}`"))
            .with_advice("measure time in periods of the forcing, so that the period is a fixed number"));
    }
    let map = written_map::<S>(problem, &extended)?.with_iterations(required(&problem.orbit, "orbit")?.iterations);
    let found = prove_bifurcation(&map, kind, &with_value(guess, &value))?;
    job.conclude("proved", answer);
    // The period must be one for every value of the parameter, and not only for the guess.
    answer.assume(map.assumptions()?);
    answer.free_parameters(problem, &[name]);
    answer.theorem(format!("Let P be {}. {}", section.written_in_words(), in_words(&found, name)));
    answer.word("bifurcation", kind.name());
    answer.word("parameter_name", name);
    answer.scalar("parameter", found.parameter());
    found.criticality().iter().for_each(|criticality| answer.word("criticality", criticality.name()));
    answer.word("branch_side", if found.branches_above() { "above" } else { "below" });
    answer.vector("point", system.names(), found.points()[0].as_slice());
    answer.scalar("period", found.period());
    answer.flag("minimal_period", found.is_minimal());
    answer.scalar("nondegeneracy", found.nondegeneracy());
    answer.scalar("transversality", found.transversality());
    answer.field("eigenvector", digits::vector(found.eigenvector()));
    answer.field("crossings", points(found.points()));
    report_multipliers(found.multipliers(), answer);
    plot(job, (&map, &with_value(found.points(), found.parameter())), kind.name(), answer);
    Ok(())
}
