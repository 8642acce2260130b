//! Enclosures of eigenvalues.

use nalgebra::DMatrix;

use super::complex::{ComplexBox, ComplexMatrix};
use super::{ApproximateEigenbasis, approximate, inverse, product};
use crate::Result;
use crate::interval::IntervalScalar;

/// One box for each eigenvalue, counted with multiplicity, of every matrix in `a`, roughly by falling modulus.
///
/// A box with imaginary part exactly zero holds a real eigenvalue. Eigenvalues that cannot be told apart share a box.
///
/// ```
/// use flowbox::linalg::{DMatrix, eigenvalues};
/// use flowbox::{Interval, IntervalScalar};
///
/// let rotation = DMatrix::from_row_slice(2, 2, &[3, -4, 4, 3].map(Interval::from_integer));
/// assert!(eigenvalues(&rotation)?[0].norm_sqr().contains(&Interval::from_integer(25)));
/// # Ok::<(), flowbox::Error>(())
/// ```
pub fn eigenvalues<S: IntervalScalar>(a: &DMatrix<S>) -> Result<Vec<ComplexBox<S>>> {
    let (n, basis) = (a.nrows(), ApproximateEigenbasis::new(a)?);
    let similar = product(&inverse(basis.right())?, &product(a, basis.right()));
    let [forward, back] = ComplexMatrix::pairing(n, &basis.pairs);
    let t = back.times(&ComplexMatrix::real(similar)).times(&forward);
    // Gershgorin: k discs that meet no others hold k eigenvalues. The same goes for boxes around the discs.
    let disc = |i: usize| {
        let radius = (0..n)
            .filter(|&j| j != i)
            .fold(S::zero(), |sum, j| sum + t.0[(i, j)].symmetric() + t.1[(i, j)].symmetric());
        let im = t.1[(i, i)].clone() + &radius;
        ComplexBox { re: radius + &t.0[(i, i)], im: if im.contains_zero() { im.symmetric() } else { im } }
    };
    let discs: Vec<ComplexBox<S>> = (0..n).map(disc).collect();
    let mut groups: Vec<usize> = (0..n).collect();
    for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|&(i, j)| discs[i].meets(&discs[j])) {
        let (from, to) = (groups[i], groups[j]);
        groups.iter_mut().filter(|group| **group == from).for_each(|group| *group = to);
    }
    let enclosure = |i: usize| {
        let mut others = (0..n).filter(|&j| j != i && groups[j] == groups[i]).map(|j| &discs[j]).peekable();
        // A box that is its own mirror image also holds the conjugate of its one eigenvalue.
        if others.peek().is_none() && discs[i].im.contains_zero() {
            return ComplexBox { re: discs[i].re.clone(), im: S::zero() };
        }
        others.fold(discs[i].clone(), |hull, other| ComplexBox {
            re: hull.re.hull(&other.re),
            im: hull.im.hull(&other.im),
        })
    };
    Ok((0..n).map(enclosure).collect())
}

/// By elimination, or the whole line if a pivot other than the last may vanish.
fn determinant<S: IntervalScalar>(mut a: DMatrix<S>) -> S {
    let (n, mut determinant) = (a.nrows(), S::one());
    for k in 0..n {
        let size = |i: usize| a[(i, k)].approximate_log2();
        let pivot = (k..n).max_by(|&i, &j| size(i).total_cmp(&size(j))).unwrap_or(k);
        a.swap_rows(k, pivot);
        determinant *= if pivot == k { a[(k, k)].clone() } else { -a[(k, k)].clone() };
        if k + 1 < n && a[(k, k)].contains_zero() {
            return S::one() / &a[(k, k)];
        }
        for (i, j) in (k + 1..n).flat_map(|i| (k + 1..n).map(move |j| (i, j))) {
            let change = a[(i, k)].clone() / &a[(k, k)] * &a[(k, j)];
            a[(i, j)] -= change;
        }
    }
    determinant
}

/// The eigenvalues of the product of square matrices of size `n`, the first of which acts first.
pub(crate) fn eigenvalues_of_product<S: IntervalScalar>(
    factors: &[DMatrix<S>],
    n: usize,
) -> Result<Vec<ComplexBox<S>>> {
    let follow = |factor: &DMatrix<S>, basis: &DMatrix<S>| {
        let mut next = product(factor, basis).map(|entry| entry.approximate());
        // The leading direction stays first, so that the factors come out nearly triangular.
        approximate::orthonormalize(
            next.as_mut_slice(),
            &mut (0..n).map(|j| if j == 0 { 1e30 } else { 1.0 }).collect::<Vec<f64>>(),
        );
        next.map(S::from_f64)
    };
    // In bases that follow the factors the product does not wrap. One lap beforehand lines the first basis up.
    let first = factors.iter().fold(DMatrix::identity(n, n), |basis, factor| follow(factor, &basis));
    let (mut basis, mut total) = (first.clone(), DMatrix::identity(n, n));
    for (index, factor) in factors.iter().enumerate() {
        let next = if index + 1 == factors.len() { first.clone() } else { follow(factor, &basis) };
        total = product(&product(&inverse(&next)?, &product(factor, &basis)), &total);
        basis = next;
    }
    let mut values = eigenvalues(&total)?;
    // The product's rounding can hide its smallest eigenvalue, which the determinant still gives to relative accuracy.
    if let Some((last, others)) = values.split_last_mut().filter(|(last, _)| last.im.is_zero()) {
        let whole = factors.iter().fold(S::one(), |whole, factor| whole * determinant(factor.clone()));
        let rest = others.iter().fold(ComplexBox { re: S::one(), im: S::zero() }, |rest, value| rest.times(value));
        last.re = last.re.refine(&(whole / rest.re))?;
    }
    Ok(values)
}
