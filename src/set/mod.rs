//! Representations of sets of states: the [`RepresentableSet`] trait and the built-in sets.
//!
//! | Set | Form | Use it for |
//! |---|---|---|
//! | [`BoxSet`] | a box | contracting flows that do not rotate |
//! | [`Parallelepiped`] | x + Br | short or nearly rigid flows |
//! | [`Doubleton`] | x + Cr₀ + Qq | most things, a little faster than the next |
//! | [`Tripleton`] | x + Cr₀ + (Qq ∩ Br) | the default; tighter where variables differ much in scale |
//! | [`Polynomial`] | p(r₀) + Qq | sets so large that the flow bends them |
//!
//! Each is made from a box or a [`Region`]. With the feature `serde`, regions and sets are stored exactly.

mod affine;
mod any;
mod boxed;
mod choice;
mod curvature;
mod derivative;
mod frame;
mod generators;
mod ledger;
mod polynomial;
mod region;
mod remainder;
mod scratch;
mod step;
#[cfg(feature = "serde")]
mod storage;

pub use affine::{Doubleton, Parallelepiped, Tripleton};
pub use any::{AnySet, SetKind};
pub use boxed::BoxSet;
pub(crate) use choice::FramePatience;
pub use derivative::WithDerivative;
pub use polynomial::Polynomial;
pub(crate) use polynomial::{Extreme, Extremes, Restriction, Stagger};
pub use region::Region;
pub use step::{FlowSeries, Needs, ParameterEffect, Step};

use nalgebra::{DMatrix, DVector};

use crate::Result;
use crate::error::check_size;
use crate::field::{Algebra, Evaluator};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, Vector};

/// A smooth function of the state, for [`RepresentableSet::eval`].
pub trait SmoothMap<S: IntervalScalar, D: Dimension> {
    /// An enclosure of the values on a box.
    fn value(&self, x: &Vector<S, D>) -> Result<DVector<S>>;

    /// An enclosure of the derivative on a box, with a row for each value.
    fn jacobian(&self, x: &Vector<S, D>) -> Result<DMatrix<S>>;

    /// The values over another algebra, if the function can be run there. A curved set gets tighter bounds from it.
    fn value_over<A: Algebra<S>>(&self, _algebra: &A, _x: &[A::Value]) -> Result<Option<Vec<A::Value>>> {
        Ok(None)
    }
}

/// A field as a function of the state, as when looking for its equilibria. It must not depend on time.
impl<S: IntervalScalar, D: Dimension> SmoothMap<S, D> for Evaluator<S> {
    fn value(&self, x: &Vector<S, D>) -> Result<DVector<S>> {
        self.value(&self.any_time()?, x.as_slice())
    }

    fn jacobian(&self, x: &Vector<S, D>) -> Result<DMatrix<S>> {
        self.jacobian(&self.any_time()?, x.as_slice())
    }

    fn value_over<A: Algebra<S>>(&self, algebra: &A, x: &[A::Value]) -> Result<Option<Vec<A::Value>>> {
        self.value_over(algebra, &self.any_time()?, x).map(Some)
    }
}

/// A subset of the phase space that can follow a flow.
///
/// The solver expands the flow about [`center`](Self::center) and over [`hull`](Self::hull), and hands the result to
/// [`advance`](Self::advance). It gives the built-in sets nothing that it does not give yours. The `custom_set`
/// example is a whole implementation.
pub trait RepresentableSet<S: IntervalScalar, D: Dimension>: Clone {
    /// A point in or near the set.
    fn center(&self) -> &Vector<S, D>;

    /// A box that contains the set. It is read at every step, so keep it ready.
    fn hull(&self) -> &Vector<S, D>;

    /// An enclosure of A(x − y) for every x in the set, A in `a` and y in `y`.
    fn affine_transform(&self, a: &DMatrix<S>, y: &Vector<S, D>) -> Result<DVector<S>>;

    /// Becomes a set that contains the step's image of this one. After an error the set is not used again.
    fn advance(&mut self, step: &Step<S>) -> Result<()>;

