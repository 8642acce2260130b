//! The laws of [`IntervalScalar`].

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::runner::{LawOutcome, require};
use super::sample::{Sample, exact, samples, samples_near_landmarks, two_to};
use super::{Counterexample, Laws, function_laws};
use crate::interval::{Function, enclose_rational, parse_decimal, rational_ends};
use crate::{DoubleWord, Interval, IntervalScalar, Result};

const CASES: u32 = 256;

pub(super) fn check<S: IntervalScalar>(laws: &Laws) -> LawOutcome {
    laws.run(CASES, samples(), |x| unary(&Operand::<S>::new(x)))?;
    laws.run(CASES, [samples(), samples()], |[x, y]| {
        let [x, y, touching] = [x, y, &x.touching(y)].map(Operand::<S>::new);
        [(&x, &y), (&x, &touching), (&touching, &x)].into_iter().try_for_each(|(x, y)| comparisons(x, y))
    })?;
    laws.run(CASES, products(), ProductCase::check::<S>)?;
    let digits = prop_oneof![7 => any::<i64>(), 1 => select(vec![i64::MIN, i64::MAX, (1 << 53) + 1, 1])];
    let exponents = prop_oneof![7 => -30..30, 1 => -350..320];
    laws.run(CASES, (digits, exponents), |&(digits, exponent)| literals::<S>(digits, exponent))?;
    laws.run(CASES, samples(), function_laws::check::<S>)?;
    laws.run(CASES, samples_near_landmarks(), function_laws::check::<S>)?;
    laws.run(CASES, [samples(), samples()], |[x, y]| binary(&Operand::<S>::new(x), &Operand::new(y)))?;
    laws.run(CASES, [samples(), samples(), samples()], |operands| sums(&operands.each_ref().map(Operand::<S>::new)))?;
    laws.run(CASES, [0.1..0.9, 1.0..2.0], |&[x, y]| ordinary::<S>(x, y))
}

struct Operand<S> {
    interval: S,
    members: Vec<BigRational>,
}

impl<S: IntervalScalar> Operand<S> {
    fn new(sample: &Sample) -> Self {
        Self { interval: sample.enclose(), members: sample.members::<S>() }
    }

    fn pairs<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a BigRational, &'a BigRational)> {
        self.members.iter().flat_map(|a| other.members.iter().map(move |b| (a, b)))
    }
}

fn holds<S: IntervalScalar>(what: &str, result: &S, truths: impl IntoIterator<Item = BigRational>) -> LawOutcome {
    let [lower, upper] = rational_ends(result);
    for truth in truths {
        require!(
            lower.as_ref().is_none_or(|end| *end <= truth) && upper.as_ref().is_none_or(|end| truth <= *end),
            "a result contains the exact result",
            "{what} gave {result:?}, which misses the number in {}",
            enclose_rational::<DoubleWord>(&truth)
        );
    }
    Ok(())
}

