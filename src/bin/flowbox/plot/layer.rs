//! Any number of rectangles and convex polygons, in bounded memory. What is drawn covers them all, in whatever order they came.

use std::collections::BTreeSet;

/// The lower and the upper end along each of the two axes.
pub type Rectangle = [[f64; 2]; 2];
pub type Point = [f64; 2];

/// Up to this many rectangles are kept one by one.
const MOST_RECTANGLES: usize = 5000;
/// The cells along each side of the grid that takes over from there.
const CELLS: usize = 512;

pub fn bounds(corners: &[Point]) -> Rectangle {
    corners.iter().map(|corner| corner.map(|x| [x, x])).reduce(hull).unwrap_or_default()
}

pub fn hull(a: Rectangle, b: Rectangle) -> Rectangle {
    [0, 1].map(|axis| [a[axis][0].min(b[axis][0]), a[axis][1].max(b[axis][1])])
}

/// Cells whose size is a power of two, so that a finer ruler's cells nest in them exactly.
#[derive(Clone, Copy, PartialEq)]
struct Ruler {
    cell: f64,
    first: f64,
}

impl Ruler {
    fn covering([lower, upper]: [f64; 2]) -> Self {
        let least = ((upper - lower) / (CELLS - 2) as f64).max(1e-15 * lower.abs().max(upper.abs())).max(1e-300);
        let cell = least.log2().ceil().exp2();
        Self { cell, first: (lower / cell).floor() }
    }

    fn cells(self, [lower, upper]: [f64; 2]) -> std::ops::Range<usize> {
        let from = (((lower / self.cell).floor() - self.first) as usize).min(CELLS - 1);
        from..(((upper / self.cell).ceil() - self.first) as usize).clamp(from + 1, CELLS)
    }

    fn ends(self, from: usize, to: usize) -> [f64; 2] {
        [from, to].map(|index| (self.first + index as f64) * self.cell)
    }
}

struct Grid {
    rulers: [Ruler; 2],
    rows: Vec<[bool; CELLS]>,
}

impl Grid {
    fn fill(&mut self, [x, y]: Rectangle) {
        let columns = self.rulers[0].cells(x);
        self.rows[self.rulers[1].cells(y)].iter_mut().for_each(|row| row[columns.clone()].fill(true));
    }

    fn runs(&self) -> Vec<Rectangle> {
        let mut runs = Vec::new();
        for (j, row) in self.rows.iter().enumerate() {
            let mut from = 0;
            for run in row.chunk_by(|a, b| a == b) {
                runs.extend(
                    run[0].then(|| [self.rulers[0].ends(from, from + run.len()), self.rulers[1].ends(j, j + 1)]),
                );
                from += run.len();
            }
        }
        runs
    }
}

#[derive(Default)]
pub struct Layer {
    extent: Option<Rectangle>,
    /// The bits of the corners, which give the shapes an order. A rectangle has two opposite ones.
    single: BTreeSet<Vec<[u64; 2]>>,
    grid: Option<Grid>,
}

impl Layer {
    pub fn add(&mut self, [x, y]: Rectangle) {
        self.add_shape(&[[x[0], y[0]], [x[1], y[1]]]);
    }

    /// Adds a polygon, or the rectangle with two given corners.
    pub fn add_shape(&mut self, corners: &[Point]) {
        let rectangle = bounds(corners);
        let extent = *self.extent.insert(self.extent.map_or(rectangle, |extent| hull(extent, rectangle)));
        if self.grid.is_none() && self.single.len() < MOST_RECTANGLES {
            self.single.insert(corners.iter().map(|corner| corner.map(f64::to_bits)).collect());
            return;
        }
        let rulers = extent.map(Ruler::covering);
        if self.grid.as_ref().is_none_or(|grid| grid.rulers != rulers) {
            let mut grid = Grid { rulers, rows: vec![[false; CELLS]; CELLS] };
            self.rectangles().into_iter().for_each(|earlier| grid.fill(earlier));
            (self.grid, self.single) = (Some(grid), BTreeSet::new());
        }
        self.grid.iter_mut().for_each(|grid| grid.fill(rectangle));
    }

    pub fn extent(&self) -> Option<Rectangle> {
        self.extent
    }

    pub fn is_merged(&self) -> bool {
        self.grid.is_some()
    }

    pub fn shapes(&self) -> Vec<Vec<Point>> {
        let single =
            || self.single.iter().map(|bits| bits.iter().map(|corner| corner.map(f64::from_bits)).collect()).collect();
        self.grid
            .as_ref()
            .map_or_else(single, |grid| grid.runs().iter().map(|[x, y]| vec![[x[0], y[0]], [x[1], y[1]]]).collect())
    }

    fn rectangles(&self) -> Vec<Rectangle> {
        self.shapes().iter().map(|corners| bounds(corners)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_merged_layer_covers_every_rectangle_in_any_order() {
        let spiral = |i: usize| {
            let (sin, cos) = (i as f64 / 500.0).sin_cos();
            [sin, cos].map(|x| [7.0 + x * i as f64, 7.5 + x * i as f64])
        };
        let (mut outward, mut inward) = (Layer::default(), Layer::default());
        (0..20_000).for_each(|i| outward.add(spiral(i)));
        (0..20_000).rev().for_each(|i| inward.add(spiral(i)));
        let runs = outward.rectangles();
        assert!(outward.is_merged() && runs.len() < MOST_RECTANGLES);
        assert_eq!(runs, inward.rectangles());
        for [xs, ys] in (0..20_000).step_by(7).map(spiral) {
            let covered = |x: f64, y: f64| runs.iter().any(|[a, b]| a[0] <= x && x <= a[1] && b[0] <= y && y <= b[1]);
            assert!(covered(xs[0], ys[0]) && covered(xs[1], ys[1]));
        }
    }
}
