//! Lays a curved set on the section, by giving each of its points a time of its own.
//!
//! What is then left of Δt is tiny, so the paper's formula keeps the set's curvature. α is shown to stay monotone
//! along every move, so the zero that is reached is the crossing that the search found.

use super::algorithms::Arrival;
use super::choice::pace;
use super::search::Crossing;
use super::window::{Window, rate};
use crate::Result;
use crate::flow::Cursor;
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Vector};
use crate::section::{Level, Section};
use crate::set::RepresentableSet;

const MOST_MOVES: usize = 64;

/// `times` is an enclosure of the return time. There is no arrival if the set cannot do this, or it is not validated.
pub(super) fn approach<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>>(
    window: &mut Window<'_, S, D, X>,
    section: &impl Section<S, D>,
    crossing: &Crossing<S, D>,
    times: &S,
) -> Result<Option<Arrival<S, D, X>>> {
    let field = window.field()?;
    if window.cursor.set().needs().series_tolerance.is_none() {
        return Ok(None);
    }
    let zero = S::zero();
    let monotone_rate = |clocks: &S, tube: &Vector<S, D>| {
        let rate = rate(section, tube, field.value(clocks, tube.as_slice())?.as_slice())?;
        Ok::<_, crate::Error>((!rate.hull(&crossing.rate).contains_zero()).then_some(rate))
    };
    let lead = (times.lower() - times.width().mul_power_of_two(-4)).hull(times);
    let mut elapsed = lead.refine(&crossing.times)?.lower();
    let mut remaining = (times.upper() - &elapsed).approximate();
    // The points' times differ after a move, and this holds them all.
    let (solver, mut clock) = (window.cursor.solver(), window.cursor.clock(&elapsed));
    let mut cursor = Cursor::new(solver, window.set_at(&elapsed)?, clock.clone(), false)?;
    let mut tube = crossing.tube.clone();
    for _ in 0..MOST_MOVES {
        let horizon = cursor.expand(Some(&S::from_f64(1.1 * remaining)))?;
        let share = pace::share_of_approach(horizon.approximate(), remaining);
        cursor.tube(None, &mut tube)?;
        let (set, step) = cursor.step(&horizon.hull(&zero))?;
        let mut set = set.clone();
        let (Some(_), Some(moved)) =
            (monotone_rate(&(horizon.hull(&zero) + &clock), &tube)?, set.approach(step, &Level(section), share)?)
        else {
            return Ok(None);
        };
        (clock, elapsed, remaining) = (clock + &moved, elapsed + moved, remaining * (1.0 - share));
        if share < 1.0 {
            cursor = Cursor::new(solver, set, clock.clone(), false)?;
            continue;
        }

        // A box that the solutions cannot leave within ±`reach`, by the first-order test X + [−r, r]·f(box) ⊂ box.
        let (level, start) = (set.eval(&Level(section))?[0].clone(), set.enclosure()?);
        let reach = (level.clone() / &crossing.rate).symmetric().mul_power_of_two(1);
        let clocks = reach.clone() + &clock;
        let swept = |over: &Vector<S, D>, reach: &S| {
            let velocity = field.value(&clocks, over.as_slice())?;
            Ok::<_, crate::Error>(start.map_with_location(|i, _, x| x + velocity[i].clone() * reach))
        };
        let guess = swept(&swept(&start, &reach)?, &reach.mul_power_of_two(1))?;
        let tube = swept(&guess, &reach)?;
        let Some(rate) = monotone_rate(&clocks, &tube)? else { return Ok(None) };
        // If Newton's quotient stays within reach, α changes sign there, and its zero lies in the quotient.
        let delay = -level / rate;
        let valid = guess.iter().all(S::is_finite)
            && guess.iter().zip(&tube).all(|(guess, tube)| guess.contains(tube))
            && reach.contains(&delay);
        return Ok(valid.then(|| Arrival { set, clock, times: elapsed + &delay, delay, tube }));
    }
    Ok(None)
}
