//! The functions beyond the basic ones: their values, their Taylor coefficients, and Rust's notation for fields.

use flowbox::field::Evaluator;
use flowbox::{Const, DoubleWord, ErrorKind, Interval, IntervalScalar, Real, Result, VectorField};

use crate::support::{assert_is, between, for_all, intervals, on_every_backend, system, value, values};

type Method<S> = fn(&S) -> Result<S>;

/// Each function, with its definition and its derivative by the basic ones, and a point of its domain.
fn table<S: IntervalScalar>() -> Vec<(&'static str, Method<S>, [&'static str; 3])> {
    macro_rules! rows {
        ($($name:ident $row:expr;)*) => { vec![$((stringify!($name), S::$name as Method<S>, $row)),*] };
    }
    rows! {
        sec ["1/cos(u)", "tan(u)/cos(u)", "-0.3"];
        csc ["1/sin(u)", "-cos(u)/sin(u)^2", "-0.7"];
        cot ["1/tan(u)", "-1/sin(u)^2", "2"];
        asec ["acos(1/u)", "1/sqrt(u^4 - u^2)", "-3"];
        acsc ["asin(1/u)", "-1/sqrt(u^4 - u^2)", "-3"];
        acot ["-pi/2 - atan(u)", "-1/(1 + u^2)", "-3"];
        sech ["1/cosh(u)", "-tanh(u)/cosh(u)", "-3"];
        csch ["1/sinh(u)", "-cosh(u)/sinh(u)^2", "-3"];
        coth ["cosh(u)/sinh(u)", "-1/sinh(u)^2", "-3"];
        asinh ["-log(sqrt(u^2 + 1) - u)", "1/sqrt(1 + u^2)", "-3"];
        asinh ["log(sqrt(u^2 + 1) + u)", "1/sqrt(1 + u^2)", "0.2"];
        acosh ["log(u + sqrt(u^2 - 1))", "1/sqrt(u^2 - 1)", "3"];
        atanh ["log((1 + u)/(1 - u))/2", "1/(1 - u^2)", "-0.6"];
        asech ["log((1 + sqrt(1 - u^2))/u)", "-1/(u*sqrt(1 - u^2))", "0.6"];
        acsch ["log(1/u + sqrt(1/u^2 + 1))", "-1/sqrt(u^4 + u^2)", "-3"];
        acoth ["log((u + 1)/(u - 1))/2", "1/(1 - u^2)", "-3"];
        log2 ["-3", "1/(u*log(2))", "0.125"];
        log10 ["3", "1/(u*log(10))", "1000"];
        log1p ["log(1 + u)", "1/(1 + u)", "-0.2"];
        log1p ["log(1 + u)", "1/(1 + u)", "7"];
        expm1 ["exp(u) - 1", "exp(u)", "-0.9"];
        cbrt ["-30", "1/2700", "-27000"];
        exprel ["(exp(u) - 1)/u", "(exp(u)*(u - 1) + 1)/u^2", "3"];
        exprel ["(exp(u) - 1)/u", "(exp(u)*(u - 1) + 1)/u^2", "-1000"];
        exprel ["1", "1/2", "0"];
        sinc ["sin(u)/u", "cos(u)/u - sin(u)/u^2", "-1000"];
        sinc ["1", "0", "0"];
    }
}

