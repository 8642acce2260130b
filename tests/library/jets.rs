//! Taylor coefficients of flows and maps, against closed forms and higher precision.

use flowbox::field::Evaluator;
use flowbox::linalg::Vector;
use flowbox::nalgebra::{self, DMatrix, DVector, dmatrix, dvector};
use flowbox::set::AnySet;
use flowbox::{
    Affine, Chart, Coordinate, DoubleWord, Dyn, Equations, ErrorKind, Interval, IntervalScalar, Jet, JetRequest,
    Nonlinear, PoincareMap, Region, Result, Section, SetKind, Settings, Solver, WithDerivative,
};
use proptest::sample::select;

use crate::closed_forms::{CASCADE, FORCED, LIMIT_CYCLE, SPIRAL, Solved, TWIST};
use crate::support::{
    KINDS, assert_holds, assert_is, between, doubleton, fine_and_coarse, for_all, on_every_backend, set, system, value,
    values, width,
};

/// The Taylor coefficients of the closed form and of s along a line in the variables and p, by rising degree.
///
/// They come from the series in time of another system, which moves along the line, and so not from any jet.
fn truth(solved: &Solved, time: &str, point: &[f64], line: &[i64], degree: usize) -> Vec<DVector<DoubleWord>> {
    let n = solved.center.len();
    let motion = ["x", "y", "z"][..n].iter().chain(&["p"]).zip(line).map(|(name, speed)| format!("{name}' = {speed}"));
    let integrals = solved.solution.iter().chain(&["s"]).enumerate().map(|(i, formula)| format!("g{i}' = {formula}"));
    let equations = Equations::builder().equations(motion.chain(integrals)).helper("s", time).build().unwrap();
    let start: Vec<DoubleWord> = point.iter().chain(&vec![0.0; n + 1]).map(|&x| DoubleWord::from_f64(x)).collect();
    let series = Evaluator::new(&equations).unwrap().taylor(&value("0"), &start, degree + 1).unwrap();
    let derivative = |k: usize| series.values()[k].rows(n + 1, n + 1).map(|c| c * DoubleWord::from_integer(k as i64));
    (1..=degree + 1).map(derivative).collect()
}

/// The terms of one degree at a point.
fn part(jet: &Jet<Interval>, degree: usize, line: &[i64]) -> DVector<Interval> {
    let mut sum = DVector::from_element(jet.components(), value::<Interval>("0"));
    for (index, coefficient) in jet.terms().filter(|(index, _)| index.iter().sum::<usize>() == degree) {
        let monomial = index.iter().zip(line).map(|(&power, speed)| speed.pow(power as u32)).product();
        sum += DVector::from_row_slice(coefficient).map(|c| c * Interval::from_integer(monomial));
    }
    sum
}

/// Checks jets, whose components together are the state and perhaps s, at two corners and along axes and diagonals.
fn check(solved: &Solved, time: &str, radius: f64, jets: &[&Jet<Interval>]) {
    let (n, degree) = (solved.center.len(), jets[0].degree());
    let axes = (0..=n).map(|axis| (0..=n).map(|i| i64::from(i == axis)).collect::<Vec<_>>());
    for (line, sign) in axes.chain([vec![1; n + 1], [2, -1, 3, -2][..=n].to_vec()]).zip([1.0, -1.0].iter().cycle()) {
        let point: Vec<f64> = solved.center.iter().chain(&[1.0]).map(|x| x + sign * radius).collect();
        for (k, truth) in truth(solved, time, &point, &line, degree).iter().enumerate() {
            let found = jets.iter().flat_map(|jet| part(jet, k, &line).as_slice().to_vec());
            found
                .zip(truth)
                .for_each(|(found, truth)| assert_holds(&found, truth, &format!("degree {k} along {line:?}")));
        }
    }
}

fn widest<S: IntervalScalar>(jet: &Jet<S>, degree: usize) -> f64 {
    let terms = jet.terms().filter(|(index, _)| index.iter().sum::<usize>() == degree);
    terms.flat_map(|(_, coefficient)| coefficient.iter().map(width)).fold(0.0, f64::max)
}

fn start(solved: &Solved, kind: SetKind, radius: f64) -> AnySet<Interval, Dyn> {
    let kind = if kind == SetKind::Polynomial { SetKind::PolynomialOfDegree(2) } else { kind };
    kind.enclose(&solved.region(radius)).unwrap()
}

const RADII: [f64; 3] = [0.0, 1.0 / 1073741824.0, 1.0 / 8192.0];

