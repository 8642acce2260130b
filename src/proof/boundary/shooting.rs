//! Finds solutions of a boundary value problem and proves them.

use std::fmt;

use nalgebra::Dyn;
use rayon::prelude::*;

use super::answer::{Solution, Solutions};
use super::choice::{Approximation, approximate, starts};
use super::problem::{BoundaryProblem, Traced, Unknown, vanishes};
use super::search::{enclosure_over, search};
use super::shot::{Route, Routes};
use crate::flow::Settings;
use crate::interval::IntervalScalar;
use crate::poincare::PoincareMap;
use crate::poincare::shooting::{Returns, Stages};
use crate::roots::choice::{follow, order, rough};
use crate::roots::{BranchCover, are_disjoint, middle};
use crate::section::Section;
use crate::{Error, ErrorKind, Result, limits};

/// The undecided boxes from whose middle a solution is still sought.
const LAST_TRIES: usize = 8;
/// The pieces, for each stretch of a solution, that may be spent on showing that it is alone in its box.
const PIECES_OF_A_STRETCH: usize = 256;

type PathTracer<'a, S> = dyn Fn([usize; 2], bool) -> Result<Traced<S>> + 'a;

/// Proves solutions of a [`BoundaryProblem`], on rayon's threads.
///
/// From guesses it proves one. If every unknown has a range, it finds all that lie there. Multiple shooting takes over
/// by itself where single shooting is too sensitive.
#[must_use = "a shooting proves nothing until it is solved"]
pub struct Shooting<'a, S> {
    trace: Box<PathTracer<'a, S>>,
    unknowns: Vec<Unknown<S>>,
    parameters: Vec<S>,
    settings: Settings,
    max_pieces: usize,
    starts_on_section: Option<bool>,
    progress: Box<dyn Fn(f64) + Sync + 'a>,
}

impl<S: fmt::Debug> fmt::Debug for Shooting<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shooting").field("unknowns", &self.unknowns).finish_non_exhaustive()
    }
}

impl<'a, S: IntervalScalar> Shooting<'a, S> {
    /// The problem must have as many conditions as there are unknowns.
    pub fn new(problem: &'a impl BoundaryProblem, unknowns: &[Unknown<S>]) -> Self {
        Self {
            trace: Box::new(move |counts, scaled| Traced::new(problem, counts, scaled)),
            unknowns: unknowns.to_vec(),
            parameters: Vec::new(),
            settings: Settings::default(),
            max_pieces: 100_000,
            starts_on_section: None,
            progress: Box::new(|_| {}),
        }
    }

    /// Ranges for the values that follow the unknowns. They are cut as needed, and all that is proved holds for every
    /// value in them.
    pub fn with_parameters(self, ranges: &[S]) -> Self {
        Self { parameters: ranges.to_vec(), ..self }
    }

    /// Replaces the solver's settings.
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Leaves the rest undecided once a search has made this many pieces. The default is 100 000.
    pub fn with_max_pieces(self, max_pieces: usize) -> Self {
        Self { max_pieces, ..self }
    }

    /// As for a [`PoincareMap`]. By default, solutions start on the section if α is exactly zero there, whatever the
    /// values.
    pub fn with_start_on_section(self, starts_on_section: bool) -> Self {
        Self { starts_on_section: Some(starts_on_section), ..self }
    }

