//! The section of a problem: the one that is written, or the plane that a strategy chose.

use flowbox::field::Algebra;
use flowbox::linalg::DVector;
use flowbox::section::{Invariant, Period};
use flowbox::{Affine, Direction, Dyn, IntervalScalar, Nonlinear, PoincareMap, Region, Result, Section, Verdict};

use super::job::{Job, required, solver};
use crate::failure::Failure;
use crate::input::{Problem, System};
use crate::output::Answer;
use crate::plot::Panel;

pub type Map<S> = PoincareMap<S, Dyn, AnySection<S>>;

#[derive(Clone)]
pub enum AnySection<S> {
    Written(Nonlinear<S>),
    Chosen(Affine<S>),
    Period(Period<S>),
}

macro_rules! either {
    ($self:ident.$method:ident($($argument:expr),*)) => {
        match $self {
            Self::Written(section) => Section::<S, Dyn>::$method(section, $($argument),*),
            Self::Chosen(section) => Section::<S, Dyn>::$method(section, $($argument),*),
            Self::Period(section) => Section::<S, Dyn>::$method(section, $($argument),*),
        }
    };
}

impl<S: IntervalScalar> Section<S, Dyn> for AnySection<S> {
    fn value(&self, x: &DVector<S>) -> Result<S> {
        either!(self.value(x))
    }

    fn gradient(&self, x: &DVector<S>) -> Result<DVector<S>> {
        either!(self.gradient(x))
    }

    fn constraint(&self, x: &DVector<S>) -> Verdict {
        either!(self.constraint(x))
    }

    fn direction(&self) -> Direction {
        either!(self.direction())
    }

    fn moves_with_parameters(&self) -> bool {
        either!(self.moves_with_parameters())
    }

    fn value_over<A: Algebra<S>>(&self, algebra: &A, x: &[A::Value]) -> Result<Option<A::Value>> {
        either!(self.value_over(algebra, x))
    }

    fn period(&self) -> Option<&Period<S>> {
        either!(self.period())
    }

    fn invariants(&self) -> &[Invariant<S>] {
        either!(self.invariants())
    }
}

impl<S: IntervalScalar> AnySection<S> {
    /// A panel for the map on a region. For a map of one variable it shows the graph.
    pub fn panel(&self, job: &Job, region: &Region<S, Dyn>) -> Option<Panel> {
        let (picture, fixed) = (job.picture.as_ref()?, self.fixed_variable(region));
        Some(match (region.hull().len(), job.problem.system.variables, fixed) {
            (1, 1, None) if self.period().is_some() => picture.graph(0),
            (2, 2, Some(fixed)) if self.value(&region.hull()).is_ok_and(|level| level.contains_zero()) => {
                picture.graph(1 - fixed)
            }
            _ => picture.panel(fixed),
        })
    }

    /// The variable that changes least within the section near a region, which makes a poor axis.
    pub fn fixed_variable(&self, region: &Region<S, Dyn>) -> Option<usize> {
        let sizes = self.gradient(&region.center()).ok()?.map(|entry| entry.approximate().abs());
        (0..sizes.len()).max_by(|&i, &j| sizes[i].total_cmp(&sizes[j]))
    }
}

/// The map to the section as it is written.
pub fn written_map<S: IntervalScalar>(problem: &Problem, system: &System) -> Result<Map<S>, Failure> {
    let spec = required(&problem.section, "section")?;
    let section = match spec.period(system)? {
        Some(period) => AnySection::Period(period),
        None => AnySection::Written(spec.build(system)?),
    };
    let map = PoincareMap::from_solver(solver(problem, system)?, section);
    map.assumptions().map_err(|error| spec.locate(error))?;
    Ok(map)
}

/// Refuses a period or an invariant that is false, and reports those that are assumed.
pub fn check_assertions<S: IntervalScalar>(problem: &Problem, answer: &mut Answer) -> Result<(), Failure> {
    if let Some(section) = problem.section.as_ref().filter(|section| section.makes_assertions()) {
        answer.assume(written_map::<S>(problem, &problem.system.serving(section.relations())?)?.assumptions()?);
    }
    Ok(())
}
