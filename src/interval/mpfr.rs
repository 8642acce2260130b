//! Intervals of any precision, on MPFR.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::float::{Constant, Round};
use rug::ops::{AddAssignRound, AssignRound, NegAssign, SubAssignRound};
use rug::{Assign, Float};
use typenum::Unsigned;

use super::logarithm::log2;
use super::operators::derive_operators;
use super::{Function, Interval, IntervalScalar};
use crate::Result;

/// An interval whose ends are MPFR numbers of `P` bits, or of 53 if `P` is smaller.
///
/// ```
/// use flowbox::{IntervalScalar, MpInterval};
/// use flowbox::typenum::U200;
///
/// let pi = MpInterval::<U200>::pi();
/// assert!(pi.sin()?.contains_zero());
/// assert!(pi.width().approximate() < 1e-59);
/// # Ok::<(), flowbox::Error>(())
/// ```
pub struct MpInterval<P> {
    pub(super) lower: Float,
    pub(super) upper: Float,
    precision: PhantomData<fn() -> P>,
}

thread_local! {
    /// Holds rounded products, so that sums of products allocate nothing.
    static PRODUCTS: RefCell<[Float; 2]> = RefCell::new([Float::new(53), Float::new(53)]);
}

impl<P> Clone for MpInterval<P> {
    fn clone(&self) -> Self {
        Self { lower: self.lower.clone(), upper: self.upper.clone(), precision: PhantomData }
    }

    fn clone_from(&mut self, source: &Self) {
        self.lower.assign(&source.lower);
        self.upper.assign(&source.upper);
    }
}

impl<P> PartialEq for MpInterval<P> {
    fn eq(&self, other: &Self) -> bool {
        self.lower == other.lower && self.upper == other.upper
    }
}

fn non_negative(x: &Float) -> bool {
    x.cmp0() != Some(Ordering::Less)
}

fn non_positive(x: &Float) -> bool {
    x.cmp0() != Some(Ordering::Greater)
}

/// The pairs of ends whose products are the least and the greatest, unless both factors straddle zero.
fn extreme_corners<'a>([a, b]: [&'a Float; 2], [c, d]: [&'a Float; 2]) -> Option<[[&'a Float; 2]; 2]> {
    if non_negative(a) {
        Some([[if non_negative(c) { a } else { b }, c], [if non_negative(d) { b } else { a }, d]])
    } else if non_positive(b) {
        Some([[if non_negative(d) { a } else { b }, d], [if non_negative(c) { b } else { a }, c]])
    } else if non_negative(c) || non_positive(d) {
        extreme_corners([c, d], [a, b])
    } else {
        None
    }
}

/// Writes a product of ends, in which 0·∞ is 0.
fn assign_product(product: &mut Float, [a, b]: [&Float; 2], round: Round) {
    product.assign_round(a * b, round);
    if product.is_nan() {
        product.assign(0);
    }
}

impl<P: Unsigned> MpInterval<P> {
    /// The interval between two values, rounded outward.
    pub(super) fn outward<A, B>(lower: A, upper: B) -> Self
    where
        Float: AssignRound<A, Round = Round, Ordering = Ordering> + AssignRound<B, Round = Round, Ordering = Ordering>,
    {
        Self {
            lower: Float::with_val_round(Self::PRECISION, lower, Round::Down).0,
            upper: Float::with_val_round(Self::PRECISION, upper, Round::Up).0,
            precision: PhantomData,
        }
    }

    fn ends(&self) -> [&Float; 2] {
        [&self.lower, &self.upper]
    }

    /// The image under an increasing, correctly rounded function.
    fn increasing(&self, function: fn(&mut Float, Round) -> Ordering) -> Self {
        let mut image = self.clone();
        function(&mut image.lower, Round::Down);
        function(&mut image.upper, Round::Up);
        image
    }

    /// The hull of the images of the two ends.
    fn at_ends(&self, function: fn(&mut Float, Round) -> Ordering) -> Self {
        self.lower().increasing(function).hull(&self.upper().increasing(function))
    }

    /// sin or cos, whose maxima are at (2k + `phase`)π and minima at (2k + 1 + `phase`)π.
    fn wave(&self, function: fn(&mut Float, Round) -> Ordering, phase: f64) -> Self {
        // Reducing a larger argument would take MPFR unbounded time.
        if self.approximate_log2() > 20_000.0 {
            return Self::outward(-1, 1);
        }
        let mut image = self.at_ends(function);
        if self.lower != self.upper {
            let turns = self.clone() / Self::pi() - Self::from_f64(phase);
            for (offset, extreme) in [(0, 1), (1, -1)] {
                let halves = (turns.clone() - Self::from_integer(offset)).mul_power_of_two(-1);
                if halves.lower.ceil() <= halves.upper {
                    image = image.hull(&Self::from_integer(extreme));
                }
            }
        }
        image
    }
}

impl<P: Unsigned> Neg for MpInterval<P> {
    type Output = Self;

    fn neg(mut self) -> Self {
        std::mem::swap(&mut self.lower, &mut self.upper);
        self.lower.neg_assign();
        self.upper.neg_assign();
        self
    }
}

impl<P: Unsigned> Add<&Self> for MpInterval<P> {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.lower.add_assign_round(&other.lower, Round::Down);
        self.upper.add_assign_round(&other.upper, Round::Up);
        self
    }
}

