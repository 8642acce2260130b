//! Taylor's method in plain floating point, with first variations.

use std::f64::consts::FRAC_2_SQRT_PI;

use crate::Result;
use crate::field::{Algebra, Evaluator, Program, Series};
use crate::interval::logarithm::{exp2, log2};
use crate::interval::{Function, Interval, IntervalScalar};

const ORDER: usize = 18;
/// The relative error of a step.
const TOLERANCE: f64 = 1e-14;
/// That of its variations. They need fewer digits, but in a stiff system they are what limits the step.
const VARIATION_TOLERANCE: f64 = 1e-10;
/// log₂ of the longest step, for a solution whose series ends.
const LONGEST: f64 = 30.0;

/// A value, followed by its derivatives along `W` − 1 directions.
struct Duals<const W: usize>;

impl<const W: usize> Algebra<Interval> for Duals<W> {
    type Value = [f64; W];
    type Sum = [f64; W];

    fn constant(&self, x: &Interval) -> [f64; W] {
        std::array::from_fn(|lane| if lane == 0 { x.approximate() } else { 0.0 })
    }

    fn new_sum(&self) -> [f64; W] {
        [0.0; W]
    }

    #[inline(always)]
    fn add_product(&self, sum: &mut [f64; W], a: &[f64; W], b: &[f64; W]) {
        for lane in 0..W {
            sum[lane] += if lane == 0 { a[0] * b[0] } else { a[0] * b[lane] + a[lane] * b[0] };
        }
    }

    #[inline(always)]
    fn finish(&self, sum: &mut [f64; W], total: &mut [f64; W]) {
        *total = std::mem::replace(sum, [0.0; W]);
    }

    fn apply(&self, function: Function, x: &[f64; W]) -> Result<[f64; W]> {
        // Intervals give the same bits on every platform, which its own functions do not.
        let at = |function| Interval::from_f64(x[0]).apply(function).map(|y| y.approximate());
        let (u, y) = (x[0], at(function)?);
        let rate = match function {
            _ if W == 1 => 0.0,
            Function::Reciprocal => -y * y,
            Function::Sqrt => 0.5 / y,
            Function::Exp => y,
            Function::Log => 1.0 / u,
            Function::Sin => at(Function::Cos)?,
            Function::Cos => -at(Function::Sin)?,
            Function::Tan => 1.0 + y * y,
            Function::Asin => 1.0 / (1.0 - u * u).sqrt(),
            Function::Acos => -1.0 / (1.0 - u * u).sqrt(),
            Function::Atan => 1.0 / (1.0 + u * u),
            Function::Sinh => at(Function::Cosh)?,
            Function::Cosh => at(Function::Sinh)?,
            Function::Tanh => 1.0 - y * y,
            Function::Expm1 => 1.0 + y,
            Function::Log1p => 1.0 / (1.0 + u),
            Function::Cbrt => 1.0 / (3.0 * y * y),
            Function::Asinh => 1.0 / (1.0 + u * u).sqrt(),
            Function::Atanh => 1.0 / (1.0 - u * u),
            Function::Erf => FRAC_2_SQRT_PI * Interval::from_f64(-u * u).exp()?.approximate(),
        };
        Ok(std::array::from_fn(|lane| if lane == 0 { y } else { rate * x[lane] }))
    }
}

/// Why an orbit was not followed further.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Loss {
    Escapes,
    /// It leaves the domain of a function.
    Singular,
    /// It does not come to the section.
    Stays,
}

/// The series of one solution at a time, and of `W` − 1 variations. Parameter ranges take their middles.
pub(super) struct Integrator<const W: usize> {
    program: Program<[f64; W]>,
    series: Series<[f64; W]>,
}

impl<const W: usize> Integrator<W> {
    pub(super) fn new(field: &Evaluator<Interval>) -> Self {
        let program = Program::new(&Duals, field.tape(), field.constants(), ORDER);
        let mut series = program.new_series(None);
        for (index, range) in field.parameters().iter().enumerate() {
            *program.input(&mut series, field.dimension() + index) = Duals.constant(range);
        }
        Self { program, series }
    }

    /// Expands the solution through a state, and returns the length of the step for which that serves.
    pub(super) fn expand(&mut self, time: f64, state: &[[f64; W]]) -> Result<f64, Loss> {
        self.program.time(&mut self.series)[0] = time;
        for (index, entry) in state.iter().enumerate() {
            *self.program.input(&mut self.series, index) = *entry;
        }
        self.program.expand(&Duals, &mut self.series, ORDER).map_err(|_| Loss::Singular)?;
        let sizes: [f64; W] = std::array::from_fn(|lane| state.iter().map(|x| x[lane].abs()).sum::<f64>() + 1e-100);
        let mut log_length = LONGEST;
        for k in [ORDER - 1, ORDER] {
            let mut excess = 0.0;
            for (i, x) in state.iter().enumerate() {
                let last = self.series.at(i, k);
                excess += last[0].abs() / (TOLERANCE * (x[0].abs() + 1e-5 * sizes[0]));
                excess += (1..W).map(|lane| last[lane].abs() / (VARIATION_TOLERANCE * sizes[lane])).sum::<f64>();
            }
            log_length = log_length.min(-log2(excess) / k as f64);
        }
        let length = exp2(log_length);
        (log_length.is_finite() && time + length > time).then_some(length).ok_or(Loss::Escapes)
    }

    /// Writes the state and its variations at `offset` into the step.
    pub(super) fn state(&self, offset: f64, state: &mut [[f64; W]]) {
        state.fill([0.0; W]);
        for k in (0..=ORDER).rev() {
            for (i, sum) in state.iter_mut().enumerate() {
                let term = self.series.at(i, k);
                *sum = std::array::from_fn(|lane| sum[lane] * offset + term[lane]);
            }
        }
    }

    /// Writes the state alone.
    pub(super) fn position(&self, offset: f64, position: &mut [f64]) {
        for (i, x) in position.iter_mut().enumerate() {
            *x = self.series.head(i, ORDER + 1).iter().rev().fold(0.0, |sum, term| sum * offset + term[0]);
        }
    }

    pub(super) fn velocity(&self, offset: f64, variable: usize) -> f64 {
        (1..=ORDER).rev().fold(0.0, |sum, k| sum * offset + k as f64 * self.series.at(variable, k)[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derivatives_agree_with_differences() {
        for &function in Function::ALL {
            let at = |x: f64| Duals::<2>.apply(function, &[x, 3.0]).unwrap();
            let difference = (at(0.400_001)[0] - at(0.399_999)[0]) / 2e-6;
            assert!((at(0.4)[1] - 3.0 * difference).abs() < 1e-7, "{}", function.name());
        }
    }
}
