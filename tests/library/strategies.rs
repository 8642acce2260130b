//! Approximate orbits, the choice of sections and coordinates, and the paper's two theorems about them.

use std::f64::consts::TAU;

use flowbox::linalg::{self, DMatrix, DVector};
use flowbox::poincare::{ApproximateOrbit, ChartStrategy, SectionStrategy};
use flowbox::{Coordinate, DoubleWord, Doubleton, Dyn, ErrorKind, Interval, IntervalScalar, PoincareMap, Tripleton};

use crate::paper::experiments::power_of_ten;
use crate::paper::experiments::systems::{
    FALKNER_SKAN, MICHELSON, ROSSLER_DOUBLING, ROSSLER_HYPERCHAOTIC, System, VAN_DER_POL,
};
use crate::paper::experiments::van_der_pol::{Plane, Setup};
use crate::support::{system, value, values, width};

const MICHELSON_MULTIPLIERS: [&str; 2] = ["-21.5718930358378205", "-0.0463566177682542675"];

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

/// diam(zᵢ)/s for i = 2 and 3, about Michelson's orbit.
fn michelson_ratios(strategy: ChartStrategy, projects: bool, exponent: i32) -> [f64; 2] {
    let (map, orbit) = (MICHELSON.map::<DoubleWord>().unwrap(), MICHELSON.orbit().unwrap());
    let chart = orbit.choose_chart(map.section(), strategy).unwrap();
    let size: DoubleWord = power_of_ten(exponent).unwrap();
    let region = chart.region(&[value("0"), size.mul_power_of_two(-1), size.mul_power_of_two(-1)]).unwrap();
    let image = map.with_projection(projects).with_chart(&chart).apply(&Tripleton::new(&region)).unwrap();
    [1, 2].map(|i| (image.local().unwrap()[i].width() / size).approximate())
}

#[test]
fn with_the_flow_direction_the_excess_width_is_quadratic_in_the_size() {
    for exponent in [-10, -8, -6, -4] {
        let ratios = michelson_ratios(ChartStrategy::DiagonalFlow, false, exponent);
        for (ratio, multiplier) in ratios.into_iter().zip(MICHELSON_MULTIPLIERS) {
            let excess_over_square =
                (ratio - value::<Interval>(multiplier).approximate().abs()) / 10_f64.powi(exponent);
            assert!((30.0..2000.0).contains(&excess_over_square), "s = 1e{exponent}: {excess_over_square}");
        }
    }
}

#[test]
fn with_the_normal_even_a_tiny_set_slides() {
    let ratios = michelson_ratios(ChartStrategy::DiagonalNormal, false, -10);
    assert_near(ratios[0], 22.28877, 1e-5);
    assert_near(ratios[1], 16.13492, 1e-5);
}

#[test]
fn the_default_projection_removes_the_sliding() {
    let ratios = michelson_ratios(ChartStrategy::DiagonalNormal, true, -10);
    assert_near(ratios[0], 21.57189, 1e-5);
    assert_near(ratios[1], 0.04636, 1e-5);
}

#[test]
fn on_the_optimal_section_the_return_time_is_quadratic_in_the_size() {
    let [orthogonal, optimal] = Plane::BOTH.map(|plane| Setup::new(plane).unwrap());
    for exponent in -6..=-3 {
        let size = 10_f64.powi(exponent);
        assert_near(orthogonal.measure(exponent).unwrap().time_diameter / size, 0.36, 0.005);
        let factor = optimal.measure(exponent).unwrap().time_diameter / (size * size);
        assert!((0.14..3.0).contains(&factor), "δ = {size}: {factor}");
    }
}

#[test]
fn van_der_pols_return_time_is_least_at_the_periodic_point() {
    let Setup { map, chart, .. } = Setup::new(Plane::Optimal).unwrap();
    let [before, at, after] = ["-0.01", "0", "0.01"].map(|offset| {
        let point = chart.origin() + chart.basis().column(1) * value::<Interval>(offset);
        *map.apply(&Doubleton::from_box(point)).unwrap().return_time()
    });
    assert!(at.certainly_lt(&before) && at.certainly_lt(&after));
}

