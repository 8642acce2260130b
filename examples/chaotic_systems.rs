//! Proves chaos in published flows, from their equations and one rough point.
//!
//! It prints the table of `docs/chaos.md`. Arguments pick the systems whose names hold them.

use std::time::Instant;

use flowbox::chaos::{ChaosSearch, Horseshoe};
use flowbox::section::{Invariant, Period};
use flowbox::{Direction, Equations, PoincareMap, Result, Solver, Value};

/// What is known besides the equations.
enum Given {
    Nothing,
    Period(&'static str),
    Invariant(&'static str),
}

const NEAR_ZERO: &[f64] = &[0.05, 0.05, 0.05];
const ENERGY: &str = "(z^2 + w^2 + x^2 + y^2)/2 + x^2*y - y^3/3 = 1/8";

/// A name, the right sides for x, y, z and w, and a start.
const SYSTEMS: &[(&str, &str, &[f64], Given)] = &[
    ("Lorenz", "10*(y - x), x*(28 - z) - y, x*y - 8/3*z", &[1.0, 1.0, 1.0], Given::Nothing),
    ("Rössler", "-y - z, x + 0.2*y, 0.2 + z*(x - 5.7)", &[1.0, 1.0, 0.0], Given::Nothing),
    ("Chen", "35*(y - x), 28*y - 7*x - x*z, x*y - 3*z", &[-10.0, 0.0, 37.0], Given::Nothing),
    ("Lorenz 84", "2 - y^2 - z^2 - x/4, x*y - 4*x*z - y + 1, 4*x*y + x*z - z", &[1.0, 1.0, 1.0], Given::Nothing),
    ("Rikitake", "z*y - x, (z - 1)*x - y, 1 - x*y", &[1.0, 0.0, 0.5], Given::Nothing),
    ("Shimizu–Morioka", "y, x - 0.75*y - x*z, x^2 - 0.45*z", &[0.1, 0.1, 0.1], Given::Nothing),
    ("Thomas", "sin(y) - 0.18*x, sin(z) - 0.18*y, sin(x) - 0.18*z", &[0.1, 0.0, 0.0], Given::Nothing),
    ("Simplest jerk", "y, z, y^2 - x - 2.017*z", &[-0.9, 0.0, 0.5], Given::Nothing),
    ("Hyperchaotic Rössler", "-y - w, x + y/4 + z, 0.05*z - w/2, 3 + x*w", &[-10.0, -6.0, 10.0, 0.0], Given::Nothing),
    ("Forced Duffing", "y, x - x^3 - y/4 + 0.3*cos(t)", &[1.0, 0.0], Given::Period("2*pi")),
    ("Hénon–Heiles, H = 1/8", "z, w, -x - 2*x*y, y^2 - y - x^2", &[0.0, -0.15, 0.47, 0.0], Given::Invariant(ENERGY)),
    ("Sprott A", "y, y*z - x, 1 - y^2", &[0.0, 5.0, 0.0], Given::Nothing),
    ("Sprott B", "y*z, x - y, 1 - x*y", NEAR_ZERO, Given::Nothing),
    ("Sprott C", "y*z, x - y, 1 - x^2", NEAR_ZERO, Given::Nothing),
    ("Sprott D", "-y, x + z, x*z + 3*y^2", NEAR_ZERO, Given::Nothing),
    ("Sprott E", "y*z, x^2 - y, 1 - 4*x", NEAR_ZERO, Given::Nothing),
    ("Sprott F", "y + z, y/2 - x, x^2 - z", NEAR_ZERO, Given::Nothing),
    ("Sprott G", "0.4*x + z, x*z - y, y - x", NEAR_ZERO, Given::Nothing),
    ("Sprott H", "z^2 - y, x + y/2, x - z", NEAR_ZERO, Given::Nothing),
    ("Sprott I", "-0.2*y, x + z, x + y^2 - z", NEAR_ZERO, Given::Nothing),
    ("Sprott J", "2*z, z - 2*y, y + y^2 - x", NEAR_ZERO, Given::Nothing),
    ("Sprott K", "x*y - z, x - y, x + 0.3*z", NEAR_ZERO, Given::Nothing),
    ("Sprott L", "y + 3.9*z, 0.9*x^2 - y, 1 - x", NEAR_ZERO, Given::Nothing),
    ("Sprott M", "-z, -x^2 - y, 1.7 + 1.7*x + y", NEAR_ZERO, Given::Nothing),
    ("Sprott N", "-2*y, x + z^2, 1 + y - 2*z", NEAR_ZERO, Given::Nothing),
    ("Sprott O", "y, x - z, x + x*z + 2.7*y", NEAR_ZERO, Given::Nothing),
    ("Sprott P", "2.7*y + z, y^2 - x, x + y", NEAR_ZERO, Given::Nothing),
    ("Sprott Q", "-z, x - y, 3.1*x + y^2 + z/2", NEAR_ZERO, Given::Nothing),
    ("Sprott R", "0.9 - y, 0.4 + z, x*y - z", NEAR_ZERO, Given::Nothing),
    ("Sprott S", "-x - 4*y, x + z^2, 1 + x", NEAR_ZERO, Given::Nothing),
];
const VARIABLES: [&str; 4] = ["x", "y", "z", "w"];

fn prove(sides: &str, start: &[f64], given: &Given) -> Result<Horseshoe> {
    let system =
        Equations::parse(VARIABLES.iter().zip(sides.split(',')).map(|(name, side)| format!("{name}' ={side}")))?;
    let search = ChaosSearch::new(start);
    match given {
        Given::Nothing => search.prove(&Solver::new(&system)),
        Given::Period(period) => search.prove_on(&PoincareMap::new(&system, Period::new(&Value::parse(period)?)?)),
        Given::Invariant(level) => {
            search.with_invariant(Invariant::parse(&system, level)?).prove(&Solver::new(&system))
        }
    }
}

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    println!(
        "| System | x′, y′, … | Section | H-sets | Unstable | Entropy ≥ | Seconds |\n|---|---|---|---|---|---|---|"
    );
    for (name, sides, start, given) in SYSTEMS {
        if !wanted.is_empty() && !wanted.iter().any(|part| name.contains(part)) {
            continue;
        }
        let begun = Instant::now();
        let horseshoe = prove(sides, start, given)?;
        let section = horseshoe.plane().map_or("period".to_owned(), |plane| {
            let arrow = if plane.direction() == Direction::Increasing { '↑' } else { '↓' };
            format!("{} = {} {arrow}", VARIABLES[plane.variable()], plane.value())
        });
        let (sets, bound) = (horseshoe.hsets(), (horseshoe.entropy_bound() * 1e3).floor() / 1e3);
        let (count, unstable, seconds) = (sets.len(), sets[0].unstable(), begun.elapsed().as_secs_f64());
        println!("| {name} | `{sides}` | {section} | {count} | {unstable} | {bound:.3} | {seconds:.1} |");
    }
    Ok(())
}
