//! Benchmarks of the kernel, a step and a map, and of the workloads in `docs/performance.md`.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use flowbox::field::Evaluator;
use flowbox::linalg::DVector;
use flowbox::{
    Convoy, Coordinate, DoubleWord, Dyn, Equations, Interval, IntervalScalar, JetRequest, PoincareMap, Region, Result,
    Settings, Solver, Tripleton, Value, WithDerivative,
};

const LORENZ: [&str; 3] = ["x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = x*y - 8/3*z"];
const ROSSLER: [&str; 3] = ["x' = -(y + z)", "y' = x + 0.2*y", "z' = 0.2 + z*(x - 5.7)"];

fn values<S: IntervalScalar>(texts: &[&str]) -> Result<DVector<S>> {
    texts.iter().map(|text| Value::parse(text)?.enclose()).collect::<Result<Vec<S>>>().map(DVector::from_vec)
}

/// Fails before timing if the work does, so that no error path is measured.
fn time<T>(criterion: &mut Criterion, name: &str, work: impl Fn() -> Result<T>) -> Result<()> {
    work()?;
    criterion.bench_function(name, |bencher| bencher.iter(|| black_box(work())));
    Ok(())
}

fn flow<S: IntervalScalar>(
    criterion: &mut Criterion,
    name: &str,
    system: &Equations,
    start: &[&str],
    end: i32,
) -> Result<()> {
    let (solver, set) = (Solver::<S, Dyn>::new(system), Tripleton::from_box(values(start)?));
    time(criterion, name, || solver.flow(&set, 0, end))
}

fn parts(criterion: &mut Criterion) -> Result<()> {
    let (lorenz, start) = (Equations::parse(LORENZ)?, values::<Interval>(&["15", "15", "36"])?);
    let (field, zero) = (Evaluator::new(&lorenz)?, Interval::from_integer(0));
    time(criterion, "Taylor coefficients and derivatives, order 21", || field.taylor(&zero, start.as_slice(), 21))?;
    let solver = Solver::new(&lorenz).with_settings(Settings::default().with_order(20));
    let set = Tripleton::from_box(start);
    time(criterion, "one step, order 20", || solver.flow(&set, 0, Interval::from_f64(1.0 / 128.0)))?;
    let map = PoincareMap::new(Equations::parse(ROSSLER)?, Coordinate::new(0, 0).increasing());
    let set = Tripleton::from_box(values::<Interval>(&["0", "-8.38 +- 1e-6", "0.03"])?);
    time(criterion, "one map", || map.apply(&set))
}

fn pieces(criterion: &mut Criterion) -> Result<()> {
    let map = PoincareMap::new(Equations::parse(ROSSLER)?, Coordinate::new(0, 0).increasing());
    let strip = |y: &str| Ok::<_, flowbox::Error>(Region::from_box(values::<Interval>(&["0", y, "[0.028, 0.034]"])?));
    let (trap, left, twice) = (strip("[-10.7, -2.3]")?, strip("[-8.4, -7.6]")?, map.by_ref().with_iterations(2));
    let all = |convoy: Convoy<'_, _, _, _>, region: &Region<Interval, Dyn>, split: &[usize]| {
        (0..region.piece_count(split)?).try_for_each(|index| convoy.enclose(&region.piece(split, index)?).map(drop))
    };
    let (boxes, derivatives) = ([1, 2000, 1], [1, 800, 1]);
    time(criterion, "many boxes", || all(Convoy::map(&map, &trap, &boxes)?, &trap, &boxes))?;
    time(criterion, "many derivatives", || {
        all(Convoy::map_derivative(&twice, &left, &derivatives)?, &left, &derivatives)
    })?;
    let equations = Equations::parse(["x' = p", "y' = q", "p' = -x - 2*x*y", "q' = -y - x^2 + y^2"])?;
    let (map, split) = (PoincareMap::new(equations, Coordinate::new(0, 0).increasing()), [1, 40, 1, 40]);
    let square = Region::from_box(values(&["0", "[0.1, 0.2]", "0.4", "[-0.05, 0.05]"])?);
    time(criterion, "Hénon–Heiles boxes", || all(Convoy::map(&map, &square, &split)?, &square, &split))
}

