//! Poincaré maps and their derivatives, against closed forms.

use flowbox::nalgebra::{DMatrix, DVector};
use flowbox::poincare::{compute_poincare_map, refine_return_time};
use flowbox::{
    Affine, Chart, Condition, Coordinate, Direction, DoubleWord, Dyn, Image, Interval, IntervalScalar, Nonlinear,
    PoincareMap, Section, SetKind, Settings, Solver, WithDerivative,
};

use crate::closed_forms::{CASCADE, FORCED, LIMIT_CYCLE, SPIRAL, Solved, TWIST, Truth, true_width};
use crate::support::{
    KINDS, METHODS, assert_holds, assert_is, between, doubleton, fine_and_coarse, on_every_backend, set, system, value,
    values, width,
};

const FLIGHT: Solved =
    Solved { field: &["1", "2*p*x"], solution: &["x + s", "y + p*(2*x + s)*s"], center: &[0.0, 0.0] };
const DRIFT: Solved = Solved { field: &["1", "0"], solution: &["x + s", "y"], center: &[0.0, 0.0] };

fn nonlinear(problem: &Solved, equation: &str) -> Nonlinear<Interval> {
    Nonlinear::parse(&problem.equations(0.0), equation).unwrap()
}

/// A shear, whose inverse has the entries (−1)^(j − i) on and above the diagonal.
fn chart(n: usize) -> Chart<Interval, Dyn> {
    let basis = DMatrix::from_fn(n, n, |i, j| Interval::from_integer((j == i || j == i + 1).into()));
    Chart::new(&DVector::from_element(n, value("1")), basis).unwrap()
}

fn local(i: usize, n: usize, entry: impl Fn(usize) -> DoubleWord) -> DoubleWord {
    (i..n).rfold(DoubleWord::from_integer(0), |sum, j| entry(j) - sum)
}

fn assert_image(image: &Image<Interval, Dyn>, truth: &Truth, context: &str) {
    let (state, Truth { values, derivatives }) = (image.state(), truth);
    let n = state.len();
    assert_holds(image.return_time(), &values[n], context);
    for i in 0..n {
        assert_holds(&state[i], &values[i], context);
        assert_holds(&image.local().unwrap()[i], &local(i, n, |j| values[j] - DoubleWord::from_integer(1)), context);
    }
    for (found, first) in image.derivative().into_iter().chain(image.parameter_derivative()).zip([0, n]) {
        for j in 0..found.state().ncols() {
            assert_holds(&found.return_time()[(0, j)], &derivatives[(n, first + j)], context);
            for i in 0..n {
                assert_holds(&found.state()[(i, j)], &derivatives[(i, first + j)], context);
                assert_holds(&found.local().unwrap()[(i, j)], &local(i, n, |k| derivatives[(k, first + j)]), context);
            }
        }
    }
}

/// Checks the map with every set and method, with and without projection. `time` is the return time's formula.
fn check_map(problem: &Solved, section: impl Section<Interval, Dyn>, time: &str, widest: f64) {
    let n = problem.center.len();
    for (radius, spread) in [(0.0, 0.0), (widest / 1024.0, 0.0), (widest, widest / 4.0)] {
        let truths = problem.truths(time, radius, spread);
        for settings in fine_and_coarse() {
            let fine = settings.order().is_none();
            let map = PoincareMap::new(problem.equations(spread), &section).with_settings(settings.clone());
            let map = map.with_chart(&chart(n));
            for kind in KINDS {
                let context = format!("radius {radius}, {kind:?}, {settings:?}");
                let start = kind.enclose(&problem.region(radius)).unwrap();
                let images = [
                    map.apply(&start),
                    map.clone().with_projection(false).apply(&start),
                    map.differentiate(&WithDerivative::new(start)),
                ];
                // These two wrap so much that they may fail to cross.
                let wraps = matches!(kind, SetKind::Box | SetKind::Parallelepiped);
                for image in images.iter().filter(|image| image.is_ok() || !wraps || (fine && radius == 0.0)) {
                    truths.iter().for_each(|truth| assert_image(image.as_ref().expect(&context), truth, &context));
                }
                if fine && !wraps && spread == 0.0 {
                    let [image, _, differentiated] = images.map(Result::unwrap);
                    let found = image.state().push(*image.return_time());
                    let slack = 2e-12 + 1e3 * radius * radius;
                    assert!(
                        (0..=n).all(|i| width(&found[i]) < 1.1 * true_width(&truths, i) + slack),
                        "{context}: {found}"
                    );
                    let derivative = differentiated.derivative().unwrap().state();
                    assert!(derivative.iter().all(|x| width(x) < 1e-9 + 4e3 * radius), "{context}: {derivative}");
                    let columns = differentiated.parameter_derivative().unwrap().state().ncols();
                    assert_eq!(columns, usize::from(problem.has_parameter()));
                }
            }
        }
    }
}

