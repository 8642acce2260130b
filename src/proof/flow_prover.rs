//! Goals about the flow: conditions at one time, or at all times up to it.

use super::choice::suspect;
use super::correlation::{Linearized, correlate};
use super::watch::{FlowWatch, When};
use super::{Finding, Goal};
use crate::field::{Condition, Verdict};
use crate::flow::Solver;
use crate::interval::{IntervalScalar, IntoScalar};
use crate::linalg::{Dimension, to_dynamic};
use crate::refine;
use crate::set::{Region, RepresentableSet, SetKind, WithDerivative};
use crate::{Error, Result};

/// Makes [`Goal`]s about the solutions from time zero to one later, or earlier, time.
///
/// A proved goal also proves that the solutions exist that long, for every value of the parameters.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::proof::FlowProver;
/// use flowbox::{Condition, Equations, Interval, Region, Solver};
///
/// let system = Equations::parse(["x' = y", "y' = -x"])?;
/// let solver = Solver::new(&system);
/// let start = Region::from_box(dvector![Interval::new(0.0, 0.0)?, Interval::new(0.5, 1.0)?]);
/// let prover = FlowProver::new(&solver, 3);
/// prover.always(&start, &[Condition::parse(&system, "x < 1.001")?])?.prove()?.require()?;
///
/// let low = [Condition::parse(&system, "x < 0.999")?];
/// let outcome = prover.always(&start, &low)?.prove()?;
/// let time = *prover.always_violation(outcome.piece().unwrap(), &low)?.unwrap().time();
/// assert!(1.5 < time.inf() && time.sup() < 1.65);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FlowProver<'a, S, D> {
    solver: &'a Solver<S, D>,
    end: S,
    set: Option<SetKind>,
}

/// When, and for which parameters, conditions fail for every solution from a piece.
#[derive(Clone, Debug)]
pub struct Violation<S> {
    time: S,
    parameters: Vec<S>,
}

impl<S> Violation<S> {
    /// An enclosure of a time at which they fail.
    pub fn time(&self) -> &S {
        &self.time
    }

    /// A part of each parameter's range, which holds one of its exact values. They fail for all of it.
    pub fn parameters(&self) -> &[S] {
        &self.parameters
    }
}

fn is_point<S: IntervalScalar, D: Dimension>(piece: &Region<S, D>) -> bool {
    (0..piece.sides()).all(|side| piece.is_flat(side))
}

impl<'a, S: IntervalScalar, D: Dimension> FlowProver<'a, S, D> {
    /// A prover for the times up to `end`, which encloses one number. A verdict holds whichever that is.
    pub fn new(solver: &'a Solver<S, D>, end: impl IntoScalar<S>) -> Self {
        Self { solver, end: end.into_scalar(), set: None }
    }

    /// Represents pieces by this kind of set. By default the set is chosen as the run goes.
    #[must_use]
    pub fn with_set(self, set: SetKind) -> Self {
        Self { set: Some(set), ..self }
    }

