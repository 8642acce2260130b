//! Tight enclosures with no settings: the set, its accuracy and any cutting are chosen as the run goes.

mod attained;
mod cell;
mod choice;
mod cover;
mod custom;
mod flight;
mod mapped;
mod part;
mod prospector;
mod run;
mod staggered;
mod timed;
mod tube;
mod verdict;

use std::fmt;

use nalgebra::DVector;

use crate::flow::Solver;
use crate::interval::{IntervalScalar, IntoScalar};
use crate::linalg::{self, Dimension};
use crate::poincare::{Image, PoincareMap};
use crate::section::Section;
use crate::set::Region;
use crate::{Error, ErrorKind, Result};
use choice::Target;
use custom::Custom;
use flight::{Flight, Landing};
pub(crate) use mapped::Mapped;
use timed::Timed;
pub(crate) use verdict::follow;

/// What a piece gives: a box, perhaps with more that is known of it.
pub trait Enclosure<S>: Clone + Send + Sync {
    /// The sides whose widths are to be refined.
    fn state(&self) -> &[S];

    /// Widens to cover what another piece gave.
    fn include(&mut self, other: &Self);
}

impl<S: IntervalScalar> Enclosure<S> for DVector<S> {
    fn state(&self) -> &[S] {
        self.as_slice()
    }

    fn include(&mut self, other: &Self) {
        linalg::widen(self.as_mut_slice(), other.as_slice());
    }
}

fn include<S, T: Enclosure<S>>(hull: &mut Option<T>, found: &T) {
    match hull {
        Some(hull) => hull.include(found),
        None => *hull = Some(found.clone()),
    }
}

fn nothing_enclosed() -> Error {
    Error::new(ErrorKind::Inconsistent, "a run ended with neither an enclosure nor a cause")
}

/// A continuous function of the initial data.
trait Problem<S: IntervalScalar, D: Dimension, T>: Sync {
    /// An enclosure on a cell by the cheapest set, and whether that set shows it to be tight.
    fn plain(&self, solver: &Solver<S, D>, region: &Region<S, D>) -> Result<(T, bool)>;

    fn can_curve(&self) -> bool {
        true
    }

    /// Whether it means the same on a somewhat larger region.
    fn can_overreach(&self) -> bool {
        true
    }

    /// Goes on with a polynomial set.
    fn curved(&self, flight: &Flight<S, D>) -> Result<Landing<S, D, T>>;
}

/// Encloses the image of a region within 1.5 times its true width, or within a stated excess.
///
/// It starts with a [`Tripleton`](crate::Tripleton), and a small set costs no more than that. Otherwise it goes on to a
/// [`Polynomial`](crate::Polynomial), makes that finer, and cuts the region and the parameters' ranges. Pieces run on
/// rayon's threads, and the answer is the same for any number of them.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::{Equations, Interval, Refiner, Region, Solver};
///
/// // x/(1 + 2x) maps [0, 12] onto [0, 0.48].
/// let (solver, region) = (Solver::new(Equations::parse(["x' = -x^2"])?), Region::from_box(dvector![Interval::new(0.0, 12.0)?]));
/// let refined = Refiner::default().with_excess(0.01).flow(&solver, &region, 0, 2)?;
/// assert!(refined.is_tight() && refined.enclosure()[0].sup() < 0.485);
/// assert!(refined.inner().and_then(|inner| inner[0]).is_some_and(|inner| inner.sup() > 0.475));
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Refiner<'a> {
    excess: Option<f64>,
    max_work: f64,
    progress: Option<&'a (dyn Fn(f64) + Sync)>,
}

impl fmt::Debug for Refiner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Refiner")
            .field("excess", &self.excess)
            .field("max_work", &self.max_work)
            .finish_non_exhaustive()
    }
}

impl Default for Refiner<'_> {
    fn default() -> Self {
        Self { excess: None, max_work: 30.0, progress: None }
    }
}

/// An enclosure of the whole image, and what is known of how tight it is.
#[derive(Clone, Debug)]
pub struct Refined<S, T> {
    hull: T,
    inner: Option<Vec<Option<S>>>,
    pieces: usize,
    tight: bool,
}

