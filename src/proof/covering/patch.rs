//! A section, with the level of its invariants, as a graph over a parallelogram.

use nalgebra::DMatrix;

use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};
use crate::poincare::Chart;
use crate::section::{Section, Surface};
use crate::set::{Doubleton, Region, RepresentableSet, SmoothMap};
use crate::{Error, Result};

const MOST_INFLATIONS: usize = 12;

fn columns<S: IntervalScalar>(a: &DMatrix<S>, range: std::ops::Range<usize>) -> DMatrix<S> {
    a.columns_range(range).into_owned()
}

/// A parallelogram with its normals, and a surface to be found over it.
pub(super) struct Base<'a, S, D, P> {
    surface: Surface<'a, P>,
    chart: &'a Chart<S, D>,
    edges: DMatrix<S>,
    normals: DMatrix<S>,
}

impl<'a, S: IntervalScalar, D: Dimension, P: Section<S, D>> Base<'a, S, D, P> {
    pub(super) fn new(section: &'a P, chart: &'a Chart<S, D>, sides: usize) -> Self {
        let (edges, normals) = (columns(chart.basis(), 0..sides), columns(chart.basis(), sides..chart.basis().ncols()));
        Self { surface: Surface(section), chart, edges, normals }
    }

    pub(super) fn slab(&self, heights: &[S]) -> Result<Region<S, D>> {
        let radii = heights.iter().map(|height| height.symmetric().upper());
        self.chart.region(&vec![S::one(); self.edges.ncols()].into_iter().chain(radii).collect::<Vec<_>>())
    }

    /// (Dg·N)⁻¹·`values`, for the surface's equations g over a box. If it exists, g is one-to-one along the normals there.
    fn divide(&self, over: &Vector<S, D>, values: &DMatrix<S>) -> Result<DMatrix<S>> {
        let rates = linalg::product(&self.surface.jacobian(over)?, &self.normals);
        let tangent = || Error::not_proved("the section may be tangent to the h-set's normals");
        let quotient = match rates.as_slice() {
            [] => values.clone(),
            [rate] => values.map(|value| value / rate),
            _ => linalg::product(&linalg::inverse(&rates).map_err(|_| tangent())?, values),
        };
        let regular = quotient.iter().all(S::is_finite) && !matches!(rates.as_slice(), [rate] if rate.contains_zero());
        regular.then_some(quotient).ok_or_else(tangent)
    }

    /// Multiples of the normals that take each point of `base` to the surface, if both ends lie in the box `over`.
    fn offsets(&self, base: &Region<S, D>, over: &Vector<S, D>) -> Result<DMatrix<S>> {
        // 0 = g(p + Nδ) = g(p) + Dg(ξ)·N·δ, row by row.
        let levels = Doubleton::new(base).eval(&self.surface)?;
        Ok(-self.divide(over, &DMatrix::from_column_slice(levels.len(), 1, levels.as_slice()))?)
    }

    /// Heights within which each normal plane through the parallelogram meets the surface exactly once.
    pub(super) fn heights(&self) -> Result<Vec<S>> {
        let mut tried = vec![S::zero(); self.normals.ncols()];
        let flat = self.slab(&tried)?;
        for _ in 0..MOST_INFLATIONS {
            // Interval Newton: the zero exists once the slab on which the rates were taken holds the quotient.
            let needed: Vec<S> = self.offsets(&flat, &self.slab(&tried)?.hull())?.iter().map(S::symmetric).collect();
            if tried.iter().zip(&needed).all(|(tried, needed)| tried.contains(needed)) {
                return Ok(needed);
            }
            tried = needed.into_iter().map(|needed| needed * S::from_f64(1.25)).collect();
        }
        Err(Error::not_proved("its distance from the parallelogram could not be bounded"))
    }

    /// A thin region around the part of the surface within `heights` that lies over a piece of the parallelogram.
    pub(super) fn lift(&self, piece: &Region<S, D>, heights: &[S]) -> Result<Region<S, D>> {
        if heights.iter().all(S::is_zero) {
            return Ok(piece.clone());
        }
        let shifted = |x: &Vector<S, D>, by: &[S]| {
            let shift = linalg::apply(&self.normals, by);
            x.map_with_location(|i, _, x| x + &shift[i])
        };
        // Any heights and any tilt along the normals give a plane over the same piece.
        let (mut center, edges, middle) = (piece.center(), piece.generators(), |a: DMatrix<S>| a.map(|x| x.midpoint()));
        for _ in 0..2 {
            let step = self.offsets(&Region::from_box(center.clone()), &center)?;
            center = shifted(&center, middle(step).as_slice());
        }
        let tilt = middle(self.divide(&center, &linalg::product(&self.surface.jacobian(&center)?, &edges))?);
        let (edges, ones) = (&edges - linalg::product(&self.normals, &tilt), vec![S::one(); edges.ncols()]);
        let plane = Region::affine(&center, &edges, &ones)?;
        let mut over = shifted(&piece.hull(), heights);
        let mut lifted = plane.clone();
        for _ in 0..2 {
            linalg::widen(over.as_mut_slice(), plane.hull().as_slice());
            lifted = Region::affine(&shifted(&center, self.offsets(&plane, &over)?.as_slice()), &edges, &ones)?;
            over = lifted.hull();
        }
        Ok(lifted)
    }
}

/// An h-set together with the section that it lies on.
pub(super) struct Patch<'a, S, D, P> {
    pub(super) base: Base<'a, S, D, P>,
    pub(super) heights: Vec<S>,
}

impl<S: IntervalScalar, D: Dimension, P: Section<S, D>> Patch<'_, S, D, P> {
    /// A region around the part that lies over a piece of the parallelogram. It has a point of that part over each point.
    pub(super) fn lift(&self, piece: &Region<S, D>) -> Result<Region<S, D>> {
        self.base.lift(piece, &self.heights)
    }

    /// Whether a point of the surface over the parallelogram, at these multiples of the normals, belongs to the patch.
    pub(super) fn is_only_sheet(&self, offsets: &[S]) -> bool {
        let heights: Vec<S> = self.heights.iter().zip(offsets).map(|(height, offset)| height.hull(offset)).collect();
        let nothing = DMatrix::zeros(heights.len(), 0);
        self.base.slab(&heights).is_ok_and(|slab| self.base.divide(&slab.hull(), &nothing).is_ok())
    }

    /// The derivative of the patch's points by its coordinates, within a box.
    pub(super) fn tangents(&self, over: &Vector<S, D>) -> Result<DMatrix<S>> {
        let Base { surface, edges, normals, .. } = &self.base;
        let tilt = self.base.divide(over, &linalg::product(&surface.jacobian(over)?, edges))?;
        Ok(edges - linalg::product(normals, &tilt))
    }
}
