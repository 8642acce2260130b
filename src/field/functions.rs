//! Every function that a field may call by name: how it is recorded, and where it is smooth.

use super::removable::{exprel, sinc};
use super::term::Term;
use crate::interval::Function::{self, *};
use crate::{Error, ErrorKind};

#[derive(Clone, Copy)]
enum Recipe {
    /// Functions of the backend, applied from left to right.
    Chain(&'static [Function]),
    One(fn(Term) -> Term),
    Two(fn(Term, Term) -> Term),
}

use Recipe::{Chain, One, Two};

pub(super) struct Named {
    pub(super) name: &'static str,
    recipe: Recipe,
    /// Where it is smooth, unless that is everywhere.
    domain: Option<&'static str>,
}

const POSITIVE: Option<&str> = Some("its argument is positive");
const NOT_ZERO: Option<&str> = Some("its argument is not zero");
const INSIDE: Option<&str> = Some("its argument lies strictly between -1 and 1");
const OUTSIDE: Option<&str> = Some("its argument is above 1 in size");
const COSINE: Option<&str> = Some("the cosine of its argument is not zero");
const SINE: Option<&str> = Some("the sine of its argument is not zero");

const fn named(name: &'static str, recipe: Recipe, domain: Option<&'static str>) -> Named {
    Named { name, recipe, domain }
}

/// The first [`OLDEST`] can be called even where a system has a name of the same spelling.
const FUNCTIONS: &[Named] = &[
    named("sqrt", Chain(&[Sqrt]), POSITIVE),
    named("exp", Chain(&[Exp]), None),
    named("log", Chain(&[Log]), POSITIVE),
    named("sin", Chain(&[Sin]), None),
    named("cos", Chain(&[Cos]), None),
    named("tan", Chain(&[Tan]), COSINE),
    named("asin", Chain(&[Asin]), INSIDE),
    named("acos", Chain(&[Acos]), INSIDE),
    named("atan", Chain(&[Atan]), None),
    named("sinh", Chain(&[Sinh]), None),
    named("cosh", Chain(&[Cosh]), None),
    named("tanh", Chain(&[Tanh]), None),
    named("sec", Chain(&[Cos, Reciprocal]), COSINE),
    named("csc", Chain(&[Sin, Reciprocal]), SINE),
    named("cot", One(|x| x.apply(Cos) / x.apply(Sin)), SINE),
    named("asec", Chain(&[Reciprocal, Acos]), OUTSIDE),
    named("acsc", Chain(&[Reciprocal, Asin]), OUTSIDE),
    named("acot", Chain(&[Reciprocal, Atan]), NOT_ZERO),
    named("atan2", Two(atan2), Some("its arguments (y, x) keep clear of the ray y = 0, x <= 0")),
    named("sech", Chain(&[Cosh, Reciprocal]), None),
    named("csch", Chain(&[Sinh, Reciprocal]), NOT_ZERO),
    named("coth", Chain(&[Tanh, Reciprocal]), NOT_ZERO),
    named("asinh", Chain(&[Asinh]), None),
    named("acosh", One(acosh), Some("its argument is above 1")),
    named("atanh", Chain(&[Atanh]), INSIDE),
    named("asech", One(|x| acosh(1 / x)), Some("its argument lies strictly between 0 and 1")),
    named("acsch", Chain(&[Reciprocal, Asinh]), NOT_ZERO),
    named("acoth", Chain(&[Reciprocal, Atanh]), OUTSIDE),
    named("log2", One(|x| x.apply(Log) / Term::from(2).apply(Log)), POSITIVE),
    named("log10", One(|x| x.apply(Log) / Term::from(10).apply(Log)), POSITIVE),
    named("log1p", Chain(&[Log1p]), Some("its argument is above -1")),
    named("expm1", Chain(&[Expm1]), None),
    named("cbrt", Chain(&[Cbrt]), NOT_ZERO),
    named("pow", Two(Term::pow), Some("its base is positive, or for an integer exponent not zero")),
    named("erf", Chain(&[Erf]), None),
    named("exprel", One(exprel), None),
    named("sinc", One(sinc), None),
];

const OLDEST: usize = 12;

/// cosh 2y = 1 + 2 sinh² y.
fn acosh(x: Term) -> Term {
    ((x - 1) / 2).apply(Sqrt).apply(Asinh) * 2
}

/// tan(θ/2) = y/(r + x), and that divisor vanishes only on the cut.
fn atan2(y: Term, x: Term) -> Term {
    (y / ((x * x + y * y).apply(Sqrt) + x)).apply(Atan) * 2
}

/// The failure of an operation that is smooth only in `domain`. `operand` is its text, if it has one.
fn outside(subject: &str, domain: &str, operand: Option<&str>) -> Error {
    let culprit = operand.map_or(String::new(), |operand| format!(" for `{operand}`"));
    Error::new(ErrorKind::Domain, format!("{subject} is smooth only where {domain}, which could not be shown{culprit}"))
}

/// A quotient, whose failure quotes the divisor.
pub(super) fn divide(dividend: Term, divisor: Term, text: impl FnOnce() -> String) -> Term {
    let blame = || {
        let text = text();
        let error = outside("a quotient", "its divisor is not zero", Some(&text));
        let advice = "if the quotient is 0/0 there, write it with exprel(u) = (exp(u) - 1)/u or sinc(u) = sin(u)/u; \
                      otherwise keep the set away from the singularity, or split it";
        error.with_advice(advice)
    };
    Term::blamed(|| dividend / divisor, blame)
}

impl Named {
    pub(super) fn names() -> impl Iterator<Item = &'static str> {
        FUNCTIONS.iter().map(|function| function.name)
    }

    /// By its own name.
    pub(super) fn find(name: &str) -> Option<&'static Self> {
        FUNCTIONS.iter().find(|function| function.name == name)
    }

    /// By any usual spelling, in any letter case.
    pub(super) fn spelled(name: &str) -> Option<&'static Self> {
        let name = name.to_ascii_lowercase();
        match name.as_str() {
            "ln" => Self::find("log"),
            "power" => Self::find("pow"),
            "cosec" => Self::find("csc"),
            "arsinh" | "arcosh" | "artanh" | "arcoth" | "arsech" | "arcsch" => Self::find(&name.replacen('r', "", 1)),
            _ => Self::find(&name.replace("arc", "a")),
        }
    }

    pub(super) fn outranks_names(&self) -> bool {
        FUNCTIONS[..OLDEST].iter().any(|function| function.name == self.name)
    }

    pub(super) fn arguments(&self) -> usize {
        if matches!(self.recipe, Two(_)) { 2 } else { 1 }
    }

    /// `text` gives the text of the operands that matter to the domain, if they have one.
    pub(super) fn record(&self, arguments: &[Term], text: impl FnOnce() -> Option<String>) -> Term {
        let work = || match (self.recipe, arguments) {
            (Chain(functions), &[x]) => functions.iter().copied().fold(x, Term::apply),
            (One(function), &[x]) => function(x),
            (Two(function), &[a, b]) => function(a, b),
            _ => Term::failed(Error::bad_input(format!("{} has the wrong number of arguments", self.name))),
        };
        let subject = if self.name == "pow" { "a power" } else { self.name };
        Term::blamed(work, || match self.domain {
            Some(domain) => outside(subject, domain, text().as_deref()),
            None => Error::new(ErrorKind::Domain, format!("the argument of {subject} is too large or too wide")),
        })
    }
}
