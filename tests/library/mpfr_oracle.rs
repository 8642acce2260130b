//! Every operation of every backend against MPFR at 2600 bits, which holds any sum of doubles exactly.
//!
//! Ends go in and out through the stored form, so no arithmetic of the crate takes part in the truth.

use flowbox::interval::Function;
use flowbox::{DoubleWord, ErrorKind, Interval, IntervalScalar};
use proptest::collection::vec;
use proptest::prelude::*;
use rug::Float;
use rug::float::Constant;
use serde::Serialize;

use crate::support::{Mp, for_all, intervals, on_every_backend};

const BITS: u32 = 2600;

fn big(x: f64) -> Float {
    Float::with_val(BITS, x)
}

fn ends<S: IntervalScalar + Serialize>(x: &S) -> [Float; 2] {
    let texts: [String; 2] = serde_json::from_value(serde_json::to_value(x).unwrap()).unwrap();
    texts.map(|text| match S::PRECISION {
        ..=106 => text.split(' ').fold(big(0.0), |sum, part| sum + part.parse::<f64>().unwrap()),
        _ => Float::with_val(BITS, Float::parse_radix(text.replace("0x", ""), 16).unwrap()),
    })
}

/// The ends and a point between them. A huge number stands for an infinite end.
fn members<S: IntervalScalar + Serialize>(x: &S) -> Vec<Float> {
    let [a, b] = ends(x).map(|end| if end.is_finite() { end } else { end.signum() << 1100 });
    let between = if a < 0 && b > 0 { big(0.0) } else { (a.clone() + &b) >> 1 };
    let mut members = vec![a, between, b];
    members.dedup();
    members
}

#[track_caller]
fn assert_contains<S: IntervalScalar + Serialize>(what: &str, x: &S, truth: &Float) {
    let [lower, upper] = ends(x);
    assert!(lower <= *truth && *truth <= upper, "{what}: {x:?} misses {truth:.40}");
}

#[track_caller]
fn assert_tight<S: IntervalScalar + Serialize>(what: &str, x: &S, size: &Float, ulps: f64) {
    let [lower, upper] = ends(x);
    let found = (((upper - lower) / size.clone().abs()) << (S::PRECISION - 1)).to_f64();
    assert!(found <= ulps, "{what}: {x:?} is {found} ulps wide");
}

/// Intervals whose ends use all of the backend's bits, or only a few that lie far apart.
fn operands<S: IntervalScalar>() -> impl Strategy<Value = S> {
    (intervals(), -1.0..1.0, prop_oneof![Just(53), 50..60, 50..400], 0..3).prop_map(|(x, tail, gap, form)| {
        let (x, tail) = (S::from_interval(x), S::from_f64(tail).mul_power_of_two(-gap));
        let shifted = |end: S| (end.clone() + end * &tail).midpoint();
        if form == 0 || !x.is_finite() { x } else { shifted(x.lower()).hull(&shifted(x.upper())) }
    })
}

fn function_at(function: Function, x: &Float) -> Float {
    // 600 bits resolve any result of a backend, except where f(x) is extremely close to x or to 1.
    let saturates = matches!(function, Function::Tanh | Function::Erf | Function::Expm1);
    let needed =
        if x.get_exp().is_some_and(|exponent| exponent < -60 || (saturates && exponent > 4)) { BITS } else { 600 };
    let mut y = Float::new(needed);
    macro_rules! each {
        ($($function:ident $method:ident),*) => {
            match function {
                $(Function::$function => rug::Assign::assign(&mut y, x.$method()),)*
                _ => unreachable!("{function:?} has no oracle"),
            }
        };
    }
    each!(
        Reciprocal recip_ref, Sqrt sqrt_ref, Exp exp_ref, Log ln_ref, Sin sin_ref, Cos cos_ref, Tan tan_ref,
        Asin asin_ref, Acos acos_ref, Atan atan_ref, Sinh sinh_ref, Cosh cosh_ref, Tanh tanh_ref,
        Expm1 exp_m1_ref, Log1p ln_1p_ref, Cbrt cbrt_ref, Asinh asinh_ref, Atanh atanh_ref, Erf erf_ref
    );
    y
}

