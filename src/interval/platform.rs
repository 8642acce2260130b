//! A check that the processor computes as the rounding bounds assume.

use std::hint::black_box;

use super::logarithm::power_of_two;
use super::simd::{Instructions, on_best_cpu};
use crate::{Error, ErrorKind, Result};

/// The first way in which these operations are not those of IEEE 754 doubles rounded to nearest.
fn fault(add: impl Fn(f64, f64) -> f64, mul_add: impl Fn(f64, f64, f64) -> f64) -> Option<&'static str> {
    // Hidden from the compiler, which would otherwise work the answers out by itself.
    let add = |a, b| add(black_box(a), black_box(b));
    let mul_add = |a, b, c| mul_add(black_box(a), black_box(b), black_box(c));
    let (ulp, least) = (f64::EPSILON, f64::from_bits(1));
    // A tie goes to the even neighbour. A sum just above it goes up, unless it is first rounded to a longer format.
    if add(1.0, 0.5 * ulp) != 1.0 || add(1.0, 0.5 * ulp + power_of_two(-100)) != 1.0 + ulp {
        return Some("sums are not rounded once, to nearest");
    }
    // The second result is just below a tie, which shows an imitation that rounds twice.
    if mul_add(1.0 + ulp, 1.0 - ulp, -1.0) != -ulp * ulp
        || mul_add(0.5 * ulp * (1.0 + ulp), 1.0 - ulp, 1.0 + ulp) != 1.0 + ulp
    {
        return Some("the fused multiply-add rounds more than once");
    }
    // Bits are compared, since a processor that reads subnormals as zero also compares them so.
    (add(least, least).to_bits() != 2 || mul_add(f64::MIN_POSITIVE, ulp, 0.0).to_bits() != 1)
        .then_some("subnormal numbers are flushed to zero")
}

/// Refuses a processor, or a mode of the calling thread, on which enclosures could miss. It takes a few nanoseconds.
pub(crate) fn check_platform() -> Result<()> {
    let in_kernels = on_best_cpu!(cpu => cpu.run(|| {
        fault(|a, b| cpu.add([a; 4], [b; 4])[0], |a, b, c| cpu.mul_add([a; 4], [b; 4], [c; 4])[0])
    }));
    fault(|a, b| a + b, f64::mul_add).or(in_kernels).map_or(Ok(()), |fault| {
        let message = format!("the arithmetic of this machine is not what the proofs assume: {fault}");
        Err(Error::new(ErrorKind::Inconsistent, message)
            .with_advice("use a target with IEEE 754 doubles, and load no library that was built with -ffast-math"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Interval, IntervalScalar};

    #[test]
    fn each_fault_of_a_platform_is_named() {
        assert!(check_platform().is_ok());
        let (add, sum) = (|a: f64, b: f64| a + b, |a, b| Interval::from_f64(a) + Interval::from_f64(b));
        let flush = |x: f64| if x.is_subnormal() { 0.0 } else { x };
        let in_two_parts = |a: f64, b: f64, c: f64| (a * b + c) + a.mul_add(b, -(a * b));
        for (found, word) in [
            (fault(|a, b| sum(a, b).sup(), f64::mul_add), "nearest"),
            (fault(|a, b| sum(a, b).inf(), f64::mul_add), "nearest"),
            (fault(add, |a, b, c| a * b + c), "fused"),
            (fault(add, in_two_parts), "fused"),
            (fault(|a, b| flush(a) + flush(b), f64::mul_add), "subnormal"),
            (fault(add, |a, b, c| flush(a.mul_add(b, c))), "subnormal"),
        ] {
            assert!(found.is_some_and(|found| found.contains(word)), "{found:?} for {word}");
        }
    }
}
