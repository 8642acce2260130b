//! With a wild chooser, every flow, map, derivative and orbit is sound or an error.

use nalgebra::{DMatrix, DVector, dvector};

use super::wild;
use crate::field::Evaluator;
use crate::proof::{Stability, prove_orbit};
use crate::set::AnySet;
use crate::{
    Convoy, Coordinate, DoubleWord, Dyn, Equations, ErrorKind, Interval, IntervalScalar, JetRequest, Method,
    PoincareMap, Refiner, Region, RepresentableSet, Result, SetKind, Settings, Solver, WithDerivative,
};

/// A limit cycle of radius 1 and period 2π, then variables that it drives. Five take the general kernels.
const FIELD: [&str; 5] =
    ["x' = x*(1 - x^2 - y^2) - y", "y' = y*(1 - x^2 - y^2) + x", "u' = -p*u", "v' = u*v", "w' = w*cos(t)"];
/// Its solution after the time t, posing as a field so that it can be differentiated.
const SOLUTION: [&str; 5] = [
    "x' = (x*cos(t) - y*sin(t))/sqrt(x^2 + y^2 + (1 - x^2 - y^2)*exp(-2*t))",
    "y' = (x*sin(t) + y*cos(t))/sqrt(x^2 + y^2 + (1 - x^2 - y^2)*exp(-2*t))",
    "u' = u*exp(-0.5*t)",
    "v' = v*exp(u*(1 - exp(-0.5*t))/0.5)",
    "w' = w*exp(sin(t))",
];
const KINDS: [SetKind; 5] =
    [SetKind::Box, SetKind::Parallelepiped, SetKind::Doubleton, SetKind::Tripleton, SetKind::PolynomialOfDegree(2)];

/// One of many problems, with the truth at two opposite corners of its set.
struct Case {
    solver: Solver<Interval, Dyn>,
    set: AnySet<Interval, Dyn>,
    corners: [Vec<DoubleWord>; 2],
    solution: Evaluator<DoubleWord>,
}

impl Case {
    /// The counts of the alternatives have no common factor, so the seeds go through their combinations.
    fn new(seed: usize, n: usize) -> Self {
        let radius = [0.0, 2.0_f64.powi(-30), 2.0_f64.powi(-10)][seed % 3];
        let center = &[0.875, 0.0, 0.5, 1.0, -2.0][..n];
        let corner = |sign: f64| center.iter().map(move |&x| if x == 0.0 { x } else { x + sign * radius });
        let sides = corner(-1.0).zip(corner(1.0)).map(|(lower, upper)| Interval::new(lower, upper).unwrap());
        let p = if seed % 7 < 3 { "[0.5, 0.5001]" } else { "0.5" };
        let field = Equations::builder().equations(FIELD[..n].iter().copied()).parameter("p", p).build().unwrap();
        let method = [Method::Taylor, Method::HermiteObreshkov][seed % 2];
        Self {
            solver: Solver::new(field).with_settings(Settings::default().with_method(method).with_max_steps(400)),
            set: KINDS[seed % 5].enclose(&Region::from_box(DVector::from_iterator(n, sides))).unwrap(),
            corners: [-1.0, 1.0].map(|sign| corner(sign).map(DoubleWord::from_f64).collect()),
            solution: Evaluator::new(&Equations::parse(SOLUTION[..n].iter().copied()).unwrap()).unwrap(),
        }
    }

    fn check_state(&self, time: DoubleWord, state: &[Interval]) {
        self.corners.iter().for_each(|x| assert_meets(state, self.solution.value(&time, x).unwrap().as_slice()));
    }

    /// Only the first `columns` are compared.
    fn check_derivative(&self, time: DoubleWord, derivative: &DMatrix<Interval>, columns: usize) {
        let found = &derivative.as_slice()[..columns * derivative.nrows()];
        self.corners.iter().for_each(|x| assert_meets(found, self.solution.jacobian(&time, x).unwrap().as_slice()));
    }
}

/// The truth is far narrower than any error that matters, so to meet it is to contain the true value.
#[track_caller]
fn assert_meets(found: &[Interval], truth: &[DoubleWord]) {
    for (found, truth) in found.iter().zip(truth) {
        assert!(found.convert::<DoubleWord>().intersection(truth).is_some(), "{found} misses {truth}");
    }
}

/// Runs `check` under many choosers. Some must succeed and some fail, or the test shows nothing.
fn under_wild_choosers(seeds: u8, rates: [f64; 2], check: impl Fn(usize) -> Result<()> + Sync) {
    let mut successes = 0;
    for (seed, rate) in (0..seeds).flat_map(|seed| rates.map(|rate| (seed, rate))) {
        println!("seed {seed}, rate {rate}");
        match wild::run(seed, rate, || check(seed.into())) {
            Ok(()) => successes += 1,
            // Enclosures that disagree are unsound, even though no answer came of them.
            Err(error) => assert!(!matches!(error.kind(), ErrorKind::Inconsistent | ErrorKind::BadInput), "{error}"),
        }
    }
    assert!((seeds / 4..2 * seeds).contains(&successes), "{successes} successes");
}

fn turn() -> DoubleWord {
    DoubleWord::pi().mul_power_of_two(1)
}

#[test]
fn flows_and_their_derivatives_are_sound() {
    under_wild_choosers(120, [0.02, 0.15], |seed| {
        let (case, time) = (Case::new(seed, 2 + seed / 30), if seed % 11 < 3 { -0.25 } else { 0.5 });
        let (end, exact) = (Interval::from_f64(time), DoubleWord::from_f64(time));
        case.check_state(exact, case.solver.flow(&case.set, 0, end)?.hull().as_slice());
        let image = case.solver.flow(&WithDerivative::new(case.set.clone()), 0, end)?;
        case.check_state(exact, image.hull().as_slice());
        case.check_derivative(exact, &image.derivative(), image.hull().len());
        Ok(())
    });
}

