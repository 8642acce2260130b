//! Draws panels with plotters.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::layer::{Layer, bounds, hull};
use super::panel::{Panel, Role};
use super::scale::Scale;
use crate::output::printable;

const PANEL: (u32, u32) = (1200, 900);
const FONT: &str = "sans-serif";
const LONGEST_TEXT: usize = 80;
/// More names of h-sets would hide them.
const MOST_LABELS: usize = 24;
/// Smaller enclosures are widened to this many pixels, so that they show.
const SMALLEST: i32 = 2;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

fn short(text: &str) -> String {
    printable(text).chars().take(LONGEST_TEXT).collect()
}

impl Role {
    fn legend(self) -> &'static str {
        match self {
            Self::Forbidden => "ruled out for images",
            Self::Sample => "sampled orbit",
            Self::Set => "whole set",
            Self::HSet => "h-sets",
            Self::Exit => "images of exit sides",
            Self::Counterexample => "counterexample",
            Self::Tube => "tube",
            Self::Piece => "pieces",
            Self::Image => "images",
            Self::Crossing => "crossings",
            Self::Trouble => "not validated",
        }
    }

    fn color(self) -> RGBColor {
        match self {
            Self::Forbidden => RGBColor(250, 220, 220),
            Self::HSet => RGBColor(20, 70, 170),
            Self::Exit => RGBColor(130, 30, 150),
            Self::Sample | Self::Set => RGBColor(150, 150, 150),
            Self::Tube => RGBColor(0, 140, 110),
            Self::Piece => RGBColor(110, 170, 220),
            Self::Image | Self::Crossing => RGBColor(215, 110, 0),
            Self::Trouble | Self::Counterexample => RGBColor(200, 0, 40),
        }
    }
}

fn draw_layer(
    root: &Area<'_>,
    (role, layer): (Role, &Layer),
    pixel: impl Fn(f64, f64) -> (i32, i32),
) -> Result<(), Box<dyn Error>> {
    let (color, shapes) = (role.color(), layer.shapes());
    // A lone speck, or any trouble, must catch the eye.
    let ringed = matches!(role, Role::Trouble | Role::Counterexample)
        || (shapes.len() <= 32 && !matches!(role, Role::Set | Role::Tube));
    let is_plain = layer.is_merged() || role == Role::Forbidden;
    let (fill, least) = if is_plain { (color.mix(0.8).filled(), 1) } else { (color.mix(0.18).filled(), SMALLEST) };
    let outline = color.mix(0.8).stroke_width(if matches!(role, Role::HSet | Role::Exit) { 3 } else { 1 });
    for shape in shapes {
        let [x, y] = bounds(&shape);
        let ((left, top), (right, bottom)) = (pixel(x[0], y[1]), pixel(x[1], y[0]));
        if shape.len() > 2 && (right - left).max(bottom - top) > least {
            let corners: Vec<(i32, i32)> = shape.iter().map(|&[x, y]| pixel(x, y)).collect();
            root.draw(&Polygon::new(corners.clone(), fill))?;
            root.draw(&PathElement::new(corners, outline))?;
        } else {
            let corners = [(left, top), (right.max(left + least), bottom.max(top + least))];
            root.draw(&Rectangle::new(corners, fill))?;
            if !is_plain {
                root.draw(&Rectangle::new(corners, outline))?;
            }
        }
        if role != Role::Forbidden && ringed && (right - left).max(bottom - top) < 12 {
            root.draw(&Circle::new((left.midpoint(right) + 1, top.midpoint(bottom) + 1), 12, color.stroke_width(3)))?;
        }
    }
    Ok(())
}

fn draw_panel(root: &Area<'_>, area: &Area<'_>, panel: &Panel) -> Result<(), Box<dyn Error>> {
    let layers = panel.layers();
    let layers: Vec<(Role, &Layer)> = Role::ALL.into_iter().zip(layers.iter()).collect();
    let extent = layers.iter().filter_map(|layer| layer.1.extent()).reduce(hull).unwrap_or_default();
    let [x, y] = [0, 1].map(|axis| Scale::new(&short(&panel.axes[axis].name), extent[axis]));
    area.draw(&Text::new(short(&panel.title), (140, 16), (FONT, 34)))?;
    let mut left = 140;
    for (role, _) in layers.iter().filter(|layer| layer.1.extent().is_some()) {
        area.draw(&Rectangle::new([(left, 60), (left + 20, 80)], role.color().filled()))?;
        area.draw(&Text::new(role.legend(), (left + 28, 61), (FONT, 26)))?;
        left += 56 + 11 * role.legend().len() as i32;
    }
    let mut chart = ChartBuilder::on(area)
        .margin(30)
        .margin_top(96)
        .x_label_area_size(70)
        .y_label_area_size(110)
        .build_cartesian_2d(x.range.clone(), y.range.clone())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style((FONT, 24))
        .axis_desc_style((FONT, 30))
        .x_desc(&x.title)
        .y_desc(&y.title)
        .x_label_formatter(&|&value| x.tick(value))
        .y_label_formatter(&|&value| y.tick(value))
        .draw()?;
    let pixel = |a: f64, b: f64| chart.backend_coord(&(x.place(a), y.place(b)));
    layers.into_iter().try_for_each(|layer| draw_layer(root, layer, pixel))?;
    let [from, to] = [extent[0][0].max(extent[1][0]), extent[0][1].min(extent[1][1])];
    if panel.is_graph && from < to {
        root.draw(&PathElement::new([pixel(from, from), pixel(to, to)], BLACK.mix(0.5)))?;
    }
    let labels = Some(panel.labels()).filter(|labels| labels.len() <= MOST_LABELS);
    for (name, [x, y]) in labels.into_iter().flatten() {
        root.draw(&Text::new(short(&name), pixel(x, y), (FONT, 30).into_font().color(&Role::HSet.color())))?;
    }
    Ok(())
}

pub fn render(panels: &[Panel]) -> Result<String, Box<dyn Error>> {
    let columns = (panels.len() as f64).sqrt().ceil() as usize;
    let (rows, mut svg) = (panels.len().div_ceil(columns), String::new());
    {
        let size = (PANEL.0 * columns as u32, PANEL.1 * rows as u32);
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        for (area, panel) in root.split_evenly((rows, columns)).iter().zip(panels) {
            draw_panel(&root, area, panel)?;
        }
        root.present()?;
    }
    Ok(svg)
}
