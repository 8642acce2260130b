//! The sine, the cosine and the exponential of four balls at once.
//!
//! For a ball m ± r, the addition theorems give the values at both ends as A ± B:
//!
//! > sin(m ± r) = sin m·cos r ± cos m·sin r, and exp(m ± r) = exp m·cosh r ± exp m·sinh r.
//!
//! All factors are series summed in ball arithmetic, which bounds their errors.

use std::f64::consts::{FRAC_PI_2, LN_2};
use std::sync::LazyLock;

use super::{BallSum, Balls, Instructions};
use crate::interval::logarithm::power_of_two;
use crate::interval::{DoubleWord, Function, Interval, IntervalScalar, exact};

/// The series hold for arguments up to this size. Twice it is below π.
const REACH: f64 = 0.8;
const TERMS: usize = 10;
/// Adding and subtracting it rounds a number below 2⁵¹ to an integer.
const ROUNDER: f64 = 1.5 * power_of_two(52);

struct BallTables {
    /// 1/(2j)! and 1/(2j + 1)!, the last of each widened to cover the tail.
    series: [[Balls; TERMS]; 2],
    /// What the doubles nearest π/2 and log 2 leave out.
    rests: [Balls; 2],
}

static TABLES: LazyLock<BallTables> = LazyLock::new(|| {
    let coefficient = |k: usize| {
        let factorial = (1..=k as i64).product();
        let exact = (DoubleWord::from_integer(1) / DoubleWord::from_integer(factorial)).to_interval();
        // The terms at least halve, so the tail is within [0, 2] times its first term.
        Balls::splat(if k / 2 < TERMS - 1 { exact } else { exact.mul_power_of_two(1).hull(&Interval::point(0.0)) })
    };
    let rest = |(bounds, double)| exact::enclose_between::<DoubleWord>(&bounds) - DoubleWord::from_f64(double);
    let moduli = [(exact::half_pi_bounds(110), FRAC_PI_2), (exact::log_two_bounds(110), LN_2)];
    BallTables {
        series: [0, 1].map(|parity| std::array::from_fn(|j| coefficient(2 * j + parity))),
        rests: moduli.map(|modulus| Balls::splat(rest(modulus).to_interval())),
    }
});

#[inline(always)]
fn product(cpu: impl Instructions, a: &Balls, b: &Balls) -> Balls {
    BallSum::product(cpu, a, b).total(cpu, 1)
}

/// cos x and sin x for a `sign` of −1, or cosh x and sinh x for 1.
#[inline(always)]
fn even_and_odd(cpu: impl Instructions, [even, odd]: &[[Balls; TERMS]; 2], x: &Balls, sign: f64) -> [Balls; 2] {
    let square = product(cpu, x, &Balls { mid: cpu.mul(x.mid, [sign; 4]), ..*x });
    let odd = product(cpu, x, &square.horner(cpu, odd.iter().rev().copied()));
    [square.horner(cpu, even.iter().rev().copied()), odd]
}

/// Whole numbers k, and `x` − k·(`modulus` + `rest`).
#[inline(always)]
fn reduce(cpu: impl Instructions, x: [f64; 4], modulus: f64, rest: &Balls) -> ([f64; 4], Balls) {
    let k = cpu.add(cpu.mul_add(x, [1.0 / modulus; 4], [ROUNDER; 4]), [-ROUNDER; 4]);
    let (mut sum, minus_k) = (BallSum::starting_at(x), Balls::from_points(&cpu.mul(k, [-1.0; 4])));
    sum.add_product(cpu, &minus_k, &Balls::from_points(&[modulus]));
    sum.add_product(cpu, &minus_k, rest);
    (k, sum.total(cpu, 2))
}

/// Whether a lane is within reach of the series. The margin covers the rounding of the test.
#[inline(always)]
fn is_small(x: &Balls, lane: usize) -> bool {
    x.mid[lane].abs() + x.radius[lane] < 0.999 * REACH
}

/// The image of the first `count` lanes, or `None` for another function, a wide ball or a huge one.
pub(crate) fn elementary(cpu: impl Instructions, function: Function, x: &Balls, count: usize) -> Option<Balls> {
    let largest = match function {
        Function::Sin | Function::Cos => 1e12,
        Function::Exp => 600.0,
        _ => return None,
    };
    if !(0..count).all(|lane| x.mid[lane].abs() < largest && x.radius[lane] <= REACH) {
        return None;
    }
    let tables = &*TABLES;
    cpu.run(
        #[inline(always)]
        || match function {
            Function::Exp => exponential(cpu, tables, x, count),
            _ => shifted_sine(cpu, tables, x, i64::from(function == Function::Cos), count),
        },
    )
}

#[inline(always)]
fn exponential(cpu: impl Instructions, tables: &BallTables, x: &Balls, count: usize) -> Option<Balls> {
    let (k, reduced) = reduce(cpu, x.mid, LN_2, &tables.rests[1]);
    let mut powers = [0.0; 4];
    for lane in 0..count {
        powers[lane] = is_small(&reduced, lane).then(|| power_of_two(k[lane] as i32))?;
    }
    let ([cosh, sinh], powers) = (even_and_odd(cpu, &tables.series, &reduced, 1.0), Balls::from_points(&powers));
    let mut sum = BallSum::product(cpu, &sinh, &powers);
    sum.add_product(cpu, &cosh, &powers);
    let value = sum.total(cpu, 2);
    let [cosh, sinh] = even_and_odd(cpu, &tables.series, &Balls::from_points(&x.radius), 1.0);
    Some(product(cpu, &value, &cosh).widen(cpu, &product(cpu, &value, &sinh)))
}

/// sin(x + quarters·π/2).
#[inline(always)]
fn shifted_sine(cpu: impl Instructions, tables: &BallTables, x: &Balls, quarters: i64, count: usize) -> Option<Balls> {
    let (k, reduced) = reduce(cpu, x.mid, FRAC_PI_2, &tables.rests[0]);
    // The value and its derivative. Only the size of the latter matters.
    let [mut slope, mut value] = even_and_odd(cpu, &tables.series, &reduced, -1.0);
    for (lane, &k) in k[..count].iter().enumerate() {
        let quarters = is_small(&reduced, lane).then_some(k as i64 + quarters)?;
        if quarters & 1 == 1 {
            std::mem::swap(&mut value.mid[lane], &mut slope.mid[lane]);
            std::mem::swap(&mut value.radius[lane], &mut slope.radius[lane]);
        }
        value.mid[lane] *= if quarters & 2 == 0 { 1.0 } else { -1.0 };
    }
    let [cos, sin] = even_and_odd(cpu, &tables.series, &Balls::from_points(&x.radius), -1.0);
    let mut image = product(cpu, &value, &cos).widen(cpu, &product(cpu, &slope, &sin));
    // The derivative at the ends is ±(steep ± bend). If it keeps its sign there, it does so between them.
    let (steep, bend) = (product(cpu, &slope, &cos), product(cpu, &value, &sin));
    for lane in 0..count {
        let doubt = bend.mid[lane].abs() + bend.radius[lane] + steep.radius[lane];
        if steep.mid[lane].abs() <= 1.001 * doubt {
            // Within REACH of an extreme, the value is above 0.69 in size and has the extreme's sign.
            image.set(lane, image.get(lane).hull(&Interval::point(1.0_f64.copysign(value.mid[lane]))));
        }
    }
    Some(image)
}