    /// An enclosure of the image of the set under `g`.
    ///
    /// ```
    /// use flowbox::field::Evaluator;
    /// use flowbox::nalgebra::{self, dmatrix, dvector};
    /// use flowbox::{Doubleton, Equations, Interval, IntervalScalar, Region, RepresentableSet};
    ///
    /// // On a diagonal segment x − y vanishes, which the segment's box does not show.
    /// let exact = Interval::from_integer;
    /// let segment = Region::affine(&dvector![0, 0].map(exact), &dmatrix![1; 1].map(exact), &[exact(1)])?;
    /// let g = Evaluator::new(&Equations::parse(["x' = x - y", "y' = 0"])?)?;
    /// assert!(Doubleton::new(&segment).eval(&g)?[0].magnitude() < 1e-14);
    /// # Ok::<(), flowbox::Error>(())
    /// ```
    fn eval(&self, g: &impl SmoothMap<S, D>) -> Result<DVector<S>> {
        mean_value_eval(self, g)
    }

    /// The tightest box that the set can give, which may cost more than [`hull`](Self::hull).
    fn enclosure(&self) -> Result<Vector<S, D>> {
        Ok(self.hull().clone())
    }

    /// The region that the set was made from, until it moves.
    ///
    /// Whether the set starts on a section is then decided for the region itself, and not for its enclosure.
    fn unmoved_region(&self) -> Option<&Region<S, D>> {
        None
    }

    /// What the next step must offer beyond its affine form.
    fn needs(&self) -> Needs {
        Needs::default()
    }

    /// Moves each point for a time of its own, about `share` of the way to where `level` is zero.
    ///
    /// Those times must lie within [`Step::duration`], and an enclosure of them is returned. A set that cannot do
    /// this stays as it is and returns `None`. Only sets that need [`Needs::with_series`] are asked.
    fn approach(&mut self, _step: &Step<S>, _level: &impl SmoothMap<S, D>, _share: f64) -> Result<Option<S>> {
        Ok(None)
    }
}

/// The paper's `eval`: g(X) ∩ (g(c) + Dg(X)(X − c)).
fn mean_value_eval<S: IntervalScalar, D: Dimension>(
    set: &impl RepresentableSet<S, D>,
    g: &impl SmoothMap<S, D>,
) -> Result<DVector<S>> {
    // The mean value theorem needs the derivative on the segment from the centre, which may lie outside the set.
    let mut range = set.hull().clone();
    linalg::widen(range.as_mut_slice(), set.center().as_slice());
    let (mut values, central, jacobian) = (g.value(set.hull())?, g.value(set.center())?, g.jacobian(&range)?);
    check_size("a column of the Jacobian", jacobian.nrows(), values.len())?;
    for ((value, central), change) in
        values.iter_mut().zip(&central).zip(&set.affine_transform(&jacobian, set.center())?)
    {
        *value = value.refine(&(central.clone() + change))?;
    }
    Ok(values)
}

/// A(x − y) for a box or point x, after checking the sizes.
fn transform_box<S: IntervalScalar, D: Dimension>(
    a: &DMatrix<S>,
    x: &Vector<S, D>,
    y: &Vector<S, D>,
) -> Result<DVector<S>> {
    check_size("a row of the matrix", a.ncols(), x.len())?;
    check_size("the origin", y.len(), x.len())?;
    Ok(linalg::apply(a, &linalg::difference(x.as_slice(), y.as_slice())))
}

/// Implements the trait's methods by those of an inner set, which `$with!(self, set => call)` reaches.
macro_rules! delegate_set {
    ($with:ident) => {
        fn center(&self) -> &Vector<S, D> {
            $with!(self, set => set.center())
        }

        fn hull(&self) -> &Vector<S, D> {
            $with!(self, set => set.hull())
        }

        fn affine_transform(&self, a: &DMatrix<S>, y: &Vector<S, D>) -> Result<DVector<S>> {
            $with!(self, set => set.affine_transform(a, y))
        }

        fn eval(&self, g: &impl SmoothMap<S, D>) -> Result<DVector<S>> {
            $with!(self, set => set.eval(g))
        }

        fn enclosure(&self) -> Result<Vector<S, D>> {
            $with!(self, set => set.enclosure())
        }

        fn unmoved_region(&self) -> Option<&$crate::Region<S, D>> {
            $with!(self, set => set.unmoved_region())
        }
    };
}

use delegate_set;
