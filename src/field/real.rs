//! The numbers that a field is written over, which record what is done to them.

use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::constant::Constant;
use super::functions::Named;
use super::syntax::record_value;
use super::term::Term;
use crate::Error;
use crate::interval::{Function, IntervalScalar, rational_ends};

macro_rules! named_functions {
    ($($name:ident)*) => {$(
        #[doc = concat!("As [`IntervalScalar::", stringify!($name), "`].")]
        fn $name(self) -> Self {
            call(stringify!($name), &[self])
        }
    )*};
}

fn call<T: Real>(name: &str, arguments: &[T]) -> T {
    let arguments: Vec<Term> = arguments.iter().map(|argument| argument.term()).collect();
    let unknown = || Term::failed(Error::bad_input(format!("`{name}` is not a function")));
    T::wrap(Named::find(name).map_or_else(unknown, |function| function.record(&arguments, || None)))
}

/// A real number inside [`VectorField::eval`](super::VectorField::eval).
///
/// An `i32` mixes in on either side of an operator, as in `1 - x` or `x * 2`. Every other constant is written as text, so that it is
/// exact at any precision. A malformed constant is reported by the call that uses the field. The trait is sealed.
///
/// ```
/// fn logistic<T: flowbox::Real>(x: &[T]) -> T {
///     let mut total: T = x.iter().map(|&x| 2 * x * (1 - x.sqr())).sum();
///     total /= T::constant("0.3");
///     total
/// }
/// ```
pub trait Real:
    Sealed<Integer = i32>
    + Sealed<Integer: LeftOperand<Self>>
    + Copy
    + From<i32>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<i32, Output = Self>
    + Sub<i32, Output = Self>
    + Mul<i32, Output = Self>
    + Div<i32, Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + Sum
    + Product
    + for<'a> Sum<&'a Self>
    + for<'a> Product<&'a Self>
{
    /// A constant formula such as `"8/3"` or `"2*pi"`, or a range such as `"[0.9, 1.1]"` or `"1 +- 0.1"`.
    ///
    /// A range is one unknown, fixed for all time. Each call makes a new one, so bind it to a name to use it twice.
    fn constant(text: &str) -> Self {
        Self::wrap(record_value(text, None))
    }

    /// Like [`constant`](Self::constant), but the same unknown under each use of `name`, and one with respect to
    /// which derivatives are taken.
    ///
    /// ```
    /// use flowbox::field::Evaluator;
    /// use flowbox::{Const, Interval, Real, VectorField};
    ///
    /// struct Decay;
    ///
    /// impl VectorField for Decay {
    ///     type Dim = Const<1>;
    ///
    ///     fn eval<T: Real>(&self, _t: T, x: &[T], dx: &mut [T]) {
    ///         dx[0] = -T::parameter("rate", "1 +- 0.001") * x[0];
    ///     }
    /// }
    ///
    /// assert_eq!(Evaluator::<Interval>::new(&Decay)?.parameter_names(), ["rate"]);
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    fn parameter(name: &str, value: &str) -> Self {
        Self::wrap(record_value(value, Some(name)))
    }

    /// An unknown member of a computed interval, fixed for all time.
    fn from_interval<S: IntervalScalar>(range: &S) -> Self {
        Self::wrap(match rational_ends(range).map(|end| end.map(|end| Term::of(Constant::Rational(end)))) {
            [Some(lower), Some(upper)] => Term::between(None, lower, upper),
            _ => Term::failed(Error::bad_input("a constant of the field is unbounded")),
        })
    }

    /// A power. An exponent that is an exact integer works for any base; any other needs a positive base.
    fn pow(self, exponent: Self) -> Self {
        call("pow", &[self, exponent])
    }

    /// An integer power.
    fn powi(self, n: i32) -> Self {
        self.pow(n.into())
    }

    /// The square.
    fn sqr(self) -> Self {
        self * self
    }

    /// 1/x.
    fn recip(self) -> Self {
        1 / self
    }

    /// The angle in (−π, π) of the point (`x`, `self`), which must keep clear of the ray y = 0, x ≤ 0.
    fn atan2(self, x: Self) -> Self {
        call("atan2", &[self, x])
    }

    /// An elementary function, which must be smooth wherever the solutions go.
    fn apply(self, function: Function) -> Self {
        if function == Function::Reciprocal { self.recip() } else { call(function.name(), &[self]) }
    }

    named_functions!(
        sqrt cbrt exp expm1 exprel log log1p log2 log10 erf sinc
        sin cos tan sec csc cot asin acos atan asec acsc acot
        sinh cosh tanh sech csch coth asinh acosh atanh asech acsch acoth
    );
}

pub trait Sealed {
    /// `i32`. Generic code may assume a bound on an associated type, but not a `where` clause of the trait.
    #[doc(hidden)]
    type Integer;
    #[doc(hidden)]
    fn wrap(term: Term) -> Self;
    #[doc(hidden)]
    fn term(self) -> Term;
}

impl Sealed for Term {
    type Integer = i32;

    fn wrap(term: Term) -> Self {
        term
    }

    fn term(self) -> Term {
        self
    }
}

impl Real for Term {}

/// A second type that an integer combines with. Were `T` the only one, the compiler would expect a `T` on the right of
/// every operator on an `i32` in generic code, and refuse `i + 1`.
pub struct Decoy<T>(T);

macro_rules! left_operand {
    ($($trait:ident $method:ident),*) => {
        pub trait LeftOperand<T>: $($trait<T, Output = T> + $trait<Decoy<T>> +)* Sized {}

        impl LeftOperand<Term> for i32 {}

        $(impl $trait<Decoy<Term>> for i32 {
            type Output = Term;

            fn $method(self, other: Decoy<Term>) -> Term {
                self.$method(other.0)
            }
        })*
    };
}

left_operand!(Add add, Sub sub, Mul mul, Div div);
