//! The laws of [`RepresentableSet`].

use std::fmt;

use nalgebra::{DVector, Dyn};
use proptest::prelude::*;
use proptest::sample::select;

use super::jet_laws;
use super::region::{Shape, coordinates, shapes};
use super::runner::{LawOutcome, Tally, require};
use super::views::{Point, Probe, Views, meet, probes};
use super::{Counterexample, Laws, PolynomialField, Quadric, fields};
use crate::linalg::vector_from;
use crate::{
    Dimension, DoubleWord, Doubleton, IntervalScalar, Method, PoincareMap, Region, RepresentableSet, Result, Settings,
    Solver, limits,
};

/// A range for the field's parameter, and its ends.
const PARAMETER: [&str; 3] = ["[0.99, 1.01]", "0.99", "1.01"];

#[derive(Clone)]
struct SetCase {
    shape: Shape,
    field: PolynomialField<Dyn>,
    ranged: bool,
    time: f64,
    /// The order and log₂ of the tolerance.
    coarse: Option<(usize, i32)>,
    mixed: bool,
    /// The coordinates of sample points within the region.
    samples: Vec<Vec<f64>>,
    probe: Probe,
    /// The precision of the set's backend.
    bits: u32,
}

fn cases(n: usize, bits: u32) -> impl Strategy<Value = SetCase> {
    let time = (1..=12, select(vec![1.0, 1.0, 1.0, -1.0])).prop_map(|(count, sign)| sign * f64::from(count) / 16.0);
    let coarse = proptest::option::weighted(0.75, (2..=6_usize, -14..=-6));
    let flow = (fields(Dyn(n)), proptest::bool::weighted(0.25), time, coarse, proptest::bool::weighted(0.7));
    (shapes(n), flow, coordinates(n), probes(n)).prop_map(
        move |(shape, (field, ranged, time, coarse, mixed), samples, probe)| SetCase {
            shape,
            field,
            ranged,
            time,
            coarse,
            mixed,
            samples,
            probe,
            bits,
        },
    )
}

impl fmt::Debug for SetCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "region {:?}, sampled at the coordinates {:?}", self.shape, self.samples)?;
        writeln!(f, "field {:?}, from t = 0 to {}", self.field(Dyn(self.probe.dimension())), self.time)?;
        write!(f, "{:?}", self.probe)
    }
}

/// Where a sample point goes.
struct Truth {
    start: Point,
    end: Option<Point>,
    /// The return time and the image.
    crossing: Option<(DoubleWord, Point)>,
}

impl SetCase {
    fn field<D: Dimension>(&self, dimension: D) -> PolynomialField<D> {
        self.field.with_parameter(if self.ranged { PARAMETER[0] } else { "1" }, dimension)
    }

    fn settings(&self, laws: &Laws) -> Vec<Settings> {
        let common = Settings::default().with_mixed_precision(self.mixed).with_max_steps(400).with_max_time(2.0);
        let common = self.coarse.iter().fold(common, |settings, &(order, tolerance)| {
            settings.with_order(order).with_log2_tolerance(tolerance.into())
        });
        let both = || [Method::Taylor, Method::HermiteObreshkov].map(|method| common.clone().with_method(method));
        laws.settings.clone().map_or_else(|| both().to_vec(), |settings| vec![settings])
    }

    fn reference(&self, parameter: &'static str) -> Solver<DoubleWord, Dyn> {
        let field = self.field.with_parameter(if self.ranged { parameter } else { "1" }, Dyn(self.probe.dimension()));
        let settings = Settings::default().with_log2_tolerance(-f64::from(self.bits.min(90) + 20));
        Solver::new(field).with_settings(settings.with_max_steps(60).with_max_time(2.0))
    }

