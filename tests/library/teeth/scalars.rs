use std::cell::Cell;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use flowbox::interval::Function;
use flowbox::soundness::{Counterexample, Laws};
use flowbox::{Error, ErrorKind, Interval, IntervalScalar, Result};
use num_traits::{One, Zero};

use super::assert_breaks;
use crate::support::between;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Flaw {
    None,
    RoundsToNearest,
    GivesTheWholeLine,
    RefusesFunctions,
    CutsTheDomain,
    TrustsThePlatform,
    ForgetsUnderflow,
    MissesThePeakOfANarrowSine,
    MissesThePoleOfANarrowTangent,
    ForgivesALittleInAsin,
    TakesATinyArgumentForItsSine,
    FlushesExpToZero,
    WidthRoundsToNearest,
    RadiusRoundsToNearest,
    InteriorIncludesTheEnds,
    LessIncludesEqual,
    DotDropsItsTail,
    ProductTransposesItsSecondFactor,
    ScalingIgnoresUnderflow,
    IntegersGoThroughDoubles,
    ZeroIsJudgedByOneEnd,
}

thread_local! {
    /// Chosen at run time, so that the laws are compiled once for all flaws.
    static FLAW: Cell<Flaw> = const { Cell::new(Flaw::None) };
}

fn check(laws: &Laws, flaw: Flaw) -> Result<(), Counterexample> {
    FLAW.set(flaw);
    laws.check_scalar::<Flawed>()
}

/// With `OVERRIDES`, some provided methods are its own too.
#[derive(Clone, Debug, PartialEq)]
struct Flawed<const OVERRIDES: bool = true>(Interval);

macro_rules! operator {
    ($($trait:ident $method:ident $assign_trait:ident $assign:ident),*) => {$(
        impl<const OVERRIDES: bool> $trait<&Self> for Flawed<OVERRIDES> {
            type Output = Self;

            fn $method(self, other: &Self) -> Self {
                let sound = self.0.$method(other.0);
                let corners = [self.0.inf(), self.0.sup()].map(|a| [other.0.inf(), other.0.sup()].map(|b| a.$method(b)));
                let nearest = corners.as_flattened().iter().map(|&x| Interval::from_f64(x)).reduce(|a, b| a.hull(&b));
                Self(match FLAW.get() {
                    Flaw::RoundsToNearest if sound.is_finite() => nearest.unwrap(),
                    Flaw::ForgetsUnderflow if sound.magnitude() < 1e-320 => nearest.unwrap(),
                    Flaw::GivesTheWholeLine if stringify!($method) == "div" => Interval::ENTIRE,
                    _ => sound,
                })
            }
        }

        impl<const OVERRIDES: bool> $trait for Flawed<OVERRIDES> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.$method(&other)
            }
        }

        impl<const OVERRIDES: bool> $assign_trait for Flawed<OVERRIDES> {
            fn $assign(&mut self, other: Self) {
                *self = self.clone().$method(other);
            }
        }
    )*};
}

operator!(Add add AddAssign add_assign, Sub sub SubAssign sub_assign);
operator!(Mul mul MulAssign mul_assign, Div div DivAssign div_assign);

impl<const OVERRIDES: bool> Neg for Flawed<OVERRIDES> {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<const OVERRIDES: bool> Zero for Flawed<OVERRIDES> {
    fn zero() -> Self {
        Self(Interval::zero())
    }

    fn is_zero(&self) -> bool {
        if FLAW.get() == Flaw::ZeroIsJudgedByOneEnd { self.0.inf() == 0.0 } else { self.0.is_zero() }
    }
}

impl<const OVERRIDES: bool> One for Flawed<OVERRIDES> {
    fn one() -> Self {
        Self(Interval::one())
    }
}

macro_rules! required_methods {
    () => {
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
    };
}

impl IntervalScalar for Flawed<false> {
    required_methods!();
}

impl IntervalScalar for Flawed {
    required_methods!();

    fn apply(&self, function: Function) -> Result<Self> {
        let x = self.0;
        let (narrow, from_the_ends) =
            (x.sup() - x.inf() < 0.01, || Ok(x.lower().apply(function)?.hull(&x.upper().apply(function)?)));
        let image = match (FLAW.get(), function) {
            (Flaw::RefusesFunctions, _) => Err(Error::new(ErrorKind::Domain, "not today")),
            (Flaw::CutsTheDomain, Function::Sqrt) if x.sup() >= 0.0 => between(x.inf().max(0.0), x.sup()).sqrt(),
            (Flaw::TrustsThePlatform, Function::Atan) => Ok(between(x.inf().atan(), x.sup().atan())),
            (Flaw::MissesThePeakOfANarrowSine, Function::Sin) if narrow => from_the_ends(),
            (Flaw::MissesThePoleOfANarrowTangent, Function::Tan) if narrow => from_the_ends(),
            (Flaw::ForgivesALittleInAsin, Function::Asin) if x.magnitude() < 1.0 + 1e-9 => {
                between(x.inf().clamp(-1.0, 1.0), x.sup().clamp(-1.0, 1.0)).asin()
            }
            (Flaw::TakesATinyArgumentForItsSine, Function::Sin) if x.magnitude() < 1e-20 => Ok(x),
            (Flaw::FlushesExpToZero, Function::Exp) if x.sup() < -800.0 => Ok(Interval::zero()),
            _ => x.apply(function),
        };
        image.map(Self)
    }

