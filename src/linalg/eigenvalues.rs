//! Enclosures of eigenvalues.
//!
//! A list of boxes *encloses a spectrum* if the eigenvalues, counted with multiplicity, can be dealt out one to each
//! box. Every function here keeps that true.

use nalgebra::DMatrix;

use super::choice::{BlockBases, BlockBasis, bases_along};
use super::complex::{ComplexBox, ComplexMatrix};
use super::{inverse, log2_width, product};
use crate::error::check_size;
use crate::interval::IntervalScalar;
use crate::{Error, ErrorKind, Result};

/// One box for each eigenvalue, counted with multiplicity, of every matrix in `a`, roughly by falling modulus.
///
/// A box with imaginary part exactly zero holds a real eigenvalue. Eigenvalues that cannot be told apart share a box,
/// and do not widen the boxes of the others.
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
    check_size("a row of the matrix", a.ncols(), a.nrows())?;
    let mut best: Option<Vec<ComplexBox<S>>> = None;
    for boxes in BlockBases::new(a).filter_map(|basis| gershgorin(a, &basis).ok()) {
        let boxes = best.as_ref().map_or_else(|| Ok(boxes.clone()), |earlier| combine(earlier, &boxes))?;
        let boxes = best.insert(boxes);
        if components(boxes).len() == boxes.len() {
            break;
        }
    }
    let boxes = best.ok_or_else(|| Error::not_proved("the eigenvectors could not be computed"))?;
    let mut boxes = use_symmetry(&boxes)?;
    let key =
        |z: &ComplexBox<S>| (z.norm_sqr().approximate(), z.approximate_log2(), z.re.approximate(), z.im.approximate());
    boxes.sort_by(|a, b| key(b).partial_cmp(&key(a)).unwrap_or(std::cmp::Ordering::Equal));
    Ok(boxes)
}

/// Encloses the spectrum by Gershgorin's discs in one basis.
fn gershgorin<S: IntervalScalar>(a: &DMatrix<S>, guess: &BlockBasis<S>) -> Result<Vec<ComplexBox<S>>> {
    let (n, BlockBasis { basis, form, .. }) = (a.nrows(), guess);
    // V⁻¹AV = D + V⁻¹(AV − VD) for any D. The bracket is small, so the width of V⁻¹ hardly matters.
    let ComplexMatrix(re, im) = basis.times(form);
    let residual = ComplexMatrix(product(a, &basis.0) - re, product(a, &basis.1) - im);
    let ComplexMatrix(re, im) = basis.inverse()?.times(&residual);
    let (re, im) = (re + &form.0, im + &form.1);
    let bounds = re.zip_map(&im, |re, im| re.symmetric() + im.symmetric());
    // Scaling the basis by any weights is one more similarity. A weight of zero gives the whole plane.
    let weights: Vec<S> = guess.weights(&bounds).into_iter().map(S::from_f64).collect();
    let disc = |i: usize| {
        let sum = (0..n).filter(|&j| j != i).fold(S::zero(), |sum, j| sum + bounds[(i, j)].clone() * &weights[j]);
        let radius = sum / &weights[i];
        ComplexBox { re: radius.clone() + &re[(i, i)], im: radius + &im[(i, i)] }
    };
    // k discs that meet no others hold k eigenvalues. The same goes for boxes around the discs.
    let discs: Vec<ComplexBox<S>> = (0..n).map(disc).collect();
    let shared = |members: Vec<usize>| {
        let hull = members.iter().fold(discs[members[0]].clone(), |hull, &i| hull.hull(&discs[i]));
        vec![hull; members.len()]
    };
    Ok(components(&discs).into_iter().flat_map(shared).collect())
}

/// The indices of the boxes in each connected part of their union.
fn components<S: IntervalScalar>(boxes: &[ComplexBox<S>]) -> Vec<Vec<usize>> {
    let mut parts: Vec<Vec<usize>> = Vec::new();
    for (i, new) in boxes.iter().enumerate() {
        let (met, apart): (Vec<_>, _) = parts.into_iter().partition(|part| part.iter().any(|&j| boxes[j].meets(new)));
        parts = apart;
        parts.push(met.into_iter().flatten().chain([i]).collect());
    }
    parts
}

fn disagreement() -> Error {
    Error::new(ErrorKind::Inconsistent, "two enclosures of the same eigenvalues disagree")
}

/// Cuts each box down to where it meets another enclosure of the same spectrum.
fn narrow<S: IntervalScalar>(boxes: &[ComplexBox<S>], others: &[ComplexBox<S>]) -> Result<Vec<ComplexBox<S>>> {
    let common = |z: &ComplexBox<S>| others.iter().filter_map(|other| z.intersection(other)).reduce(|a, b| a.hull(&b));
    boxes.iter().map(|z| common(z).ok_or_else(disagreement)).collect()
}

/// The best of two enclosures. In each connected part of their union both hold the same eigenvalues, so either serves.
fn combine<S: IntervalScalar>(first: &[ComplexBox<S>], second: &[ComplexBox<S>]) -> Result<Vec<ComplexBox<S>>> {
    let all = [narrow(first, second)?, narrow(second, first)?].concat();
    let blur = |part: &[usize]| -> f64 {
        part.iter().map(|&i| log2_width(&[all[i].re.clone(), all[i].im.clone()]).clamp(-1e9, 1e9)).sum()
    };
    let mut best = Vec::new();
    for part in components(&all) {
        let (ours, theirs): (Vec<usize>, Vec<usize>) = part.into_iter().partition(|&i| i < first.len());
        if ours.len() != theirs.len() {
            return Err(disagreement());
        }
        best.extend(if blur(&ours) <= blur(&theirs) { ours } else { theirs }.into_iter().map(|i| all[i].clone()));
    }
    Ok(best)
}

/// The spectrum of a real matrix is its own mirror image.
fn use_symmetry<S: IntervalScalar>(boxes: &[ComplexBox<S>]) -> Result<Vec<ComplexBox<S>>> {
    let mirrored: Vec<ComplexBox<S>> = boxes.iter().map(ComplexBox::conjugate).collect();
    let mut narrowed = narrow(boxes, &mirrored)?;
    for (i, z) in narrowed.iter_mut().enumerate() {
        // The conjugate of this eigenvalue is in no other box, so it is this eigenvalue.
        if boxes.iter().enumerate().all(|(j, other)| j == i || !other.meets(&mirrored[i])) {
            z.im = S::zero();
        }
    }
    Ok(narrowed)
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
    // The last factor leads back to the first basis, so the product is only changed by a similarity.
    let (bases, mut total) = (bases_along(factors, n), DMatrix::identity(n, n));
    for (index, factor) in factors.iter().enumerate() {
        let next = &bases[(index + 1) % factors.len()];
        total = product(&product(&inverse(next)?, &product(factor, &bases[index])), &total);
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
