//! Whether the first passage is skipped, and the crossing that then counts.

use flowbox::nalgebra::DMatrix;
use flowbox::poincare::{Placement, Start};
use flowbox::proof::{Prover, Status};
use flowbox::{
    Condition, Coordinate, Dyn, Equations, ErrorKind, Interval, Nonlinear, PoincareMap, Region, RepresentableSet,
    SetKind,
};

use crate::support::{KINDS, assert_is, doubleton, for_all, set, system, value, values};

fn segment(center: &[&str], edge: &[&str]) -> Region<Interval, Dyn> {
    let edge = DMatrix::from_column_slice(edge.len(), 1, values(edge).as_slice());
    Region::affine(&values(center), &edge, &[value("1")]).unwrap()
}

fn map(system: &Equations, equation: &str) -> PoincareMap<Interval, Dyn, Nonlinear<Interval>> {
    PoincareMap::new(system, Nonlinear::parse(system, equation).unwrap())
}

#[test]
fn a_slanted_set_whose_box_meets_the_section_counts_its_first_crossing() {
    let field = system(&["x' = -1", "y' = -1"]);
    let (map, region) = (map(&field, "x^2 + y^2 = 1"), segment(&["0.8", "0.8"], &["0.5", "-0.5"]));
    assert_eq!(map.start(&region).unwrap(), Start::Above);
    for kind in KINDS {
        assert!(!map.starts_on_section(&kind.enclose(&region).unwrap()).unwrap(), "{kind:?}");
    }
    let status = |text: &str| {
        let goal = Prover::new(&map).image(&region, &[Condition::parse(&field, text).unwrap()]).unwrap();
        goal.prove().unwrap().status()
    };
    assert_eq!([status("x + y > 0"), status("x + y < 0")], [Status::Proved, Status::Refuted]);
}

#[test]
fn every_kind_of_set_is_on_a_section_that_it_lies_on_touches_or_straddles() {
    let field = system(&["x' = 1", "y' = 0"]);
    for (equation, sides) in [
        ("x = 0.1", ["0.1", "[1, 2]"]),
        ("x + y = 0.3", ["[0, 0.1]", "[0.1, 0.2]"]),
        ("x^2 = 2", ["sqrt(2)", "1"]),
        ("x^2 + y^2 = 1", ["[0.5, 0.6]", "[0.5, 0.8]"]),
        ("x^2 + y^2 = 1", ["0.99", "[-0.5, 0.5]"]),
    ] {
        for kind in KINDS {
            assert!(map(&field, equation).starts_on_section(&set(kind, &sides)).unwrap(), "{equation}, {kind:?}");
        }
    }
}

#[test]
fn a_set_that_has_moved_is_judged_by_its_own_reach() {
    let map = PoincareMap::new(system(&["x' = -y", "y' = x"]), Coordinate::new(1, 0).increasing());
    for (x, on) in [("0", true), ("0 +- 0.01", true), ("[-0.02, -0.01]", false)] {
        let moved = map.solver().flow(&doubleton(&[x, "-1"]), 0, value::<Interval>("pi/2")).unwrap();
        assert!(moved.unmoved_region().is_none());
        assert_eq!(map.apply(&moved).unwrap().starts_on_section(), on, "{x}");
    }
}

#[test]
fn a_section_that_a_range_moves_across_the_set_is_refused() {
    let map = PoincareMap::new(system(&["x' = y", "y' = -x"]), Coordinate::new(0, value::<Interval>("[0, 0.1]")));
    let moved = map.solver().flow(&doubleton(&["0", "1"]), 0, value::<Interval>("0.01")).unwrap();
    for start in [doubleton(&["0", "1"]), moved] {
        let error = map.apply(&start).unwrap_err();
        assert!(error.kind() == ErrorKind::NotTransversal && error.advice().unwrap().contains("with_start_on_section"));
    }
    assert!(map.starts_on_section(&doubleton(&["[0, 0.1]", "1"])).unwrap());
}

#[test]
fn a_set_that_meets_the_zeros_only_where_they_do_not_count_is_not_on_the_section() {
    let field = system(&["x' = y", "y' = -x", "z' = 1"]);
    let start = |condition: &str| {
        let section = Coordinate::new(0, 0).with_constraint(Condition::parse(&field, condition).unwrap());
        PoincareMap::new(&field, section).start(&segment(&["-0.05", "1", "0"], &["0.1", "0", "-1"])).unwrap()
    };
    assert!(!start("z > 0").is_on_section() && start("z < -0.4").is_on_section());
}

#[test]
fn a_known_side_lets_a_crossing_nearer_than_rounding_count() {
    let field = system(&["x' = y", "y' = -x"]);
    let (map, sides) = (map(&field, "x = 0.1"), ["0.1 - 1e-30", "1"]);
    let start = map.start_as_written(&Region::from_box(values(&sides)), &Placement::new(&field, "x = 0.1", sides));
    let image = map.with_start(start.unwrap()).apply(&set(SetKind::Tripleton, &sides)).unwrap();
    assert_is(image.return_time(), "1e-30", 4);
}

#[test]
fn the_start_as_written_agrees_with_integer_arithmetic() {
    // The point of the box nearest the origin and the farthest decide whether it meets a circle, here in tenths.
    let field = system(&["x' = 0", "y' = 0"]);
    for_all(150, (-5..5_i32, 0..4_i32, -5..5_i32, 0..4_i32, 1..7_i32), |(x, width, y, height, radius)| {
        let sides = [(x, width), (y, height)];
        let nearest: i32 = sides.iter().map(|&(low, size)| 0.clamp(low, low + size).pow(2)).sum();
        let farthest: i32 = sides.iter().map(|&(low, size)| low.abs().max((low + size).abs()).pow(2)).sum();
        let truth = match radius * radius {
            square if square < nearest => Start::Above,
            square if square > farthest => Start::Below,
            _ => Start::On,
        };
        let texts = sides.map(|(low, size)| format!("[{low}/10, {}/10]", low + size));
        let (equation, region) =
            (format!("x^2 + y^2 = ({radius}/10)^2"), Region::from_box(values(&[&texts[0], &texts[1]])));
        let start = map(&field, &equation).start_as_written(&region, &Placement::new(&field, &equation, &texts));
        // A circle that only grazes a side may do so at a point which no bisection reaches.
        let grazes = nearest == radius * radius && sides.iter().any(|&(low, size)| low < 0 && 0 < low + size);
        assert!(start.as_ref().map_or(grazes, |&start| start == truth), "{texts:?}, {equation}: {start:?}");
    });
}
