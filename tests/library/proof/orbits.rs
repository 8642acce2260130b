use flowbox::linalg::DVector;
use flowbox::proof::{PeriodicOrbit, Stability, prove_forced_orbit, prove_orbit};
use flowbox::{
    Coordinate, DoubleWord, Dyn, Equations, ErrorKind, Interval, IntervalScalar, Nonlinear, PoincareMap, Result, Solver,
};

use super::{assert_encloses, system, value, values};

/// r′ = r(1 − r²) and θ′ = 1: the unit circle, with multiplier e^(−4π).
const CIRCLE: [&str; 2] = ["x' = x*(1 - x^2 - y^2) - y", "y' = y*(1 - x^2 - y^2) + x"];

fn upward(equations: &[&str], iterations: usize, guess: &[&str]) -> Result<PeriodicOrbit<Interval, Dyn>> {
    let map = PoincareMap::new(system(equations), Coordinate::new(1, 0).increasing()).with_iterations(iterations);
    prove_orbit(&map, &[values(guess)])
}

#[test]
fn a_limit_cycle_has_its_closed_form() {
    let orbit = upward(&CIRCLE, 1, &["1.4", "0.1"]).unwrap();
    assert_encloses(&orbit.point()[0], "1", 1e-14);
    assert_encloses(orbit.period(), "2*pi", 1e-13);
    assert_encloses(orbit.multipliers()[0].re(), "exp(-4*pi)", 1e-13);
    assert!(orbit.is_minimal() && orbit.stability() == Stability::Attracting);
    assert!(orbit.isolating_boxes()[0][0].contains_strictly(&orbit.point()[0]));
}

#[test]
fn a_curved_section_gives_the_same_multiplier() {
    let circle = system(&CIRCLE);
    let map = PoincareMap::new(&circle, Nonlinear::parse(&circle, "y = x^2").unwrap().increasing());
    let orbit = prove_orbit(&map, &[values(&["0.8", "0.6"])]).unwrap();
    assert_encloses(&orbit.point()[1], "(sqrt(5) - 1)/2", 1e-13);
    assert_encloses(orbit.multipliers()[0].re(), "exp(-4*pi)", 1e-12);
}

#[test]
fn an_orbit_taken_twice_is_not_called_minimal() {
    let orbit = upward(&CIRCLE, 2, &["1.1", "0"]).unwrap();
    assert_encloses(orbit.period(), "4*pi", 1e-13);
    assert!(!orbit.is_minimal());
}

#[test]
fn complex_multipliers_are_enclosed() {
    let orbit =
        upward(&[CIRCLE[0], CIRCLE[1], "u' = 0.1*u - 0.2*v", "v' = 0.2*u + 0.1*v"], 1, &["1.1", "0", "0.01", "0"])
            .unwrap();
    let [first, second, last] = orbit.multipliers() else { panic!("three multipliers are expected") };
    assert_encloses(first.re(), "exp(0.2*pi)*cos(0.4*pi)", 1e-11);
    assert_encloses(&first.im().abs(), "exp(0.2*pi)*sin(0.4*pi)", 1e-11);
    assert!((*first.im() + *second.im()).contains_zero());
    assert_encloses(last.re(), "exp(-4*pi)", 1e-11);
    assert_eq!(orbit.stability(), Stability::Saddle);
}

#[test]
fn repelling_and_neutral_orbits_are_told_apart() {
    let repelling = ["x' = -0.1*x*(1 - x^2 - y^2) - y", "y' = -0.1*y*(1 - x^2 - y^2) + x"];
    assert_eq!(upward(&repelling, 1, &["0.98", "0"]).unwrap().stability(), Stability::Repelling);
    let neutral = upward(&[CIRCLE[0], CIRCLE[1], "u' = -0.2*v", "v' = 0.2*u"], 1, &["1", "0", "0.1", "0"]).unwrap();
    assert_eq!(neutral.stability(), Stability::Undecided);
}

#[test]
fn a_parameter_range_is_proved_as_a_whole() {
    let equations = ["x' = x*(m - x^2 - y^2) - y", "y' = y*(m - x^2 - y^2) + x"];
    let family = Equations::builder().equations(equations).parameter("m", "[0.999, 1.001]").build().unwrap();
    let orbit =
        prove_orbit(&PoincareMap::new(family, Coordinate::new(1, 0).increasing()), &[values(&["1.1", "0"])]).unwrap();
    for end in ["0.999", "1.001"] {
        assert_encloses(&orbit.point()[0], &format!("sqrt({end})"), 1.5e-3);
        assert_encloses(orbit.multipliers()[0].re(), &format!("exp(-4*pi*{end})"), 0.1);
    }
}

