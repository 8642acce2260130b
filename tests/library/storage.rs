//! Scalars survive serde exactly.

use flowbox::{DoubleWord, Interval, IntervalScalar};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::{for_all, intervals, on_every_backend};

fn round_trips_are_exact<S: IntervalScalar + Serialize + DeserializeOwned>() {
    for_all(1000, (intervals(), 1..8_i64), |(x, divisor)| {
        let x = S::from_interval(x) / S::from_integer(divisor);
        assert_eq!(serde_json::from_str::<S>(&serde_json::to_string(&x).unwrap()).unwrap(), x);
    });
}

fn what_is_no_interval_is_refused<S: IntervalScalar + DeserializeOwned>() {
    for [lower, upper] in [["2", "1"], ["NaN", "1"], ["1", "NaN"], ["inf", "inf"], ["-inf", "-inf"], ["?", "1"]] {
        for (base, low) in [("", ""), ("", " 0"), ("0x", "")] {
            let text = format!(r#"["{base}{lower}{low}", "{base}{upper}{low}"]"#);
            assert!(serde_json::from_str::<S>(&text).is_err(), "{text}");
        }
    }
}

on_every_backend!(round_trips_are_exact, what_is_no_interval_is_refused);

#[test]
fn a_double_word_is_normalised_on_the_way_in() {
    let x: DoubleWord = serde_json::from_str(r#"["1 2", "4 -1"]"#).unwrap();
    assert_eq!(x.to_interval(), Interval::from_integer(3));
}

#[cfg(feature = "mpfr")]
#[test]
fn no_backend_reads_the_digits_of_another() {
    type Long = flowbox::MpInterval<flowbox::typenum::U200>;
    fn read<S: DeserializeOwned>(stored: &impl Serialize) -> bool {
        serde_json::from_value::<S>(serde_json::json!(stored)).is_ok()
    }
    let (double, word, long) = (Interval::from_f64(1.5), DoubleWord::from_f64(1.5), Long::from_f64(1.5));
    assert!(!read::<Long>(&double) && !read::<Long>(&word) && !read::<Interval>(&long) && !read::<DoubleWord>(&long));
    assert!(!read::<Interval>(&word) && !read::<DoubleWord>(&double));
}
