//! The high-order enclosure: proves that the solutions exist over a step, and bounds Taylor's remainder.
//!
//! Let P be the Taylor polynomial of order p, and c the coefficient of order p + 1 as a function of the state. Then
//!
//! > x(τ) − P(τ) = (p + 1) ∫₀^τ c(x(s)) (τ − s)ᵖ ds.
//!
//! Cut the step at sᵢh, let Eᵢ be P over stretch i widened by δ, and mᵢ a bound of |c| on Eᵢ. As long as the
//! solution stays within δ of P, the integral is at most τ^(p+1) Σ mᵢ(1 − sᵢ)^(p+1). If that is below δ at τ = h, the
//! solution can never reach distance δ, so the bound holds for the whole step. Early stretches have small boxes and
//! late ones tiny weights, which makes this far tighter than Lagrange's form over one box.

use crate::Result;
use crate::field::jet::{Jet, STRETCHES};
use crate::interval::logarithm::{exp2, log2_width};
use crate::interval::{Interval, IntervalScalar};

const CUTS: [f64; STRETCHES + 1] = [0.0, 0.125, 0.3125, 0.5625, 1.0];

/// A point at or above θⁿ for every θ in an interval that is not negative, with n at most 1000.
#[inline]
pub(super) fn power_bound<S: IntervalScalar>(theta: &S, n: usize) -> S {
    let (mut power, mut square, mut rest) = (1.0, theta.to_interval().sup(), n);
    while rest > 0 {
        (power, square, rest) = (if rest & 1 == 1 { power * square } else { power }, square * square, rest >> 1);
    }
    // Every factor used lies between 1 and the result, so none underflowed, and the error is below n·2⁻⁵³.
    if (1e-290..1e290).contains(&power) {
        S::from_f64(power * (1.0 + 1e-12))
    } else {
        theta.upper().powi(n as u32).upper()
    }
}

pub(super) struct Remainder<B> {
    /// For each variable, P over each stretch.
    stretches: Vec<[B; STRETCHES]>,
    coefficients: Vec<[B; STRETCHES]>,
    pads: Vec<B>,
    /// Whether the field reads the time.
    timed: bool,
    /// (1 − sᵢ)^(p+1), for each order p that has been used.
    weights: Vec<Option<[B; STRETCHES]>>,
    /// Intervals [−ρ, ρ] such that the remainder of each variable at θ lies in [−ρ, ρ]·θ^(p+1).
    pub(super) bounds: Vec<B>,
    /// The same for each row of the flow's derivative, if its entries are at most 1 during the step.
    pub(super) jacobian_bounds: Vec<B>,
    /// Intervals that hold c itself throughout the step.
    pub(super) everywhere: Vec<B>,
}

impl<B: IntervalScalar> Remainder<B> {
    pub(super) fn new(n: usize, highest_order: usize, timed: bool) -> Self {
        let (boxes, zeros) = (vec![std::array::from_fn(|_| B::zero()); n], vec![B::zero(); n]);
        Self {
            stretches: boxes.clone(),
            coefficients: boxes,
            pads: zeros.clone(),
            timed,
            weights: vec![None; highest_order + 1],
            bounds: zeros.clone(),
            jacobian_bounds: zeros.clone(),
            everywhere: zeros,
        }
    }

    fn weigh(weights: &mut Option<[B; STRETCHES]>, order: usize, coefficients: &[[B; STRETCHES]], bounds: &mut [B]) {
        let weight = |i: usize| B::from_f64(1.0 - CUTS[i]).powi(order as u32 + 1);
        let weights = weights.get_or_insert_with(|| std::array::from_fn(weight));
        for (bound, coefficients) in bounds.iter_mut().zip(coefficients) {
            bound.clear();
            coefficients.iter().zip(&*weights).for_each(|(c, weight)| bound.add_product(&c.symmetric(), weight));
        }
    }

    /// Computes the bounds for the step from `time` to `time + unit·theta`, and returns whether they are proved.
    ///
    /// `theta` has at most eight significant bits. `least_pads` are base-2 logarithms. An error means that the field may be singular on some Eᵢ.
    pub(super) fn enclose(
        &mut self,
        jet: &mut dyn Jet<B>,
        (time, unit, theta): (&B, f64, f64),
        order: usize,
        least_pads: impl Iterator<Item = f64>,
    ) -> Result<bool> {
        // The cuts have four bits and theta has eight, so their products are exact.
        let thetas: [B; STRETCHES] =
            std::array::from_fn(|i| B::from_interval(Interval::or_entire(CUTS[i] * theta, CUTS[i + 1] * theta)));
        jet.sum_stretches(&thetas, order, &mut self.stretches);
        for (((pad, boxes), stretches), least) in
            self.pads.iter_mut().zip(&mut self.coefficients).zip(&self.stretches).zip(least_pads)
        {
            *pad = B::from_f64(exp2(least.max(log2_width(&stretches[0]) - 7.0).max(-900.0)));
            let pad = pad.symmetric();
            boxes.iter_mut().zip(stretches).for_each(|(padded, stretch)| *padded = stretch.clone() + &pad);
        }
        let mut times = thetas;
        if self.timed {
            times.iter_mut().for_each(|theta| *theta = theta.clone() * B::from_f64(unit) + time);
        }
        jet.bound_stretches(&times, &mut self.coefficients, order + 1)?;
        Self::weigh(&mut self.weights[order], order, &self.coefficients, &mut self.bounds);
        let power = power_bound(&B::from_f64(theta), order + 1);
        let within = |(bound, pad): (&B, &B)| {
            let mut reach = B::zero();
            reach.add_product(bound, &power);
            reach.certainly_lt(pad)
        };
        Ok(self.bounds.iter().zip(&self.pads).all(within))
    }

    /// Bounds c itself, for the corrector. Call it straight after `enclose`.
    pub(super) fn enclose_coefficient(&mut self) {
        for (everywhere, coefficients) in self.everywhere.iter_mut().zip(&self.coefficients) {
            *everywhere = crate::linalg::symmetric_hull(coefficients);
        }
    }

    /// The same integral for the variational equation has Dc(x(s))·V(s) in place of c. Call it after `enclose`.
    pub(super) fn enclose_jacobian(&mut self, jet: &mut dyn Jet<B>, order: usize) {
        jet.bound_stretch_derivatives(order + 1, &mut self.coefficients);
        Self::weigh(&mut self.weights[order], order, &self.coefficients, &mut self.jacobian_bounds);
    }

    /// The Taylor polynomial of one variable over the whole step.
    pub(super) fn swept(&self, variable: usize) -> B {
        let [first, rest @ ..] = &self.stretches[variable];
        rest.iter().fold(first.clone(), |hull, stretch| hull.hull(stretch))
    }
}
