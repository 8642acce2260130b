//! One zero for each value in a box of parameters, proved stretch by stretch and shown to be continuous.

use rayon::prelude::*;

use super::choice::{self, Outline};
use super::{Residual, Root, are_disjoint, contains, halves, isolate, middle};
use crate::interval::IntervalScalar;
use crate::{Error, ErrorKind, Result, limits, work};

/// Functions that depend continuously on parameters, and what follows from a zero of one.
pub(crate) trait Family<S: IntervalScalar>: Sync {
    type Member<'a>: Residual<S>
    where
        Self: 'a;
    type Facts: Clone + Send + Sync;

    /// The function for a box of parameters. `near` is a point around which it will be used.
    fn member(&self, ranges: &[S], near: &[S]) -> Result<Self::Member<'_>>;

    fn facts(&self, member: &Self::Member<'_>, root: &Root<S>) -> Result<Self::Facts>;

    /// About how many more cuts would let a stretch say as much as its middle does, if it says less.
    fn cuts_to_settle(&self, _stretch: &Self::Facts, _middle: &dyn Fn() -> Result<Self::Facts>) -> Option<u32> {
        None
    }
}

/// What holds for every value in a box of parameters.
#[derive(Clone)]
pub(crate) struct Stretch<S, T> {
    pub(crate) ranges: Vec<S>,
    pub(crate) root: Root<S>,
    pub(crate) facts: T,
}

/// A box of parameters that is not yet covered.
pub(super) struct BranchPart<S> {
    pub(super) ranges: Vec<S>,
    /// An approximate zero for its middle.
    pub(super) near: Vec<S>,
    /// Where it was cut from a neighbour: a value of the parameters, and a box around a zero for that value.
    pub(super) joints: Vec<[Vec<S>; 2]>,
    /// The cuts that made it, and how many of them only served to say more.
    pub(super) cuts: [u32; 2],
}

enum StretchFate<S, T> {
    Proved(Stretch<S, T>),
    /// With what was proved of the whole part, if anything.
    Cut([BranchPart<S>; 2], Option<Stretch<S, T>>),
}

/// Stretches that cover a box of parameters, and whose zeros together are one continuous function on it.
pub(crate) struct BranchCover<S, T> {
    /// In the order of their lower corners.
    pub(crate) stretches: Vec<Stretch<S, T>>,
    /// The same function on the whole box, if one test sufficed for that.
    pub(crate) whole: Option<Stretch<S, T>>,
}

fn prove<S: IntervalScalar, F: Family<S>>(
    family: &F,
    ranges: &[S],
    near: &[S],
    attempts: usize,
) -> Result<Stretch<S, F::Facts>> {
    let member = family.member(ranges, near)?;
    let root = isolate(&member, near, attempts)?;
    Ok(Stretch { ranges: ranges.to_vec(), facts: family.facts(&member, &root)?, root })
}

impl<S: IntervalScalar> BranchPart<S> {
    pub(super) fn prove<F: Family<S>>(&self, family: &F) -> Result<Stretch<S, F::Facts>> {
        let attempts = if self.cuts[0] == 0 { choice::ATTEMPTS } else { choice::ATTEMPTS_ON_A_PART };
        let cost = work::measure(|| family.member(&middle(&self.ranges), &self.near)?.value(&self.near)).1;
        let stretch =
            choice::briefly(cost, choice::WORK_ON_A_PART, || prove(family, &self.ranges, &self.near, attempts))?;
        self.joins(&stretch)
            .then_some(stretch)
            .ok_or_else(|| Error::not_proved("two stretches could not be shown to join"))
    }

    /// A zero within the isolating box is that stretch's own, and so is shared with the neighbour.
    fn joins<T>(&self, stretch: &Stretch<S, T>) -> bool {
        self.joints.iter().all(|[_, zero]| contains(&stretch.root.isolation, zero))
    }