    /// The quadric, moved into the way of the region's centre. There is none if the centre runs off.
    fn section(&self) -> Option<Quadric> {
        let (solver, time) = (self.reference("1"), DoubleWord::from_f64(self.time));
        let center = Point::from_vec(self.shape.point(&vec![0.0; self.probe.dimension()]));
        let end = solver.flow(&Doubleton::from_box(center), 0, time).ok()?.hull().clone();
        let velocity = solver.field().ok()?.value(&time, end.as_slice()).ok()?.map(|entry| entry.approximate());
        let speed = velocity.iter().fold(1e-3, |speed, entry| entry.abs().max(speed));
        let short = |x: f64| (x * 64.0).round() / 64.0;
        let axis = |(i, &[_, tilt, curvature]): (usize, &[f64; 3])| {
            [short(end[i].approximate()), short(velocity[i] / speed + tilt / 4.0), curvature / 2.0]
        };
        let axes = self.probe.quadric.axes.iter().enumerate().map(axis).collect();
        end.iter().all(|side| side.approximate().abs() < 4.0).then_some(Quadric { axes })
    }

    fn truths(&self, section: &Quadric) -> Vec<Truth> {
        let solvers = [self.reference(PARAMETER[1]), self.reference(PARAMETER[2])];
        let truth = |(coordinates, solver): (&Vec<f64>, &Solver<DoubleWord, Dyn>)| {
            let start = Point::from_vec(self.shape.point(coordinates));
            let set = Doubleton::from_box(start.clone());
            let end = solver.flow(&set, 0, DoubleWord::from_f64(self.time)).ok().map(|set| set.hull().clone());
            let map = PoincareMap::from_solver(solver.clone(), section).with_start_on_section(false);
            let image = (self.time > 0.0).then(|| map.apply(&set).ok()).flatten();
            Truth { start, end, crossing: image.map(|image| (*image.return_time(), image.state())) }
        };
        self.samples.iter().zip(solvers.iter().cycle()).map(truth).collect()
    }
}

struct Suite<'a, S, D, X> {
    laws: &'a Laws,
    dimension: D,
    enclose: &'a dyn Fn(&Region<S, D>) -> Result<X>,
    starts: Tally,
    flows: Tally,
    maps: Tally,
}

pub(super) fn check<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>>(
    laws: &Laws,
    dimension: D,
    enclose: &dyn Fn(&Region<S, D>) -> Result<X>,
) -> LawOutcome {
    let n = dimension.value();
    require!((1..=limits::DIMENSION).contains(&n), "the cases can be drawn", "no field has {n} variables");
    let [starts, flows, maps] = Default::default();
    let suite = Suite { laws, dimension, enclose, starts, flows, maps };
    let few = laws.clone().with_cases(laws.cases.unwrap_or(8).min(8));
    run(laws, n, S::PRECISION, &|case| suite.containment(case))?;
    run(&few, n, S::PRECISION, &|case| suite.tightness(case))?;
    run(&few, n, S::PRECISION, &|case| suite.jets(case))?;
    suite.starts.demand("most regions are accepted")?;
    suite.flows.demand("most flows succeed")?;
    suite.maps.demand("most Poincaré maps succeed")
}

/// One copy of the runner serves every type of set.
fn run(laws: &Laws, n: usize, bits: u32, law: &dyn Fn(&SetCase) -> LawOutcome) -> LawOutcome {
    laws.run(48, cases(n, bits), law)
}

