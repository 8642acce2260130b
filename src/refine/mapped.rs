//! A Poincaré map, as a problem to refine.

use nalgebra::DMatrix;

use super::cell::Cell;
use super::choice::{is_near_linear, is_small};
use super::flight::{Flight, Halves, Landing, Moment, Traveller};
use super::timed::Timed;
use super::verdict::{CLAIM, settle};
use super::{Enclosure, Problem, include, nothing_enclosed};
use crate::Result;
use crate::field::Verdict;
use crate::flow::Solver;
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::poincare::{Approach, Image, MapStage, PoincareMap};
use crate::section::Section;
use crate::set::{AnySet, Extreme, Region, RepresentableSet, SetKind};

/// Sees the image of a set, or one of several that together make it up.
type Visit<'a, S, D> = dyn FnMut(&Image<S, D>, &Approach<S, D, AnySet<S, D>>) -> Result<()> + 'a;

/// The map's start must have been decided for the whole region.
pub(crate) struct Mapped<'a, S, D, P>(pub(crate) PoincareMap<S, D, &'a P>);

impl<S: IntervalScalar, D: Dimension> Enclosure<S> for Image<S, D> {
    fn state(&self) -> &[S] {
        self.sides()
    }

    fn include(&mut self, other: &Self) {
        Image::include(self, other);
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> Mapped<'_, S, D, P> {
    /// Takes a set to its image, unless it belongs to a flight that had better be cut before.
    fn follow(
        &self,
        (solver, set, flight): Traveller<'_, S, D>,
        visit: &mut Visit<'_, S, D>,
    ) -> Result<Option<Halves<S, D>>> {
        let map = self.0.clone().with_solver(solver.clone());
        if let Some([start, end]) = map.times()? {
            return Timed { solver, start, end }.follow((solver, set, flight), &mut |cursor, times, is_final| {
                if !is_final {
                    return Ok(());
                }
                map.arrive_with(cursor.peek(times)?).and_then(|(image, approach)| visit(&image, &approach))
            });
        }
        let headway =
            flight.and_then(|flight| if let Moment::Search(headway) = &flight.moment { Some(headway) } else { None });
        let pause = |set: &AnySet<S, D>| flight.is_some_and(|flight| !matches!(flight.wants_cut(set), Ok(None)));
        match map.stage(set, headway, &pause)? {
            MapStage::Arrived(reached) => visit(&reached.0, &reached.1).map(|()| None),
            MapStage::Paused(set, headway) => {
                let flight = flight.ok_or_else(nothing_enclosed)?;
                let (set, variable) = flight.wants_cut(&set)?.ok_or_else(nothing_enclosed)?;
                Ok(Some(flight.halves(set, variable, Moment::Search(headway))))
            }
        }
    }

    /// Whether an image is hardly wider than what the linear part of the map gives.
    fn is_tight(&self, image: &Image<S, D>, approach: &Approach<S, D, AnySet<S, D>>) -> bool {
        let Some(mut edges) = approach.set.edges() else { return false };
        if !approach.delay.is_zero() {
            let Ok(normal) = self.0.section().gradient(approach.set.center()) else { return false };
            let rough = |x: &[S]| x.iter().map(S::approximate).collect::<Vec<f64>>();
            let (normal, velocity) = (rough(normal.as_slice()), rough(approach.velocity.as_slice()));
            let height = |x: &[f64]| x.iter().zip(&normal).map(|(x, normal)| x * normal).sum::<f64>();
            let delays: Vec<f64> =
                edges.as_slice().chunks(normal.len()).map(|edge| height(edge) / height(&velocity)).collect();
            edges = DMatrix::from_fn(edges.nrows(), edges.ncols(), |i, j| edges[(i, j)] - delays[j] * velocity[i]);
        }
        is_near_linear(image.sides(), &edges)
    }

    /// Whether polynomial sets, cut on the way, pass the test for all the image of a piece that a tripleton has left open.
    pub(crate) fn passes(
        &self,
        piece: &Region<S, D>,
        test: impl Fn(&Image<S, D>, &Approach<S, D, AnySet<S, D>>) -> Result<Verdict>,
    ) -> Result<bool> {
        let (solver, whole) = (self.0.solver(), Cell::whole(self.0.solver(), piece)?);
        if is_small(&whole) {
            return Ok(false);
        }
        let judge = |flight: &Flight<S, D>| {
            let mut all = Verdict::Yes;
            let halves =
                self.follow((&flight.solver(solver)?, &flight.set(), Some(flight)), &mut |image, approach| {
                    all = all.and(test(image, approach)?);
                    Ok(())
                })?;
            Ok(halves.map_or(Ok(all), Err))
        };
        Ok(settle(whole, CLAIM, judge)? == Verdict::Yes)
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D> + Sync> Problem<S, D, Image<S, D>> for Mapped<'_, S, D, P> {
    fn plain(&self, solver: &Solver<S, D>, region: &Region<S, D>) -> Result<(Image<S, D>, bool)> {
        let (mut hull, mut tight) = (None, true);
        self.follow((solver, &SetKind::Tripleton.enclose(region)?, None), &mut |image, approach| {
            tight &= self.is_tight(image, approach);
            include(&mut hull, image);
            Ok(())
        })?;
        Ok((hull.ok_or_else(nothing_enclosed)?, tight))
    }

    /// Points beyond the region could lie on the other side of the section.
    fn can_overreach(&self) -> bool {
        self.0.section().period().is_some() || self.0.has_start_on_section()
    }

    fn curved(&self, flight: &Flight<S, D>) -> Result<Landing<S, D, Image<S, D>>> {
        let (mut hull, mut extremes) = (None, Vec::new());
        let halves =
            self.follow((&flight.solver(self.0.solver())?, &flight.set(), Some(flight)), &mut |image, approach| {
                let (_, ends) = approach.set.as_polynomial().ok_or_else(nothing_enclosed)?.extremes()?;
                // A side that the section fixes must not seem to have a width, which would excuse the others.
                let delayed = |((ends, velocity), side): (([Extreme<S>; 2], &S), &S)| {
                    ends.map(|end| {
                        let value = approach.delay.clone() * velocity + end.value;
                        flight.in_cell(Extreme { value: value.intersection(side).unwrap_or(value), ..end })
                    })
                };
                extremes = ends.into_iter().zip(&approach.velocity).zip(image.sides()).map(delayed).collect();
                include(&mut hull, image);
                Ok(())
            })?;
        Ok(match halves {
            Some(halves) => Landing::Cut(halves),
            None => Landing::Arrived(hull.ok_or_else(nothing_enclosed)?, extremes),
        })
    }
}