#[test]
fn a_coordinate_section_of_a_limit_cycle() {
    check_map(&LIMIT_CYCLE, Coordinate::new(0, 0), "(pi/2 - atan(y/x))/p", 1.0 / 256.0);
}

#[test]
fn a_coordinate_section_in_three_dimensions() {
    check_map(&CASCADE, Coordinate::new(0, value::<Interval>("0.4")), "log(x/0.4)", 1.0 / 64.0);
}

#[test]
fn a_field_that_depends_on_time() {
    check_map(&FORCED, Coordinate::new(0, 2), "sqrt(2 - x)", 1.0 / 8.0);
}

#[test]
fn an_oblique_section() {
    let section = Affine::new(&values(&["1", "1"]), &values(&["1", "1"]));
    check_map(&FLIGHT, section, "(sqrt((1 + 2*p*x)^2 + 4*p*(2 - x - y)) - 1 - 2*p*x)/(2*p)", 1.0 / 16.0);
}

#[test]
fn a_circular_section() {
    check_map(&SPIRAL, nonlinear(&SPIRAL, "x^2 + y^2 = 9"), "log(3/sqrt(x^2 + y^2))/p", 1.0 / 64.0);
}

#[test]
fn a_curved_section_of_a_straight_flow() {
    // The flow adds no error, so all that bends the image is the section.
    check_map(&DRIFT, nonlinear(&DRIFT, "x = 2 + y^2"), "2 + y^2 - x", 1.0 / 4.0);
}

#[test]
fn a_constraint_skips_the_crossings_that_break_it() {
    let beyond = Condition::parse(&TWIST.equations(0.0), "y < 0").unwrap();
    let section = Coordinate::new(0, 0).with_constraint(beyond);
    check_map(&TWIST, section, "(3*pi/2 - atan(y/x))/(x^2 + y^2)", 1.0 / 2048.0);
}

#[test]
fn a_wide_set_takes_many_steps_to_cross() {
    let settings = Settings::default().with_order(4).with_tolerance(1e-10);
    let map = PoincareMap::new(SPIRAL.equations(0.0), Coordinate::new(0, 0)).with_settings(settings);
    let (map, truths) = (map.with_chart(&chart(2)), SPIRAL.truths("pi/2 - atan(y/x)", 0.125, 0.0));
    let steps = map.solver().trajectory(&doubleton(&["0", "3"]), 0, between(0.25, 0.25)).unwrap().steps();
    assert!(steps > 3 && true_width(&truths, 2) > 0.25);
    for kind in &KINDS[2..] {
        let start = kind.enclose(&SPIRAL.region(0.125)).unwrap();
        let image = map.apply(&start).unwrap();
        assert!(width(image.return_time()) < 1.5 * true_width(&truths, 2), "{kind:?}: {image:?}");
        for image in [image, map.differentiate(&WithDerivative::new(start)).unwrap()] {
            truths.iter().for_each(|truth| assert_image(&image, truth, &format!("{kind:?}")));
        }
    }
}

fn circle(section: Coordinate<Interval>) -> PoincareMap<Interval, Dyn, Coordinate<Interval>> {
    PoincareMap::new(system(&["x' = -y", "y' = x"]), section)
}

#[test]
fn directions_and_iterates_count_the_right_crossings() {
    for (direction, iterations, start, time) in [
        (Direction::Both, 1, ["1", "0"], "pi"),
        (Direction::Both, 5, ["1", "0"], "5*pi"),
        (Direction::Increasing, 1, ["1", "0"], "2*pi"),
        (Direction::Decreasing, 3, ["1", "0"], "5*pi"),
        (Direction::Increasing, 1, ["0", "1"], "3*pi/2"),
        (Direction::Increasing, 1, ["1", "-1e-9"], "atan(1e-9)"),
        (Direction::Increasing, 2, ["1", "1e-9"], "4*pi - atan(1e-9)"),
    ] {
        let map = circle(Coordinate::new(1, 0).with_direction(direction)).with_iterations(iterations);
        let image = map.apply(&doubleton(&start)).unwrap();
        assert_is(image.return_time(), time, 8);
        assert_eq!(image.starts_on_section(), start[1] == "0");
    }
}

#[test]
fn a_set_that_straddles_the_section_passes_it_uncounted() {
    let image = circle(Coordinate::new(1, 0).increasing()).apply(&doubleton(&["1", "0 +- 0.01"])).unwrap();
    assert!(image.return_time().contains(&value("2*pi +- 0.0099")) && width(image.return_time()) < 0.021);
}

#[test]
fn maps_from_one_section_to_another_compose() {
    let equations = SPIRAL.equations(0.0);
    let first = PoincareMap::new(&equations, Coordinate::new(0, 0)).apply(&doubleton(&["1", "0"])).unwrap();
    let middle = SetKind::Doubleton.enclose(&flowbox::Region::from_box(first.state())).unwrap();
    let second = PoincareMap::new(&equations, Coordinate::new(1, 0)).apply(&middle).unwrap();
    assert_is(&first.state()[1], "exp(pi/2)", 8);
    assert_is(&second.state()[0], "-exp(pi)", 10);
    assert_is(&(*first.return_time() + *second.return_time()), "pi", 10);
}