fn arithmetic_contains_the_truth<S: IntervalScalar + Serialize>() {
    for_all(6000, [operands::<S>(), operands(), operands()], |[x, y, z]| {
        let mut fused = z.clone();
        fused.add_product(&x, &y);
        let (sum, difference, product, quotient) = (x.clone() + &y, x.clone() - &y, x.clone() * &y, x.clone() / &y);
        let (square, cube, others, addends) = (x.sqr(), x.powi(3), members(&y), members(&z));
        for a in members(&x) {
            assert_contains("sqr", &square, &a.clone().square());
            assert_contains("powi", &cube, &(a.clone().square() * &a));
            for b in &others {
                assert_contains("+", &sum, &(a.clone() + b));
                assert_contains("-", &difference, &(a.clone() - b));
                assert_contains("*", &product, &(a.clone() * b));
                addends.iter().for_each(|c| assert_contains("add_product", &fused, &a.clone().mul_add(b, c)));
                if b.is_zero() {
                    assert_eq!(quotient.to_interval(), Interval::ENTIRE);
                } else {
                    assert_contains("/", &quotient, &(a.clone() / b));
                }
            }
        }
    });
}

fn sums_of_products_contain_the_truth<S: IntervalScalar + Serialize>() {
    let ordinary = (-2.0..2.0).prop_map(S::from_f64);
    let entry = prop_oneof![12 => ordinary, 1 => operands::<S>()];
    for_all(500, (vec(entry, 70), 1..7_usize, 1..6_usize, 0..3_usize), |(entries, rows, inner, corner)| {
        let member = |(i, x): (usize, &S)| members(x).into_iter().cycle().nth(corner * i).unwrap();
        let points: Vec<Float> = entries.iter().enumerate().map(member).collect();
        let dot = (0..rows * inner).fold(big(0.0), |sum, i| sum + points[i].clone() * &points[35 + i]);
        assert_contains("dot", &S::dot(&entries[..rows * inner], &entries[35..]), &dot);
        let mut product = vec![S::one(); rows * 3];
        S::matrix_product(&mut product, &entries[..rows * inner], &entries[35..35 + inner * 3], rows);
        for (index, entry) in product.iter().enumerate() {
            let term = |k: usize| points[k * rows + index % rows].clone() * &points[35 + index / rows * inner + k];
            assert_contains("matrix_product", entry, &(0..inner).fold(big(0.0), |sum, k| sum + term(k)));
        }
    });
}

fn functions_contain_the_truth<S: IntervalScalar + Serialize>() {
    let half_pi = Float::with_val(BITS, Constant::Pi) >> 1_u32;
    for_all(700, operands::<S>(), |x| {
        let (mut points, [lower, upper]) = (members(&x), ends(&x));
        // The first multiples of π/2 inside are the extremes and poles.
        let first = (points[0].clone() / &half_pi).ceil();
        let turns = (0..4).map(|k| (first.clone() + k, (first.clone() + k) * &half_pi));
        let turns: Vec<(Float, Float)> = turns.filter(|(_, turn)| lower <= *turn && *turn <= upper).collect();
        let has_pole = turns.iter().any(|(k, _)| k.to_integer().unwrap().is_odd());
        points.extend(turns.into_iter().map(|turn| turn.1));
        for &function in Function::ALL {
            let defined = match function {
                Function::Reciprocal => lower > 0 || upper < 0,
                Function::Sqrt => lower >= 0,
                Function::Log => lower > 0,
                Function::Asin | Function::Acos => lower >= -1 && upper <= 1,
                Function::Log1p => lower > -1,
                Function::Atanh => lower > -1 && upper < 1,
                Function::Tan => !has_pole,
                _ => true,
            };
            match x.apply(function) {
                Ok(image) => {
                    assert!(defined, "{function:?} left its domain");
                    points.iter().for_each(|a| assert_contains(function.name(), &image, &function_at(function, a)));
                }
                // Whether a pole lies inside can be past the precision.
                Err(error) => assert!(error.kind() == ErrorKind::Domain && (!defined || function == Function::Tan)),
            }
        }
    });
}

