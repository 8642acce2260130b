//! One module for each command. Each hands a problem to the library and fills in the answer.

mod enclosures;
mod flow;
mod map;
mod orbit;
mod prove;

pub use flow::flow;
pub use map::map;
pub use orbit::orbit;
pub use prove::prove;

use flowbox::set::AnySet;
use flowbox::{Dyn, IntervalScalar, Nonlinear, PoincareMap, Region, Solver};

use crate::failure::Failure;
use crate::input::{Problem, System};

type Map<S> = PoincareMap<S, Dyn, Nonlinear<S>>;

fn required<'a, T>(table: &'a Option<T>, name: &str) -> Result<&'a T, Failure> {
    table
        .as_ref()
        .ok_or_else(|| Failure::bad_input(format!("this command needs a [{name}] table, and the file has none")))
}

fn solver<S: IntervalScalar>(problem: &Problem, system: &System) -> Result<Solver<S, Dyn>, Failure> {
    let solver = Solver::new(&system.equations).with_settings(problem.solver.settings.clone());
    solver.field()?;
    Ok(solver)
}

fn poincare_map<S: IntervalScalar>(problem: &Problem, system: &System) -> Result<Map<S>, Failure> {
    Ok(PoincareMap::from_solver(solver(problem, system)?, required(&problem.section, "section")?.build(system)?))
}

fn represent<S: IntervalScalar>(problem: &Problem, region: &Region<S, Dyn>) -> Result<AnySet<S, Dyn>, Failure> {
    problem.solver.set.value.enclose(region).map_err(|error| problem.solver.set.locate(error))
}
