//! Width and time of each set on the same large problems, and a picture of their enclosures.
//!
//! It prints a table, and writes the picture of `docs/sets.md` to the file given as its argument.

use std::error::Error;
use std::time::Instant;

use flowbox::linalg::DVector;
use flowbox::poincare::{ApproximateOrbit, ChartStrategy};
use flowbox::set::AnySet;
use flowbox::{
    Coordinate, Dyn, Equations, Interval, IntervalScalar, PoincareMap, Region, RepresentableSet, Result, SetKind,
    Solver, Value,
};
use plotters::prelude::*;

type Enclose = dyn Fn(&AnySet<Interval, Dyn>) -> Result<DVector<Interval>>;

struct Problem {
    name: &'static str,
    region: Region<Interval, Dyn>,
    enclose: Box<Enclose>,
    /// The component whose width is reported.
    component: usize,
}

fn values(texts: &[&str]) -> Result<DVector<Interval>> {
    texts.iter().map(|text| Value::parse(text)?.enclose()).collect::<Result<Vec<_>>>().map(DVector::from_vec)
}

impl Problem {
    fn flow(name: &'static str, equations: &[&str], sides: &[&str], time: &str, component: usize) -> Result<Self> {
        let (solver, time) = (Solver::new(Equations::parse(equations.iter().copied())?), values(&[time])?[0]);
        let enclose = Box::new(move |set: &AnySet<_, _>| solver.flow(set, 0, time)?.enclosure());
        Ok(Self { name, region: Region::from_box(values(sides)?), enclose, component })
    }

    fn van_der_pol() -> Result<Self> {
        let map = PoincareMap::new(Equations::parse(["x' = y", "y' = 0.2*y*(1 - x^2) - x"])?, Coordinate::new(1, 0))
            .with_iterations(2);
        let enclose = Box::new(move |set: &AnySet<_, _>| Ok(map.apply(set)?.state()));
        Ok(Self { name: "van der Pol", region: Region::from_box(values(&["2 +- 0.1", "0"])?), enclose, component: 0 })
    }

    fn michelson() -> Result<Self> {
        let map =
            PoincareMap::new(Equations::parse(["x' = y", "y' = z", "z' = 0.64 - y - x^2/2"])?, Coordinate::new(0, 0))
                .with_iterations(2);
        let orbit = ApproximateOrbit::refine(&map, &[values(&["0", "1.328", "0"])?])?;
        let chart = orbit.choose_chart(map.section(), ChartStrategy::DiagonalFlow)?;
        let (region, map) = (chart.region(values(&["0", "0.005", "0.005"])?.as_slice())?, map.with_chart(&chart));
        let enclose = Box::new(move |set: &AnySet<_, _>| Ok(map.apply(set)?.local().cloned().unwrap_or_default()));
        Ok(Self { name: "Michelson", region, enclose, component: 2 })
    }

    fn split(&self, cuts: usize) -> Vec<usize> {
        (0..self.region.sides()).map(|side| if self.region.is_flat(side) { 1 } else { cuts }).collect()
    }

    /// The width of the hull over `cuts` pieces along each side, and the best of three times in milliseconds.
    fn measure(&self, kind: SetKind, cuts: usize) -> Result<(f64, f64)> {
        let split = self.split(cuts);
        let run = |_| {
            let start = Instant::now();
            let image =
                |index: usize| Ok((self.enclose)(&kind.enclose(&self.region.piece(&split, index)?)?)?[self.component]);
            let hull = (1..self.region.piece_count(&split)?)
                .try_fold(image(0)?, |hull, index| image(index).map(|other: Interval| hull.hull(&other)))?;
            Ok((hull.width().sup(), start.elapsed().as_secs_f64() * 1e3))
        };
        (1..3)
            .map(run)
            .try_fold(run(0)?, |best: (f64, f64), next: Result<(f64, f64)>| Ok((best.0, best.1.min(next?.1))))
    }

    /// The images of a grid of points that includes the region's corners.
    fn samples(&self, count: usize) -> Result<Vec<DVector<Interval>>> {
        let split = self.split(count);
        let point = |index: usize| {
            let stretch = |range: &Interval| {
                Interval::from_f64((range.approximate() * count as f64 / (count - 1) as f64).clamp(-1.0, 1.0))
            };
            let ranges: Vec<Interval> = self.region.piece(&split, index)?.ranges().iter().map(stretch).collect();
            (self.enclose)(&SetKind::Doubleton.enclose(&self.region.with_ranges(&ranges)?)?)
        };
        (0..self.region.piece_count(&split)?).map(point).collect()
    }
}

