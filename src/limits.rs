//! Sizes past which input is refused. A later release may raise them.

/// Variables of a system, and also its parameter ranges.
pub const DIMENSION: usize = 500;
/// Parameters and helpers of a system.
pub const DEFINITIONS: usize = 10_000;
/// Order of the method.
pub const ORDER: usize = 400;
/// Brackets, signs and powers inside one another in a formula.
pub const NESTING: usize = 200;
/// Operations in a system, after common subexpressions are shared.
pub const OPERATIONS: usize = 100_000;
/// Operations times the order, and for a jet also times its terms: the Taylor coefficients held at once.
pub const COEFFICIENTS: usize = 4_000_000;
/// Digits of one decimal.
pub const DIGITS: usize = 5_000;
/// Size of a decimal's exponent.
pub const DECIMAL_EXPONENT: usize = 5_000;
/// Size of an integer exponent.
pub const INTEGER_POWER: usize = 1_000_000;
/// Pieces of one split.
pub const PIECES: usize = 1_000_000_000;
/// Degree of a polynomial set or a jet.
pub const DEGREE: usize = 30;
/// Terms in each component of a polynomial set or a jet.
pub const TERMS: usize = 5_000;
/// Points of a periodic orbit times the dimension.
pub const SHOOTING_UNKNOWNS: usize = 1_500;
/// Stretches of one branch.
pub const STRETCHES: usize = 100_000;
/// H-sets among which coverings are proved.
pub const HSETS: usize = 2_000;
/// Variables of a system in which chaos is searched for.
pub const CHAOS_DIMENSION: usize = 20;
/// Effort of that search.
pub const CHAOS_EFFORT: usize = 100;
