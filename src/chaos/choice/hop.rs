//! The return map in floating point, in variables that are scaled to the spread of the orbit.

use std::cell::{Cell, RefCell};

use super::dense::{Column, Dense, inverse, orthonormal, times};
use super::integrator::{Integrator, Loss};
use super::meter::Meter;
use super::section::RoughSection;
use crate::field::Evaluator;
use crate::interval::Interval;
use crate::section::Direction;

/// The state and three variations.
const LANES: usize = 4;
/// The times in a step at which α is read, since a long step can hold two crossings.
const READINGS: usize = 3;
/// A scaled variable beyond this size has escaped.
const FAR: f64 = 1e9;

/// A point of the section, and its way to the next crossing.
#[derive(Clone)]
pub(super) struct Hop {
    pub(super) from: Column,
    pub(super) to: Column,
    /// Orthonormal columns that span the gradients of the section's equations at `from`.
    pub(super) normals: Dense,
    /// The derivative, which is zero on those.
    pub(super) jacobian: Dense,
    pub(super) steps: usize,
}

pub(super) struct RoughMap<'a> {
    integrator: RefCell<Integrator<LANES>>,
    section: &'a dyn RoughSection,
    /// The unit of each variable, a power of two.
    pub(super) scale: Column,
    /// The most steps of one hop.
    pub(super) patience: Cell<usize>,
    pub(super) meter: &'a Meter,
}

/// The nearest zero of the equations after the first `skipped`, for a point in units of `scale`.
pub(super) fn settle(
    section: &dyn RoughSection,
    scale: &Column,
    mut x: Column,
    skipped: usize,
) -> Option<(Column, Dense)> {
    for _ in 0..40 {
        let (values, gradients) = section.equations(x.component_mul(scale).as_slice())?;
        let count = values.len() - skipped;
        let gradients = Dense::from_fn(x.len(), count, |i, j| gradients[(i, j + skipped)] * scale[i]);
        if values.iter().skip(skipped).all(|&value| value == 0.0) {
            return Some((x, gradients));
        }
        let shift = &gradients * (inverse(times(&gradients.transpose(), &gradients))? * values.rows(skipped, count));
        x -= &shift;
        if shift.amax() < 1e-11 * (1.0 + x.amax()) {
            return Some((x, gradients));
        }
    }
    None
}

/// The zero between two readings of opposite signs, by the Illinois rule.
fn zero_between(level: &mut impl FnMut(f64) -> Option<f64>, mut a: [f64; 2], mut b: [f64; 2]) -> Option<f64> {
    let width = b[0] - a[0];
    for _ in 0..60 {
        let offset = b[0] - b[1] * (b[0] - a[0]) / (b[1] - a[1]);
        if (offset - b[0]).abs() <= 1e-15 * width {
            break;
        }
        let next = [offset, level(offset)?];
        a = if (next[1] > 0.0) == (b[1] > 0.0) { [a[0], 0.5 * a[1]] } else { b };
        b = next;
    }
    Some(b[0])
}

impl<'a> RoughMap<'a> {
    pub(super) fn new(
        field: &Evaluator<Interval>,
        section: &'a dyn RoughSection,
        scale: Column,
        meter: &'a Meter,
    ) -> Self {
        Self { integrator: RefCell::new(Integrator::new(field)), section, scale, patience: Cell::new(20_000), meter }
    }

    /// ∇α·f at an offset into the present step, and ∇α.
    fn slope(&self, integrator: &Integrator<LANES>, offset: f64, x: &[f64]) -> Option<(f64, Dense)> {
        let gradients = self.section.equations(x)?.1;
        Some(((0..x.len()).map(|i| gradients[i] * integrator.velocity(offset, i)).sum(), gradients))
    }

    /// The offset of the first crossing that counts within the present step. `last` is α at its start, then at its end.
    fn crossing(
        &self,
        integrator: &Integrator<LANES>,
        length: f64,
        last: &mut f64,
        x: &mut [f64],
    ) -> Option<Option<f64>> {
        let mut before = [0.0, *last];
        for reading in 1..=READINGS {
            let mut level = |offset: f64| {
                integrator.position(offset, x);
                self.section.level(x)
            };
            let offset = length * (reading as f64 / READINGS as f64);
            let after = [offset, level(offset)?];
            let ignored = if after[1] > 0.0 { Direction::Decreasing } else { Direction::Increasing };
            if (after[1] > 0.0) != (before[1] > 0.0) && self.section.direction() != ignored {
                let offset = zero_between(&mut level, before, after)?;
                integrator.position(offset, x);
                if self.section.admits(x) {
                    return Some(Some(offset));
                }
            }
            before = after;
        }
        *last = before[1];
        Some(None)
    }

