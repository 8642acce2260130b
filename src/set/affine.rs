//! Sets of the form x + Cr₀ + remainder.

use nalgebra::{DMatrix, DVector};

use super::frame::Motion;
use super::generators::{Carried, carry};
use super::remainder::Remainder;
use super::scratch::Scratch;
use super::{Region, RepresentableSet, SmoothMap, Step, choice, delegate_set, transform_box};
use crate::Result;
use crate::error::check_size;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};

/// The points `center` + `generators`·`weights` + `remainder` that lie in `hull`.
#[derive(Clone, Debug)]
pub(super) struct AffineSet<S: IntervalScalar, D: Dimension> {
    pub(super) center: Vector<S, D>,
    pub(super) hull: Vector<S, D>,
    /// Point columns. The first has weight 1 and holds the centre's extra bits; the others have weight [−1, 1].
    pub(super) generators: Vec<S>,
    weights: Vec<S>,
    pub(super) remainder: Remainder<S>,
    pub(super) reorganises: bool,
    /// Whether the generators are still the images of the region's edges and of the parameters' ranges.
    keeps_edges: bool,
    /// The parameters that the last generators belong to.
    parameters: Option<u64>,
    /// What it was made from, until the first step.
    region: Option<Region<S, D>>,
    scratch: Scratch<S>,
}

impl<S: IntervalScalar, D: Dimension> AffineSet<S, D> {
    pub(super) fn from_parts(
        [center, hull]: [Vector<S, D>; 2],
        generators: Vec<S>,
        remainder: Remainder<S>,
        reorganises: bool,
    ) -> Self {
        let mut weights = vec![S::one()];
        weights.resize(generators.len() / center.len().max(1), S::one().symmetric());
        Self {
            center,
            hull,
            generators,
            weights,
            remainder,
            reorganises,
            keeps_edges: true,
            parameters: None,
            region: None,
            scratch: Scratch::default(),
        }
    }

    /// With one sheared frame, the region's edges go into that frame if they can; otherwise they are generators.
    pub(super) fn new(region: &Region<S, D>, motions: &[Motion]) -> Self {
        let (mut center, mut edges) = (region.center(), region.generators());
        let n = center.len();
        let mut error: Vec<S> = center.iter_mut().map(S::split_off_radius).collect();
        let mut generators = vec![S::zero(); n];
        let single = motions == [Motion::Guarded];
        let framed = (single && n > 0 && edges.ncols() <= n).then(|| Remainder::parallelepiped(&edges, &error).ok());
        let remainder = framed.flatten().unwrap_or_else(|| {
            for (index, entry) in edges.iter_mut().enumerate() {
                error[index % n] += entry.split_off_radius().symmetric();
            }
            generators.extend_from_slice(edges.as_slice());
            Remainder::new(n, motions, &error)
        });
        Self {
            region: Some(region.clone()),
            ..Self::from_parts([center, region.hull()], generators, remainder, !single)
        }
    }

    /// A tripleton around c + Σ [−1, 1]·gⱼ, where each point may take any members of those intervals.
    pub(super) fn around(center: &Vector<S, D>, generators: DMatrix<S>) -> Self {
        let region = Region::of(center, generators, None);
        Self { region: None, keeps_edges: false, ..Self::new(&region, &[Motion::Orthogonal, Motion::Sheared]) }
    }

    /// Roughly the images of the region's half-edges under the linear part of the flow, if they are still known.
    pub(super) fn edges(&self) -> Option<DMatrix<f64>> {
        let (n, columns) = (self.center.len(), self.weights.len() - 1);
        self.keeps_edges.then(|| DMatrix::from_iterator(n, columns, self.generators[n..].iter().map(S::approximate)))
    }

    /// Turns the remainder into the generators, which the flow carries without wrapping.
    fn reorganise(&mut self) -> Result<()> {
        let n = self.center.len();
        let [identity, spread] = self.scratch.split([n * n, n]);
        linalg::write_identity(identity, n);
        S::matrix_product(spread, &self.generators[n..], &self.weights[1..], n);
        self.remainder.advance(identity, spread)?;
        self.generators.truncate(n);
        self.remainder.drain_into(&mut self.generators);
        self.weights.resize(n + 1, S::one().symmetric());
        (self.keeps_edges, self.parameters) = (false, None);
        Ok(())
    }

    /// Makes sure that the last generators are those of the step's parameters.
    fn follow_parameters(&mut self, id: u64, count: usize) -> Result<()> {
        if self.parameters != Some(id) {
            // The generators of earlier parameters stay, until a long run of different fields has piled them up.
            if self.weights.len() > 8 * (self.center.len() + count) {
                self.reorganise()?;
            }
            self.weights.resize(self.weights.len() + count, S::one().symmetric());
            self.generators.resize(self.weights.len() * self.center.len(), S::zero());
            self.parameters = Some(id);
        }
        Ok(())
    }
}

