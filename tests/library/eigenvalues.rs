//! Approximate eigenvectors and enclosed eigenvalues, for matrices whose spectrum is known exactly.

use flowbox::linalg::DVector;
use flowbox::linalg::{self, ApproximateEigenbasis, ComplexBox, DMatrix, eigenvalues};
use flowbox::num_traits::Zero;
use flowbox::proof::{Stability, prove_forced_orbit, prove_orbit};
use flowbox::{Coordinate, DoubleWord, Equations, ErrorKind, Interval, IntervalScalar, PoincareMap, Solver};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{between, for_all, on_every_backend, value, width};

fn matrix<S: IntervalScalar>(rows: &[&str]) -> DMatrix<S> {
    DMatrix::from_row_iterator(rows.len(), rows.len(), rows.iter().flat_map(|row| row.split(' ')).map(value))
}

/// A dense matrix that is similar to the given one.
fn disguised<S: IntervalScalar>(rows: &[&str]) -> DMatrix<S> {
    disguise(&matrix(rows))
}

fn disguise<S: IntervalScalar>(a: &DMatrix<S>) -> DMatrix<S> {
    let n = a.nrows();
    let basis = DMatrix::from_fn(n, n, |i, j| S::from_integer(i.min(j) as i64 + 1));
    let inverse = DMatrix::from_fn(n, n, |i, j| {
        S::from_integer(match i.abs_diff(j) {
            0 if i + 1 == n => 1,
            0 => 2,
            1 => -1,
            _ => 0,
        })
    });
    linalg::product(&basis, &linalg::product(a, &inverse))
}

#[track_caller]
fn assert_close<S: IntervalScalar>(found: DMatrix<S>, expected: &DMatrix<S>) {
    let error = found - expected;
    assert!(error.iter().all(|entry| entry.approximate_log2() < 16.0 - f64::from(S::PRECISION)), "{error:?}");
}

#[track_caller]
fn assert_brings_to<S: IntervalScalar>(a: &DMatrix<S>, form: &DMatrix<S>) {
    let basis = ApproximateEigenbasis::new(a).unwrap();
    assert!(basis.diagonalizes());
    assert_close(linalg::product(a, basis.right()), &linalg::product(basis.right(), form));
    assert_close(linalg::product(basis.left(), a), &linalg::product(form, basis.left()));
    assert_close(linalg::product(basis.left(), basis.right()), &DMatrix::identity(a.nrows(), a.nrows()));
    assert!((basis.right().column(0).map(|entry| entry.approximate()).norm() - 1.0).abs() < 1e-15);
}

fn left_and_right_eigenvectors_reach_the_working_precision<S: IntervalScalar>() {
    let form = matrix::<S>(&["-5 0 0", "0 1+sqrt(2) 0", "0 0 1-sqrt(2)"]);
    assert_brings_to(&disguised(&["1 2 0", "1 1 0", "0 0 -5"]), &form);
}

fn a_complex_pair_gives_a_real_block<S: IntervalScalar>() {
    let form = matrix::<S>(&["7 0 0 0", "0 1 sqrt(6) 0", "0 -sqrt(6) 1 0", "0 0 0 -1"]);
    assert_brings_to(&disguised(&["1 -2 0 0", "3 1 0 0", "0 0 -1 0", "0 0 0 7"]), &form);
}

fn a_repeated_eigenvalue_with_enough_vectors_is_diagonalized<S: IntervalScalar>() {
    let rows = ["3 0 0", "0 2 0", "0 0 2"];
    assert_brings_to(&disguised::<S>(&rows), &matrix(&rows));
    for form in [DMatrix::<S>::identity(3, 3), DMatrix::zeros(3, 3)] {
        assert_brings_to(&form, &form);
    }
}

fn a_nearly_defective_matrix_gets_an_orthogonal_basis<S: IntervalScalar>() {
    for rows in [["2 1 0", "0 2 0", "0 0 5"], ["2 1 0", "1e-18 2 0", "0 0 5"], ["2 1 0", "0 2 1", "0 0 2"]] {
        let basis = ApproximateEigenbasis::new(&disguised::<S>(&rows)).unwrap();
        let right = basis.right().map(|entry| entry.approximate());
        assert!(!basis.diagonalizes(), "{rows:?}");
        assert!((right.transpose() * right - DMatrix::identity(3, 3)).amax() < 1e-14);
    }
}

