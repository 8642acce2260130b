use flowbox::linalg::DMatrix;
use flowbox::proof::{HSet, Prover, Status};
use flowbox::{Coordinate, Dyn, ErrorKind, Interval, Nonlinear, PoincareMap, Section};

use super::{rossler, system, values};

/// The h-set whose half-edges lie along all axes but the first.
fn aligned(section: &impl Section<Interval, Dyn>, center: &[&str], radii: &[&str]) -> HSet<Interval, Dyn> {
    let (zero, radii) = (values::<Interval>(&["0"])[0], values::<Interval>(radii));
    let edges = DMatrix::from_fn(center.len(), radii.len(), |i, j| if i == j + 1 { radii[j] } else { zero });
    HSet::new(section, &values(center), &edges).unwrap()
}

#[test]
fn the_rossler_strips_cover_each_other_but_a_folded_one_does_not() {
    let map = rossler().1;
    let strip = |y: &str, radius: &str| aligned(map.section(), &["0", y, "0.031"], &[radius, "0.003"]);
    let status = |from: &HSet<_, _>, to: &HSet<_, _>| {
        Prover::new(&map).with_iterations(2).prove_covering(from, to).unwrap().status()
    };
    let (left, right) = (strip("-8", "0.4"), strip("-5.15", "0.55"));
    assert_eq!([status(&left, &right), status(&right, &left)], [Status::Proved; 2]);
    // The outer sides of the two strips both go to the left.
    assert_eq!(status(&strip("-6.5", "1.9"), &right), Status::Undecided);
}

#[test]
fn a_saddle_covers_between_two_sections_only_what_it_spans() {
    // In time 1, x stretches by e, and y and z shrink by e and e².
    let (first, second) = (Coordinate::new(0, 0), Coordinate::new(0, 1));
    let map = PoincareMap::new(system(&["s' = 1", "x' = x", "y' = -y", "z' = -2*z"]), &second);
    let from = aligned(&first, &["0"; 4], &["1"; 3]);
    let status = |radii: [&str; 3]| {
        Prover::new(&map).prove_covering(&from, &aligned(&second, &["1", "0", "0", "0"], &radii)).unwrap().status()
    };
    assert_eq!(status(["2.7", "0.37", "0.14"]), Status::Proved);
    assert_eq!(status(["-2.7", "0.37", "0.14"]), Status::Proved);
    for radii in [["2.72", "0.37", "0.14"], ["2.7", "0.36", "0.14"], ["2.7", "0.37", "0.13"]] {
        assert_eq!(status(radii), Status::Undecided, "{radii:?}");
    }
    assert_eq!(Prover::new(&map).prove_covering(&from, &from).unwrap_err().kind(), ErrorKind::BadInput);
}

#[test]
fn an_h_set_follows_a_curved_section() {
    let field = system(&["s' = 1", "x' = x", "y' = -y"]);
    let curved = Nonlinear::parse(&field, "s = 1 + 0.1*x^2").unwrap();
    let to = aligned(&curved, &["1", "0", "0"], &["0.5", "0.5"]);
    assert!(to.region().hull()[0].sup() >= 1.025);
    let from = aligned(&Coordinate::new(0, 0), &["0"; 3], &["0.25", "1"]);
    assert_eq!(
        Prover::new(&PoincareMap::new(&field, curved)).prove_covering(&from, &to).unwrap().status(),
        Status::Proved
    );
}
