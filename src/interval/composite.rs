//! Functions that every backend gets from its own arithmetic and [`Function`](super::Function)s.

use super::{Interval, IntervalScalar};
use crate::{Error, ErrorKind, Result};

/// xⁿ by squaring. It is tight for even n, and for an `x` of one sign.
pub(super) fn repeated_product<S: IntervalScalar>(x: &S, n: u32) -> S {
    match n {
        0 => S::one(),
        1 => x.clone(),
        _ if n.is_multiple_of(2) => repeated_product(x, n / 2).sqr(),
        _ => repeated_product(x, n / 2).sqr() * x,
    }
}

fn between<S: IntervalScalar>(lower: f64, upper: f64) -> S {
    S::from_interval(Interval::or_entire(lower, upper))
}

/// f(x)/x on a narrow interval, for a function f with |f(x)/x − 1| ≤ |x| where |x| ≤ 1.
fn over_argument<S: IntervalScalar>(x: &S, function: fn(&S) -> Result<S>) -> Result<S> {
    let tiny = x.approximate_log2() < -f64::from(S::PRECISION) && S::one().symmetric().contains(x);
    Ok(if tiny { S::one() + x.symmetric() } else { function(x)? / x })
}

/// exprel x = ∫₀¹ exp(sx) ds is positive and increases.
pub(super) fn exprel<S: IntervalScalar>(x: &S) -> Result<S> {
    // An infinite end is not a point. The limits are 0 and ∞.
    let at = |end: S, limit: S| if end.is_finite() { over_argument(&end, S::expm1) } else { Ok(limit) };
    let range = x.to_interval();
    let (below, above) = if range.sup() < 0.0 { (between(0.0, 1.0), 1.0) } else { (S::zero(), f64::INFINITY) };
    at(x.lower(), below)?.hull(&at(x.upper(), between(0.0, above))?).refine(&between(0.0, f64::INFINITY))
}

/// sinc is even, falls on [0, 4], and is never below −0.22.
pub(super) fn sinc<S: IntervalScalar>(x: &S) -> Result<S> {
    let size = x.abs();
    let ends = |near: S| Ok(over_argument(&near.lower(), S::sin)?.hull(&over_argument(&near.upper(), S::sin)?));
    let near = size.intersection(&between(0.0, 4.0)).map(ends);
    let far = size.intersection(&between(4.0, f64::INFINITY)).map(|far| Ok(far.sin()? / far));
    let parts = near.into_iter().chain(far).collect::<Result<Vec<S>>>()?;
    let hull = parts.into_iter().reduce(|a, b| a.hull(&b));
    hull.map_or(Ok(between(-0.22, 1.0)), |hull| hull.refine(&between(-0.22, 1.0)))
}

/// A box that avoids the cut lies in one of three half planes.
pub(super) fn atan2<S: IntervalScalar>(y: &S, x: &S) -> Result<S> {
    if x.is_positive() {
        return (y.clone() / x).atan();
    }
    if y.contains_zero() {
        return Err(Error::new(ErrorKind::Domain, "atan2 jumps on the ray y = 0, x ≤ 0, which its arguments may meet"));
    }
    let right_angle = S::pi().mul_power_of_two(-1);
    Ok(if y.is_positive() { right_angle } else { -right_angle } - (x.clone() / y).atan()?)
}
