//! The elementary functions, and where each is defined.

use super::IntervalScalar;
use crate::{Error, ErrorKind, Result};

/// A function of one variable that a backend supplies. The others, such as `sec` or `log10`, are made from these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// 1/x, for x ≠ 0.
    Reciprocal,
    /// The square root, for x ≥ 0.
    Sqrt,
    /// The exponential.
    Exp,
    /// The natural logarithm, for x > 0.
    Log,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent, for cos x ≠ 0.
    Tan,
    /// The inverse sine, for |x| ≤ 1.
    Asin,
    /// The inverse cosine, for |x| ≤ 1.
    Acos,
    /// The inverse tangent.
    Atan,
    /// The hyperbolic sine.
    Sinh,
    /// The hyperbolic cosine.
    Cosh,
    /// The hyperbolic tangent.
    Tanh,
    /// exp x − 1, accurate near zero.
    Expm1,
    /// log(1 + x), for x > −1, accurate near zero.
    Log1p,
    /// The real cube root.
    Cbrt,
    /// The inverse hyperbolic sine.
    Asinh,
    /// The inverse hyperbolic tangent, for |x| < 1.
    Atanh,
    /// The error function.
    Erf,
}

impl Function {
    /// Every function.
    pub const ALL: &[Self] = &[
        Self::Reciprocal,
        Self::Sqrt,
        Self::Exp,
        Self::Log,
        Self::Sin,
        Self::Cos,
        Self::Tan,
        Self::Asin,
        Self::Acos,
        Self::Atan,
        Self::Sinh,
        Self::Cosh,
        Self::Tanh,
        Self::Expm1,
        Self::Log1p,
        Self::Cbrt,
        Self::Asinh,
        Self::Atanh,
        Self::Erf,
    ];

    /// The function's name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reciprocal => "reciprocal",
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Asin => "asin",
            Self::Acos => "acos",
            Self::Atan => "atan",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "tanh",
            Self::Expm1 => "expm1",
            Self::Log1p => "log1p",
            Self::Cbrt => "cbrt",
            Self::Asinh => "asinh",
            Self::Atanh => "atanh",
            Self::Erf => "erf",
        }
    }

    /// Succeeds only if the function is defined on the whole of `x`.
    pub(super) fn check_domain<S: IntervalScalar>(self, x: &S) -> Result<()> {
        let inside = match self {
            Self::Reciprocal => !x.contains_zero(),
            Self::Sqrt => S::zero().certainly_le(x),
            Self::Log => x.is_positive(),
            Self::Tan => !x.apply(Self::Cos)?.contains_zero(),
            Self::Asin | Self::Acos => S::one().symmetric().contains(x),
            Self::Log1p => (-S::one()).certainly_lt(x),
            Self::Atanh => S::one().symmetric().contains_strictly(x),
            _ => true,
        };
        if inside {
            return Ok(());
        }
        // Most of these errors only make a step shorter, so the ends are not worth exact rounding.
        let x = format!("about [{:.3e}, {:.3e}]", x.to_interval().inf(), x.to_interval().sup());
        let message = match self {
            Self::Reciprocal => format!("a divisor reaches a singularity: {x} contains zero"),
            Self::Log => format!("a logarithm or a fractional power needs a positive argument, but got {x}"),
            _ => format!("{} is not defined on the whole of {x}", self.name()),
        };
        Err(Error::new(ErrorKind::Domain, message))
    }
}
