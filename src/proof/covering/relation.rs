//! Covering relations between h-sets, and other goals in their coordinates.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::hset::HSet;
use super::patch::Patch;
use crate::error::check_size;
use crate::field::{Condition, Verdict};
use crate::interval::logarithm::exp2;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{self, Dimension};
use crate::poincare::{Image, PoincareMap};
use crate::proof::goal::{Finding, Goal, Outcome, Status};
use crate::proof::prover::{Prover, judge, judge_cone};
use crate::section::Section;
use crate::set::{Region, WithDerivative};
use crate::{Error, ErrorKind, Result};

/// The map from the pieces of an h-set.
struct Source<'a, S, D, P> {
    prover: Prover<'a, S, D, P>,
    /// What is cut into pieces: the parallelogram or, for an h-set of another section, the region around it.
    domain: Region<S, D>,
    patch: Option<Patch<'a, S, D, P>>,
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D> + Sync> Source<'_, S, D, P> {
    fn lift(&self, piece: &Region<S, D>) -> Result<Region<S, D>> {
        self.patch.as_ref().map_or_else(|| Ok(piece.clone()), |patch| patch.lift(piece))
    }

    /// The face on which one coordinate is −1 or 1.
    fn face(&self, side: usize, end: f64) -> Result<Region<S, D>> {
        let mut ranges = self.domain.ranges().to_vec();
        ranges[side] = Interval::point(end);
        self.domain.with_ranges(&ranges)
    }

    /// The image of a piece, in the coordinates of `map`.
    fn local(&self, map: &PoincareMap<S, D, &P>, piece: &Region<S, D>) -> Result<DVector<S>> {
        local(&map.apply(&self.prover.set.enclose(&self.lift(piece)?)?)?)
    }

    /// With B near the inverse of ∂u/∂u₀, the image's w = Bu is near u₀ plus a constant.
    fn alignment(&self, unstable: usize, to: &HSet<S, D>) -> Result<DMatrix<S>> {
        let plain = self.prover.map.clone().with_chart(to.chart());
        super::choice::untangle(unstable, |side: usize, end: f64| self.local(&plain, &self.face(side, end)?.middle()))
    }
}

fn missing() -> Error {
    Error::new(ErrorKind::Inconsistent, "the image lacks its local coordinates")
}

fn local<S: IntervalScalar, D: Dimension>(image: &Image<S, D>) -> Result<DVector<S>> {
    image.local().cloned().ok_or_else(missing)
}

/// Whether an image with the coordinates `z` in a chart is outside the h-set's cube, or else on its patch.
fn is_on_sheet<S: IntervalScalar, D: Dimension, P: Section<S, D>>(patch: &Patch<'_, S, D, P>, z: &[S]) -> bool {
    let (coordinates, offsets) = z.split_at(z.len() - patch.heights.len());
    coordinates.iter().any(|z| S::one().certainly_lt(&z.abs())) || patch.is_only_sheet(offsets)
}

/// One statement of a covering, and the words for its failure.
type Obligation<'a, S, D> = (String, Goal<'a, S, D>);

