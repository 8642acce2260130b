//! The start of a set that is given by formulas, decided in rational arithmetic and so alike at every precision.

use std::cell::RefCell;

use nalgebra::{DVector, Dyn};

use super::Start;
use super::survey::{Pullback, SurveyBox, Undecided, survey};
use crate::field::symbolic::Vanishing;
use crate::field::{Condition, Edge, Equations, Evaluator, Substitution, Verdict};
use crate::interval::{Interval, IntervalScalar, RationalInterval};
use crate::section::{Nonlinear, Section};
use crate::{Result, Value};

/// Rounding may hide no digit that was written, with this many bits to spare.
const SPARE_BITS: f64 = 10.0;
/// Rounding is also below 2^−this, however few digits were written.
const LEAST_DIGITS: u64 = 60;
/// The work that a survey may take in `f64` and in rationals, in cells times operations times coordinates.
const EFFORT: [usize; 2] = [500_000, 10_000];
/// The most cells of a survey in rationals, whose cost grows with their digits.
const MOST_EXACT_CELLS: usize = 100;
/// The cells of a first look in rationals, which settles most sets that touch the section.
const GLANCE: usize = 4;

/// A set and a section as formulas of one system, for [`PoincareMap::start_as_written`](crate::PoincareMap).
///
/// Decimals are exact here, and a parameter has the same value in the set, the section and its constraints.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::poincare::{Placement, Start};
/// use flowbox::{Equations, Interval, IntervalScalar, Nonlinear, PoincareMap, Region};
///
/// let system = Equations::parse(["x' = y", "y' = -x"])?;
/// let map = PoincareMap::new(&system, Nonlinear::parse(&system, "x = 0.1")?);
/// let point = ["0.09999999999999999999", "1"];
/// let region = Region::from_box(dvector![Interval::from_decimal(point[0])?, Interval::from_decimal(point[1])?]);
/// assert_eq!(map.start_as_written(&region, &Placement::new(&system, "x = 0.1", point))?, Start::Below);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Placement {
    system: Equations,
    /// The section's equation, then its constraints.
    relations: Vec<String>,
    center: Vec<String>,
    edges: Vec<Edge>,
}

impl Placement {
    /// The section `equation`, and the box with a [`Value`] for each variable. Variables past the list are zero.
    pub fn new(system: &Equations, equation: &str, sides: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let center = sides.into_iter().map(Into::into).collect();
        Self { system: system.clone(), relations: vec![equation.to_owned()], center, edges: Vec::new() }
    }

    /// Adds a constraint to the section.
    pub fn with_constraint(mut self, condition: &str) -> Self {
        self.relations.push(condition.to_owned());
        self
    }

    /// Adds r·`vector` to the set, for every |r| ≤ `radius`.
    pub fn with_edge(mut self, vector: impl IntoIterator<Item = impl Into<String>>, radius: &str) -> Self {
        self.edges.push(Edge { vector: vector.into_iter().map(Into::into).collect(), radius: radius.to_owned() });
        self
    }

    /// Whatever either arithmetic shows is true, so the order only saves time.
    pub(super) fn survey(&self) -> Result<Result<Start, Undecided>> {
        let substitution = self.system.substitute(&self.center, &self.edges, &self.relations)?;
        let [quick, slow] = EFFORT.map(|effort| effort / (1 + substitution.size * (1 + substitution.ranges.len())));
        let shared = Exact::new(&substitution, &self.relations[0])?;
        let exact = WrittenPullback::<RationalInterval>::new(&substitution, &self.relations, &shared)?;
        let rounded = WrittenPullback::<Interval>::new(&substitution, &self.relations, &shared);
        Ok(survey(&exact, GLANCE)
            .or_else(|undecided| rounded.map_or(Err(undecided), |rounded| survey(&rounded, GLANCE + quick)))
            .or_else(|_| survey(&exact, GLANCE + slow.min(MOST_EXACT_CELLS))))
    }
}

/// What is the same in every arithmetic.
struct Exact {
    level: RefCell<Vanishing>,
    ends: Vec<[RationalInterval; 2]>,
    log2_rounding: f64,
}