#[test]
fn centres_and_weak_spirals_are_not_proved() {
    let fields = [
        ["x' = -y", "y' = x"],
        ["x' = -y", "y' = sin(x)"],
        ["x' = -y", "y' = x - 1e-3*y"],
        ["x' = -y", "y' = x - 1e-9*y"],
        ["x' = -y", "y' = x - 1e-17*y"],
    ];
    for field in fields {
        assert_eq!(upward(&field, 1, &["1", "0"]).unwrap_err().kind(), ErrorKind::NotProved, "{field:?}");
    }
}

#[test]
fn a_return_of_a_forced_system_is_no_orbit() {
    assert_eq!(upward(&["x' = -y + cos(t)", "y' = x - y"], 1, &["1", "0"]).unwrap_err().kind(), ErrorKind::BadInput);
}

#[test]
fn a_forced_oscillator_has_its_closed_form() {
    // x = sin t solves x″ + x′ + x = cos t.
    let solver = Solver::new(system(&["x' = v", "v' = cos(t) - v - x"]));
    let prove = |periods: usize, points: usize| {
        prove_forced_orbit(&solver, value::<Interval>("2*pi"), periods, &vec![values(&["1", "1"]); points])
    };
    for (periods, points) in [(1, 1), (1, 3), (2, 1), (2, 4)] {
        let orbit = prove(periods, points).unwrap();
        assert_encloses(&orbit.point()[0], "0", 1e-13);
        assert_encloses(&orbit.point()[1], "1", 1e-13);
        assert_encloses(&orbit.multipliers()[0].norm_sqr(), &format!("exp(-2*pi*{periods})"), 1e-12);
        assert_eq!(orbit.is_minimal(), periods == 1);
    }
    assert_eq!(prove(2, 3).unwrap_err().kind(), ErrorKind::BadInput);
}

fn lorenz<S: IntervalScalar>(loops: usize, guess: &[DVector<S>]) -> PeriodicOrbit<S, Dyn> {
    let field = system(&["x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = x*y - 8/3*z"]);
    prove_orbit(&PoincareMap::new(field, Coordinate::new(2, 27).decreasing()).with_iterations(loops), guess).unwrap()
}

#[test]
fn a_lorenz_orbit_of_35_loops_is_proved_in_doubles() {
    let short = lorenz::<Interval>(2, &[values(&["-2.15", "2.07", "27"])]);
    // Viswanath, "Symbolic dynamics and periodic orbits of the Lorenz attractor".
    assert_encloses(short.period(), "1.5586522107162 +- 1e-13", 1e-13);
    let (two, three) = (short.points(), lorenz(3, &[values(&["-3.78", "-0.27", "27"])]).points());
    let guess: Vec<DVector<Interval>> =
        "23322323332223".chars().flat_map(|block| if block == '2' { two.clone() } else { three.clone() }).collect();
    assert_eq!(guess.len(), 35);

    let orbit = lorenz(35, &guess);
    assert!(orbit.is_minimal() && orbit.stability() == Stability::Saddle);
    assert!(orbit.points().iter().flatten().all(|side| side.width().sup() < 1e-12));
    // Liouville: the multipliers' product is exp(T·div f).
    let product = *orbit.multipliers()[0].re() * *orbit.multipliers()[1].re();
    assert!(
        orbit.multipliers()[0].re().inf() > 1e9
            && product.contains(&(*orbit.period() * value::<Interval>("-41/3")).exp().unwrap())
    );

    let finer: Vec<DVector<DoubleWord>> = two.iter().map(|point| point.map(|side| side.convert())).collect();
    let period = *lorenz(2, &finer).period();
    assert!(short.period().convert::<DoubleWord>().contains(&period) && period.width().approximate() < 1e-27);
}

#[test]
fn a_huge_variable_does_not_hide_the_moves_of_the_others() {
    let equations = system(&["x' = x*(1 - x^2 - y^2)/10 - y", "y' = y*(1 - x^2 - y^2)/10 + x", "c' = 1e8 - c"]);
    let map = PoincareMap::new(equations, Coordinate::new(1, 0).increasing());
    let orbit = prove_orbit(&map, &[values::<Interval>(&["0.55", "0", "1e8"])]).unwrap();
    assert!(orbit.point()[0].contains(&value("1")));
}
