//! The workspace of one run: it expands the flow about a set, and turns the expansion into steps.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::Settings;
use super::choice::{Control, name_singularity};
use super::engine::{Engine, Expansion};
use super::start::StepStart;
use crate::field::Evaluator;
use crate::interval::{DoubleWord, Interval, IntervalScalar};
use crate::set::{Needs, ParameterEffect, Step};
use crate::{Error, ErrorKind, Result};

pub(super) struct Stepper<S> {
    /// In mixed precision, and wholly in `S`. Each is built when first needed.
    engines: [Option<Box<dyn Expansion<S>>>; 2],
    current: usize,
    control: Control,
    /// Whether the field reads the time.
    is_timed: bool,
    start: StepStart<S>,
    step: Step<S>,
}

const MIXED: usize = 0;
const PLAIN: usize = 1;

impl<S: IntervalScalar> Stepper<S> {
    pub(super) fn new(field: &Arc<Evaluator<S>>, settings: &Settings, id: u64) -> Result<Self> {
        let room = field.tape().highest_order();
        if settings.order.is_some_and(|order| order > room) {
            return Err(Error::bad_input(format!("for a system of this size the order may be at most {room}")));
        }
        let (n, ranges) = (field.dimension(), field.parameters());
        let center = DVector::from_iterator(ranges.len(), ranges.iter().map(S::midpoint));
        let deviation = DVector::from_fn(ranges.len(), |j, _| (ranges[j].clone() - &center[j]).symmetric());
        let (zeros, unknown) =
            (DVector::zeros(n), DMatrix::from_element(n, ranges.len(), S::from_interval(Interval::ENTIRE)));
        let start = StepStart {
            time: S::zero(),
            center: [zeros.as_slice(), center.as_slice()].concat(),
            range: [zeros.as_slice(), ranges].concat(),
            direction: 1.0,
            lengths: [0.0; 2],
            jacobian: false,
        };
        let step = Step {
            field: Arc::clone(field),
            time: S::zero(),
            duration: S::zero(),
            point: zeros.clone(),
            offset: zeros.clone(),
            slope: DMatrix::zeros(n, n),
            enclosure: zeros.clone(),
            jacobian: None,
            parameters: ParameterEffect {
                id,
                center,
                deviation,
                offset: zeros.clone(),
                slope: unknown.clone(),
                jacobian: unknown,
            },
            order: 0,
            unit: 1.0,
            truncation: zeros,
        };
        let control = Control::new::<S>(settings, field.tape());
        Ok(Self {
            engines: [None, None],
            current: MIXED,
            control,
            is_timed: !field.tape().is_autonomous(),
            start,
            step,
        })
    }

    pub(super) fn restart(&mut self, direction: f64) {
        self.start.direction = direction;
        self.control.restart();
        self.engines.iter_mut().flatten().for_each(|engine| engine.restart());
    }

    fn expand_with(&mut self, which: usize) -> Result<f64> {
        let (field, order) = (&self.step.field, self.control.highest_order());
        let engine = match &mut self.engines[which] {
            Some(engine) => engine,
            empty => empty.insert(if which == PLAIN {
                Box::new(Engine::<S, S>::new(field, order, false)?)
            } else if const { S::PRECISION > 53 } {
                Box::new(Engine::<Interval, S>::new(field, order, true)?)
            } else {
                Box::new(Engine::<Interval, DoubleWord>::new(field, order, true)?)
            }),
        };
        self.current = which;
        engine.expand(&self.start, &mut self.control).map_err(|error| name_singularity(error, field, &self.start))
    }

    /// Expands the flow and returns how long the expansion holds, which is within `lengths` or an error.
    pub(super) fn expand(
        &mut self,
        time: S,
        [center, hull]: [&[S]; 2],
        needs: Needs,
        lengths: [f64; 2],
    ) -> Result<f64> {
        if !hull.iter().chain(center).all(S::is_finite) {
            return Err(Error::new(ErrorKind::StepFailed, "the set is unbounded, or has overflowed"));
        }
        (self.start.time, self.start.lengths, self.start.jacobian) = (time, lengths, needs.jacobian);
        for (i, (center, hull)) in center.iter().zip(hull).enumerate() {
            // Slopes are taken along segments from the centre, which may lie outside the hull.
            self.start.range[i] = hull.hull(center);
            self.start.center[i].clone_from(center);
        }
        if needs.jacobian != self.step.jacobian.is_some() {
            self.step.jacobian = needs.jacobian.then(|| self.step.slope.clone());
            self.step.parameters.jacobian.fill(S::from_interval(Interval::ENTIRE));
        }
        let clock = self.is_timed.then_some(&self.start.time);
        self.control.prepare(&self.start.range[..hull.len()], clock, needs);
        if !self.control.mixes_precision::<S>() {
            return self.expand_with(PLAIN);
        }
        match self.expand_with(MIXED) {
            Err(error) if S::PRECISION > 53 && error.kind() == ErrorKind::Domain => self.expand_with(PLAIN),
            result => result,
        }
    }

    /// The box that was last expanded over.
    pub(super) fn range(&self) -> &[S] {
        &self.start.range[..self.step.point.len()]
    }

    /// The step for durations within the expansion's length. A step that is `taken` informs the next tolerance.
    pub(super) fn step(&mut self, elapsed: &S, taken: bool) -> Result<&Step<S>> {
        let Self { step, start, .. } = self;
        step.time.clone_from(&start.time);
        step.duration = if start.direction < 0.0 { -elapsed.clone() } else { elapsed.clone() };
        if let Some(engine) = &mut self.engines[self.current] {
            engine.evaluate(start, elapsed, step)?;
            if taken {
                self.control.observe_slope(|column| engine.column_width(column));
            }
        }
        let ParameterEffect { offset, slope, deviation, .. } = &step.parameters;
        step.offset.as_mut_slice().clone_from_slice(offset.as_slice());
        for (column, deviation) in slope.column_iter().zip(deviation) {
            step.offset.iter_mut().zip(&column).for_each(|(offset, slope)| offset.add_product(slope, deviation));
        }
        Ok(step)
    }

    pub(super) fn tube(&mut self, elapsed: Option<&S>, tube: &mut [S]) {
        if let Some(engine) = &mut self.engines[self.current] {
            engine.tube(&self.start, elapsed, tube);
        }
    }
}