    /// Takes a state and its variations, unscaled, to the next crossing. Returns the number of steps.
    fn cross(&self, state: &mut [[f64; LANES]], leaves: bool) -> Result<usize, Loss> {
        let (integrator, period) = (&mut *self.integrator.borrow_mut(), self.section.period());
        let mut x: Vec<f64> = state.iter().map(|entry| entry[0]).collect();
        let (mut time, mut level) = (0.0, 0.0);
        for steps in 1..=self.patience.get() {
            self.meter.add(Meter::VARIED_STEP);
            let length = integrator.expand(time, state)?;
            if let Some(rest) = period.map(|period| period - time).filter(|&rest| rest <= length) {
                integrator.state(rest, state);
                return Ok(steps);
            }
            if period.is_none() && steps == 1 {
                let ahead = || self.slope(integrator, 0.0, &x).map(|(rate, _)| rate * length * 1e-3);
                level = if leaves { ahead() } else { self.section.level(&x) }.ok_or(Loss::Singular)?;
            }
            if period.is_none()
                && let Some(offset) = self.crossing(integrator, length, &mut level, &mut x).ok_or(Loss::Singular)?
            {
                integrator.state(offset, state);
                let (rate, gradient) = self.slope(integrator, offset, &x).ok_or(Loss::Singular)?;
                for lane in 1..LANES {
                    let delay =
                        state.iter().zip(&gradient).map(|(entry, normal)| entry[lane] * normal).sum::<f64>() / rate;
                    (0..x.len()).for_each(|i| state[i][lane] -= delay * integrator.velocity(offset, i));
                }
                return Ok(steps);
            }
            integrator.state(length, state);
            time += length;
            if state.iter().zip(&self.scale).any(|(entry, unit)| entry[0].abs() > FAR * unit) {
                return Err(Loss::Escapes);
            }
        }
        Err(Loss::Stays)
    }

    /// The first crossing of the orbit of any point.
    pub(super) fn arrive(&self, x: &Column) -> Result<Column, Loss> {
        let mut state: Vec<_> = x.iter().zip(&self.scale).map(|(x, unit)| [x * unit, 0.0, 0.0, 0.0]).collect();
        self.cross(&mut state, false)?;
        Ok(Column::from_fn(x.len(), |i, _| state[i][0] / self.scale[i]))
    }

    /// The nearest point of the section, and the normals there.
    pub(super) fn place(&self, x: Column) -> Option<(Column, Dense)> {
        let (x, gradients) = settle(self.section, &self.scale, x, 0)?;
        let normals = orthonormal(&Dense::zeros(x.len(), 0), &gradients).0;
        Some((x, normals))
    }

    /// The hop from the nearest point of the section.
    pub(super) fn hop(&self, x: Column) -> Result<Hop, Loss> {
        let (from, normals) = self.place(x).ok_or(Loss::Singular)?;
        let (n, scale) = (from.len(), &self.scale);
        let tangents = orthonormal(&normals, &Dense::zeros(n, n - normals.ncols())).0;
        let (mut to, mut moved, mut steps) = (from.clone(), tangents.clone(), 0);
        for first in (0..tangents.ncols()).step_by(LANES - 1) {
            let entry = |i: usize, lane: usize| match lane {
                0 => from[i],
                _ => tangents.get((i, first + lane - 1)).copied().unwrap_or(0.0),
            };
            let mut state: Vec<_> = (0..n).map(|i| std::array::from_fn(|lane| entry(i, lane) * scale[i])).collect();
            steps = self.cross(&mut state, true)?;
            for (i, entry) in state.iter().enumerate() {
                to[i] = entry[0] / scale[i];
                (first..tangents.ncols()).zip(&entry[1..]).for_each(|(j, entry)| moved[(i, j)] = entry / scale[i]);
            }
        }
        let jacobian = times(&moved, &tangents.transpose());
        let is_finite = jacobian.iter().chain(&to).all(|entry| entry.abs() < 1e100);
        is_finite.then_some(Hop { from, to, normals, jacobian, steps }).ok_or(Loss::Escapes)
    }

    /// The directions along which an h-set lies over its parallelogram: the normals of the unscaled variables.
    pub(super) fn uprights(&self, normals: &Dense) -> Dense {
        let uprights = normals.map_with_location(|i, _, entry| entry / (self.scale[i] * self.scale[i]));
        orthonormal(&Dense::zeros(normals.nrows(), 0), &uprights).0
    }
}

impl Hop {
    /// The dimension of the section.
    pub(super) fn freedom(&self) -> usize {
        self.normals.nrows() - self.normals.ncols()
    }

    /// The derivative for points that are first moved onto the section along `uprights`.
    pub(super) fn jacobian_over(&self, uprights: &Dense) -> Option<Dense> {
        if uprights == &self.normals {
            return Some(self.jacobian.clone());
        }
        let across = self.normals.transpose();
        let heights = times(&inverse(times(&across, uprights))?, &across);
        Some(&self.jacobian - times(&times(&self.jacobian, uprights), &heights))
    }
}
