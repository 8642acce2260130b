//! The majorant against closed forms. Their series do not alternate, so its bounds are nearly attained.

use super::{Expander, Over, STRETCHES, Stretches, Swept, Usage};
use crate::field::{Equations, Evaluator};
use crate::{DoubleWord, Interval, IntervalScalar};

type Solution = fn(f64) -> f64;

/// x(t) from x = y = 1.
const PROBLEMS: [([&str; 2], Solution); 15] = [
    (["x' = 3*x", "y' = 0"], |t| (3.0 * t).exp()),
    (["x' = 2*x + y", "y' = 3*y"], |t| (3.0 * t).exp()),
    (["x' = x^2", "y' = 0"], |t| 1.0 / (1.0 - t)),
    (["x' = (x - 1)*y + 1", "y' = 0"], |t| t.exp()),
    (["x' = x*y", "y' = y^2"], |t| 1.0 / (1.0 - t)),
    (["x' = 4*t*x", "y' = 0"], |t| (2.0 * t * t).exp()),
    (["x' = 1/(2 - x)", "y' = 0"], |t| 2.0 - (1.0 - 2.0 * t).sqrt()),
    (["x' = y/(1 - t)", "y' = y^2"], |t| 1.0 / (1.0 - t)),
    (["x' = x/(y/4)", "y' = 0"], |t| (4.0 * t).exp()),
    (["x' = 1/(1/2 - t)", "y' = 0"], |t| 1.0 - (1.0 - 2.0 * t).ln()),
    (["x' = exp(x - 1)", "y' = 0"], |t| 1.0 - (1.0 - t).ln()),
    (["x' = exp(y - 1)*y", "y' = y"], |t| (t.exp() - 1.0).exp()),
    (["x' = sinh(3*t)", "y' = 0"], |t| 1.0 + ((3.0 * t).cosh() - 1.0) / 3.0),
    (["x' = t*exprel(t)", "y' = 0"], |t| t.exp() - t),
    (["x' = p*x", "y' = 0"], |t| (3.0 * t).exp()),
];

/// An expansion about x = y = 1. Its centre lies elsewhere, which must not matter.
fn expanded<S: IntervalScalar>(
    equations: [&str; 2],
    (order, unit): (usize, f64),
    usage: Usage,
) -> Box<dyn Expander<S>> {
    let equations = Equations::builder().equations(equations).parameter("p", "[1, 3]").build().unwrap();
    let field = Evaluator::<S>::new(&equations).unwrap();
    let mut expander = super::new(field.tape(), field.constants(), order + 1, usage);
    let inputs = |x: f64| [&[S::from_f64(x), S::one()], field.parameters()].concat();
    expander.set_unit(unit);
    expander.expand(&S::zero(), &inputs(0.5), &inputs(1.0), order).unwrap();
    expander
}

/// The bound for x over a step of θ units, if it comes from a majorant and keeps both variables within their pads.
fn bound<S: IntervalScalar>(
    expander: &mut dyn Expander<S>,
    (order, unit): (usize, f64),
    theta: f64,
    pad: f64,
) -> Option<f64> {
    let part = |i: usize| S::from_f64(theta * i as f64 / STRETCHES as f64);
    let thetas: [S; STRETCHES] = std::array::from_fn(|i| part(i).hull(&part(i + 1)));
    expander.sum_stretches(&thetas, order, &mut vec![Swept { hull: S::zero(), first_width: 0.0 }; 2]);
    // With these weights the integral gives no finite bound.
    let weights = &std::array::from_fn(|_| S::from_interval(Interval::ENTIRE));
    let times = Some(thetas.map(|theta| theta * S::from_f64(unit)));
    let stretches = Stretches { times, order: order + 1, weights, remainder_alone: Some(theta) };
    let (pads, mut bounds) = (vec![S::from_f64(pad).symmetric(); 2], vec![S::zero(); 2]);
    expander.bound_stretches(&stretches, &pads, &mut bounds).ok()?;
    let sizes = [0, 1].map(|i| bounds[i].to_interval().sup());
    sizes.iter().all(|size| size * theta.powi(order as i32 + 1) < pad).then_some(sizes[0])
}

fn check_remainders<S: IntervalScalar>(usage: Usage) {
    for (equations, solution) in PROBLEMS {
        let mut proofs = 0;
        for scheme @ (order, unit) in (1..=8).flat_map(|order| [1.0, 0.25, 4.0, -1.0].map(|unit| (order, unit))) {
            let expander = &mut *expanded::<S>(equations, scheme, usage);
            for (length, pad) in (1..14).flat_map(|i| [1e-3, 0.1].map(|pad| (f64::from(i) / 27.0, pad))) {
                let theta = length / unit.abs();
                let Some(bound) = bound(expander, scheme, theta, pad) else { continue };
                let term = |k: usize| {
                    let term = expander.coefficient(Over::Range, 0, k).to_interval();
                    // The solution is that of the largest parameter.
                    (if term.approximate() < 0.0 { term.inf() } else { term.sup() }) * theta.powi(k as i32)
                };
                let remainder = solution(unit * theta) - (0..=order).map(term).sum::<f64>();
                let allowed = bound * theta.powi(order as i32 + 1) + 1e-12;
                assert!(remainder.abs() <= allowed, "{equations:?} {order} {unit} {length} {pad}");
                proofs += 1;
            }
        }
        assert!(proofs > 100, "{equations:?}: {proofs}");
    }
}

#[test]
fn a_majorant_covers_the_remainder_of_each_operation() {
    check_remainders::<Interval>(Usage::Repeated);
    check_remainders::<Interval>(Usage::Once);
    check_remainders::<DoubleWord>(Usage::Once);
}

#[test]
fn a_majorant_covers_the_derivative_of_each_product() {
    // At order 2 the bound is e/6, where e = max (f′(t) − f′(0))/t. The last integration would hide a term that e lacks.
    let h: f64 = 1.0 / 16.0;
    for (equations, exact) in [
        (["x' = t^3", "y' = 0"], 3.0 * h),
        (["x' = y*t", "y' = 2*t"], 3.0 * h),
        (["x' = (t + t^2)^2", "y' = 0"], 2.0 + 6.0 * h + 4.0 * h * h),
        (["x' = 1/(1 - t - t^2)", "y' = 0"], ((1.0 + 2.0 * h) / (1.0 - h - h * h).powi(2) - 1.0) / h),
    ] {
        let found = bound(&mut *expanded::<Interval>(equations, (2, 1.0), Usage::Repeated), (2, 1.0), h, 1e-2).unwrap();
        assert!((exact..1.1 * exact).contains(&(6.0 * found)), "{equations:?}: {found}");
    }
}

#[test]
fn a_step_that_feeds_its_own_remainder_has_no_majorant() {
    let expander = &mut *expanded::<Interval>(["x' = 3*x", "y' = 0"], (3, 1.0), Usage::Repeated);
    assert!(bound(expander, (3, 1.0), 0.5, 1e100).is_some() && bound(expander, (3, 1.0), 1.01, 1e100).is_none());
}
