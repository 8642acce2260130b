//! A polynomial evaluated in plain doubles, with its error bounded once for a whole disc.

use crate::interval::{Interval, IntervalScalar};

pub(super) struct Tail {
    midpoints: Vec<f64>,
    /// What the coefficients' radii and all roundings can add up to.
    error: f64,
    /// A bound of the derivative.
    steepness: f64,
}

impl Tail {
    /// For arguments up to `radius` in size.
    pub(super) fn new(coefficients: impl Iterator<Item = Interval>, radius: f64) -> Self {
        let (point, mut midpoints) = (Interval::point, Vec::new());
        // The error starts above all that underflow can cost.
        let (mut error, mut steepness) = (point(1e-300), point(0.0));
        for (k, coefficient) in (0_u32..).zip(coefficients) {
            let (mid, spread) = coefficient.to_ball();
            // Horner's rule takes term k through 2k + 1 roundings.
            let rounding = point(mid.abs()) * point(f64::from(2 * k + 1)) * point(0.501 * f64::EPSILON);
            error += (rounding + point(spread)) * point(radius).powi(k);
            steepness += point(coefficient.magnitude()) * point(k.into()) * point(radius).powi(k.saturating_sub(1));
            midpoints.push(mid);
        }
        // The extra 1% covers the two roundings where these are used.
        Self { midpoints, error: 1.01 * error.sup(), steepness: 1.01 * steepness.sup() }
    }

    #[inline]
    pub(super) fn at(&self, x: Interval) -> Interval {
        let (mid, radius) = x.to_ball();
        let value = self.midpoints.iter().rev().fold(0.0, |sum, coefficient| sum * mid + coefficient);
        Interval::from_ball(value, self.error + self.steepness * radius)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::DoubleWord;

    #[test]
    fn it_covers_the_rounding_and_the_radii() {
        let word = DoubleWord::from_f64;
        // (1 − x)⁴ cancels near 1, so the rounding of the terms is far above that of the result.
        let coefficients = [1.0, -4.0, 6.0, -4.0, 1.0];
        let exact = Tail::new(coefficients.into_iter().map(Interval::point), 1.1);
        let wide = Tail::new(coefficients.into_iter().map(|c| Interval::or_entire(c, c + 0.25)), 1.1);
        for x in (0..100).map(|i| 0.9 + f64::from(i) / 701.0) {
            let truth = (word(1.0) - word(x)).powi(4);
            let found =
                [exact.at(Interval::point(x)), wide.at(Interval::point(x)), exact.at(Interval::or_entire(0.5, x))];
            assert!(found.iter().all(|found| found.convert::<DoubleWord>().contains(&truth)), "at {x}");
        }
    }
}