impl<S: IntervalScalar, D: Dimension> RepresentableSet<S, D> for AffineSet<S, D> {
    fn center(&self) -> &Vector<S, D> {
        &self.center
    }

    fn hull(&self) -> &Vector<S, D> {
        &self.hull
    }

    fn affine_transform(&self, a: &DMatrix<S>, y: &Vector<S, D>) -> Result<DVector<S>> {
        let (mut result, central) = (transform_box(a, &self.hull, y)?, transform_box(a, &self.center, y)?);
        if self.center.is_empty() {
            return Ok(result);
        }
        let mut turned = DMatrix::zeros(a.nrows(), self.weights.len());
        S::matrix_product(turned.as_mut_slice(), a.as_slice(), &self.generators, a.nrows());
        let bound = linalg::apply(&turned, &self.weights) + self.remainder.transform(a)?.column(0) + central;
        linalg::refine(result.as_mut_slice(), bound.as_slice())?;
        Ok(result)
    }

    fn unmoved_region(&self) -> Option<&Region<S, D>> {
        self.region.as_ref()
    }

    fn advance(&mut self, step: &Step<S>) -> Result<()> {
        self.region = None;
        let n = self.center.len();
        check_size("the step", step.point().len(), n)?;
        if let Some(parameters) = step.parameters() {
            self.follow_parameters(parameters.id(), parameters.deviation().len())?;
        }
        let (offset, by_parameters, deviation) = match step.parameters() {
            Some(effect) => (effect.offset(), effect.slope().as_slice(), effect.deviation().as_slice()),
            None => (step.offset(), &[][..], &[][..]),
        };
        let [room, added, first, error, spread] =
            self.scratch.split([self.generators.len(), by_parameters.len(), n, n, n]);
        for (index, (entry, slope)) in added.iter_mut().zip(by_parameters).enumerate() {
            entry.clear();
            entry.add_product(slope, &deviation[index / n].upper());
        }
        let (slope, carried) = (step.slope().as_slice(), Carried { first, error, spread });
        carry((slope, added), (&mut self.generators, &self.weights[1..]), carried, room);
        for i in 0..n {
            let (point, small) = (&step.point()[i], first[i].clone() + &offset[i]);
            self.center[i] = (point.clone() + &small).midpoint();
            self.generators[i] = point.clone() - &self.center[i] + small;
            error[i] += self.generators[i].split_off_radius();
        }
        self.remainder.advance(slope, error)?;

        for (i, spread) in spread.iter().enumerate() {
            let small = spread.clone() + &self.remainder.hull()[i] + &self.generators[i];
            self.hull[i] = (small + &self.center[i]).refine(&step.enclosure()[i])?;
        }
        if self.reorganises && choice::reorganises(self.remainder.hull(), spread) {
            self.reorganise()?;
        }
        Ok(())
    }
}

macro_rules! inner {
    ($self:ident, $set:ident => $call:expr) => {{
        let $set = &$self.0;
        $call
    }};
}

macro_rules! affine_set {
    ($(#[$doc:meta])* $name:ident, $($motion:ident),+) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        pub struct $name<S: IntervalScalar, D: Dimension>(pub(super) AffineSet<S, D>);

        impl<S: IntervalScalar, D: Dimension> $name<S, D> {
            /// A set that contains the region.
            pub fn new(region: &Region<S, D>) -> Self {
                Self(AffineSet::new(region, &[$(Motion::$motion),+]))
            }

            /// A set that contains the box.
            pub fn from_box(x: Vector<S, D>) -> Self {
                Self::new(&Region::from_box(x))
            }
        }

        impl<S: IntervalScalar, D: Dimension> RepresentableSet<S, D> for $name<S, D> {
            delegate_set!(inner);

            fn advance(&mut self, step: &Step<S>) -> Result<()> {
                self.0.advance(step)
            }
        }
    };
}

affine_set!(
    /// x + Br, where B follows the flow and is made orthogonal again when it nears a singular matrix.
    Parallelepiped,
    Guarded
);

affine_set!(
    /// x + Cr₀ + Qq: C carries the initial set, and an orthogonal Q the errors made since.
    ///
    /// When the errors outgrow Cr₀ they take its place, which is called reorganisation.
    ///
    /// ```
    /// use flowbox::nalgebra::{self, vector};
    /// use flowbox::{Doubleton, Interval, RepresentableSet};
    ///
    /// let side = Interval::new(-1.0, 1.0)?;
    /// assert_eq!(Doubleton::from_box(vector![side, side]).hull()[0], side);
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    Doubleton,
    Orthogonal
);

affine_set!(
    /// x + Cr₀ + (Qq ∩ Br): a [`Doubleton`] that also keeps its errors in a frame B that the flow shears.
    Tripleton,
    Orthogonal,
    Sheared
);
