//! Exact storage with serde.
//!
//! An interval is stored as two strings, one for each end. A double is the shortest decimal that reads back to it, a
//! double word is two of those with a space between, and an MPFR number is in base 16 after `0x`. No form reads as
//! another, so an interval that is loaded into the wrong backend is refused.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[cfg(feature = "inari")]
use super::IntervalScalar;
use super::word::Word;
use super::{DoubleWord, Interval};

macro_rules! stored_as_text {
    ([$($generics:tt)*] $type:ty, $write:expr, $read:expr) => {
        impl<$($generics)*> Serialize for $type {
            fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
                let write: fn(&Self) -> [String; 2] = $write;
                write(self).serialize(serializer)
            }
        }

        impl<'de, $($generics)*> Deserialize<'de> for $type {
            fn deserialize<R: Deserializer<'de>>(deserializer: R) -> Result<Self, R::Error> {
                let read: fn(&str, &str) -> Option<Self> = $read;
                let [lower, upper] = <[String; 2]>::deserialize(deserializer)?;
                read(&lower, &upper).ok_or_else(|| R::Error::custom(format!("[{lower}, {upper}] is not a stored interval")))
            }
        }
    };
}

fn write_doubles(x: Interval) -> [String; 2] {
    [x.inf(), x.sup()].map(|end| format!("{end:e}"))
}

fn read_doubles(lower: &str, upper: &str) -> Option<Interval> {
    Interval::new(lower.parse().ok()?, upper.parse().ok()?).ok()
}

fn read_word(text: &str) -> Option<Word> {
    let (high, low) = text.split_once(' ')?;
    let (high, low): (f64, f64) = (high.parse().ok()?, low.parse().ok()?);
    if low == 0.0 { Some(Word::new(high)) } else { Word::sum(high, low) }
}

#[cfg(feature = "mpfr")]
fn write_long(x: &rug::Float) -> String {
    let digits = x.to_string_radix(16, None);
    digits.strip_prefix('-').map_or_else(|| format!("0x{digits}"), |size| format!("-0x{size}"))
}

#[cfg(feature = "mpfr")]
fn without_base(text: &str) -> Option<String> {
    text.split_once("0x").filter(|(sign, _)| matches!(*sign, "" | "-")).map(|(sign, digits)| format!("{sign}{digits}"))
}

stored_as_text!([] Interval, |x| write_doubles(*x), read_doubles);

stored_as_text!(
    [] DoubleWord,
    |x| [x.lower, x.upper].map(|end| format!("{:e} {:e}", end.high, end.low)),
    |lower, upper| {
        let (lower, upper) = (read_word(lower)?, read_word(upper)?);
        (lower <= upper && Interval::new(lower.high, upper.high).is_ok()).then_some(DoubleWord { lower, upper })
    }
);

#[cfg(feature = "inari")]
stored_as_text!(
    [] super::Inari,
    |x| write_doubles(x.to_interval()),
    |lower, upper| read_doubles(lower, upper).map(Self::from_interval)
);

#[cfg(feature = "mpfr")]
stored_as_text!(
    [P: typenum::Unsigned] super::MpInterval<P>,
    |x| [&x.lower, &x.upper].map(write_long),
    |lower, upper| {
        let read = |text: &str| rug::Float::parse_radix(without_base(text)?, 16).ok();
        let x = Self::outward(read(lower)?, read(upper)?);
        (x.lower <= x.upper && x.lower < f64::INFINITY && x.upper > f64::NEG_INFINITY).then_some(x)
    }
);
