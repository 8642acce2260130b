//! The hull over the pieces of a split. Pieces are journalled and shared out in blocks.

use std::ops::Range;

use flowbox::proof::merge_pieces;
use flowbox::{Dyn, Error, ErrorKind, Region};

use super::enclosures::Enclosures;
use super::job::{Job, Scalar, count};
use crate::failure::Failure;
use crate::journal::Record;
use crate::output::Answer;
use crate::plot::{Panel, Role};

/// It fixes which pieces make a block, so it is part of the journal's format.
const MOST_BLOCKS: usize = 65_536;

pub struct Blocks<'a, S> {
    job: &'a Job,
    region: &'a Region<S, Dyn>,
    split: &'a [usize],
    panel: Option<&'a Panel>,
    start: S,
    pieces: usize,
    size: usize,
}

/// What the journals hold.
struct Recalled<S> {
    done: Vec<bool>,
    hull: Option<Enclosures<S>>,
    failures: Vec<(usize, Error)>,
}

impl<'a, S: Scalar> Blocks<'a, S> {
    /// `start` is the time at which the pieces are drawn.
    pub fn new(
        job: &'a Job,
        (region, split): &'a (Region<S, Dyn>, Vec<usize>),
        panel: Option<&'a Panel>,
        start: S,
    ) -> Result<Self, Failure> {
        let pieces = region.piece_count(split)?;
        Ok(Self { job, region, split, panel, start, pieces, size: pieces.div_ceil(MOST_BLOCKS) })
    }

    fn block(&self, index: usize) -> Range<usize> {
        index * self.size..self.pieces.min((index + 1) * self.size)
    }

    fn draw(&self, role: Role, pieces: Range<usize>) {
        let Some(panel) = self.panel else { return };
        for piece in pieces.flat_map(|index| self.region.piece(self.split, index)) {
            panel.add_region(role, &self.start, &piece);
        }
    }

    fn draw_with_image(&self, pieces: Range<usize>, image: &Enclosures<S>) {
        let (Some(panel), Some([time]), Some(state)) = (self.panel, image.get("return_time"), image.get("state"))
        else {
            return self.draw(Role::Piece, pieces);
        };
        for piece in pieces.flat_map(|index| self.region.piece(self.split, index)) {
            panel.add_image(Role::Image, (&self.start, &piece), time, state);
        }
    }

    fn recall(&self) -> Result<Recalled<S>, Failure> {
        let mut recalled =
            Recalled { done: vec![false; self.pieces.div_ceil(self.size)], hull: None, failures: Vec::new() };
        self.job.journal.replay(|record| match record {
            Record::Block { from, to, enclosures }
                if from < self.pieces && self.block(from / self.size) == (from..to) =>
            {
                let stored = serde_json::from_value::<Enclosures<S>>(enclosures).ok();
                if let Some(stored) = stored.filter(|stored| stored.fits_map(self.job.problem.system.variables)) {
                    recalled.done[from / self.size] = true;
                    self.draw_with_image(from..to, &stored);
                    stored.include_in(&mut recalled.hull);
                }
            }
            Record::Failure { piece, kind, message } if piece < self.pieces => {
                recalled.failures.push((piece, Error::new(kind, message)));
            }
            _ => {}
        })?;
        Ok(recalled)
    }

    /// The failure of a merge, unless its journals cover every piece.
    fn gap(&self, recalled: &Recalled<S>, answer: &mut Answer) -> Option<Failure> {
        let failures = recalled.failures.iter().filter(|failure| !recalled.done[failure.0 / self.size]);
        if let Some((piece, error)) = failures.min_by_key(|failure| failure.0) {
            return Some(Failure::from(error.clone()).in_piece(*piece, self.pieces));
        }
        let missing = || (0..recalled.done.len()).filter(|&index| !recalled.done[index]).map(|index| self.block(index));
        let first = format!("piece {} of {}", missing().next()?.start + 1, self.pieces);
        Some(self.job.incomplete(missing().map(|block| block.len()).sum(), &first, answer))
    }

    fn blame(&self, piece: usize, failure: Failure) -> Failure {
        self.draw(Role::Trouble, piece..piece + 1);
        let (kind, message) = (failure.error.kind(), failure.error.message().to_owned());
        if kind != ErrorKind::BadInput {
            // The piece's failure matters more than the journal's.
            _ = self.job.journal.append(|| Record::Failure { piece, kind, message });
        }
        failure.in_piece(piece, self.pieces)
    }

    /// The hull of what `enclose` gives for each piece, or `None` from a shard, which knows only a part.
    pub fn hull(
        &self,
        answer: &mut Answer,
        enclose: impl Fn(&Region<S, Dyn>) -> Result<Enclosures<S>, Failure> + Sync,
    ) -> Result<Option<Enclosures<S>>, Failure> {
        let (Job { journal, progress, .. }, mut recalled) = (self.job, self.recall()?);
        if let Some(panel) = self.panel.filter(|_| self.pieces > 1) {
            panel.add_region(Role::Set, &self.start, self.region);
        }
        if journal.is_merge() {
            return self.gap(&recalled, answer).map_or(Ok(recalled.hull), Err);
        }
        let owned = |index: &usize| journal.shard().is_none_or(|shard| shard.owns(*index as u64));
        let mut blocks: Vec<usize> = (0..recalled.done.len()).filter(owned).collect();
        let total = |blocks: &[usize]| blocks.iter().map(|&index| self.block(index).len()).sum::<usize>();
        let share = total(&blocks);
        blocks.retain(|&index| !recalled.done[index]);
        if self.pieces > 1 {
            progress.begin(&count(share));
            progress.advance((share - total(&blocks)) as f64 / share as f64);
        }
        let work = |position: usize| {
            let (Range { start: from, end: to }, mut hull) = (self.block(blocks[position]), None);
            for index in from..to {
                let piece = self.region.piece(self.split, index)?;
                let image = enclose(&piece).map_err(|failure| self.blame(index, failure))?;
                self.draw_with_image(index..index + 1, &image);
                image.include_in(&mut hull);
                progress.advance(1.0 / share as f64);
            }
            journal.append(|| Record::Block { from, to, enclosures: serde_json::json!(hull) })?;
            Ok::<_, Failure>(hull.unwrap_or_else(Enclosures::new))
        };
        if let Some(fresh) = merge_pieces(0..blocks.len(), work, Enclosures::include)? {
            fresh.include_in(&mut recalled.hull);
        }
        journal.finish()?;
        Ok(recalled.hull.filter(|_| journal.shard().is_none()))
    }
}
