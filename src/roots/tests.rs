use nalgebra::{DMatrix, DVector, dmatrix, dvector};

use super::branch::BranchPart;
use super::{BranchCover, Family, Residual, Root, isolate};
use crate::choice::wild;
use crate::{Interval, IntervalScalar, Result};

/// z² − p, for a range of p.
struct Square(Interval);

impl Residual<Interval> for Square {
    fn value(&self, z: &[Interval]) -> Result<DVector<Interval>> {
        Ok(dvector![z[0].sqr() - self.0])
    }

    fn jacobian(&self, z: &[Interval]) -> Result<DMatrix<Interval>> {
        Ok(dmatrix![z[0] + z[0]])
    }
}

struct Squares;

impl Family<Interval> for Squares {
    type Member<'a> = Square;
    type Facts = ();

    fn member(&self, ranges: &[Interval], _: &[Interval]) -> Result<Square> {
        Ok(Square(ranges[0]))
    }

    fn facts(&self, _: &Square, _: &Root<Interval>) -> Result<()> {
        Ok(())
    }
}

#[test]
fn a_poor_centre_gives_a_true_enclosure_or_none() {
    let point = Interval::from_f64;
    assert!(isolate(&Square(point(4.0)), &[point(2.1)], 10).unwrap().enclosure[0].contains(&point(2.0)));
    assert!(isolate(&Square(point(-1e-20)), &[point(1e-9)], 10).is_err());
}

#[test]
fn a_stretch_on_another_branch_does_not_join() {
    let point = Interval::from_f64;
    let joins = |zero: f64| {
        let joints = vec![[vec![point(1.0)], vec![point(zero)]]];
        let part =
            BranchPart { ranges: vec![point(1.0).hull(&point(1.1))], near: vec![point(1.025)], joints, cuts: [1, 0] };
        part.prove(&Squares).is_ok()
    };
    assert!(joins(1.0) && !joins(-1.0));
}

#[test]
fn with_a_wild_chooser_a_branch_is_true_or_refused() {
    let ranges = [Interval::new(1.0, 9.0).unwrap()];
    let cover =
        |seed: u8| wild::run(seed, 0.02, || BranchCover::new(&Squares, &ranges, &[Interval::from_f64(2.236)], &|_| {}));
    let covers: Vec<_> = (0..40).filter_map(|seed| cover(seed).ok()).collect();
    assert!(!covers.is_empty());
    for stretch in covers.iter().flat_map(|cover| &cover.stretches) {
        assert!(stretch.root.enclosure[0].contains(&stretch.ranges[0].sqrt().unwrap()));
    }
}
