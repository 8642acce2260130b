//! The jet itself, and what can be done with one.

use std::fmt;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::algebra::{Truncated, entry};
use crate::error::check_size;
use crate::field::{Algebra, Scalars};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension};
use crate::monomials::{Monomials, term_count};
use crate::poincare::Chart;
use crate::{Error, Result, limits};

/// Enclosures of the Taylor coefficients ∂ᵏg/k! of a function g, up to a total degree, at every point of a set.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::{Doubleton, Equations, Interval, IntervalScalar, JetRequest, Solver};
///
/// // The flow over one unit of time is x/(1 + x), whose third coefficient at x = 1 is 1/16.
/// let solver = Solver::new(Equations::parse(["x' = -x^2"])?);
/// let jet = solver.jet(&Doubleton::from_box(dvector![Interval::from_integer(1)]), 0, 1, &JetRequest::new(3))?;
/// let third = jet.coefficient(&[3])?[0];
/// assert!(third.contains(&Interval::from_f64(0.0625)) && third.width().sup() < 1e-13);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone)]
pub struct Jet<S> {
    pub(super) monomials: Arc<Monomials>,
    /// A row for each component, and a column for each monomial.
    pub(super) coefficients: DMatrix<S>,
}

impl<S: IntervalScalar> fmt::Debug for Jet<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.terms()).finish()
    }
}

pub(super) fn monomials(variables: usize, degree: usize) -> Result<Arc<Monomials>> {
    if degree > limits::DEGREE {
        return Err(Error::bad_input(format!("the degree of a jet may be at most {}, not {degree}", limits::DEGREE)));
    }
    if variables > limits::TERMS || term_count(variables, degree) > limits::TERMS {
        let limit = limits::TERMS;
        return Err(Error::bad_input(format!(
            "derivatives of degree {degree} by {variables} variables have more than {limit} coefficients in each component"
        ))
        .with_advice("lower the degree, or differentiate along fewer directions"));
    }
    Ok(Arc::new(Monomials::tabulate(variables, degree)))
}

fn widened(powers: &[u8]) -> Vec<usize> {
    powers.iter().map(|&power| power.into()).collect()
}

impl<S: IntervalScalar> Jet<S> {
    /// The jet whose coefficients are `coefficient(k)` for each multi-index k. All must have the same length.
    pub fn from_fn(
        variables: usize,
        degree: usize,
        mut coefficient: impl FnMut(&[usize]) -> DVector<S>,
    ) -> Result<Self> {
        let monomials = monomials(variables, degree)?;
        let columns: Vec<DVector<S>> = monomials.exponents.iter().map(|powers| coefficient(&widened(powers))).collect();
        columns.iter().try_for_each(|column| check_size("a coefficient", column.len(), columns[0].len()))?;
        let coefficients = DMatrix::from_fn(columns[0].len(), columns.len(), |i, j| columns[j][i].clone());
        Ok(Self { monomials, coefficients })
    }

    pub(super) fn zero(monomials: &Arc<Monomials>, components: usize) -> Self {
        Self { monomials: Arc::clone(monomials), coefficients: DMatrix::zeros(components, monomials.len()) }
    }

    pub(super) fn with_coefficients(&self, coefficients: DMatrix<S>) -> Self {
        Self { monomials: Arc::clone(&self.monomials), coefficients }
    }

    /// One component, as a value of the truncated algebra.
    pub(super) fn component(&self, row: usize) -> Vec<S> {
        self.coefficients.row(row).iter().cloned().collect()
    }

    fn column(&self, place: usize) -> &[S] {
        &self.coefficients.as_slice()[place * self.components()..][..self.components()]
    }

    /// The highest total degree.
    pub fn degree(&self) -> usize {
        self.monomials.degree
    }

    /// The number of variables of g.
    pub fn variables(&self) -> usize {
        self.monomials.variables
    }

    /// The number of values of g.
    pub fn components(&self) -> usize {
        self.coefficients.nrows()
    }

    /// The values of g: the coefficient of degree zero.
    pub fn value(&self) -> DVector<S> {
        DVector::from_column_slice(self.column(0))
    }

    /// The first derivative, with a column for each variable. A jet of degree zero has none.
    pub fn jacobian(&self) -> Result<DMatrix<S>> {
        if self.degree() == 0 {
            return Err(Error::bad_input("a jet of degree 0 has no derivative"));
        }
        Ok(self.coefficients.columns(1, self.variables()).into_owned())
    }

