//! Steps that are as valid as the solver's, but have the truth at the very edge of their intervals.
//!
//! In an ordinary step the truth lies near each midpoint, so a set that drops a radius is seldom wrong.

use std::fmt;

use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::sample::select;

use crate::interval::logarithm::power_of_two;
use crate::linalg::Vector;
use crate::set::{Needs, Step};
use crate::{Dimension, IntervalScalar, RepresentableSet, Result};

/// The part of a step that is widened, each entry to one side.
#[derive(Clone, Copy, Debug, PartialEq)]
enum LopsidedPart {
    Nothing,
    Offset,
    /// The point is moved instead, and the offset makes up for it.
    Point,
    Slope,
    ParameterSlope,
}

#[derive(Clone, Copy)]
pub(super) struct Slack {
    part: LopsidedPart,
    /// Each bit tells the side for one entry.
    sides: u16,
    /// log₂ of the amount for a vector. A slope gets a quarter.
    log2_size: i32,
}

pub(super) fn slacks() -> impl Strategy<Value = Slack> {
    use LopsidedPart::*;
    let part = select(vec![Nothing, Offset, Offset, Point, Slope, Slope, Slope, ParameterSlope]);
    let sides = prop_oneof![Just(0), Just(u16::MAX), any::<u16>()];
    (part, sides, select(vec![-6, -12, -24])).prop_map(|(part, sides, log2_size)| Slack { part, sides, log2_size })
}

impl fmt::Debug for Slack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.part {
            LopsidedPart::Nothing => f.write_str("as it is"),
            LopsidedPart::Offset => write!(f, "offset widened by 2^{}", self.log2_size),
            LopsidedPart::Point => write!(f, "2^{} moved from point to offset", self.log2_size),
            LopsidedPart::Slope => f.write_str("slope widened by 1/4"),
            LopsidedPart::ParameterSlope => f.write_str("parameters' slope widened by half"),
        }
    }
}

impl Slack {
    fn signed<S: IntervalScalar>(&self, index: usize, size: f64) -> S {
        S::from_f64(if self.sides >> (index % 16) & 1 == 0 { -size } else { size })
    }

    fn widen<S: IntervalScalar>(&self, entries: &mut [S], size: impl Fn(&S) -> f64) {
        for (index, entry) in entries.iter_mut().enumerate() {
            *entry += S::zero().hull(&self.signed(index, size(entry)));
        }
    }

    /// Every statement of a step stays true when its intervals grow.
    fn loosen<S: IntervalScalar>(&self, step: &mut Step<S>) {
        let (size, parameters) = (power_of_two(self.log2_size), &mut step.parameters);
        match self.part {
            LopsidedPart::Nothing => {}
            LopsidedPart::Offset => {
                for vector in [&mut step.offset, &mut parameters.offset, &mut step.truncation, &mut step.enclosure] {
                    self.widen(vector.as_mut_slice(), |_| size);
                }
            }
            LopsidedPart::Point => {
                for (i, point) in step.point.iter_mut().enumerate() {
                    let moved = (self.signed::<S>(i, size) + &*point).midpoint();
                    let change = std::mem::replace(point, moved) - &*point;
                    step.offset[i] += change.clone();
                    parameters.offset[i] += change;
                }
            }
            LopsidedPart::Slope => {
                for matrix in step.jacobian.iter_mut().chain([&mut step.slope]) {
                    self.widen(matrix.as_mut_slice(), |_| 0.25);
                }
            }
            LopsidedPart::ParameterSlope => {
                self.widen(parameters.slope.as_mut_slice(), |entry| entry.approximate().abs() / 2.0)
            }
        }
    }
}

/// A set whose next step is loosened.
#[derive(Clone)]
pub(super) struct Lopsided<X> {
    pub(super) set: X,
    pub(super) slack: Option<Slack>,
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> RepresentableSet<S, D> for Lopsided<X> {
    fn center(&self) -> &Vector<S, D> {
        self.set.center()
    }

    fn hull(&self) -> &Vector<S, D> {
        self.set.hull()
    }

    fn affine_transform(&self, a: &DMatrix<S>, y: &Vector<S, D>) -> Result<DVector<S>> {
        self.set.affine_transform(a, y)
    }

    fn advance(&mut self, step: &Step<S>) -> Result<()> {
        let mut step = step.clone();
        self.slack.take().inspect(|slack| slack.loosen(&mut step));
        self.set.advance(&step)
    }

    fn needs(&self) -> Needs {
        self.set.needs()
    }
}