impl<'a, S: IntervalScalar, D: Dimension, P: Section<S, D> + Sync> Prover<'a, S, D, P> {
    fn source(&self, from: &'a HSet<S, D>) -> Result<Source<'a, S, D, P>> {
        check_size("the h-set", from.region().hull().len(), self.map.solver().field()?.dimension())?;
        let section: &'a P = self.map.section();
        if !section.invariants().is_empty() && !from.may_lie_on(section, true) {
            return Err(Error::bad_input("the h-set was not made on the level of the map's invariants"));
        }
        let patch = from.on(section);
        let (map, domain) = match patch {
            Some(_) => (self.map.clone().with_start_on_section(true), from.parallelogram()),
            None => (self.map_from(from.region())?, from.region()),
        };
        Ok(Source { prover: Prover { map, ..*self }, domain: domain.clone(), patch })
    }

    pub(super) fn target(&self, to: &'a HSet<S, D>) -> Result<Patch<'a, S, D, P>> {
        check_size("the h-set", to.region().hull().len(), self.map.solver().field()?.dimension())?;
        to.on(*self.map.section()).ok_or_else(|| Error::bad_input("the h-set was not made on the map's section"))
    }

    /// A goal about the points of an h-set, from a way to make that goal for any region.
    ///
    /// Its pieces are those of the [parallelogram](HSet::parallelogram), and each is lifted to the section.
    pub fn on_hset(
        &self,
        set: &'a HSet<S, D>,
        goal: impl FnOnce(&Self, &Region<S, D>) -> Result<Goal<'a, S, D>>,
    ) -> Result<Goal<'a, S, D>> {
        // A counterexample must lie in the h-set, which only its own section can show.
        self.target(set)?;
        let source = self.source(set)?;
        let goal = goal(&source.prover, set.region())?;
        Ok(Goal::new(set.parallelogram(), move |piece| goal.examine(&source.lift(piece)?)))
    }

    /// The goal that the conditions hold for the coordinates in `chart` of the image of every point.
    ///
    /// They are conditions in a system with one variable for each edge of that h-set. An image whose coordinates are
    /// all within [−1, 1] is also shown to lie in it, provided that the region lies on the level of any
    /// invariants.
    pub fn image_in(
        &self,
        region: &Region<S, D>,
        chart: &'a HSet<S, D>,
        conditions: &[Condition<S>],
    ) -> Result<Goal<'a, S, D>> {
        if conditions.iter().any(Condition::uses_initial_values) {
            return Err(Error::bad_input("a condition in the coordinates of an h-set cannot use initial values"));
        }
        let (patch, set, conditions) = (self.target(chart)?, self.set, conditions.to_vec());
        let map = self.map_from(region)?.with_chart(chart.chart());
        Ok(Goal::new(region, move |piece| {
            let z = local(&map.apply(&set.enclose(piece)?)?)?;
            let coordinates = &z.as_slice()[..chart.sides()];
            let verdict = conditions.iter().fold(Verdict::Yes, |all, one| all.and(one.check(coordinates)));
            let sheet = if is_on_sheet(&patch, z.as_slice()) { Verdict::Yes } else { Verdict::Undecided };
            Ok(Finding::new(verdict.and(sheet), exp2(linalg::log2_width(coordinates))))
        }))
    }