impl<S: IntervalScalar, D: Dimension, X: RepresentableSet<S, D>> Suite<'_, S, D, X> {
    fn containment(&self, case: &SetCase) -> LawOutcome {
        let Some(section) = case.section() else { return Ok(()) };
        let start = (self.enclose)(&case.shape.region(self.dimension));
        let start = start.and_then(|set| Ok((Views::of(&set, &case.probe)?, set)));
        let Some((views, set)) = self.starts.answer(start)? else { return Ok(()) };
        let truths = case.truths(&section);
        truths.iter().try_for_each(|truth| views.hold("a set contains its region", "", &case.probe, &truth.start))?;
        for settings in case.settings(self.laws) {
            let context = match case.coarse.filter(|_| self.laws.settings.is_none()) {
                Some((order, bits)) => format!("with {:?} of order {order}, tolerance 2^{bits}, ", settings.method()),
                None => format!("with {:?}, ", settings.method()),
            };
            let solver = Solver::new(case.field(self.dimension)).with_settings(settings);
            let end = solver.flow(&set, 0, S::from_f64(case.time)).and_then(|end| Views::of(&end, &case.probe));
            if let Some(views) = self.flows.answer(end)? {
                let mut ends = truths.iter().filter_map(|truth| truth.end.as_ref());
                ends.try_for_each(|x| views.hold("a set keeps its points under the flow", &context, &case.probe, x))?;
            }
            if truths.iter().all(|truth| truth.crossing.is_none()) {
                continue;
            }
            let (a, y) = case.probe.transform();
            let map = PoincareMap::from_solver(solver, &section).with_start_on_section(false);
            let map = map.with_transform(a, &vector_from(self.dimension, &y));
            let Some(image) = self.maps.answer(map.apply(&set))? else { continue };
            let law = "a Poincaré map's image contains those of the set's points";
            let on = |what: &str| format!("{context}on {section:?}, {what}");
            for (time, x) in truths.iter().filter_map(|truth| truth.crossing.as_ref()) {
                meet(law, &on("the return time"), std::slice::from_ref(image.return_time()), &[*time])?;
                meet(law, &on("the image"), image.state().as_slice(), x.as_slice())?;
                let local = image.local().map_or(&[][..], DVector::as_slice);
                meet(law, &on("A(image - y)"), local, case.probe.transformed(x).as_slice())?;
            }
        }
        Ok(())
    }

    /// Jets rest on the set's hull at every step, and not only on the set at the end.
    fn jets(&self, case: &SetCase) -> LawOutcome {
        let (n, time) = (self.dimension.value(), case.time / 2.0);
        let solver = Solver::new(case.field(self.dimension)).with_settings(case.settings(self.laws).swap_remove(0));
        let set = (self.enclose)(&case.shape.region(self.dimension));
        let over_set = set.and_then(|set| solver.jet(&set, 0, S::from_f64(time), &jet_laws::request(n)));
        let Some(over_set) = Tally::default().answer(over_set)? else { return Ok(()) };
        for (coordinates, parameter) in case.samples.iter().zip(&PARAMETER[1..]) {
            let point = Doubleton::<DoubleWord, Dyn>::from_box(Point::from_vec(case.shape.point(coordinates)));
            let at_point = case.reference(parameter).jet(&point, 0, DoubleWord::from_f64(time), &jet_laws::request(n));
            at_point
                .iter()
                .try_for_each(|at_point| jet_laws::holds(&format!("at t = {time}, "), &over_set, at_point))?;
        }
        Ok(())
    }

    /// Over so short a time no field can stretch much, so any set of any use stays small.
    fn tightness(&self, case: &SetCase) -> LawOutcome {
        let law = "a small set stays small for a short time";
        let mut case = SetCase { ranged: false, ..case.clone() };
        case.shape.smallness = 20;
        let solver = Solver::new(case.field(self.dimension));
        let end = (self.enclose)(&case.shape.region(self.dimension))
            .and_then(|set| Views::of(&solver.flow(&set, 0, S::from_f64(1.0 / 64.0))?, &case.probe));
        let context = "with the half-edges rescaled to at most 2^-20, at t = 1/64";
        let views = end.map_err(|error| Counterexample::new(law, format!("{context}: {error}")))?;
        let allowed = 1e-4 * (self.dimension.value() as f64).powi(2);
        for (name, view) in views.of_points() {
            let narrow = view.iter().all(|entry| entry.to_interval().width().sup() < allowed);
            require!(narrow, law, "{context}, {name} gave {view:?}");
        }
        Ok(())
    }
}
