//! Intervals as decimals, for programs and for people. Both are rounded outward.

use flowbox::IntervalScalar;
use serde_json::{Value, json};

/// Two digits more than the precision holds, so that printing adds next to nothing to the width.
fn all_digits<S: IntervalScalar>() -> usize {
    S::PRECISION as usize * 302 / 1000 + 3
}

pub fn interval<S: IntervalScalar>(x: &S) -> Value {
    json!(x.to_decimals(all_digits::<S>()))
}

/// The ends rounded inward, unless that leaves nothing between them.
pub fn inward<S: IntervalScalar>(x: &S) -> Option<[String; 2]> {
    let ([_, lower], [upper, _]) = (x.lower().to_decimals(all_digits::<S>()), x.upper().to_decimals(all_digits::<S>()));
    (lower == upper || S::from_decimal(&lower).ok()?.certainly_le(&S::from_decimal(&upper).ok()?))
        .then_some([lower, upper])
}

pub fn vector<'a, S: IntervalScalar>(entries: impl IntoIterator<Item = &'a S>) -> Value {
    entries.into_iter().map(interval).collect()
}

pub fn width<S: IntervalScalar>(x: &S) -> String {
    let [_, upper] = x.width().to_decimals(2);
    upper
}

/// The digits that both ends share, followed by a few more of each in brackets: `-8.38[124, 097]`.
pub fn certain_digits<S: IntervalScalar>(x: &S) -> String {
    let shared = ((x.approximate_log2() - x.width().approximate_log2()) * 0.302).max(0.0) as usize;
    bracket(&x.to_decimals(shared.saturating_add(4).min(all_digits::<S>())))
}

fn bracket([lower, upper]: &[String; 2]) -> String {
    if lower == upper {
        return lower.clone();
    }
    let parts = |end: &str| {
        let (digits, power) = end.split_at(end.find('e').unwrap_or(end.len()));
        (if digits.contains('.') { digits.to_owned() } else { format!("{digits}.0") }, power.to_owned())
    };
    let ((a, power), (b, other_power)) = (parts(lower), parts(upper));
    let length = a.len().max(b.len());
    let (a, b) = (format!("{a:0<length$}"), format!("{b:0<length$}"));
    let (shared, rest) = a.split_at(a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count());
    if power != other_power || !shared.contains('.') || !shared.contains(|c| matches!(c, '1'..='9')) {
        return format!("[{lower}, {upper}]");
    }
    format!("{shared}[{rest}, {}]{power}", &b[shared.len()..])
}
