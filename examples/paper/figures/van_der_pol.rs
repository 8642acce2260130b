//! Return times for van der Pol's equation on its two sections.

use std::path::Path;

use flowbox::nalgebra::DVector;
use flowbox::{Doubleton, Interval, IntervalScalar, Result};

use super::panel::{Axis, GREY, LIGHT_GREY, Mark, PALETTE, Panel, Series, save};
use super::{curve, spaced};
use crate::Outcome;
use crate::experiments::systems::VAN_DER_POL;
use crate::experiments::van_der_pol::{Plane, Row, Setup};

/// How far along the section the drawn solutions start.
const REACH: f64 = 0.3;

fn on_section(setup: &Setup, offset: f64) -> DVector<Interval> {
    setup.chart.origin() + setup.chart.basis().column(1) * Interval::from_f64(offset)
}

/// The last stretch of solutions that leave the section together and run for one period.
fn arrivals(setup: &Setup, plane: Plane) -> Result<Panel> {
    let (period, colour) = (setup.period.approximate(), PALETTE[plane as usize]);
    let section =
        [-0.12, 0.12].map(|offset| on_section(setup, offset)).map(|x| (x[0].approximate(), x[1].approximate()));
    let (mut series, mut ends) = (Vec::new(), Vec::new());
    for offset in spaced(-REACH, REACH, 10) {
        let points = curve(&VAN_DER_POL, on_section(setup, offset), 1, [period - 0.08, period], 8)?;
        ends.extend(points.last());
        series.push(Series(Mark::Line, LIGHT_GREY, points));
    }
    series.extend([Series(Mark::Line, colour, section.to_vec()), Series(Mark::Dots, GREY, ends)]);
    let title = format!("One period after leaving {}", plane.name());
    Ok(Panel { title, axes: [Axis::Linear("x"), Axis::Linear("y")], series })
}

fn return_times(setup: &Setup, plane: Plane) -> Result<Series> {
    let point = |offset: f64| {
        let image = setup.map.apply(&Doubleton::from_box(on_section(setup, offset)))?;
        Ok((offset, (*image.return_time() - setup.period).approximate()))
    };
    Ok(Series(Mark::Line, PALETTE[plane as usize], spaced(-REACH, REACH, 40).map(point).collect::<Result<_>>()?))
}

pub fn draw_van_der_pol(folder: &Path, rows: &[Row]) -> Outcome {
    let (mut panels, mut times, mut diameters) = (Vec::new(), Vec::new(), Vec::new());
    for plane in Plane::BOTH {
        let (setup, colour) = (Setup::new(plane)?, PALETTE[plane as usize]);
        panels.push(arrivals(&setup, plane)?);
        times.push(return_times(&setup, plane)?);
        let points = |diameter: fn(&Row) -> f64| {
            let rows = rows.iter().filter(|row| row.plane == plane);
            rows.map(|row| (f64::from(row.exponent), diameter(row).log10())).collect()
        };
        diameters.push(Series(Mark::Line, colour, points(|row| row.ours.time_diameter)));
        diameters.push(Series(Mark::Rings, colour, points(|row| row.published.time_diameter)));
    }
    panels.push(Panel {
        title: "Return time of a point".to_owned(),
        axes: [Axis::Linear("offset along the section"), Axis::Linear("return time − period")],
        series: times,
    });
    panels.push(Panel {
        title: "Enclosed return time of a set".to_owned(),
        axes: [Axis::Powers("radius δ"), Axis::Powers("diameter")],
        series: diameters,
    });
    let mut legend = Plane::BOTH.map(|plane| (Mark::Line, PALETTE[plane as usize], plane.name())).to_vec();
    legend.extend([(Mark::Dots, GREY, "state after one period"), (Mark::Rings, GREY, "published")]);
    save(&folder.join("van-der-pol.svg"), &legend, &panels)
}
