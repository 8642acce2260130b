//! Shows that a set meets the section for every value of the parameters, or for none, by bisection.

use std::collections::VecDeque;

use super::Start;
use crate::field::Verdict;
use crate::interval::{Interval, IntervalScalar};
use crate::poincare::choice::cells;
use crate::{Error, Result};

/// A part of [−1, 1] for each coordinate: first the sides of the set, then the parameters.
pub(super) type SurveyBox = Vec<Interval>;

/// The section as a function of those coordinates. Every cell must hold a point of the exact set.
pub(super) trait Pullback<S> {
    /// The cell of the whole set and all parameters, and how many of its coordinates are sides.
    fn whole(&self) -> (SurveyBox, usize);

    /// An enclosure of α, or an error if it may not be smooth on the cell.
    fn level(&self, cell: &[Interval]) -> Result<S>;

    /// Enclosures of its partial derivatives.
    fn slopes(&self, cell: &[Interval]) -> Result<Vec<S>>;

    fn constraint(&self, cell: &[Interval]) -> Verdict;

    /// Whether only the rounding of the input keeps `level`, the enclosure at one point of the set, from being zero.
    fn is_rounding(&self, point: &[Interval], level: &S) -> bool;

    /// Whether α is shown to be zero at one point of the set for all its parameters, though its enclosure is wider.
    fn vanishes(&self, _point: &[Interval]) -> bool {
        false
    }
}

/// What the cells show for one box of parameters.
enum Sighting {
    Decided(Start),
    /// This parameter must be cut first.
    Blurred(usize),
}

/// Why there is no decision. It holds the cause if α could not be evaluated.
pub(super) struct Undecided(pub(super) Option<Error>);

struct Survey<'a, S> {
    pullback: &'a dyn Pullback<S>,
    sides: usize,
    /// The cells that may still be examined.
    budget: usize,
}

fn halves(cell: &[Interval], index: usize) -> [SurveyBox; 2] {
    [cell[index].lower(), cell[index].upper()].map(|end| {
        let mut half = cell.to_vec();
        half[index] = end.hull(&cell[index].midpoint());
        half
    })
}

/// What holds of two parts together, unless one meets the section and the other does not.
fn join(earlier: Option<Start>, later: Start) -> Option<Start> {
    match earlier.unwrap_or(later) {
        earlier if earlier == later => Some(later),
        earlier if earlier.is_on_section() != later.is_on_section() => None,
        _ => Some(if later.is_on_section() { Start::OnUpToRounding } else { Start::Off }),
    }
}