    /// ∂ᵏg/k!, for a multi-index k with an entry for each variable.
    pub fn coefficient(&self, index: &[usize]) -> Result<DVector<S>> {
        check_size("the multi-index", index.len(), self.variables())?;
        let powers: Option<Vec<u8>> = index.iter().map(|&power| power.try_into().ok()).collect();
        let place = powers.and_then(|powers| self.monomials.find(&powers));
        let missing = || Error::bad_input(format!("a jet of degree {} has no coefficient {index:?}", self.degree()));
        Ok(DVector::from_column_slice(self.column(place.ok_or_else(missing)?)))
    }

    /// Each multi-index with its coefficient, by rising degree.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (Vec<usize>, &[S])> {
        self.monomials.exponents.iter().enumerate().map(|(place, powers)| (widened(powers), self.column(place)))
    }

    /// The Taylor polynomial at a box of displacements. For a bound of g itself, see [`enclose`](Self::enclose).
    pub fn eval(&self, h: &[S]) -> Result<DVector<S>> {
        check_size("the displacement", h.len(), self.variables())?;
        let monomial = |powers: &Vec<u8>| {
            let factors = h.iter().zip(powers).filter(|(_, power)| **power > 0);
            factors.fold(S::one(), |product, (h, &power)| product * h.powi(power.into()))
        };
        Ok(linalg::apply(&self.coefficients, &self.monomials.exponents.iter().map(monomial).collect::<Vec<S>>()))
    }

    /// g(x + h) by Taylor's theorem, where this is the jet at x and `around` is that over a set which holds the
    /// segments from x to x + h.
    ///
    /// The highest terms of `around` are the remainder, so its degree may be at most one above this one's.
    pub fn enclose(&self, h: &[S], around: &Self) -> Result<DVector<S>> {
        check_size("the second jet", around.components(), self.components())?;
        check_size("the displacement of the second jet", around.variables(), self.variables())?;
        if around.degree() > self.degree() + 1 {
            return Err(Error::bad_input("the degree of the remainder's jet is more than one too high"));
        }
        let (mut form, lower) = (around.clone(), around.monomials.of_degree(around.degree()).start);
        form.coefficients.columns_mut(0, lower).copy_from(&self.coefficients.columns(0, lower));
        form.eval(h)
    }

    /// The jet of g∘f, to the lower of the two degrees, where `inner` is that of f.
    ///
    /// It holds at the points that f takes into the set over which this jet holds.
    pub fn compose(&self, inner: &Self) -> Result<Self> {
        check_size("the value of the inner jet", inner.components(), self.variables())?;
        let kept = match self.degree() < inner.degree() {
            true => monomials(inner.variables(), self.degree())?,
            false => Arc::clone(&inner.monomials),
        };
        let deviation = |row: usize| [S::zero()].into_iter().chain(inner.component(row).drain(1..kept.len())).collect();
        let deviations: Vec<Vec<S>> = (0..self.variables()).map(deviation).collect();
        let (algebra, mut result) = (Truncated::plain(Scalars, &kept), Self::zero(&kept, self.components()));
        // Each monomial is a lower one times its own last variable, and is visited once.
        let (mut sum, mut pending) = (algebra.new_sum(), vec![(0, 0, 0, vec![S::one()])]);
        while let Some((place, degree, last, power)) = pending.pop() {
            for column in kept.of_degree(degree).start..kept.len() {
                let (factor, mut target) = (entry(&power, column), result.coefficients.column_mut(column));
                target.iter_mut().zip(self.column(place)).for_each(|(sum, own)| sum.add_product(own, &factor));
            }
            for (variable, deviation) in deviations.iter().enumerate().skip(last).filter(|_| degree < kept.degree) {
                let mut next = Vec::new();
                algebra.add_product(&mut sum, &power, deviation);
                algebra.finish(&mut sum, &mut next);
                pending.push((self.monomials.products[place][1 + variable] as usize, degree + 1, variable, next));
            }
        }
        Ok(result)
    }

    /// The jet of z ↦ g(x + Bz). With the basis of a chart, that is g in the chart's coordinates.
    pub fn along(&self, directions: &DMatrix<S>) -> Result<Self> {
        check_size("a direction", directions.nrows(), self.variables())?;
        let mut linear = Self::zero(&monomials(directions.ncols(), self.degree())?, self.variables());
        if self.degree() > 0 {
            linear.coefficients.columns_mut(1, directions.ncols()).copy_from(directions);
        }
        self.compose(&linear)
    }

    /// The jet of the coordinates of g's value in a chart.
    pub fn to_local<D: Dimension>(&self, chart: &Chart<S, D>) -> Result<Self> {
        let origin = chart.origin();
        check_size("the value of the jet", self.components(), origin.len())?;
        let mut moved = self.coefficients.clone();
        moved.iter_mut().zip(&origin).for_each(|(value, origin)| *value -= origin.clone());
        Ok(self.with_coefficients(linalg::product(chart.inverse(), &moved)))
    }
}