/// Each exact eigenvalue, as a real and an imaginary part, must have a box of its own that is at most `widest` wide.
#[track_caller]
fn assert_spectrum<S: IntervalScalar>(a: &DMatrix<S>, exact: &[(&str, &str)], widest: f64) {
    let mut boxes = eigenvalues(a).unwrap();
    assert_eq!(boxes.len(), exact.len());
    assert!(boxes.iter().all(|found| width(found.re()).max(width(found.im())) <= widest), "{boxes:?}");
    let meets = |found: &S, exact: &str| found.intersection(&value(exact)).is_some();
    for (re, im) in exact {
        let index = boxes.iter().position(|found| meets(found.re(), re) && meets(found.im(), im));
        boxes.remove(index.unwrap_or_else(|| panic!("{re} + {im}·i is not in {boxes:?}")));
    }
}

fn tight<S: IntervalScalar>() -> f64 {
    2_f64.powi(16 - S::PRECISION as i32)
}

fn real_eigenvalues_are_enclosed_and_shown_to_be_real<S: IntervalScalar>() {
    let a = disguised::<S>(&["1 2 0", "1 1 0", "0 0 -5"]);
    assert_spectrum(&a, &[("-5", "0"), ("1+sqrt(2)", "0"), ("1-sqrt(2)", "0")], tight::<S>());
    assert!(eigenvalues(&a).unwrap().iter().all(|found| found.im().is_zero()));
}

fn complex_eigenvalues_are_enclosed<S: IntervalScalar>() {
    let a = disguised::<S>(&["1 -2 0 0", "3 1 0 0", "0 0 0 1", "0 0 -1 0"]);
    assert_spectrum(&a, &[("1", "sqrt(6)"), ("1", "-sqrt(6)"), ("0", "1"), ("0", "-1")], tight::<S>());
}

fn the_eigenvalues_of_a_cyclic_shift_are_the_roots_of_one<S: IntervalScalar>() {
    let roots = [("1", "0"), ("-1/2", "sqrt(3)/2"), ("-1/2", "-sqrt(3)/2")];
    assert_spectrum(&matrix::<S>(&["0 0 1", "1 0 0", "0 1 0"]), &roots, tight::<S>());
    let roots = [("1", "0"), ("-1", "0"), ("0", "1"), ("0", "-1")];
    assert_spectrum(&matrix::<S>(&["0 0 0 1", "1 0 0 0", "0 1 0 0", "0 0 1 0"]), &roots, tight::<S>());
}

fn clustered_eigenvalues_are_enclosed<S: IntervalScalar>() {
    let close = disguised::<S>(&["1 0 0", "0 1+1e-9 0", "0 0 4"]);
    assert_spectrum(&close, &[("1", "0"), ("1+1e-9", "0"), ("4", "0")], tight::<S>());
    let closer = disguised::<S>(&["1 0 0", "0 1+1e-20 0", "0 0 4"]);
    assert_spectrum(&closer, &[("1", "0"), ("1+1e-20", "0"), ("4", "0")], 1e-11);
    let twice = disguised::<S>(&["1 -2 0 0", "2 1 0 0", "0 0 1 -2", "0 0 2 1"]);
    assert_spectrum(&twice, &[("1", "2"), ("1", "2"), ("1", "-2"), ("1", "-2")], tight::<S>());
    let defective = disguised::<S>(&["2 1 0", "0 2 0", "0 0 50"]);
    assert_spectrum(&defective, &[("2", "0"), ("2", "0"), ("50", "0")], 8.0 * tight::<S>().sqrt());
}

on_every_backend!(
    left_and_right_eigenvectors_reach_the_working_precision,
    a_complex_pair_gives_a_real_block,
    a_repeated_eigenvalue_with_enough_vectors_is_diagonalized,
    a_nearly_defective_matrix_gets_an_orthogonal_basis,
    real_eigenvalues_are_enclosed_and_shown_to_be_real,
    complex_eigenvalues_are_enclosed,
    the_eigenvalues_of_a_cyclic_shift_are_the_roots_of_one,
    clustered_eigenvalues_are_enclosed
);

#[test]
fn a_range_of_matrices_may_have_both_real_and_complex_eigenvalues() {
    let a = matrix::<Interval>(&["0 1", "[-0.01,0.01] 0"]);
    assert_spectrum(&a, &[("0.1", "0"), ("-0.1", "0")], 3.0);
    assert_spectrum(&a, &[("0", "0.1"), ("0", "-0.1")], 3.0);
}

