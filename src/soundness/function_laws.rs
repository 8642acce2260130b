//! The laws of [`IntervalScalar::apply`], for every function of [`Function::ALL`].

use std::f64::consts::FRAC_PI_2;

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::runner::{LawOutcome, require};
use super::sample::{Sample, exact};
use crate::interval::{Function, enclose_rational, rational_ends};
use crate::{DoubleWord, ErrorKind, IntervalScalar, Result};

/// Up to this size, a double word tells a pole of a circular function from the doubles beside it.
const MODERATE: f64 = 1e7;

/// The numbers within a sample at which a function may peak, have a pole, or leave its domain.
fn landmarks<S: IntervalScalar>(sample: &Sample) -> Vec<DoubleWord> {
    let ([lower, upper], middle) = (sample.ends::<S>(), sample.range.approximate());
    let nearest = if middle.abs() < MODERATE { (middle / FRAC_PI_2).round() as i64 } else { 0 };
    let quarter_turns =
        (nearest - 2..=nearest + 2).map(|k| DoubleWord::pi().mul_power_of_two(-1) * DoubleWord::from_integer(k));
    let inside = |x: &DoubleWord| matches!(rational_ends(x), [Some(a), Some(b)] if lower <= a && b <= upper);
    quarter_turns.chain([-1, 0, 1].map(DoubleWord::from_integer)).filter(inside).collect()
}

fn is_refusal<S>(result: &Result<S>) -> bool {
    result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Domain)
}

pub(super) fn check<S: IntervalScalar>(sample: &Sample) -> LawOutcome {
    let (x, members, landmarks) = (sample.enclose::<S>(), sample.members::<S>(), landmarks::<S>(sample));
    let points: Vec<DoubleWord> = members.iter().map(enclose_rational).chain(landmarks.iter().copied()).collect();
    // Here a refusal of the reference is due to the function, and not to rounding.
    let is_plain = |point: &DoubleWord| {
        let double = point.approximate();
        landmarks.contains(point)
            || (*point == DoubleWord::from_f64(double) && (1e-200..MODERATE).contains(&double.abs()))
    };
    for &function in Function::ALL {
        let (name, result) = (function.name(), x.apply(function));
        let outside = |a: &BigRational| match function {
            Function::Reciprocal => a.is_zero(),
            Function::Sqrt => a.is_negative(),
            Function::Log => !a.is_positive(),
            Function::Asin | Function::Acos => a.abs() > BigRational::one(),
            Function::Tan => members.iter().any(|b| b - a > exact(3.2)),
            _ => false,
        };
        let truths: Vec<_> = points.iter().map(|point| (point, point.apply(function))).collect();
        let leaves =
            members.iter().any(outside) || truths.iter().any(|(point, truth)| is_refusal(truth) && is_plain(point));
        require!(is_refusal(&result) || !leaves, "leaving the domain is an error", "{name} gave {result:?}");
        let Ok(image) = result else { continue };
        let (law, reach) = ("a result contains the exact result", image.convert::<DoubleWord>());
        for (point, truth) in truths.iter().filter_map(|(point, truth)| Some((point, truth.as_ref().ok()?))) {
            require!(
                reach.intersection(truth).is_some(),
                law,
                "{name} gave {image:?}, but at {point} it lies in {truth}"
            );
        }
        // By Lindemann's theorem these are irrational at rationals other than zero. That shows an error too small for
        // the reference, as where sin x is taken for x, tanh x for 1, or an underflow for 0.
        use Function::{Asin, Asinh, Atan, Atanh, Cos, Cosh, Exp, Expm1, Log1p, Sin, Sinh, Tan, Tanh};
        let irrational = matches!(
            function,
            Exp | Sin | Cos | Tan | Asin | Atan | Sinh | Cosh | Tanh | Expm1 | Log1p | Asinh | Atanh
        );
        let is_point = image.is_finite() && image.lower() == image.upper();
        require!(
            !(irrational && is_point) || members.iter().all(Zero::is_zero),
            law,
            "{name} gave the point {image:?}"
        );
    }
    Ok(())
}