impl Exact {
    fn new(Substitution { system, ranges, digits, .. }: &Substitution, equation: &str) -> Result<Self> {
        // Traced for few bits, the series of sinc and exprel add no constant that is very small.
        let level = Evaluator::<RationalInterval>::of_tape(&system.level_tape(equation, 0)?)?;
        // A small constant such as 10^-40 counts as a written digit.
        let sizes = level.constants().iter().filter(|x| !x.contains_zero()).map(IntervalScalar::approximate_log2);
        Ok(Self {
            level: RefCell::new(Vanishing::new(level.tape())),
            ends: ranges.iter().map(Value::ends).collect::<Result<_>>()?,
            log2_rounding: sizes.fold(-(LEAST_DIGITS.max(*digits) as f64), f64::min) - SPARE_BITS,
        })
    }
}

struct WrittenPullback<'a, S> {
    section: Nonlinear<S>,
    /// The values of each variable of the section at the coordinates −1 and 1.
    ends: Vec<[S; 2]>,
    sides: usize,
    exact: &'a Exact,
}

fn values_between<S: IntervalScalar>(ends: &[[S; 2]], cell: &[Interval]) -> DVector<S> {
    let value = |(range, [lower, upper]): (&Interval, &[S; 2])| {
        let at = |u: f64| (S::one() - S::from_f64(u)) * lower + (S::one() + S::from_f64(u)) * upper;
        at(range.inf()).hull(&at(range.sup())).mul_power_of_two(-1)
    };
    DVector::from_iterator(cell.len(), cell.iter().zip(ends).map(value))
}

impl<'a, S: IntervalScalar> WrittenPullback<'a, S> {
    fn new(substitution: &Substitution, relations: &[String], exact: &'a Exact) -> Result<Self> {
        let Substitution { system, ranges, sides, .. } = substitution;
        let mut section = Nonlinear::parse(system, &relations[0])?;
        for condition in &relations[1..] {
            section = section.with_constraint(Condition::parse(system, condition)?);
        }
        let ends = ranges.iter().map(Value::ends).collect::<Result<_>>()?;
        Ok(Self { section, ends, sides: *sides, exact })
    }

    fn values(&self, cell: &[Interval]) -> DVector<S> {
        values_between(&self.ends, cell)
    }
}

impl<S: IntervalScalar> Pullback<S> for WrittenPullback<'_, S> {
    fn whole(&self) -> (SurveyBox, usize) {
        let is_single = |[lower, upper]: &[S; 2]| (upper.clone() - lower).is_zero();
        let range = |ends: &[S; 2]| Interval::point(if is_single(ends) { 0.0 } else { 1.0 }).symmetric();
        (self.ends.iter().map(range).collect(), self.sides)
    }

    fn level(&self, cell: &[Interval]) -> Result<S> {
        Section::<S, Dyn>::value(&self.section, &self.values(cell))
    }

    fn slopes(&self, cell: &[Interval]) -> Result<Vec<S>> {
        let gradient = Section::<S, Dyn>::gradient(&self.section, &self.values(cell))?;
        let slope = |(entry, [lower, upper]): (&S, &[S; 2])| (upper.clone() - lower).mul_power_of_two(-1) * entry;
        Ok(gradient.iter().zip(&self.ends).map(slope).collect())
    }

    fn constraint(&self, cell: &[Interval]) -> Verdict {
        Section::<S, Dyn>::constraint(&self.section, &self.values(cell))
    }

    fn vanishes(&self, point: &[Interval]) -> bool {
        // What is not one rational is left free, which asks for more.
        let values = values_between(&self.exact.ends, point).iter().map(RationalInterval::exact).collect();
        self.exact.level.borrow_mut().holds_at(values)
    }

    fn is_rounding(&self, point: &[Interval], level: &S) -> bool {
        // Rationals are exact, so with the parameters fixed any width comes from an irrational number.
        let fixed = || self.level(&point.iter().map(Interval::midpoint).collect::<SurveyBox>());
        S::PRECISION == RationalInterval::PRECISION
            && level.approximate_log2() < self.exact.log2_rounding
            && fixed().is_ok_and(|fixed| fixed.contains_zero() && !fixed.is_zero())
    }
}