    /// Calls `progress` with each share of the work as it is done.
    pub fn with_progress(self, progress: impl Fn(f64) + Sync + 'a) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// Each unknown's guess or range, then each parameter's range.
    fn values(&self) -> Vec<S> {
        self.unknowns.iter().map(Unknown::value).chain(&self.parameters).cloned().collect()
    }

    fn traced(&self, scaled: bool) -> Result<Traced<S>> {
        if !self.values().iter().all(S::is_finite) {
            return Err(Error::bad_input("a guess or a range is unbounded"));
        }
        let traced = (self.trace)([self.unknowns.len(), self.parameters.len()], scaled)?;
        Ok(Traced { solver: traced.solver.with_settings(self.settings.clone()), ..traced })
    }

    /// The solutions for which the conditions hold at the problem's final time.
    ///
    /// It is an error if none is found from guesses. A search of ranges says what it left undecided instead.
    pub fn solve(&self) -> Result<Solutions<S>> {
        let problem = self.traced(true)?;
        let divided = |count: usize| {
            Ok(Route { problem: &problem, legs: Box::new(Stages::new(&problem.solver, &S::one(), count)), count })
        };
        let direct = divided(usize::from(!vanishes(&problem.duration)))?;
        self.run(&Routes { direct, divided: &divided, is_timed: true })
    }

    /// The solutions for which they hold at this crossing of a section instead.
    ///
    /// The section's α is a function of the variables, the values and time, in that order.
    pub fn solve_on<P: Section<S, Dyn> + Send + Sync>(&self, section: P, crossing: usize) -> Result<Solutions<S>> {
        let problem = self.traced(false)?;
        let map = PoincareMap::from_solver(problem.solver.clone(), section);
        if map.section().period().is_some() {
            return Err(Error::bad_input("a period is no section to shoot at").with_advice("give a final time instead"));
        }
        // The box has an interior, so that a guess which merely happens to lie on the section does not count.
        let widened = |x: &S| (x.abs() + S::one()).symmetric().mul_power_of_two(-20) + x;
        let start = problem.start.value(&S::zero(), &self.values().iter().map(widened).collect::<Vec<_>>());
        let level = start.and_then(|start| map.section().value(&start));
        let starts_on_section = self.starts_on_section.unwrap_or(level.is_ok_and(|level| level.is_zero()));
        let route = |count: usize, each: usize| {
            let legs = Returns::new(&map)?.with_course(each, starts_on_section);
            Ok(Route { problem: &problem, legs: Box::new(legs), count })
        };
        // The most legs that fit, each of equally many crossings.
        let most = limits::SHOOTING_UNKNOWNS / problem.extent();
        let count = (1..=most).rfind(|&count| crossing.is_multiple_of(count)).unwrap_or(1);
        let routes =
            Routes { direct: route(1, crossing)?, divided: &|_| route(count, crossing / count), is_timed: false };
        Ok(Solutions { starts_on_section, ..self.run(&routes)? })
    }

    /// Adds the solution that an approximation for the value `at` of the parameters stands for, unless it may be known.
    fn add<'r>(
        &self,
        routes: &Routes<'r, S>,
        (found, at): (Approximation<'r, S>, &[S]),
        known: &mut Vec<Solution<S>>,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<bool> {
        let (problem, route) = (routes.direct.problem, found.route.as_ref().unwrap_or(&routes.direct));
        let is_new =
            |unknowns: &[S], at: &[S]| known.iter().all(|old| are_disjoint(&enclosure_over(old, at), unknowns));
        if !is_new(&found.unknowns, at) {
            return Ok(false);
        }
        let center = middle(&self.parameters);
        let zero = if center == at { found.zero } else { follow(route, [at, &center], &found.zero)? };
        let cover = BranchCover::new(route, &self.parameters, &zero, progress)?;
        // Locally unique solutions that differ for one value of the parameters differ for all.
        let solution = Solution::new(&cover.stretches, [problem.variables, problem.unknowns]);
        let distinct = solution.stretches().iter().any(|(ranges, unknowns)| is_new(unknowns, ranges));
        known.extend(distinct.then_some(solution));
        Ok(distinct)
    }

    fn is_outside(&self, unknowns: &[S]) -> bool {
        let misses =
            |(unknown, x): (&Unknown<S>, &S)| unknown.range().is_some_and(|range| range.intersection(x).is_none());
        self.unknowns.iter().zip(unknowns).any(misses)
    }

    /// The solutions that Newton's method finds from the guesses.
    fn near_guesses(&self, routes: &Routes<'_, S>) -> Result<Vec<Solution<S>>> {
        // A guess may be meant for the middle of the parameters' ranges, or for either end.
        let mut places = vec![middle(&self.parameters)];
        places.extend([S::lower, S::upper].map(|end| self.parameters.iter().map(end).collect()));
        places.dedup();
        let (guesses, mut known, mut failure) = (starts(&self.unknowns), Vec::new(), None);
        for at in &places {
            let found: Vec<_> = guesses.par_iter().map(|guess| approximate(routes, guess, at)).collect();
            for found in found {
                match found {
                    Ok(found) if self.is_outside(&found.unknowns) => {}
                    Ok(found) => _ = self.add(routes, (found, at), &mut known, &*self.progress)?,
                    Err(error) if matches!(error.kind(), ErrorKind::BadInput | ErrorKind::Inconsistent) => {
                        return Err(error);
                    }
                    Err(error) => failure = failure.or(Some(error)),
                }
            }
            if !known.is_empty() {
                return Ok(known);
            }
        }
        Err(failure.unwrap_or_else(all_outside))
    }

    /// Whether the solution's box holds no other, even after its ends are rounded outward once more for printing.
    fn is_alone(&self, direct: &Route<'_, S>, solution: &Solution<S>) -> Result<bool> {
        let widened = |x: &S| x.symmetric().mul_power_of_two(-(S::PRECISION as i32)) + x;
        let whole: Vec<S> = solution.unknowns().iter().map(widened).chain(self.parameters.clone()).collect();
        let pieces = if self.parameters.is_empty() { 0 } else { PIECES_OF_A_STRETCH * solution.stretches().len() };
        let no_others =
            &mut |_: &[S], _: &mut Vec<Solution<S>>| Err(Error::not_proved("there may be another solution"));
        Ok(search(direct, &whole, (&mut vec![solution.clone()], no_others), pieces.min(self.max_pieces), &|_| {})?
            .is_empty())
    }

    fn run(&self, routes: &Routes<'_, S>) -> Result<Solutions<S>> {
        let (k, searched) = (self.unknowns.len(), self.unknowns.iter().all(|unknown| unknown.range().is_some()));
        let (mut list, mut undecided) = (Vec::new(), Vec::new());
        if searched {
            let mut discover = |guess: &[S], known: &mut Vec<Solution<S>>| {
                self.add(routes, (approximate(routes, &guess[..k], &guess[k..])?, &guess[k..]), known, &|_| {})
            };
            undecided =
                search(&routes.direct, &self.values(), (&mut list, &mut discover), self.max_pieces, &self.progress)?;
            // Multiple shooting can prove a solution where single shooting told nothing.
            for (piece, _) in undecided.iter().take(LAST_TRIES) {
                discover(&middle(piece), &mut list)
                    .or_else(|error| if error.kind() == ErrorKind::Inconsistent { Err(error) } else { Ok(false) })?;
            }
        } else {
            list = self.near_guesses(routes).map_err(|error| in_own_terms(&error))?;
        }
        list.retain(|solution| !self.is_outside(solution.unknowns()));
        if list.is_empty() && !searched {
            return Err(all_outside());
        }
        for solution in &mut list {
            solution.alone = self.is_alone(&routes.direct, solution)?;
        }
        list.sort_by(|a, b| order(a.unknowns(), b.unknowns()));
        undecided.iter_mut().for_each(|(_, reason)| *reason = in_own_terms(reason));
        Ok(Solutions { list, searched, undecided, starts_on_section: false })
    }
}

fn all_outside() -> Error {
    Error::not_proved("every solution that was found lies outside the ranges")
}

/// The same failure without the extended state and its clock, which mean nothing to the caller.
fn in_own_terms(error: &Error) -> Error {
    let Some(time) = error.enclosure().and_then(<[_]>::last) else { return error.clone() };
    let plain = Error::new(error.kind(), format!("{}, near t = {}", error.message(), rough(&[*time])));
    error.advice().into_iter().fold(plain, Error::with_advice)
}
