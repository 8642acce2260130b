//! A point of an orbit, with all that an h-set there is made from.

use std::cell::OnceCell;
use std::rc::Rc;

use super::dense::Dense;
use super::frame::Splitting;
use super::hop::{Hop, RoughMap};

/// The step of the differences that give second derivatives.
const NUDGE: f64 = 1e-6;

pub(super) struct Station {
    pub(super) hop: Hop,
    pub(super) frame: Splitting,
    pub(super) uprights: Dense,
    bends: OnceCell<Option<Vec<Dense>>>,
}

impl Station {
    pub(super) fn along(map: &RoughMap<'_>, hops: &[Hop], frames: Vec<Splitting>) -> Vec<Rc<Self>> {
        let station = |(hop, frame): (&Hop, Splitting)| {
            Rc::new(Self { uprights: map.uprights(&hop.normals), hop: hop.clone(), frame, bends: OnceCell::new() })
        };
        hops.iter().zip(frames).map(station).collect()
    }

    /// The rate at which the derivative changes along each vector of the frame.
    pub(super) fn bends(&self, map: &RoughMap<'_>) -> Option<&[Dense]> {
        let measure = || {
            // The stored derivative may belong to a point nearby.
            let derivative = |x| map.hop(x).ok()?.jacobian_over(&self.uprights);
            let here = derivative(self.hop.from.clone())?;
            let bend = |j: usize| {
                let vector = self.frame.basis.column(j);
                let length = NUDGE / (&here * vector).norm().max(1.0);
                Some((derivative(&self.hop.from + vector * length)? - &here) / length)
            };
            (0..self.hop.freedom()).map(bend).collect()
        };
        self.bends.get_or_init(measure).as_deref()
    }
}
