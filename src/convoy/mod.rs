//! Many small pieces of one region, carried together for most of their way.

mod choice;
mod group;
mod route;

use std::fmt;
use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;

use crate::error::unless_curable;
use crate::field::Evaluator;
use crate::flow::Solver;
use crate::interval::{Interval, IntervalScalar, IntoScalar};
use crate::linalg::{self, Dimension, Dyn, dimension_of, vector_from};
use crate::poincare::{Image, PoincareMap, Waypoint};
use crate::section::Section;
use crate::set::{AnySet, Polynomial, Region, SetKind, WithDerivative};
use crate::{Error, ErrorKind, Result, work};
use choice::ConvoyPlan;
use group::{Group, Journey, Place, Release};
use route::{Passage, Route};

/// Encloses each piece of a split, at a fraction of the cost of taking them one by one.
///
/// A few [`Polynomial`] sets carry the whole region, and each piece is read off one of them. Where they stop early, a
/// piece goes on alone, as a [`Tripleton`](crate::Tripleton). It goes all the way alone where that is cheaper or
/// tighter. So does every piece above 53 bits, with parameter ranges, or with a fixed order, tolerance or method, and
/// every derivative of a field with `exprel` or `sinc`.
///
/// It can be shared between threads. An answer depends only on the piece, and not on which others were asked for.
/// Threads wait for one another, so a section of your own must not itself use rayon.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::proof::merge_pieces;
/// use flowbox::{Convoy, Coordinate, Equations, Interval, PoincareMap, Region};
///
/// // y/(1 + 4y) maps [1, 3] onto [1/5, 3/13].
/// let map = PoincareMap::new(Equations::parse(["x' = 1", "y' = -y^2"])?, Coordinate::new(0, 4));
/// let (region, split) = (Region::from_box(dvector![Interval::new(0.0, 0.0)?, Interval::new(1.0, 3.0)?]), [1, 500]);
/// let convoy = Convoy::map(&map, &region, &split)?;
/// let image = merge_pieces(0..500, |i| convoy.enclose(&region.piece(&split, i)?), |hull, other| hull.include(&other))?;
/// assert!(image.is_some_and(|image| (0.2307..0.2308).contains(&image.state()[1].sup())));
/// # Ok::<(), flowbox::Error>(())
/// ```
pub struct Convoy<'a, S: IntervalScalar, D: Dimension, T> {
    solver: Solver<S, D>,
    region: Region<S, D>,
    split: Vec<usize>,
    /// Of the derivative: as many as the variables, or none.
    columns: usize,
    route: Box<dyn Route<S, D, T> + 'a>,
    /// Made when the first piece is asked for.
    carrier: OnceLock<Option<Carrier<S>>>,
}

/// The polynomial sets, and the solver for their components: the variables, and then the derivative's columns.
struct Carrier<S: IntervalScalar> {
    solver: Solver<S, Dyn>,
    /// The side of the region that each variable of the polynomials runs along.
    sides: Vec<usize>,
    plan: ConvoyPlan,
    whole: Group<S>,
}

impl<S: IntervalScalar, D: Dimension, T> fmt::Debug for Convoy<'_, S, D, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Convoy").field("region", &self.region).field("split", &self.split).finish_non_exhaustive()
    }
}

impl<'a, S: IntervalScalar, D: Dimension> Convoy<'a, S, D, Image<S, D>> {
    /// For what [`PoincareMap::apply`] gives. Whether pieces start on the section is decided for the whole region.
    pub fn map<P: Section<S, D> + Sync>(
        map: &'a PoincareMap<S, D, P>,
        region: &Region<S, D>,
        split: &[usize],
    ) -> Result<Self> {
        Self::of_map(map.by_ref(), (region, split), false)
    }

