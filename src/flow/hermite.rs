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

use super::engine::{Engine, Start, distribute};
use super::series::Expanded;
use crate::Result;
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

impl<B: IntervalScalar, H: IntervalScalar> Engine<B, H> {
    /// Improves a Taylor step, or leaves it where the corrector does no better.
    pub(super) fn correct<S: IntervalScalar>(&mut self, start: &Start<S>, theta: &S, step: &mut Step<S>) -> Result<()> {
        let (order, n, inputs) = (self.order, step.point.len(), start.center.len());
        let (p, q) = (order - order / 2, order / 2);
        let corrector = match &mut self.corrector {
            Some(corrector) => corrector,
            empty => {
                let series = Expanded::new(&step.field, self.highest_order / 2, self.series.head.is_some())?;
                empty.insert(Corrector { series, order: 0, weights: Default::default() })
            }
        };
        if corrector.order != order {
            (corrector.order, corrector.weights) = (order, [weights(p, order), weights(q, order)]);
        }
        let [(forward, forward_fine), (backward, backward_fine)] = &corrector.weights;

        let (time, unit) = (start.time.clone() + &step.duration, self.series.unit);
        let center = [step.point.as_slice(), &start.center[n..]].concat();
        let mut range = [step.enclosure.as_slice(), &start.range[n..]].concat();
        linalg::widen(&mut range, &center);
        let terms = self.series.head_order().min(q);
        let expanded = corrector.series.expand(&time, [&center, &range], unit, q);
        if expanded
            .and_then(|()| {
                corrector.series.head.iter_mut().try_for_each(|head| head.expand(&time, &center, unit, terms))
            })
            .is_err()
        {
            return Ok(());
        }
        corrector.series.expander.expand_partials(Partials::Slope, q);

        let mut defect: Vec<H> = (0..n).map(|i| start.center[i].convert::<H>() - center[i].convert::<H>()).collect();
        self.series.increments(theta, p, Some((forward, forward_fine)), |i, sum, _| defect[i] += sum.fine());
        corrector
            .series
            .increments(&-theta.clone(), q, Some((backward, backward_fine)), |i, sum, _| defect[i] -= sum.fine());
        // The last weight of either side is 1/C(p + q, q).
        let scale = theta.upper().powi(order as u32 + 1) * backward_fine[q].convert::<S>();
        let defect =
            DVector::from_fn(n, |i, _| self.remainder.everywhere[i].convert::<S>() * &scale + defect[i].convert::<S>());

        let (mut ahead, mut behind) = (DMatrix::zeros(n, inputs), DMatrix::zeros(n, inputs));
        let coarse: B = theta.convert();
        self.series.expander.sum_partials(Partials::Slope, &coarse, p, Some(forward), ahead.as_mut_slice());
        corrector.series.expander.sum_partials(Partials::Slope, &-coarse, q, Some(backward), behind.as_mut_slice());
        let Ok(inverse) = linalg::inverse(&behind.columns(0, n).into_owned()) else { return Ok(()) };
        // The parameters are the same on both sides, so their slopes subtract.
        ahead.iter_mut().zip(&behind).skip(n * n).for_each(|(ahead, behind)| *ahead -= behind.clone());
        let slope = linalg::product(&inverse, &ahead);
        let offset = linalg::apply(&inverse.map(|entry| entry.convert::<S>()), defect.as_slice());

        let width = linalg::log2_width(&start.range);
        let loss = |offset: &[S], slope_width: f64| linalg::log2_width(offset).max(slope_width + width);
        let predicted = loss(step.parameters.offset.as_slice(), linalg::log2_width(step.slope.as_slice()));
        if loss(offset.as_slice(), linalg::log2_width(&slope.as_slice()[..n * n])) <= predicted {
            step.parameters.offset = offset;
            distribute(slope.as_slice(), step.slope.as_mut_slice(), step.parameters.slope.as_mut_slice());
        }
        Ok(())
    }
}
