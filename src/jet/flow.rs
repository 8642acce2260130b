//! Carries a jet along the flow, beside the set that it is taken over.

use nalgebra::DMatrix;

use super::choice::{self, JetPace};
use super::expansion::JetExpansion;
use super::time_series::SeriesRoom;
use super::{Jet, JetRequest};
use crate::field::Evaluator;
use crate::flow::{Cursor, SWEEP_SHARE, Solver};
use crate::interval::{IntervalScalar, IntoScalar};
use crate::linalg::{self, Dimension};
use crate::set::{RepresentableSet, Step, WithDerivative};
use crate::{Error, ErrorKind, Result, limits};

/// A jet on its way. Each degree has frames of its own, since the sizes of their errors differ much.
struct Carrier<'a, S> {
    field: &'a Evaluator<S>,
    /// A box around it, with components for the variables and then the parameters.
    hull: Jet<S>,
    /// The terms of each degree, carried as the columns of a derivative are.
    degrees: Vec<WithDerivative<S, ()>>,
    expansion: Option<JetExpansion<S>>,
    pace: JetPace,
    room: SeriesRoom,
}

impl<'a, S: IntervalScalar> Carrier<'a, S> {
    fn new(field: &'a Evaluator<S>, start: &Jet<S>) -> Self {
        let (n, mut hull) = (field.dimension(), start.clone());
        hull.coefficients.as_mut_slice()[n..start.components()].clone_from_slice(field.parameters());
        let carried = |degree: usize| {
            let terms = start.coefficients.view_range(..n, start.monomials.of_degree(degree));
            WithDerivative::starting_from((), terms.into_owned())
        };
        Self {
            field,
            hull,
            degrees: (1..=start.degree()).map(carried).collect(),
            expansion: None,
            pace: JetPace::new(&start.monomials, n),
            room: SeriesRoom::default(),
        }
    }

    /// Expands about a box, and returns the duration up to `longest` for which that holds.
    fn expand(&mut self, time: &S, hull: &[S], direction: f64, longest: f64) -> Result<f64> {
        self.hull.coefficients.as_mut_slice()[..hull.len()].clone_from_slice(hull);
        if !self.hull.coefficients.iter().all(S::is_finite) {
            return Err(overflow());
        }
        // First derivatives by the state alone need nothing but the step's Jacobian.
        if self.hull.degree() == 1 && self.hull.coefficients.view_range(hull.len().., 1..).iter().all(S::is_zero) {
            return Ok(longest);
        }
        let first_of_top = self.hull.monomials.of_degree(self.hull.degree()).start * self.hull.components();
        self.pace.prepare([hull, &self.hull.coefficients.as_slice()[first_of_top..]], longest);
        let expansion = JetExpansion::new(self.field, time, &self.hull, direction, (&mut self.pace, &mut self.room))?;
        let length = self.pace.accept(longest).min(expansion.reach());
        self.expansion = Some(expansion);
        Ok(length)
    }

    fn driven(&self, step: &Step<S>) -> Result<DMatrix<S>> {
        let none = || Ok(DMatrix::zeros(self.field.dimension(), self.hull.monomials.len() - 1));
        self.expansion.as_ref().map_or_else(none, |expansion| expansion.driven(step.duration()))
    }

    fn advance(&mut self, step: &Step<S>) -> Result<()> {
        let (driven, n) = (self.driven(step)?, self.field.dimension());
        for (carried, degree) in self.degrees.iter_mut().zip(1..) {
            let places = self.hull.monomials.of_degree(degree);
            carried.carry(step.jacobian()?, &driven.as_slice()[(places.start - 1) * n..(places.end - 1) * n])?;
            self.hull.coefficients.view_range_mut(..n, places).copy_from(&carried.whole());
        }
        Ok(())
    }

    /// `rows` times the coefficients after one more step, but for the constants. The Jacobian meets `rows` first.
    fn transform_after(&self, rows: &DMatrix<S>, step: &Step<S>) -> Result<DMatrix<S>> {
        let turned = linalg::product(rows, step.jacobian()?);
        let mut result = linalg::product(rows, &self.driven(step)?);
        for (carried, degree) in self.degrees.iter().zip(1..) {
            let places = self.hull.monomials.of_degree(degree);
            let mut block = result.columns_mut(places.start - 1, places.len());
            block += carried.transform(&turned)?;
        }
        Ok(result)
    }
}

pub(super) fn overflow() -> Error {
    Error::new(ErrorKind::StepFailed, "the higher derivatives overflow, or have grown too wide")
        .with_advice("lower the degree, or use a smaller set")
}

/// Refuses a jet whose series would pass the limit on memory.
pub(super) fn check_room<S: IntervalScalar>(field: &Evaluator<S>, start: &Jet<S>) -> Result<()> {
    let (terms, orders) = (start.monomials.len(), choice::highest_order::<S>(start.degree()) + 2);
    if terms.saturating_mul(orders).saturating_mul(field.tape().size()) <= limits::COEFFICIENTS {
        return Ok(());
    }
    Err(Error::bad_input(format!(
        "for a system of this size, {terms} derivatives of each variable need more than {} coefficients at once",
        limits::COEFFICIENTS
    ))
    .with_advice("lower the degree, or differentiate along fewer directions"))
}

