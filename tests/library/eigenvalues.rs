//! Approximate eigenvectors and enclosed eigenvalues, for matrices whose spectrum is known exactly.

use flowbox::linalg::{self, ApproximateEigenbasis, DMatrix, eigenvalues};
use flowbox::{ErrorKind, Interval, IntervalScalar};

use crate::support::{on_every_backend, value, width};

fn matrix<S: IntervalScalar>(rows: &[&str]) -> DMatrix<S> {
    DMatrix::from_row_iterator(rows.len(), rows.len(), rows.iter().flat_map(|row| row.split(' ')).map(value))
}

/// A dense matrix that is similar to the given one.
fn disguised<S: IntervalScalar>(rows: &[&str]) -> DMatrix<S> {
    let n = rows.len();
    let basis = DMatrix::from_fn(n, n, |i, j| S::from_integer(i.min(j) as i64 + 1));
    let inverse = DMatrix::from_fn(n, n, |i, j| {
        S::from_integer(match i.abs_diff(j) {
            0 if i + 1 == n => 1,
            0 => 2,
            1 => -1,
            _ => 0,
        })
    });
    linalg::product(&basis, &linalg::product(&matrix(rows), &inverse))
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
    assert_spectrum(&defective, &[("2", "0"), ("2", "0"), ("50", "0")], f64::MAX);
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