#[test]
fn periods_and_multipliers_match_reference_values() {
    let cases: [(&System, f64, &[&str]); 5] = [
        (&MICHELSON, 6.4853541437, &[MICHELSON_MULTIPLIERS[0], "1", MICHELSON_MULTIPLIERS[1]]),
        (&FALKNER_SKAN, 0.5373066039, &["-3.12551620153087021", "1", "-0.319947149693289845"]),
        (&ROSSLER_HYPERCHAOTIC, 6.1903267706, &["-2.97536186178970472", "1.11933293616996335", "1", "0"]),
        (&ROSSLER_DOUBLING, 6.1894554341, &["1.20392862632966235", "-1.00000000000001146", "1", "0"]),
        (&VAN_DER_POL, 6.2988767139, &["1", "0.282826994188056025"]),
    ];
    for (system, period, multipliers) in cases {
        let orbit = system.orbit::<DoubleWord>().unwrap();
        assert_near(orbit.period().approximate(), period, 1e-10);
        let basis = orbit.eigenbasis().unwrap();
        assert_eq!(basis.values().len(), multipliers.len());
        for multiplier in multipliers {
            let error = |found: &DoubleWord| (*found - value::<DoubleWord>(multiplier)).approximate().abs();
            let found = basis.values().iter().any(|found| error(found.re()) < 2e-16);
            assert!(found, "{}: {multiplier} is not among {:?}", system.title, basis.values());
        }
    }
}

#[cfg(feature = "mpfr")]
#[test]
fn a_multiplier_far_below_the_rounding_error_of_f64_is_resolved() {
    let orbit = ROSSLER_HYPERCHAOTIC.orbit::<crate::paper::experiments::ratios::Precise>().unwrap();
    assert_near(orbit.eigenbasis().unwrap().values()[3].re().approximate(), -2.69e-40, 1e-42);
}

#[test]
fn the_max_angle_section_is_where_the_cosine_is_largest() {
    let cases = [
        (&MICHELSON, 0.845, 4.28),
        (&FALKNER_SKAN, 0.0389, 0.328),
        (&ROSSLER_HYPERCHAOTIC, 0.964, 5.35),
        (&ROSSLER_DOUBLING, 0.972, 0.217),
    ];
    for (system, cosine, time) in cases {
        let orbit = system.orbit::<Interval>().unwrap();
        let cosines = orbit.optimal_cosines(200).unwrap();
        assert_near(cosines.iter().copied().fold(0.0, f64::max) / cosine, 1.0, 2e-3);
        assert_near(cosines[(200.0 * time / orbit.period().approximate()).round() as usize] / cosine, 1.0, 2e-3);
        let chosen = orbit.choose_section(SectionStrategy::MaxAngleCrossingTimeOptimal).unwrap();
        assert_near(chosen.cosine() / cosine, 1.0, 2e-3);
    }
}

#[test]
fn only_a_nearly_tangent_section_brings_a_warning() {
    let warning =
        |system: &System, strategy| system.orbit::<Interval>().unwrap().choose_section(strategy).unwrap().warning();
    for strategy in [SectionStrategy::CrossingTimeOptimal, SectionStrategy::MaxAngleCrossingTimeOptimal] {
        assert!(warning(&FALKNER_SKAN, strategy).unwrap().contains("nearly tangent"));
        assert_eq!(warning(&MICHELSON, strategy), None);
    }
    assert_eq!(warning(&FALKNER_SKAN, SectionStrategy::Orthogonal), None);
}

#[test]
fn the_optimal_normal_is_a_left_eigenvector_for_one() {
    let orbit = MICHELSON.orbit::<DoubleWord>().unwrap();
    let chosen = orbit.choose_section(SectionStrategy::CrossingTimeOptimal).unwrap();
    let normal = DMatrix::from_row_slice(1, 3, chosen.normal());
    let residual = linalg::product(&normal, orbit.monodromy()) - &normal;
    assert!(residual.iter().all(|entry| entry.approximate().abs() < 1e-24), "{residual:?}");
    assert_near(normal.map(|entry| entry.approximate()).norm(), 1.0, 1e-15);
}

