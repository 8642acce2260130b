//! Goals about the image and the derivative of a Poincaré map.

use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;

use super::choice::margins;
use super::correlation::{Linearized, correlate};
use super::{Finding, Goal};
use crate::error::check_size;
use crate::error::unless_curable;
use crate::field::{Condition, Evaluator, Verdict};
use crate::interval::IntervalScalar;
use crate::linalg::{self, Dimension, to_dynamic};
use crate::poincare::{Approach, Image, PoincareMap};
use crate::refine::Mapped;
use crate::section::{Section, TangentSpace};
use crate::set::{AnySet, Region, SetKind, WithDerivative};
use crate::{Convoy, Error, ErrorKind, Result};

/// Makes [`Goal`]s about one Poincaré map. A proved goal also proves that the map is smooth on the whole region.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::proof::Prover;
/// use flowbox::{Condition, Coordinate, Equations, Interval, PoincareMap, Region};
///
/// let system = Equations::parse(["x' = y", "y' = 0.2*y*(1 - x^2) - x"])?;
/// let map = PoincareMap::new(&system, Coordinate::new(1, 0).decreasing());
/// let segment = Region::from_box(dvector![Interval::new(1.0, 3.0)?, Interval::new(0.0, 0.0)?]);
/// let inside = [Condition::parse(&system, "x > 1")?, Condition::parse(&system, "x < 3")?];
/// Prover::new(&map).image(&segment, &inside)?.prove()?.require()?;
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Prover<'a, S, D, P> {
    pub(super) map: PoincareMap<S, D, &'a P>,
    pub(super) set: SetKind,
    /// Whether the image of a piece that `set` leaves open is tried with polynomial sets.
    pub(super) refines: bool,
}

/// The verdict on several margins together.
pub(super) fn judge<S: IntervalScalar>(margins: impl IntoIterator<Item = (Verdict, S)>) -> Finding {
    let (mut all, mut blur) = (Verdict::Yes, 0.0);
    for (verdict, margin) in margins {
        (all, blur) = (all.and(verdict), blur + margins::blur(&margin));
    }
    Finding::new(all, blur)
}

/// Each condition on a box around the image of a piece, with its margin.
fn assess<S: IntervalScalar, D: Dimension>(
    conditions: &[Condition<S>],
    piece: &Region<S, D>,
    image: &[S],
) -> Result<Vec<(Verdict, S)>> {
    let (initial, on_image) =
        (piece.hull(), |function: &Evaluator<S>| Ok(function.value(&S::zero(), image)?[0].clone()));
    conditions.iter().map(|condition| condition.assess(Some(initial.as_slice()), on_image)).collect()
}

/// DP·`vectors`, at every point of the set.
fn derivative_along<S: IntervalScalar, D: Dimension>(
    map: &PoincareMap<S, D, impl Section<S, D>>,
    set: AnySet<S, D>,
    vectors: &DMatrix<S>,
) -> Result<DMatrix<S>> {
    derivative_of(&map.differentiate(&WithDerivative::along(set, vectors)?)?).cloned()
}

fn derivative_of<S: IntervalScalar, D: Dimension>(image: &Image<S, D>) -> Result<&DMatrix<S>> {
    Ok(image.derivative().ok_or_else(|| Error::new(ErrorKind::Inconsistent, "the derivative is missing"))?.state())
}

/// Σₖ qₖ(aₖᵢaₖⱼ − bₖᵢbₖⱼ), with squares on the diagonal.
fn cone_form<S: IntervalScalar>(q: &[S], a: &DMatrix<S>, b: &DMatrix<S>) -> DMatrix<S> {
    DMatrix::from_fn(a.ncols(), a.ncols(), |i, j| {
        let product = |m: &DMatrix<S>, k: usize| if i == j { m[(k, i)].sqr() } else { m[(k, i)].clone() * &m[(k, j)] };
        q.iter().enumerate().fold(S::zero(), |sum, (k, q)| sum + (product(a, k) - product(b, k)) * q)
    })
}