fn each_has_its_value_and_its_derivative<S: IntervalScalar>() {
    for (name, method, [definition, derivative, point]) in table::<S>() {
        let f = Evaluator::<S>::new(&system(&[&format!("u' = {name}(u)")])).unwrap();
        let (x, at) = ([value::<S>(point)], |formula: &str| formula.replace('u', &format!("({point})")));
        assert_is(&method(&x[0]).unwrap(), &at(definition), 10);
        assert_is(&value::<S>(&format!("{name}({point})")), &at(definition), 12);
        assert_is(&f.value(&S::zero(), &x).unwrap()[0], &at(definition), 12);
        assert_is(&f.jacobian(&S::zero(), &x).unwrap()[0], &at(derivative), 12);
    }
    for (y, x, angle) in [(1, 1, "pi/4"), (1, 0, "pi/2"), (1, -1, "3*pi/4"), (-1, -1, "-3*pi/4"), (0, 2, "0")] {
        assert_is(&S::from_integer(y).atan2(&S::from_integer(x)).unwrap(), angle, 10);
        assert_is(&value::<S>(&format!("atan2({y}, {x})")), angle, 10);
    }
    assert_is(&S::from_integer(4).powf(&value("-1.5")).unwrap(), "pow(2, -3)", 10);
}

/// Coefficient k + 1 of v′ = f(t) is coefficient k of f at zero, over k + 1.
fn series_through_zero_are_right<S: IntervalScalar>() {
    let factorial = |k: usize| (1..=k).map(|j| format!("*{j}")).collect::<String>();
    let f = system(&["u' = 1", "a' = exprel(9*u)", "b' = sinc(9*u)", "c' = erf(u)"]);
    let taylor = Evaluator::<S>::new(&f).unwrap().taylor(&S::zero(), values(&["0"; 4]).as_slice(), 25).unwrap();
    for (k, coefficients) in taylor.values()[1..].iter().enumerate() {
        let exprel = format!("9^{k}/(1{})/{}", factorial(k + 1), k + 1);
        let erf = format!("2/sqrt(pi)*(-1)^{}/(1{})/{}", k / 2, factorial(k / 2), k * (k + 1));
        let sinc = format!("(-1)^{}*{exprel}", k / 2);
        assert_is(&coefficients[1], &exprel, 12);
        assert_is(&coefficients[2], if k % 2 == 0 { &sinc } else { "0" }, 12);
        assert_is(&coefficients[3], if k % 2 == 1 { &erf } else { "0" }, 12);
    }
}

on_every_backend!(each_has_its_value_and_its_derivative, series_through_zero_are_right);

#[test]
fn far_out_the_remainders_of_exprel_and_sinc_hold_the_truth() {
    let f = Evaluator::<Interval>::new(&system(&["u' = 0", "a' = exprel(u)", "b' = sinc(u)"])).unwrap();
    for u in [-2000, -4000, -6000, -9000] {
        let found = f.value(&value("0"), values(&[&u.to_string(), "0", "0"]).as_slice()).unwrap();
        let truths = [format!("(exp({u}) - 1)/{u}"), format!("sin({u})/{u}")].map(|truth| value::<Interval>(&truth));
        assert!(found[1].contains(&truths[0]) && found[2].contains(&truths[1]), "{u}: {found}");
    }
}

#[test]
fn the_error_function_agrees_with_its_alternating_series_in_120_digits() {
    for (x, truth) in [
        ("0.5", "0.520499877813046537682746653891964529"),
        ("1", "0.842700792949714869341220635082609259"),
        ("-2", "-0.995322265018952734162069256367252929"),
        ("5.5", "0.999999999999992642152082025601936932"),
        ("6.5", "0.999999999999999999961578516728793525"),
        ("8.5", "0.999999999999999999999999999999997238"),
        ("9", "1.000000000000000000000000000000000000"),
    ] {
        let truth: DoubleWord = value(&format!("{truth} +- 1e-35"));
        let (short, long) = (value::<Interval>(x).erf().unwrap(), value::<DoubleWord>(x).erf().unwrap());
        assert!(long.intersection(&truth).is_some() && long.width().approximate() < 1e-28, "{x}: {long}");
        assert!(short.convert::<DoubleWord>().intersection(&truth).is_some() && short.width().sup() < 1e-14, "{x}");
    }
}

#[test]
fn small_arguments_keep_their_relative_accuracy() {
    let x = Interval::from_f64(1e-100);
    for image in [x.expm1(), x.log1p(), x.asinh(), x.atanh(), x.cbrt().map(|root| root.powi(3))] {
        let ratio = image.unwrap() / x;
        assert!(ratio.contains(&value("1")) && ratio.width().sup() < 1e-13, "{ratio}");
    }
}

