//! A part of the initial data that has no good enclosure yet, and one attempt at it.

use std::sync::Arc;

use super::Enclosure;
use super::cell::Cell;
use super::choice::{RefinementPlan, Target};
use super::flight::{Flight, Landing};
use super::prospector::Prospector;
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::{Error, Result, work};

enum Way<S: IntervalScalar, D: Dimension> {
    Plain(Cell<S, D>),
    Curved(Box<Flight<S, D>>),
}

pub(super) struct Part<S: IntervalScalar, D: Dimension, T> {
    way: Way<S, D>,
    plan: RefinementPlan,
    /// What an earlier attempt gave for all its points: an enclosure that is too wide, or else a failure.
    pub(super) fallback: Arc<Result<T>>,
    /// Of the whole.
    pub(super) share: f64,
}

pub(super) enum PartFate<S: IntervalScalar, D: Dimension, T> {
    Enclosed(T),
    /// By parts that cover all its points of the region.
    Replaced(Vec<Part<S, D, T>>),
}

impl<S: IntervalScalar, D: Dimension, T: Enclosure<S>> Part<S, D, T> {
    pub(super) fn plain(cell: Cell<S, D>, plan: RefinementPlan, fallback: Arc<Result<T>>) -> Self {
        Self { way: Way::Plain(cell), plan, fallback, share: 1.0 }
    }

    pub(super) fn cell(&self) -> Result<Cell<S, D>> {
        match &self.way {
            Way::Plain(cell) => Ok(cell.clone()),
            Way::Curved(flight) => flight.cell(),
        }
    }

    /// The parts with which to try its cell again, or none if that can be neither cut nor followed more finely.
    ///
    /// `outcome` holds for all the part's own points. Whatever else lies in its cell belongs to other parts too.
    pub(super) fn retry(
        &self,
        (cell, axis): (Cell<S, D>, Option<usize>),
        outcome: Result<T>,
        excess: Option<f64>,
    ) -> Result<Vec<Self>> {
        let Some((plan, axis)) = self.plan.after(outcome.as_ref().err().map(Error::kind)).next(axis, excess) else {
            return Ok(Vec::new());
        };
        let cells = cell.cut(axis)?;
        let fallback =
            if outcome.is_err() && self.fallback.is_ok() { Arc::clone(&self.fallback) } else { Arc::new(outcome) };
        let share = self.share / cells.len() as f64;
        let part = |cell: Cell<S, D>| {
            let way = match plan.log2_loss() {
                Some(loss) => Way::Curved(Box::new(Flight::new(cell, loss))),
                None => Way::Plain(cell),
            };
            Self { way, plan, fallback: Arc::clone(&fallback), share }
        };
        Ok(cells.into_iter().map(part).collect())
    }

    /// Does what is next for it. Without a target any enclosure will do. The points tried are added to `prospector`.
    pub(super) fn attempt(
        &self,
        prospector: &mut Prospector<'_, S, D, T>,
        target: Option<Target>,
    ) -> Result<PartFate<S, D, T>> {
        let cell = self.cell()?;
        if prospector.cover().is_some_and(|cover| cover.is_outside(&cell)) {
            return Ok(PartFate::Replaced(Vec::new()));
        }
        let landing = match (&self.way, &*self.fallback) {
            (_, Ok(found)) if target.is_none() => return Ok(PartFate::Enclosed(found.clone())),
            (Way::Plain(cell), _) => prospector.plain(cell).map(|found| Landing::Arrived(found, Vec::new())),
            (Way::Curved(flight), _) => prospector.problem.curved(flight),
        };
        let (outcome, excess) = match landing {
            Ok(Landing::Cut(halves)) => {
                let half = |flight| {
                    let (way, fallback) = (Way::Curved(Box::new(flight)), Arc::clone(&self.fallback));
                    Self { way, plan: self.plan, fallback, share: 0.5 * self.share }
                };
                return Ok(PartFate::Replaced((*halves).map(half).into()));
            }
            Ok(Landing::Arrived(found, extremes)) => {
                let excess =
                    |target| work::without_limit(|| prospector.excess(target, &cell, found.state(), &extremes));
                match target.map(excess).transpose()?.flatten() {
                    None => return Ok(PartFate::Enclosed(found)),
                    // What still sticks out of a cover is most likely not in the region, and no finer set would help.
                    _ if prospector.cover().is_some() && self.plan.has_stuck_out() => {
                        return Ok(PartFate::Enclosed(found));
                    }
                    excess => (Ok(found), excess),
                }
            }
            Err(error) if error.is_curable() => {
                work::without_limit(|| prospector.try_middle(&cell))?;
                (Err(error), None)
            }
            Err(error) => return Err(error),
        };
        let parts = self.retry((cell.clone(), prospector.axis_to_cut(&cell)), outcome.clone(), excess)?;
        match (outcome, &*self.fallback) {
            _ if !parts.is_empty() => Ok(PartFate::Replaced(parts)),
            (Ok(found), _) => Ok(PartFate::Enclosed(found)),
            (Err(_), Ok(found)) => Ok(PartFate::Enclosed(found.clone())),
            (Err(cause), Err(_)) => Err(cause.past_cutting(&format!("tiny piece {}", cell.describe()))),
        }
    }
}
