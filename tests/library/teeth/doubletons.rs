//! Slips in a doubleton that lose a term of second order, which the slack of an ordinary step hides.

use flowbox::linalg::{self, DMatrix, DVector};
use flowbox::set::{SmoothMap, Step};
use flowbox::soundness::{Counterexample, Laws};
use flowbox::{Dyn, Interval, IntervalScalar, Region, RepresentableSet, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Flaw {
    None,
    MovesTheRemainderByTheMidpointOfTheSlope,
    TransformsAboutTheMidpointOfY,
    TransformsTheRemainderByTheMidpointOfA,
    TransformsTheGeneratorsByTheMidpointOfA,
    DropsTheRadiusOfTheGenerators,
    CentresTheOffsetOnZero,
    DropsTheRoundingOfTheCentre,
    StartsFromTheMidpointOfTheCentre,
    StartsFromTheMidpointsOfTheEdges,
    KeepsOnlyAsManyEdgesAsVariables,
    TakesTheMidpointOfTheParametersSlope,
    TakesAllParametersForTheSame,
    LeavesTheRemainderOutOfTheEnclosure,
    EvaluatesWithTheGradientAtTheCentre,
}

type Column = DVector<Interval>;

/// c + G·[−1, 1]ᵐ + Qr. The last generator follows the parameter, if there is one.
#[derive(Clone)]
struct Lohner {
    flaw: Flaw,
    center: Column,
    generators: DMatrix<Interval>,
    basis: DMatrix<Interval>,
    remainder: Column,
    hull: Column,
    parameter: Option<u64>,
}

fn spread(generators: &DMatrix<Interval>) -> Column {
    generators * Column::from_element(generators.ncols(), Interval::from_integer(1).symmetric())
}

impl Flaw {
    /// The matrix, or only its midpoint if this is the given flaw.
    fn thins<A>(self, flaw: Self, mut a: A) -> A
    where
        for<'a> &'a mut A: IntoIterator<Item = &'a mut Interval>,
    {
        (&mut a).into_iter().filter(|_| self == flaw).for_each(|entry| *entry = entry.midpoint());
        a
    }
}

impl Lohner {
    fn new(flaw: Flaw, region: &Region<Interval, Dyn>) -> Self {
        let exact = flaw.thins(Flaw::StartsFromTheMidpointOfTheCentre, region.center());
        let mut edges = flaw.thins(Flaw::StartsFromTheMidpointsOfTheEdges, region.generators());
        let n = exact.len();
        if flaw == Flaw::KeepsOnlyAsManyEdgesAsVariables {
            edges = edges.columns(0, n.min(edges.ncols())).into_owned();
        }
        let (center, generators) = (exact.map(|x| x.midpoint()), edges.map(|x| x.midpoint()));
        let remainder = exact - &center + spread(&(edges - &generators));
        Self {
            flaw,
            center,
            generators,
            basis: DMatrix::identity(n, n),
            remainder,
            hull: region.hull(),
            parameter: None,
        }
    }
}

impl RepresentableSet<Interval, Dyn> for Lohner {
    fn center(&self) -> &Column {
        &self.center
    }

    fn hull(&self) -> &Column {
        &self.hull
    }

    fn affine_transform(&self, a: &DMatrix<Interval>, y: &Column) -> Result<Column> {
        let y = self.flaw.thins(Flaw::TransformsAboutTheMidpointOfY, y.clone());
        let [for_generators, for_remainder] =
            [Flaw::TransformsTheGeneratorsByTheMidpointOfA, Flaw::TransformsTheRemainderByTheMidpointOfA]
                .map(|flaw| self.flaw.thins(flaw, a.clone()));
        Ok(a * (&self.center - y)
            + spread(&(for_generators * &self.generators))
            + for_remainder * &self.basis * &self.remainder)
    }

    fn advance(&mut self, step: &Step<Interval>) -> Result<()> {
        let (flaw, mut moved, mut offset) = (self.flaw, step.slope() * &self.generators, step.offset().clone());
        if let Some(effect) = step.parameters() {
            let id = if flaw == Flaw::TakesAllParametersForTheSame { 0 } else { effect.id() };
            if self.parameter.replace(id) != Some(id) {
                moved = moved.clone().insert_column(moved.ncols(), Interval::from_integer(0));
            }
            let slope = flaw.thins(Flaw::TakesTheMidpointOfTheParametersSlope, effect.slope().clone());
            let last = moved.ncols() - 1;
            moved.set_column(last, &(moved.column(last) + slope.column(0) * effect.deviation()[0].upper()));
            offset = effect.offset().clone();
        }
        if flaw == Flaw::CentresTheOffsetOnZero {
            offset = offset.map(|x| x - x.midpoint());
        }
        let moved = flaw.thins(Flaw::DropsTheRadiusOfTheGenerators, moved);
        (self.center, self.generators) = ((step.point() + &offset).map(|x| x.midpoint()), moved.map(|x| x.midpoint()));
        let error = match flaw {
            Flaw::DropsTheRoundingOfTheCentre => offset.map(|x| x - x.midpoint()),
            _ => step.point() - &self.center + offset,
        };
        let turned = flaw.thins(Flaw::MovesTheRemainderByTheMidpointOfTheSlope, step.slope().clone()) * &self.basis;
        let frame = linalg::Qr::new(&turned, self.remainder.as_slice())?;
        self.remainder =
            frame.r() * &self.remainder + frame.q_inverse() * (error + spread(&(moved - &self.generators)));
        self.basis = frame.q().clone();
        self.hull = &self.center + (spread(&self.generators) + &self.basis * &self.remainder);
        Ok(())
    }

    fn enclosure(&self) -> Result<Column> {
        let forgets = self.flaw == Flaw::LeavesTheRemainderOutOfTheEnclosure;
        Ok(if forgets { &self.center + spread(&self.generators) } else { self.hull.clone() })
    }

    fn eval(&self, g: &impl SmoothMap<Interval, Dyn>) -> Result<Column> {
        let range = self.hull.zip_map(&self.center, |side, center| side.hull(&center));
        let jacobian =
            g.jacobian(if self.flaw == Flaw::EvaluatesWithTheGradientAtTheCentre { &self.center } else { &range })?;
        Ok(g.value(&self.center)? + self.affine_transform(&jacobian, &self.center)?)
    }
}

fn check(flaw: Flaw, n: usize) -> Result<(), Counterexample> {
    Laws::new().check_set(Dyn(n), |region| Ok(Lohner::new(flaw, region)))
}

#[track_caller]
fn assert_caught(flaws: &[Flaw]) {
    let unsound =
        |broken: Counterexample| ["contains", "keeps its points", "meet"].iter().any(|law| broken.law().contains(law));
    let cases = flaws.iter().flat_map(|&flaw| (1..=3).map(move |n| (flaw, n)));
    let missed: Vec<_> = cases.filter(|&(flaw, n)| !check(flaw, n).is_err_and(unsound)).collect();
    assert!(missed.is_empty(), "unnoticed, with their dimensions: {missed:?}");
}

#[test]
fn the_doubleton_passes_without_a_flaw() {
    (1..=3).for_each(|n| check(Flaw::None, n).unwrap());
}

#[test]
fn slips_in_a_step_are_caught() {
    assert_caught(&[
        Flaw::MovesTheRemainderByTheMidpointOfTheSlope,
        Flaw::DropsTheRadiusOfTheGenerators,
        Flaw::CentresTheOffsetOnZero,
        Flaw::DropsTheRoundingOfTheCentre,
        Flaw::TakesTheMidpointOfTheParametersSlope,
        Flaw::TakesAllParametersForTheSame,
    ]);
}

#[test]
fn slips_in_a_bound_are_caught() {
    assert_caught(&[
        Flaw::TransformsAboutTheMidpointOfY,
        Flaw::TransformsTheRemainderByTheMidpointOfA,
        Flaw::TransformsTheGeneratorsByTheMidpointOfA,
        Flaw::LeavesTheRemainderOutOfTheEnclosure,
        Flaw::EvaluatesWithTheGradientAtTheCentre,
    ]);
}

#[test]
fn slips_at_the_start_are_caught() {
    assert_caught(&[
        Flaw::StartsFromTheMidpointOfTheCentre,
        Flaw::StartsFromTheMidpointsOfTheEdges,
        Flaw::KeepsOnlyAsManyEdgesAsVariables,
    ]);
}
