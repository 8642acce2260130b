//! The simplest set: a box.

use nalgebra::{DMatrix, DVector};

use super::scratch::Scratch;
use super::{Region, RepresentableSet, Step, transform_box};
use crate::Result;
use crate::error::check_size;
use crate::interval::IntervalScalar;
use crate::linalg::{Dimension, Vector};

/// A box, wrapped afresh at every step. Any rotation makes it grow exponentially, and so can a parameter range.
#[derive(Clone, Debug)]
pub struct BoxSet<S: IntervalScalar, D: Dimension> {
    center: Vector<S, D>,
    hull: Vector<S, D>,
    /// What it was made from, until the first step.
    region: Option<Region<S, D>>,
    scratch: Scratch<S>,
}

impl<S: IntervalScalar, D: Dimension> BoxSet<S, D> {
    /// A set that contains the region.
    pub fn new(region: &Region<S, D>) -> Self {
        Self { region: Some(region.clone()), ..Self::from_box(region.hull()) }
    }

    /// The box `x`.
    pub fn from_box(x: Vector<S, D>) -> Self {
        Self { center: x.map(|side| side.midpoint()), hull: x, region: None, scratch: Scratch::default() }
    }
}

impl<S: IntervalScalar, D: Dimension> RepresentableSet<S, D> for BoxSet<S, D> {
    fn center(&self) -> &Vector<S, D> {
        &self.center
    }

    fn hull(&self) -> &Vector<S, D> {
        &self.hull
    }

    fn affine_transform(&self, a: &DMatrix<S>, y: &Vector<S, D>) -> Result<DVector<S>> {
        transform_box(a, &self.hull, y)
    }

    fn unmoved_region(&self) -> Option<&Region<S, D>> {
        self.region.as_ref()
    }

    fn advance(&mut self, step: &Step<S>) -> Result<()> {
        self.region = None;
        let n = self.hull.len();
        check_size("the step", step.point().len(), n)?;
        let [spread, moved] = self.scratch.split([n, n]);
        (0..n).for_each(|i| spread[i] = self.hull[i].clone() - &self.center[i]);
        S::matrix_product(moved, step.slope().as_slice(), spread, n);
        for (i, moved) in moved.iter().enumerate() {
            self.hull[i] = (moved.clone() + &step.offset()[i] + &step.point()[i]).refine(&step.enclosure()[i])?;
            self.center[i] = self.hull[i].midpoint();
        }
        Ok(())
    }
}
