//! A first look at an orbit: its spread, and the planes that it crosses well.

use super::dense::Column;
use super::integrator::{Integrator, Loss};
use super::meter::Meter;
use super::rounding::rounded;
use crate::chaos::plan::Plane;
use crate::field::Evaluator;
use crate::interval::Interval;
use crate::interval::logarithm::{log2, power_of_two};
use crate::section::Direction;

/// The levels that are tried for each variable.
const LEVELS: usize = 9;
/// A plane that is crossed less often says nothing.
const FEWEST_CROSSINGS: usize = 4;

/// The states and velocities at the steps of an orbit, once its start is forgotten.
pub(super) struct Track {
    states: Vec<Column>,
    velocities: Vec<Column>,
    /// Why it ended early.
    pub(super) loss: Option<Loss>,
}

impl Track {
    pub(super) fn new(field: &Evaluator<Interval>, start: &Column, steps: usize, meter: &Meter) -> Self {
        let (mut integrator, far) = (Integrator::<1>::new(field), 1e12 * (1.0 + start.amax()));
        let (mut state, mut time): (Vec<[f64; 1]>, f64) = (start.iter().map(|&x| [x]).collect(), 0.0);
        let mut track = Self { states: Vec::new(), velocities: Vec::new(), loss: None };
        while track.states.len() < steps && track.loss.is_none() {
            meter.add(1);
            match integrator.expand(time, &state) {
                Ok(_) if state.iter().any(|x| x[0].abs() > far) => track.loss = Some(Loss::Escapes),
                Ok(length) => {
                    track.states.push(Column::from_column_slice(state.as_flattened()));
                    track.velocities.push(Column::from_fn(state.len(), |i, _| integrator.velocity(0.0, i)));
                    integrator.state(length, &mut state);
                    time += length;
                }
                Err(loss) => track.loss = Some(loss),
            }
        }
        // Of an orbit that was lost, only the time before it left can show anything.
        let count = track.states.len();
        let kept = if track.loss.is_some() { 0..count / 2 } else { count / 3..count };
        Self { states: track.states[kept.clone()].to_vec(), velocities: track.velocities[kept].to_vec(), ..track }
    }

    pub(super) fn last(&self) -> Option<&Column> {
        self.states.last()
    }

    /// A power of two near the standard deviation of each variable, unless the orbit is at rest.
    pub(super) fn scale(&self) -> Option<Column> {
        let (count, last) = (self.states.len() as f64, self.states.last()?);
        let mean = self.states.iter().sum::<Column>() / count;
        let squares = self.states.iter().map(|state| (state - &mean).map(|entry| entry * entry)).sum::<Column>();
        let spread = (squares / count).map(f64::sqrt);
        let unit = |spread_here: f64, size: f64| {
            let is_still = spread_here <= 1e-9 * (size.abs() + spread.max());
            power_of_two(log2(if is_still { spread.max() } else { spread_here }).round().clamp(-300.0, 300.0) as i32)
        };
        let late = &self.states[self.states.len() * 3 / 4];
        let still_moves = self.states[self.states.len() * 3 / 4..]
            .iter()
            .any(|state| (state - late).amax() > 1e-9 * (spread.max() + last.amax()) + 1e-30);
        still_moves.then(|| spread.zip_map(&mean, unit))
    }

    /// High for a plane that is crossed at a good angle, and after waits that are all short.
    fn merit(&self, plane: &Plane, scale: &Column) -> Option<f64> {
        let (i, rises) = (plane.variable, plane.direction == Direction::Increasing);
        let (mut sines, mut waits, mut previous) = (Vec::new(), 0.0, 0);
        for (step, pair) in self.states.windows(2).enumerate() {
            let [before, after] = [pair[0][i] - plane.value, pair[1][i] - plane.value];
            if (before > 0.0) != rises && (after > 0.0) == rises {
                let velocity = self.velocities[step].lerp(&self.velocities[step + 1], before / (before - after));
                sines.push(velocity[i].abs() / scale[i] / velocity.component_div(scale).norm());
                waits += ((step - previous) * (step - previous)) as f64;
                previous = step;
            }
        }
        waits += ((self.states.len() - previous) * (self.states.len() - previous)) as f64;
        sines.sort_by(f64::total_cmp);
        (sines.len() >= FEWEST_CROSSINGS).then(|| sines[sines.len() / 20].sqrt() / waits)
    }

    /// The best plane on which each variable is constant, the best of them first.
    pub(super) fn planes(&self, scale: &Column) -> Vec<Plane> {
        let best = |variable: usize| {
            let mut values: Vec<f64> = self.states.iter().map(|state| state[variable]).collect();
            values.sort_by(f64::total_cmp);
            let levels =
                (1..=LEVELS).map(|level| rounded(values[values.len() * level / (LEVELS + 1)], scale[variable] / 5.0));
            let planes = levels.flat_map(|value| {
                [Direction::Decreasing, Direction::Increasing].map(|direction| Plane { variable, value, direction })
            });
            planes.filter_map(|plane| Some((self.merit(&plane, scale)?, plane))).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let mut planes: Vec<(f64, Plane)> = (0..scale.len()).filter_map(best).collect();
        planes.sort_by(|a, b| b.0.total_cmp(&a.0));
        planes.into_iter().map(|(_, plane)| plane).collect()
    }
}