#[test]
fn the_first_of_two_close_crossings_is_found() {
    // x = (t − 1)² − 10⁻⁶, which one step of any order above one covers whole.
    let map = PoincareMap::new(system(&["x' = 2*(t - 1)"]), Coordinate::new(0, 0));
    let start = doubleton(&["1 - 1e-6"]);
    assert_is(map.apply(&start).unwrap().return_time(), "0.999", 16);
    assert_is(map.with_iterations(2).apply(&start).unwrap().return_time(), "1.001", 16);
}

#[test]
fn a_near_miss_is_no_crossing() {
    let map =
        PoincareMap::new(system(&["x' = cos(t)/10 + y", "y' = 0"]), Coordinate::new(0, value::<Interval>("0.11")));
    // The first crest reaches 0.1016, and the second 0.1079; the third crosses.
    let time = *map.apply(&doubleton(&["0", "0.001"])).unwrap().return_time();
    let x = time.sin().unwrap() / value::<Interval>("10") + time * value::<Interval>("0.001");
    assert!(between(13.0, 14.2).contains(&time) && x.intersection(&value("0.11")).is_some(), "{time}");
}

#[test]
fn the_starting_time_sets_the_fields_clock() {
    let map = PoincareMap::new(FORCED.equations(0.0), Coordinate::new(0, 3)).with_start_time(1);
    let image = map.apply(&doubleton(&["0", "1"])).unwrap();
    assert_is(image.return_time(), "1", 8);
    assert_is(&image.state()[1], "exp(sin(2) - sin(1))", 8);
}

#[test]
fn derivatives_follow_given_directions() {
    let start = WithDerivative::along(doubleton(&["1", "0"]), &DMatrix::from_vec(2, 1, vec![value("3"), value("0")]));
    let map = PoincareMap::new(SPIRAL.equations(0.0), Coordinate::new(0, 0));
    let image = map.differentiate(&start.unwrap()).unwrap();
    assert_eq!(image.derivative().unwrap().state().shape(), (2, 1));
    assert_is(&image.derivative().unwrap().state()[(1, 0)], "3*exp(pi/2)", 16);
}

#[test]
fn the_papers_algorithms_run_alone() {
    let (solver, section) = (Solver::new(SPIRAL.equations(0.0)), Coordinate::new(0, 0));
    let (radius, chart) = (1.0 / 128.0, chart(2));
    let truths = SPIRAL.truths("pi/2 - atan(y/x)", radius, 0.0);
    for kind in &KINDS[2..] {
        let (start, rough) = (kind.enclose(&SPIRAL.region(radius)).unwrap(), between(0.9, 1.3));
        let time =
            refine_return_time(&solver, &section, &solver.flow(&start, 0, rough.lower()).unwrap(), &rough).unwrap();
        assert!(width(&time) < 1.1 * true_width(&truths, 2), "{time}");
        let x1 = solver.flow(&start, 0, time.lower()).unwrap();
        let z = compute_poincare_map(&solver, &x1, &time, chart.inverse(), &chart.origin()).unwrap();
        for truth in &truths {
            assert_holds(&time, &truth.values[2], "the time");
            (0..2).for_each(|i| assert_holds(&z[i], &local(i, 2, |j| truth.values[j] - value::<DoubleWord>("1")), "z"));
        }
    }
}

#[test]
fn the_second_order_term_in_time_is_kept() {
    // y = t² turns at the middle of the times, so the terms of order zero and one both vanish.
    let (solver, x1) = (Solver::new(FLIGHT.equations(0.0)), doubleton(&["-0.5", "0.25"]));
    let (a, y) = (DMatrix::identity(2, 2), values(&["0", "0"]));
    let z = compute_poincare_map(&solver, &x1, &between(0.0, 1.0), &a, &y).unwrap();
    assert!(z[1].contains(&between(0.0, 0.25)) && width(&z[1]) < 0.26, "{z}");
}

fn maps_keep_the_backends_precision<S: IntervalScalar>() {
    let equations = system(&["x' = x/4 - y", "y' = x + y/4"]);
    for (method, mixed) in METHODS.into_iter().flat_map(|method| [(method, true), (method, false)]) {
        let settings = Settings::default().with_method(method).with_mixed_precision(mixed);
        let map = PoincareMap::new(&equations, Nonlinear::parse(&equations, "x^2 + y^2 = 2").unwrap());
        let start = WithDerivative::new(set::<S>(SetKind::Tripleton, &["1", "0"]));
        let image = map.with_settings(settings).differentiate(&start).unwrap();
        assert_is(image.return_time(), "log(4)", 12);
        assert_is(&image.state()[0], "sqrt(2)*cos(log(4))", 12);
        assert_is(&image.derivative().unwrap().return_time()[(0, 0)], "-4", 22);
    }
}

on_every_backend!(maps_keep_the_backends_precision);
