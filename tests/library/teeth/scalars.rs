use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use flowbox::interval::Function;
use flowbox::soundness::Laws;
use flowbox::{Error, ErrorKind, Interval, IntervalScalar, Result};
use num_traits::{One, Zero};

use super::assert_breaks;
use crate::support::between;

const SOUND: u8 = 0;
const ROUNDS_TO_NEAREST: u8 = 1;
const GIVES_THE_WHOLE_LINE: u8 = 2;
const REFUSES_FUNCTIONS: u8 = 3;
const CUTS_THE_DOMAIN: u8 = 4;
const TRUSTS_THE_PLATFORM: u8 = 5;
const FORGETS_UNDERFLOW: u8 = 6;

#[derive(Clone, Debug, PartialEq)]
struct Flawed<const FLAW: u8>(Interval);

macro_rules! operator {
    ($($trait:ident $method:ident $assign_trait:ident $assign:ident),*) => {$(
        impl<const FLAW: u8> $trait<&Self> for Flawed<FLAW> {
            type Output = Self;

            fn $method(self, other: &Self) -> Self {
                let sound = self.0.$method(other.0);
                let corners = [self.0.inf(), self.0.sup()].map(|a| [other.0.inf(), other.0.sup()].map(|b| a.$method(b)));
                let nearest = corners.as_flattened().iter().map(|&x| Interval::from_f64(x)).reduce(|a, b| a.hull(&b));
                Self(match FLAW {
                    ROUNDS_TO_NEAREST if sound.is_finite() => nearest.unwrap(),
                    FORGETS_UNDERFLOW if sound.magnitude() < 1e-320 => nearest.unwrap(),
                    GIVES_THE_WHOLE_LINE if stringify!($method) == "div" => Interval::ENTIRE,
                    _ => sound,
                })
            }
        }

        impl<const FLAW: u8> $trait for Flawed<FLAW> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.$method(&other)
            }
        }

        impl<const FLAW: u8> $assign_trait for Flawed<FLAW> {
            fn $assign(&mut self, other: Self) {
                *self = self.clone().$method(other);
            }
        }
    )*};
}

operator!(Add add AddAssign add_assign, Sub sub SubAssign sub_assign);
operator!(Mul mul MulAssign mul_assign, Div div DivAssign div_assign);

impl<const FLAW: u8> Neg for Flawed<FLAW> {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<const FLAW: u8> Zero for Flawed<FLAW> {
    fn zero() -> Self {
        Self(Interval::zero())
    }

    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl<const FLAW: u8> One for Flawed<FLAW> {
    fn one() -> Self {
        Self(Interval::one())
    }
}

impl<const FLAW: u8> IntervalScalar for Flawed<FLAW> {
    const PRECISION: u32 = 53;

    fn from_interval(x: Interval) -> Self {
        Self(x)
    }

    fn to_interval(&self) -> Interval {
        self.0
    }

    fn lower(&self) -> Self {
        Self(self.0.lower())
    }

    fn upper(&self) -> Self {
        Self(self.0.upper())
    }

    fn midpoint(&self) -> Self {
        Self(self.0.midpoint())
    }

    fn hull(&self, other: &Self) -> Self {
        Self(self.0.hull(&other.0))
    }

    fn intersection(&self, other: &Self) -> Option<Self> {
        self.0.intersection(&other.0).map(Self)
    }

    fn apply(&self, function: Function) -> Result<Self> {
        let x = self.0;
        match (FLAW, function) {
            (REFUSES_FUNCTIONS, _) => Err(Error::new(ErrorKind::Domain, "not today")),
            (CUTS_THE_DOMAIN, Function::Sqrt) if x.sup() >= 0.0 => between(x.inf().max(0.0), x.sup()).sqrt().map(Self),
            (TRUSTS_THE_PLATFORM, Function::Atan) => Ok(Self(between(x.inf().atan(), x.sup().atan()))),
            _ => x.apply(function).map(Self),
        }
    }
}

#[test]
fn a_scalar_with_only_the_provided_methods_passes() {
    Laws::new().check_scalar::<Flawed<SOUND>>().unwrap();
}

#[test]
fn rounding_to_nearest_is_caught_the_same_way_each_time() {
    let report = || assert_breaks(Laws::new().check_scalar::<Flawed<ROUNDS_TO_NEAREST>>(), &["the exact result"]);
    assert!(report().contains("input: ["));
    assert_eq!(report(), report());
}

#[test]
fn forgetting_underflow_is_caught() {
    assert_breaks(Laws::new().check_scalar::<Flawed<FORGETS_UNDERFLOW>>(), &["the exact result"]);
}

#[test]
fn trusting_the_platforms_functions_is_caught() {
    assert_breaks(Laws::new().check_scalar::<Flawed<TRUSTS_THE_PLATFORM>>(), &["the exact result"]);
}

#[test]
fn cutting_an_argument_down_to_the_domain_is_caught() {
    assert_breaks(Laws::new().check_scalar::<Flawed<CUTS_THE_DOMAIN>>(), &["leaving the domain"]);
}

#[test]
fn useless_answers_are_caught() {
    let laws = Laws::new().with_cases(4);
    assert_breaks(laws.check_scalar::<Flawed<GIVES_THE_WHOLE_LINE>>(), &["tight"]);
    assert_breaks(laws.check_scalar::<Flawed<REFUSES_FUNCTIONS>>(), &["gets an answer"]);
}