fn ordinary_results_are_tight<S: IntervalScalar + Serialize>() {
    let point = |range| Strategy::prop_map(range, |x: f64| (S::from_f64(x) / S::from_integer(3)).midpoint());
    for_all(500, [point(0.01..2.99), point(3.01..90.0)], |[x, y]| {
        let (a, b) = (&ends(&x)[0], &ends(&y)[0]);
        // A double word has no last place: its errors are a few times 2⁻¹⁰⁶.
        let (basic, fused, elementary) = if S::PRECISION == 106 { (8.0, 32.0, 64.0) } else { (1.0, 12.0, 24.0) };
        assert_tight("+", &(x.clone() + &y), &(a.clone() + b), basic);
        assert_tight("-", &(x.clone() - &y), b, basic);
        assert_tight("*", &(x.clone() * &y), &(a.clone() * b), basic);
        assert_tight("/", &(x.clone() / &y), &(a.clone() / b), basic);
        let pair = [x.clone(), y.clone()];
        assert_tight("dot", &S::dot(&pair, &pair), &(a.clone() * a + b.clone() * b), fused);
        for &function in Function::ALL {
            for (x, a) in [(x.clone(), a.clone()), (-x.clone(), -a.clone()), (y.clone(), b.clone())] {
                let truth = function_at(function, &a);
                // The error function sums hundreds of terms, and the other later ones go through several series.
                let share = if function == Function::Erf {
                    64.0
                } else if Function::ALL[13..].contains(&function) {
                    4.0
                } else {
                    1.0
                };
                if !truth.is_nan() {
                    assert_tight(function.name(), &x.apply(function).unwrap(), &truth, elementary * share);
                }
            }
        }
    });
    let pi = Float::with_val(BITS, Constant::Pi);
    assert_contains("pi", &S::pi(), &pi);
    assert_tight("pi", &S::pi(), &pi, 2.0);
}

fn conversions_and_decimals_contain_the_original<S: IntervalScalar + Serialize>() {
    for_all(400, (operands::<S>(), 1..60_usize), |(x, digits)| {
        let (single, double, long) = (x.convert::<Interval>(), x.convert::<DoubleWord>(), x.convert::<Mp>());
        let printed = x.to_decimals(digits).map(|text| Float::with_val(BITS, Float::parse(text).unwrap()));
        for end in ends(&x) {
            assert_contains("to Interval", &single, &end);
            assert_contains("to DoubleWord", &double, &end);
            assert_contains("to MpInterval", &long, &end);
            assert!(printed[0] <= end && end <= printed[1], "{:?} misses {end:.70}", x.to_decimals(digits));
        }
    });
    let third = S::one() / S::from_integer(3);
    assert!(third.convert::<Mp>().convert::<S>().width().approximate_log2() <= 2.0 - f64::from(S::PRECISION));
}

fn decimals_go_in_exactly<S: IntervalScalar + Serialize>() {
    for_all(400, (any::<i128>(), 0..120_u32, prop_oneof![-40..40, -400..400]), |(digits, shift, exponent)| {
        let text = format!("{}e{exponent}", digits >> shift);
        let (x, truth) = (S::from_decimal(&text).unwrap(), Float::with_val(BITS, Float::parse(&text).unwrap()));
        assert_contains("from_decimal", &x, &truth);
        if (1e-250..1e300).contains(&truth.to_f64().abs()) {
            assert_tight("from_decimal", &x, &truth, 8.0);
        }
    });
}

on_every_backend!(
    arithmetic_contains_the_truth,
    sums_of_products_contain_the_truth,
    functions_contain_the_truth,
    ordinary_results_are_tight,
    conversions_and_decimals_contain_the_original,
    decimals_go_in_exactly
);
