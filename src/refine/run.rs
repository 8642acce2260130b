//! Works through the parts of a problem until each has an enclosure.
//!
//! Parts wait on a stack, and a fixed number are taken from its top at a time. So memory follows the depth, and the
//! order of events does not depend on the threads. A part is only ever replaced by parts that cover it.

use std::sync::Arc;

use rayon::prelude::*;

use super::attained::{Attained, proves_excess};
use super::cell::Cell;
use super::choice::{RefinementPlan, Target, is_singular, keeps_signs};
use super::cover::Cover;
use super::part::{Part, PartFate};
use super::prospector::Prospector;
use super::{Enclosure, Problem, Refined, Refiner, include, nothing_enclosed};
use crate::flow::Solver;
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::set::Region;
use crate::{Error, Method, Result, work};

const BATCH: usize = 16;
/// The seconds' work before the first search for a hopeless point.
const FIRST_DIVE: f64 = 0.05;
/// The seconds' work of such a search in a whole that may meet a singularity.
const SINGULAR_DIVE: f64 = 0.1;

struct Run<'a, S: IntervalScalar, D: Dimension, T> {
    prospector: Prospector<'a, S, D, T>,
    target: Target,
    stack: Vec<Part<S, D, T>>,
    /// Of the enclosures so far.
    hull: Option<T>,
    pieces: usize,
    spent: u64,
    limit: u64,
    progress: Option<&'a (dyn Fn(f64) + Sync)>,
}