fn unary<S: IntervalScalar>(Operand { interval: x, members }: &Operand<S>) -> LawOutcome {
    let each = |operation: fn(&BigRational) -> BigRational| members.iter().map(operation);
    holds("making x", x, each(Clone::clone))?;
    holds("x.to_interval()", &x.to_interval(), each(Clone::clone))?;
    holds("x.convert()", &x.convert::<DoubleWord>(), each(Clone::clone))?;
    holds("the hull of x.lower() and x.upper()", &x.lower().hull(&x.upper()), each(Clone::clone))?;
    holds("-x", &-x.clone(), each(|a| -a))?;
    holds("x.symmetric()", &x.symmetric(), each(Clone::clone).chain(each(|a| -a)))?;
    holds("x.abs()", &x.abs(), each(Signed::abs))?;
    holds("x.sqr()", &x.sqr(), each(|a| a.pow(2)))?;
    for n in [0, 3, 4] {
        holds(&format!("x.powi({n})"), &x.powi(n), members.iter().map(|a| a.pow(n as i32)))?;
    }
    for exponent in [-1100, -70, -1, 70, 1100] {
        let scaled = members.iter().map(|a| a * two_to(exponent));
        holds(&format!("x.mul_power_of_two({exponent})"), &x.mul_power_of_two(exponent), scaled)?;
    }
    let [lower, upper] = rational_ends(x);
    holds("x.width()", &x.width(), upper.zip(lower).map(|(upper, lower)| upper - lower))?;
    let mut point = x.clone();
    let rest = point.split_off_radius();
    for end in rational_ends(&point).into_iter().flatten() {
        holds("x.split_off_radius()", &rest, members.iter().map(|a| a - &end))?;
    }
    let middle = x.midpoint();
    let is_point = middle.lower() == middle.upper() && middle.contains(&middle.midpoint());
    require!(is_point && x.contains(&middle), "the midpoint is a point of the interval", "it is {middle:?}");
    let law = "a comparison that succeeds holds for every member";
    require!(!x.is_positive() || members.iter().all(Signed::is_positive), law, "x.is_positive()");
    require!(!x.is_negative() || members.iter().all(Signed::is_negative), law, "x.is_negative()");
    require!(x.contains_zero() || !members.iter().any(Zero::is_zero), law, "!x.contains_zero()");
    require!(!x.is_zero() || members.iter().all(Zero::is_zero), law, "x.is_zero()");
    require!(!x.is_one() || members.iter().all(One::is_one), law, "x.is_one()");
    require!(!x.is_finite() || members.iter().all(|a| a.abs() < two_to(1024)), law, "x.is_finite()");
    let outward = |text: &str, infinity: &str, side: fn(&BigRational, &BigRational) -> bool| {
        text == infinity || parse_decimal(text).is_ok_and(|end| members.iter().all(|member| side(&end, member)))
    };
    for digits in [5, 17] {
        let [lower, upper] = x.to_decimals(digits);
        let covers = outward(&lower, "-inf", PartialOrd::le) && outward(&upper, "inf", PartialOrd::ge);
        require!(covers, "decimals are rounded outward", "x.to_decimals({digits}) gave [{lower}, {upper}]");
    }
    Ok(())
}

fn binary<S: IntervalScalar>(left: &Operand<S>, right: &Operand<S>) -> LawOutcome {
    let (x, y, pairs) = (&left.interval, &right.interval, || left.pairs(right));
    macro_rules! operator {
        ($operator:tt $assign:tt, $pairs:expr) => {
            let truths: Vec<BigRational> = $pairs.map(|(a, b)| a $operator b).collect();
            let mut assigned = x.clone();
            assigned $assign y.clone();
            let mut results = vec![x.clone() $operator y, x.clone() $operator y.clone(), assigned];
            results.dedup();
            results.iter().try_for_each(|result| holds(stringify!(x $operator y), result, truths.clone()))?;
        };
    }
    operator!(+ +=, pairs());
    operator!(- -=, pairs());
    operator!(* *=, pairs());
    operator!(/ /=, pairs().filter(|(_, b)| !b.is_zero()));
    if right.members.iter().any(Zero::is_zero) {
        let quotient = x.clone() / y;
        require!(quotient.to_interval() == Interval::ENTIRE, "a pole gives the whole line", "x / y gave {quotient:?}");
    }
    Ok(())
}

