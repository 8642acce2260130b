//! The shortest periodic orbits of the Lorenz attractor.

use flowbox::nalgebra::{self, vector};
use flowbox::proof::prove_orbit;
use flowbox::{Const, Coordinate, Interval, IntervalScalar, PoincareMap, Real, Result, VectorField};

struct Lorenz;

impl VectorField for Lorenz {
    type Dim = Const<3>;

    fn eval<T: Real>(&self, _t: T, u: &[T], du: &mut [T]) {
        let (x, y, z) = (u[0], u[1], u[2]);
        du.copy_from_slice(&[(y - x) * 10, x * (-z + 28) - y, x * y - T::constant("8/3") * z]);
    }
}

/// The number of loops, and a rough (x, y) at which the orbit comes down through z = 27.
const GUESSES: [(usize, [f64; 2]); 4] =
    [(2, [-2.15, 2.07]), (3, [-3.78, -0.27]), (4, [-4.54, -1.47]), (4, [-3.36, 0.36])];

fn main() -> Result<()> {
    println!("Theorem. The Lorenz system with σ = 10, ρ = 28, β = 8/3 has these isolated periodic orbits.");
    for (loops, [x, y]) in GUESSES {
        let map = PoincareMap::new(Lorenz, Coordinate::new(2, 27).decreasing()).with_iterations(loops);
        let orbit = prove_orbit(&map, &[vector![x, y, 27.0].map(Interval::from_f64)])?;
        let minimal = if orbit.is_minimal() { "minimal period" } else { "period" };
        println!("{loops} loops, {}, {minimal} in {:.13},", orbit.stability().name(), orbit.period());
        println!("    through x ∈ {:.13}, y ∈ {:.13}, z = 27,", orbit.point()[0], orbit.point()[1]);
        println!("    with multipliers in {:.8} and {:.3}.", orbit.multipliers()[0].re(), orbit.multipliers()[1].re());
    }
    Ok(())
}