#[test]
fn odd_shapes_are_handled() {
    assert!(eigenvalues(&DMatrix::<Interval>::zeros(0, 0)).unwrap().is_empty());
    assert_spectrum(&matrix::<Interval>(&["-3"]), &[("-3", "0")], 1e-13);
    assert_eq!(eigenvalues(&DMatrix::<Interval>::zeros(2, 3)).unwrap_err().kind(), ErrorKind::BadInput);
}

/// Gives each exact eigenvalue the narrowest box left that meets it, which must be no wider than is asked.
#[track_caller]
fn assert_dealt_out(boxes: &[ComplexBox<Interval>], exact: &[([Interval; 2], f64)]) {
    assert_eq!(boxes.len(), exact.len());
    let size = |z: &ComplexBox<Interval>| width(z.re()).max(width(z.im()));
    let mut left = boxes.to_vec();
    left.sort_by(|a, b| size(a).total_cmp(&size(b)));
    for ([re, im], widest) in exact {
        let index = left.iter().position(|z| z.re().intersection(re).and(z.im().intersection(im)).is_some());
        let found = left.remove(index.unwrap_or_else(|| panic!("{re} + {im}·i is not in {boxes:?}")));
        assert!(size(&found) <= *widest, "{re} + {im}·i is in {found:?}");
    }
}

fn exactly(re: &str, im: &str, widest: f64) -> ([Interval; 2], f64) {
    ([value(re), value(im)], widest)
}

#[test]
fn a_cluster_near_zero_leaves_the_others_sharp() {
    for (n, chain) in [(6, "1/1000"), (10, "1/10000"), (30, "1/10000"), (48, "1/100000")] {
        let leading = matrix::<Interval>(&["0.28 1 0 1", "0 -0.1 -0.2 1", "0 0.2 -0.1 0", "0 0 0 0.008"]);
        let entry = |i: usize, j: usize| match leading.get((i, j)) {
            Some(entry) => *entry,
            None if i < 4 => value("1/8"),
            None => value(if j == i + 1 { chain } else { "0" }),
        };
        let a = disguise(&DMatrix::from_fn(n, n, entry)).map(|entry| entry + between(-1e-13, 1e-13));
        let sharp = [("0.28", "0"), ("-0.1", "0.2"), ("-0.1", "-0.2"), ("0.008", "0")];
        let mut exact = sharp.map(|(re, im)| exactly(re, im, 1e-4)).to_vec();
        exact.resize(n, exactly("0", "0", 2e-3));
        let boxes = eigenvalues(&a).unwrap();
        assert_dealt_out(&boxes, &exact);
        assert!(boxes[0].im().is_zero() && boxes[1].im().is_positive() && boxes[3].im().is_zero(), "{boxes:?}");
    }
}

#[test]
fn a_defective_block_widens_as_the_root_of_the_error_and_no_more() {
    // The corner ε moves the eigenvalues of a Jordan block of size 4 by the fourth roots of ε.
    let rows = |corner: &str| {
        let last = format!("{corner} 0 0 2 0");
        matrix::<Interval>(&["2 1 0 0 1", "0 2 1 0 1", "0 0 2 1 1", &last, "0 0 0 0 3"])
    };
    let boxes = eigenvalues(&rows("[-1e-12,1e-12]")).unwrap();
    let roots = [("2.001", "0"), ("1.999", "0"), ("2", "0.001"), ("2", "-0.001")].map(|(re, im)| exactly(re, im, 3e-3));
    assert_dealt_out(&boxes, &[&[exactly("3", "0", 1e-9)], &roots[..]].concat());
}

#[test]
fn a_defective_complex_pair_stays_off_the_real_axis() {
    let a = disguised::<Interval>(&["1 -2 1 0 0", "2 1 0 1 0", "0 0 1 -2 0", "0 0 2 1 0", "0 0 0 0 1"]);
    assert_spectrum(&a, &[("1", "2"), ("1", "2"), ("1", "-2"), ("1", "-2"), ("1", "0")], 1e-5);
}

#[test]
fn units_and_scale_do_not_matter() {
    for (scale, unit) in [(0, 60), (700, 0), (-700, 0), (-300, -40)] {
        let a = disguised::<Interval>(&["1 -2 0", "2 1 0", "0 0 5"]);
        let a = a.map_with_location(|i, j, entry| entry.mul_power_of_two(scale + unit * (i as i32 - j as i32)));
        let exact = [("5", "0"), ("1", "2"), ("1", "-2")].map(|(re, im)| {
            ([re, im].map(|part| value::<Interval>(part).mul_power_of_two(scale)), 2_f64.powi(scale - 36))
        });
        assert_dealt_out(&eigenvalues(&a).unwrap(), &exact);
    }
}