fn comparisons<S: IntervalScalar>(left: &Operand<S>, right: &Operand<S>) -> LawOutcome {
    let (x, y, pairs) = (&left.interval, &right.interval, || left.pairs(right));
    holds("x.hull(y)", &x.hull(y), left.members.iter().chain(&right.members).cloned())?;
    let spans = |operand: &Operand<S>, a: &BigRational| {
        operand.members.iter().any(|b| b <= a) && operand.members.iter().any(|b| b >= a)
    };
    let common = left.members.iter().chain(&right.members).filter(|a| spans(left, a) && spans(right, a));
    for (what, part) in [("x.intersection(y)", x.intersection(y)), ("x.refine(y)", x.refine(y).ok())] {
        match part {
            Some(part) => holds(what, &part, common.clone().cloned())?,
            None => require!(common.clone().next().is_none(), "intervals with a common member meet", "{what} failed"),
        }
    }
    let law = "a comparison that succeeds holds for every member";
    require!(!x.certainly_lt(y) || pairs().all(|(a, b)| a < b), law, "x.certainly_lt(y)");
    require!(!x.certainly_le(y) || pairs().all(|(a, b)| a <= b), law, "x.certainly_le(y)");
    let [lower, upper] = rational_ends(x);
    let interior = |b: &BigRational| lower.iter().all(|end| end < b) && upper.iter().all(|end| b < end);
    require!(!x.contains_strictly(y) || right.members.iter().all(interior), law, "x.contains_strictly(y)");
    if x.contains(y) || x == y {
        holds("an x that is said to contain y", x, right.members.clone())?;
    }
    Ok(())
}

fn sums<S: IntervalScalar>(operands: &[Operand<S>; 3]) -> LawOutcome {
    let [x, y, z] = operands.each_ref().map(|operand| operand.interval.clone());
    let each = |sum: fn(&BigRational, &BigRational, &BigRational) -> BigRational| {
        let pairs = operands[0].pairs(&operands[1]);
        pairs.flat_map(move |(a, b)| operands[2].members.iter().rev().take(2).map(move |c| sum(a, b, c)))
    };
    let mut sum = z.clone();
    sum.add_product(&x, &y);
    holds("z.add_product(x, y)", &sum, each(|a, b, c| a * b + c))?;
    sum.clear();
    holds("clear()", &sum, [BigRational::zero()])?;
    let (first, second) = ([x.clone(), y.clone(), z.clone(), x], [y, z]);
    holds("dot([x, y], [y, z])", &S::dot(&first[..2], &second), each(|a, b, c| (a + c) * b))?;
    let mut product = [S::one(), S::one()];
    S::matrix_product(&mut product, &first, &second, 2);
    holds("row 1 of [x z; y x]·[y; z]", &product[0], each(|a, b, c| a * b + c * c))?;
    holds("row 2 of [x z; y x]·[y; z]", &product[1], each(|a, b, c| b * b + a * c))
}

/// Matrices of many shapes, since kernels treat lanes and tails apart. Integer entries keep the truth in an `i128`.
#[derive(Debug)]
struct ProductCase {
    rows: usize,
    inner: usize,
    /// The member that is checked and the distance to the other end: by columns, of one factor and then the other.
    entries: Vec<[i64; 2]>,
}

fn products() -> impl Strategy<Value = ProductCase> {
    (1..=6_usize, 1..=19_usize, 1..=3_usize, 0..3).prop_flat_map(|(rows, inner, columns, blur)| {
        let reach = [0, 2, 1_i64 << 50][blur as usize];
        let entry = (-1_i64 << 52..1 << 52, select(vec![0, 0, 0, 25, 52]), -reach..=reach);
        let entries = vec(entry.prop_map(|(x, shift, reach)| [x >> shift, reach]), inner * (rows + columns));
        entries.prop_map(move |entries| ProductCase { rows, inner, entries })
    })
}

impl ProductCase {
    fn check<S: IntervalScalar>(&self) -> LawOutcome {
        let (Self { rows, inner, entries }, split) = (self, self.rows * self.inner);
        let enclose = |&[x, reach]: &[i64; 2]| S::from_integer(x).hull(&S::from_integer(x + reach));
        let intervals: Vec<S> = entries.iter().map(enclose).collect();
        let (a, b) = intervals.split_at(split);
        let mut product = vec![S::one(); rows * b.len() / inner];
        S::matrix_product(&mut product, a, b, *rows);
        for (index, found) in product.iter().enumerate() {
            let (i, j) = (index % rows, index / rows);
            let term = |k: usize| i128::from(entries[k * rows + i][0]) * i128::from(entries[split + j * inner + k][0]);
            let truth = BigRational::from_integer((0..*inner).map(term).sum::<i128>().into());
            holds(&format!("entry ({i}, {j}) of matrix_product"), found, [truth.clone()])?;
            let row: Vec<S> = a[i..].iter().step_by(*rows).cloned().collect();
            holds(&format!("dot of row {i} and column {j}"), &S::dot(&row, &b[j * inner..][..*inner]), [truth])?;
        }
        Ok(())
    }
}

