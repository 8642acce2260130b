//! Each kind of failure, and what it tells.

use flowbox::nalgebra::DMatrix;
use flowbox::poincare::{compute_poincare_map, refine_return_time};
use flowbox::{
    Condition, Const, Coordinate, Equations, Error, ErrorKind, Interval, IntervalScalar, PoincareMap, Polynomial, Real,
    Region, SetKind, Settings, Solver, VectorField, limits, linalg,
};

use crate::support::{KINDS, between, doubleton, fine_and_coarse, set, system, value, values};

fn flow_error(equations: &[&str], start: &[&str], time: i32) -> Error {
    Solver::new(system(equations)).flow(&doubleton(start), 0, time).unwrap_err()
}

fn map_error(section: Coordinate<Interval>, start: &[&str]) -> Error {
    let map = PoincareMap::new(system(&["x' = -y", "y' = x"]), section);
    map.with_settings(Settings::default().with_max_time(20.0)).apply(&doubleton(start)).unwrap_err()
}

#[test]
fn no_step_passes_a_blow_up() {
    for (settings, kind) in fine_and_coarse().iter().flat_map(|settings| KINDS.map(|kind| (settings, kind))) {
        let solver = Solver::new(system(&["x' = x^2"])).with_settings(settings.clone().with_max_steps(2000));
        let error = solver.flow(&set::<Interval>(kind, &["1"]), 0, 2).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::StepFailed, "{kind:?}, {settings:?}: {error}");
        let (time, last) = (error.time().unwrap(), error.enclosure().unwrap()[0]);
        let one = Interval::from_integer(1);
        assert!(0.8 < time.inf() && time.sup() < 1.0, "{kind:?}, {settings:?}: {time}");
        assert!(last.intersection(&(one / (one - time))).is_some() && error.advice().is_some());
    }
}

#[test]
fn leaving_the_domain_is_reported() {
    assert_eq!(flow_error(&["x' = log(x)"], &["[-1, 1]"], 1).kind(), ErrorKind::Domain);
    // Solutions from zero are not unique.
    assert_eq!(flow_error(&["x' = sqrt(x)"], &["0"], 1).kind(), ErrorKind::Domain);
    for field in ["y' = 1/x", "y' = sqrt(x)", "y' = 0*log(x)", "y' = x/x"] {
        let error = flow_error(&["x' = -1", field], &["1", "0"], 2);
        assert!(matches!(error.kind(), ErrorKind::Domain | ErrorKind::StepFailed), "{field}: {error}");
        assert!(error.time().unwrap().sup() <= 1.0);
    }
}

#[test]
fn a_tangency_is_not_transversal() {
    assert_eq!(map_error(Coordinate::new(1, 1), &["1", "0"]).kind(), ErrorKind::NotTransversal);
    assert_eq!(map_error(Coordinate::new(1, 1), &["[0.99, 1.01]", "0"]).kind(), ErrorKind::NotTransversal);
    assert_eq!(map_error(Coordinate::new(1, 0), &["0", "0"]).kind(), ErrorKind::NotTransversal);
}

#[test]
fn the_edge_of_a_section_is_not_transversal() {
    let outer = Condition::parse(&system(&["x' = -y", "y' = x"]), "y > 1").unwrap();
    let error = map_error(Coordinate::new(0, 0).with_constraint(outer), &["[0.99, 1.01]", "0"]);
    assert_eq!(error.kind(), ErrorKind::NotTransversal);
}

#[test]
fn an_orbit_that_misses_the_section_does_not_return() {
    let error = map_error(Coordinate::new(1, 2), &["1", "0"]);
    assert_eq!(error.kind(), ErrorKind::NoReturn);
    assert!(between(15.0, 25.0).contains(&error.time().unwrap()));
}

#[test]
fn the_limit_on_steps_holds() {
    let solver = Solver::new(system(&["x' = cos(t)"])).with_settings(Settings::default().with_max_steps(3));
    assert_eq!(solver.flow(&doubleton(&["0"]), 0, 1000).unwrap_err().kind(), ErrorKind::StepFailed);
}

#[test]
fn failed_tests_and_disjoint_enclosures_have_kinds_of_their_own() {
    assert_eq!(linalg::inverse(&DMatrix::<Interval>::zeros(2, 2)).unwrap_err().kind(), ErrorKind::NotProved);
    assert_eq!(between(0.0, 1.0).refine(&between(2.0, 3.0)).unwrap_err().kind(), ErrorKind::Inconsistent);
}

struct Misspelt;

