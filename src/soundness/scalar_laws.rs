//! The laws of [`IntervalScalar`].

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use proptest::prelude::*;

use super::runner::{Outcome, require};
use super::sample::{Sample, exact, samples, two_to};
use super::{Counterexample, Laws};
use crate::interval::{Function, enclose_rational, parse_decimal, rational_ends};
use crate::{DoubleWord, ErrorKind, Interval, IntervalScalar, Result};

const CASES: u32 = 256;

pub(super) fn check<S: IntervalScalar>(laws: &Laws) -> Outcome {
    laws.run(CASES, samples(), |x| unary(&Operand::<S>::new(x)))?;
    laws.run(CASES, [samples(), samples()], |[x, y]| binary(&Operand::<S>::new(x), &Operand::new(y)))?;
    laws.run(CASES, [samples(), samples(), samples()], |operands| sums(&operands.each_ref().map(Operand::<S>::new)))?;
    laws.run(CASES, (any::<i64>(), -30..30), |&(digits, exponent)| literals::<S>(digits, exponent))?;
    laws.run(CASES, samples(), |x| functions(&Operand::<S>::new(x)))?;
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

fn holds<S: IntervalScalar>(what: &str, result: &S, truths: impl IntoIterator<Item = BigRational>) -> Outcome {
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

fn unary<S: IntervalScalar>(Operand { interval: x, members }: &Operand<S>) -> Outcome {
    let each = |operation: fn(&BigRational) -> BigRational| members.iter().map(operation);
    holds("making x", x, each(Clone::clone))?;
    holds("x.to_interval()", &x.to_interval(), each(Clone::clone))?;
    holds("x.convert()", &x.convert::<DoubleWord>(), each(Clone::clone))?;
    holds("the hull of x.lower() and x.upper()", &x.lower().hull(&x.upper()), each(Clone::clone))?;
    holds("-x", &-x.clone(), each(|a| -a))?;
    holds("x.symmetric()", &x.symmetric(), each(Clone::clone).chain(each(|a| -a)))?;
    holds("x.abs()", &x.abs(), each(Signed::abs))?;
    holds("x.sqr()", &x.sqr(), each(|a| a.pow(2)))?;
    holds("x.powi(3)", &x.powi(3), each(|a| a.pow(3)))?;
    for exponent in [-70, 70] {
        holds("x.mul_power_of_two(±70)", &x.mul_power_of_two(exponent), members.iter().map(|a| a * two_to(exponent)))?;
    }
    let middle = x.midpoint();
    let is_point = middle.lower() == middle.upper() && middle.contains(&middle.midpoint());
    require!(is_point && x.contains(&middle), "the midpoint is a point of the interval", "it is {middle:?}");
    let law = "a comparison that succeeds holds for every member";
    require!(!x.is_positive() || members.iter().all(Signed::is_positive), law, "x.is_positive()");
    require!(!x.is_negative() || members.iter().all(Signed::is_negative), law, "x.is_negative()");
    require!(x.contains_zero() || !members.iter().any(Zero::is_zero), law, "!x.contains_zero()");
    let [lower, upper] = x.to_decimals(5);
    let outward = |text: &str, infinity: &str, side: fn(&BigRational, &BigRational) -> bool| {
        text == infinity || parse_decimal(text).is_ok_and(|end| members.iter().all(|member| side(&end, member)))
    };
    let covers = outward(&lower, "-inf", PartialOrd::le) && outward(&upper, "inf", PartialOrd::ge);
    require!(covers, "decimals are rounded outward", "x.to_decimals(5) gave [{lower}, {upper}]");
    Ok(())
}

fn binary<S: IntervalScalar>(left: &Operand<S>, right: &Operand<S>) -> Outcome {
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
    holds("x.hull(y)", &x.hull(y), left.members.iter().chain(&right.members).cloned())?;
    let spans = |operand: &Operand<S>, a: &BigRational| {
        operand.members.iter().any(|b| b <= a) && operand.members.iter().any(|b| b >= a)
    };
    let mut common = left.members.iter().chain(&right.members).filter(|a| spans(left, a) && spans(right, a));
    match x.intersection(y) {
        Some(part) => holds("x.intersection(y)", &part, common.cloned())?,
        None => require!(common.next().is_none(), "intervals with a common member meet", "x.intersection(y) is None"),
    }
    let law = "a comparison that succeeds holds for every member";
    require!(!x.certainly_lt(y) || pairs().all(|(a, b)| a < b), law, "x.certainly_lt(y)");
    require!(!x.certainly_le(y) || pairs().all(|(a, b)| a <= b), law, "x.certainly_le(y)");
    if x.contains(y) || x.contains_strictly(y) {
        holds("an x that is said to contain y", x, right.members.clone())?;
    }
    Ok(())
}

fn sums<S: IntervalScalar>(operands: &[Operand<S>; 3]) -> Outcome {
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

fn answered<S>(what: &str, result: Result<S>) -> Outcome<S> {
    result.map_err(|error| Counterexample::new("an ordinary operand gets an answer", format!("{what}: {error}")))
}

fn literals<S: IntervalScalar>(digits: i64, exponent: i32) -> Outcome {
    let integer = BigRational::from_integer(digits.into());
    holds("from_integer", &S::from_integer(digits), [integer.clone()])?;
    holds("from_f64", &S::from_f64(digits as f64), [exact(digits as f64)])?;
    let decimal = answered("from_decimal", S::from_decimal(&format!("{digits}e{exponent}")))?;
    holds("from_decimal", &decimal, [integer * exact(10.0).pow(exponent)])
}

fn meets<S: IntervalScalar, T: IntervalScalar>(a: &S, b: &T) -> bool {
    let ([a, b], [c, d]) = (rational_ends(a), rational_ends(b));
    [a.zip(d), c.zip(b)].into_iter().flatten().all(|(lower, upper)| lower <= upper)
}

fn functions<S: IntervalScalar>(Operand { interval: x, members }: &Operand<S>) -> Outcome {
    let points: Vec<DoubleWord> = members.iter().map(enclose_rational).collect();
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
        let refused = result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Domain);
        require!(refused || !members.iter().any(outside), "leaving the domain is an error", "{name} gave {result:?}");
        let Ok(image) = result else { continue };
        for (point, truth) in points.iter().filter_map(|point| Some((point, point.apply(function).ok()?))) {
            require!(
                meets(&image, &truth),
                "a result contains the exact result",
                "{name} gave {image:?}, but at {point} it lies in {truth}"
            );
        }
    }
    Ok(())
}

/// Tightness, and identities that reach bits past those of the reference, for x in (0.1, 0.9) and y in (1, 2).
fn ordinary<S: IntervalScalar>(x: f64, y: f64) -> Outcome {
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
        // The provided functions stop at a double word.
        tight(function.name(), &answered(function.name(), x.apply(function))?, S::PRECISION.min(106))?;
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
