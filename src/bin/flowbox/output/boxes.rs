//! Boxes with named sides, and boxes within a sentence.

use flowbox::IntervalScalar;
use serde_json::Value;

use super::digits;

/// An object from each name to its interval.
pub fn named<S: IntervalScalar>(names: &[String], sides: &[S]) -> Value {
    Value::Object(names.iter().cloned().zip(sides.iter().map(digits::interval)).collect())
}

/// A product of intervals, with all the digits that the JSON answer has.
pub fn spelled<S: IntervalScalar>(sides: &[S]) -> String {
    let side = |x: &S| digits::interval(x).to_string().replace('"', "").replace(',', ", ");
    sides.iter().map(side).collect::<Vec<_>>().join(" × ")
}