    /// The cone condition in coordinates: vᵀ(DfᵀQ Df − Q)v > 0 at every point of `from` and for every v ≠ 0, where
    /// Q = diag(`q`), and f takes coordinates in `from` to those of the image in `to`.
    pub fn cone_between(&self, from: &'a HSet<S, D>, to: &'a HSet<S, D>, q: &[S]) -> Result<Goal<'a, S, D>> {
        let (patch, source, q, sides) = (self.target(from)?, self.source(from)?, q.to_vec(), from.sides());
        self.target(to)?;
        check_size("the cone", q.len(), sides)?;
        let map = source.prover.map.clone().with_chart(to.chart());
        Ok(Goal::new(from.parallelogram(), move |piece| {
            let lifted = source.lift(piece)?;
            let set = WithDerivative::along(source.prover.set.enclose(&lifted)?, &patch.tangents(&lifted.hull())?)?;
            let image = map.differentiate(&set)?;
            let derivative = image.derivative().and_then(|derivative| derivative.local()).ok_or_else(missing)?;
            Ok(judge_cone(&q, &derivative.rows(0, sides).into_owned(), &DMatrix::identity(sides, sides)))
        }))
    }

    pub(super) fn alignment(&self, [from, to]: [&'a HSet<S, D>; 2]) -> Result<DMatrix<S>> {
        self.source(from)?.alignment(from.unstable(), to)
    }

    /// The goals that together say that `from` covers `to`.
    fn covering_parts(
        &self,
        [from, to]: [&'a HSet<S, D>; 2],
        alignment: Option<&DMatrix<S>>,
    ) -> Result<Vec<Obligation<'a, S, D>>> {
        let (source, patch, unstable) = (Arc::new(self.source(from)?), self.target(to)?, to.unstable());
        if from.unstable() != unstable {
            return Err(Error::bad_input(format!(
                "an h-set with {} unstable directions cannot cover one with {unstable}",
                from.unstable()
            )));
        }
        if self.map.section().period().is_none() && !self.map.solver().field()?.tape().is_autonomous() {
            return Err(Error::bad_input("the field depends on time, so coverings by its map do not join into orbits")
                .with_advice("give the section a period instead of an equation, or make time a variable"));
        }
        // Any B is sound, if all the pieces of all the sides have the same.
        let (chart, b) = (to.chart(), alignment.cloned().map_or_else(|| source.alignment(unstable, to), Ok)?);
        if b.shape() != (unstable, unstable) || !b.iter().all(S::is_finite) {
            return Err(Error::bad_input(
                "an alignment must be finite, with a row and a column for each unstable edge",
            ));
        }
        let (n, turned) =
            (chart.inverse().nrows(), linalg::product(&b, &chart.inverse().rows(0, unstable).into_owned()));
        let rows = DMatrix::from_fn(n + unstable, n, |i, j| {
            if i < n { &chart.inverse()[(i, j)] } else { &turned[(i - n, j)] }.clone()
        });
        let map = source.prover.map.clone().with_transform(rows, &chart.origin());
        // |wⱼ| ≤ Σₖ|Bⱼₖ| wherever all |uₖ| ≤ 1.
        let reach: Vec<S> =
            b.row_iter().map(|row| row.iter().fold(S::zero(), |sum, entry| sum + entry.abs())).collect();
        let is_beside = move |z: &[S]| {
            let mut sizes = z[..unstable].iter().map(|u| (u, S::one())).chain(z[n..].iter().zip(reach.iter().cloned()));
            sizes.any(|(coordinate, bound)| bound.certainly_lt(&coordinate.abs()))
        };
        let sure = |holds: bool| if holds { Verdict::Yes } else { Verdict::Undecided };

        let mut parts = Vec::new();
        for (side, end) in (0..unstable).flat_map(|side| [(side, -1.0), (side, 1.0)]) {
            let (face, source, map, is_beside) =
                (source.face(side, end)?, Arc::clone(&source), map.clone(), is_beside.clone());
            let leaves = move |piece: &Region<S, D>| {
                let z = source.local(&map, piece)?;
                let outward = z[n + side].clone() * S::from_f64(end);
                let within = z.iter().take(unstable).all(|u| u.abs().certainly_le(&S::one()));
                let verdict = if within { Verdict::No } else { sure(is_beside(z.as_slice())) };
                Ok(judge([(verdict.and(Verdict::positive(&outward)), outward)]))
            };
            let words =
                format!("the side on which coordinate {} is {end} does not map beyond its end of the target", side + 1);
            parts.push((words, Goal::new(&face, leaves)));
        }
        let (domain, sides) = (source.domain.clone(), to.sides());
        let across = move |piece: &Region<S, D>| {
            let z = source.local(&map, piece)?;
            let (z, blur) = (z.as_slice(), exp2(linalg::log2_width(&z.as_slice()[..sides])));
            if is_beside(z) {
                return Ok(Finding::new(Verdict::Yes, blur));
            }
            let within = z[unstable..sides]
                .iter()
                .fold(Verdict::Yes, |all, s| all.and(Verdict::positive(&(S::one() - s.abs()))));
            let over = z[..unstable].iter().all(|u| u.abs().certainly_le(&S::one()));
            Ok(Finding::new(
                if over && within == Verdict::No {
                    Verdict::No
                } else {
                    sure(within == Verdict::Yes && is_on_sheet(&patch, &z[..n]))
                },
                blur,
            ))
        };
        parts.push(("the image does not keep clear of the stable sides".to_owned(), Goal::new(&domain, across)));
        Ok(parts)
    }

    /// Runs `prove` on each goal of a covering, until one is not proved.
    pub(super) fn prove_covering_with<E: From<Error>>(
        &self,
        [from, to]: [&'a HSet<S, D>; 2],
        alignment: Option<&DMatrix<S>>,
        mut prove: impl FnMut(Goal<'a, S, D>) -> Result<Outcome<S, D>, E>,
    ) -> Result<Outcome<S, D>, E> {
        let mut pieces = 0;
        for (failure, goal) in self.covering_parts([from, to], alignment)? {
            let outcome = prove(goal)?;
            pieces += outcome.pieces;
            if let Some((piece, reason)) = outcome.obstacle {
                // A condition that is false refutes no covering, since it is only sufficient.
                let context = format!("no covering was shown, since {failure}");
                let reason = if outcome.status == Status::Refuted {
                    Error::not_proved(context)
                } else {
                    reason.explained(&context)
                };
                return Ok(Outcome { status: Status::Undecided, pieces, obstacle: Some((from.over(&piece)?, reason)) });
            }
        }
        Ok(Outcome { status: Status::Proved, pieces, obstacle: None })
    }

    /// Tries to prove that `from` covers `to`, which must have been made on the map's section.
    ///
    /// In the coordinates (u, s) of `to`, it shows that every image has some |uᵢ| > 1 or all |sᵢ| < 1, and that the
    /// unstable sides go to some |uᵢ| > 1, all around the target. These conditions suffice but are not necessary, so
    /// the outcome is never [`Status::Refuted`]. The field must not depend on time, unless the section is its period.
    pub fn prove_covering(&self, from: &HSet<S, D>, to: &HSet<S, D>) -> Result<Outcome<S, D>> {
        let shorter: &Prover<'_, S, D, P> = self;
        shorter.prove_covering_with([from, to], None, |goal| goal.prove())
    }
}
