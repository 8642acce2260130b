//! The way in: checks the problem, and hands it to the search.

use std::fmt;

use super::choice::{Quest, RoughSection, SectionOf, Sections};
use super::horseshoe::{Examiner, Horseshoe};
use super::plan::Plane;
use super::stage::Stage;
use crate::error::check_size;
use crate::flow::Solver;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{Dimension, Vector, dimension_of, vector_from};
use crate::poincare::PoincareMap;
use crate::section::{Direction, Invariant, Section, Surface};
use crate::set::SmoothMap;
use crate::{Error, ErrorKind, Result, limits};

/// Looks for a horseshoe near the orbit of a point, and proves it.
///
/// Work is counted in steps, not in time, so the answer is the same on every machine and for any number of threads.
/// Where no horseshoe is found, the error is [`NotProved`](crate::ErrorKind::NotProved) and says what the orbit did.
#[derive(Clone)]
#[must_use = "a search proves nothing until `prove` or `prove_on` is called"]
pub struct ChaosSearch<'a> {
    start: Vec<f64>,
    effort: usize,
    invariants: Vec<Invariant<Interval>>,
    observer: &'a dyn Fn(Stage<'_>),
}

impl fmt::Debug for ChaosSearch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChaosSearch").field("start", &self.start).field("effort", &self.effort).finish_non_exhaustive()
    }
}

impl<'a> ChaosSearch<'a> {
    /// A search from a rough point whose orbit comes near the chaotic set.
    pub fn new(start: &[f64]) -> Self {
        Self { start: start.to_vec(), effort: 10, invariants: Vec::new(), observer: &|_| () }
    }

    /// Sets the work that goes into raising the bound after the first proof, from 0 to [`limits::CHAOS_EFFORT`].
    ///
    /// Each unit allows about 60 coverings, and the work of 200 000 steps in floating point. The default is 10.
    pub fn with_effort(self, effort: usize) -> Self {
        Self { effort, ..self }
    }

    /// Restricts the section that [`prove`](Self::prove) chooses to this level, as well as any given before.
    pub fn with_invariant(mut self, invariant: Invariant<Interval>) -> Self {
        self.invariants.push(invariant);
        self
    }

    /// Tells `observer` of each stage.
    pub fn with_observer(self, observer: &'a dyn Fn(Stage<'_>)) -> Self {
        Self { observer, ..self }
    }

    /// Chooses a section for an autonomous field, and proves the map to it chaotic.
    pub fn prove<D: Dimension>(&self, solver: &Solver<Interval, D>) -> Result<Horseshoe> {
        let examiner = |plane: &Plane| Examiner::on_plane(solver, *plane, &self.invariants);
        let any = examiner(&Plane { variable: 0, value: 0.0, direction: Direction::Both })?;
        let point = self.validate(any.map())?;
        let on_plane = |plane: &Plane| Ok(Box::new(SectionOf::new(examiner(plane)?, &point)) as Box<dyn RoughSection>);
        self.run(solver, Sections { given: &SectionOf::new(any, &point), planes: Some(&on_plane) })
    }

    /// Proves the map to a section of your own chaotic.
    ///
    /// Only the map's solver and section are used: the bound is for one crossing, and a period begins at t = 0.
    /// The field must be autonomous, unless the section is its period. Invariants belong to the section.
    pub fn prove_on<D: Dimension, P: Section<Interval, D> + Sync>(
        &self,
        map: &PoincareMap<Interval, D, P>,
    ) -> Result<Horseshoe> {
        if !self.invariants.is_empty() {
            return Err(Error::bad_input("a section of your own must carry the invariants itself"));
        }
        let plain = Examiner::new(map.solver(), map.section());
        let point = self.validate(plain.map())?;
        self.run(map.solver(), Sections { given: &SectionOf::new(plain, &point), planes: None })
    }

    /// Returns the start.
    fn validate<D: Dimension, P: Section<Interval, D>>(
        &self,
        map: &PoincareMap<Interval, D, P>,
    ) -> Result<Vector<Interval, D>> {
        let (field, section) = (map.solver().field()?, map.section());
        let n = field.dimension();
        check_size("the start", self.start.len(), n)?;
        map.solver().settings().validate()?;
        if !self.start.iter().all(|x| x.abs() < 1e100) {
            return Err(Error::bad_input("each entry of the start must be a number below 1e100 in size"));
        }
        if self.effort > limits::CHAOS_EFFORT {
            return Err(Error::bad_input(format!("the effort may be at most {}", limits::CHAOS_EFFORT)));
        }
        if n > limits::CHAOS_DIMENSION {
            return Err(Error::bad_input(format!(
                "the search for chaos takes at most {} variables",
                limits::CHAOS_DIMENSION
            )));
        }
        if section.period().is_none() && !field.tape().is_autonomous() {
            return Err(Error::bad_input("the field depends on time, so its section must be a period")
                .with_advice("give the period of the forcing as the section"));
        }
        map.assumptions()?;
        let point: Vec<Interval> = self.start.iter().copied().map(Interval::from_f64).collect();
        let point = vector_from(dimension_of::<D>("the start", n)?, &point);
        // A section for another number of variables.
        if let Some(error) = Surface(section).value(&point).err().filter(|error| error.kind() == ErrorKind::BadInput) {
            return Err(error);
        }
        if n < Surface(section).codimension() + 2 {
            return Err(Error::not_proved("no horseshoe was found: the section has fewer than two dimensions, and a horseshoe needs one that stretches and one that shrinks")
                .with_advice("chaos takes three variables, or two and a forcing; each invariant takes one more"));
        }
        Ok(point)
    }

    fn run<D: Dimension>(&self, solver: &Solver<Interval, D>, sections: Sections<'_>) -> Result<Horseshoe> {
        Quest::new(solver.field()?, sections, self.effort, self.observer).run(&self.start)
    }
}
