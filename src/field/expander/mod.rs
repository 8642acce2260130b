//! The Taylor expansions that one step needs, computed four at a time.
//!
//! Inputs are the variables followed by the parameters. Matrices have a row for each variable and a column for each
//! input, and are stored by columns.

mod interleaving;
mod lane_expander;
mod magnitudes;
mod majorant;
#[cfg(test)]
mod majorant_tests;
mod recurrences;
mod scheduled;
mod stages;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;
use std::sync::Arc;

use castaway::cast;

use super::lanes::{LANES, Plain};
use super::tape::Tape;
use crate::Result;
use crate::interval::simd::on_best_cpu;
use crate::interval::{Interval, IntervalScalar};
use lane_expander::LaneExpander;

/// How many stretches of a step are enclosed separately.
pub(crate) const STRETCHES: usize = LANES;

/// The two expansions of values.
#[derive(Clone, Copy)]
pub(crate) enum Over {
    Center = 0,
    Range = 1,
}

/// The two expansions of partial quotients.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Partials {
    /// Between the centre and the points of the range.
    Slope = 0,
    Derivative = 1,
}

/// One variable's Taylor polynomial over the stretches.
#[derive(Clone)]
pub(crate) struct Swept<S> {
    pub(crate) hull: S,
    /// Roughly log₂ of its width over the first stretch.
    pub(crate) first_width: f64,
}

/// Which coefficient to bound over the stretches.
pub(crate) struct Stretches<'a, S> {
    /// They may be left out if the field does not read the time.
    pub(crate) times: Option<[S; STRETCHES]>,
    pub(crate) order: usize,
    pub(crate) weights: &'a [S; STRETCHES],
    /// The length θ that they cover, if a bound of the remainder will do that leaves the coefficient unknown.
    pub(crate) remainder_alone: Option<f64>,
}

/// Coefficients are those of x(t + σθ) in θ. Where `weights` are given, term k is multiplied by `weights[k]`.
///
/// Four calls compute, and the others read what those left, up to the order that they were given. `set_unit` and
/// `expand` outdate everything. Debug builds check this.
///
/// | Computes | After | Read by |
/// |---|---|---|
/// | `expand` | any `set_unit` | `coefficient`, `sum`, `sum_widths`, `last_rough_term` |
/// | `expand_partials` | `expand` | `partial` and `sum_partials`, of the same kind |
/// | `sum_stretches` | `expand` | |
/// | `bound_stretches` | a `sum_stretches` of its own | `stretch_coefficient` and `bound_stretch_derivatives`, unless `remainder_alone` |
pub(crate) trait Expander<S>: Send {
    fn set_unit(&mut self, unit: f64);

    /// Expands the solutions from a centre, and from a box that holds it.
    fn expand(&mut self, time: &S, center: &[S], range: &[S], order: usize) -> Result<()>;
    fn coefficient(&self, over: Over, variable: usize, k: usize) -> S;
    /// Writes Σ cₖθ^(k − `above`) over `above` < k ≤ `order` for the centre, and the same with 0 for `above` for the range.
    fn sum(&mut self, theta: &S, above: usize, order: usize, weights: Option<&[S]>, sums: &mut [[S; 2]]);
    /// Writes intervals [−s, s] with s at least Σ wₖθ^(k − first) over the orders, if cₖ varies by wₖ over the range.
    fn sum_widths(&mut self, theta: &S, orders: RangeInclusive<usize>, sums: &mut [S]);
    /// The highest order up to `order` at which some cₖθᵏ is wider than its variable's tolerance, or zero. Those and
    /// θ are base-2 logarithms.
    fn last_rough_term(&self, over: Over, order: usize, log_theta: f64, tolerances: &[f64]) -> usize;

    /// Differentiates the expansion with respect to each input, or takes its slopes.
    fn expand_partials(&mut self, kind: Partials, order: usize);
    fn partial(&self, kind: Partials, variable: usize, input: usize, k: usize) -> S;
    fn sum_partials(&mut self, kind: Partials, theta: &S, order: usize, weights: Option<&[S]>, matrix: &mut [S]);

    /// Makes a box for each of several intervals of θ: the Taylor polynomial of the range there.
    fn sum_stretches(&mut self, thetas: &[S; STRETCHES], order: usize, sides: &mut [Swept<S>]);

    /// Widens those boxes by `pads`, and writes intervals [−s, s] with s at least Σ weight·|c| over the stretches,
    /// where c is the coefficient of the given order. The parameters are those of the range.
    ///
    /// For `remainder_alone`, s may instead bound the remainder over θ^`order` for as long as a solution keeps to the boxes.
    fn bound_stretches(&mut self, stretches: &Stretches<'_, S>, pads: &[S], bounds: &mut [S]) -> Result<()>;
    /// The same with Σⱼ |∂ⱼc|·2^−`depths[j]` over all inputs, in place of |c|.
    fn bound_stretch_derivatives(&mut self, order: (usize, &[S; STRETCHES]), depths: &[u8], bounds: &mut [S]);
    /// That coefficient c over all stretches.
    fn stretch_coefficient(&self, variable: usize, order: usize) -> S;
}

/// How often an expander will expand. A schedule costs about ten expansions to make.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Usage {
    Once,
    Repeated,
}

/// An expander for coefficients up to `order`, on the best kernel that the backend and the processor have.
pub(crate) fn new<S: IntervalScalar>(
    tape: &Arc<Tape>,
    constants: &[S],
    order: usize,
    usage: Usage,
) -> Box<dyn Expander<S>> {
    if let Ok(constants) = cast!(constants, &[Interval])
        && let Ok(expander) = cast!(fused(tape, constants, order, usage), Box<dyn Expander<S>>)
    {
        return expander;
    }
    Box::new(LaneExpander::new(Plain::ALL, tape, constants, order))
}

fn fused(tape: &Arc<Tape>, constants: &[Interval], order: usize, usage: Usage) -> Box<dyn Expander<Interval>> {
    on_best_cpu!(cpu => Box::new(LaneExpander::fused(cpu, tape, constants, order, usage)))
}