fn derivatives(criterion: &mut Criterion) -> Result<()> {
    let (rossler, point) = (Equations::parse(ROSSLER)?, ["0", "-8.375", "0.03125"]);
    let map = PoincareMap::new(&rossler, Coordinate::new(0, 0).increasing());
    for (name, sides) in [("a point", point), ("a box", ["0", "-8.375 +- 1e-6", "0.03125 +- 1e-6"])] {
        let set = Tripleton::from_box(values::<Interval>(&sides)?);
        for degree in [2, 4, 5] {
            time(criterion, &format!("jet of degree {degree} over {name}"), || {
                map.jet(&set, &JetRequest::new(degree))
            })?;
        }
    }
    let set = WithDerivative::new(Tripleton::from_box(values::<DoubleWord>(&point)?));
    for (name, mixed) in [("mixed", true), ("plain", false)] {
        let map = PoincareMap::new(&rossler, Coordinate::new(0, 0).increasing());
        let map = map.with_settings(Settings::default().with_mixed_precision(mixed));
        time(criterion, &format!("derivative at a point at 106 bits, {name}"), || map.differentiate(&set))?;
    }
    Ok(())
}

fn flows(criterion: &mut Criterion) -> Result<()> {
    let van_der_pol = Equations::parse(["x' = y", "y' = 0.2*y*(1 - x^2) - x"])?;
    flow::<Interval>(criterion, "one long orbit", &van_der_pol, &["2", "0"], 5000)?;
    let pendulum = Equations::parse(["x' = v", "v' = 0.3*cos(t) - 0.5*v - sin(x)"])?;
    flow::<Interval>(criterion, "elementary functions", &pendulum, &["1", "0"], 3000)?;
    for n in [10, 40, 100] {
        let equation =
            |i: usize| format!("x{i}' = (x{} - x{})*x{} - x{i} + 8", (i + 1) % n, (i + n - 2) % n, (i + n - 1) % n);
        let start: Vec<&str> = (0..n).map(|i| if i == 0 { "8.01" } else { "8" }).collect();
        flow::<Interval>(criterion, &format!("dimension {n}"), &Equations::parse((0..n).map(equation))?, &start, 3)?;
    }
    flow::<DoubleWord>(criterion, "Lorenz at 106 bits", &Equations::parse(LORENZ)?, &["15", "15", "36"], 20)
}

#[cfg(feature = "mpfr")]
fn hyperchaos(criterion: &mut Criterion) -> Result<()> {
    let system = Equations::parse(["x' = -y - w", "y' = x + 0.25*y + z", "z' = 0.05*z - 0.5*w", "w' = x*w + 3"])?;
    let map = PoincareMap::new(system, Coordinate::new(1, 0)).with_iterations(2);
    let sides = ["-29.841563300389689 +- 5e-14", "0", "15.047757539453583 +- 5e-14", "0.10059818458161384 +- 5e-14"];
    let set = Tripleton::from_box(values::<flowbox::MpInterval<flowbox::typenum::U200>>(&sides)?);
    time(criterion, "a thin set at 200 bits", || map.apply(&set))
}

fn all(criterion: &mut Criterion) {
    let groups: &[fn(&mut Criterion) -> Result<()>] = &[
        parts,
        pieces,
        derivatives,
        flows,
        #[cfg(feature = "mpfr")]
        hyperchaos,
    ];
    for group in groups {
        group(criterion).expect("a workload could not be validated");
    }
}

criterion_group! { name = benches; config = Criterion::default().sample_size(10); targets = all }
criterion_main!(benches);