fn answered<S>(what: &str, result: Result<S>) -> LawOutcome<S> {
    result.map_err(|error| Counterexample::new("an ordinary operand gets an answer", format!("{what}: {error}")))
}

fn literals<S: IntervalScalar>(digits: i64, exponent: i32) -> LawOutcome {
    let integer = BigRational::from_integer(digits.into());
    holds("from_integer", &S::from_integer(digits), [integer.clone()])?;
    for wild in [f64::NAN, f64::INFINITY] {
        holds("from_f64 of what is no number", &S::from_f64(wild), [-two_to(1030), two_to(1030)])?;
    }
    holds("from_f64", &S::from_f64(digits as f64), [exact(digits as f64)])?;
    let decimal = answered("from_decimal", S::from_decimal(&format!("{digits}e{exponent}")))?;
    holds("from_decimal", &decimal, [integer * exact(10.0).pow(exponent)])
}

/// Tightness, and identities that reach bits past those of the reference, for x in (0.1, 0.9) and y in (1, 2).
fn ordinary<S: IntervalScalar>(x: f64, y: f64) -> LawOutcome {
    let (x, y) = (S::from_f64(x), S::from_f64(y));
    let tight = |what: &str, result: &S, bits: u32| {
        let allowed = two_to(12 - bits as i32) * exact(result.to_interval().magnitude().clamp(1.0, 16.0));
        let narrow = matches!(rational_ends(result), [Some(lower), Some(upper)] if &upper - &lower <= allowed);
        require!(narrow, "an ordinary result is tight", "{what} gave {result:?}");
        Ok(())
    };
    let (pair, mut product) = ([x.clone(), y.clone()], [S::zero()]);
    S::matrix_product(&mut product, &pair, &pair, 1);
    for (what, result) in [
        ("x + y", &(x.clone() + &y)),
        ("x - y", &(x.clone() - &y)),
        ("x * y", &(x.clone() * &y)),
        ("x / y", &(x.clone() / &y)),
        ("dot", &S::dot(&pair, &pair)),
        ("matrix_product", &product[0]),
        ("pi", &S::pi()),
    ] {
        tight(what, result, S::PRECISION)?;
    }
    tight("x.to_interval()", &S::from_interval(x.to_interval()), S::PRECISION.min(53))?;
    let ordered = x.certainly_lt(&y) && x.certainly_le(&y) && x.is_positive() && x.intersection(&y).is_none();
    require!(ordered, "an ordinary operand gets an answer", "x was not shown to lie between 0 and y");
    for &function in Function::ALL {
        let argument = if x.convert::<DoubleWord>().apply(function).is_ok() { &x } else { &y };
        // The provided functions stop at a double word.
        tight(function.name(), &answered(function.name(), argument.apply(function))?, S::PRECISION.min(106))?;
    }
    let identities = || {
        Ok([
            ("sqrt(x)² - x", x.sqrt()?.sqr() - &x),
            ("exp(log x) - x", x.log()?.exp()? - &x),
            ("sin(asin x) - x", x.asin()?.sin()? - &x),
            ("cos(acos x) - x", x.acos()?.cos()? - &x),
            ("tan(atan x) - x", x.atan()?.tan()? - &x),
            ("sinh x + cosh x - exp x", x.sinh()? + x.cosh()? - x.exp()?),
            ("tanh x cosh x - sinh x", x.tanh()? * x.cosh()? - x.sinh()?),
            ("sin π", S::pi().sin()?),
        ])
    };
    let identities = answered("a function", identities())?;
    identities.iter().try_for_each(|(what, difference)| holds(what, difference, [BigRational::zero()]))
}
