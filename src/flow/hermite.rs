//! The Hermite–Obreshkov corrector.
//!
//! With p + q the order, and cₖ the Taylor coefficients, the end y of a step from x satisfies
//!
//! > G(y) = Σ_{k≤q} aₖ(−θ)ᵏcₖ(y) = Σ_{k≤p} bₖθᵏcₖ(x) + e = F(x) + e,
//!
//! where bₖ = C(p, k)/C(p + q, k), aₖ is the same with q, and |e| ≤ θ^(p+q+1)·max|c_{p+q+1}|/C(p + q, q). Taylor's
//! step predicts a point ŷ and a box for y. Slopes S₊ of F and S₋ of G then give the same affine form that it does:
//!
//! > y − ŷ = S₋⁻¹(F(c) − G(ŷ) + e) + S₋⁻¹S₊(x − c).

use nalgebra::{DMatrix, DVector};

use super::choice::terms::prefers_corrector;
use super::head::Head;
use super::series::{Expanded, distribute};
use super::start::StepStart;
use super::truncation::Truncation;
use crate::Result;
use crate::field::Evaluator;
use crate::field::expander::Partials;
use crate::interval::IntervalScalar;
use crate::linalg;
use crate::set::Step;

pub(super) struct Corrector<B, H> {
    series: Expanded<B, H>,
    order: usize,
    /// b and a.
    weights: [(Vec<B>, Vec<H>); 2],
}

fn weights<B: IntervalScalar, H: IntervalScalar>(own: usize, order: usize) -> (Vec<B>, Vec<H>) {
    let mut fine = vec![H::one()];
    for k in 0..own {
        fine.push(fine[k].clone() * H::from_integer((own - k) as i64) / H::from_integer((order - k) as i64));
    }
    (fine.iter().map(H::convert).collect(), fine)
}

impl<B: IntervalScalar, H: IntervalScalar> Corrector<B, H> {
    /// A corrector for steps up to the given order.
    pub(super) fn new<S: IntervalScalar>(field: &Evaluator<S>, highest_order: usize, with_head: bool) -> Result<Self> {
        Ok(Self { series: Expanded::new(field, highest_order / 2, with_head)?, order: 0, weights: Default::default() })
    }

    /// Improves the Taylor step that `taylor` made, or leaves it where the corrector does no better.
    pub(super) fn correct<S: IntervalScalar>(
        &mut self,
        (taylor, truncation): (&mut Expanded<B, H>, &Truncation<B>),
        start: &StepStart<S>,
        theta: &S,
        step: &mut Step<S>,
    ) {
        let (order, n, inputs) = (step.order, step.point.len(), start.center.len());
        let (p, q) = (order - order / 2, order / 2);
        if self.order != order {
            (self.order, self.weights) = (order, [weights(p, order), weights(q, order)]);
        }
        let [(forward, forward_fine), (backward, backward_fine)] = &self.weights;

        let (time, unit) = (start.time.clone() + &step.duration, taylor.unit);
        let center = [step.point.as_slice(), &start.center[n..]].concat();
        let mut range = [step.enclosure.as_slice(), &start.range[n..]].concat();
        linalg::widen(&mut range, &center);
        let (terms, fine) = (taylor.head_order().min(q), taylor.head.as_ref().map_or(0, Head::fine_order));
        let expand_head = |head: &mut Head<H>| head.expand((&time, &center), (unit, terms), |_| fine);
        let expanded = self.series.expand(&time, [&center, &range], unit, q);
        if expanded.and_then(|()| self.series.head.iter_mut().try_for_each(expand_head)).is_err() {
            return;
        }
        self.series.expander.expand_partials(Partials::Slope, q);

        let mut defect: Vec<H> = (0..n).map(|i| start.center[i].convert::<H>() - center[i].convert::<H>()).collect();
        taylor.increments(theta, p, Some((forward, forward_fine)), |i, sum, _| defect[i] += sum.fine());
        self.series
            .increments(&-theta.clone(), q, Some((backward, backward_fine)), |i, sum, _| defect[i] -= sum.fine());
        // The last weight of either side is 1/C(p + q, q).
        let scale = theta.upper().powi(order as u32 + 1) * backward_fine[q].convert::<S>();
        let defect =
            DVector::from_fn(n, |i, _| truncation.everywhere[i].convert::<S>() * &scale + defect[i].convert::<S>());

        let (mut ahead, mut behind) = (DMatrix::zeros(n, inputs), DMatrix::zeros(n, inputs));
        let coarse: B = theta.convert();
        taylor.expander.sum_partials(Partials::Slope, &coarse, p, Some(forward), ahead.as_mut_slice());
        self.series.expander.sum_partials(Partials::Slope, &-coarse, q, Some(backward), behind.as_mut_slice());
        let Ok(inverse) = linalg::inverse(&behind.columns(0, n).into_owned()) else { return };
        // The parameters are the same on both sides, so their slopes subtract.
        ahead.iter_mut().zip(&behind).skip(n * n).for_each(|(ahead, behind)| *ahead -= behind.clone());
        let slope = linalg::product(&inverse, &ahead);
        let offset = linalg::apply(&inverse.map(|entry| entry.convert::<S>()), defect.as_slice());

        let predicted = (step.parameters.offset.as_slice(), step.slope.as_slice());
        if prefers_corrector(&start.range, predicted, (offset.as_slice(), &slope.as_slice()[..n * n])) {
            step.parameters.offset = offset;
            distribute(slope.as_slice(), step.slope.as_mut_slice(), step.parameters.slope.as_mut_slice());
        }
    }
}
