//! The first models of a set: of a flat region, and of a curved one beyond its tangent plane.

use std::borrow::Cow;

use super::Polynomial;
use super::model::Model;
use super::monomial::{self, Monomial};
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::set::Region;

/// Models of degree one, with a variable for each of the `wide` generators.
pub(super) fn affine_models<S: IntervalScalar, D: Dimension>(
    region: &Region<S, D>,
    wide: &[usize],
    variables: &[Monomial],
) -> Vec<Model<S>> {
    let (center, edges) = (region.center(), region.generators());
    let thin: Vec<usize> = (0..edges.ncols()).filter(|j| !wide.contains(j)).collect();
    let model = |i: usize| {
        let constant = thin.iter().fold(center[i].clone(), |sum, &j| sum + edges[(i, j)].symmetric());
        Model::enclosing(constant, variables.iter().zip(wide).map(|(&name, &j)| (name, edges[(i, j)].clone())))
    };
    (0..center.len()).map(model).collect()
}

impl<S: IntervalScalar, D: Dimension> Polynomial<S, D> {
    /// Models of a curved region, from its formulas run over those of its base, if that succeeds.
    ///
    /// These and the affine ones enclose the same function of the variables, so each entry may take the tighter.
    pub(super) fn curved_models(&self, region: &Region<S, D>, wide: &[usize]) -> Option<Vec<Model<S>>> {
        let (curvature, variables) = (region.curvature.as_deref()?, &self.unknowns.variables);
        let base = affine_models(&region.base(), wide, variables);
        let heights = self.image(curvature.heights(), base.into_iter().map(Cow::Owned)).ok()??;
        let mut models = affine_models(region, wide, variables);
        for (&entry, height) in curvature.entries().iter().zip(heights) {
            let height = height.retain(|place, monomial| {
                place < crate::limits::TERMS
                    && self.degree.is_none_or(|degree| monomial::degree(monomial, variables) <= degree)
            });
            if height.constant().width().certainly_lt(&models[entry].constant().width()) {
                models[entry] = height;
            }
        }
        Some(models)
    }
}