#[test]
fn jets_of_flows_follow_closed_forms() {
    let systems = [LIMIT_CYCLE, SPIRAL, TWIST, FORCED, CASCADE];
    let times = select(vec!["0.3", "-0.2", "1.1"]);
    let settings =
        select(fine_and_coarse().into_iter().filter(|settings| settings.order() != Some(2)).collect::<Vec<_>>());
    let cases = (0..systems.len(), times, select(RADII.to_vec()), select(KINDS.to_vec()), 0..5_usize, settings);
    for_all(40, cases, |(index, time, radius, kind, degree, settings)| {
        let (solved, is_default) = (&systems[index], settings == Settings::default());
        let solver = Solver::new(solved.equations(radius)).with_settings(settings);
        let (set, request) = (start(solved, kind, radius), JetRequest::new(degree).with_parameters());
        let jet = solver.jet(&set, 0, value::<Interval>(time), &request).unwrap();
        check(solved, time, radius, &[&jet]);
        assert!(!is_default || radius > 0.0 || widest(&jet, degree) < 1e-9, "{jet:?}");
    });
}

#[test]
fn jets_of_maps_and_return_times_follow_closed_forms() {
    let angle = "atan(y/x)";
    let sections = [
        (LIMIT_CYCLE, "y = 0", 1, format!("(pi - {angle})/p")),
        (SPIRAL, "x^2 + y^2 = 4", 1, "log(4/(x^2 + y^2))/(2*p)".to_owned()),
        (TWIST, "x = y", 2, format!("(5*pi/4 - {angle})/(x^2 + y^2)")),
        (FORCED, "exp(x) = 3", 1, "sqrt(log(3) - x)".to_owned()),
        (CASCADE, "1/x = 2", 1, "log(2*x)".to_owned()),
    ];
    for_all(25, (0..sections.len(), select(RADII.to_vec()), select(KINDS[2..].to_vec()), 1..5_usize), |case| {
        let ((solved, equation, iterations, time), radius) = (&sections[case.0], case.1);
        let equations = solved.equations(radius);
        let map = PoincareMap::new(&equations, Nonlinear::parse(&equations, equation).unwrap());
        let request = JetRequest::new(case.3).with_parameters();
        let jets = map.with_iterations(*iterations).jet(&start(solved, case.2, radius), &request).unwrap();
        check(solved, time, radius, &[jets.state(), jets.return_time()]);
        assert!(radius > 0.0 || widest(jets.state(), case.3) < 1e-7, "{jets:?}");
    });
}

/// At an equilibrium the state allows steps of any length, and only the jet's own remainder holds them back.
fn jets_at_an_equilibrium_keep_the_backends_precision<S: IntervalScalar>() {
    // The solution is x/(1 − x·sin(20t)/20).
    let solver = Solver::new(system(&["x' = x^2*cos(20*t)"]));
    let jet = solver.jet(&set::<S>(SetKind::Doubleton, &["0"]), 0, 1, &JetRequest::new(3)).unwrap();
    assert_is(&jet.coefficient(&[2]).unwrap()[0], "sin(20)/20", 12);
    assert_is(&jet.coefficient(&[3]).unwrap()[0], "(sin(20)/20)^2", 12);
}

fn jets_of_a_map_keep_the_backends_precision<S: IntervalScalar>() {
    // From (x, y) the line x = 2 is met after the time 1/x − 1/2, at the height 2y/x.
    let equations = system(&["x' = x^2", "y' = x*y"]);
    let map = PoincareMap::new(&equations, Nonlinear::parse(&equations, "x = 2").unwrap());
    let jets = map.jet(&set::<S>(SetKind::Doubleton, &["1.1", "0.3"]), &JetRequest::new(3)).unwrap();
    assert_is(&jets.return_time().coefficient(&[3, 0]).unwrap()[0], "-1/1.1^4", 22);
    assert_is(&jets.state().coefficient(&[2, 1]).unwrap()[1], "2/1.1^3", 22);
}

on_every_backend!(jets_at_an_equilibrium_keep_the_backends_precision, jets_of_a_map_keep_the_backends_precision);

#[test]
fn a_wide_set_does_not_hide_the_remainder() {
    // The wide y asks for few bits, so truncation is all the width that the coefficients of x have.
    let solver = Solver::new(system(&["x' = x^2*cos(20*t)", "y' = 0"]));
    let jet = solver.jet(&doubleton(&["0", "[-1, 1]"]), 0, 1, &JetRequest::new(4)).unwrap();
    for k in 2..=4 {
        let found = jet.coefficient(&[k, 0]).unwrap()[0];
        assert_holds(&found, &value(&format!("(sin(20)/20)^{}", k - 1)), "x");
        assert!(width(&found) < 1e-4);
    }
}

