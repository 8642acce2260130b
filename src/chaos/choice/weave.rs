//! Adds ways to a layout: wherever an orbit leaves the boxes, and until it comes back to one.

use std::rc::Rc;

use super::dense::distance;
use super::layout::Layout;
use super::station::Station;

/// An orbit, and the boxes that each of its points is near.
pub(super) struct Strand {
    stations: Vec<Rc<Station>>,
    neighbours: Vec<Vec<usize>>,
    /// How many boxes each point has been compared with.
    compared: Vec<usize>,
}

/// How hard to look for a way.
#[derive(Clone, Copy)]
pub(super) struct Zeal {
    /// The most hops that an orbit may stay away.
    pub(super) longest: usize,
    /// The most hops by which a way that does not fit is made longer, at each end.
    pub(super) slack: usize,
}

/// How far a point is from a box, if the box could grow to hold it.
fn miss(layout: &Layout<'_>, cell: usize, station: &Station) -> Option<f64> {
    let (cell, mut sum) = (&layout.cells[cell], 0.0);
    for (i, span) in cell.spans.iter().enumerate() {
        let miss = span.miss(cell.coordinate(i, &station.hop.from));
        (span.radius() + 0.5 * miss < 0.8 * layout.margins.size).then_some(())?;
        sum += miss;
    }
    Some(sum)
}

fn closest(layout: &Layout<'_>, cells: impl Iterator<Item = usize>, station: &Station) -> Option<usize> {
    let misses = cells.filter_map(|cell| Some((cell, miss(layout, cell, station)?)));
    misses.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(cell, _)| cell)
}

impl Strand {
    pub(super) fn new(stations: Vec<Rc<Station>>) -> Self {
        Self { neighbours: vec![Vec::new(); stations.len()], compared: vec![0; stations.len()], stations }
    }

    /// The box that suits point `t` best.
    fn host(&mut self, layout: &Layout<'_>, t: usize) -> Option<usize> {
        let (station, radius) = (self.stations.get(t)?, 4.0 * layout.margins.size);
        let is_near = |&cell: &usize| distance(&layout.cells[cell].station.hop.from, &station.hop.from) < radius;
        self.neighbours[t].extend((self.compared[t]..layout.cells.len()).filter(is_near));
        layout.map.meter.add((layout.cells.len() - self.compared[t]) / 100 + self.neighbours[t].len() / 20);
        self.compared[t] = layout.cells.len();
        closest(layout, self.neighbours[t].iter().copied(), station)
    }

    /// Adds a way for the orbit, which went through the boxes of `trail` up to point `t` and cannot go on in them.
    fn branch(&mut self, layout: &mut Layout<'_>, trail: &[usize], t: usize, zeal: Zeal) -> Option<(usize, usize)> {
        let last = self.stations.len().min(t.saturating_add(zeal.longest).saturating_add(1));
        let back = (t + 1..last).find(|&back| self.host(layout, back).is_some())?;
        // Starting earlier and ending later brings the orbit nearer to the boxes, and makes its own boxes smaller.
        let doubling = std::iter::successors(Some(1), |&hops| Some(2 * hops)).take_while(|&hops| hops <= zeal.slack);
        let extensions = doubling.flat_map(|hops| [(hops / 2, hops), (hops, hops / 2), (hops, hops)]);
        let mut tried = Vec::new();
        for (earlier, later) in [(0, 0)].into_iter().chain(extensions) {
            let (earlier, end) = (earlier.min(trail.len() - 1), (back + later).min(self.stations.len() - 1));
            if tried.contains(&(earlier, end)) {
                continue;
            }
            tried.push((earlier, end));
            if let Some(to) = self.host(layout, end)
                && layout.add_way(trail[trail.len() - 1 - earlier], &self.stations[t - earlier..end], to)
            {
                return Some((end, to));
            }
        }
        None
    }

    /// Follows the orbit once, while `goes_on` allows.
    pub(super) fn weave(&mut self, layout: &mut Layout<'_>, zeal: Zeal, goes_on: &dyn Fn(&Layout<'_>) -> bool) {
        let (mut t, mut trail) = (0, Vec::new());
        while t + 1 < self.stations.len() {
            if trail.is_empty() {
                trail.extend(self.host(layout, t));
            }
            let Some(&here) = trail.last() else {
                t += 1;
                continue;
            };
            if let Some(next) = closest(layout, layout.successors(here), &self.stations[t + 1]) {
                trail.push(next);
                t += 1;
            } else if goes_on(layout) {
                let end = self.branch(layout, &trail, t, zeal);
                (t, trail) = end.map_or((t + 1, Vec::new()), |(end, cell)| (end, vec![cell]));
            } else {
                return;
            }
        }
    }
}
