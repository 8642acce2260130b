//! The tables of diam(zᵢ)/s, for a set of diameter s along each eigenvector and its image z.

use flowbox::nalgebra::DVector;
use flowbox::poincare::{ApproximateOrbit, ChartStrategy, SectionStrategy};
use flowbox::typenum::U200;
use flowbox::{
    Affine, Chart, Dyn, IntervalScalar, Method, MpInterval, PoincareMap, Result, Section, Settings, Tripleton,
};

use super::samples::Sampler;
use super::systems::System;
use super::{power_of_ten, published};

pub type Precise = MpInterval<U200>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Cartesian,
    DiagonalNormal,
    DiagonalFlow,
    Orthogonal,
    Optimal,
    MaxAngleOptimal,
}

impl Column {
    pub const FIXED_SECTION: [Self; 3] = [Self::Cartesian, Self::DiagonalNormal, Self::DiagonalFlow];
    pub const VARYING_SECTION: [Self; 3] = [Self::Orthogonal, Self::Optimal, Self::MaxAngleOptimal];

    pub fn all() -> impl Iterator<Item = Self> {
        Self::FIXED_SECTION.into_iter().chain(Self::VARYING_SECTION)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Cartesian => "cartesian",
            Self::DiagonalNormal => "diag+normal",
            Self::DiagonalFlow => "diag+flowdir",
            Self::Orthogonal => "orthogonal",
            Self::Optimal => "CTO",
            Self::MaxAngleOptimal => "max-angle CTO",
        }
    }

    /// The relative excess over a published ratio that still matches it. The max-angle point is not printed.
    fn allowance(self) -> f64 {
        if self == Self::MaxAngleOptimal { 0.02 } else { 1e-9 }
    }

    fn section(self) -> Option<SectionStrategy> {
        match self {
            Self::Cartesian | Self::DiagonalNormal | Self::DiagonalFlow => None,
            Self::Orthogonal => Some(SectionStrategy::Orthogonal),
            Self::Optimal => Some(SectionStrategy::CrossingTimeOptimal),
            Self::MaxAngleOptimal => Some(SectionStrategy::MaxAngleCrossingTimeOptimal),
        }
    }

    fn chart(self) -> ChartStrategy {
        match self {
            Self::Cartesian | Self::DiagonalNormal => ChartStrategy::DiagonalNormal,
            _ => ChartStrategy::DiagonalFlow,
        }
    }
}

/// The same for every cell of every table. The tolerance is the rounding error of 200 bits: the default one loosens as
/// the set grows, and at this order that makes steps so long that they wrap the set.
fn settings() -> Settings {
    Settings::default().with_method(Method::HermiteObreshkov).with_order(50).with_tolerance(1e-60)
}

/// The section and the coordinates of one column of one table.
pub struct Setup {
    system: &'static System,
    pub column: Column,
    pub warning: Option<String>,
    pub sampler: Sampler,
    map: PoincareMap<Precise, Dyn, Affine<Precise>>,
    chart: Chart<Precise, Dyn>,
}

impl Setup {
    pub fn new(system: &'static System, orbit: &ApproximateOrbit<Precise, Dyn>, column: Column) -> Result<Self> {
        let (map, orbit, warning) = if let Some(strategy) = column.section() {
            let chosen = orbit.choose_section(strategy)?;
            (chosen.map(), chosen.orbit().clone(), chosen.warning())
        } else {
            let (fixed, point) = (system.map()?, orbit.point());
            let direction = Section::<_, Dyn>::direction(fixed.section());
            let section = Affine::new(&point, &fixed.section().gradient(&point)?).with_direction(direction);
            (PoincareMap::new(system.field()?, section).with_start_on_section(true), orbit.clone(), None)
        };
        let chart = orbit.choose_chart(map.section(), column.chart())?;
        let sampler = Sampler::new(system, &map, &chart)?;
        let map = map.with_settings(settings()).with_projection(false).with_chart(&chart);
        Ok(Self { system, column, warning, sampler, map, chart })
    }

    /// z, for s = 10^`exponent`.
    pub fn enclose(&self, exponent: i32) -> Result<DVector<Precise>> {
        let mut radius = vec![power_of_ten::<Precise>(exponent)?.mul_power_of_two(-1); self.chart.basis().ncols()];
        radius[0] = Precise::from_integer(0);
        let image = self.map.apply(&Tripleton::new(&self.chart.region(&radius)?))?;
        match image.local() {
            Some(local) if self.column != Column::Cartesian => Ok(local.clone()),
            _ => self.chart.to_local(&image.state()),
        }
    }

    pub fn measure(&self, exponent: i32) -> Result<[Cell; 2]> {
        let (size, enclosure) = (power_of_ten::<Precise>(exponent)?, self.enclose(exponent)?);
        let samples = self.sampler.grid(exponent)?;
        let published = published::ratios(self.system, self.column.name(), exponent);
        Ok([1, 2].map(|i| {
            let sides: Vec<Precise> = samples.iter().map(|z| z[i].convert()).collect();
            let span = |end: fn(&Precise) -> Precise| sides.iter().fold(end(&sides[0]), |hull, z| hull.hull(&end(z)));
            let least_diameter = span(Precise::lower).upper() - span(Precise::upper).lower();
            Cell {
                column: self.column,
                exponent,
                coordinate: i + 1,
                ours: (enclosure[i].width() / &size).approximate(),
                published: published.map(|ratios| ratios[i - 1]),
                sampled: (least_diameter / &size).approximate(),
                holds_samples: sides.iter().all(|side| side.intersection(&enclosure[i]).is_some()),
            }
        }))
    }
}

/// One ratio.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub column: Column,
    pub exponent: i32,
    /// The i of zᵢ, counted from 1 as in the paper.
    pub coordinate: usize,
    pub ours: f64,
    pub published: Option<f64>,
    /// A lower bound of the true image's ratio.
    pub sampled: f64,
    holds_samples: bool,
}

impl Cell {
    /// The requirement that this ratio misses, if any.
    pub fn fault(&self) -> Option<String> {
        if self.ours < self.sampled || !self.holds_samples {
            return Some("the enclosure misses part of the true image".to_owned());
        }
        let excess = self.ours / self.published? - 1.0;
        (excess > self.column.allowance()).then(|| format!("above the published ratio by {excess:.1e} of it"))
    }
}
