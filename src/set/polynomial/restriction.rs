//! A polynomial set on small boxes of its variables, where it is nearly affine.
//!
//! On the box r = m + s∘u, with u in the unit cube, each monomial is its value at m plus slopes times u. Those of
//! q·rₖ follow from those of q, since q(r)rₖ − q(m)mₖ = (q(r) − q(m))·rₖ + q(m)·sₖuₖ.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, Dyn};

use super::Polynomial;
use super::choice::Sizes;
use super::model::Model;
use super::monomial::{Monomial, factorise, holds_error};
use super::zonotope::Zonotope;
use crate::interval::{Interval, IntervalScalar};
use crate::linalg;

/// The set's components as combinations of one list of monomials, which starts with 1.
pub(crate) struct Restriction {
    /// Each later monomial is an earlier one times a variable.
    factors: Vec<(usize, usize)>,
    /// A row for each component and a column for each monomial. The first also covers all errors.
    coefficients: DMatrix<Interval>,
}

/// The place of a product of variables in the list, to which it is added if it is new.
fn place(
    monomial: Monomial,
    variables: &[Monomial],
    (places, factors): (&mut BTreeMap<Monomial, usize>, &mut Vec<(usize, usize)>),
) -> Option<usize> {
    if let Some(&known) = places.get(&monomial) {
        return Some(known);
    }
    let variable = variables.iter().position(|&variable| monomial.is_multiple_of(variable))?;
    let earlier = place(monomial / variables[variable], variables, (places, factors))?;
    factors.push((earlier, variable));
    places.insert(monomial, factors.len());
    Some(factors.len())
}

impl Restriction {
    pub(crate) fn new<S: IntervalScalar>(set: &Polynomial<S, Dyn>) -> Self {
        let (mut places, mut factors, mut entries) = (BTreeMap::from([(1, 0)]), Vec::new(), Vec::new());
        for (i, model) in set.whole_models().enumerate() {
            entries.push((i, 0, model.constant().to_interval()));
            for (monomial, coefficient) in model.terms().pairs() {
                let coefficient = Interval::point(coefficient);
                let found = Some(monomial).filter(|&monomial| !holds_error(monomial));
                // Any other monomial lies in [−1, 1].
                entries.push(
                    found
                        .and_then(|monomial| place(monomial, &set.unknowns.variables, (&mut places, &mut factors)))
                        .map_or((i, 0, coefficient.symmetric()), |j| (i, j, coefficient)),
                );
            }
        }
        let mut coefficients = DMatrix::zeros(set.models.len(), factors.len() + 1);
        entries.into_iter().for_each(|(i, j, entry)| coefficients[(i, j)] += entry);
        Self { factors, coefficients }
    }

    /// The products of intervals that [`to`](Self::to) takes for so many variables.
    pub(crate) fn products(&self, variables: usize) -> usize {
        self.coefficients.ncols() * (variables + 1) * (self.coefficients.nrows() + variables)
    }

    /// Columns c, g₁, g₂, … such that the points whose variables lie in `ranges` lie in c + Σ [−1, 1]·gₖ.
    ///
    /// Which members of those intervals it takes may differ from point to point.
    pub(crate) fn to(&self, ranges: &[Interval]) -> DMatrix<Interval> {
        let count = self.factors.len() + 1;
        let split = |&(mut middle): &Interval| (Interval::point(middle.split_off_radius().magnitude()), middle);
        let (radii, middles): (Vec<Interval>, Vec<Interval>) = ranges.iter().map(split).unzip();
        let mut forms = DMatrix::<Interval>::zeros(count, ranges.len() + 1);
        let (values, slopes) = forms.as_mut_slice().split_at_mut(count);
        values[0] = Interval::point(1.0);
        for (&(earlier, k), own) in self.factors.iter().zip(1..) {
            let value = values[earlier];
            values[own].add_product(&value, &middles[k]);
            slopes[k * count + own].add_product(&value, &radii[k]);
            for column in slopes.chunks_exact_mut(count) {
                let slope = column[earlier];
                column[own].add_product(&slope, &ranges[k]);
            }
        }
        linalg::product(&self.coefficients, &forms)
    }
}

impl<S: IntervalScalar> Polynomial<S, Dyn> {
    /// The set with more components, which are the given points.
    pub(crate) fn with_constants(mut self, points: &[S]) -> Self {
        let mut errors = self.remainder.hull().to_vec();
        errors.resize(errors.len() + points.len(), Interval::point(0.0));
        self.models.extend(points.iter().cloned().map(Model::of_constant));
        self.center.extend(points.iter().cloned());
        self.hull.extend(points.iter().cloned());
        (self.remainder, self.initial, self.region) = (Zonotope::of_box(&errors), None, None);
        self.sizes.resize(self.models.len(), Sizes::default());
        self.update_hull();
        self
    }

    /// The set with one more component: the time on the field's clock that each point is at, after an `approach`.
    pub(crate) fn with_clock(mut self) -> Option<Self> {
        let (_, clock) = self.clock.take()?;
        let mut set = self.with_constants(&[S::zero()]);
        *set.models.last_mut()? = clock;
        set.update_hull();
        Some(set)
    }

    /// What each variable does to the first `count` components, and roughly how large their errors are.
    pub(crate) fn influences(&self, count: usize) -> (Vec<VariableEffect>, f64) {
        let mut effects = vec![VariableEffect::default(); self.unknowns.variables.len()];
        for (monomial, coefficient) in self.models[..count].iter().flat_map(|model| model.terms().pairs()) {
            factorise(monomial, &self.unknowns.variables, |k, power| {
                effects[k].reach += coefficient.abs() * power as f64;
                effects[k].degree = effects[k].degree.max(power);
            });
        }
        (effects, self.sizes[..count].iter().map(|sizes| sizes.named + sizes.fresh).sum())
    }
}

/// Roughly how far one variable moves a set, and its highest power.
#[derive(Clone, Copy, Default)]
pub(crate) struct VariableEffect {
    pub(crate) reach: f64,
    pub(crate) degree: usize,
}