/// A passage of time: from the clock's `start`, for any of `durations`, which are not negative.
pub(super) struct Passage<S> {
    pub(super) start: S,
    pub(super) durations: S,
    pub(super) backward: bool,
}

/// `rows` times the coefficients above degree zero of φ∘`start`, over the set and all the durations.
pub(super) fn carry<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>>(
    solver: &Solver<S, D>,
    (set, start): (&X, &Jet<S>),
    Passage { start: clock, durations, backward }: Passage<S>,
    rows: &DMatrix<S>,
) -> Result<DMatrix<S>> {
    let field = solver.field()?;
    let (n, columns) = (field.dimension(), start.monomials.len() - 1);
    if durations.is_zero() || columns == 0 {
        return Ok(linalg::product(rows, &start.coefficients.view((0, 1), (n, columns)).into_owned()));
    }
    // The wrapper is there to have each step give a sharp Jacobian.
    let mut cursor = Cursor::new(solver, WithDerivative::along(set.clone(), &DMatrix::zeros(n, 1))?, clock, backward)?;
    let (mut carrier, mut hull) = (Carrier::new(field, start), None::<DMatrix<S>>);
    let (mut from, last, direction) = (durations.lower(), durations.upper(), if backward { -1.0 } else { 1.0 });
    let earlier = |a: S, b: S| if b.certainly_lt(&a) { b } else { a };
    loop {
        let (horizon, now) = (cursor.expand(Some(&durations))?, cursor.now().clone());
        let longest = (horizon.clone() - &now).to_interval().sup();
        let expanded = carrier.expand(&cursor.clock(&now), cursor.set().hull().as_slice(), direction, longest);
        let length = expanded.map_err(|error| cursor.blame(error))?;
        let end = if length == longest { horizon } else { earlier(horizon, (S::from_f64(length) + &now).lower()) };
        if !now.certainly_lt(&end) {
            let message = "the higher derivatives need a step below the precision of time";
            return Err(cursor.blame(Error::new(ErrorKind::StepFailed, message)));
        }
        while from.certainly_lt(&end) || (from == end && end == last) {
            let to = earlier(
                earlier(end.clone(), last.clone()),
                (S::from_f64(SWEEP_SHARE * 1.001 * length) + &from).upper(),
            );
            let part = carrier.transform_after(rows, cursor.step(&from.hull(&to))?.1)?;
            linalg::widen(hull.get_or_insert_with(|| part.clone()).as_mut_slice(), part.as_slice());
            if to == last {
                return hull.filter(|hull| hull.iter().all(S::is_finite)).ok_or_else(|| cursor.blame(overflow()));
            }
            from = to;
        }
        let advanced = cursor.step(&end).and_then(|(_, step)| carrier.advance(step));
        advanced.map_err(|error| cursor.blame(error))?;
        cursor.advance(end)?;
    }
}

impl<S: IntervalScalar, D: Dimension> Solver<S, D> {
    /// The Taylor coefficients of the flow from time `start` to time `end`, at every point of a set.
    ///
    /// If `end` is a range, of any length, they hold for each time in it. [`Jet`] has an example.
    pub fn jet<X: RepresentableSet<S, D>>(
        &self,
        set: &X,
        start: impl IntoScalar<S>,
        end: impl IntoScalar<S>,
        request: &JetRequest<S>,
    ) -> Result<Jet<S>> {
        let (field, start, end): (_, S, S) = (self.field()?, start.into_scalar(), end.into_scalar());
        let (initial, n) = (request.start(field)?, field.dimension());
        check_room(field, &initial)?;
        let mut jet = Jet::zero(&initial.monomials, n);
        let (value, higher) = jet.coefficients.as_mut_slice().split_at_mut(n);
        let include = |hull: &mut [S], part: &[S], first: &mut bool| match std::mem::take(first) {
            true => hull.clone_from_slice(part),
            false => linalg::widen(hull, part),
        };
        let mut first = true;
        self.sweep(set, start.clone(), end.clone(), |_, set| {
            include(value, set.enclosure()?.as_slice(), &mut first);
            Ok(())
        })?;
        let (duration, ahead, mut first) = (end - &start, S::from_interval(crate::Interval::NON_NEGATIVE), true);
        // Times on both sides of the start are reached one side after the other.
        for (duration, backward) in [(duration.clone(), false), (-duration, true)] {
            let Some(durations) = duration.intersection(&ahead) else { continue };
            let passage = Passage { start: start.clone(), durations, backward };
            include(higher, carry(self, (set, &initial), passage, &DMatrix::identity(n, n))?.as_slice(), &mut first);
        }
        Ok(jet)
    }
}
