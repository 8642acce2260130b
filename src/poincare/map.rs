//! The Poincaré map as a whole: search, return time, image.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::algorithms::Arrival;
use super::approach::approach;
use super::chart::Transform;
use super::derivative::differentiate;
use super::projection::Position;
use super::search::{Crossing, Search, Standing};
use super::start::Departure;
use super::stroboscopic;
use super::window::Window;
use super::{Chart, Image, Placement, Start};
use crate::error::check_size;
use crate::field::{Evaluator, VectorField, Verdict};
use crate::flow::{Cursor, Settings, Solver};
use crate::interval::{IntervalScalar, IntoScalar};
use crate::linalg::{self, Dimension, Vector, to_dynamic, vector_from};
use crate::section::{Period, Section, assumptions};
use crate::set::{Region, RepresentableSet, WithDerivative};
use crate::{Error, ErrorKind, Result};

/// Takes each point of a set to its first crossing of a section, or to a later one.
///
/// The set may lie anywhere: on this section, on another, or on none. If it is shown to meet the section, it must
/// first pass through it transversally, and that passage is not counted. See [`start`](Self::start).
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::{Coordinate, Equations, Interval, IntervalScalar, PoincareMap, Tripleton};
///
/// let map = PoincareMap::new(Equations::parse(["x' = y", "y' = -x"])?, Coordinate::new(0, 0).increasing());
/// let image = map.apply(&Tripleton::from_box(dvector![Interval::from_integer(0), Interval::new(1.0, 1.01)?]))?;
/// assert!(image.return_time().contains(&(Interval::pi() * Interval::from_integer(2))));
/// assert!(image.state()[1].width().sup() < 0.0101);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PoincareMap<S, D, P> {
    pub(super) solver: Solver<S, D>,
    pub(super) section: P,
    /// What the section asserts of the field and could not be verified, or why it is false.
    assumptions: Result<Arc<[String]>>,
    pub(super) options: Options<S>,
}

/// An image, with the set from which it was read.
type Arrived<S, D, X> = (Image<S, D>, Arrival<S, D, X>);

/// How far a search for the last crossing has got.
#[derive(Clone, Debug)]
pub(crate) struct Headway<S> {
    pub(super) standing: Standing<S>,
    pub(super) remaining: usize,
    pub(super) starts_on_section: bool,
}

/// How far a map has got. What holds there of a set holds of each of its parts.
#[derive(Clone, Debug)]
pub(crate) enum Waypoint<S> {
    Start,
    /// For a time map, a point of time since the start.
    Elapsed(S),
    Search(Headway<S>),
}

impl<S> Waypoint<S> {
    pub(crate) fn elapsed(&self) -> Option<&S> {
        if let Self::Elapsed(elapsed) = self { Some(elapsed) } else { None }
    }