    fn width(&self) -> Self {
        Self(match FLAW.get() {
            Flaw::WidthRoundsToNearest => Interval::from_f64(self.0.sup() - self.0.inf()),
            _ => self.0.width(),
        })
    }

    fn split_off_radius(&mut self) -> Self {
        let (whole, rest) = (self.0, self.0.split_off_radius());
        let nearest = || Interval::new(whole.inf() - self.0.inf(), whole.sup() - self.0.inf()).unwrap_or(rest);
        Self(if FLAW.get() == Flaw::RadiusRoundsToNearest { nearest() } else { rest })
    }

    fn contains_strictly(&self, other: &Self) -> bool {
        match FLAW.get() {
            Flaw::InteriorIncludesTheEnds => self.0.inf() < other.0.inf() && other.0.sup() <= self.0.sup(),
            _ => self.0.contains_strictly(&other.0),
        }
    }

    fn certainly_lt(&self, other: &Self) -> bool {
        self.0.certainly_lt(&other.0) || (FLAW.get() == Flaw::LessIncludesEqual && self.0.sup() == other.0.inf())
    }

    fn dot(a: &[Self], b: &[Self]) -> Self {
        let count = if FLAW.get() == Flaw::DotDropsItsTail && a.len() > 8 { a.len() / 4 * 4 } else { a.len() };
        a.iter().zip(b).take(count).fold(Self::zero(), |sum, (a, b)| sum + a.clone() * b)
    }

    fn matrix_product(product: &mut [Self], a: &[Self], b: &[Self], rows: usize) {
        let (inner, columns) = (a.len() / rows, product.len() / rows);
        let transposes = FLAW.get() == Flaw::ProductTransposesItsSecondFactor;
        for (index, entry) in product.iter_mut().enumerate() {
            let (i, j) = (index % rows, index / rows);
            let term =
                |k: usize| a[k * rows + i].clone() * &b[if transposes { k * columns + j } else { j * inner + k }];
            *entry = (0..inner).map(term).fold(Self::zero(), Self::add);
        }
    }

    fn mul_power_of_two(&self, exponent: i32) -> Self {
        Self(match (FLAW.get(), exponent) {
            (Flaw::ScalingIgnoresUnderflow, -1) => between(self.0.inf() / 2.0, self.0.sup() / 2.0),
            _ => self.0.mul_power_of_two(exponent),
        })
    }

    fn from_integer(n: i64) -> Self {
        let through_doubles = FLAW.get() == Flaw::IntegersGoThroughDoubles;
        Self(if through_doubles { Interval::from_f64(n as f64) } else { Interval::from_integer(n) })
    }
}

#[test]
fn a_scalar_with_only_the_provided_methods_passes() {
    Laws::new().check_scalar::<Flawed<false>>().unwrap();
}

#[test]
fn rounding_to_nearest_is_caught_the_same_way_each_time() {
    let report = || assert_breaks(check(&Laws::new(), Flaw::RoundsToNearest), &["the exact result"]);
    assert!(report().contains("input: ["));
    assert_eq!(report(), report());
}

#[test]
fn forgetting_underflow_is_caught() {
    assert_breaks(check(&Laws::new(), Flaw::ForgetsUnderflow), &["the exact result"]);
}

#[test]
fn trusting_the_platforms_functions_is_caught() {
    assert_breaks(check(&Laws::new(), Flaw::TrustsThePlatform), &["the exact result"]);
}

#[test]
fn cutting_an_argument_down_to_the_domain_is_caught() {
    assert_breaks(check(&Laws::new(), Flaw::CutsTheDomain), &["leaving the domain"]);
}

#[test]
fn useless_answers_are_caught() {
    let laws = Laws::new().with_cases(4);
    assert_breaks(check(&laws, Flaw::GivesTheWholeLine), &["tight"]);
    assert_breaks(check(&laws, Flaw::RefusesFunctions), &["gets an answer"]);
}

#[test]
fn subtle_slips_are_caught() {
    check(&Laws::new(), Flaw::None).unwrap();
    for (flaw, finding) in [
        (Flaw::MissesThePeakOfANarrowSine, "sin gave"),
        (Flaw::MissesThePoleOfANarrowTangent, "tan gave"),
        (Flaw::ForgivesALittleInAsin, "asin gave"),
        (Flaw::TakesATinyArgumentForItsSine, "sin gave the point"),
        (Flaw::FlushesExpToZero, "exp gave the point"),
        (Flaw::WidthRoundsToNearest, "width"),
        (Flaw::RadiusRoundsToNearest, "split_off_radius"),
        (Flaw::InteriorIncludesTheEnds, "contains_strictly"),
        (Flaw::LessIncludesEqual, "certainly_lt"),
        (Flaw::DotDropsItsTail, "dot"),
        (Flaw::ProductTransposesItsSecondFactor, "matrix_product"),
        (Flaw::ScalingIgnoresUnderflow, "mul_power_of_two"),
        (Flaw::IntegersGoThroughDoubles, "from_integer"),
        (Flaw::ZeroIsJudgedByOneEnd, "is_zero"),
    ] {
        let report = check(&Laws::new(), flaw).err().map(|broken| broken.to_string());
        assert!(report.as_ref().is_some_and(|report| report.contains(finding)), "{flaw:?}: {report:?}");
    }
}
