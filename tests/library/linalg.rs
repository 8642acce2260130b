//! Inverses and definiteness, against integer arithmetic.

use flowbox::linalg::{self, DMatrix};
use flowbox::{ErrorKind, Interval, IntervalScalar};
use proptest::collection::vec;

use crate::support::{between, for_all, on_every_backend, width};

fn minor(a: &DMatrix<i64>, i: usize, j: usize) -> i64 {
    let rest = |r: usize, c: usize| a[(r + usize::from(r >= i), c + usize::from(c >= j))];
    determinant(&DMatrix::from_fn(a.nrows() - 1, a.ncols() - 1, rest)) * if (i + j).is_multiple_of(2) { 1 } else { -1 }
}

fn determinant(a: &DMatrix<i64>) -> i64 {
    if a.is_empty() { 1 } else { (0..a.ncols()).map(|j| a[(0, j)] * minor(a, 0, j)).sum() }
}

/// Asserts that `found` holds the inverse of `a`/`scale`, by Cramer's rule.
fn assert_inverts<S: IntervalScalar>(found: &DMatrix<S>, a: &DMatrix<i64>, scale: i64) {
    for (i, j) in (0..a.len()).map(|k| (k % a.nrows(), k / a.nrows())) {
        let truth = S::from_integer(scale * minor(a, j, i)) / S::from_integer(determinant(a));
        assert!(found[(i, j)].intersection(&truth).is_some(), "{:?} misses {truth:?}", found[(i, j)]);
    }
}

fn inverses_are_true_and_tight<S: IntervalScalar>() {
    for_all(200, (1..=5_usize, vec(-4..=4_i64, 25)), |(n, entries)| {
        let a = DMatrix::from_column_slice(n, n, &entries[..n * n]);
        match linalg::inverse(&a.map(S::from_integer)) {
            Ok(inverse) => {
                assert_ne!(determinant(&a), 0);
                assert_inverts(&inverse, &a, 1);
                assert!(inverse.iter().all(|x| x.width().approximate_log2() < 28.0 - f64::from(S::PRECISION)));
            }
            Err(error) => assert_eq!((error.kind(), determinant(&a)), (ErrorKind::NotProved, 0)),
        }
    });
}

fn definiteness_agrees_with_the_leading_minors<S: IntervalScalar>() {
    for_all(500, (1..=4_usize, vec(-3..=3_i64, 16), 0..7_i64), |(n, entries, shift)| {
        let a = DMatrix::from_column_slice(n, n, &entries[..n * n]) + DMatrix::identity(n, n) * shift;
        let symmetric = &a + a.transpose();
        let truth = (1..=n).all(|k| determinant(&symmetric.view((0, 0), (k, k)).into_owned()) > 0);
        assert_eq!(linalg::is_positive_definite(&a.map(S::from_integer)), truth);
    });
}

on_every_backend!(inverses_are_true_and_tight, definiteness_agrees_with_the_leading_minors);

#[test]
fn the_inverse_of_a_wide_matrix_holds_that_of_each_corner() {
    for_all(300, (vec(-8..=8_i64, 9), vec(proptest::bool::ANY, 9)), |(entries, signs)| {
        let a = DMatrix::from_vec(3, 3, entries) + DMatrix::identity(3, 3) * 32;
        let inverse = linalg::inverse(&a.map(|x| between((x - 1) as f64 / 8.0, (x + 1) as f64 / 8.0))).unwrap();
        assert_inverts(&inverse, &(a + DMatrix::from_vec(3, 3, signs).map(|up| if up { 1 } else { -1 })), 8);
        assert!(inverse.iter().all(|entry| width(entry) < 0.25));
    });
}

#[test]
fn a_range_with_a_bad_member_proves_nothing() {
    let one = Interval::from_integer(1);
    for corner in [between(0.5, 1.0), between(-2.0, 9.0), Interval::ENTIRE] {
        let a = DMatrix::from_row_slice(2, 2, &[one, corner, one, one]);
        assert_eq!(linalg::inverse(&a).unwrap_err().kind(), ErrorKind::NotProved);
        assert!(!linalg::is_positive_definite(&a));
    }
}

#[test]
fn shapes_that_do_not_fit_give_no_false_answer() {
    let ones = |rows, columns| DMatrix::from_element(rows, columns, Interval::from_integer(1));
    assert_eq!(linalg::inverse(&ones(2, 3)).unwrap_err().kind(), ErrorKind::BadInput);
    assert!(!linalg::is_positive_definite(&ones(1, 2)));
    assert!(linalg::product(&ones(2, 3), &ones(2, 3)).iter().all(|entry| *entry == Interval::ENTIRE));
    assert_eq!(linalg::product(&ones(2, 0), &ones(0, 3)), DMatrix::zeros(2, 3));
}

#[test]
fn qr_encloses_the_matrix_and_follows_its_heaviest_column() {
    let exact = Interval::from_integer;
    for (entries, scale) in [([3, 1, 4, -2], 0), ([3, 6, 4, 8], 0), ([3, 1, 4, -2], 800), ([3, 0, 4, 0], -800)] {
        let a = DMatrix::from_row_slice(2, 2, &entries.map(|entry| exact(entry).mul_power_of_two(scale)));
        let qr = linalg::Qr::new(&a, &[exact(100), exact(1)]).unwrap();
        assert!((qr.q() * qr.r()).iter().zip(&a).all(|(found, entry)| found.contains(entry)));
        assert!(
            (qr.q() * qr.q_inverse() - DMatrix::identity(2, 2))
                .iter()
                .all(|x| x.contains_zero() && x.magnitude() < 1e-14)
        );
        assert!((qr.q()[(0, 0)].approximate() - 0.6).abs() < 1e-15, "{qr:?}");
    }
    let second_first = linalg::Qr::new(&DMatrix::identity(2, 2), &[exact(0), exact(1)]).unwrap();
    assert_eq!(second_first.q()[(1, 0)], exact(1));
    assert!(linalg::Qr::new(&DMatrix::zeros(2, 3), &[exact(1); 2]).is_err());
    assert!(linalg::Qr::new(&DMatrix::zeros(2, 2), &[exact(1)]).is_err());
    assert!(linalg::Qr::<Interval>::new(&DMatrix::zeros(0, 0), &[]).unwrap().r().is_empty());
}
