//! Short decimals, for a certificate that people read.

use std::f64::consts::LOG10_2;

use super::layout::{Layout, Tile};
use crate::chaos::plan::{Blueprint, Plan, decimal};
use crate::interval::logarithm::log2;

/// The double nearest to a short decimal that is within `tolerance` of `x`.
pub(super) fn rounded(x: f64, tolerance: f64) -> f64 {
    let places = (-log2(tolerance) * LOG10_2).ceil().clamp(0.0, 400.0) as usize;
    // Adding zero clears the sign of −0.
    format!("{x:.places$}").parse().unwrap_or(x) + 0.0
}

/// A box in the problem's own variables. Rounding takes a small part of its margins.
fn blueprint(layout: &Layout<'_>, cell: &Tile) -> Blueprint {
    let (scale, frame) = (&layout.map.scale, &cell.station.frame);
    let sharpest = cell.spans.iter().zip(frame.dual.row_iter()).map(|(span, row)| span.radius() / row.norm());
    let tolerance = 0.02 * layout.margins.share * sharpest.fold(f64::INFINITY, f64::min);
    let center = cell.center();
    let center = layout.map.place(center.clone()).map_or(center, |(placed, _)| placed);
    let center = center.iter().zip(scale).map(|(x, unit)| decimal(rounded(x * unit, tolerance * unit))).collect();
    let (mut basis, mut radius) = (Vec::new(), Vec::new());
    for (vector, span) in frame.basis.column_iter().zip(&cell.spans) {
        let edge = vector.component_mul(scale) * span.radius();
        let lead = edge[edge.iamax()];
        let length = rounded(lead.abs(), 0.02 * layout.margins.share * lead.abs());
        basis.push(
            edge.iter().zip(scale).map(|(x, unit)| decimal(rounded(x / lead, tolerance * unit / length))).collect(),
        );
        radius.push(decimal(length));
    }
    Blueprint { center, basis, radius, unstable: layout.unstable }
}

/// The layout as a plan. With `hardest_first`, a plan that will fail does so early; without, any first few coverings
/// stand for all.
pub(super) fn plan(layout: &Layout<'_>, hardest_first: bool) -> Plan {
    let rank = |index: usize| {
        let link = &layout.links[index];
        let spans = &layout.cells[link.from].spans;
        let size = spans.iter().map(|span| span.radius()).fold(link.stretch(spans), f64::max);
        if hardest_first { -size } else { (index as f64 * 0.618_033_988_749_895).fract() }
    };
    let mut order: Vec<usize> = (0..layout.links.len()).collect();
    order.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
    let coverings = order.into_iter().map(|index| [layout.links[index].from, layout.links[index].to]).collect();
    Plan { hsets: layout.cells.iter().map(|cell| blueprint(layout, cell)).collect(), coverings }
}
