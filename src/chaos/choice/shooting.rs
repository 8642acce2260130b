//! Newton's method for all points of an orbit at once.
//!
//! In the frames of the orbit the linear equations fall apart: stable coordinates are solved forward, and unstable ones
//! backward. So the cost is linear in the length, and errors shrink along the way.

use super::dense::{Column, Dense, distance, inverse, times};
use super::frame::Splitting;
use super::hop::{Hop, RoughMap};

const ITERATIONS: usize = 14;
/// The longest move of a point in one iteration.
const TRUSTED: f64 = 0.4;
/// A move below this is followed by the derivative alone, and one ten times smaller ends the iteration.
const SLIGHT: f64 = 1e-7;

/// The stable coordinates that the first point must gain, and the unstable ones that the last must. An orbit without
/// them is periodic.
pub(super) type Ends = Option<[Column; 2]>;

/// Gives the frames of some hops, the number of unstable directions, and the conditions at the ends.
type Pose<'a> = dyn Fn(&[Hop]) -> Option<(Vec<Splitting>, usize, Ends)> + 'a;

/// The terms of z ↦ Az + b, taken one after another from `start`, or from the z to which they come back.
fn sweep(maps: &[(Dense, Column)], start: Option<Column>) -> Option<Vec<Column>> {
    let closing = || {
        let size = maps.first()?.1.len();
        let whole = (Dense::identity(size, size), Column::zeros(size));
        let (product, offset) = maps.iter().fold(whole, |(product, z), (a, b)| (times(a, &product), a * z + b));
        Some(inverse(Dense::identity(size, size) - product)? * offset)
    };
    let mut terms = vec![start.or_else(closing)?];
    for (a, b) in maps {
        terms.push(a * terms.last()? + b);
    }
    Some(terms)
}

fn moves(hops: &[Hop], frames: &[Splitting], unstable: usize, ends: Ends) -> Option<Vec<Column>> {
    let (links, stable) = (hops.len() - usize::from(ends.is_some()), hops[0].freedom() - unstable);
    let (mut forward, mut backward) = (Vec::new(), Vec::new());
    for (index, (hop, frame)) in hops.iter().zip(frames).take(links).enumerate() {
        let next = (index + 1) % hops.len();
        let a = times(&frames[next].dual, &times(&hop.jacobian, &frame.basis));
        let gap = &frames[next].dual * (&hop.to - &hops[next].from);
        forward.push((a.view((unstable, unstable), (stable, stable)).into(), gap.rows(unstable, stable).into()));
        let back = inverse(a.view((0, 0), (unstable, unstable)).into())?;
        let offset = -(&back * gap.rows(0, unstable));
        backward.push((back, offset));
    }
    backward.reverse();
    let [first, last] = ends.map_or([None, None], |ends| ends.map(Some));
    let (s, u) = (sweep(&forward, first)?, sweep(&backward, last)?);
    let along = |(frame, (u, s)): (&Splitting, (&Column, &Column))| {
        frame.basis.columns(0, unstable) * u + frame.basis.columns(unstable, stable) * s
    };
    Some(frames.iter().zip(u.iter().rev().zip(&s)).map(along).collect())
}

/// Makes nearly consecutive hops into an orbit.
pub(super) fn refine(map: &RoughMap<'_>, mut hops: Vec<Hop>, pose: &Pose<'_>) -> Option<Vec<Hop>> {
    let (mut shortest, mut setbacks) = (f64::INFINITY, 0);
    for _ in 0..ITERATIONS {
        let (frames, unstable, ends) = pose(&hops)?;
        let moves = moves(&hops, &frames, unstable, ends)?;
        let longest = moves.iter().map(Column::norm).max_by(f64::total_cmp).filter(|longest| *longest < 10.0)?;
        setbacks += usize::from(longest > 0.8 * shortest);
        shortest = shortest.min(longest);
        if setbacks > 2 {
            return None;
        }
        for (hop, step) in hops.iter_mut().zip(moves) {
            let step = step * (TRUSTED / longest).min(1.0);
            let (from, to) = (&hop.from + &step, &hop.to + &hop.jacobian * &step);
            if step.norm() + distance(&to, &hop.to) < SLIGHT {
                (hop.from, hop.to) = (from, to);
            } else {
                *hop = map.hop(from).ok()?;
            }
        }
        if longest < 0.1 * SLIGHT {
            return Some(hops);
        }
    }
    None
}