fn cell(result: &Result<(f64, f64)>) -> String {
    result.as_ref().map_or("fails".to_owned(), |(width, time)| format!("{width:.5} in {time:.2} ms"))
}

fn print_tables(problems: &[Problem]) -> Result<()> {
    let row = |label: &str, cells: Vec<String>| println!("| {label} | {} |", cells.join(" | "));
    row("Set", problems.iter().map(|problem| problem.name.to_owned()).collect());
    println!("|---|{}", "---|".repeat(problems.len()));
    let sampled = |problem: &Problem| {
        let hull = problem.samples(11)?.iter().map(|image| image[problem.component]).reduce(|a, b| a.hull(&b));
        Ok(format!("{:.5}", hull.map_or(0.0, |hull| hull.width().sup())))
    };
    row("sampled image", problems.iter().map(sampled).collect::<Result<_>>()?);
    for &kind in SetKind::ALL {
        row(kind.name(), problems.iter().map(|problem| cell(&problem.measure(kind, 1))).collect());
    }
    let at_equal_time = |problem: &Problem| {
        let budget = problem.measure(SetKind::Polynomial, 1)?.1;
        let mut cuts = 2;
        loop {
            let result = problem.measure(SetKind::Tripleton, cuts);
            if result.as_ref().is_ok_and(|result| result.1 >= budget) || cuts > 10_000 {
                return Ok(format!("{}, {} pieces", cell(&result), problem.region.piece_count(&problem.split(cuts))?));
            }
            cuts += 1 + cuts / 8;
        }
    };
    row("tripletons, split to take as long", problems.iter().map(at_equal_time).collect::<Result<_>>()?);
    Ok(())
}

fn draw(problem: &Problem, path: &str) -> Result<(), Box<dyn Error>> {
    let image = |kind: SetKind| (problem.enclose)(&kind.enclose(&problem.region)?);
    let boxes = [
        ("tripleton", RGBColor(213, 94, 0), image(SetKind::Tripleton)?),
        ("polynomial", RGBColor(0, 114, 178), image(SetKind::Polynomial)?),
    ];
    let reach = |i: usize| -1.1 * boxes[0].2[i].magnitude()..1.1 * boxes[0].2[i].magnitude();
    let root = SVGBackend::new(path, (720, 420)).into_drawing_area();
    root.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&root)
        .caption("Michelson: the image of a square of side 0.01", ("sans-serif", 18))
        .margin(12)
        .x_label_area_size(40)
        .y_label_area_size(64)
        .build_cartesian_2d(reach(1), reach(2).start..1.5 * reach(2).end)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .x_label_formatter(&|x| format!("{:.2}", x + 1e-9))
        .y_label_formatter(&|y| format!("{:.3}", y + 1e-9))
        .label_style(("sans-serif", 14))
        .x_desc("expanding coordinate")
        .y_desc("contracting coordinate")
        .draw()?;
    let dots = problem
        .samples(25)?
        .into_iter()
        .map(|z| Circle::new((z[1].approximate(), z[2].approximate()), 1, BLACK.filled()));
    chart.draw_series(dots)?.label("sampled image").legend(|(x, y)| Circle::new((x + 9, y), 2, BLACK.filled()));
    for (name, color, z) in boxes {
        chart
            .draw_series([Rectangle::new([(z[1].inf(), z[2].inf()), (z[1].sup(), z[2].sup())], color.stroke_width(2))])?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], color.stroke_width(2)));
    }
    chart
        .configure_series_labels()
        .label_font(("sans-serif", 14))
        .background_style(WHITE)
        .border_style(BLACK)
        .position(SeriesLabelPosition::UpperMiddle)
        .draw()?;
    Ok(root.present()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let lorenz = ["x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = x*y - 8/3*z"];
    let problems = [
        Problem::michelson()?,
        Problem::van_der_pol()?,
        Problem::flow("Volterra", &["x' = 2*x*(1 - y)", "y' = -y*(1 - x)"], &["1 +- 0.1", "3 +- 0.1"], "5.5", 0)?,
        Problem::flow("Lorenz", &lorenz, &["15 +- 0.001", "15 +- 0.001", "36 +- 0.001"], "4", 1)?,
    ];
    print_tables(&problems)?;
    std::env::args().nth(1).map_or(Ok(()), |path| draw(&problems[0], &path))
}
