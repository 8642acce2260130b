//! The start of a set that is given by formulas, decided in rational arithmetic and so alike at every precision.

use nalgebra::{DVector, Dyn};

use super::Start;
use super::degrees::{Degrees, Quotient};
use super::survey::{Cell, Pullback, Undecided, survey};
use crate::field::{Condition, Edge, Equations, Substitution, Verdict};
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
/// The most points at which an identity in the parameters is checked.
const MOST_GRID_POINTS: usize = 256;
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
        let exact = Formulas::<RationalInterval>::new(&substitution, &self.relations)?;
        let rounded = Formulas::<Interval>::new(&substitution, &self.relations);
        Ok(survey(&exact, GLANCE)
            .or_else(|undecided| rounded.map_or(Err(undecided), |rounded| survey(&rounded, GLANCE + quick)))
            .or_else(|_| survey(&exact, GLANCE + slow.min(MOST_EXACT_CELLS))))
    }
}

struct Formulas<S> {
    section: Nonlinear<S>,
    /// The values of each variable of the section at the coordinates −1 and 1.
    ends: Vec<[S; 2]>,
    sides: usize,
    log2_rounding: f64,
}

impl<S: IntervalScalar> Formulas<S> {
    fn new(Substitution { system, ranges, sides, digits, .. }: &Substitution, relations: &[String]) -> Result<Self> {
        let mut section = Nonlinear::parse(system, &relations[0])?;
        for condition in &relations[1..] {
            section = section.with_constraint(Condition::parse(system, condition)?);
        }
        let ends = ranges.iter().map(Value::ends).collect::<Result<_>>()?;
        Ok(Self { section, ends, sides: *sides, log2_rounding: -(LEAST_DIGITS.max(*digits) as f64) - SPARE_BITS })
    }

    fn values(&self, cell: &[Interval]) -> DVector<S> {
        let value = |(range, [lower, upper]): (&Interval, &[S; 2])| {
            let at = |u: f64| (S::one() - S::from_f64(u)) * lower + (S::one() + S::from_f64(u)) * upper;
            at(range.inf()).hull(&at(range.sup())).mul_power_of_two(-1)
        };
        DVector::from_iterator(cell.len(), cell.iter().zip(&self.ends).map(value))
    }
}

impl<S: IntervalScalar> Pullback<S> for Formulas<S> {
    fn whole(&self) -> (Cell, usize) {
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

    /// A polynomial of degree d that is zero on a grid of d + 1 values of each unknown is zero.
    fn vanishes(&self, point: &[Interval]) -> bool {
        let is_free = |range: &Interval| range.inf() < range.sup();
        let free: Vec<usize> = (0..point.len()).filter(|&index| is_free(&point[index])).collect();
        // One look at the whole ranges is enough, and there the values of the grid are exact and distinct.
        if free.iter().any(|&index| point[index] != Interval::point(1.0).symmetric()) {
            return false;
        }
        let unknowns: Vec<_> = point.iter().map(|range| Quotient { above: is_free(range).into(), below: 0 }).collect();
        let Ok(Some(degrees)) = Section::<S, Dyn>::value_over(&self.section, &Degrees, &unknowns) else { return false };
        let values = degrees.above.saturating_add(1);
        let count = values.saturating_pow(free.len() as u32);
        let is_zero_at = |mut number: usize| {
            let mut node = point.to_vec();
            for &index in &free {
                node[index] = Interval::point((number % values) as f64 / MOST_GRID_POINTS as f64);
                number /= values;
            }
            self.level(&node).is_ok_and(|level| level.is_zero())
        };
        count <= MOST_GRID_POINTS && (0..count).all(is_zero_at)
    }

    fn is_rounding(&self, point: &[Interval], level: &S) -> bool {
        // Rationals are exact, so with the parameters fixed any width comes from an irrational number.
        let fixed = || self.level(&point.iter().map(Interval::midpoint).collect::<Cell>());
        S::PRECISION == RationalInterval::PRECISION
            && level.approximate_log2() < self.log2_rounding
            && fixed().is_ok_and(|fixed| fixed.contains_zero() && !fixed.is_zero())
    }
}
