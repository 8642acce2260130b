//! What is decided once for a whole run: the section and the bases that strategies come to, and where sets start.
//!
//! A journal stores it, so that its records keep their meaning in a release that would choose otherwise. A start
//! is no choice, so a stored one is checked.

use flowbox::nalgebra::{DMatrix, DVector};
use flowbox::poincare::{ApproximateOrbit, Start};
use flowbox::{Affine, Dyn, IntervalScalar, PoincareMap, Region};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::job::{Job, Scalar, required, solver};
use super::section::{AnySection, Map, written_map};
use super::start::Departing;
use crate::failure::Failure;
use crate::input::{NamedBasis, Numbers, Problem, Shape, System, padded};
use crate::output::{Answer, Line, digits};

#[derive(Serialize, Deserialize)]
pub struct Setup<S> {
    section: Option<Plane<S>>,
    /// For `[set]` and `[map]`, or for each claim.
    frames: Vec<Option<Frame<S>>>,
    /// For `[set]`, or for each claim.
    starts_on_section: Vec<bool>,
    /// For each h-set, column by column. Left out if empty, so that a header equals one of the first release.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    pub normals: Vec<Vec<S>>,
    /// The same for the matrix of each distinct covering.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    pub alignments: Vec<Vec<S>>,
}

#[derive(Serialize, Deserialize)]
struct Plane<S> {
    strategy: String,
    origin: Vec<S>,
    normal: Vec<S>,
    /// In one period of the orbit.
    crossings: usize,
    warning: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Frame<S> {
    strategy: String,
    origin: Vec<S>,
    basis: Vec<Vec<S>>,
}

/// A named basis, and the periodic point at which it is wanted.
pub struct Wish<'a> {
    pub basis: &'a NamedBasis,
    /// Without one, the point is that of `[orbit]`.
    pub rough: Option<&'a Numbers>,
    pub crossings: usize,
}

impl<'a> Wish<'a> {
    pub fn of_set_and_map(problem: &'a Problem) -> Vec<Option<Self>> {
        let wish = |basis: &'a NamedBasis| {
            let rough = basis.rough.as_ref().or(problem.shared_rough_point());
            Self { basis, rough, crossings: problem.map_crossings() }
        };
        problem.named_bases().map(|basis| basis.map(wish)).into()
    }
}

pub fn unfit() -> Failure {
    Failure::bad_input("the journal's header does not fit the problem")
}

fn rough_vector<S: IntervalScalar>(x: &[S]) -> String {
    let scale = x.iter().fold(0.0, |largest: f64, x| largest.max(x.approximate().abs()));
    let entry = |x: f64| match x.abs() {
        size if size <= 1e-12 * scale => "0".to_owned(),
        1e-3..1e6 => format!("{x:.9}"),
        _ => format!("{x:.6e}"),
    };
    format!("({})", x.iter().map(|x| entry(x.approximate())).collect::<Vec<_>>().join(", "))
}

impl<S: IntervalScalar> Frame<S> {
    pub fn origin_and_basis(&self) -> (DVector<S>, DMatrix<S>) {
        let n = self.origin.len();
        (DVector::from_vec(self.origin.clone()), DMatrix::from_fn(n, n, |i, j| self.basis[j][i].clone()))
    }

    pub fn describe(&self) -> Value {
        let basis: Value = self.basis.iter().map(digits::vector).collect();
        json!({ "strategy": self.strategy, "origin": digits::vector(&self.origin), "basis": basis })
    }

    pub fn lines(&self, label: &str) -> Vec<Line> {
        let vector = |(vector, number): (&Vec<S>, usize)| {
            Line::new(format!("  vector {number}"), format!("≈ {}", rough_vector(vector)))
        };
        let first = Line::new(label, format!("{} at ≈ {}", self.strategy, rough_vector(&self.origin)));
        [first].into_iter().chain(self.basis.iter().zip(1..).map(vector)).collect()
    }
}

impl<S: Scalar> Setup<S> {
    /// Runs the strategies. Where the sets start is left to the caller.
    pub fn choose(problem: &Problem, with_section: bool, wishes: &[Option<Wish<'_>>]) -> Result<Self, Failure> {
        let strategy = problem.section.as_ref().and_then(|section| section.strategy.as_ref());
        let mut setup = Self {
            section: None,
            frames: Vec::new(),
            starts_on_section: Vec::new(),
            normals: Vec::new(),
            alignments: Vec::new(),
        };
        if wishes.iter().all(Option::is_none) && (strategy.is_none() || !with_section) {
            setup.frames.resize_with(wishes.len(), || None);
            return Ok(setup);
        }
        let (map, n) = (written_map::<S>(problem, &problem.system)?, problem.system.variables);
        let refine = |guess: &[Numbers], crossings: usize| {
            let guess = guess.iter().map(|point| point.enclose(n)).collect::<Result<Vec<_>, _>>()?;
            Ok::<_, Failure>(ApproximateOrbit::refine(&map.clone().with_iterations(crossings), &guess)?)
        };
        let refine_orbit =
            || required(&problem.orbit, "orbit").and_then(|orbit| refine(&orbit.guess.value, orbit.iterations));
        let (mut section, mut shared_orbit) = (map.section().clone(), None);
        if let Some(strategy) = strategy {
            let chosen = refine_orbit()?.choose_section(strategy.value.1).map_err(|error| strategy.locate(error))?;
            setup.section = Some(Plane {
                strategy: strategy.value.0.to_owned(),
                origin: chosen.orbit().point().as_slice().to_vec(),
                normal: chosen.normal().to_vec(),
                crossings: chosen.map().iterations(),
                warning: chosen.warning(),
            });
            (section, shared_orbit) = (AnySection::Chosen(chosen.section().clone()), Some(chosen.orbit().clone()));
        }
        let mut frame = |Wish { basis, rough, crossings }: &Wish<'_>| {
            let orbit = match (rough, &shared_orbit) {
                (Some(rough), _) => refine(std::slice::from_ref(*rough), *crossings)?,
                (None, Some(orbit)) => orbit.clone(),
                (None, None) => shared_orbit.insert(refine_orbit()?).clone(),
            };
            let (name, strategy) = basis.strategy.value;
            let chart = orbit.choose_chart(&section, strategy).map_err(|error| basis.strategy.locate(error))?;
            let basis = chart.basis().column_iter().map(|vector| vector.iter().cloned().collect()).collect();
            Ok::<_, Failure>(Frame { strategy: name.to_owned(), origin: chart.origin().as_slice().to_vec(), basis })
        };
        setup.frames = wishes.iter().map(|wish| wish.as_ref().map(&mut frame).transpose()).collect::<Result<_, _>>()?;
        Ok(setup)
    }