#[test]
fn jets_are_sound() {
    // At this equilibrium the solution is x/(1 − x·sin(20t)/20), and nothing but the jet itself limits the steps.
    let solver = Solver::<Interval, Dyn>::new(Equations::parse(["x' = x^2*cos(20*t)"]).unwrap());
    let solver = solver.with_settings(Settings::default().with_max_steps(400));
    let set = SetKind::Doubleton.enclose(&Region::from_box(dvector![Interval::point(0.0)])).unwrap();
    let ratio = DoubleWord::from_integer(10).sin().unwrap() / DoubleWord::from_integer(20);
    under_wild_choosers(40, [0.002, 0.02], |_| {
        let jet = solver.jet(&set, 0, Interval::point(0.5), &JetRequest::new(3))?;
        let found: Vec<Interval> = jet.terms().skip(1).map(|(_, coefficient)| coefficient[0]).collect();
        assert_meets(&found, &[0, 1, 2].map(|k| ratio.powi(k)));
        Ok(())
    });
}

#[test]
fn staggered_points_arrive_at_the_final_time() {
    // The set is drawn out along the limit cycle, and the extremes of its image are those of its corners.
    let (solver, ends) = (Solver::new(Equations::parse(FIELD[..2].iter().copied()).unwrap()), [0.0, 1.0 / 64.0]);
    let region =
        Region::from_box(dvector![Interval::new(1.0, 1.0 + 1e-9).unwrap(), Interval::new(ends[0], ends[1]).unwrap()]);
    let (solution, mut tight) = (Case::new(0, 2).solution, 0);
    for (seed, rate) in (0..12).flat_map(|seed| [0.0005, 0.01].map(|rate| (seed, rate))) {
        let refiner = Refiner::default().with_excess(1e-4).with_max_work(0.01);
        let Ok(found) = wild::run(seed, rate, || refiner.flow(&solver, &region, 0, 7)) else { continue };
        for y in ends {
            let truth = solution.value(&DoubleWord::from_integer(7), &[1.0, y].map(DoubleWord::from_f64)).unwrap();
            assert_meets(found.enclosure().as_slice(), truth.as_slice());
        }
        tight += usize::from(found.is_tight());
    }
    assert!(tight >= 4, "{tight} were tight");
}

#[test]
fn tubes_are_sound() {
    under_wild_choosers(30, [0.01, 0.1], |seed| {
        let (case, mut reached) = (Case::new(seed, 3), 0.0);
        case.solver.tube(&case.set, 0, 2, seed, |times, state| {
            assert!(times.inf() <= reached);
            reached = times.sup();
            for time in [times.inf(), times.middle(), times.sup()] {
                case.check_state(DoubleWord::from_f64(time), state);
            }
            Ok(())
        })?;
        assert_eq!(reached, 2.0);
        Ok(())
    });
}

#[test]
fn maps_and_their_derivatives_are_sound() {
    under_wild_choosers(30, [0.002, 0.02], |seed| {
        let case = Case::new(seed, 2 + seed / 15);
        let map = PoincareMap::from_solver(case.solver.clone(), Coordinate::new(1, 0).increasing());
        let image = map.differentiate(&WithDerivative::new(case.set.clone()))?;
        assert_meets(&[*image.return_time()], &[turn()]);
        case.check_state(turn(), image.state().as_slice());
        // Along the section the return time is constant, so the map's derivative is the flow's.
        case.check_derivative(turn(), image.derivative().unwrap().state(), 1);
        Ok(())
    });
}

#[test]
fn convoys_are_sound() {
    under_wild_choosers(16, [0.001, 0.02], |seed| {
        let field = Equations::parse(FIELD[..2].iter().copied())?;
        let solver = Solver::new(field).with_settings(Settings::default().with_max_steps(400));
        let map = PoincareMap::from_solver(solver, Coordinate::new(1, 0).increasing());
        let (region, split) =
            (Region::from_box(dvector![Interval::new(0.875, 0.9375)?, Interval::point(0.0)]), [4096, 1]);
        let convoy = [Convoy::map, Convoy::map_derivative][seed % 2](&map, &region, &split)?;
        for index in [0, 2047, 4095] {
            let image = convoy.enclose(&region.piece(&split, index)?)?;
            let corner = |end: usize| [0.875 + (index + end) as f64 / 65_536.0, 0.0].map(DoubleWord::from_f64).to_vec();
            let case = Case { corners: [0, 1].map(corner), ..Case::new(0, 2) };
            assert_meets(&[*image.return_time()], &[turn()]);
            case.check_state(turn(), image.state().as_slice());
            image.derivative().into_iter().for_each(|derivative| case.check_derivative(turn(), derivative.state(), 1));
        }
        Ok(())
    });
}

#[test]
fn orbits_are_sound() {
    under_wild_choosers(24, [0.0005, 0.005], |seed| {
        let map = PoincareMap::from_solver(Case::new(seed, 2).solver, Coordinate::new(1, 0).increasing());
        let orbit = prove_orbit(&map, &[dvector![1.0 + seed as f64 / 100.0, 0.0].map(Interval::from_f64)])?;
        assert_meets(orbit.point().as_slice(), &[1, 0].map(DoubleWord::from_integer));
        assert_meets(&[*orbit.period(), *orbit.multipliers()[0].re()], &[turn(), (-turn().mul_power_of_two(1)).exp()?]);
        assert!(matches!(orbit.stability(), Stability::Attracting | Stability::Undecided));
        Ok(())
    });
}
