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
//!
//! Any other bound that holds while the solution keeps to the Eᵢ serves as well, and the expander's majorant is one.

use crate::Result;
use crate::field::expander::{Expander, STRETCHES, Stretches, Swept};
use crate::interval::{Interval, IntervalScalar};

pub(crate) const CUTS: [f64; STRETCHES + 1] = [0.0, 0.125, 0.3125, 0.5625, 1.0];

/// The ends of the stretches of a step of length θ, which is at least 10⁻²⁹⁰.
///
/// Inner ones are rounded up: a stretch that starts later than sᵢθ has less than its weight.
fn cuts(theta: f64) -> [f64; STRETCHES + 1] {
    CUTS.map(|share| if share < 1.0 { share * theta * (1.0 + 2.0 * f64::EPSILON) } else { theta })
}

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

/// An interval [−s, s] that contains `bound`·`power`, where `bound` is such an interval and `power` a point ≥ 0.
#[inline(always)]
pub(super) fn scale_bound<S: IntervalScalar, B: IntervalScalar>(bound: &B, power: &S) -> S {
    let size = bound.to_interval().sup() * power.to_interval().sup();
    // A product in this range is rounded once, relatively. Factors that f64 rounds coarsely are left to the backend.
    if (1e-150..1e150).contains(&size) && (1e-140..1e140).contains(&power.to_interval().sup()) {
        return S::from_interval(Interval::around_zero(size * (1.0 + 2.0 * f64::EPSILON)));
    }
    scale_extreme_bound(bound, power)
}

#[inline(never)]
fn scale_extreme_bound<S: IntervalScalar, B: IntervalScalar>(bound: &B, power: &S) -> S {
    let mut product = S::zero();
    product.add_product(&bound.convert(), power);
    product
}

/// Bounds of Taylor's remainder over one step.
pub(crate) struct Truncation<B> {
    /// For each variable, P over the step.
    pub(super) swept: Vec<Swept<B>>,
    /// [−δ, δ] for each variable.
    pads: Vec<B>,
    /// Whether the field reads the time.
    timed: bool,
    /// (1 − sᵢ)^(p+1), for each order p that has been used.
    weights: Vec<Option<[B; STRETCHES]>>,
    /// Intervals [−ρ, ρ] such that the remainder of each variable at θ lies in [−ρ, ρ]·θ^(p+1).
    pub(super) bounds: Vec<B>,
    /// The scale of each variable and then each parameter is 2 to minus this. With a byte, it and its inverse are
    /// normal doubles.
    pub(super) depths: Vec<u8>,
    /// The same bounds for each row of a column of the flow's derivative, if its entries keep within their scales.
    pub(super) jacobian_bounds: Vec<B>,
    /// It covers each of those over its row's scale.
    pub(super) jacobian_gain: B,
    /// Intervals that hold c itself throughout the step.
    pub(super) everywhere: Vec<B>,
}

fn weights<B: IntervalScalar>(known: &mut [Option<[B; STRETCHES]>], order: usize) -> &[B; STRETCHES] {
    known[order].get_or_insert_with(|| std::array::from_fn(|i| B::from_f64(1.0 - CUTS[i]).powi(order as u32 + 1)))
}

impl<B: IntervalScalar> Truncation<B> {
    pub(super) fn new((n, inputs): (usize, usize), highest_order: usize, timed: bool) -> Self {
        let zeros = vec![B::zero(); n];
        Self {
            swept: vec![Swept { hull: B::zero(), first_width: 0.0 }; n],
            pads: zeros.clone(),
            timed,
            weights: vec![None; highest_order + 1],
            bounds: zeros.clone(),
            depths: vec![0; inputs],
            jacobian_bounds: zeros.clone(),
            jacobian_gain: B::zero(),
            everywhere: zeros,
        }
    }

    /// Computes the bounds for the step from `time` to `time + unit·theta`, and returns whether they are proved.
    ///
    /// `choose_pad` proposes δ for a variable, given log₂ of its width over the first stretch. An error means that the
    /// field may be singular on some Eᵢ. If the remainder is wanted `alone`, neither of the calls below may follow.
    pub(super) fn enclose(
        &mut self,
        expander: &mut dyn Expander<B>,
        (time, unit, theta): (&B, f64, f64),
        (order, alone): (usize, bool),
        choose_pad: impl Fn(usize, f64) -> f64,
    ) -> Result<bool> {
        let cuts = cuts(theta);
        let thetas: [B; STRETCHES] =
            std::array::from_fn(|i| B::from_interval(Interval::or_entire(cuts[i], cuts[i + 1])));
        expander.sum_stretches(&thetas, order, &mut self.swept);
        for (variable, (pad, swept)) in self.pads.iter_mut().zip(&self.swept).enumerate() {
            let chosen = choose_pad(variable, swept.first_width);
            *pad = B::from_interval(Interval::around_zero(if chosen > 0.0 { chosen.min(f64::MAX) } else { 0.0 }));
        }
        let times = self.timed.then(|| thetas.map(|theta| theta * B::from_f64(unit) + time));
        let (weights, remainder_alone) = (weights(&mut self.weights, order), alone.then_some(theta));
        let stretches = Stretches { times, order: order + 1, weights, remainder_alone };
        expander.bound_stretches(&stretches, &self.pads, &mut self.bounds)?;
        let power = power_bound(&B::from_f64(theta), order + 1);
        let within = |(bound, pad): (&B, &B)| scale_bound(bound, &power).certainly_lt(&pad.upper());
        Ok(self.bounds.iter().zip(&self.pads).all(within))
    }

