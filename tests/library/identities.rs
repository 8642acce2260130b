//! Periods and invariants: verified, refused, or listed as assumptions.

use flowbox::section::{Invariant, Period};
use flowbox::{
    Coordinate, Doubleton, Dyn, Equations, ErrorKind, Interval, IntervalScalar, PoincareMap, Section, WithDerivative,
};

use crate::support::{assert_is, values};

#[derive(Debug, PartialEq)]
enum Fate {
    Verified,
    Assumed,
    Refused,
}

fn system(equations: &[&str]) -> Equations {
    let builder = Equations::builder().equations(equations.iter().copied()).parameter("v2", "[1, 2]");
    builder.parameter("w", "[1, 2]").parameter("k", "[-0.1, 0.1]").parameter("m", "0.0123").build().unwrap()
}

fn fate(field: &Equations, section: impl Section<Interval, Dyn>) -> Fate {
    match PoincareMap::new(field, section).assumptions() {
        Ok([]) => Fate::Verified,
        Ok(_) => Fate::Assumed,
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::BadInput);
            Fate::Refused
        }
    }
}

#[test]
fn a_period_is_verified_through_sines_and_cosines() {
    for (forcing, period, expected) in [
        ("cos(t)", "2*pi", Fate::Verified),
        ("cos(t)^2", "pi", Fate::Verified),
        ("sin(t)*cos(t) + tan(t/3)", "3*pi", Fate::Verified),
        ("exp(x*sin(2*pi*t/365 + 1))", "365", Fate::Verified),
        ("sin(x - 1.37*t) + cos(137*t)", "2*pi/1.37", Fate::Verified),
        ("atan(cos(w*t))/(2 + sin(w*t))", "2*pi/w", Fate::Verified),
        ("cos(sqrt(2)*t)", "sqrt(2)*pi", Fate::Verified),
        ("cos(t)/exprel(x) + sinc(x - w)", "2*pi", Fate::Verified),
        ("cos(t)/exprel(x)", "pi", Fate::Refused),
        ("exprel(x + t)", "2*pi", Fate::Refused),
        ("cos(v2*t)", "2*pi/w", Fate::Refused),
        ("cos(t)", "pi", Fate::Refused),
        ("cos(t)", "6.283185307179586", Fate::Refused),
        ("cos(t) + cos(sqrt(2)*t)", "2*pi", Fate::Refused),
        ("cos(t) + t/1e20", "2*pi", Fate::Refused),
        ("cos(w*t)", "2*pi", Fate::Refused),
        ("sin(x*t)", "2*pi", Fate::Refused),
        ("cos(t)", "2*pi + 1e-60", Fate::Assumed),
        ("cos(t)", "8*atan(1)", Fate::Assumed),
    ] {
        let field = system(&[&format!("x' = {forcing} - x")]);
        assert_eq!(fate(&field, Period::new(&field.value(period).unwrap()).unwrap()), expected, "{forcing}, {period}");
    }
}

#[test]
fn an_invariant_is_verified_by_algebra() {
    let restricted = [
        "x' = u",
        "y' = v",
        "u' = 2*v + x - (1 - m)*(x + m)/sqrt((x + m)^2 + y^2)^3 - m*(x - 1 + m)*((x - 1 + m)^2 + y^2)^(-1.5)",
        "v' = -2*u + y - (1 - m)*y/((x + m)^2 + y^2)^1.5 - m*y/(((x - 1 + m)^2 + y^2)*sqrt((x - 1 + m)^2 + y^2))",
    ];
    let jacobi = "x^2 + y^2 + 2*(1 - m)/sqrt((x + m)^2 + y^2) + 2*m/sqrt((x - 1 + m)^2 + y^2) - u^2 - v^2 = 3";
    let cases: [(&[&str], &str, Fate); 11] = [
        (&restricted, jacobi, Fate::Verified),
        (&["x' = v", "v' = -w*x - x^3"], "2*v^2 + 2*w*x^2 + x^4 = w", Fate::Verified),
        (&["x' = v", "v' = -2*x/(1 + x^2)^2"], "v^2/2 + x^2/(1 + x^2) = 1", Fate::Verified),
        (&["x' = v", "v' = sin(x)*cos(x) - sin(x)"], "v^2/2 + cos(2*x)/4 - cos(x) = 1", Fate::Verified),
        (&["x' = v", "v' = exp(-x) - sinh(x)"], "v^2/2 + exp(-x) + cosh(x) = 3", Fate::Verified),
        (&["x' = y*cos(t)", "y' = -x*cos(t)"], "x^2 + y^2 = 1", Fate::Verified),
        (&["x' = v", "v' = -x - k*v"], "x^2 + v^2 = 1", Fate::Refused),
        (&["x' = v", "v' = -x - v/1e25"], "x^2 + v^2 = 1", Fate::Refused),
        (&["x' = v", "v' = -x - v/1e60"], "x^2 + v^2 = 1", Fate::Assumed),
        // These have no rate wherever they are defined, and yet jump.
        (&["x' = -y", "y' = x", "z' = 1"], "atan(y/x) - z = 0", Fate::Assumed),
        (&["x' = 1", "y' = 0"], "y + x/sqrt(x^2) = 0", Fate::Assumed),
    ];
    for (equations, invariant, expected) in cases {
        let field = system(equations);
        let section = Coordinate::new(0, 0).with_invariant(Invariant::parse(&field, invariant).unwrap());
        assert_eq!(fate(&field, section), expected, "{invariant}");
    }
}

#[test]
fn the_map_of_a_period_is_the_flow_over_it() {
    let field = system(&["x' = cos(t) - x"]);
    let map = |period: &str| PoincareMap::new(&field, Period::new(&field.value(period).unwrap()).unwrap());
    let start = WithDerivative::new(Doubleton::<Interval, _>::from_box(values(&["1"])));
    let image = map("2*pi").with_iterations(2).differentiate(&start).unwrap();
    assert_is(&image.state()[0], "(1 + exp(-4*pi))/2", 8);
    assert_is(image.return_time(), "4*pi", 4);
    let derivative = image.derivative().unwrap();
    assert_is(&derivative.state()[(0, 0)], "exp(-4*pi)", 16);
    assert!(derivative.return_time()[0].contains_zero() && !image.starts_on_section());
    assert_eq!(map("6").apply(&start).unwrap_err().kind(), ErrorKind::BadInput);
}
