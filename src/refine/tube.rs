//! Boxes around all the solutions from a region, by whatever sets it takes.

use super::cell::Cell;
use super::flight::Flight;
use super::timed::Timed;
use super::verdict::settle;
use super::{Problem, Refiner};
use crate::field::Verdict;
use crate::flow::Solver;
use crate::interval::{IntervalScalar, IntoScalar};
use crate::linalg::Dimension;
use crate::set::{Region, RepresentableSet, SetKind};
use crate::{Error, ErrorKind, Result};

impl Refiner<'_> {
    /// As [`Solver::tube`], with the sets chosen and cut as the run goes. The boxes of different pieces overlap in time.
    pub fn tube<S: IntervalScalar, D: Dimension>(
        &self,
        solver: &Solver<S, D>,
        region: &Region<S, D>,
        start: impl IntoScalar<S>,
        end: impl IntoScalar<S>,
        slices: usize,
        mut visit: impl FnMut(&S, &[S]) -> Result<()>,
    ) -> Result<()> {
        let (timed, whole) =
            (Timed { solver, start: start.into_scalar(), end: end.into_scalar() }, Cell::whole(solver, region)?);
        let Timed { start, end, .. } = &timed;
        self.target()?;
        if whole.wide_axes().is_empty() || timed.plain(&solver.impatient(), region).is_ok_and(|found| found.1) {
            return solver.tube(&SetKind::Tripleton.enclose(region)?, start.clone(), end.clone(), slices, visit);
        }
        let (length, mut refusal) = ((end.clone() - start).to_interval().magnitude(), None);
        let judge = |flight: &Flight<S, D>| {
            // The boxes of a set that fails further on are too wide, so they wait until it is cut or has arrived.
            let (mut boxes, set) = (Vec::new(), flight.set());
            let halves =
                timed.follow((&flight.solver(solver)?, &set, Some(flight)), &mut |cursor, times, is_final| {
                    if is_final {
                        boxes.push((cursor.clock(times), cursor.peek(times)?.enclosure()?.as_slice().to_vec()));
                        return Ok(());
                    }
                    let (wanted, mut state) =
                        (times.width().approximate() / length * slices as f64, cursor.set().enclosure()?);
                    cursor.slices((&times.upper(), wanted), &mut state, |times, tube| {
                        boxes.push((times.clone(), tube.to_vec()));
                        Ok(())
                    })
                })?;
            refusal = boxes.iter().try_for_each(|(times, tube)| visit(times, tube)).err();
            Ok(if refusal.is_some() { Ok(Verdict::No) } else { halves.map_or(Ok(Verdict::Yes), Err) })
        };
        match settle(whole, (self.max_work, true), judge)? {
            Verdict::Yes => Ok(()),
            _ => Err(refusal
                .unwrap_or_else(|| Error::new(ErrorKind::StepFailed, "no tube was found within the limit on work"))),
        }
    }
}
