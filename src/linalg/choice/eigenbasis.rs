//! Approximate eigenvectors at the working precision. They conclude nothing.

use nalgebra::{Complex, DMatrix, DVector, Schur};

use super::{approximate_inverse, unit_scale};
use crate::error::check_size;
use crate::interval::IntervalScalar;
use crate::linalg::complex::{ComplexBox, ComplexMatrix};
use crate::linalg::{log2_norm, midpoints, product};
use crate::{Error, Result};

/// Eigenvectors count as dependent once the inverse of their matrix has an entry above this.
const LARGEST_CONDITION: f64 = 1e6;

/// A basis in which a matrix is nearly diagonal, in order of falling modulus. Its entries are points, not enclosures.
///
/// A complex pair has two columns: the real and imaginary parts of the eigenvector whose eigenvalue comes first. Near
/// a defective matrix the basis is the orthogonal one of the Schur form instead.
///
/// ```
/// use flowbox::linalg::{ApproximateEigenbasis, DMatrix};
/// use flowbox::{DoubleWord, IntervalScalar};
///
/// let fibonacci = DMatrix::from_row_slice(2, 2, &[1, 1, 1, 0].map(DoubleWord::from_integer));
/// let basis = ApproximateEigenbasis::new(&fibonacci)?;
/// assert!(basis.values()[0].re().to_decimals(30)[0].starts_with("1.6180339887498948482045868"));
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ApproximateEigenbasis<S> {
    right: DMatrix<S>,
    left: DMatrix<S>,
    values: Vec<ComplexBox<S>>,
    /// The first column of each complex pair.
    pairs: Vec<usize>,
    diagonalizes: bool,
}

/// An eigenvector by inverse iteration. Different seeds find different vectors of a repeated eigenvalue.
fn eigenvector(a: &DMatrix<f64>, value: Complex<f64>, seed: usize) -> Option<DVector<Complex<f64>>> {
    let n = a.nrows();
    let shifted =
        DMatrix::from_fn(n, n, |i, j| Complex::from(a[(i, j)]) - if i == j { value + 1e-14 } else { Complex::ZERO })
            .lu();
    let mut vector =
        DVector::from_fn(n, |i, _| Complex::from(if i == seed { 1.0 } else { 0.01 / (i + seed + 2) as f64 }));
    for _ in 0..3 {
        vector = shifted.solve(&vector)?;
        let largest = *vector.iter().max_by(|a, b| a.l1_norm().total_cmp(&b.l1_norm()))?;
        vector /= largest;
    }
    vector.iter().all(|entry| entry.is_finite()).then_some(vector)
}

/// The real basis and its pairs, unless it is ill-conditioned.
fn rough_basis(a: &DMatrix<f64>, schur: &Schur<f64, nalgebra::Dyn>) -> Option<(DMatrix<f64>, Vec<usize>)> {
    let mut values: Vec<Complex<f64>> =
        schur.complex_eigenvalues().iter().copied().filter(|value| value.im >= 0.0).collect();
    values.sort_by(|a, b| b.norm_sqr().total_cmp(&a.norm_sqr()));
    let (mut columns, mut pairs) = (Vec::new(), Vec::new());
    for value in values {
        let vector = eigenvector(a, value, columns.len())?;
        pairs.extend((value.im > 0.0).then_some(columns.len()));
        columns.push(vector.map(|entry| entry.re));
        columns.extend((value.im > 0.0).then(|| vector.map(|entry| entry.im)));
    }
    let basis = (columns.len() == a.nrows()).then(|| DMatrix::from_columns(&columns))?;
    let inverse = basis.clone().lu().try_inverse()?;
    inverse.iter().all(|entry| entry.abs() < LARGEST_CONDITION).then_some((basis, pairs))
}

