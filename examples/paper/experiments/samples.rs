//! Images of single points, which bound the true image from inside.

use flowbox::nalgebra::DVector;
use flowbox::{Affine, Chart, DoubleWord, Doubleton, Dyn, IntervalScalar, PoincareMap, Result, Section};

use super::power_of_ten;
use super::ratios::Precise;
use super::systems::System;

/// A map and its chart, enclosed in double words. Those resolve the smallest set at a fraction of the cost.
pub struct Sampler {
    map: PoincareMap<DoubleWord, Dyn, Affine<DoubleWord>>,
    chart: Chart<DoubleWord, Dyn>,
}

impl Sampler {
    pub fn new(
        system: &System,
        map: &PoincareMap<Precise, Dyn, Affine<Precise>>,
        chart: &Chart<Precise, Dyn>,
    ) -> Result<Self> {
        let normal = map.section().gradient(&chart.origin())?.map(|entry| entry.convert());
        let chart =
            Chart::new(&chart.origin().map(|entry| entry.convert()), chart.basis().map(|entry| entry.convert()))?;
        let section = Affine::new(&chart.origin(), &normal).with_direction(Section::<_, Dyn>::direction(map.section()));
        let map = PoincareMap::new(system.field()?, section)
            .with_iterations(map.iterations())
            .with_start_on_section(true)
            .with_chart(&chart);
        Ok(Self { map, chart })
    }

    /// The image, in the chart, of the point at these multiples of s along the first eigenvectors.
    pub fn image(&self, exponent: i32, position: &[f64]) -> Result<DVector<DoubleWord>> {
        let (size, mut point) = (power_of_ten::<DoubleWord>(exponent)?, self.chart.origin());
        for (vector, &multiple) in self.chart.basis().column_iter().skip(1).zip(position) {
            point += vector * (size * DoubleWord::from_f64(multiple));
        }
        Ok(self.map.apply(&Doubleton::from_box(point))?.local().expect("the map has a chart").clone())
    }

    /// The images of the set's corners, and of the middles of its edges, of its faces and of itself.
    pub fn grid(&self, exponent: i32) -> Result<Vec<DVector<DoubleWord>>> {
        let sides = self.chart.basis().ncols() as u32 - 1;
        let position = |index: i32| (0..sides).map(move |side| f64::from(index / 3_i32.pow(side) % 3 - 1) / 2.0);
        (0..3_i32.pow(sides)).map(|index| self.image(exponent, &position(index).collect::<Vec<_>>())).collect()
    }
}
