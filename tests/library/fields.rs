//! Values, Jacobians and Taylor coefficients of fields, against closed forms.

use flowbox::field::Evaluator;
use flowbox::{Condition, Const, Equations, ErrorKind, Interval, IntervalScalar, Real, VectorField, Verdict};

use crate::support::{assert_is, between, on_every_backend, system, value, values};

/// Each function with its first three derivatives at u.
const DERIVATIVES: &[[&str; 4]] = &[
    ["1/u", "-1/u^2", "2/u^3", "-6/u^4"],
    ["u^5", "5*u^4", "20*u^3", "60*u^2"],
    ["u^(-2)", "-2/u^3", "6/u^4", "-24/u^5"],
    ["u^1.5", "1.5*sqrt(u)", "0.75/sqrt(u)", "-0.375/sqrt(u)^3"],
    ["2^u", "log(2)*2^u", "log(2)^2*2^u", "log(2)^3*2^u"],
    ["u/(1+u)", "1/(1+u)^2", "-2/(1+u)^3", "6/(1+u)^4"],
    ["sqrt(u)", "0.5/sqrt(u)", "-0.25/sqrt(u)^3", "0.375/sqrt(u)^5"],
    ["exp(u)", "exp(u)", "exp(u)", "exp(u)"],
    ["log(u)", "1/u", "-1/u^2", "2/u^3"],
    ["sin(u)", "cos(u)", "-sin(u)", "-cos(u)"],
    ["cos(u)", "-sin(u)", "-cos(u)", "sin(u)"],
    ["tan(u)", "1/cos(u)^2", "2*sin(u)/cos(u)^3", "(2+4*sin(u)^2)/cos(u)^4"],
    ["asin(u)", "1/sqrt(1-u^2)", "u/sqrt(1-u^2)^3", "(1+2*u^2)/sqrt(1-u^2)^5"],
    ["acos(u)", "-1/sqrt(1-u^2)", "-u/sqrt(1-u^2)^3", "-(1+2*u^2)/sqrt(1-u^2)^5"],
    ["atan(u)", "1/(1+u^2)", "-2*u/(1+u^2)^2", "(6*u^2-2)/(1+u^2)^3"],
    ["sinh(u)", "cosh(u)", "sinh(u)", "cosh(u)"],
    ["cosh(u)", "sinh(u)", "cosh(u)", "sinh(u)"],
    ["tanh(u)", "1/cosh(u)^2", "-2*sinh(u)/cosh(u)^3", "(4*sinh(u)^2-2)/cosh(u)^4"],
];

fn every_function_has_its_known_derivatives<S: IntervalScalar>() {
    for derivatives in DERIVATIVES {
        // Here v⁽ᵏ⁺¹⁾ = f⁽ᵏ⁾(u).
        let f = Evaluator::<S>::new(&system(&["u' = 1", &format!("v' = {}", derivatives[0])])).unwrap();
        let (t, x) = (S::zero(), values(&["0.3", "0"]));
        let taylor = f.taylor(&t, x.as_slice(), 4).unwrap();
        let at = |k: usize, divisor: u32| format!("({})/{divisor}", derivatives[k].replace('u', "(0.3)"));
        assert_is(&f.value(&t, x.as_slice()).unwrap()[1], &at(0, 1), 10);
        assert_is(&f.jacobian(&t, x.as_slice()).unwrap()[(1, 0)], &at(1, 1), 10);
        for (k, factorial) in [1, 2, 6, 24].into_iter().enumerate() {
            assert_is(&taylor.values()[k + 1][1], &at(k, factorial), 12);
            if k < 3 {
                assert_is(&taylor.derivatives()[k + 1][(1, 0)], &at(k + 1, factorial), 12);
            }
        }
    }
}

fn identities_hold_to_high_order<S: IntervalScalar>() {
    for identity in [
        "exp(log(u))",
        "sqrt(u)*sqrt(u*u)/sqrt(u)",
        "sin(asin(u))",
        "acos(cos(u))",
        "atan(tan(u))",
        "log(sinh(u) + cosh(u))",
        "log((1 + tanh(u))/(1 - tanh(u)))/2",
        "(u^(1/3))^3",
        "log(u^u)/log(u)",
    ] {
        // With u = u₀·exp(t/4) and v′ = u, coefficient k of v is 4u₀/(4ᵏk!).
        let f = Evaluator::<S>::new(&system(&["u' = u/4", &format!("v' = {identity}")])).unwrap();
        let taylor = f.taylor(&S::zero(), values(&["0.5", "0"]).as_slice(), 15).unwrap();
        for k in 1..=15 {
            let denominator = format!("(4^{k}*{})", (1..=k as u64).product::<u64>());
            assert_is(&taylor.values()[k][1], &format!("2/{denominator}"), 20);
            assert_is(&taylor.derivatives()[k][(1, 0)], &format!("4/{denominator}"), 24);
        }
    }
}