    pub(super) fn headway(&self) -> Option<&Headway<S>> {
        if let Self::Search(headway) = self { Some(headway) } else { None }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Options<S> {
    pub(super) iterations: usize,
    pub(super) start_time: S,
    pub(super) start: Option<Start>,
    pub(super) transform: Option<Transform<S>>,
    projects: bool,
}

pub(super) fn finite<S: IntervalScalar, D: Dimension>(image: Image<S, D>) -> Result<Image<S, D>> {
    image
        .is_finite()
        .then_some(image)
        .ok_or_else(|| Error::new(ErrorKind::StepFailed, "the image or its derivative overflows"))
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> PoincareMap<S, D, P> {
    /// The map of a field to a section, with default settings.
    pub fn new(field: impl VectorField<Dim = D>, section: P) -> Self {
        Self::from_solver(Solver::new(field), section)
    }

    /// The map of a solver's flow to a section.
    pub fn from_solver(solver: Solver<S, D>, section: P) -> Self {
        // A period has no passage to skip.
        let start = section.period().map(|_| Start::Off);
        let options = Options { iterations: 1, start_time: S::zero(), start, transform: None, projects: true };
        let check = |field: &Evaluator<S>| assumptions(field.tape(), section.period(), section.invariants());
        Self { assumptions: solver.field().and_then(check).map(Arc::from), solver, section, options }
    }

    /// Replaces the solver's settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { solver: self.solver.with_settings(settings), ..self }
    }

    /// Goes to this crossing instead of the first. The set is not wrapped at those in between.
    #[must_use]
    pub fn with_iterations(mut self, iterations: usize) -> Self {
        self.options.iterations = iterations;
        self
    }

    /// Starts at this time instead of zero, which matters for a field that depends on time.
    #[must_use]
    pub fn with_start_time(mut self, time: impl IntoScalar<S>) -> Self {
        self.options.start_time = time.into_scalar();
        self
    }

    /// Fixes whether sets start on the section, so that all pieces of one set go through the same map.
    ///
    /// With `true`, a point that is moving toward the section passes it uncounted. With `false`, every crossing
    /// counts, and a set that may be in the middle of one is refused.
    #[must_use]
    pub fn with_start_on_section(self, starts_on_section: bool) -> Self {
        self.with_start(if starts_on_section { Start::On } else { Start::Off })
    }

    /// The same, with what [`start`](Self::start) found for the whole set.
    ///
    /// [`Start::Below`] and [`Start::Above`] are trusted: the answers hold for the points that lie on that side.
    #[must_use]
    pub fn with_start(mut self, start: Start) -> Self {
        self.options.start = Some(start);
        self
    }

    /// Also gives the image in a chart's coordinates.
    #[must_use]
    pub fn with_chart(mut self, chart: &Chart<S, D>) -> Self {
        self.options.transform = Some(chart.transform.clone());
        self
    }

    /// Also gives A(P(X) − y), for any matrix A with a column for each variable.
    #[must_use]
    pub fn with_transform(mut self, a: DMatrix<S>, y: &Vector<S, D>) -> Self {
        self.options.transform = Some(Transform { matrix: a, origin: to_dynamic(y) });
        self
    }

    /// With `false`, runs the paper's algorithm with just the given A, or the identity.
    ///
    /// By default the image is also projected along the flow, which is never wider and often much tighter.
    #[must_use]
    pub fn with_projection(mut self, projects: bool) -> Self {
        self.options.projects = projects;
        self
    }

    /// The same map, borrowing its section, so that its options can be varied.
    pub fn by_ref(&self) -> PoincareMap<S, D, &P> {
        PoincareMap {
            solver: self.solver.clone(),
            section: &self.section,
            assumptions: self.assumptions.clone(),
            options: self.options.clone(),
        }
    }

    /// A sentence for the section's period, and for each invariant, that could be neither verified nor refuted.
    ///
    /// Theorems about the map rest on them. One that is refuted is an error, here and in every use of the map.
    pub fn assumptions(&self) -> Result<&[String]> {
        self.assumptions.as_deref().map_err(Error::clone)
    }

    /// The solver.
    pub fn solver(&self) -> &Solver<S, D> {
        &self.solver
    }

    /// The section.
    pub fn section(&self) -> &P {
        &self.section
    }

    pub(crate) fn start_time(&self) -> &S {
        &self.options.start_time
    }

    /// The matrix A of the local coordinates A(x − y), if there are any.
    pub(crate) fn local_matrix(&self) -> Option<&DMatrix<S>> {
        self.options.transform.as_ref().map(|transform| &transform.matrix)
    }

    /// Which crossing the map goes to.
    pub fn iterations(&self) -> usize {
        self.options.iterations
    }

    fn departure(&self) -> Result<Departure<'_, S, P>> {
        Ok(Departure { field: self.solver.field()?, section: &self.section, time: &self.options.start_time })
    }

    /// Where a region starts: as fixed, or else as shown by bisection, for every value of the parameters.
    ///
    /// It is on the section if it has a point there at which the constraints hold, up to the last ten bits of the
    /// backend. If neither that nor the opposite can be shown, and it matters, the answer is an error.
    pub fn start(&self, region: &Region<S, D>) -> Result<Start> {
        self.options.start.map_or_else(|| self.departure()?.of_region(region, None), Ok)
    }

    /// The same, decided exactly from the formulas that the region and the section were made from.
    pub fn start_as_written(&self, region: &Region<S, D>, placement: &Placement) -> Result<Start> {
        self.options.start.map_or_else(|| self.departure()?.of_region(region, Some(placement)), Ok)
    }

    /// Whether a region with this start is shown to have the same image with its first passage skipped or counted.
    pub fn is_passage_moot(&self, region: &Region<S, D>, start: Start) -> bool {
        self.departure().is_ok_and(|departure| departure.is_moot(region, start))
    }

    pub(super) fn start_of(&self, set: &impl RepresentableSet<S, D>) -> Result<Start> {
        check_size("the set", set.hull().len(), self.solver.field()?.dimension())?;
        self.options.start.map_or_else(|| self.departure()?.of_set(set), Ok)
    }

    /// Whether the set starts on the section, as by [`start`](Self::start).
    ///
    /// A set that has moved since it was made is taken to reach as far as its `affine_transform` says.
    pub fn starts_on_section(&self, set: &impl RepresentableSet<S, D>) -> Result<bool> {
        self.start_of(set).map(Start::is_on_section)
    }

    /// Encloses the image of the set and the return time, which proves that the map is defined on all of it.
    pub fn apply<X: RepresentableSet<S, D>>(&self, set: &X) -> Result<Image<S, D>> {
        self.apply_from(set, &Waypoint::Start)
    }

    pub(crate) fn apply_from<X: RepresentableSet<S, D>>(&self, set: &X, from: &Waypoint<S>) -> Result<Image<S, D>> {
        match self.section.period() {
            Some(period) => self.run_period((set, from), period, |_, _| ()),
            None => self.run((set, from), |_, _| Ok(())),
        }
    }

    /// The same, with the derivatives of the map and of the return time.
    ///
    /// ```
    /// use flowbox::nalgebra::{self, dvector};
    /// use flowbox::{Coordinate, Doubleton, Equations, Interval, IntervalScalar, PoincareMap, WithDerivative};
    ///
    /// // From (x, y) the line x = 1 is met at height y + 2(1 − x).
    /// let map = PoincareMap::new(Equations::parse(["x' = 1", "y' = 2"])?, Coordinate::new(0, 1));
    /// let start = Doubleton::from_box(dvector![0, 0].map(Interval::from_integer));
    /// let image = map.differentiate(&WithDerivative::new(start))?;
    /// assert!(image.derivative().is_some_and(|d| d.state()[(1, 0)].contains(&Interval::from_integer(-2))));
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    pub fn differentiate<X: RepresentableSet<S, D>>(&self, set: &WithDerivative<S, X>) -> Result<Image<S, D>> {
        self.differentiate_from(set, &Waypoint::Start)
    }

    pub(crate) fn differentiate_from<X: RepresentableSet<S, D>>(
        &self,
        set: &WithDerivative<S, X>,
        from: &Waypoint<S>,
    ) -> Result<Image<S, D>> {
        let local = self.options.transform.as_ref().map(|transform| &transform.matrix);
        let known = |derivatives| self.known_derivatives(derivatives);
        if let Some(period) = self.section.period() {
            return self.run_period((set, from), period, |end, image| {
                image.derivatives = known(stroboscopic::derivatives(end, local))
            });
        }
        self.run((set, from), |window, image| {
            image.derivatives =
                known(differentiate(window, &self.section, (&image.state(), &image.return_time), local)?);
            Ok(())
        })
    }

    /// Those by the parameters would lack the term ∂α/∂p, or ∂T/∂p, if the section moves with them.
    pub(super) fn known_derivatives<T>(&self, [by_state, by_parameters]: [T; 2]) -> [Option<T>; 2] {
        [Some(by_state), (!self.section.moves_with_parameters()).then_some(by_parameters)]
    }

    pub(super) fn check(&self, set: &impl RepresentableSet<S, D>) -> Result<()> {
        self.assumptions()?;
        if self.options.iterations == 0 {
            return Err(Error::bad_input("the number of iterations must be at least 1"));
        }
        if let Some(Transform { matrix, origin }) = &self.options.transform {
            check_size("a row of the transform", matrix.ncols(), set.hull().len())?;
            check_size("the origin", origin.len(), set.hull().len())?;
        }
        Ok(())
    }

    pub(super) fn duration(&self, period: &Period<S>) -> Result<S> {
        let count = i64::try_from(self.options.iterations);
        Ok(S::from_integer(count.map_err(|_| Error::bad_input("there are too many iterations"))?) * period.length())
    }

    fn run_period<X: RepresentableSet<S, D>>(
        &self,
        (set, from): (&X, &Waypoint<S>),
        period: &Period<S>,
        finish: impl FnOnce(&X, &mut Image<S, D>),
    ) -> Result<Image<S, D>> {
        self.check(set)?;
        let (Options { start_time, transform, .. }, time) = (&self.options, self.duration(period)?);
        let end = self.solver.flow_from((set, from.elapsed()), start_time.clone(), &(time.clone() + start_time))?;
        let mut image = stroboscopic::image(&end, time, transform.as_ref())?;
        finish(&end, &mut image);
        finite(image)
    }

    fn run<X: RepresentableSet<S, D>>(
        &self,
        (set, from): (&X, &Waypoint<S>),
        finish: impl FnOnce(&mut Window<'_, S, D, X>, &mut Image<S, D>) -> Result<()>,
    ) -> Result<Image<S, D>> {
        self.check(set)?;
        let cursor = Cursor::new(&self.solver, set.clone(), self.options.start_time.clone(), false)?;
        let mut search = Search::new(Window { cursor, base: None }, &self.section);
        let complete = || {
            let (mut remaining, starts_on_section) = self.begin(&mut search, set, from.headway())?;
            let mut image = Image { starts_on_section, ..self.last_crossing(&mut search, &mut remaining)?.0 };
            finish(&mut search.window, &mut image)?;
            finite(image)
        };
        complete().map_err(|error| search.window.cursor.blame(error))
    }

    /// Readies a search. Returns how many crossings remain, and whether the set started on the section.
    pub(super) fn begin<X: RepresentableSet<S, D>>(
        &self,
        search: &mut Search<'_, S, D, X, P>,
        set: &X,
        headway: Option<&Headway<S>>,
    ) -> Result<(usize, bool)> {
        if let Some(headway) = headway {
            search.resume(set.clone(), &headway.standing);
            return Ok((headway.remaining, headway.starts_on_section));
        }
        let start = self.start_of(set)?;
        search.depart(start).map(|()| (self.options.iterations, start.is_on_section()))
    }

    /// `remaining` counts down the crossings that count.
    pub(super) fn last_crossing<X: RepresentableSet<S, D>>(
        &self,
        search: &mut Search<'_, S, D, X, P>,
        remaining: &mut usize,
    ) -> Result<Arrived<S, D, X>> {
        loop {
            let crossing = search.next()?;
            let mut verdict = self.section.constraint(&crossing.tube);
            if verdict == Verdict::Undecided || (verdict == Verdict::Yes && *remaining == 1) {
                let (image, arrival) = self.image(&mut search.window, &crossing)?;
                if verdict == Verdict::Undecided {
                    verdict = self.section.constraint(&image.state());
                }
                if verdict == Verdict::Yes && *remaining == 1 {
                    return Ok((image, arrival));
                }
            }
            match verdict {
                Verdict::No => {}
                Verdict::Yes => {
                    *remaining -= 1;
                    search.reset_wait();
                }
                Verdict::Undecided => {
                    return Err(Error::new(
                        ErrorKind::NotTransversal,
                        "the set may meet the edge of the section, where a constraint stops holding",
                    ));
                }
            }
        }
    }

    fn image<X: RepresentableSet<S, D>>(
        &self,
        window: &mut Window<'_, S, D, X>,
        crossing: &Crossing<S, D>,
    ) -> Result<Arrived<S, D, X>> {
        let mut arrival = window.arrive(&self.section, crossing)?;
        let (mut state, mut local) = self.locate(&arrival)?;
        let mut return_time = arrival.times.clone();
        let flattened = approach(window, &self.section, crossing, &return_time)
            .and_then(|arrival| arrival.map(|arrival| Ok((self.locate(&arrival)?, arrival))).transpose());
        match flattened {
            Ok(Some(((other_state, other_local), flat))) => {
                linalg::refine(state.as_mut_slice(), other_state.as_slice())?;
                local
                    .iter_mut()
                    .zip(other_local)
                    .try_for_each(|(local, other)| linalg::refine(local.as_mut_slice(), other.as_slice()))?;
                return_time = return_time.refine(&flat.times)?;
                arrival = flat;
            }
            Err(error) if error.kind() == ErrorKind::Inconsistent => return Err(error),
            // The first enclosures stand without the second.
            _ => {}
        }
        let dimension = state.shape_generic().0;
        let image = Image {
            state: to_dynamic(&state),
            return_time,
            starts_on_section: false,
            local,
            derivatives: [None, None],
            dimension,
        };
        Ok((image, arrival))
    }

    fn locate<X: RepresentableSet<S, D>>(&self, arrival: &Arrival<S, D, X>) -> Result<Position<S, D>> {
        let (field, transform) = (self.solver.field()?, self.options.transform.as_ref());
        if self.options.projects {
            return arrival.project(field, &self.section, transform);
        }
        let (dimension, n) = (arrival.tube.shape_generic().0, arrival.tube.len());
        let state = arrival.compute_poincare_map(field, &DMatrix::identity(n, n), &arrival.tube.map(|_| S::zero()))?;
        let local = transform.map(|Transform { matrix, origin }| {
            arrival.compute_poincare_map(field, matrix, &vector_from(dimension, origin.as_slice()))
        });
        Ok((vector_from(dimension, state.as_slice()), local.transpose()?))
    }
}