#[test]
fn unbounded_entries_give_no_false_box() {
    let huge = between(1e308, f64::INFINITY);
    for entry in [Interval::ENTIRE, huge] {
        let boxes = eigenvalues(&DMatrix::from_diagonal_element(3, 3, entry)).unwrap();
        assert!(boxes.iter().all(|z| z.re().contains(&huge)), "{boxes:?}");
    }
}

/// Triangular matrices with few distinct values on the diagonal have blocks of every kind. The noise is off centre.
#[test]
fn every_matrix_of_a_range_has_its_eigenvalues_dealt_out() {
    let case = |n: usize| (vec(-2..=2_i64, n * n), vec(0..3, n * n), prop_oneof![Just(2000), 8..50]);
    for_all(200, (1..=7_usize).prop_flat_map(case), |(entries, sides, bits)| {
        let n = entries.len().isqrt();
        let form = DMatrix::from_fn(n, n, |i, j| Interval::from_integer(if i <= j { entries[i * n + j] } else { 0 }));
        let noise =
            |i: usize, j: usize| [between(-1.0, 0.0), between(0.0, 1.0), between(0.0, 0.0)][sides[i * n + j] as usize];
        let a = disguise(&form).map_with_location(|i, j, entry| entry + noise(i, j).mul_power_of_two(-bits));
        let exact: Vec<_> = (0..n).map(|i| ([form[(i, i)], value("0")], f64::MAX)).collect();
        assert_dealt_out(&eigenvalues(&a).unwrap(), &exact);
        let precise = eigenvalues(&a.map(|entry| entry.convert::<DoubleWord>())).unwrap();
        let holds =
            |z: &ComplexBox<DoubleWord>, i: usize| z.re().contains(&form[(i, i)].convert()) && z.im().contains_zero();
        assert!((0..n).all(|i| precise.iter().any(|z| holds(z, i))), "{precise:?}");
    });
}

/// The driven variables of a system of dimension `n`: a slow one, a rotating pair, and a chain that is one Jordan block.
fn driven(n: usize, drive: &str) -> Vec<String> {
    let slow = [format!("u0' = {drive} - 0.75*u0"), "u1' = u0 - u1/2 - u2/8".into(), "u2' = u1/8 - u2/2".into()];
    slow.into_iter().chain((3..n).map(|k| format!("u{k}' = u{} + {drive} - 4*u{k}", k - 1))).collect()
}

fn multipliers_of_driven(n: usize) -> Vec<([Interval; 2], f64)> {
    let pair = ["exp(-pi)*sin(pi/4)", "-exp(-pi)*sin(pi/4)"].map(|im| exactly("exp(-pi)*cos(pi/4)", im, 1e-7));
    let mut exact = [&pair[..], &[exactly("exp(-1.5*pi)", "0", 1e-7)]].concat();
    exact.resize(n, exactly("exp(-8*pi)", "0", 1e-4));
    exact
}

#[test]
fn an_orbit_in_dimension_thirty_has_sharp_multipliers_beside_a_cluster() {
    let cycle = ["x' = x*(1 - x^2 - y^2)/10 - y", "y' = y*(1 - x^2 - y^2)/10 + x"].map(String::from);
    let equations = Equations::parse(cycle.iter().chain(&driven(28, "x")).map(String::as_str)).unwrap();
    let map = PoincareMap::new(equations, Coordinate::new(1, 0).increasing());
    let orbit = prove_orbit(&map, &[DVector::from_fn(30, |i, _| Interval::from_integer((i == 0).into()))]).unwrap();
    assert_eq!(orbit.stability(), Stability::Attracting);
    assert_dealt_out(
        orbit.multipliers(),
        &[vec![exactly("exp(-0.4*pi)", "0", 1e-7)], multipliers_of_driven(28)].concat(),
    );
}

#[test]
fn a_product_of_stages_has_sharp_multipliers_beside_a_cluster() {
    let unstable = ["v' = v + u11 + sin(t)".to_string()];
    let solver =
        Solver::new(Equations::parse(driven(12, "cos(t)").iter().chain(&unstable).map(String::as_str)).unwrap());
    let guess = vec![DVector::<Interval>::zeros(13); 4];
    let orbit = prove_forced_orbit(&solver, value::<Interval>("2*pi"), 1, &guess).unwrap();
    assert_eq!(orbit.stability(), Stability::Saddle);
    assert_dealt_out(orbit.multipliers(), &[vec![exactly("exp(2*pi)", "0", 1e-7)], multipliers_of_driven(12)].concat());
}