#[test]
fn an_image_holds_the_images_of_members() {
    let (short, long) = (table::<Interval>(), table::<DoubleWord>());
    for_all(300, intervals(), |x| {
        for ((name, short, _), (_, long, _)) in short.iter().zip(&long) {
            let Ok(image) = short(&x) else { continue };
            for member in [x.lower(), x.midpoint(), x.upper()].iter().filter(|member| member.is_finite()) {
                let meets = long(&member.convert()).map(|truth| truth.intersection(&image.convert()).is_some());
                assert!(meets.is_ok_and(|meets| meets), "{name} of {x} misses that of {member}");
            }
        }
    });
}

#[test]
fn a_point_where_one_is_not_smooth_is_refused() {
    for call in
        ["cbrt(x)", "cot(x)", "acot(x)", "acosh(x + 1)", "acosh(x - 3)", "log1p(x - 1)", "atanh(x + 1)", "atan2(x, -1)"]
    {
        let f = Evaluator::new(&system(&[&format!("x' = {call}")])).unwrap();
        assert_eq!(f.value(&value("0"), &[between(0.0, 0.5)]).expect_err(call).kind(), ErrorKind::Domain);
    }
    assert!(between(0.0, 1.0).atan2(&between(-1.0, 0.0)).is_err());
}

#[test]
fn odd_powers_are_tight() {
    assert_eq!(between(-2.0, 1.0).powi(3), between(-8.0, 1.0));
    assert_eq!(between(-1.0, 2.0).powi(7), between(-1.0, 128.0));
    assert_eq!(between(-1.0, f64::INFINITY).powi(3), between(-1.0, f64::INFINITY));
    let f = Evaluator::new(&system(&["x' = x^5", "y' = x*x*x", "z' = x^2*y"])).unwrap();
    let found = f.value(&value("0"), &[between(-2.0, 1.0); 3]).unwrap();
    assert_eq!(found.as_slice(), [between(-32.0, 1.0), between(-8.0, 1.0), between(-8.0, 4.0)]);
}

#[test]
fn intervals_are_read_as_they_are_printed() {
    for_all(200, intervals(), |x| assert!(x.to_string().parse::<Interval>().unwrap().contains(&x)));
    assert_eq!("[-0.5, 2]".parse::<DoubleWord>().unwrap(), between(-0.5, 2.0).convert());
    assert_eq!("0.1".parse::<Interval>().unwrap(), Interval::from_decimal("0.1").unwrap());
    assert!(["[2, 1]", "[inf, inf]", "nan", "[1]", ""].iter().all(|text| text.parse::<Interval>().is_err()));
}

struct Notation;

impl VectorField for Notation {
    type Dim = Const<3>;

    fn eval<T: Real>(&self, _t: T, u: &[T], du: &mut [T]) {
        // Arithmetic on integers must compile as it does outside generic code.
        let (i, n): (i32, usize) = (3, u.len());
        du[0] = (1 - u[0]) * (2 * u[1]).sqr() + (i * 2 - 1).pow(2) / u[2 * n - 4] + (4 + u[0]) * (i + 1);
        du[1] = u.iter().sum::<T>() + (0..3).map(|k| u[k] + 1).product::<T>();
        du[1] /= u[1];
        du[2] = u[0].atan2(u[0]) + u[0].log2() + (u[0] - 2).exprel();
    }
}

#[test]
fn fields_are_written_as_rust_writes_numbers() {
    let found = Evaluator::<Interval>::new(&Notation).unwrap().value(&value("0"), values(&["2", "3", "5"]).as_slice());
    for (found, truth) in found.unwrap().iter().zip(["-36 + 5 + 24", "82/3", "pi/4 + 2"]) {
        assert_is(found, truth, 10);
    }
}
