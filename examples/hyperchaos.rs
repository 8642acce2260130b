//! A periodic orbit of the four-dimensional Rössler system with two unstable directions.
//!
//! The guess is from Kapela, Wilczak and Zgliczyński, *Recent advances in rigorous computation of Poincaré maps*.

use flowbox::nalgebra::{self, dvector};
use flowbox::proof::prove_orbit;
use flowbox::{Coordinate, DoubleWord, Equations, Error, ErrorKind, IntervalScalar, PoincareMap, Result};

fn main() -> Result<()> {
    let system = Equations::parse(["x' = -y - w", "y' = x + 0.25*y + z", "z' = 0.05*z - 0.5*w", "w' = x*w + 3"])?;
    let map = PoincareMap::new(system, Coordinate::new(1, 0).decreasing());
    let orbit = prove_orbit(&map, &[dvector![-29.84, 0.0, 15.05, 0.1006].map(DoubleWord::from_f64)])?;
    let one = DoubleWord::from_integer(1);
    if orbit.multipliers().iter().filter(|value| one.certainly_lt(&value.norm_sqr())).count() != 2 {
        return Err(Error::new(ErrorKind::NotProved, "two multipliers were not shown to lie outside the unit circle"));
    }

    println!("Theorem. The Rössler system with a = 0.25, b = 3, c = -0.5, d = 0.05 has an isolated periodic orbit");
    println!("with two unstable directions. Its period lies in {:.25}, and it passes through", orbit.period());
    for (name, value) in ["x", "y", "z", "w"].iter().zip(&orbit.point()) {
        println!("    {name} ∈ {value:.25}");
    }
    println!("Its Floquet multipliers other than 1 lie in");
    for value in orbit.multipliers() {
        println!("    {:.12} + i·{:.3}", value.re(), value.im());
    }
    Ok(())
}