impl<S: IntervalScalar> Survey<'_, S> {
    /// Two enclosures whose lower ends both bound `sign`·α from below on the cell.
    ///
    /// Where a slope has one sign, the least value is on one face. Over that face the mean value theorem holds too.
    fn lower_bounds(&self, cell: &[Interval], slopes: &[S], sign: i64) -> Result<[S; 2]> {
        let on_face = |(range, slope): (&Interval, &S)| match slope.clone() * S::from_integer(sign) {
            slope if S::zero().certainly_le(&slope) => range.lower(),
            slope if slope.certainly_le(&S::zero()) => range.upper(),
            _ => *range,
        };
        let face: SurveyBox = cell.iter().zip(slopes).map(on_face).collect();
        let middle: SurveyBox = face.iter().map(Interval::midpoint).collect();
        let spread: Vec<S> = face.iter().zip(&middle).map(|(a, b)| S::from_interval(*a - *b)).collect();
        let bounds = [self.pullback.level(&face)?, self.pullback.level(&middle)? + S::dot(slopes, &spread)];
        Ok(bounds.map(|bound| bound * S::from_integer(sign)))
    }

    /// The side of the section on which the whole cell lies, if that can be shown.
    fn side(&self, cell: &[Interval], slopes: &[S]) -> Result<Option<Start>> {
        let keeps = |sign: i64| Ok::<_, Error>(self.lower_bounds(cell, slopes, sign)?.iter().any(S::is_positive));
        Ok(if keeps(1)? { Some(Start::Above) } else { keeps(-1)?.then_some(Start::Below) })
    }

    /// Whether `sign`·α ≥ 0 at a point of the set, for each of its parameters.
    fn reaches(&self, point: &[Interval], sign: i64) -> bool {
        let holds = |bound: &S| S::zero().certainly_le(bound);
        let over_parameters = || self.lower_bounds(point, &self.pullback.slopes(point)?, sign);
        self.pullback.level(point).is_ok_and(|level| holds(&(level * S::from_integer(sign))))
            || (self.sides < point.len() && over_parameters().is_ok_and(|bounds| bounds.iter().any(holds)))
    }

    /// Whether a point in or beside the cell lies on the section, for each of the cell's parameters.
    fn witness(&self, cell: &[Interval], slopes: &[f64], is_whole: bool) -> Option<Start> {
        let pullback = self.pullback;
        // By the intermediate value theorem on the segment between the two, all of which obeys the constraint.
        let brackets = |[low, high]: &[SurveyBox; 2]| {
            let between: SurveyBox = low.iter().zip(high).map(|(a, b)| a.hull(b)).collect();
            self.reaches(low, -1)
                && self.reaches(high, 1)
                && pullback.level(&between).is_ok()
                && pullback.constraint(&between) == Verdict::Yes
        };
        if cells::extremes(cell, self.sides, slopes).iter().any(brackets) {
            return Some(Start::On);
        }
        cells::points(cell, self.sides, slopes, is_whole).iter().find_map(|point| {
            let level = pullback.level(point).ok().filter(S::contains_zero)?;
            let start = match level.is_zero() || (is_whole && pullback.vanishes(point)) {
                true => Start::On,
                false => pullback.is_rounding(point, &level).then_some(Start::OnUpToRounding)?,
            };
            (pullback.constraint(point) == Verdict::Yes).then_some(start)
        })
    }

    /// Looks over the set, broadest cells first, for a point on the section or a proof that there is none.
    fn search(&mut self, whole: &SurveyBox) -> Result<Sighting, Undecided> {
        let (mut cells, mut clear, mut resisting) = (VecDeque::from([whole.clone()]), None, None);
        while let Some(cell) = cells.pop_front() {
            let slopes = self.pullback.slopes(&cell);
            let side = slopes.as_ref().map_err(Error::clone).and_then(|slopes| self.side(&cell, slopes));
            let constraint = self.pullback.constraint(&cell);
            if let Some(start) = side.clone().ok().flatten().or((constraint == Verdict::No).then_some(Start::Off)) {
                clear = join(clear, start);
                continue;
            }
            self.budget = self.budget.checked_sub(1).ok_or_else(|| Undecided(side.clone().err()))?;
            let rough = |read: fn(&S) -> f64| slopes.as_ref().ok().map(|all| all.iter().map(read).collect::<Vec<_>>());
            let directions = rough(S::approximate).unwrap_or_else(|| vec![0.0; cell.len()]);
            if let Some(start) = self.witness(&cell, &directions, cell == *whole) {
                return Ok(Sighting::Decided(start));
            }
            match cells::cut(&cell, rough(S::approximate_log2).filter(|_| constraint == Verdict::Yes).as_deref()) {
                Some(index) if index < self.sides => cells.extend(halves(&cell, index)),
                Some(index) => return Ok(Sighting::Blurred(index)),
                None => resisting = Some(Undecided(side.err())),
            }
        }
        resisting.map_or(Ok(Sighting::Decided(clear.unwrap_or(Start::Off))), Err)
    }
}

/// The start that holds for every value of the parameters. At most `budget` cells are cut.
pub(super) fn survey<S: IntervalScalar>(pullback: &dyn Pullback<S>, budget: usize) -> Result<Start, Undecided> {
    let (whole, sides) = pullback.whole();
    let (mut survey, mut parameters, mut start) = (Survey { pullback, sides, budget }, VecDeque::from([whole]), None);
    while let Some(cell) = parameters.pop_front() {
        match survey.search(&cell)? {
            Sighting::Decided(here) => start = Some(join(start, here).ok_or(Undecided(None))?),
            Sighting::Blurred(index) => parameters.extend(halves(&cell, index)),
        }
    }
    start.ok_or(Undecided(None))
}
