//! H-sets with one unstable direction, and covering relations between them.

use nalgebra::DMatrix;

use super::prover::judge;
use super::{Finding, Goal, Outcome, Prover, Status};
use crate::error::check_size;
use crate::field::Verdict;
use crate::interval::logarithm::exp2;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg::{self, Dimension, Vector};
use crate::poincare::Chart;
use crate::section::{Level, Section};
use crate::set::{Doubleton, Region, RepresentableSet};
use crate::{Error, Result};

/// A patch of a section with one unstable direction and any number of stable ones.
///
/// It is the part of the section that lies over the parallelogram `center` + Σ [−1, 1]·edge, along the normal at the
/// centre. So it lies exactly on the section, also if that is curved or the edges are rounded.
///
/// ```
/// use flowbox::nalgebra::{self, dmatrix, dvector};
/// use flowbox::proof::{HSet, Prover};
/// use flowbox::{Coordinate, Equations, Interval, IntervalScalar, PoincareMap};
///
/// let exact = Interval::from_integer;
/// let saddle = Equations::parse(["s' = 1", "x' = x", "y' = -y"])?;
/// let (first, second) = (Coordinate::new(0, 0), Coordinate::new(0, 1));
/// let edges = dmatrix![0, 0; 1, 0; 0, 1].map(exact);
/// let from = HSet::new(&first, &dvector![0, 0, 0].map(exact), &edges)?;
/// let to = HSet::new(&second, &dvector![1, 0, 0].map(exact), &edges)?;
/// Prover::new(&PoincareMap::new(saddle, second)).prove_covering(&from, &to)?.require()?;
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct HSet<S, D> {
    /// The edges, then the normal.
    chart: Chart<S, D>,
    /// The section lies within this multiple of the normal from the parallelogram.
    height: S,
    region: Region<S, D>,
}

fn slab<S: IntervalScalar, D: Dimension>(chart: &Chart<S, D>, height: &S) -> Result<Region<S, D>> {
    let mut radii = vec![S::one(); chart.basis().ncols() - 1];
    radii.push(height.symmetric().upper());
    chart.region(&radii)
}

/// The rate of α along the normal, over the slab of the given height.
fn steepness<S: IntervalScalar, D: Dimension>(
    section: &impl Section<S, D>,
    chart: &Chart<S, D>,
    height: &S,
) -> Result<S> {
    let (basis, gradient) = (chart.basis(), section.gradient(&slab(chart, height)?.hull())?);
    Ok(S::dot(gradient.as_slice(), &basis.as_slice()[basis.len() - basis.nrows()..]))
}

/// A height within which each normal line through the parallelogram meets the section exactly once.
fn height<S: IntervalScalar, D: Dimension>(section: &impl Section<S, D>, chart: &Chart<S, D>) -> Result<S> {
    let level = Doubleton::new(&slab(chart, &S::zero())?).eval(&Level(section))?[0].clone();
    let mut tried = S::zero();
    for _ in 0..8 {
        // Newton's quotient holds the zero on each line, once the slab on which the rate was taken holds the quotient.
        let needed = level.clone() / steepness(section, chart, &tried)?;
        if !needed.is_finite() {
            break;
        }
        if tried.symmetric().contains(&needed) {
            return Ok(needed.symmetric().upper());
        }
        tried = needed.symmetric().upper() * S::from_f64(1.25);
    }
    Err(Error::bad_input("the section could not be shown to be a graph over the h-set")
        .with_advice("make the h-set smaller, with edges tangent to the section"))
}