impl<'a, S: IntervalScalar, D: Dimension, T: Enclosure<S>> Run<'a, S, D, T> {
    fn prospect<R>(&mut self, task: impl FnOnce(&mut Prospector<'a, S, D, T>) -> R) -> R {
        let (result, cost) = work::measure(|| task(&mut self.prospector));
        self.spent += cost;
        result
    }

    fn keep(&mut self, found: &T, share: f64) {
        include(&mut self.hull, found);
        self.pieces += 1;
        self.progress.iter().for_each(|progress| progress(share));
    }

    /// Attempts the parts on top of the stack.
    fn round(&mut self) -> Result<()> {
        // The last of the work is kept for parts that have no enclosure at all.
        let is_pressed = self.spent > self.limit / 4 * 3 && self.stack.iter().any(|part| part.fallback.is_err());
        let target = Some(self.target).filter(|_| !is_pressed);
        let batch: Vec<Part<S, D, T>> = self.stack.drain(self.stack.len().saturating_sub(BATCH)..).collect();
        let (prospector, allowance) = (&self.prospector, self.limit.saturating_sub(self.spent));
        let attempt = |part: &Part<S, D, T>| {
            let mut own = prospector.clone();
            (work::measure_within(allowance, || part.attempt(&mut own, target)), own)
        };
        for (part, ((fate, cost), own)) in
            batch.iter().zip(batch.par_iter().with_max_len(1).map(attempt).collect::<Vec<_>>())
        {
            self.prospector.include(&own);
            self.spent += cost;
            match fate? {
                PartFate::Enclosed(found) => self.keep(&found, part.share),
                PartFate::Replaced(parts) => self.stack.extend(parts),
            }
        }
        Ok(())
    }

    /// Goes on until no part is left, or the work is spent.
    fn finish(&mut self) -> Result<()> {
        let mut next_dive = self.spent + work::of_seconds(FIRST_DIVE);
        while let Some(top) = self.stack.last().filter(|_| self.spent <= self.limit) {
            let worth = self.limit as f64 * self.target.share_of_work(self.prospector.attained());
            if self.spent as f64 > worth && self.stack.iter().all(|part| part.fallback.is_ok()) {
                break;
            }
            if top.fallback.is_err() && self.spent >= next_dive {
                let before = self.spent;
                self.dive(&top.cell()?, before / 8)?;
                next_dive = 2 * self.spent + 2 * (self.spent - before);
            }
            self.round()?;
        }
        Ok(())
    }

    fn dive(&mut self, cell: &Cell<S, D>, allowance: u64) -> Result<()> {
        let most = self.limit.saturating_sub(self.spent) / 8;
        self.prospect(|prospector| prospector.dive(cell, [allowance.min(most), most]))
    }

    /// Starts from what the cheapest set gave for the whole.
    fn refine(&mut self, whole: &Cell<S, D>, first: &Result<T>, can_curve: bool) -> Result<()> {
        let root =
            |cell: &Cell<S, D>| Part::plain(cell.clone(), RefinementPlan::new(can_curve), Arc::new(first.clone()));
        if can_curve {
            // One polynomial set often settles everything, and it tells where its own ends are.
            self.stack = root(whole).retry((whole.clone(), None), first.clone(), None)?;
            self.round()?;
            if self.stack.is_empty() {
                return Ok(());
            }
        }
        self.prospect(Prospector::explore)?;
        let may_be_singular = |cause: &Result<T>| cause.as_ref().is_err_and(|cause| is_singular(cause.kind()));
        if may_be_singular(first) || self.stack.iter().any(|part| may_be_singular(&part.fallback)) {
            self.dive(whole, work::of_seconds(SINGULAR_DIVE))?;
        }
        let cover_along = |axes| Cover::new(whole, &axes).ok().filter(|cover| keeps_signs(whole, &cover.cell));
        let is_enough = |found: &&T| self.target.is_met(found.state(), self.prospector.attained());
        if let Some(found) = first.as_ref().ok().filter(is_enough) {
            self.stack.clear();
            self.keep(found, 1.0);
        } else if !can_curve {
            self.stack = root(whole).retry((whole.clone(), self.prospector.axis_to_cut(whole)), first.clone(), None)?;
        } else if let Some(cover) = self.prospect(Prospector::stretched_axes)?.and_then(cover_along) {
            self.stack = root(&cover.cell).retry((cover.cell.clone(), None), first.clone(), None)?;
            self.prospector.work_in(Some(cover));
            self.finish()?;
            // If the points that the cover adds stick out, the region itself is refined, with this to fall back on.
            let sticks_out =
                |hull: &mut T| self.stack.is_empty() && !self.target.is_met(hull.state(), self.prospector.attained());
            let Some(hull) = self.hull.take_if(sticks_out) else { return Ok(()) };
            (self.stack, self.pieces) = (root(whole).retry((whole.clone(), None), Ok(hull), None)?, 0);
            self.prospector.work_in(None);
        }
        self.finish()
    }
}

impl Refiner<'_> {
    pub(super) fn run<S: IntervalScalar, D: Dimension, T: Enclosure<S>>(
        &self,
        problem: &dyn Problem<S, D, T>,
        solver: &Solver<S, D>,
        region: &Region<S, D>,
    ) -> Result<Refined<S, T>> {
        let (target, whole, impatient) = (self.target()?, Cell::whole(solver, region)?, solver.impatient());
        let is_point = whole.wide_axes().is_empty();
        let first = match problem.plain(if is_point { solver } else { &impatient }, region) {
            Ok((hull, tight)) if (tight || is_point) && self.excess.is_none() => {
                return Ok(Refined { hull, inner: None, pieces: 1, tight: true });
            }
            Err(error) if is_point || !error.is_curable() => return Err(error),
            first => first.map(|found| found.0),
        };
        let ends = solver.field()?.parameter_ends();
        let prospector = Prospector::new(problem, &impatient, &whole, &ends);
        let (limit, progress) = (work::of_seconds(self.max_work), self.progress);
        let mut run = Run { prospector, target, stack: Vec::new(), hull: None, pieces: 0, spent: 0, limit, progress };
        // The polynomial set would not obey another method.
        let can_curve = problem.can_curve() && solver.settings().method() == Method::Taylor && !is_point;
        // Where a part fails, how far the whole set got is still worth knowing.
        let of_whole = |error: Error| error.reached_as(first.as_ref().err());
        match run.refine(&whole, &first, can_curve) {
            // A point may run into a limit that the whole set did not.
            Err(error) if error.is_curable() && first.is_ok() => {
                (run.hull, run.stack, run.pieces) = (None, Vec::new(), 1)
            }
            outcome => outcome.map_err(of_whole)?,
        }
        work::spend(run.spent);

        let left = std::mem::take(&mut run.stack);
        match left.iter().rev().find_map(|part| Some((part, part.fallback.as_ref().as_ref().err()?))) {
            None => left.iter().for_each(|part| part.fallback.iter().for_each(|found| run.keep(found, part.share))),
            Some((part, cause)) => {
                let piece = part.cell()?.describe();
                let context =
                    format!("the limit on work was reached on the piece {piece}, after an attempt that held it failed");
                let error =
                    of_whole(cause.clone().with_context(&context)).with_advice("raise max_work, or shrink the set");
                // An affine set that was given up on may yet get through, however wide.
                let (last_resort, _) = work::measure_within(limit / 8, || problem.plain(solver, region));
                (run.hull, run.pieces) = (Some(last_resort.map_err(|_| error)?.0), 1);
            }
        }
        let hull = run.hull.or(first.ok()).ok_or_else(nothing_enclosed)?;
        let attained = run.prospector.attained();
        let inner: Vec<_> = (0..hull.state().len()).map(|i| attained.get(i).and_then(Attained::inner)).collect();
        let tight = match self.excess {
            Some(excess) => proves_excess(hull.state(), &inner, excess),
            None => is_point || target.is_met(hull.state(), attained),
        };
        Ok(Refined { tight, hull, inner: self.excess.map(|_| inner), pieces: run.pieces.max(1) })
    }
}
