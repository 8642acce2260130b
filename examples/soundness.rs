//! The laws catch a slip in a section, pass its repair, and lend their strategies to a property of one's own.
//!
//! ```text
//! cargo run --features proptest --example soundness
//! ```

use flowbox::linalg::Vector;
use flowbox::nalgebra::{self, vector};
use flowbox::soundness::proptest::prelude::*;
use flowbox::soundness::proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};
use flowbox::soundness::{Laws, fields, regions};
use flowbox::{Const, DoubleWord, Interval, IntervalScalar, RepresentableSet, Result, Section, Solver, Tripleton};

type Point = Vector<Interval, Const<2>>;

/// The curve y = sin 2x.
struct Wave {
    /// The factor that the chain rule gives, which is 2.
    inner_derivative: i64,
}

impl Section<Interval, Const<2>> for Wave {
    fn value(&self, x: &Point) -> Result<Interval> {
        Ok((x[0] + x[0]).sin()? - x[1])
    }

    fn gradient(&self, x: &Point) -> Result<Point> {
        Ok(vector![(x[0] + x[0]).cos()? * Interval::from_integer(self.inner_derivative), Interval::from_integer(-1)])
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (laws, side) = (Laws::new(), Interval::new(-2.0, 2.0)?);
    let slip = laws.check_section(&Wave { inner_derivative: 1 }, &vector![side, side]);
    println!("Without the chain rule:\n{}\n", slip.err().ok_or("the slip went unnoticed")?);

    laws.check_section(&Wave { inner_derivative: 2 }, &vector![side, side])?;
    laws.check_scalar::<DoubleWord>()?;
    laws.check_set(Const::<2>, |region| Ok(Tripleton::<Interval, _>::new(region)))?;
    println!("The repaired section, a scalar and a set pass.");

    let cases = (fields(Const::<2>), regions::<Interval, _>(Const::<2>));
    let config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha)).run(
        &cases,
        |(field, region)| {
            let (solver, time) = (Solver::new(field), Interval::from_f64(0.0625));
            let back = solver.flow(&solver.flow(&Tripleton::new(&region), 0, time)?, time, 0)?;
            prop_assert!(back.hull().iter().zip(&region.center()).all(|(side, x)| side.intersection(x).is_some()));
            Ok(())
        },
    )?;
    println!("Forward and then backward keeps the centre, for random fields and regions.");
    Ok(())
}