fn rossler<S: IntervalScalar>() -> PoincareMap<S, Dyn, Nonlinear<S>> {
    let equations = system(&["x' = -(y + z)", "y' = x + 0.2*y", "z' = 0.2 + z*(x - 5.7)"]);
    PoincareMap::new(&equations, Nonlinear::parse(&equations, "x = 0").unwrap().increasing())
}

#[test]
fn the_rossler_map_agrees_with_higher_precision_and_is_tight() {
    let point = ["0", "-8.375", "0.03125"];
    let fine = rossler::<DoubleWord>().jet(&set(SetKind::Tripleton, &point), &JetRequest::new(3)).unwrap();
    // The widths of CAPD::DynSys at each degree.
    let point_widths = [1.6e-12, 7.7e-12, 1.7e-11, 4.5e-11, 1.0e-10, 2.5e-10];
    let box_widths = [1.1e-5, 1.1e-4, 4.3e-4, 1.2e-3, 4.0e-3, 8.7e-3];
    for (sides, widths) in [(point, point_widths), (["0", "-8.375 +- 1e-6", "0.03125 +- 1e-6"], box_widths)] {
        let jets = rossler().jet(&set::<Interval>(SetKind::Tripleton, &sides), &JetRequest::new(5)).unwrap();
        for (found, truth) in [(jets.state(), fine.state()), (jets.return_time(), fine.return_time())] {
            for ((index, found), (_, truth)) in found.terms().zip(truth.terms()) {
                found.iter().zip(truth).for_each(|(found, truth)| assert_holds(found, truth, &format!("{index:?}")));
            }
        }
        // From heyoka at 320 bits.
        assert_holds(&jets.state().coefficient(&[4, 1, 0]).unwrap()[1], &value("0.00164288503505127178680559"), "y");
        widths.iter().enumerate().for_each(|(degree, &most)| assert!(widest(jets.state(), degree) < most, "{degree}"));
    }
}

#[test]
fn a_range_of_final_times_is_covered_on_both_sides_of_the_start() {
    let (solver, times) = (Solver::new(TWIST.equations(0.0)), between(-0.5, 1.0));
    let jet = solver.jet(&start(&TWIST, SetKind::Doubleton, 0.0), 0, times, &JetRequest::new(2)).unwrap();
    ["-0.5", "-0.1", "0", "0.4", "1"].iter().for_each(|time| check(&TWIST, time, 0.0, &[&jet]));
}

fn assert_agree(a: &Jet<Interval>, b: &Jet<Interval>) {
    assert_eq!((a.variables(), a.degree(), a.components()), (b.variables(), b.degree(), b.components()));
    for ((index, a), (_, b)) in a.terms().zip(b.terms()) {
        assert!(a.iter().zip(b).all(|(a, b)| a.intersection(b).is_some() && width(&a.hull(b)) < 1e-7), "{index:?}");
    }
}

#[test]
fn composition_directions_and_charts_agree_with_the_map_itself() {
    let (set, request) = (doubleton(&["0", "-8.375", "0.03125"]), JetRequest::new(3));
    let first = rossler().jet(&set, &request).unwrap();
    let image = SetKind::Doubleton.enclose(&Region::from_box(first.state().value())).unwrap();
    let second = rossler().with_start_on_section(true).jet(&image, &JetRequest::new(4)).unwrap();
    let twice = rossler().with_iterations(2).jet(&set, &request).unwrap();
    assert_agree(&second.state().compose(first.state()).unwrap(), twice.state());

    let directions = dmatrix![0, 0; 1, 2; -1, 1].map(Interval::from_integer);
    let chart = Chart::new(&values(&["0", "-8", "0"]), dmatrix![1, 0, 0; 0, 2, 1; 0, 1, 1].map(Interval::from_integer));
    let chart = chart.unwrap();
    let chosen = rossler().with_chart(&chart).jet(&set, &request.along(directions.clone())).unwrap();
    assert_agree(&first.state().along(&directions).unwrap(), chosen.state());
    assert_agree(&chosen.state().to_local(&chart).unwrap(), chosen.local().unwrap());
}

