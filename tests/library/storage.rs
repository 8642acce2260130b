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
        for low in ["", " 0"] {
            let text = format!(r#"["{lower}{low}", "{upper}{low}"]"#);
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
