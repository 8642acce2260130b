//! The two tables of return times for van der Pol's equation, in `f64`.

use flowbox::nalgebra::DMatrix;
use flowbox::poincare::{ChartStrategy, SectionStrategy};
use flowbox::{Affine, Chart, Dyn, Interval, IntervalScalar, PoincareMap, Result, Settings, Tripleton};

use super::systems::VAN_DER_POL;
use super::{power_of_ten, published};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane {
    /// y = 0.
    Orthogonal,
    Optimal,
}

impl Plane {
    pub const BOTH: [Self; 2] = [Self::Orthogonal, Self::Optimal];

    pub fn name(self) -> &'static str {
        match self {
            Self::Orthogonal => "y = 0",
            Self::Optimal => "CTO",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub time_diameter: f64,
    /// The ends of the image along the section, from the periodic point.
    pub image: [f64; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub plane: Plane,
    /// log₁₀ δ, for the set's radius δ.
    pub exponent: i32,
    pub ours: Measurement,
    pub published: Measurement,
}

impl Row {
    /// The requirement that this row misses, if any. The paper prints three digits.
    pub fn fault(&self) -> Option<String> {
        let exceeds = |ours: f64, published: f64| {
            format!("{:.2e}", ours.abs()).parse().is_ok_and(|ours: f64| ours > published.abs())
        };
        let (ours, published) = (self.ours, self.published);
        if exceeds(ours.time_diameter, published.time_diameter) {
            return Some("the return time is wider than the published one".to_owned());
        }
        (0..2)
            .any(|end| exceeds(ours.image[end], published.image[end]))
            .then(|| "the image reaches beyond the published one".to_owned())
    }
}

/// A section, and coordinates whose second axis lies along it.
pub struct Setup {
    pub map: PoincareMap<Interval, Dyn, Affine<Interval>>,
    pub chart: Chart<Interval, Dyn>,
    pub period: Interval,
}

impl Setup {
    pub fn new(plane: Plane) -> Result<Self> {
        let orbit = VAN_DER_POL.orbit::<Interval>()?;
        let chosen = orbit.choose_section(match plane {
            Plane::Orthogonal => SectionStrategy::Orthogonal,
            Plane::Optimal => SectionStrategy::CrossingTimeOptimal,
        })?;
        let mut basis: DMatrix<Interval> =
            orbit.choose_chart(chosen.section(), ChartStrategy::DiagonalFlow)?.basis().clone();
        // The paper's axis points right on y = 0, and left on the CTO section.
        if basis[(0, 1)].is_positive() != (plane == Plane::Orthogonal) {
            basis.column_mut(1).neg_mut();
        }
        let chart = Chart::new(&orbit.point(), basis)?;
        // The default tolerance loosens as the set grows, which trades tightness for speed.
        let settings = Settings::default().with_order(20).with_tolerance(1e-18);
        let map = chosen.map().with_settings(settings).with_projection(false).with_chart(&chart);
        Ok(Self { map, chart, period: *orbit.period() })
    }

    pub fn measure(&self, exponent: i32) -> Result<Measurement> {
        let region = self.chart.region(&[Interval::from_integer(0), power_of_ten(exponent)?])?;
        let image = self.map.apply(&Tripleton::new(&region))?;
        let along = image.local().expect("the map has a chart")[1];
        Ok(Measurement { time_diameter: image.return_time().width().sup(), image: [along.inf(), along.sup()] })
    }
}

pub fn table(plane: Plane) -> Result<Vec<Row>> {
    let setup = Setup::new(plane)?;
    let row = |(exponent, published)| Ok(Row { plane, exponent, ours: setup.measure(exponent)?, published });
    published::van_der_pol(plane).into_iter().map(row).collect()
}
