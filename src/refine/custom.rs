//! A function of the caller's, as a problem to refine. It can only be cut.

use super::flight::{Flight, Landing};
use super::{Problem, nothing_enclosed};
use crate::Result;
use crate::flow::Solver;
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::set::Region;

pub(super) struct Custom<F>(pub(super) F);

impl<S: IntervalScalar, D: Dimension, T, F> Problem<S, D, T> for Custom<F>
where
    F: Fn(&Solver<S, D>, &Region<S, D>) -> Result<T> + Sync,
{
    fn plain(&self, solver: &Solver<S, D>, region: &Region<S, D>) -> Result<(T, bool)> {
        Ok((self.0(solver, region)?, false))
    }

    fn can_curve(&self) -> bool {
        false
    }

    fn can_overreach(&self) -> bool {
        false
    }

    fn curved(&self, _: &Flight<S, D>) -> Result<Landing<S, D, T>> {
        Err(nothing_enclosed())
    }
}