    /// The halves, which both get a joint at the middle.
    fn cut<F: Family<S>>(&self, family: &F, side: usize, optional: bool) -> Result<[Self; 2]> {
        let center = middle(&self.ranges);
        let joint = [center.clone(), prove(family, &center, &self.near, choice::ATTEMPTS)?.root.enclosure];
        let [lower, upper] = halves(&self.ranges, side).map(|ranges| {
            let near = choice::nudge(family, [&center, &middle(&ranges)], &self.near)?;
            let joints = self.joints.iter().chain([&joint]).filter(|[at, _]| !are_disjoint(at, &ranges));
            let cuts = [self.cuts[0] + 1, self.cuts[1] + u32::from(optional)];
            Ok::<_, Error>(Self { joints: joints.cloned().collect(), ranges, near, cuts })
        });
        Ok([lower?, upper?])
    }

    fn settle<F: Family<S>>(&self, family: &F, outline: &Outline<S>) -> Result<StretchFate<S, F::Facts>> {
        let cut = |optional: bool| {
            let side = outline.side_to_cut(family, &self.ranges, &self.near)?;
            Some(self.cut(family, side, optional))
        };
        match self.prove(family) {
            Ok(stretch) => {
                let at_middle = || Ok(prove(family, &middle(&self.ranges), &self.near, choice::ATTEMPTS)?.facts);
                let needed = family.cuts_to_settle(&stretch.facts, &at_middle);
                let wanted = outline.wants_finer(&stretch.root.enclosure, &self.near, needed, self.cuts);
                Ok(match wanted.then(|| cut(true)).flatten() {
                    // Their joints show that the halves have the same zero as the whole.
                    Some(Ok(parts)) if parts[0].joins(&stretch) => StretchFate::Cut(parts, Some(stretch)),
                    Some(Err(error)) if error.kind() == ErrorKind::Inconsistent => return Err(error),
                    _ => StretchFate::Proved(stretch),
                })
            }
            Err(error) if error.kind() == ErrorKind::Inconsistent => Err(error),
            Err(error) => cut(false).unwrap_or(Err(error)).map(|parts| StretchFate::Cut(parts, None)),
        }
    }
}

impl<S: IntervalScalar, T: Clone + Send + Sync> BranchCover<S, T> {
    /// Starts from an approximate zero for the middle of `ranges`. `progress` is told each share that is covered.
    pub(crate) fn new<F: Family<S, Facts = T>>(
        family: &F,
        ranges: &[S],
        near: &[S],
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self> {
        let mut cover = Self { stretches: Vec::new(), whole: None };
        let whole = BranchPart { ranges: ranges.to_vec(), near: near.to_vec(), joints: Vec::new(), cuts: [0; 2] };
        let filled = cover.fill(family, whole, &Outline::new(family, ranges, near)?, progress);
        match (filled, &cover.whole) {
            (Ok(()), _) => {}
            (Err(error), Some(whole)) if error.kind() != ErrorKind::Inconsistent => {
                cover.stretches = vec![whole.clone()]
            }
            (Err(error), _) => return Err(error),
        }
        cover.stretches.sort_by(|a, b| choice::order(&a.ranges, &b.ranges));
        Ok(cover)
    }

    fn fill<F: Family<S, Facts = T>>(
        &mut self,
        family: &F,
        whole: BranchPart<S>,
        outline: &Outline<S>,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<()> {
        let mut parts = vec![whole];
        while !parts.is_empty() {
            if parts.len() + self.stretches.len() > limits::STRETCHES {
                let message = format!("the branch needs more than {} stretches", limits::STRETCHES);
                return Err(Error::not_proved(message));
            }
            // The newest parts come first, so that a place where the branch ends is soon found.
            let batch = parts.split_off(parts.len().saturating_sub(choice::BATCH));
            let fates: Vec<_> = batch.par_iter().map(|part| part.settle(family, outline)).collect();
            for (part, fate) in batch.iter().zip(fates) {
                match fate.map_err(|error| error.explained(&choice::place(&part.ranges)))? {
                    StretchFate::Proved(stretch) => {
                        progress(choice::share(part.cuts[0]));
                        self.whole = self.whole.take().or_else(|| (part.cuts[0] == 0).then(|| stretch.clone()));
                        self.stretches.push(stretch);
                    }
                    StretchFate::Cut(halves, stretch) => {
                        self.whole = self.whole.take().or(stretch.filter(|_| part.cuts[0] == 0));
                        parts.extend(halves);
                    }
                }
            }
        }
        Ok(())
    }
}
