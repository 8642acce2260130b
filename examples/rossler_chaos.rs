//! The Rössler system has an attractor, which contains a hyperbolic horseshoe.
//!
//! The sets are those of the Rössler example of CAPD::DynSys.

use flowbox::nalgebra::{self, dmatrix, vector};
use flowbox::proof::{HSet, Prover};
use flowbox::{Const, Coordinate, Interval, IntervalScalar, PoincareMap, Real, Region, Result, Value, VectorField};

struct Rossler;

impl VectorField for Rossler {
    type Dim = Const<3>;

    fn eval<T: Real>(&self, _t: T, u: &[T], du: &mut [T]) {
        let (x, y, z, a, b) = (u[0], u[1], u[2], T::constant("5.7"), T::constant("0.2"));
        du.copy_from_slice(&[-(y + z), x + b * y, b + z * (x - a)]);
    }
}

fn main() -> Result<()> {
    let value = |text: &str| Value::parse(text)?.enclose::<Interval>();
    let (zero, section) = (value("0")?, Coordinate::new(0, 0).increasing());
    let map = PoincareMap::new(Rossler, &section);

    let (left, right, bottom, top) = (value("-10.7")?, value("-2.3")?, value("0.028")?, value("0.034")?);
    let trap = Region::between(&vector![zero, left, bottom], &vector![zero, right, top])?;
    let inside = |p: &[Interval]| Ok([p[1] - left, right - p[1], p[2] - bottom, top - p[2]]);
    let mut pieces = Prover::new(&map).positive(&trap, inside)?.prove()?.require()?;

    let strip = |middle: &str, half_width: &str| {
        let edges = dmatrix![zero, zero; value(half_width)?, zero; zero, value("0.003")?];
        HSet::new(&section, &vector![zero, value(middle)?, value("0.031")?], &edges)
    };
    let strips = [strip("-8", "0.4")?, strip("-5.15", "0.55")?];
    let (twice, cone) = (Prover::new(&map).with_iterations(2), [0, 1, -100].map(Interval::from_integer));
    for from in &strips {
        pieces += twice.cone(from.region(), &cone)?.prove()?.require()?;
        for to in &strips {
            pieces += twice.prove_covering(from, to)?.require()?;
        }
    }

    println!("Theorem. Let P be the return map of the Rössler system with a = 5.7, b = 0.2 to x = 0, x' > 0.");
    println!("1. P maps [-10.7, -2.3] × [0.028, 0.034] into its interior, so that rectangle holds an attractor.");
    println!("2. Under P², each of the strips y ∈ [-8.4, -7.6] and y ∈ [-5.7, -4.6] of it covers both. So every");
    println!("   sequence of the two is followed by an orbit, and every periodic one by a periodic orbit.");
    println!("3. The cone condition for Q = diag(1, -100) holds on both, so those orbits form a hyperbolic set.");
    println!("Proved on {pieces} pieces.");
    Ok(())
}