impl<P: Unsigned> Sub<&Self> for MpInterval<P> {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        self.lower.sub_assign_round(&other.upper, Round::Down);
        self.upper.sub_assign_round(&other.lower, Round::Up);
        self
    }
}

impl<P: Unsigned> Mul<&Self> for MpInterval<P> {
    type Output = Self;

    fn mul(self, other: &Self) -> Self {
        let mut product = Self::outward(0, 0);
        product.add_product(&self, other);
        product
    }
}

impl<P: Unsigned> Div<&Self> for MpInterval<P> {
    type Output = Self;

    fn div(self, other: &Self) -> Self {
        let ([a, b], [c, d]) = (self.ends(), other.ends());
        if !non_positive(c) {
            Self::outward(a / if non_negative(a) { d } else { c }, b / if non_negative(b) { c } else { d })
        } else if !non_negative(d) {
            -self / -other.clone()
        } else {
            Self::from_interval(Interval::ENTIRE)
        }
    }
}

derive_operators!([P: Unsigned] MpInterval<P>);

impl<P: Unsigned> IntervalScalar for MpInterval<P> {
    const PRECISION: u32 = if P::U32 < 53 { 53 } else { P::U32 };

    fn from_interval(x: Interval) -> Self {
        Self::outward(x.inf(), x.sup())
    }

    fn to_interval(&self) -> Interval {
        Interval::or_entire(self.lower.to_f64_round(Round::Down), self.upper.to_f64_round(Round::Up))
    }

    fn lower(&self) -> Self {
        if self.lower.is_finite() { Self::outward(&self.lower, &self.lower) } else { self.clone() }
    }

    fn upper(&self) -> Self {
        if self.upper.is_finite() { Self::outward(&self.upper, &self.upper) } else { self.clone() }
    }

    fn midpoint(&self) -> Self {
        let middle = Float::with_val(Self::PRECISION, &self.lower + &self.upper) >> 1_u32;
        let middle = if middle.is_finite() { middle } else { Float::new(Self::PRECISION) };
        let middle = middle.max(&self.lower).min(&self.upper);
        Self { lower: middle.clone(), upper: middle, precision: PhantomData }
    }

    fn hull(&self, other: &Self) -> Self {
        Self::outward(self.lower.min_ref(&other.lower), self.upper.max_ref(&other.upper))
    }

    fn intersection(&self, other: &Self) -> Option<Self> {
        let common = Self::outward(self.lower.max_ref(&other.lower), self.upper.min_ref(&other.upper));
        (common.lower <= common.upper).then_some(common)
    }

    fn pi() -> Self {
        Self::outward(Constant::Pi, Constant::Pi)
    }

    fn approximate_log2(&self) -> f64 {
        let size = |end: &Float| {
            let (significand, exponent) = end.to_f64_exp();
            log2(significand) + f64::from(exponent)
        };
        size(&self.lower).max(size(&self.upper))
    }

    fn contains_zero(&self) -> bool {
        non_positive(&self.lower) && non_negative(&self.upper)
    }

    fn certainly_lt(&self, other: &Self) -> bool {
        self.upper < other.lower
    }

    fn certainly_le(&self, other: &Self) -> bool {
        self.upper <= other.lower
    }

    fn apply(&self, function: Function) -> Result<Self> {
        function.check_domain(self)?;
        Ok(match function {
            Function::Reciprocal => Self::from_integer(1) / self,
            Function::Sqrt => self.increasing(Float::sqrt_round),
            Function::Exp => self.increasing(Float::exp_round),
            Function::Log => self.increasing(Float::ln_round),
            Function::Sin => self.wave(Float::sin_round, 0.5),
            Function::Cos => self.wave(Float::cos_round, 0.0),
            Function::Tan => self.increasing(Float::tan_round),
            Function::Asin => self.increasing(Float::asin_round),
            Function::Acos => self.at_ends(Float::acos_round),
            Function::Atan => self.increasing(Float::atan_round),
            Function::Sinh => self.increasing(Float::sinh_round),
            Function::Cosh => self.abs().increasing(Float::cosh_round),
            Function::Tanh => self.increasing(Float::tanh_round),
            Function::Expm1 => self.increasing(Float::exp_m1_round),
            Function::Log1p => self.increasing(Float::ln_1p_round),
            Function::Cbrt => self.increasing(Float::cbrt_round),
            Function::Asinh => self.increasing(Float::asinh_round),
            Function::Atanh => self.increasing(Float::atanh_round),
            Function::Erf => self.increasing(Float::erf_round),
        })
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        PRODUCTS.with_borrow_mut(|[product, rival]| {
            if product.prec() != Self::PRECISION {
                product.set_prec(Self::PRECISION);
                rival.set_prec(Self::PRECISION);
            }
            let corners = extreme_corners(a.ends(), b.ends());
            for (side, end, round) in [(0, &mut self.lower, Round::Down), (1, &mut self.upper, Round::Up)] {
                if let Some(corners) = corners {
                    assign_product(product, corners[side], round);
                } else {
                    assign_product(product, [&a.lower, b.ends()[1 - side]], round);
                    assign_product(rival, [&a.upper, b.ends()[side]], round);
                    if (*rival < *product) == (side == 0) {
                        std::mem::swap(product, rival);
                    }
                }
                end.add_assign_round(&*product, round);
            }
        });
    }

    fn clear(&mut self) {
        self.lower.assign(0);
        self.upper.assign(0);
    }
}