    /// The same for [`PoincareMap::differentiate`], along all directions.
    pub fn map_derivative<P: Section<S, D> + Sync>(
        map: &'a PoincareMap<S, D, P>,
        region: &Region<S, D>,
        split: &[usize],
    ) -> Result<Self> {
        Self::of_map(map.by_ref(), (region, split), true)
    }

    pub(crate) fn of_map<P: Section<S, D> + Sync>(
        map: PoincareMap<S, D, &'a P>,
        pieces: (&Region<S, D>, &[usize]),
        differentiates: bool,
    ) -> Result<Self> {
        let (solver, start) = (map.solver().clone(), map.start(pieces.0)?);
        Self::new(solver, pieces, differentiates, Box::new(map.with_start(start)))
    }
}

impl<S: IntervalScalar, D: Dimension> Convoy<'_, S, D, AnySet<S, D>> {
    /// For what [`Solver::flow`] gives.
    pub fn flow(
        solver: &Solver<S, D>,
        region: &Region<S, D>,
        split: &[usize],
        start: impl IntoScalar<S>,
        end: impl IntoScalar<S>,
    ) -> Result<Self> {
        let passage = Passage { solver: solver.clone(), times: [start.into_scalar(), end.into_scalar()] };
        Self::new(solver.clone(), (region, split), false, Box::new(passage))
    }
}

impl<S: IntervalScalar, D: Dimension> Convoy<'_, S, D, WithDerivative<S, AnySet<S, D>>> {
    /// The same with the derivative of the flow.
    pub fn flow_derivative(
        solver: &Solver<S, D>,
        region: &Region<S, D>,
        split: &[usize],
        start: impl IntoScalar<S>,
        end: impl IntoScalar<S>,
    ) -> Result<Self> {
        let passage = Passage { solver: solver.clone(), times: [start.into_scalar(), end.into_scalar()] };
        Self::new(solver.clone(), (region, split), true, Box::new(passage))
    }
}

impl<'a, S: IntervalScalar, D: Dimension, T> Convoy<'a, S, D, T> {
    fn new(
        solver: Solver<S, D>,
        (region, split): (&Region<S, D>, &[usize]),
        differentiates: bool,
        route: Box<dyn Route<S, D, T> + 'a>,
    ) -> Result<Self> {
        region.piece_count(split)?;
        let (region, split, carrier) = (region.clone(), split.to_vec(), OnceLock::new());
        let columns = if differentiates { region.center().len() } else { 0 };
        Ok(Self { solver, region, split, columns, route, carrier })
    }

    /// The enclosure for a piece that was cut from the region. Any other is refused.
    pub fn enclose(&self, piece: &Region<S, D>) -> Result<T> {
        // The start on the section was decided for the region.
        if !piece.is_piece_of(&self.region) {
            return Err(Error::bad_input("the piece was not cut from the convoy's region"));
        }
        self.carried(piece)?.map_or_else(|| self.alone(piece), Ok)
    }

    fn alone(&self, piece: &Region<S, D>) -> Result<T> {
        let identity = DMatrix::identity(self.columns, self.columns);
        self.route.finish(SetKind::Tripleton.enclose(piece)?, identity, &Waypoint::Start)
    }

    /// The enclosure by way of the polynomial sets, if they carry this piece.
    pub(crate) fn carried(&self, piece: &Region<S, D>) -> Result<Option<T>> {
        if const { S::PRECISION > 53 } {
            return Ok(None);
        }
        let carrier = self.carrier.get_or_init(|| work::measure(|| self.new_carrier()).0).as_ref();
        let Some(carrier) = carrier.filter(|_| piece.is_piece_of(&self.region)) else { return Ok(None) };
        let coordinates = self.coordinates(carrier, piece);
        let journey = Journey { plan: &carrier.plan, solver: &carrier.solver, way: &*self.route };
        let is_tight = |release: &Release<S>| work::measure(|| self.is_tight(carrier, release)).0;
        let Some(release) = carrier.whole.release(&coordinates, &journey, &is_tight)? else { return Ok(None) };
        unless_curable(self.go_on(release, &coordinates))
    }