    /// The goal that the conditions hold for every solution at the final time.
    pub fn image(&self, region: &Region<S, D>, conditions: &[Condition<S>]) -> Result<Goal<'a, S, D>> {
        self.goal(region, conditions, When::AtTheEnd)
    }

    /// The goal that the conditions hold for every solution at all times from zero to the final one, both included.
    pub fn always(&self, region: &Region<S, D>, conditions: &[Condition<S>]) -> Result<Goal<'a, S, D>> {
        self.goal(region, conditions, When::Always)
    }

    /// How the conditions fail on a piece that refutes a goal of [`image`](Self::image), if that can be shown.
    pub fn image_violation(&self, piece: &Region<S, D>, conditions: &[Condition<S>]) -> Result<Option<Violation<S>>> {
        self.violation(piece, conditions, When::AtTheEnd)
    }

    /// The same for a goal of [`always`](Self::always).
    pub fn always_violation(&self, piece: &Region<S, D>, conditions: &[Condition<S>]) -> Result<Option<Violation<S>>> {
        self.violation(piece, conditions, When::Always)
    }

    /// Tries the whole ranges of the parameters, and then single values of them, any of which refutes a claim about all.
    fn violation(&self, piece: &Region<S, D>, conditions: &[Condition<S>], when: When) -> Result<Option<Violation<S>>> {
        self.check_end()?;
        let field = self.solver.field()?;
        // Each is the enclosure of an end of the exact range, or a point between the two.
        let values = |[lower, upper]: [S; 2]| {
            let middle = lower.hull(&upper).midpoint();
            let is_inside = lower.certainly_le(&middle) && middle.certainly_le(&upper);
            [lower.clone(), upper, if is_inside { middle } else { lower }]
        };
        let values: Vec<[S; 3]> = field.parameter_ends().into_iter().map(values).collect();
        let single = |picks: Vec<usize>| values.iter().zip(picks).map(|(own, pick)| own[pick % 3].clone()).collect();
        for parameters in [field.parameters().to_vec()].into_iter().chain(suspect::picks(values.len()).map(single)) {
            let solver = &self.solver.with_parameters(&parameters)?;
            match (FlowProver { solver, end: self.end.clone(), set: self.set }).plainly(piece, conditions, when) {
                Ok((_, Some(time))) => return Ok(Some(Violation { time, parameters })),
                Err(error) if !error.is_curable() => return Err(error),
                _ => {}
            }
        }
        Ok(None)
    }

    fn check_end(&self) -> Result<()> {
        let is_signed = S::zero().certainly_le(&self.end) || self.end.certainly_le(&S::zero());
        let message = "the final time of a claim must be finite, and known to lie on one side of zero";
        (self.end.is_finite() && is_signed).then_some(()).ok_or_else(|| Error::bad_input(message))
    }

    fn goal(&self, region: &Region<S, D>, conditions: &[Condition<S>], when: When) -> Result<Goal<'a, S, D>> {
        self.check_end()?;
        self.solver.field()?;
        let [(prover, conditions), (searcher, wanted)] = [(); 2].map(|()| (self.clone(), conditions.to_vec()));
        let goal = Goal::new(region, move |piece| prover.examine(piece, &conditions, when));
        Ok(goal.with_suspect(move |region| {
            let is_open =
                !searcher.at_first(region, &wanted, when).is_ok_and(|found| found.verdict() != Verdict::Undecided);
            is_open.then(|| suspect::search(searcher.solver, (region, &searcher.end), &wanted, when))
        }))
    }

    /// The verdict from one set that is never cut. `measure` sees a box around it at the times that are judged.
    fn follow(
        &self,
        piece: &Region<S, D>,
        watch: &mut FlowWatch<'_, S>,
        when: When,
        mut measure: impl FnMut(&[S]),
    ) -> Result<Verdict> {
        let set = self.set.unwrap_or_default().enclose(piece)?;
        if when == When::AtTheEnd || self.end.is_zero() {
            let mut verdicts = None;
            self.solver.sweep(&set, S::zero(), self.end.clone(), |_, set| {
                measure(set.hull().as_slice());
                let verdict = watch.on(set)?;
                verdicts =
                    Some(if verdicts.is_none_or(|earlier| earlier == verdict) { verdict } else { Verdict::Undecided });
                Ok(())
            })?;
            watch.violation = (verdicts == Some(Verdict::No)).then(|| self.end.clone());
            return Ok(verdicts.unwrap_or(Verdict::Undecided));
        }
        let (mut cursor, duration) = self.solver.head_for(&set, S::zero(), &self.end)?;
        let (sure, is_point, mut verdict) = (duration.lower(), is_point(piece), Verdict::Yes);
        cursor.each_step(&duration.upper(), |cursor, until| {
            measure(cursor.set().hull().as_slice());
            // Once a wide piece is undecided, the rest of its way only measures how it spreads.
            if verdict == Verdict::Yes || is_point {
                verdict = verdict.and(watch.throughout(cursor, (&cursor.now().hull(until), &sure), is_point)?);
            }
            Ok(verdict != Verdict::No)
        })?;
        Ok(verdict)
    }

    /// The finding from that one set, with the time of the violation if it is `No`.
    fn plainly(&self, piece: &Region<S, D>, conditions: &[Condition<S>], when: When) -> Result<(Finding, Option<S>)> {
        let (initial, mut blur) = (piece.hull(), 0.0_f64);
        let mut watch = FlowWatch::new(conditions, initial.as_slice());
        let verdict = self.follow(piece, &mut watch, when, |hull| {
            blur = blur.max(suspect::blur(conditions, initial.as_slice(), hull));
        })?;
        let found = (Finding::new(verdict, blur), watch.violation.filter(|_| verdict == Verdict::No));
        watch.obstacle.filter(|_| verdict == Verdict::Undecided).map_or(Ok(found), Err)
    }

    /// The same finding, but where richer sets can follow, the set does not crawl on once it has wrapped.
    fn at_first(&self, piece: &Region<S, D>, conditions: &[Condition<S>], when: When) -> Result<Finding> {
        let solver =
            &if self.set.is_none() && !is_point(piece) { self.solver.impatient() } else { self.solver.clone() };
        Ok(FlowProver { solver, end: self.end.clone(), set: self.set }.plainly(piece, conditions, when)?.0)
    }

    /// Whether the conditions hold at the end, judged with each final state as a function of its initial one.
    fn holds_jointly(&self, piece: &Region<S, D>, conditions: &[Condition<S>]) -> Result<bool> {
        let (kind, initial) = (self.set.unwrap_or_default(), piece.hull());
        let flow = |piece: &Region<S, D>| self.solver.flow(&kind.enclose(piece)?, S::zero(), self.end.clone());
        let image = flow(piece)?;
        let assess =
            |condition: &Condition<S>| condition.assess(Some(initial.as_slice()), |g| Ok(image.eval(g)?[0].clone()));
        let mut found = conditions.iter().map(assess).collect::<Result<Vec<_>>>()?;
        correlate(piece, (conditions, &mut found), |vectors| {
            let start = WithDerivative::along(kind.enclose(piece)?, vectors)?;
            let derivative = self.solver.flow(&start, S::zero(), self.end.clone())?.derivative();
            Ok(Linearized {
                center: to_dynamic(flow(&piece.middle())?.hull()),
                hull: to_dynamic(image.hull()),
                derivative,
            })
        })?;
        Ok(found.iter().all(|found| found.0 == Verdict::Yes))
    }

    /// Whether richer sets, cut on the way, show that the conditions hold.
    fn holds_when_refined(&self, piece: &Region<S, D>, conditions: &[Condition<S>], when: When) -> Result<bool> {
        let (initial, sure) = (piece.hull(), self.end.abs().lower());
        let mut watch = FlowWatch::new(conditions, initial.as_slice());
        let times = [S::zero(), self.end.clone()];
        let verdict = refine::follow(self.solver, piece, times, |cursor, times, is_final| match when {
            When::Always if !self.end.is_zero() => watch.throughout(cursor, (times, &sure), false),
            _ if is_final => watch.on(&cursor.peek(times)?),
            _ => Ok(Verdict::Yes),
        });
        Ok(verdict? == Verdict::Yes)
    }

    fn examine(&self, piece: &Region<S, D>, conditions: &[Condition<S>], when: When) -> Result<Finding> {
        let found = self.at_first(piece, conditions, when);
        if !found.as_ref().map_or_else(crate::Error::is_curable, |finding| finding.verdict() == Verdict::Undecided) {
            return found;
        }
        let blur = found.as_ref().map_or(f64::MAX, Finding::blur);
        let has_ranges = !self.solver.field()?.parameters().is_empty();
        if has_ranges && is_point(piece) && self.violation(piece, conditions, when)?.is_some() {
            return Ok(Finding::new(Verdict::No, blur));
        }
        // A later attempt that fails leaves the first finding, which names the cause best.
        let shows =
            |attempt: Result<bool>| attempt.or_else(|error| if error.is_curable() { Ok(false) } else { Err(error) });
        let compares = when == When::AtTheEnd && conditions.iter().any(Condition::uses_initial_values);
        let holds = (compares && shows(self.holds_jointly(piece, conditions))?)
            || (self.set.is_none() && shows(self.holds_when_refined(piece, conditions, when))?);
        if holds { Ok(Finding::new(Verdict::Yes, blur)) } else { found }
    }
}