#[test]
fn taylors_theorem_encloses_what_the_polynomial_alone_misses() {
    // The flow is x/(1 + x).
    let (solver, h) = (Solver::new(system(&["x' = -x^2"])), [value::<Interval>("0.01")]);
    let at = solver.jet(&doubleton(&["1"]), 0, 1, &JetRequest::new(2)).unwrap();
    let around = solver.jet(&doubleton(&["[1, 1.01]"]), 0, 1, &JetRequest::new(3)).unwrap();
    assert_is(&at.eval(&h).unwrap()[0], "1/2 + 0.01/4 - 0.01^2/8", 6);
    let bound = at.enclose(&h, &around).unwrap()[0];
    assert_holds(&bound, &value("1.01/2.01"), "the flow");
    assert!(width(&bound) < 2e-8);
    let line = Jet::from_fn(1, 1, |index| dvector![Interval::from_integer(index[0] as i64)]).unwrap();
    assert!(line.enclose(&h, &around).is_err() && line.coefficient(&[2]).is_err() && line.eval(&[]).is_err());
}

/// The circle of radius 2, with nothing but its value and gradient.
struct Circle;

impl Section<Interval, Dyn> for Circle {
    fn value(&self, x: &Vector<Interval, Dyn>) -> Result<Interval> {
        Ok(x[0].sqr() + x[1].sqr() - Interval::from_integer(4))
    }

    fn gradient(&self, x: &Vector<Interval, Dyn>) -> Result<Vector<Interval, Dyn>> {
        Ok(x + x)
    }
}

#[test]
fn a_section_without_higher_derivatives_gives_only_what_it_can() {
    let (set, time) = (start(&SPIRAL, SetKind::Doubleton, 0.0), "log(4/(x^2 + y^2))/(2*p)");
    let map = PoincareMap::new(SPIRAL.equations(0.0), Circle);
    let first = map.jet(&set, &JetRequest::new(1).with_parameters()).unwrap();
    check(&SPIRAL, time, 0.0, &[first.state(), first.return_time()]);
    assert!(map.jet(&set, &JetRequest::new(2)).unwrap_err().advice().unwrap().contains("value_over"));

    let (set, request) = (start(&TWIST, SetKind::Doubleton, 0.0), JetRequest::new(3));
    let flat = PoincareMap::new(TWIST.equations(0.0), Coordinate::new(0, 0)).jet(&set, &request).unwrap();
    check(&TWIST, "(pi/2 - atan(y/x))/(x^2 + y^2)", 0.0, &[flat.state(), flat.return_time()]);
    let oblique = Affine::new(&values(&["0", "0"]), &values(&["0.1", "-0.1"]));
    let oblique = PoincareMap::new(TWIST.equations(0.0), oblique).jet(&set, &request).unwrap();
    check(&TWIST, "(pi/4 - atan(y/x))/(x^2 + y^2)", 0.0, &[oblique.state(), oblique.return_time()]);
}

#[test]
fn what_cannot_be_given_is_refused_with_its_reason() {
    let (solver, set) = (Solver::new(CASCADE.equations(0.1)), doubleton(&["1", "0", "1"]));
    let refusal = |request: JetRequest<Interval>| solver.jet(&set, 0, 1, &request).unwrap_err();
    assert!(refusal(JetRequest::new(usize::MAX)).message().contains("at most 30"));
    assert!(refusal(JetRequest::new(30)).message().contains("5000 coefficients"));
    assert_eq!(refusal(JetRequest::new(2).along(DMatrix::identity(2, 2))).kind(), ErrorKind::BadInput);
    let equations = CASCADE.equations(0.1);
    let moving = PoincareMap::new(&equations, Nonlinear::parse(&equations, "x = p/2").unwrap());
    assert!(moving.jet(&set, &JetRequest::new(1).with_parameters()).unwrap_err().message().contains("moves"));
    // The state stays at zero, but its derivatives pass 10³⁰⁸.
    let steep = Solver::new(system(&["x' = 100*x + x^2"]));
    assert_eq!(steep.jet(&doubleton(&["0"]), 0, 3, &JetRequest::new(3)).unwrap_err().kind(), ErrorKind::StepFailed);
}

#[test]
fn derivatives_of_thin_sets_keep_their_bits_in_mixed_precision() {
    let (equations, time) = (CASCADE.equations(0.0), "1.5");
    let set = SetKind::Doubleton.enclose(&Region::from_box(values::<DoubleWord>(&["1", "0", "0.5"]))).unwrap();
    let end = Solver::new(&equations).flow(&WithDerivative::new(set), 0, value::<DoubleWord>(time)).unwrap();
    let truth = &CASCADE.truths(time, 0.0, 0.0)[0].derivatives;
    for (place, found) in end.derivative().iter().chain(&end.parameter_derivative()).enumerate() {
        assert!(found.intersection(&truth[(place % 3, place / 3)]).is_some() && width(found) < 1e-27, "{found}");
    }
}
