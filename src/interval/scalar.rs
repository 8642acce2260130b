//! The trait that every backend implements.

use std::any::Any;
use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_traits::{One, Zero};

use super::logarithm::{log2, power_of_two};
use super::{DoubleWord, Function, Interval, composite, decimal, exact};
use crate::{Error, ErrorKind, Result};

macro_rules! named_functions {
    ($($name:ident $function:ident),*) => {$(
        #[doc = concat!("Applies [`Function::", stringify!($function), "`].")]
        fn $name(&self) -> Result<Self> {
            self.apply(Function::$function)
        }
    )*};
}

macro_rules! composite_functions {
    ($($(#[$doc:meta])* $name:ident: |$x:ident| $body:expr;)*) => {$(
        $(#[$doc])*
        fn $name(&self) -> Result<Self> {
            let $x = self;
            $body
        }
    )*};
}

/// A closed, non-empty interval of real numbers, perhaps unbounded.
///
/// Every operation returns an interval that contains the exact result for every choice of points from its
/// operands. Division by an interval that contains zero gives the whole line. `==` compares the ends; there is no
/// `<`, only [`certainly_lt`](Self::certainly_lt) and its like.
///
/// A backend supplies the operators and seven methods. The provided methods are sound as they stand; override the
/// sums of products for speed, and [`apply`](Self::apply) for more than 106 bits.
///
/// ```
/// use flowbox::{DoubleWord, Interval, IntervalScalar, Result};
///
/// fn golden_ratio<S: IntervalScalar>() -> Result<S> {
///     Ok((S::from_integer(5).sqrt()? + S::one()) / S::from_integer(2))
/// }
///
/// assert!(golden_ratio::<Interval>()?.contains(&golden_ratio::<DoubleWord>()?.convert()));
/// # Ok::<(), flowbox::Error>(())
/// ```
pub trait IntervalScalar:
    Clone
    + Debug
    + PartialEq
    + Send
    + Sync
    + 'static
    + Zero
    + One
    + Neg<Output = Self>
    + Sub<Output = Self>
    + Div<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
    + for<'a> Div<&'a Self, Output = Self>
{
    /// Bits in the significand of an end. The default order and tolerance follow it.
    const PRECISION: u32;

    /// Whether the solver may, by default, compute terms that need few bits in [`Interval`].
    const MIXED_PRECISION: bool = Self::PRECISION > 53;

    /// An interval that contains `x`.
    fn from_interval(x: Interval) -> Self;

    /// An `f64` interval that contains this one.
    fn to_interval(&self) -> Interval;

    /// The lower end as a point, or the interval itself if that end is infinite.
    fn lower(&self) -> Self;

    /// The upper end as a point, or the interval itself if that end is infinite.
    fn upper(&self) -> Self;

    /// A finite point of the interval, near its middle.
    fn midpoint(&self) -> Self;

    /// The smallest interval that contains both.
    fn hull(&self, other: &Self) -> Self;

    /// The common part, if there is one.
    fn intersection(&self, other: &Self) -> Option<Self>;

    /// An enclosure of the integer.
    fn from_integer(n: i64) -> Self {
        let part = |x: i64| Self::from_interval(Interval::point(x as f64));
        // An integer below 2^53, or with its low 32 bits clear, converts exactly.
        if n.unsigned_abs() < 1 << 53 { part(n) } else { part(n & !0xffff_ffff) + part(n & 0xffff_ffff) }
    }

    /// An enclosure of the exact binary value of `x`, or the whole line if `x` is not finite.
    ///
    /// The literal `0.1` is not one tenth: use [`from_decimal`](Self::from_decimal) for that.
    fn from_f64(x: f64) -> Self {
        Self::from_interval(Interval::point(x))
    }

    /// An enclosure of the exact value of a decimal such as `-1.25e-3`.
    fn from_decimal(text: &str) -> Result<Self> {
        Ok(exact::enclose_rational(&decimal::parse_decimal(text)?))
    }

    /// The ends as decimals of at most `digits` significant digits, rounded outward.
    fn to_decimals(&self, digits: usize) -> [String; 2] {
        decimal::print_outward(self, digits)
    }

    /// An enclosure of this interval in another backend.
    #[inline]
    fn convert<T: IntervalScalar>(&self) -> T {
        match (self as &dyn Any).downcast_ref::<T>() {
            Some(same) => same.clone(),
            None if Self::PRECISION <= 53 || T::PRECISION <= 53 => T::from_interval(self.to_interval()),
            None => exact::convert(self),
        }
    }

    /// An enclosure of π.
    fn pi() -> Self {
        exact::enclose_pi()
    }

    /// A double near the middle. It encloses nothing.
    #[inline]
    fn approximate(&self) -> f64 {
        self.to_interval().middle()
    }

    /// Roughly log₂ of the largest absolute value, for choosing steps. It encloses nothing.
    ///
    /// A backend whose exponents go past those of `f64` overrides this.
    #[inline]
    fn approximate_log2(&self) -> f64 {
        log2(self.to_interval().magnitude())
    }

    /// An enclosure of the distance between the ends.
    #[inline]
    fn width(&self) -> Self {
        self.upper() - self.lower()
    }

    /// Becomes a point near its middle, and returns an enclosure of what that leaves out.
    #[inline]
    fn split_off_radius(&mut self) -> Self {
        let middle = self.midpoint();
        std::mem::replace(self, middle) - &*self
    }

    /// The smallest interval `[-m, m]` that contains this one.
    #[inline]
    fn symmetric(&self) -> Self {
        self.hull(&-self.clone())
    }

    /// Whether both ends lie within the range of `f64`.
    #[inline]
    fn is_finite(&self) -> bool {
        self.to_interval().magnitude().is_finite()
    }

    /// Whether `other` is a subset.
    #[inline]
    fn contains(&self, other: &Self) -> bool {
        self.hull(other) == *self
    }

    /// Whether `other` lies in the interior.
    fn contains_strictly(&self, other: &Self) -> bool {
        self.is_finite() && self.lower().certainly_lt(other) && other.certainly_lt(&self.upper())
    }

    /// Whether zero is a member.
    #[inline]
    fn contains_zero(&self) -> bool {
        self.contains(&Self::zero())
    }

    /// Whether every member is above zero.
    #[inline]
    fn is_positive(&self) -> bool {
        !self.contains_zero() && self.to_interval().inf() >= 0.0
    }

    /// Whether every member is below zero.
    #[inline]
    fn is_negative(&self) -> bool {
        !self.contains_zero() && self.to_interval().sup() <= 0.0
    }

    /// Whether every member is shown to be below every member of `other`.
    #[inline]
    fn certainly_lt(&self, other: &Self) -> bool {
        (other.clone() - self).is_positive()
    }

    /// Whether every member is shown to be at most every member of `other`.
    #[inline]
    fn certainly_le(&self, other: &Self) -> bool {
        (other.clone() - self).to_interval().inf() >= 0.0
    }

    /// The common part of two enclosures of the same quantity.
    ///
    /// Were they disjoint, one would be wrong: that is an [`ErrorKind::Inconsistent`].
    #[inline]
    fn refine(&self, other: &Self) -> Result<Self> {
        self.intersection(other).ok_or_else(|| disjoint(self.to_interval(), other.to_interval()))
    }

    /// The absolute values of the members.
    fn abs(&self) -> Self {
        // A backend that rounds its ends coarsely to doubles may show neither sign.
        if self.is_positive() {
            return self.clone();
        }
        if self.is_negative() {
            return -self.clone();
        }
        self.symmetric().intersection(&Self::from_interval(Interval::NON_NEGATIVE)).unwrap_or_else(|| self.symmetric())
    }

    /// The squares of the members, which is never negative, unlike `x * x`.
    fn sqr(&self) -> Self {
        let size = self.abs();
        size.clone() * size
    }

    /// The `n`-th powers of the members; 1 for `n = 0`.
    fn powi(&self, n: u32) -> Self {
        if n.is_multiple_of(2) || !self.contains_zero() {
            return composite::repeated_product(self, n);
        }
        // Across zero, a product would pair one end with the power of the other.
        let above = Self::from_interval(Interval::NON_NEGATIVE);
        let half =
            |side: Self| composite::repeated_product(&self.intersection(&side).unwrap_or_else(|| self.clone()), n);
        half(-above.clone()).hull(&half(above))
    }

    /// The product with 2^`exponent`.
    fn mul_power_of_two(&self, exponent: i32) -> Self {
        let (mut product, mut rest) = (self.clone(), exponent);
        while rest != 0 {
            let part = rest.clamp(-1000, 1000);
            product *= Self::from_f64(power_of_two(part));
            rest -= part;
        }
        product
    }

    /// The image under an elementary function, or [`ErrorKind::Domain`] if any member is outside its domain.
    fn apply(&self, function: Function) -> Result<Self> {
        function.check_domain(self)?;
        Ok(match function {
            Function::Reciprocal => Self::one() / self,
            _ if Self::PRECISION <= 53 => Self::from_interval(self.to_interval().apply(function)?),
            _ => self.convert::<DoubleWord>().apply(function)?.convert(),
        })
    }

    named_functions!(
        recip Reciprocal, sqrt Sqrt, exp Exp, log Log, sin Sin, cos Cos, tan Tan,
        asin Asin, acos Acos, atan Atan, sinh Sinh, cosh Cosh, tanh Tanh,
        expm1 Expm1, log1p Log1p, cbrt Cbrt, asinh Asinh, atanh Atanh, erf Erf
    );

    composite_functions! {
        /// 1/cos x.
        sec: |x| x.cos()?.recip();
        /// 1/sin x.
        csc: |x| x.sin()?.recip();
        /// cos x/sin x.
        cot: |x| Ok(x.cos()? * x.csc()?);
        /// 1/cosh x.
        sech: |x| x.cosh()?.recip();
        /// 1/sinh x.
        csch: |x| x.sinh()?.recip();
        /// 1/tanh x.
        coth: |x| x.tanh()?.recip();
        /// acos(1/x).
        asec: |x| x.recip()?.acos();
        /// asin(1/x).
        acsc: |x| x.recip()?.asin();
        /// atan(1/x), for x ≠ 0.
        acot: |x| x.recip()?.atan();
        /// The inverse hyperbolic cosine, for x ≥ 1.
        acosh: |x| Ok(((x.clone() - Self::one()).mul_power_of_two(-1)).sqrt()?.asinh()?.mul_power_of_two(1));
        /// acosh(1/x).
        asech: |x| x.recip()?.acosh();
        /// asinh(1/x).
        acsch: |x| x.recip()?.asinh();
        /// atanh(1/x).
        acoth: |x| x.recip()?.atanh();
        /// The logarithm to base 2.
        log2: |x| Ok(x.log()? / Self::from_integer(2).log()?);
        /// The logarithm to base 10.
        log10: |x| Ok(x.log()? / Self::from_integer(10).log()?);
        /// (exp x − 1)/x, and 1 at zero.
        exprel: |x| composite::exprel(x);
        /// sin x/x, and 1 at zero.
        sinc: |x| composite::sinc(x);
    }

    /// The powers of a positive base.
    fn powf(&self, exponent: &Self) -> Result<Self> {
        (self.log()? * exponent).exp()
    }

    /// The angles in (−π, π) of the points (`x`, `self`), which must avoid the ray y = 0, x ≤ 0.
    fn atan2(&self, x: &Self) -> Result<Self> {
        composite::atan2(self, x)
    }

    /// Adds `a * b` in place. The other sums of products are built on it.
    #[inline]
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a.clone() * b;
    }

    /// Sets the interval to zero, keeping its storage.
    #[inline]
    fn clear(&mut self) {
        *self = Self::zero();
    }

    /// Σ `a[i] * b[i]`, over the shorter slice.
    fn dot(a: &[Self], b: &[Self]) -> Self {
        let mut sum = Self::zero();
        a.iter().zip(b).for_each(|(a, b)| sum.add_product(a, b));
        sum
    }

    /// Writes the matrix product `a * b`, where `a` has `rows` rows and all three are stored by columns.
    ///
    /// Sizes that do not fit together fill `product` with the whole line.
    fn matrix_product(product: &mut [Self], a: &[Self], b: &[Self], rows: usize) {
        let Some(inner) = inner_size(product, a, b, rows) else { return };
        for (column, b) in product.chunks_exact_mut(rows).zip(b.chunks_exact(inner)) {
            column.iter_mut().for_each(Self::clear);
            for (a, b) in a.chunks_exact(rows).zip(b) {
                column.iter_mut().zip(a).for_each(|(entry, a)| entry.add_product(a, b));
            }
        }
    }
}

/// The length of the sums in a matrix product. Without one, `product` has already been given its final value.
#[inline]
pub(super) fn inner_size<S: IntervalScalar>(product: &mut [S], a: &[S], b: &[S], rows: usize) -> Option<usize> {
    let inner = (a.len() as u32).checked_div(rows as u32).unwrap_or(0) as usize;
    let columns = (product.len() as u32).checked_div(rows as u32).unwrap_or(0) as usize;
    if inner > 0 && a.len() == rows * inner && b.len() == inner * columns && product.len() == rows * columns {
        return Some(inner);
    }
    product.fill(if a.is_empty() && b.is_empty() { S::zero() } else { S::from_interval(Interval::ENTIRE) });
    None
}

#[cold]
fn disjoint(a: Interval, b: Interval) -> Error {
    Error::new(ErrorKind::Inconsistent, format!("two enclosures of the same quantity are disjoint: {a} and {b}"))
}

/// An interval or an integer, so that `0` can be written where an interval is expected.
///
/// Floats are left out on purpose: the literal `0.1` is not one tenth.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither an interval nor an `i32`",
    label = "an interval or an integer is needed",
    note = "a float literal is not the decimal that it shows: write `Interval::from_decimal(\"1.5\")?`, or `Interval::from_f64(x)` for the binary value"
)]
pub trait IntoScalar<S> {
    /// An enclosure of the value.
    fn into_scalar(self) -> S;
}

impl<S: IntervalScalar> IntoScalar<S> for S {
    fn into_scalar(self) -> S {
        self
    }
}

impl<S: IntervalScalar> IntoScalar<S> for i32 {
    fn into_scalar(self) -> S {
        S::from_integer(self.into())
    }
}
