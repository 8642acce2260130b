//! Proofs of true things, and above all no proofs of false ones.

mod bifurcations;
mod boundary;
mod branches;
mod claims;
mod covering;
mod flow_claims;
mod orbits;
mod subdivision;
mod zeros;

use flowbox::linalg::DVector;
use flowbox::{Coordinate, Dyn, Equations, Interval, IntervalScalar, PoincareMap, Region, Value};

use crate::support::{system, value, values};

type Map = PoincareMap<Interval, Dyn, Coordinate<Interval>>;

fn region(sides: &[&str]) -> Region<Interval, Dyn> {
    let corner = |end: usize| {
        DVector::from_fn(sides.len(), |i, _| Value::parse(sides[i]).unwrap().ends::<Interval>().unwrap()[end])
    };
    Region::between(&corner(0), &corner(1)).unwrap()
}

fn rossler() -> (Equations, Map) {
    let system = system(&["x' = -(y + z)", "y' = x + 0.2*y", "z' = 0.2 + z*(x - 5.7)"]);
    (system.clone(), PoincareMap::new(system, Coordinate::new(0, 0).increasing()))
}

/// Whether the enclosure is narrow and meets a much tighter one of the truth.
#[track_caller]
fn assert_encloses(enclosure: &Interval, truth: &str, width: f64) {
    assert!(enclosure.intersection(&value(truth)).is_some(), "{enclosure} misses {truth}");
    assert!(enclosure.width().sup() <= width, "{enclosure} is wider than {width}");
}
