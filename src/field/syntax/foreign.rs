//! What to say of the spellings of other languages, and of functions that are not to be had.

use crate::Error;
use crate::field::functions::Named;

const JUMPS_OR_BENDS: &[&str] = &[
    "abs",
    "fabs",
    "absolute",
    "min",
    "max",
    "fmin",
    "fmax",
    "amin1",
    "amax1",
    "min1",
    "max1",
    "minimum",
    "maximum",
    "sign",
    "sgn",
    "signum",
    "copysign",
    "heaviside",
    "step",
    "unitstep",
    "dirac",
    "floor",
    "ceil",
    "ceiling",
    "round",
    "trunc",
    "fix",
    "int",
    "nint",
    "frac",
    "mod",
    "fmod",
    "rem",
    "relu",
    "ramp",
    "clip",
    "clamp",
    "sat",
    "if",
    "ifelse",
    "where",
    "piecewise",
];

/// Functions that others make up, and how.
const REWRITINGS: &[(&str, &str)] = &[
    ("erfc", "write 1 - erf(x)"),
    ("exp2", "write 2^x"),
    ("exp10", "write 10^x"),
    ("lg", "write log10(x) or log2(x)"),
    ("hypot", "write sqrt(x^2 + y^2)"),
    ("sqr", "write x^2 for a square, and sqrt(x) for a root"),
    ("square", "write x^2"),
    ("sigmoid", "write 1/(1 + exp(-x))"),
    ("expit", "write 1/(1 + exp(-x))"),
    ("sind", "angles are in radians: write sin(x*pi/180)"),
    ("cosd", "angles are in radians: write cos(x*pi/180)"),
    ("tand", "angles are in radians: write tan(x*pi/180)"),
];

/// The name in Fortran 77 of a function on doubles or reals, as `dsin` or `alog`, without its first letter.
fn from_fortran(name: &str) -> Option<&str> {
    name.strip_prefix('d').or(name.strip_prefix('a').filter(|rest| rest.starts_with("log")))
}

/// The refusal of a call to a function that is known, but not offered.
pub(super) fn refuse_function(name: &str) -> Option<Error> {
    let word = name.to_lowercase();
    if [Some(&word[..]), from_fortran(&word)].into_iter().flatten().any(|word| JUMPS_OR_BENDS.contains(&word)) {
        let message = format!("`{name}` is not smooth, and the formulas of a system must be");
        return Some(Error::bad_input(message).with_advice(
            "write the branch that holds along the orbit, and end the run on a section where it switches; \
             only conditions may use abs, min and max",
        ));
    }
    if let Some(function) = from_fortran(&word).and_then(Named::spelled) {
        let error = Error::bad_input(format!("`{name}` is Fortran's spelling"));
        return Some(error.with_advice(format!("write {}", function.name)));
    }
    let rewriting = REWRITINGS.iter().find(|rewriting| rewriting.0 == word)?;
    Some(Error::bad_input(format!("`{name}` is not among the functions")).with_advice(rewriting.1))
}

/// The function whose name has the same letters in another order. A name that differs more may well be another function.
pub(super) fn transposed_function(name: &str) -> Option<&'static str> {
    let letters = |name: &str| {
        let mut letters = name.to_ascii_lowercase().into_bytes();
        letters.sort_unstable();
        letters
    };
    let typed = letters(name);
    Named::names().find(|known| letters(known) == typed && strsim::osa_distance(known, &name.to_lowercase()) == 1)
}

/// The refusal of a foreign spelling at the start of `rest`, and its length. None of them is a valid formula.
pub(super) fn refuse_spelling(rest: &str) -> Option<(Error, usize)> {
    let run = |text: &str, accept: fn(char) -> bool| text.find(|c| !accept(c)).unwrap_or(text.len());
    let refuse = |len: usize, cause: &str, advice: String| {
        Some((Error::bad_input(format!("`{}` {cause}", &rest[..len])).with_advice(advice), len))
    };
    if let Some(operator) = rest.strip_prefix('.').and_then(|after| after.get(..1)).filter(|c| "*/^".contains(c)) {
        return refuse(2, "is MATLAB's operator on arrays", format!("write {operator} without the point"));
    }
    let module = run(rest, |c| c.is_ascii_alphabetic());
    if ["np", "numpy", "math", "Math", "scipy", "sp", "sympy", "jnp", "torch", "std"].contains(&&rest[..module])
        && let Some(member) = rest[module..].strip_prefix('.').or(rest[module..].strip_prefix("::"))
        && member.starts_with(|c: char| c.is_ascii_alphabetic())
    {
        let name = &member[..run(member, |c| c.is_ascii_alphanumeric() || c == '.')];
        let advice = match name.rsplit('.').next().unwrap_or(name) {
            "sinc" => "NumPy's sinc(x) is sinc(pi*x) here".to_owned(),
            "e" | "E" => "write exp(1)".to_owned(),
            name => format!("write just {name}"),
        };
        return refuse(
            rest.len() - member.len() + name.len(),
            "names a library, as in NumPy or another language",
            advice,
        );
    }
    let (significand, after) = rest.split_at(run(rest, |c| c.is_ascii_digit() || c == '.'));
    if !significand.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    if let Some(kind) = after.strip_prefix('_').filter(|kind| kind.starts_with(|c: char| c.is_ascii_alphabetic())) {
        let len = significand.len() + 1 + run(kind, |c| c.is_ascii_alphanumeric());
        return refuse(len, "has a kind, as in Fortran", format!("write {significand}: every decimal is exact"));
    }
    let power = after.strip_prefix(['d', 'D'])?;
    let unsigned = power.strip_prefix(['+', '-']).unwrap_or(power);
    let digits = Some(run(unsigned, |c| c.is_ascii_digit())).filter(|&digits| digits > 0)?;
    let power = &power[..power.len() - unsigned.len() + digits];
    let advice = format!("write {significand}e{power}, or for a product put * after {significand}");
    refuse(significand.len() + 1 + power.len(), "has Fortran's exponent", advice)
}
