//! Proves the first three period doublings of the Rössler cascade, and encloses the ratio of their spacings.
//!
//! The ratios of later spacings are expected to tend to Feigenbaum's constant, 4.669…

use flowbox::nalgebra::{self, dvector};
use flowbox::proof::{BifurcationKind, Criticality, prove_bifurcation};
use flowbox::{Coordinate, Equations, Interval, IntervalScalar, PoincareMap, Result};

/// The crossings in one period of the orbit that doubles, with rough values of y, z and a.
const GUESSES: [(usize, [f64; 3]); 3] = [(1, [-4.75, 0.053, 2.8]), (2, [-4.5, 0.043, 3.8]), (4, [-4.2, 0.041, 4.1])];

fn main() -> Result<()> {
    let rossler = Equations::parse(["x' = -(y + z)", "y' = x + 0.2*y", "z' = 0.2 + z*(x - a)", "a' = 0"])?;
    let map = PoincareMap::new(rossler, Coordinate::new(0, 0).increasing());
    let mut values = Vec::new();
    for (crossings, [y, z, a]) in GUESSES {
        let guess = dvector![0.0, y, z, a].map(Interval::from_f64);
        let doubling =
            prove_bifurcation(&map.by_ref().with_iterations(crossings), BifurcationKind::PeriodDoubling, &[guess])?;
        assert!(doubling.is_minimal() && doubling.branches_above());
        assert_eq!(doubling.criticality(), Some(Criticality::Supercritical));
        println!("an orbit with {crossings} crossings doubles supercritically at a in {}", doubling.parameter());
        values.push(*doubling.parameter());
    }
    let ratio = (values[1] - values[0]) / (values[2] - values[1]);
    println!("the ratio of the spacings lies in {ratio}");
    assert!(ratio.width().sup() < 1e-8);
    Ok(())
}