fn parameters_and_time_enter_the_coefficients<S: IntervalScalar>() {
    let equations = Equations::builder().equations(["x' = p*x^2", "y' = t^3*p"]).parameter("p", "0.7");
    let f = Evaluator::<S>::new(&equations.differentiate("p").build().unwrap()).unwrap();
    let taylor = f.taylor(&value("2"), values(&["1.1", "0"]).as_slice(), 40).unwrap();
    for k in 1..=40 {
        assert_is(&taylor.values()[k][0], &format!("0.7^{k}*1.1^({k}+1)"), 12);
        assert_is(&taylor.derivatives()[k][(0, 0)], &format!("({k}+1)*0.77^{k}"), 14);
        assert_is(&taylor.derivatives()[k][(0, 2)], &format!("{k}*0.77^{k}*1.1/0.7"), 14);
        // The coefficients of (2 + t)⁴/4.
        assert_is(&taylor.derivatives()[k][(1, 2)], ["8", "6", "2", "1/4", "0"][k.min(5) - 1], 8);
    }
}

on_every_backend!(
    every_function_has_its_known_derivatives,
    identities_hold_to_high_order,
    parameters_and_time_enter_the_coefficients
);

struct Medley;

impl VectorField for Medley {
    type Dim = Const<3>;

    fn eval<T: Real>(&self, t: T, u: &[T], du: &mut [T]) {
        let (x, y, z) = (u[0], u[1], u[2]);
        du[0] = (y - x) * 10 + T::parameter("a", "0.3") * t.cos();
        du[1] = -x.powi(2) / (z + 2) - y.pow(T::constant("1/3"));
        du[2] = (x * y).tanh() - T::constant("8/3") * z + T::constant("pi").sqrt() / 7;
    }
}

#[test]
fn rust_and_text_give_the_same_field() {
    let equations =
        ["x' = 10*(y - x) + a*cos(t)", "dy/dt = -x^2/(z + 2) - y^(1/3)", "z' = tanh(w) - 8/3*z + sqrt(pi)/7"];
    let text = Equations::builder().equations(equations).parameter("a", "0.3").helper("w", "x*y").differentiate("a");
    let both = [Evaluator::new(&Medley).unwrap(), Evaluator::new(&text.build().unwrap()).unwrap()];
    let [rust, text] = both.map(|f: Evaluator<Interval>| {
        assert_eq!(f.parameter_names(), ["a"]);
        let taylor = f.taylor(&value("0.5"), values(&["0.1", "2", "0.7"]).as_slice(), 8).unwrap();
        taylor.values().iter().flatten().chain(taylor.derivatives().iter().flatten()).copied().collect::<Vec<_>>()
    });
    assert_eq!(rust.len(), text.len());
    for (a, b) in rust.iter().zip(&text) {
        assert!(a.intersection(b).is_some() && a.hull(b).width().sup() < 1e-10 * a.magnitude().max(1.0), "{a} and {b}");
    }
}

#[test]
fn formulas_follow_the_usual_precedence() {
    for (text, truth) in [("-2^2", -4), ("2^3^2", 512), ("8/4/2", 1), ("1-2-3", -4), ("2*-3", -6), ("4*2^-1", 2)] {
        assert_eq!(value::<Interval>(text), Interval::from_integer(truth), "{text}");
    }
}

#[test]
fn no_simplification_hides_a_singularity() {
    for formula in ["x/x", "0/x", "0*log(x)", "sqrt(x)^2", "log(x) - log(x)", "(1/x)^0", "1/(1/x)", "x^0.5", "x^(-1)"] {
        let f = Evaluator::new(&system(&[&format!("x' = {formula}")])).unwrap();
        let error = f.taylor(&value("0"), &[between(-1.0, 1.0)], 2).expect_err(formula);
        assert_eq!(error.kind(), ErrorKind::Domain, "{formula}");
    }
}

#[test]
fn a_point_where_a_function_is_not_smooth_is_refused() {
    for (formula, x) in [("sqrt(x)", "[0, 1]"), ("asin(x)", "[0, 1]"), ("acos(x)", "[-1, 0]"), ("tan(x)", "[1, 2]")] {
        let f = Evaluator::<Interval>::new(&system(&[&format!("x' = {formula}")])).unwrap();
        assert_eq!(f.jacobian(&value("0"), &[value(x)]).expect_err(formula).kind(), ErrorKind::Domain);
    }
}

#[test]
fn conditions_tell_strict_from_weak() {
    let equations = system(&["x' = 1"]);
    for (text, x, verdict) in [
        ("x > 0", "[1, 2]", Verdict::Yes),
        ("x > 0", "[-2, -1]", Verdict::No),
        ("x > 0", "[0, 1]", Verdict::Undecided),
        ("x <= 0", "[0, 1]", Verdict::Undecided),
        ("x <= 0", "[-2, -1]", Verdict::Yes),
        ("x < 0.1", "0.1", Verdict::Undecided),
        ("log(x) < 5", "[-1, 1]", Verdict::Undecided),
    ] {
        assert_eq!(
            Condition::<Interval>::parse(&equations, text).unwrap().check(&[value(x)]),
            verdict,
            "{text} on {x}"
        );
    }
}
