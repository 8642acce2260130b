//! Elementary functions of a model.

use super::choice::{HIGHEST_SERIES_DEGREE, SLOW_SERIES_DEGREE, USUAL_SERIES_DEGREE, series_degree, thresholds};
use super::model::Model;
use super::monomial::Monomial;
use super::terms::Collector;
use crate::Result;
use crate::field::function_series;
use crate::interval::{Function, IntervalScalar};

/// Where the integral in Taylor's remainder is cut.
const CUTS: [f64; 6] = [0.0, 0.125, 0.3125, 0.5625, 0.8125, 1.0];

/// An enclosure of f(c + δ) less its Taylor polynomial of the given degree d about c, for c + δ in `range`.
///
/// That is δ^(d+1)·∫₀¹ a(c + sδ)·(d + 1)(1 − s)ᵈ ds, where a is the coefficient of order d + 1. The weight is positive,
/// and its integral from s to s′ is (1 − s)^(d+1) − (1 − s′)^(d+1).
fn remainder<S: IntervalScalar>(function: Function, center: &S, range: &S, degree: usize, cuts: &[f64]) -> Result<S> {
    let (deviation, power) = ((range.clone() - center).hull(&S::zero()), degree as u32 + 1);
    let weight = |cut: f64| S::from_f64(1.0 - cut).powi(power);
    let mut mean = S::zero();
    for ends in cuts.windows(2) {
        let stretch = (deviation.clone() * S::from_f64(ends[1]) + center).refine(range)?;
        let last = &function_series(function, &stretch, degree + 1)?[degree + 1];
        mean.add_product(last, &(weight(ends[0]) - weight(ends[1])));
    }
    Ok(mean * deviation.powi(power))
}

impl<S: IntervalScalar> Model<S> {
    /// f of the model by Taylor's theorem, leaving out terms below about `threshold`.
    pub(super) fn apply(
        &self,
        collector: &mut Collector,
        function: Function,
        (threshold, variables): (f64, &[Monomial]),
    ) -> Result<Self> {
        if self.terms().list().is_empty() {
            return Ok(Self::of_constant(self.constant().apply(function)?));
        }
        let expand = |center: S, range: S| {
            let (plain, reach) = (range.apply(function)?, (range.clone() - &center).to_interval().magnitude());
            let mut series = function_series(function, &center, USUAL_SERIES_DEGREE + 2)?;
            let (mut degree, is_enough) = series_degree(&series, reach, threshold);
            if !is_enough {
                series = function_series(function, &center, HIGHEST_SERIES_DEGREE + 2)?;
                degree = series_degree(&series, reach, threshold).0;
            }
            Ok::<_, crate::Error>((degree, center, range, reach, plain, series))
        };
        // A series that converges slowly gains much from a sharp range, and from a centre in the middle of it.
        let quick = expand(self.constant().midpoint(), self.bound()).ok().filter(|found| found.0 <= SLOW_SERIES_DEGREE);
        let sharp = || {
            let range = self.range(variables);
            expand(range.midpoint(), range)
        };
        let (degree, center, range, reach, plain, coefficients) = quick.map_or_else(sharp, Ok)?;
        let mut rest = remainder(function, &center, &range, degree, &[0.0, 1.0])?;
        if rest.to_interval().magnitude() > 16.0 * threshold {
            rest = rest.refine(&remainder(function, &center, &range, degree, &CUTS)?)?;
        }
        let deviation = self.clone().with_constant(self.constant().clone() - &center);
        let mut total = Self::of_constant(coefficients[degree].clone());
        for (k, coefficient) in coefficients[..degree].iter().enumerate().rev() {
            let scaled = (0..k).fold(threshold, |threshold, _| threshold / reach);
            let product = Self::product(collector, [&total, &deviation], thresholds(scaled));
            let constant = product.constant().clone() + coefficient;
            total = product.with_constant(constant);
        }
        let constant = rest + total.constant();
        // Near a singularity the series can be worse than no series.
        let worse = !constant.is_finite() || plain.width().certainly_lt(&constant.width());
        Ok(if worse { Self::of_constant(plain) } else { total.with_constant(constant) })
    }
}