impl VectorField for Misspelt {
    type Dim = Const<1>;

    fn eval<T: Real>(&self, _: T, _: &[T], dx: &mut [T]) {
        dx[0] = T::constant("1..2");
    }
}

#[test]
fn bad_input_is_refused() {
    let (solver, start) = (Solver::new(system(&["x' = 1"])), doubleton(&["0"]));
    let with = |settings| solver.clone().with_settings(settings).flow(&start, 0, 1).unwrap_err();
    let map = |index| PoincareMap::from_solver(solver.clone(), Coordinate::new(index, 1));
    let errors = [
        Interval::new(1.0, 0.0).unwrap_err(),
        Interval::new(f64::NAN, 0.0).unwrap_err(),
        Solver::<Interval, _>::new(Misspelt).field().unwrap_err(),
        solver.flow(&doubleton(&["0", "0"]), 0, 1).unwrap_err(),
        solver.flow(&start, 0, Interval::ENTIRE).unwrap_err(),
        with(Settings::default().with_order(0)),
        with(Settings::default().with_order(limits::ORDER + 1)),
        with(Settings::default().with_tolerance(f64::NAN)),
        with(Settings::default().with_max_time(-1.0)),
        with(Settings::default().with_max_steps(0)),
        map(1).apply(&start).unwrap_err(),
        map(0).with_iterations(0).apply(&start).unwrap_err(),
        map(0).with_transform(DMatrix::zeros(1, 2), &values(&["0"])).apply(&start).unwrap_err(),
        refine_return_time(&solver, &Coordinate::new(0, 5), &start, &value("[0, 1]")).unwrap_err(),
    ];
    for (index, error) in errors.iter().enumerate() {
        assert_eq!(error.kind(), ErrorKind::BadInput, "{index}: {error}");
    }
}

#[test]
fn a_bad_formula_is_located() {
    let error = Equations::parse(["x' = 1 + speed*x"]).unwrap_err();
    let (text, span) = error.location().unwrap();
    assert_eq!((error.kind(), &text[span]), (ErrorKind::BadInput, "speed"));
    let deep = format!("x' = {}x{}", "(".repeat(10_000), ")".repeat(10_000));
    for text in ["", "x = 1", "x' =", "x' = (x", "x' = x +", "x' = sin", "x' = x^99999999", &deep] {
        assert_eq!(Equations::parse([text]).unwrap_err().kind(), ErrorKind::BadInput);
    }
}

#[test]
fn a_polynomial_past_its_limits_is_refused() {
    let region = Region::from_box(values::<Interval>(&["[0, 1]"; 6]));
    // Six variables have 3003 terms up to degree 8, and 5005 up to degree 9.
    assert_eq!(Polynomial::with_degree(&region, 8).unwrap().degree(), 8);
    for degree in [0, 9, limits::DEGREE + 1, usize::MAX] {
        assert_eq!(Polynomial::with_degree(&region, degree).unwrap_err().kind(), ErrorKind::BadInput);
    }
    // A parameter range is one more variable.
    let start = SetKind::PolynomialOfDegree(28).enclose(&Region::from_box(values::<Interval>(&["[0, 1]"; 2]))).unwrap();
    let builder =
        Equations::builder().equations(["x' = p", "y' = q"]).parameter("p", "[0, 1]").parameter("q", "[0, 1]");
    assert_eq!(Solver::new(builder.build().unwrap()).flow(&start, 0, 1).unwrap_err().kind(), ErrorKind::BadInput);
}

#[test]
fn the_papers_algorithms_check_their_hypotheses() {
    let (solver, x1) = (Solver::new(system(&["x' = y", "y' = -x"])), doubleton(&["0", "1"]));
    let refine = |level: &str, times: &str| {
        let section = Coordinate::new(0, value::<Interval>(level));
        refine_return_time(&solver, &section, &x1, &value(times)).map_err(|error| error.kind())
    };
    // x = sin t meets ½ twice before t = 3, and not before t = 0.4.
    assert_eq!(refine("0.5", "[0, 3]"), Err(ErrorKind::NotTransversal));
    assert_eq!(refine("0.5", "[0, 0.4]"), Err(ErrorKind::BadInput));
    assert!(refine("0.5", "[0, 1]").unwrap().intersection(&value("pi/6")).is_some());
    let (a, y) = (DMatrix::identity(3, 3), values(&["0", "0"]));
    assert_eq!(compute_poincare_map(&solver, &x1, &value("1"), &a, &y).unwrap_err().kind(), ErrorKind::BadInput);
}