    /// The values that the polynomials' variables take on a piece. A polynomial set scales each side to [−1, 1].
    fn coordinates(&self, carrier: &Carrier<S>, piece: &Region<S, D>) -> Vec<Interval> {
        let coordinate = |&side: &usize| {
            let (whole, own) = (self.region.ranges()[side], piece.ranges()[side]);
            let scaled = (own - whole.midpoint()) / Interval::point((whole - whole.midpoint()).magnitude());
            scaled.intersection(&Interval::around_zero(1.0)).unwrap_or(scaled)
        };
        carrier.sides.iter().map(coordinate).collect()
    }

    /// Takes the points with these coordinates on from where their group lets them go.
    fn go_on(&self, release: &Release<S>, coordinates: &[Interval]) -> Result<T> {
        let (form, n) = (release.form(coordinates).map(S::from_interval), self.solver.field()?.dimension());
        let ranges = linalg::ranges_of_form(&form);
        if !ranges.iter().all(S::is_finite) {
            return Err(Error::new(ErrorKind::StepFailed, "the piece overflows"));
        }
        let waypoint = match release.place() {
            Place::OnSection(landing) => return self.route.read(form, landing),
            Place::OnTheWay(waypoint) => waypoint,
        };
        let center = vector_from(dimension_of("the set", n)?, form.as_slice());
        let derivative = DMatrix::from_column_slice(n, self.columns, &ranges[n..]);
        self.route.finish(AnySet::around(&center, form.view_range(..n, 1..).into_owned()), derivative, waypoint)
    }

    /// Whether one piece in the middle of a group comes out about as tight with it as alone. The two must agree.
    fn is_tight(&self, carrier: &Carrier<S>, release: &Release<S>) -> Result<bool> {
        if !carrier.plan.affords_reading(release.products()) {
            return Ok(false);
        }
        let piece = choice::sample(&self.region, &self.split, carrier.sides.iter().copied().zip(release.windows()))?;
        let coordinates = self.coordinates(carrier, &piece);
        let carried = release.holds(&coordinates).then(|| unless_curable(self.go_on(release, &coordinates)));
        let Some(carried) = carried.transpose()?.flatten() else { return Ok(false) };
        let (alone, _) = work::measure_within(carrier.plan.patience(), || self.alone(&piece));
        let Some(alone) = unless_curable(alone)? else { return Ok(true) };
        let [carried, alone] = [&carried, &alone].map(|found| self.route.quantities(found));
        carried.iter().zip(&alone).try_for_each(|(carried, alone)| linalg::refine(&mut carried.clone(), alone))?;
        Ok(choice::is_as_tight(&carried, &alone))
    }

    fn new_carrier(&self) -> Option<Carrier<S>> {
        let (field, sides) = (self.solver.field().ok()?, self.region.wide_sides());
        let n = field.dimension();
        if !self.solver.settings().leaves_steps_open() || !S::MIXED_PRECISION || !field.parameters().is_empty() {
            return None;
        }
        let alone = || {
            let sample = choice::sample(&self.region, &self.split, [].into_iter()).ok()?;
            let (found, cost) = work::measure_within(choice::patience_at_first(), || self.alone(&sample));
            found.ok().map(|_| cost)
        };
        let plan = ConvoyPlan::new((&self.region, &self.split, &sides), (n, field.tape().size(), self.columns), alone)?;
        let field = match self.columns {
            0 => field.clone(),
            _ => Evaluator::of_tape(&Arc::new(field.tape().with_variation().ok()?)).ok()?,
        };
        let set = Polynomial::with_loss(&self.region, plan.log2_loss()).with_dimension(Dyn(n));
        let whole = Group::whole(set.with_constants(DMatrix::identity(n, self.columns).as_slice()), &plan);
        Some(Carrier { solver: self.solver.for_field(field), sides, plan, whole })
    }
}
