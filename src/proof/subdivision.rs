//! Adaptive bisection.
//!
//! Pieces wait on a stack, and a fixed number are taken from its top at a time. So memory follows the depth, and the
//! order of events does not depend on the threads.

use rayon::prelude::*;

use super::choice::cuts::{Influence, Slice};
use super::choice::probes;
use super::{Finding, Goal, Outcome, Status};
use crate::field::Verdict;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{self, Dimension};
use crate::set::Region;
use crate::{Error, ErrorKind, Result};

const BATCH: usize = 256;
/// After so many bisections a round also probes its last piece. The first may keep just short of a hopeless region.
const PATIENCE: usize = 16;

type Examine<'a, S, D> = dyn Fn(&Region<S, D>, Option<usize>) -> Result<Finding> + Sync + 'a;

pub(super) struct Subdivision<'a, S, D> {
    pub(super) goal: &'a Goal<'a, S, D>,
    pub(super) examine: &'a Examine<'a, S, D>,
}

#[derive(Clone)]
struct Piece<S, D> {
    region: Region<S, D>,
    depth: usize,
    influence: Influence,
}

enum Fate<S, D> {
    Holds,
    Halves([Piece<S, D>; 2]),
    Ends(Ending<S, D>),
}

type Ending<S, D> = (Status, Region<S, D>, Error);

/// A finding, or the error that left the piece undecided.
type Seen = Result<Finding>;

fn verdict(seen: &Seen) -> Verdict {
    seen.as_ref().map_or(Verdict::Undecided, Finding::verdict)
}

/// The sides along which a region has a width.
fn wide_sides<S: IntervalScalar, D: Dimension>(region: &Region<S, D>) -> Vec<usize> {
    (0..region.sides()).filter(|&side| !region.is_flat(side)).collect()
}

fn describe<S: IntervalScalar, D: Dimension>(region: &Region<S, D>) -> String {
    let sides: Vec<String> = region.hull().iter().take(8).map(|side| format!("{:.10}", side.to_interval())).collect();
    sides.join(" × ")
}

fn refuted<S: IntervalScalar, D: Dimension>(region: Region<S, D>) -> Ending<S, D> {
    let error = Error::not_proved(format!("the claim is false on {}", describe(&region)))
        .with_advice("weaken the claim, or change the set");
    (Status::Refuted, region, error)
}

fn undecided<S: IntervalScalar, D: Dimension>(region: Region<S, D>, why: &str, seen: Seen) -> Ending<S, D> {
    let message = format!("the claim could not be decided on {}: {why}", describe(&region));
    let advice = match &seen {
        Err(cause) if cause.kind() == ErrorKind::StepFailed => {
            "a solution that blows up makes the claim false; otherwise try a narrower parameter range, a higher precision or max_steps"
        }
        _ => {
            "the claim may be false, or true with no margin; try a narrower parameter range, a higher precision or max_pieces"
        }
    };
    let error = seen.map_or_else(|cause| cause.explained(&message), |_| Error::not_proved(&message));
    (Status::Undecided, region, error.with_advice(advice))
}

