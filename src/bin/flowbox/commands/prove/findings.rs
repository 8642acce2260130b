//! Runs a claim's subdivision through the journal.
//!
//! The subdivision depends only on its findings, so stored ones steer it as fresh ones would. Every shard walks the top
//! of the same tree, and the subtrees at one depth are shared out. A merge walks the tree on stored findings alone.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use flowbox::proof::{Finding, Goal, Outcome, Status};
use flowbox::{Dyn, Error, ErrorKind, Interval, IntervalScalar, Region, Verdict};
use sha2::{Digest, Sha256};

use crate::commands::job::Job;
use crate::failure::Failure;
use crate::journal::{Record, Setback};
use crate::shard::Shard;

/// More would even out the shards' loads further, but every shard repeats the work above them.
const SUBTREES_OF_A_SHARD: usize = 16;

/// A claim's number, and the bits of a piece's ranges.
type Key = (usize, Box<[u64]>);

fn key(claim: usize, ranges: &[Interval]) -> Key {
    // Adding zero gives the two zeros the same bits.
    (claim, ranges.iter().flat_map(|range| [range.inf(), range.sup()]).map(|end| (end + 0.0).to_bits()).collect())
}

fn owns(shard: Shard, (claim, bits): &Key) -> bool {
    let words = [*claim as u64].into_iter().chain(bits.iter().copied());
    let digest = words.fold(Sha256::new(), |hasher, word| hasher.chain_update(word.to_be_bytes())).finalize();
    shard.owns(digest[..8].iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

/// What became of a claim.
#[derive(Clone)]
pub struct Conclusion {
    /// Those on which it was shown to hold.
    pub pieces: usize,
    pub state: State,
}

#[derive(Clone)]
pub enum State {
    Proved,
    Stopped(Setback),
    /// It holds on this shard's share.
    Share,
    /// The journals of a merge lack some pieces.
    Gaps(Skipped),
}

impl Conclusion {
    /// That of no goal at all.
    pub const EMPTY: Self = Self { pieces: 0, state: State::Proved };

    /// Becomes the conclusion of both goals, and tells whether its state is now the other's. The first worst one stands.
    pub fn include(&mut self, other: Self) -> bool {
        let rank = |state: &State| match state {
            State::Proved => 0,
            State::Share => 1,
            State::Gaps(_) => 2,
            State::Stopped(_) => 3,
        };
        self.pieces += other.pieces;
        if let (State::Gaps(own), State::Gaps(more)) = (&mut self.state, &other.state) {
            own.count += more.count;
        }
        let is_worse = rank(&other.state) > rank(&self.state);
        if is_worse {
            self.state = other.state;
        }
        is_worse
    }
}

/// Pieces that were passed over as if they held.
#[derive(Clone, Default)]
pub struct Skipped {
    pub count: usize,
    pub first: Vec<Interval>,
}

impl Skipped {
    fn add(&mut self, ranges: &[Interval]) {
        if self.count == 0 || ranges.iter().map(|range| range.inf()).lt(self.first.iter().map(|range| range.inf())) {
            self.first = ranges.to_vec();
        }
        self.count += 1;
    }
}

pub struct Findings<'a> {
    job: &'a Job,
    stored: HashMap<Key, flowbox::Result<Finding>>,
    endings: HashMap<usize, Setback>,
}

impl<'a> Findings<'a> {
    pub fn recall(job: &'a Job) -> Result<Self, Failure> {
        let (mut stored, mut endings) = (HashMap::new(), HashMap::<usize, Setback>::new());
        job.journal.replay(|record| match record {
            Record::Finding { claim, ranges, holds, blur } => {
                let verdict = holds.map_or(Verdict::Undecided, |holds| if holds { Verdict::Yes } else { Verdict::No });
                stored.insert(key(claim, &ranges), Ok(Finding::new(verdict, blur.parse().unwrap_or(f64::MAX))));
            }
            Record::Obstacle { claim, ranges, kind, message } => {
                stored.entry(key(claim, &ranges)).or_insert_with(|| Err(Error::new(kind, message)));
            }
            Record::Ending { claim, setback } => {
                // The order of the journals must not matter.
                let rank = |setback: &Setback| (setback.refuted, key(0, &setback.ranges), setback.message.clone());
                if endings.get(&claim).is_none_or(|earlier| rank(earlier) < rank(&setback)) {
                    endings.insert(claim, setback);
                }
            }
            _ => {}
        })?;
        Ok(Self { job, stored, endings })
    }

    fn record(&self, claim: usize, ranges: &[Interval], seen: &flowbox::Result<Finding>) -> Result<(), Failure> {
        if seen.as_ref().is_err_and(|error| matches!(error.kind(), ErrorKind::BadInput | ErrorKind::Inconsistent)) {
            return Ok(());
        }
        self.job.journal.append(|| match (seen, ranges.to_vec()) {
            (Ok(finding), ranges) => {
                let holds = (finding.verdict() != Verdict::Undecided).then_some(finding.verdict() == Verdict::Yes);
                Record::Finding { claim, ranges, holds, blur: format!("{:e}", finding.blur()) }
            }
            (Err(error), ranges) => {
                Record::Obstacle { claim, ranges, kind: error.kind(), message: error.message().to_owned() }
            }
        })
    }

    /// `cells` is the number of pieces that the goal starts from. `on_proved` sees each piece on which it holds.
    pub fn prove<S: IntervalScalar>(
        &self,
        claim: usize,
        goal: &Goal<'_, S, Dyn>,
        cells: usize,
        on_proved: impl Fn(&Region<S, Dyn>) + Sync,
    ) -> Result<Conclusion, Failure> {
        Ok(self.run(claim, goal, (cells, 1.0), on_proved)?.1)
    }

    /// The same, for a goal that has this `share` of the progress bar. Its outcome counts skipped pieces as proved.
    pub fn run<S: IntervalScalar>(
        &self,
        claim: usize,
        goal: &Goal<'_, S, Dyn>,
        (cells, share): (usize, f64),
        on_proved: impl Fn(&Region<S, Dyn>) + Sync,
    ) -> Result<(Outcome<S, Dyn>, Conclusion), Failure> {
        let Job { journal, progress, .. } = self.job;
        let shards = journal.shard().map_or(1, |shard| shard.count);
        let shared_depth = (SUBTREES_OF_A_SHARD * shards).div_ceil(cells).next_power_of_two().ilog2() as usize;
        let (skipped, write_failure) = (Mutex::new(Skipped::default()), OnceLock::new());
        let outcome = goal.prove_with(|piece, depth| {
            let key = key(claim, piece.ranges());
            let foreign = depth == Some(shared_depth) && journal.shard().is_some_and(|shard| !owns(shard, &key));
            let stored = self.stored.get(&key);
            if foreign || (stored.is_none() && journal.is_merge()) {
                // A probe that is passed over has no bearing on a proof. A piece has, and is counted.
                if depth.is_some() {
                    skipped.lock().unwrap_or_else(PoisonError::into_inner).add(piece.ranges());
                }
                return Ok(Finding::new(Verdict::Yes, 0.0));
            }
            let finding = stored.cloned().unwrap_or_else(|| {
                if write_failure.get().is_none() {
                    let seen = goal.examine(piece);
                    match self.record(claim, piece.ranges(), &seen) {
                        Ok(()) => return seen,
                        Err(failure) => _ = write_failure.set(failure),
                    }
                }
                Err(Error::new(ErrorKind::BadInput, "the journal cannot be written"))
            })?;
            if let Some(depth) = depth.filter(|_| finding.verdict() == Verdict::Yes) {
                let weight = if depth < shared_depth { 1 } else { shards };
                progress.advance(share * weight as f64 * 0.5_f64.powi(depth as i32) / cells as f64);
                on_proved(piece);
            }
            Ok(finding)
        });
        let outcome = write_failure.into_inner().map_or_else(|| Ok(outcome?), Err)?;
        let skipped = skipped.into_inner().unwrap_or_else(PoisonError::into_inner);
        let pieces = outcome.pieces().saturating_sub(skipped.count);
        let setback = outcome.piece().zip(outcome.reason()).map(|(piece, reason)| Setback {
            refuted: outcome.status() == Status::Refuted,
            ranges: piece.ranges().to_vec(),
            message: reason.message().to_owned(),
            advice: reason.advice().map(str::to_owned),
        });
        Ok((outcome, Conclusion { pieces, state: self.conclude(claim, setback, skipped)? }))
    }

    fn conclude(&self, claim: usize, setback: Option<Setback>, skipped: Skipped) -> Result<State, Failure> {
        let (journal, ending) = (&self.job.journal, self.endings.get(&claim));
        if let Some(setback) = setback.as_ref().filter(|&setback| Some(setback) != ending) {
            journal.append(|| Record::Ending { claim, setback: setback.clone() })?;
        }
        Ok(match (setback, ending.filter(|_| journal.is_merge())) {
            (None, _) if journal.shard().is_some() => State::Share,
            (None, _) if skipped.count == 0 => State::Proved,
            (Some(setback), _) if setback.refuted => State::Stopped(setback),
            // A shard that stopped left gaps which no rerun would fill.
            (_, Some(ending)) => State::Stopped(ending.clone()),
            (Some(setback), None) => State::Stopped(setback),
            (None, None) => State::Gaps(skipped),
        })
    }
}
