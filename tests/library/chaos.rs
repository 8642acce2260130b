//! Horseshoes from the equations alone.

use std::cell::RefCell;
use std::f64::consts::LN_2;

use flowbox::chaos::{ChaosSearch, Horseshoe, Stage};
use flowbox::linalg::DVector;
use flowbox::proof::{HSet, Stability, prove_orbit};
use flowbox::section::Period;
use flowbox::{
    Coordinate, Dyn, Equations, Error, ErrorKind, Interval, IntervalScalar, PoincareMap, Result, Solver, Value,
};

const LORENZ: [&str; 3] = ["x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = x*y - 8/3*z"];

fn rossler(a: &str) -> Equations {
    let equations = ["x' = -(y + z)", "y' = x + 0.2*y", "z' = 0.2 + z*(x - a)"];
    Equations::builder().equations(equations).parameter("a", a).build().unwrap()
}

fn first_proof(equations: &[&str], start: &[f64]) -> Result<Horseshoe> {
    ChaosSearch::new(start).with_effort(0).prove(&Solver::new(Equations::parse(equations.iter().copied())?))
}

#[track_caller]
fn assert_fails(result: Result<Horseshoe>, kind: ErrorKind, words: &str) {
    let error: Error = result.expect_err("no horseshoe should be found");
    assert!(error.kind() == kind && error.message().contains(words), "{}: {error}", error.kind());
}

#[test]
fn rossler_beats_the_classical_horseshoe() {
    let map = PoincareMap::new(rossler("5.7"), Coordinate::new(0, 0).increasing());
    let horseshoe = ChaosSearch::new(&[1.0, 1.0, 0.0]).prove_on(&map).unwrap();
    // The map is nearly unimodal, which allows two symbols at most.
    assert!((LN_2 / 2.0..LN_2).contains(&horseshoe.entropy_bound()), "{}", horseshoe.entropy_bound());
    assert!(horseshoe.plane().is_none());
}

#[test]
fn a_closed_chain_of_coverings_holds_a_periodic_saddle() {
    let horseshoe = first_proof(&LORENZ, &[1.0, 1.0, 1.0]).unwrap();
    let map = PoincareMap::new(Equations::parse(LORENZ).unwrap(), horseshoe.plane().unwrap().section().unwrap());
    let mut chain = vec![0];
    let first = loop {
        let next = horseshoe.coverings().iter().rfind(|pair| chain.last() == Some(&pair[0])).unwrap()[1];
        match chain.iter().position(|&set| set == next) {
            Some(first) => break first,
            None => chain.push(next),
        }
    };
    let sets: Vec<HSet<Interval, Dyn>> =
        chain[first..].iter().map(|&set| horseshoe.hsets()[set].hset(map.section()).unwrap()).collect();
    let centers: Vec<DVector<Interval>> = sets.iter().map(|set| set.region().center()).collect();
    let orbit = prove_orbit(&map.with_iterations(sets.len()), &centers).unwrap();
    assert_eq!(orbit.stability(), Stability::Saddle);
    for (point, set) in orbit.points().iter().zip(&sets) {
        assert!(point.iter().zip(&set.region().hull()).all(|(x, side)| x.intersection(side).is_some()));
    }
}

#[test]
fn hyperchaos_has_two_unstable_directions() {
    let equations = ["x' = -y - w", "y' = x + y/4 + z", "z' = 0.05*z - w/2", "w' = 3 + x*w"];
    assert_eq!(first_proof(&equations, &[-10.0, -6.0, 10.0, 0.0]).unwrap().hsets()[0].unstable(), 2);
}

#[test]
fn a_forced_system_is_chaotic_on_its_period() {
    let duffing = Equations::parse(["x' = v", "v' = x - x^3 - v/4 + 0.3*cos(t)"]).unwrap();
    let search = ChaosSearch::new(&[1.0, 0.0]).with_effort(0);
    let map = PoincareMap::new(&duffing, Period::new(&Value::parse("2*pi").unwrap()).unwrap());
    assert_eq!(search.prove_on(&map).unwrap().hsets()[0].radius().len(), 2);
    assert_fails(search.prove(&Solver::new(&duffing)), ErrorKind::BadInput, "depends on time");
}

#[test]
fn a_start_at_an_equilibrium_is_left() {
    assert!(first_proof(&LORENZ, &[0.0, 0.0, 0.0]).unwrap().entropy_bound() > 0.0);
}

#[test]
fn a_failure_says_what_the_orbit_did() {
    let cases: [(&[&str], &[f64], &str); 5] = [
        (&["x' = -(y + z)", "y' = x + 0.2*y", "z' = 0.2 + z*(x - 2.5)"], &[1.0, 1.0, 0.0], "periodic orbit with 1"),
        (&["x' = y - x", "y' = 1 - y", "z' = x - 3*z"], &[0.0; 3], "equilibrium"),
        (&["x' = x^2", "y' = z", "z' = -y"], &[1.0; 3], "escapes"),
        (&["x' = -1", "y' = log(x)", "z' = y"], &[-1.0; 3], "domain"),
        (&["x' = y", "y' = (1 - x^2)*y - x"], &[1.0; 2], "fewer than two dimensions"),
    ];
    for (equations, start, words) in cases {
        assert_fails(first_proof(equations, start), ErrorKind::NotProved, words);
    }
}

#[test]
fn bad_input_is_refused() {
    assert_fails(first_proof(&LORENZ, &[1.0, 1.0]), ErrorKind::BadInput, "the start");
    assert_fails(first_proof(&LORENZ, &[1.0, 1.0, f64::NAN]), ErrorKind::BadInput, "the start");
    let (search, solver) = (ChaosSearch::new(&[1.0; 3]), Solver::new(rossler("5.7")));
    assert_fails(search.clone().with_effort(1 << 40).prove(&solver), ErrorKind::BadInput, "effort");
    assert_fails(
        search.prove_on(&PoincareMap::from_solver(solver, Coordinate::new(3, 0))),
        ErrorKind::BadInput,
        "only 3",
    );
}

#[test]
fn the_observer_sees_crossings_of_the_plane() {
    let seen = RefCell::new(0);
    let observer = |stage: Stage<'_>| {
        if let Stage::Searching { plane: Some(plane), points, .. } = stage {
            let value: f64 = plane.value().parse().unwrap();
            assert!(points.iter().all(|point| (point[plane.variable()] - value).abs() < 1e-12));
            *seen.borrow_mut() += points.len();
        }
    };
    let search = ChaosSearch::new(&[1.0, 1.0, 0.0]).with_effort(0).with_observer(&observer);
    search.prove(&Solver::new(rossler("5.7"))).unwrap();
    assert!(seen.into_inner() > 100);
}
