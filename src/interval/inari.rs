//! `inari::Interval` as a backend.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::operators::derive_operators;
use super::{Function, Interval, IntervalScalar};
use crate::{Error, ErrorKind, Result};

/// A non-empty `inari::Interval`.
///
/// The wrapper exists because inari implements no `num-traits` trait and admits the empty set. All arithmetic of a
/// solver over it is inari's; functions other than the square root are those of [`Interval`]. On x86-64, inari
/// compiles only with `RUSTFLAGS="-Ctarget-cpu=haswell"` or a later processor.
///
/// ```
/// use flowbox::{Inari, IntervalScalar};
///
/// let x = Inari::try_from(inari::const_interval!(-1.0, 4.0))?;
/// assert!(x.sqrt().is_err());
/// assert_eq!(inari::Interval::from(x.abs().sqrt()?), inari::const_interval!(0.0, 2.0));
/// assert!(Inari::try_from(inari::Interval::EMPTY).is_err());
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct Inari(inari::Interval);

impl TryFrom<inari::Interval> for Inari {
    type Error = Error;

    fn try_from(x: inari::Interval) -> Result<Self> {
        if x.is_empty() {
            return Err(Error::new(
                ErrorKind::Domain,
                "the interval is empty: a function was applied outside its domain",
            ));
        }
        Ok(Self(x))
    }
}

impl From<Inari> for inari::Interval {
    fn from(x: Inari) -> Self {
        x.0
    }
}

impl Neg for Inari {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! forward {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait<&Self> for Inari {
            type Output = Self;

            #[inline]
            fn $method(self, other: &Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}

forward!(Add add, Sub sub, Mul mul);

impl Div<&Self> for Inari {
    type Output = Self;

    fn div(self, other: &Self) -> Self {
        // IEEE 1788 would leave the pole out, and give the empty set for a zero divisor.
        Self(if other.0.contains(0.0) { inari::Interval::ENTIRE } else { self.0 / other.0 })
    }
}

derive_operators!([] Inari);

impl IntervalScalar for Inari {
    const PRECISION: u32 = 53;

    fn from_interval(x: Interval) -> Self {
        Self((x.inf(), x.sup()).try_into().unwrap_or(inari::Interval::ENTIRE))
    }

    fn to_interval(&self) -> Interval {
        Interval::or_entire(self.0.inf(), self.0.sup())
    }

    fn lower(&self) -> Self {
        Self::from_interval(self.to_interval().lower())
    }

    fn upper(&self) -> Self {
        Self::from_interval(self.to_interval().upper())
    }

    fn midpoint(&self) -> Self {
        Self::from_f64(self.0.mid())
    }

    fn hull(&self, other: &Self) -> Self {
        Self(self.0.convex_hull(other.0))
    }

    fn intersection(&self, other: &Self) -> Option<Self> {
        self.0.intersection(other.0).try_into().ok()
    }

    fn apply(&self, function: Function) -> Result<Self> {
        function.check_domain(self)?;
        match function {
            Function::Reciprocal => self.0.recip().try_into(),
            Function::Sqrt => self.0.sqrt().try_into(),
            _ => self.to_interval().apply(function).map(Self::from_interval),
        }
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        self.0 = a.0.mul_add(b.0, self.0);
    }
}