impl<S, T> Refined<S, T> {
    /// The hull over all pieces.
    pub fn enclosure(&self) -> &T {
        &self.hull
    }

    /// With an excess: for each side, an interval all of whose values are attained, unless rounding hides them all.
    pub fn inner(&self) -> Option<&[Option<S>]> {
        self.inner.as_deref()
    }

    /// The number of pieces.
    pub fn pieces(&self) -> usize {
        self.pieces
    }

    /// Whether it is as tight as was asked. If not, the limit on work was reached first, and it is still an enclosure.
    pub fn is_tight(&self) -> bool {
        self.tight
    }
}

impl<'a> Refiner<'a> {
    /// Refines until each side is proved to be at most 1 + `excess` times its true range, and gives inner bounds.
    pub fn with_excess(self, excess: f64) -> Self {
        Self { excess: Some(excess), ..self }
    }

    /// Stops after about this many seconds' work for one core. The default is 30.
    ///
    /// The work is counted, not timed, so the answer is the same on every machine.
    pub fn with_max_work(self, max_work: f64) -> Self {
        Self { max_work, ..self }
    }

    /// Calls `progress` with the share of the whole that each finished piece makes up.
    pub fn with_progress(self, progress: &'a (dyn Fn(f64) + Sync)) -> Self {
        Self { progress: Some(progress), ..self }
    }

    fn target(&self) -> Result<Target> {
        let is_positive = |x: f64| x > 0.0 && x.is_finite();
        if !is_positive(self.max_work) || !self.excess.is_none_or(is_positive) {
            return Err(Error::bad_input("the excess and max_work must be positive numbers"));
        }
        Ok(Target::new(self.excess))
    }

    /// The states at the times `end` of all solutions that lie in the region at time `start`.
    pub fn flow<S: IntervalScalar, D: Dimension>(
        &self,
        solver: &Solver<S, D>,
        region: &Region<S, D>,
        start: impl IntoScalar<S>,
        end: impl IntoScalar<S>,
    ) -> Result<Refined<S, DVector<S>>> {
        self.run(&Timed { solver, start: start.into_scalar(), end: end.into_scalar() }, solver, region)
    }

    /// The image of the region under a Poincaré map. The target applies to [`Image::state`].
    pub fn map<S: IntervalScalar, D: Dimension, P: Section<S, D> + Sync>(
        &self,
        map: &PoincareMap<S, D, P>,
        region: &Region<S, D>,
    ) -> Result<Refined<S, Image<S, D>>> {
        self.run(&Mapped(map.by_ref().with_start(map.start(region)?)), map.solver(), region)
    }

    /// The hull of what `enclose` gives for pieces of the region, with a set of your own or for anything else.
    ///
    /// It is handed a piece, and the solver for a part of the parameters' ranges. Inner bounds need it to enclose one
    /// continuous function. Only its steps on the calling thread count as work.
    ///
    /// ```
    /// use flowbox::nalgebra::{self, dvector};
    /// use flowbox::{BoxSet, Equations, Interval, Refiner, Region, RepresentableSet, Solver};
    ///
    /// // x/(1 + x) maps [1, 3] onto [1/2, 3/4].
    /// let solver = Solver::new(Equations::parse(["x' = -x^2"])?);
    /// let region = Region::from_box(dvector![Interval::new(1.0, 3.0)?]);
    /// let by_boxes = |solver: &Solver<_, _>, piece: &Region<_, _>| solver.flow(&BoxSet::new(piece), 0, 1)?.enclosure();
    /// assert!(Refiner::default().enclose(&solver, &region, by_boxes)?.enclosure()[0].sup() < 0.81);
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    pub fn enclose<S: IntervalScalar, D: Dimension, T: Enclosure<S>>(
        &self,
        solver: &Solver<S, D>,
        region: &Region<S, D>,
        enclose: impl Fn(&Solver<S, D>, &Region<S, D>) -> Result<T> + Sync,
    ) -> Result<Refined<S, T>> {
        self.run(&Custom(enclose), solver, region)
    }
}