/// The unit circle, about which u and v spiral in by 0.1 and turn by 0.2 in a unit of time.
fn spiral() -> (PoincareMap<Interval, Dyn, Coordinate<Interval>>, ApproximateOrbit<Interval, Dyn>) {
    let field = system(&[
        "x' = x*(1 - x^2 - y^2) - y",
        "y' = y*(1 - x^2 - y^2) + x",
        "u' = -0.1*u - 0.4*v",
        "v' = 0.1*u - 0.1*v",
    ]);
    let map = PoincareMap::new(field, Coordinate::new(1, 0).increasing());
    let orbit = ApproximateOrbit::refine(&map, &[values(&["1.1", "0", "0.1", "0.1"])]).unwrap();
    (map, orbit)
}

#[test]
fn complex_multipliers_give_a_chart_in_which_the_map_rotates() {
    let (map, orbit) = spiral();
    let chart = orbit.choose_chart(map.section(), ChartStrategy::DiagonalFlow).unwrap();
    let local = linalg::product(chart.inverse(), &linalg::product(orbit.monodromy(), chart.basis()));
    let (modulus, (sine, cosine)) = ((-0.1 * TAU).exp(), (0.2 * TAU).sin_cos());
    let mut expected =
        DMatrix::from_diagonal(&DVector::from_vec(vec![1.0, modulus * cosine, modulus * cosine, (-2.0 * TAU).exp()]));
    (expected[(1, 2)], expected[(2, 1)]) = (modulus * sine, -modulus * sine);
    assert_near((local.map(|entry| entry.approximate()) - expected).amax(), 0.0, 1e-12);
}

#[test]
fn the_cartesian_chart_only_moves_the_origin() {
    let (map, orbit) = spiral();
    let chart = orbit.choose_chart(map.section(), ChartStrategy::Cartesian).unwrap();
    assert_eq!((chart.basis(), chart.origin()), (&DMatrix::identity(4, 4), orbit.point()));
}

#[test]
fn a_shift_moves_the_point_along_the_orbit() {
    let shifted = spiral().1.shifted(&value("1")).unwrap();
    assert_near(shifted.point()[0].approximate(), 1_f64.cos(), 1e-13);
    assert_near(shifted.point()[1].approximate(), 1_f64.sin(), 1e-13);
    assert_near(shifted.period().approximate(), TAU, 1e-13);
}

#[test]
fn a_chosen_map_goes_around_every_loop_of_the_orbit() {
    let rossler = system(&["x' = -y - z", "y' = x + 0.2*y", "z' = 0.2 + z*(x - 5.7)"]);
    let map = PoincareMap::<Interval, _, _>::new(rossler, Coordinate::new(0, 0).increasing()).with_iterations(2);
    let orbit = ApproximateOrbit::refine(&map, &[values(&["0", "-5.42", "0.031"])]).unwrap();
    assert_near(orbit.period().approximate(), 11.7586, 1e-3);
    for strategy in [
        SectionStrategy::Orthogonal,
        SectionStrategy::CrossingTimeOptimal,
        SectionStrategy::MaxAngleCrossingTimeOptimal,
    ] {
        let chosen = orbit.choose_section(strategy).unwrap();
        let image = chosen.map().apply(&Doubleton::from_box(chosen.orbit().point())).unwrap();
        assert!(width(image.return_time()) < 1e-9);
        assert_near(image.return_time().approximate(), orbit.period().approximate(), 1e-9);
    }
}

#[test]
fn bad_requests_are_refused() {
    let orbit = spiral().1;
    let tangent = orbit.choose_chart(&Coordinate::new(2, 0), ChartStrategy::DiagonalFlow);
    assert_eq!(tangent.unwrap_err().kind(), ErrorKind::NotTransversal);
    let missing = orbit.choose_chart(&Coordinate::new(4, 0), ChartStrategy::DiagonalFlow);
    assert_eq!(missing.unwrap_err().kind(), ErrorKind::BadInput);
    assert_eq!(orbit.optimal_cosines(0).unwrap_err().kind(), ErrorKind::BadInput);
}
