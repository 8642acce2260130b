//! The crossings of one orbit, and what it seems to do.

use std::fmt;

use super::cycle::SAME;
use super::dense::{Column, distance};
use super::frame::exponents;
use super::hop::{Hop, RoughMap};
use super::integrator::Loss;

/// The growth of a vector, in bits, that a torus does not give it.
const STRETCHED: f64 = 8.0;

/// What an orbit was seen to do. None of it is proved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Behaviour {
    Lost(Loss),
    /// No point of the level of the invariants was found.
    OffLevel,
    Rests,
    /// It closes after so many crossings.
    Closes(usize),
    Regular,
    Irregular,
}

impl fmt::Display for Behaviour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lost(Loss::Escapes) => f.write_str("the orbit escapes"),
            Self::Lost(Loss::Singular) => f.write_str("the orbit leaves the domain of a formula"),
            Self::Lost(Loss::Stays) => f.write_str("the orbit does not keep coming back to the section"),
            Self::OffLevel => f.write_str("no point near the start was found on the level of the invariants"),
            Self::Rests => f.write_str("the orbit settles at an equilibrium"),
            Self::Closes(1) => f.write_str("the orbit settles on a periodic orbit with 1 crossing"),
            Self::Closes(period) => write!(f, "the orbit settles on a periodic orbit with {period} crossings"),
            Self::Regular => {
                f.write_str("nearby orbits do not part from the orbit, which may lie on a torus or be settling slowly")
            }
            Self::Irregular => {
                f.write_str("the orbit looks chaotic, but no periodic orbit with a loop back to itself could be proved")
            }
        }
    }
}

pub(super) struct OrbitSample {
    pub(super) hops: Vec<Hop>,
    pub(super) behaviour: Behaviour,
    /// Whether it looked chaotic at first, whatever it did in the end.
    pub(super) was_irregular: bool,
}

impl OrbitSample {
    /// Follows a point from its first crossing, while `goes_on` allows that many hops one more.
    pub(super) fn new(map: &RoughMap<'_>, start: &Column, goes_on: &dyn Fn(usize) -> bool) -> Self {
        let mut hops: Vec<Hop> = Vec::new();
        let mut next = map.arrive(start).and_then(|x| map.hop(x));
        let ending = loop {
            match next {
                Ok(hop) => hops.push(hop),
                Err(loss) => break Some(Behaviour::Lost(loss)),
            }
            // Brent's way to find a cycle.
            let (last, marker) = (&hops[hops.len() - 1].to, hops.len().next_power_of_two() / 2);
            if distance(last, &hops[marker].from) < 1e-5 * SAME {
                let period = hops.iter().rev().position(|hop| distance(&hop.from, last) < SAME);
                break Some(Behaviour::Closes(period.unwrap_or(0) + 1));
            }
            if !goes_on(hops.len()) {
                break None;
            }
            next = map.hop(last.clone());
        };
        let stretches = |count: usize| count > 1 && exponents(&hops, count)[0] * (count / 2) as f64 > STRETCHED;
        let behaviour =
            ending.unwrap_or_else(|| if stretches(hops.len()) { Behaviour::Irregular } else { Behaviour::Regular });
        Self { was_irregular: behaviour == Behaviour::Irregular || stretches(hops.len() / 2), hops, behaviour }
    }
}