    /// The journal's setup for this many sets or, if there is none, what `decide` gives.
    pub fn settle(job: &Job, sets: usize, decide: impl FnOnce() -> Result<Self, Failure>) -> Result<Self, Failure> {
        let settings = job.settings::<S>();
        let stored = job.journal.setup(settings, || serde_json::to_value(decide()?).map_err(|_| unfit()))?;
        let setup: Self = serde_json::from_value(stored).map_err(|_| unfit())?;
        let n = job.problem.system.variables;
        let fits = |frame: &Frame<S>| {
            frame.basis.len() == n && frame.basis.iter().chain([&frame.origin]).all(|vector| vector.len() == n)
        };
        (setup.starts_on_section.len() == sets && setup.frames.iter().flatten().all(fits))
            .then_some(setup)
            .ok_or_else(unfit)
    }

    pub fn frame(&self, index: usize) -> Option<&Frame<S>> {
        self.frames.get(index)?.as_ref()
    }

    pub fn region(
        &self,
        index: usize,
        shape: &Shape,
        system: &System,
    ) -> Result<(Region<S, Dyn>, Vec<usize>), Failure> {
        shape.build(system, self.frame(index).map(Frame::origin_and_basis))
    }

    /// The first-return map to the section in force.
    pub fn map(&self, problem: &Problem, system: &System) -> Result<Map<S>, Failure> {
        let Some(plane) = &self.section else { return written_map(problem, system) };
        let [origin, normal] = [&plane.origin, &plane.normal].map(|x| padded(x, system.dimension()));
        let section = Affine::new(&origin, &normal).increasing();
        Ok(PoincareMap::from_solver(solver(problem, system)?, AnySection::Chosen(section)))
    }

    /// The crossings of the section in force that stand for this many of the written one.
    pub fn iterations(&self, problem: &Problem, crossings: usize) -> usize {
        let chosen = self.section.as_ref().zip(problem.orbit.as_ref());
        chosen.map_or(crossings, |(plane, orbit)| (crossings / orbit.iterations).saturating_mul(plane.crossings))
    }

    /// Decides it for the next set.
    pub fn decide_start(&mut self, set: &Departing<'_, S>) -> Result<(), Failure> {
        self.starts_on_section.push(set.start()?.is_on_section());
        Ok(())
    }

    /// The start of a set, unless the journal's records were made for another map.
    ///
    /// The first release skipped the passage of any set on which its enclosure of α held zero.
    pub fn start(&self, job: &Job, index: usize, name: &str, set: &Departing<'_, S>) -> Result<Start, Failure> {
        let (start, skipped) = (set.start(), self.starts_on_section[index]);
        let (done, known) = match start {
            Ok(start) if start.is_on_section() == skipped || set.map.is_passage_moot(set.region, start) => {
                return Ok(start);
            }
            Ok(_) if skipped => ("skips", "does not start on the section"),
            Ok(_) => ("counts", "starts on the section"),
            Err(_) if skipped => ("skips", "cannot be shown to start on the section"),
            Err(failure) => return Err(failure),
        };
        Err(job.journal.refuse_setup(&format!("{done} the first passage of {name}, which {known}")))
    }

    /// Reports the chosen section, and the first frames under the given names.
    pub fn report(&self, names: &[&str], answer: &mut Answer) {
        let mut chosen = serde_json::Map::new();
        if let Some(Plane { strategy, origin, normal, crossings, warning }) = &self.section {
            answer.line(Line::new("section", format!("{strategy} through ≈ {}", rough_vector(origin))));
            answer.line(Line::new("  normal", format!("≈ {}", rough_vector(normal))));
            warning.iter().for_each(|warning| answer.warn(warning.clone()));
            let (origin, normal) = (digits::vector(origin), digits::vector(normal));
            let plane = json!({ "strategy": strategy, "origin": origin, "normal": normal, "crossings": crossings });
            chosen.insert("section".to_owned(), plane);
        }
        for (name, frame) in names.iter().zip(&self.frames).filter_map(|(name, frame)| Some((name, frame.as_ref()?))) {
            frame.lines(&format!("{name} basis")).into_iter().for_each(|line| answer.line(line));
            chosen.insert((*name).to_owned(), frame.describe());
        }
        if !chosen.is_empty() {
            answer.field("chosen", chosen);
        }
    }
}
