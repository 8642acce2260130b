//! Decimals in and out, and other literals.

use flowbox::{ErrorKind, Interval, IntervalScalar};

use crate::support::{between, for_all, intervals, on_every_backend};

fn a_tenth_is_no_binary_number<S: IntervalScalar>() {
    let tenth = S::from_decimal("0.1").unwrap();
    assert!(tenth.lower().certainly_lt(&tenth.upper()));
    assert!((tenth.clone() * S::from_integer(10)).contains(&S::one()));
    assert_eq!(tenth.to_decimals(3), ["0.0999", "0.101"]);
    assert_eq!((-tenth).to_decimals(1), ["-0.2", "-0.09"]);
}

fn binary_fractions_are_exact<S: IntervalScalar>() {
    for (text, truth) in [("0", 0.0), ("-0.0", 0.0), ("+.5", 0.5), ("2.", 2.0), ("-1.25E2", -125.0), ("375e-3", 0.375)]
    {
        assert_eq!(S::from_decimal(text).unwrap(), S::from_f64(truth), "{text}");
    }
}

fn malformed_decimals_are_refused<S: IntervalScalar>() {
    let long = "1".repeat(6000);
    for text in ["", ".", "-", "1e", "e5", "1.2.3", "--1", "0x10", "inf", "NaN", "1 2", "1e99999", "1_0", "½", &long] {
        assert_eq!(S::from_decimal(text).unwrap_err().kind(), ErrorKind::BadInput, "{text}");
    }
}

fn printing_then_reading_loses_no_member<S: IntervalScalar>() {
    for_all(200, (intervals(), 1..40_usize), |(x, digits)| {
        let x = S::from_interval(x) / S::from_integer(3);
        let read = |text: String| S::from_decimal(&text).unwrap_or_else(|_| S::from_interval(Interval::ENTIRE));
        let [lower, upper] = x.to_decimals(digits).map(read);
        assert!(lower.hull(&upper).contains(&x));
    });
}

fn extreme_integers_and_doubles_are_enclosed<S: IntervalScalar>() {
    let power = S::one().mul_power_of_two(63);
    assert_eq!(S::from_integer(i64::MIN), -power.clone());
    assert!((S::from_integer(i64::MAX) - power).contains(&-S::one()));
    for x in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        assert_eq!(S::from_f64(x).to_interval(), Interval::ENTIRE);
    }
    assert_eq!(S::from_decimal("1e400").unwrap().to_interval(), between(f64::MAX, f64::INFINITY));
    assert!(S::from_decimal("1e-400").unwrap().to_interval().sup() > 0.0);
}

on_every_backend!(
    a_tenth_is_no_binary_number,
    binary_fractions_are_exact,
    malformed_decimals_are_refused,
    printing_then_reading_loses_no_member,
    extreme_integers_and_doubles_are_enclosed
);

#[test]
fn printing_rounds_outward_in_every_notation() {
    assert_eq!(between(999.5, 999.5).to_decimals(3), ["999", "1000"]);
    assert_eq!(between(-1.5e-7, 1.25e20).to_decimals(2), ["-1.5e-7", "1.3e20"]);
    assert_eq!(Interval::ENTIRE.to_string(), "[-inf, inf]");
    assert_eq!(format!("{:.3}", Interval::pi()), "[3.14, 3.15]");
}