    /// Bounds c itself, for the corrector. Call it after `enclose`.
    pub(super) fn enclose_coefficient(&mut self, expander: &dyn Expander<B>, order: usize) {
        for (variable, everywhere) in self.everywhere.iter_mut().enumerate() {
            *everywhere = expander.stretch_coefficient(variable, order + 1).symmetric();
        }
    }

    /// The same integral for the variational equation has Dc(x(s))·V(s) in place of c. Call it after `enclose`.
    pub(super) fn enclose_jacobian(&mut self, expander: &mut dyn Expander<B>, order: usize) {
        let weights = weights(&mut self.weights, order);
        expander.bound_stretch_derivatives((order + 1, weights), &self.depths, &mut self.jacobian_bounds);
        self.jacobian_gain = self.in_scales(&self.jacobian_bounds);
    }

    /// An interval [−s, s] that covers each entry of a column over its row's scale.
    pub(super) fn in_scales(&self, column: &[B]) -> B {
        let cover = |size: B, (entry, &depth): (&B, &u8)| match depth {
            0 => size.hull(entry),
            _ => size.hull(&entry.mul_power_of_two(depth.into())),
        };
        column.iter().zip(&self.depths).fold(B::zero(), cover).symmetric()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::expander::{self, Usage};
    use crate::field::{Equations, Evaluator};

    #[test]
    fn no_stretch_starts_before_its_weight_assumes() {
        let exact = |x: f64| num_rational::BigRational::from_float(x).unwrap();
        for theta in (1..200).map(|n| f64::from(n).sqrt()).chain([1.1e-290, 1e100]) {
            let cuts = cuts(theta);
            assert!(cuts.is_sorted() && cuts[0] == 0.0 && cuts[STRETCHES] == theta);
            assert!(cuts.iter().zip(CUTS).all(|(&cut, share)| exact(cut) >= exact(share) * exact(theta)));
        }
    }

    #[test]
    fn a_step_is_proved_only_if_its_remainder_is_true() {
        // The solution is 1/(1 − τ), so the remainder is τ^(p+1)/(1 − τ), and no step may reach τ = 1.
        let field = Evaluator::<Interval>::new(&Equations::parse(["x' = x^2"]).unwrap()).unwrap();
        let (zero, one, mut proofs) = (Interval::point(0.0), Interval::point(1.0), 0);
        for (order, alone) in [1, 2, 5, 12].into_iter().flat_map(|order| [(order, false), (order, true)]) {
            let mut expander = expander::new(field.tape(), field.constants(), order + 1, Usage::Repeated);
            expander.expand(&zero, &[one], &[one], order).unwrap();
            let mut truncation = Truncation::new((1, 1), order, false);
            for (theta, pad) in (1..40).flat_map(|i| [1e-6, 0.125, 1.0, 1e12].map(|pad| (f64::from(i) / 27.0, pad))) {
                if truncation.enclose(&mut *expander, (&zero, 1.0, theta), (order, alone), |_, _| pad).unwrap() {
                    assert!(theta < 1.0 && truncation.bounds[0].sup() >= 1.0 / (1.0 - theta), "{order} {theta} {pad}");
                    proofs += 1;
                }
            }
        }
        assert!(proofs > 50);
    }

    #[test]
    fn a_scaled_bound_covers_the_product_at_every_size() {
        let exact = |x: f64| num_rational::BigRational::from_float(x).unwrap();
        let sizes = [0.0, 5e-324, 1e-300, 1e-160, 0.1, 1.0 / 3.0, 0.7, 1.1, 1e100, 1e200];
        for (bound, power) in sizes.into_iter().flat_map(|bound| sizes.map(|power| (bound, power))) {
            let found = scale_bound(&Interval::around_zero(bound), &Interval::point(power));
            assert!(found.inf() == -found.sup());
            assert!(bound * power == f64::INFINITY || exact(found.sup()) >= exact(bound) * exact(power));
        }
        assert!(!scale_bound(&Interval::ENTIRE, &Interval::point(1.0)).is_finite());
    }
}
