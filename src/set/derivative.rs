//! A set together with the derivative of the flow over it.

use nalgebra::{DMatrix, DVector};

use super::frame::Motion;
use super::ledger::Ledger;
use super::remainder::Remainder;
use super::scratch::Scratch;
use super::{Needs, RepresentableSet, SmoothMap, Step, delegate_set};
use crate::Result;
use crate::error::check_size;
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};

/// Any set, carrying the derivative of the flow with respect to the initial state and the parameters.
///
/// This is the C¹ Lohner method: the derivative is kept in doubleton form, as a point matrix, plus the largest errors
/// along directions of their own, plus the rest in a moving frame. With the feature `serde` it is stored exactly, if
/// its set can be.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::{Doubleton, Equations, Interval, IntervalScalar, Solver, WithDerivative};
///
/// let solver = Solver::new(Equations::parse(["x' = -x"])?);
/// let one = Interval::from_integer(1);
/// let end = solver.flow(&WithDerivative::new(Doubleton::from_box(dvector![one])), 0, 1)?;
/// assert!(end.derivative()[(0, 0)].intersection(&(-one).exp()?).is_some());
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WithDerivative<S, X> {
    pub(super) set: X,
    /// The first columns are along the initial directions, the rest along parameters.
    pub(super) point: DMatrix<S>,
    pub(super) remainder: Remainder<S>,
    pub(super) ledger: Ledger<S>,
    pub(super) directions: usize,
    /// The parameters that the last columns belong to.
    pub(super) parameters: Option<u64>,
    pub(super) scratch: Scratch<S>,
}

impl<S: IntervalScalar, X> WithDerivative<S, X> {
    /// Starts from the identity.
    pub fn new<D: Dimension>(set: X) -> Self
    where
        X: RepresentableSet<S, D>,
    {
        let n = set.hull().len();
        Self::starting_from(set, DMatrix::identity(n, n))
    }

    /// Starts from a matrix B, and so carries Dφ·B: the derivative along its columns.
    pub fn along<D: Dimension>(set: X, directions: &DMatrix<S>) -> Result<Self>
    where
        X: RepresentableSet<S, D>,
    {
        check_size("a direction", directions.nrows(), set.hull().len())?;
        Ok(Self::starting_from(set, directions.clone()))
    }

    pub(crate) fn starting_from(set: X, mut point: DMatrix<S>) -> Self {
        let error: Vec<S> = point.iter_mut().map(S::split_off_radius).collect();
        let remainder = Remainder::new(point.nrows(), &[Motion::Orthogonal], &error);
        let ledger = Ledger::new(point.shape());
        Self { set, directions: point.ncols(), point, remainder, ledger, parameters: None, scratch: Scratch::default() }
    }

    /// The set itself.
    pub fn set(&self) -> &X {
        &self.set
    }

    /// All the columns.
    pub(crate) fn whole(&self) -> DMatrix<S> {
        DMatrix::from_column_slice(self.point.nrows(), self.point.ncols(), self.remainder.hull())
            + self.ledger.transform(None)
            + &self.point
    }

    /// The derivative with respect to the initial state, at every point of the set.
    pub fn derivative(&self) -> DMatrix<S> {
        self.whole().columns(0, self.directions).into_owned()
    }

    /// The derivative with respect to the field's parameters, in the order of
    /// [`Evaluator::parameter_names`](crate::field::Evaluator::parameter_names).
    ///
    /// Each time that another solver takes over, its parameters add columns of their own.
    pub fn parameter_derivative(&self) -> DMatrix<S> {
        self.whole().columns_range(self.directions..).into_owned()
    }

    pub(crate) fn directions(&self) -> usize {
        self.directions
    }

    /// `a` times all the columns.
    pub(crate) fn transform(&self, a: &DMatrix<S>) -> Result<DMatrix<S>> {
        Ok(self.remainder.transform(a)? + self.ledger.transform(Some(a)) + linalg::product(a, &self.point))
    }

    /// Multiplies the columns by `jacobian`, and adds `added` to the last of them. The set is left as it is.
    pub(crate) fn carry(&mut self, jacobian: &DMatrix<S>, added: &[S]) -> Result<()> {
        let jacobian = jacobian.as_slice();
        let [moved, axes] = self.scratch.split([self.point.len(), jacobian.len()]);
        S::matrix_product(moved, jacobian, self.point.as_slice(), self.point.nrows());
        linalg::add_to_last(moved, added);
        linalg::split_off_points(moved, self.point.as_mut_slice());
        self.ledger.advance(jacobian, moved, axes);
        self.remainder.advance_along(jacobian, Some(axes), moved)
    }

    /// `a` times all the columns after one more step. The step's Jacobian meets `a` first, which wraps less.
    pub(crate) fn transform_after(&self, a: &DMatrix<S>, step: &Step<S>) -> Result<DMatrix<S>> {
        let mut result = self.transform(&linalg::product(a, step.jacobian()?))?;
        if let Some(parameters) = step.parameters() {
            if self.parameters != Some(parameters.id()) {
                result = linalg::padded(&result, result.ncols() + parameters.center().len());
            }
            linalg::add_to_last(result.as_mut_slice(), linalg::product(a, parameters.jacobian()).as_slice());
        }
        Ok(result)
    }

    fn follow_parameters(&mut self, step: &Step<S>) {
        if let Some(parameters) = step.parameters().filter(|parameters| self.parameters != Some(parameters.id())) {
            let count = parameters.center().len();
            self.point = linalg::padded(&self.point, self.point.ncols() + count);
            self.remainder.add_columns(count);
            self.ledger.add_columns(count);
            self.parameters = Some(parameters.id());
        }
    }
}

macro_rules! inner {
    ($self:ident, $set:ident => $call:expr) => {{
        let $set = &$self.set;
        $call
    }};
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> RepresentableSet<S, D> for WithDerivative<S, X> {
    delegate_set!(inner);

    fn advance(&mut self, step: &Step<S>) -> Result<()> {
        // A stored derivative and its set are loaded apart, so their sizes may differ.
        check_size("the step", step.point().len(), self.point.nrows())?;
        self.set.advance(step)?;
        self.follow_parameters(step);
        self.carry(step.jacobian()?, step.parameters().map_or(&[], |parameters| parameters.jacobian().as_slice()))
    }

    fn needs(&self) -> Needs {
        self.set.needs().with_sharp_jacobian()
    }
}
