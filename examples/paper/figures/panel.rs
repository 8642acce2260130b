//! Draws a grid of plots into an SVG file.

use std::fs;
use std::ops::Range;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::Outcome;

/// plotters rounds to whole pixels, so a figure is drawn this many times too large and scaled back.
const ZOOM: u32 = 5;
const PANEL: (u32, u32) = (420 * ZOOM, 290 * ZOOM);
const LEGEND_HEIGHT: u32 = 30 * ZOOM;

/// Told apart with any kind of colour vision.
pub const PALETTE: [RGBColor; 3] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)];
pub const GREY: RGBColor = RGBColor(110, 110, 110);
pub const LIGHT_GREY: RGBColor = RGBColor(215, 215, 215);

pub type Point = (f64, f64);

#[derive(Clone, Copy)]
pub enum Mark {
    Line,
    Dots,
    Rings,
    Area,
}

pub struct Series(pub Mark, pub RGBColor, pub Vec<Point>);

#[derive(Clone, Copy)]
pub enum Axis {
    Linear(&'static str),
    /// Its values are base-10 logarithms.
    Powers(&'static str),
    /// The same, but labelled between the powers of ten too.
    Logarithmic(&'static str),
}

impl Axis {
    fn name(self) -> &'static str {
        let (Self::Linear(name) | Self::Powers(name) | Self::Logarithmic(name)) = self;
        name
    }

    fn label(self, value: f64) -> String {
        match self {
            Self::Linear(_) => ((value * 1e9).round() / 1e9 + 0.0).to_string(),
            Self::Powers(_) if (value - value.round()).abs() < 1e-6 => format!("1e{}", value.round() as i32),
            Self::Powers(_) => String::new(),
            Self::Logarithmic(_) => {
                let unit = 10_f64.powf(value.floor() - 1.0);
                Self::Linear("").label((10_f64.powf(value) / unit).round() * unit)
            }
        }
    }
}

pub struct Panel {
    pub title: String,
    pub axes: [Axis; 2],
    pub series: Vec<Series>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size * ZOOM).into()
}

fn draw_marks(area: &Area, mark: Mark, colour: RGBColor, pixels: Vec<(i32, i32)>) -> Outcome {
    let circles = |radius: u32, style: ShapeStyle| {
        pixels.iter().try_for_each(|&pixel| area.draw(&Circle::new(pixel, radius, style)))
    };
    match mark {
        Mark::Line => area.draw(&PathElement::new(pixels, colour.stroke_width(3 * ZOOM / 2)))?,
        Mark::Area => area.draw(&Polygon::new(pixels, colour.mix(0.6)))?,
        Mark::Dots => circles(3 * ZOOM, colour.filled())?,
        Mark::Rings => circles(7 * ZOOM / 2, colour.stroke_width(ZOOM))?,
    }
    Ok(())
}

impl Panel {
    fn range(&self, coordinate: fn(&Point) -> f64) -> Range<f64> {
        let values = || self.series.iter().flat_map(|series| &series.2).map(coordinate);
        let (least, greatest) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
        let margin = 0.05 * (greatest - least);
        least - margin..greatest + margin
    }

    fn draw(&self, area: &Area, figure: &Area) -> Outcome {
        let [x, y] = self.axes;
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, font(17))
            .margin(8 * ZOOM)
            .x_label_area_size(38 * ZOOM)
            .y_label_area_size(72 * ZOOM)
            .build_cartesian_2d(self.range(|point| point.0), self.range(|point| point.1))?;
        chart
            .configure_mesh()
            .x_labels(8)
            .y_labels(8)
            .max_light_lines(0)
            .bold_line_style(RGBColor(235, 235, 235).stroke_width(ZOOM))
            .axis_style(GREY.stroke_width(ZOOM))
            .set_all_tick_mark_size(3 * ZOOM)
            .label_style(font(14))
            .axis_desc_style(font(15))
            .x_desc(x.name())
            .y_desc(y.name())
            .x_label_formatter(&|&value| x.label(value))
            .y_label_formatter(&|&value| y.label(value))
            .draw()?;
        self.series.iter().try_for_each(|Series(mark, colour, points)| {
            draw_marks(figure, *mark, *colour, points.iter().map(|point| chart.backend_coord(point)).collect())
        })
    }
}

/// One centred line along the top.
fn draw_legend(figure: &Area, entries: &[(Mark, RGBColor, &str)]) -> Outcome {
    let zoom = ZOOM as i32;
    let width = |text: &str| (50 + 7 * text.chars().count() as i32) * zoom;
    let mut x = (figure.dim_in_pixel().0 as i32 - entries.iter().map(|entry| width(entry.2)).sum::<i32>()) / 2;
    for &(mark, colour, text) in entries {
        let sample = match mark {
            Mark::Line => vec![(0, 16), (20, 16)],
            Mark::Dots | Mark::Rings => vec![(14, 16)],
            Mark::Area => vec![(0, 10), (20, 10), (20, 22), (0, 22)],
        };
        draw_marks(figure, mark, colour, sample.iter().map(|(dx, y)| (x + dx * zoom, y * zoom)).collect())?;
        figure.draw_text(text, &font(15), (x + 26 * zoom, 11 * zoom))?;
        x += width(text);
    }
    Ok(())
}

/// Writes the panels, two to a row.
pub fn save(path: &Path, legend: &[(Mark, RGBColor, &str)], panels: &[Panel]) -> Outcome {
    let (rows, mut svg) = (panels.len().div_ceil(2), String::new());
    let (width, height) = (2 * PANEL.0, rows as u32 * PANEL.1 + LEGEND_HEIGHT);
    {
        let figure = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
        figure.fill(&WHITE)?;
        draw_legend(&figure, legend)?;
        let areas = figure.split_vertically(LEGEND_HEIGHT).1.split_evenly((rows, 2));
        panels.iter().zip(&areas).try_for_each(|(panel, area)| panel.draw(area, &figure))?;
        figure.present()?;
    }
    let size = |zoom: u32| format!(r#"width="{}" height="{}""#, width / zoom, height / zoom);
    Ok(fs::write(path, svg.replacen(&size(1), &size(ZOOM), 1).replace(r#" opacity="1""#, ""))?)
}