impl<S: IntervalScalar, D: Dimension> Subdivision<'_, S, D> {
    fn look(&self, region: &Region<S, D>, depth: Option<usize>) -> Result<Seen> {
        match (self.examine)(region, depth) {
            Err(error) if matches!(error.kind(), ErrorKind::BadInput | ErrorKind::Inconsistent) => Err(error),
            seen => Ok(seen),
        }
    }

    /// Tests the slice through the middle along each side, which is part of the piece and so may refute the goal.
    fn measure(&self, piece: &mut Piece<S, D>, sides: &[usize]) -> Result<Option<Ending<S, D>>> {
        let mut slices = Vec::new();
        for &side in sides {
            let mut ranges = piece.region.middle().ranges().to_vec();
            ranges[side] = piece.region.ranges()[side];
            let slice = piece.region.with_ranges(&ranges)?;
            let seen = match self.look(&slice, None)? {
                Ok(finding) if finding.verdict() == Verdict::No => return Ok(Some(refuted(slice))),
                Ok(finding) => Slice::Blurred(finding.blur()),
                Err(_) => Slice::Failed { log2_length: linalg::log2_norm(slice.generators().as_slice()) },
            };
            slices.push((side, seen));
        }
        piece.influence.learn(&slices, piece.region.ranges(), piece.depth);
        Ok(None)
    }

    fn settle(&self, mut piece: Piece<S, D>) -> Result<Fate<S, D>> {
        let seen = self.look(&piece.region, Some(piece.depth))?;
        match verdict(&seen) {
            Verdict::Yes => return Ok(Fate::Holds),
            Verdict::No => return Ok(Fate::Ends(refuted(piece.region))),
            Verdict::Undecided => {}
        }
        let sides = wide_sides(&piece.region);
        if sides.len() > 1
            && piece.influence.is_stale(piece.depth)
            && let Some(ending) = self.measure(&mut piece, &sides)?
        {
            return Ok(Fate::Ends(ending));
        }
        let Some(side) = piece.influence.cut(&sides, piece.region.ranges()) else {
            return Ok(Fate::Ends(undecided(piece.region, "it cannot be cut any finer", seen)));
        };
        let mut counts = vec![1; piece.region.sides()];
        (counts[side], piece.depth) = (2, piece.depth + 1);
        let half =
            |index: usize| Ok::<_, Error>(Piece { region: piece.region.piece(&counts, index)?, ..piece.clone() });
        Ok(Fate::Halves([half(0)?, half(1)?]))
    }

    /// Every point lies in some piece, so one that fails the test alone ends the attempt.
    fn probe(&self, region: &Region<S, D>) -> Result<Option<Ending<S, D>>> {
        let point = region.middle();
        let seen = self.look(&point, None)?;
        Ok(match verdict(&seen) {
            Verdict::Yes => None,
            Verdict::No => Some(refuted(point)),
            Verdict::Undecided => Some(undecided(point, "not even this one point can be settled", seen)),
        })
    }

    /// Tries points around a piece that resisted. Each is held within the goal's region.
    fn counterexample_near(&self, piece: &Region<S, D>) -> Result<Option<Region<S, D>>> {
        let (middle, whole) = (piece.middle(), &self.goal.region);
        let moved = |(side, shift): (usize, f64)| {
            let (mut ranges, bounds) = (middle.ranges().to_vec(), whole.ranges()[side]);
            ranges[side] = Interval::point((ranges[side].inf() + shift).max(bounds.inf()).min(bounds.sup()));
            whole.with_ranges(&ranges)
        };
        let points = probes::moves(&wide_sides(whole)).take(BATCH).map(moved).collect::<Result<Vec<_>>>()?;
        let verdicts: Vec<Result<Verdict>> =
            points.par_iter().map(|point| Ok(verdict(&self.look(point, None)?))).collect();
        let verdicts = verdicts.into_iter().collect::<Result<Vec<Verdict>>>()?;
        Ok(points.into_iter().zip(verdicts).find(|pair| pair.1 == Verdict::No).map(|pair| pair.0))
    }

    /// Tries the point that the goal suspects most, held within its region.
    fn suspected_counterexample(&self) -> Result<Option<Region<S, D>>> {
        let whole = &self.goal.region;
        let Some(point) = self.goal.suspect.as_ref().and_then(|suspect| suspect(whole)) else { return Ok(None) };
        let within = |(x, bounds): (f64, &Interval)| Interval::point(x.max(bounds.inf()).min(bounds.sup()));
        let point = whole.with_ranges(&point.into_iter().zip(whole.ranges()).map(within).collect::<Vec<_>>())?;
        Ok((verdict(&self.look(&point, None)?) == Verdict::No).then_some(point))
    }

    fn conclude(&self, pieces: usize, mut ending: Ending<S, D>) -> Result<Outcome<S, D>> {
        if ending.0 == Status::Undecided && self.goal.seeks_counterexample {
            ending = self.counterexample_near(&ending.1)?.map_or(ending, refuted);
        }
        Ok(Outcome { status: ending.0, pieces, obstacle: Some((ending.1, ending.2)) })
    }

    pub(super) fn run(&self) -> Result<Outcome<S, D>> {
        let Goal { region, split, max_pieces, .. } = self.goal;
        let mut cells = 0..region.piece_count(split)?;
        if let Some(point) = self.suspected_counterexample()? {
            return self.conclude(0, refuted(point));
        }
        let (mut stack, mut proved, mut bisections): (Vec<Piece<S, D>>, usize, usize) = (Vec::new(), 0, 0);
        loop {
            let mut batch: Vec<Piece<S, D>> = stack.drain(stack.len().saturating_sub(BATCH)..).rev().collect();
            for index in cells.by_ref().take(BATCH - batch.len()) {
                batch.push(Piece {
                    region: region.piece(split, index)?,
                    depth: 0,
                    influence: Influence::unknown(region.sides()),
                });
            }
            if batch.is_empty() {
                return Ok(Outcome { status: Status::Proved, pieces: proved, obstacle: None });
            }
            let fates: Vec<Result<Fate<S, D>>> =
                batch.into_par_iter().with_max_len(1).map(|piece| self.settle(piece)).collect();
            let (mut halves, mut endings) = (Vec::new(), Vec::new());
            for fate in fates {
                match fate? {
                    Fate::Holds => proved += 1,
                    Fate::Halves(two) => halves.extend(two),
                    Fate::Ends(ending) => endings.push(ending),
                }
            }
            bisections += halves.len() / 2;
            if let Some(first) = halves.first().filter(|_| endings.is_empty()) {
                endings.extend(self.probe(&first.region)?);
                if let Some(last) = halves.last().filter(|_| bisections > PATIENCE) {
                    endings.extend(self.probe(&last.region)?);
                }
                let exhausted = || {
                    undecided(
                        first.region.clone(),
                        &format!("the budget of {max_pieces} pieces is spent"),
                        Ok(Finding::new(Verdict::Undecided, 0.0)),
                    )
                };
                endings.extend((bisections > *max_pieces).then(exhausted));
            }
            if let Some(ending) = endings.into_iter().min_by_key(|ending| ending.0 != Status::Refuted) {
                return self.conclude(proved, ending);
            }
            stack.extend(halves.into_iter().rev());
        }
    }
}
