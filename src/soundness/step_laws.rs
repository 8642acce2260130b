//! The law of [`RepresentableSet::advance`], on a few short steps that leave no room for a dropped term.

use std::fmt;

use nalgebra::Dyn;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::lopsided::{Lopsided, Slack, slacks};
use super::region::{Blur, Shape, coordinates, shapes};
use super::runner::{LawOutcome, Tally};
use super::views::{Point, Probe, Views, probes};
use super::{Laws, PolynomialField, fields};
use crate::{Dimension, DoubleWord, Doubleton, IntervalScalar, Region, RepresentableSet, Result, Settings, Solver};

/// A range for the field's parameter, and its ends.
const PARAMETER: [&str; 3] = ["[0.75, 1.25]", "0.75", "1.25"];

/// Each leg's solver, and its start and end in units of [`StepCase::time`]. The second solver has a parameter of its own.
const LEGS: [(usize, f64, f64); 3] = [(0, 0.0, 1.0), (0, 1.0, 2.0), (1, 2.0, 0.5)];

/// One way to take a set along the legs.
#[derive(Clone, Debug)]
struct StepRun {
    region: Blur,
    first_steps: [Slack; 3],
    ends_in_a_range_of_times: bool,
}

#[derive(Clone)]
struct StepCase {
    shape: Shape,
    samples: Vec<Vec<f64>>,
    field: PolynomialField<Dyn>,
    ranged: bool,
    time: f64,
    probe: Probe,
    /// They share the reference solutions, which cost the most.
    runs: Vec<StepRun>,
}

fn cases(n: usize) -> impl Strategy<Value = StepCase> {
    let blur = select(vec![Blur::None, Blur::None, Blur::None, Blur::Center, Blur::Edges, Blur::SplitEdge]);
    let run = (blur, [slacks(), slacks(), slacks()], proptest::bool::weighted(0.2)).prop_map(
        |(region, first_steps, ends_in_a_range_of_times)| StepRun { region, first_steps, ends_in_a_range_of_times },
    );
    let flow = (fields(Dyn(n)), proptest::bool::weighted(0.3), select(vec![1.0 / 256.0, 1.0 / 64.0]));
    (shapes(n), coordinates(n), flow, probes(n), vec(run, 1..=10)).prop_map(
        |(shape, samples, (field, ranged, time), probe, runs)| StepCase {
            shape,
            samples,
            field,
            ranged,
            time,
            probe,
            runs,
        },
    )
}

impl fmt::Debug for StepCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "region {:?}, sampled at the coordinates {:?}", self.shape, self.samples)?;
        writeln!(f, "field {:?}", self.field(PARAMETER[0], Dyn(self.probe.dimension())))?;
        let [first, second, third] = LEGS.map(|(.., end)| end * self.time);
        writeln!(f, "from t = 0 to {first} and {second}, then by another solver to {third}")?;
        write!(f, "{:?}", self.probe)
    }
}

impl StepCase {
    fn field<D: Dimension>(&self, parameter: &'static str, dimension: D) -> PolynomialField<D> {
        self.field.with_parameter(if self.ranged { parameter } else { "1" }, dimension).with_parameter_in_drift()
    }

    /// Each sample point at the start and after each leg, for as long as it can be followed.
    fn paths(&self) -> Vec<Vec<Point>> {
        let solvers = [1, 2].map(|end| Solver::new(self.field(PARAMETER[end], Dyn(self.probe.dimension()))));
        let path = |(index, coordinates): (usize, &Vec<f64>)| {
            let mut path = vec![Point::from_vec(self.shape.point(coordinates))];
            for (leg, (solver, start, end)) in LEGS.into_iter().enumerate() {
                let [start, end] = [start, end].map(|time| DoubleWord::from_f64(time * self.time));
                // The first two points have the parameters of the two solvers at opposite ends.
                let solver = &solvers[(index + solver * usize::from(index < 2)) % 2];
                let Ok(set) = solver.flow(&Doubleton::from_box(path[leg].clone()), start, end) else { break };
                path.push(set.hull().clone());
            }
            path
        };
        self.samples.iter().enumerate().map(path).collect()
    }
}

/// One copy of the runner serves every type of set.
fn run(laws: &Laws, n: usize, law: &dyn Fn(&StepCase) -> LawOutcome) -> LawOutcome {
    laws.run(48, cases(n), law)
}

pub(super) fn check<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>>(
    laws: &Laws,
    dimension: D,
    enclose: &dyn Fn(&Region<S, D>) -> Result<X>,
) -> LawOutcome {
    let (tally, settings) =
        (Tally::default(), laws.settings.clone().unwrap_or_else(|| Settings::default().with_max_steps(50)));
    run(laws, dimension.value(), &|case| {
        let solvers =
            [(); 2].map(|()| Solver::new(case.field(PARAMETER[0], dimension)).with_settings(settings.clone()));
        let paths = case.paths();
        for run in &case.runs {
            let mut set = enclose(&case.shape.blurred_region(dimension, run.region));
            for stop in 0..=LEGS.len() {
                let shown = set.and_then(|set| Ok((Views::of(&set, &case.probe)?, set)));
                let Some((views, reached)) = tally.answer(shown)? else { break };
                let law =
                    if stop == 0 { "a set contains its region" } else { "a set keeps its points under any valid step" };
                let context = format!("after {stop} legs of {run:?}, ");
                paths
                    .iter()
                    .filter_map(|path| path.get(stop))
                    .try_for_each(|x| views.hold(law, &context, &case.probe, x))?;
                let Some(&(solver, start, end)) = LEGS.get(stop) else { break };
                let spread = if run.ends_in_a_range_of_times && stop + 1 == LEGS.len() { 1.25 } else { 1.0 };
                let [start, end, other_end] = [start, end, end * spread].map(|time| S::from_f64(time * case.time));
                let loose = Lopsided { set: reached, slack: Some(run.first_steps[stop]) };
                set = solvers[solver].flow(&loose, start, end.hull(&other_end)).map(|loose| loose.set);
            }
        }
        Ok(())
    })?;
    tally.demand("most short flows succeed")
}