impl<S: IntervalScalar> ApproximateEigenbasis<S> {
    /// The basis for the midpoint of a square matrix.
    pub fn new(a: &DMatrix<S>) -> Result<Self> {
        let (n, a) = (a.nrows(), midpoints(a));
        check_size("a row of the matrix", a.ncols(), n)?;
        if n == 0 {
            return Ok(Self { right: a.clone(), left: a, values: Vec::new(), pairs: Vec::new(), diagonalizes: true });
        }
        let exponent = log2_norm(a.as_slice()).clamp(-1000.0, 1000.0) as i32;
        let rough = a.map(|entry| entry.mul_power_of_two(-exponent).approximate());
        let schur = Schur::try_new(rough.clone(), f64::EPSILON, 100 * n)
            .filter(|_| rough.iter().all(|entry| entry.abs() < 1e10));
        let eigen = schur.as_ref().and_then(|schur| rough_basis(&rough, schur));
        let diagonalizes = eigen.is_some();
        let (basis, pairs) = eigen
            .unwrap_or_else(|| (schur.map_or_else(|| DMatrix::identity(n, n), |schur| schur.unpack().0), Vec::new()));
        if !basis.iter().all(|entry| entry.is_finite()) {
            return Err(Error::not_proved("the eigenvectors could not be computed"));
        }
        let right = basis.map(S::from_f64);
        let mut basis = Self { left: right.clone(), right, values: Vec::new(), pairs, diagonalizes };
        for _ in 0..if diagonalizes { (S::PRECISION / 16).ilog2() + 1 } else { 0 } {
            basis.correct(&a)?;
        }
        basis.right = basis.normalized(basis.right.clone())?;
        let diagonal = basis.complex_form(&a)?;
        basis.values = (0..n)
            .map(|i| ComplexBox { re: diagonal.0[(i, i)].midpoint(), im: diagonal.1[(i, i)].midpoint() })
            .collect();
        Ok(basis)
    }

    /// The matrix in the basis of complex eigenvectors. Updates the left vectors on the way.
    fn complex_form(&mut self, a: &DMatrix<S>) -> Result<ComplexMatrix<S>> {
        self.left = approximate_inverse(&self.right)?;
        let [forward, back] = ComplexMatrix::pairing(a.nrows(), &self.pairs);
        Ok(back.times(&ComplexMatrix::real(midpoints(&product(&self.left, &product(a, &self.right))))).times(&forward))
    }

    /// A Newton step: adding tᵢⱼ/(λⱼ − λᵢ) times vector i to vector j removes the entry tᵢⱼ to first order.
    fn correct(&mut self, a: &DMatrix<S>) -> Result<()> {
        let (n, t) = (a.nrows(), self.complex_form(a)?);
        let mut change = ComplexMatrix::real(DMatrix::zeros(n, n));
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))).filter(|(i, j)| i != j) {
            let gap = ComplexBox { re: t.0[(j, j)].clone() - &t.0[(i, i)], im: t.1[(j, j)].clone() - &t.1[(i, i)] };
            let ratio = t.at(i, j).over(&gap);
            // Vectors of eigenvalues that the precision cannot tell apart are left as they are.
            if ratio.norm_sqr().to_interval().sup() < 0.01 {
                (change.0[(i, j)], change.1[(i, j)]) = (ratio.re.midpoint(), ratio.im.midpoint());
            }
        }
        let [forward, back] = ComplexMatrix::pairing(n, &self.pairs);
        self.right = midpoints(&(product(&self.right, &forward.times(&change).times(&back).0) + &self.right));
        Ok(())
    }

    /// Scales columns that correspond to this basis to length one. A pair is scaled as one, by its first column.
    pub(crate) fn normalized(&self, mut vectors: DMatrix<S>) -> Result<DMatrix<S>> {
        let mut scale = S::one();
        for j in 0..vectors.ncols() {
            if j == 0 || !self.pairs.contains(&(j - 1)) {
                scale = unit_scale(vectors.column(j).iter())?;
            }
            vectors.column_mut(j).iter_mut().for_each(|entry| *entry = (entry.clone() * &scale).midpoint());
        }
        Ok(vectors)
    }

    /// The right eigenvectors as columns, of length one.
    pub fn right(&self) -> &DMatrix<S> {
        &self.right
    }

    /// The left eigenvectors as rows: the inverse of [`right`](Self::right).
    pub fn left(&self) -> &DMatrix<S> {
        &self.left
    }

    /// The eigenvalues. For a Schur basis they are its diagonal, which misses imaginary parts.
    pub fn values(&self) -> &[ComplexBox<S>] {
        &self.values
    }

    /// Whether the basis is of eigenvectors, rather than the Schur basis.
    pub fn diagonalizes(&self) -> bool {
        self.diagonalizes
    }
}