/// Whether the form is positive definite, for tangent vectors `b` with images `a`.
pub(super) fn judge_cone<S: IntervalScalar>(q: &[S], a: &DMatrix<S>, b: &DMatrix<S>) -> Finding {
    let form = cone_form(q, a, b);
    let blur = form.iter().map(|entry| entry.width().approximate()).sum();
    if linalg::is_positive_definite(&form) {
        return Finding::new(Verdict::Yes, blur);
    }
    let Some(vectors) = margins::principal_axes(&form) else { return Finding::new(Verdict::Undecided, blur) };
    // A form that is definite on these vectors shows them to be a basis. One that is not positive on a vector that
    // is shown not to vanish refutes the claim.
    let turned = cone_form(q, &linalg::product(a, &vectors), &linalg::product(b, &vectors));
    let refutes = |j: usize| {
        turned[(j, j)].certainly_le(&S::zero()) && vectors.column(j).iter().any(|entry| !entry.contains_zero())
    };
    let verdict = match linalg::is_positive_definite(&turned) {
        true => Verdict::Yes,
        false if (0..turned.ncols()).any(refutes) => Verdict::No,
        false => Verdict::Undecided,
    };
    Finding::new(verdict, blur)
}

impl<'a, S: IntervalScalar, D: Dimension, P: Section<S, D> + Sync> Prover<'a, S, D, P> {
    /// A prover that represents pieces by the default set and, for the image of a large one, also by polynomial sets.
    ///
    /// The cells of a fine split are first tried in a [`Convoy`].
    pub fn new(map: &'a PoincareMap<S, D, P>) -> Self {
        Self { map: map.by_ref(), set: SetKind::default(), refines: true }
    }

    /// Represents pieces by this kind of set alone.
    #[must_use]
    pub fn with_set(self, set: SetKind) -> Self {
        Self { set, refines: false, ..self }
    }

    /// Makes goals about this iterate of the map instead.
    #[must_use]
    pub fn with_iterations(self, iterations: usize) -> Self {
        Self { map: self.map.with_iterations(iterations), ..self }
    }

