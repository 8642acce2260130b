//! Interval scalars: the [`IntervalScalar`] trait and its backends.
//!
//! | Backend | Bits | Feature |
//! |---|---|---|
//! | [`Interval`] | 53 | |
//! | [`DoubleWord`] | about 106 | |
//! | `MpInterval<P>` | `P` | `mpfr` |
//! | `Inari` | 53 | `inari` |
//!
//! One rule holds for every operation of every backend: **the result contains the exact result for every choice
//! of points from the operands**.
//!
//! ```
//! use flowbox::interval::{DoubleWord, Interval, IntervalScalar};
//!
//! let tenth = DoubleWord::from_decimal("0.1")?;
//! assert!((tenth * DoubleWord::from_integer(10)).contains(&DoubleWord::from_integer(1)));
//! assert_eq!(tenth.convert::<Interval>().to_decimals(3), ["0.0999", "0.101"]);
//! assert!(Interval::new(-1.0, 1.0)?.sqrt().is_err());
//! # Ok::<(), flowbox::Error>(())
//! ```

mod composite;
mod decimal;
mod double_word;
mod elementary;
mod endpoint;
mod exact;
mod float;
mod function;
#[cfg(feature = "inari")]
mod inari;
pub(crate) mod logarithm;
#[cfg(feature = "mpfr")]
mod mpfr;
mod operators;
mod platform;
mod rational;
mod scalar;
pub(crate) mod simd;
#[cfg(feature = "serde")]
mod storage;
mod word;
mod word_ball;

pub(crate) use decimal::parse_decimal;
pub use double_word::DoubleWord;
#[cfg(feature = "proptest")]
pub(crate) use exact::enclose_rational;
pub(crate) use exact::rational_ends;
pub use float::Interval;
pub use function::Function;
#[cfg(feature = "inari")]
pub use inari::Inari;
#[cfg(feature = "mpfr")]
pub use mpfr::MpInterval;
pub(crate) use platform::check_platform;
pub(crate) use rational::{RationalInterval, enclose_constant};
pub use scalar::{IntervalScalar, IntoScalar};
pub(crate) use word_ball::{WordBall, WordSum};