impl<S: IntervalScalar, D: Dimension> HSet<S, D> {
    /// `edges` has one column fewer than rows. The first is the unstable half-edge, and the rest are the stable ones.
    pub fn new(section: &impl Section<S, D>, center: &Vector<S, D>, edges: &DMatrix<S>) -> Result<Self> {
        let n = center.len();
        check_size("an edge", edges.nrows(), n)?;
        check_size("the list of edges", edges.ncols(), n.max(2) - 1)?;
        let (normal, mut basis) = (section.gradient(center)?, linalg::padded(edges, n));
        (0..n).for_each(|i| basis[(i, n - 1)] = normal[i].midpoint());
        let chart = Chart::new(center, basis)?;
        let height = height(section, &chart)?;
        Ok(Self { region: slab(&chart, &height)?, chart, height })
    }

    /// A region that contains it. Its sides are the edges, and last a thin one along the normal.
    pub fn region(&self) -> &Region<S, D> {
        &self.region
    }

    /// Its left (−1) or right (1) side.
    fn side(&self, end: f64) -> Result<Region<S, D>> {
        let mut ranges = self.region.ranges().to_vec();
        ranges[0] = Interval::point(end);
        self.region.with_ranges(&ranges)
    }
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D> + Sync> Prover<'_, S, D, P> {
    /// Tries to prove that `from` covers `to`, which must have been made on the map's section.
    ///
    /// In the coordinates (u, s) of `to`, it shows that every image has |u| > 1 or all |sᵢ| < 1, and that the two
    /// unstable sides go to u < −1 and u > 1, in either order. These conditions suffice but are not necessary, so the
    /// outcome is never [`Status::Refuted`].
    pub fn prove_covering(&self, from: &HSet<S, D>, to: &HSet<S, D>) -> Result<Outcome<S, D>> {
        let map = self.map_from(&from.region)?.with_chart(&to.chart);
        if height(map.section(), &to.chart).ok().as_ref() != Some(&to.height) {
            return Err(Error::bad_input("the h-set to be covered was not made on the map's section"));
        }
        let local = |piece: &Region<S, D>| {
            let image = map.apply(&self.set.enclose(piece)?)?;
            image.local().map_or_else(|| to.chart.to_local(&image.state()), |local| Ok(local.clone()))
        };
        let positive = |margin: S| (Verdict::positive(&margin), margin);
        let across = |piece: &Region<S, D>| {
            let z = local(piece)?;
            let (stable, normal) = (&z.as_slice()[1..z.len() - 1], &z[z.len() - 1]);
            let beside = Verdict::positive(&(z[0].abs() - S::one()));
            let mut within = judge(stable.iter().map(|s| positive(S::one() - s.abs()))).verdict();
            // The image must be on the sheet of the section that the h-set is part of.
            if steepness(map.section(), &to.chart, &normal.hull(&to.height))?.contains_zero() {
                within = within.and(Verdict::Undecided);
            }
            Ok(Finding::new(!(!beside).and(!within), exp2(linalg::log2_width(&z.as_slice()[..z.len() - 1]))))
        };
        let (left, right) = (from.side(-1.0)?, from.side(1.0)?);
        let flips = local(&left.middle()).is_ok_and(|z| z[0].approximate() > 0.0);
        let beyond = |sign: i64| {
            move |piece: &Region<S, D>| {
                Ok(judge([positive(local(piece)?[0].clone() * S::from_integer(sign) - S::one())]))
            }
        };
        let sign = if flips { 1 } else { -1 };
        let goals = [
            ("the left side does not map beyond one end", Goal::new(&left, beyond(sign))),
            ("the right side does not map beyond the other end", Goal::new(&right, beyond(-sign))),
            ("the image does not keep clear of the stable sides", Goal::new(&from.region, across)),
        ];
        let mut pieces = 0;
        for (failure, goal) in goals {
            let outcome = goal.prove()?;
            pieces += outcome.pieces;
            if let Some((piece, reason)) = outcome.obstacle {
                let reason = reason.explained(&format!("no covering was shown, since {failure}"));
                return Ok(Outcome { status: Status::Undecided, pieces, obstacle: Some((piece, reason)) });
            }
        }
        Ok(Outcome { status: Status::Proved, pieces, obstacle: None })
    }
}