    /// The map, with the start on the section decided once for the whole region.
    pub(super) fn map_from(&self, region: &Region<S, D>) -> Result<PoincareMap<S, D, &'a P>> {
        Ok(self.map.clone().with_start(self.map.start(region)?))
    }

    /// A shortcut by which `test` judges a cell of a split from its image in a convoy, or from its derivative there.
    fn by_convoy<T>(
        &self,
        (map, region): (&PoincareMap<S, D, &'a P>, &Region<S, D>),
        differentiates: bool,
        test: T,
    ) -> impl Fn(&Region<S, D>, &[usize]) -> Result<Option<Finding>> + Send + Sync + use<'a, S, D, P, T>
    where
        T: Fn(&Region<S, D>, &Image<S, D>) -> Result<Finding> + Send + Sync + 'a,
    {
        let (map, region, refines, convoy) = (map.clone(), region.clone(), self.refines, OnceLock::new());
        move |piece, split| {
            let make = || Convoy::of_map(map.clone(), (&region, split), differentiates).ok().filter(|_| refines);
            let Some(convoy) = convoy.get_or_init(make) else { return Ok(None) };
            convoy.carried(piece)?.map_or(Ok(None), |image| unless_curable(test(piece, &image)))
        }
    }

    /// The goal that `first` decides or, where it cannot, that `second` passes on the images of polynomial sets.
    ///
    /// `on_box` judges the image of a cell in a convoy.
    fn on_image(
        &self,
        region: &Region<S, D>,
        first: impl Fn(&PoincareMap<S, D, &'a P>, &Region<S, D>) -> Result<Finding> + Send + Sync + 'a,
        second: impl Fn(&Region<S, D>, &Image<S, D>, &Approach<S, D, AnySet<S, D>>) -> Result<Verdict> + Send + Sync + 'a,
        on_box: impl Fn(&Region<S, D>, &Image<S, D>) -> Result<Finding> + Send + Sync + 'a,
    ) -> Result<Goal<'a, S, D>> {
        let (map, refines) = (self.map_from(region)?, self.refines);
        let shortcut = self.by_convoy((&map, region), false, on_box);
        let solver = if refines { map.solver().impatient() } else { map.solver().clone() };
        let mapped = Mapped(map.with_solver(solver));
        Ok(Goal::new(region, move |piece| {
            let found = first(&mapped.0, piece);
            let is_open =
                found.as_ref().map_or_else(crate::Error::is_curable, |finding| finding.verdict() == Verdict::Undecided);
            if refines && is_open && mapped.passes(piece, |image, approach| second(piece, image, approach))? {
                return Ok(Finding::new(Verdict::Yes, found.map_or(f64::MAX, |finding| finding.blur())));
            }
            found
        })
        .with_shortcut(shortcut))
    }

    /// The goal that the conditions hold at the image of every point.
    pub fn image(&self, region: &Region<S, D>, conditions: &[Condition<S>]) -> Result<Goal<'a, S, D>> {
        let ([conditions, again, on_boxes], set) = ([(); 3].map(|()| conditions.to_vec()), self.set);
        let on_the_set = move |piece: &Region<S, D>, image: &Image<S, D>, approach: &Approach<S, D, _>| {
            let range = |function: &Evaluator<S>| {
                let on_box = function.value(&S::zero(), image.sides())?[0].clone();
                approach.range(function).map_or(Ok(on_box.clone()), |on_set| on_set.refine(&on_box))
            };
            let initial = piece.hull();
            let mut found = again.iter().map(|condition| condition.assess(Some(initial.as_slice()), range));
            found.try_fold(Verdict::Yes, |all, found| Ok(all.and(found?.0)))
        };
        let first = move |map: &PoincareMap<S, D, &'a P>, piece: &Region<S, D>| {
            let image = map.apply(&set.enclose(piece)?)?.state();
            let mut found = assess(&conditions, piece, image.as_slice())?;
            correlate(piece, (&conditions, &mut found), |vectors| {
                let center = to_dynamic(&map.apply(&set.enclose(&piece.middle())?)?.state());
                let derivative = derivative_along(map, set.enclose(piece)?, vectors)?;
                Ok(Linearized { center, hull: to_dynamic(&image), derivative })
            })?;
            Ok(judge(found))
        };
        let on_the_box =
            move |piece: &Region<S, D>, image: &Image<S, D>| Ok(judge(assess(&on_boxes, piece, image.sides())?));
        self.on_image(region, first, on_the_set, on_the_box)
    }

    /// The goal that functions of the image are all positive. `margins` encloses their values on a box.
    pub fn positive<M: IntoIterator<Item = S>>(
        &self,
        region: &Region<S, D>,
        margins: impl Fn(&[S]) -> Result<M> + Send + Sync + 'a,
    ) -> Result<Goal<'a, S, D>> {
        let test = Arc::new(move |image: &Image<S, D>| {
            Ok(judge(margins(image.sides())?.into_iter().map(|margin| (Verdict::positive(&margin), margin))))
        });
        let (again, on_box, set) = (Arc::clone(&test), Arc::clone(&test), self.set);
        let first = move |map: &PoincareMap<S, D, &'a P>, piece: &Region<S, D>| test(&map.apply(&set.enclose(piece)?)?);
        self.on_image(region, first, move |_, image, _| Ok(again(image)?.verdict()), move |_, image| on_box(image))
    }

    /// The cone condition for Q = diag(`q`): vᵀ(DPᵀQ DP − Q)v > 0 at every point, for every v ≠ 0 with ∇α·v = 0 there.
    ///
    /// If the section has invariants, v is also tangent to their levels. For a period, α plays no part.
    pub fn cone(&self, region: &Region<S, D>, q: &[S]) -> Result<Goal<'a, S, D>> {
        check_size("the cone", q.len(), self.map.solver().field()?.dimension())?;
        let (map, set, q) = (self.map_from(region)?, self.set, q.to_vec());
        let (section, form) = (*map.section(), q.clone());
        let shortcut = self.by_convoy((&map, region), true, move |piece, image| {
            let tangents = TangentSpace::new(section, &piece.hull())?.basis;
            Ok(judge_cone(&form, &linalg::product(derivative_of(image)?, &tangents), &tangents))
        });
        let goal = Goal::new(region, move |piece| {
            let tangents = TangentSpace::new(map.section(), &piece.hull())?.basis;
            Ok(judge_cone(&q, &derivative_along(&map, set.enclose(piece)?, &tangents)?, &tangents))
        });
        Ok(goal.with_shortcut(shortcut))
    }
}
