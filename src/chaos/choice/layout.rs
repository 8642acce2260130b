//! A graph of boxes, each as small as its coverings allow.
//!
//! Along its unstable directions a box must hold the preimages of the boxes that it covers. Along its stable ones it
//! must hold the images of those that cover it. So boxes only grow, from nothing, until all demands are met.

use std::collections::VecDeque;
use std::rc::Rc;

use super::dense::Column;
use super::hop::RoughMap;
use super::link::{Link, Margins, Stride};
use super::station::Station;
use crate::limits;

/// How many times larger than the largest box the image of one may be.
const STRETCH: f64 = 3.0;

pub(super) struct Tile {
    pub(super) station: Rc<Station>,
    pub(super) spans: Vec<Stride>,
    incoming: Vec<usize>,
    outgoing: Vec<usize>,
}

pub(super) struct Layout<'a> {
    pub(super) map: &'a RoughMap<'a>,
    pub(super) cells: Vec<Tile>,
    pub(super) links: Vec<Link>,
    pub(super) unstable: usize,
    pub(super) margins: Margins,
    /// The spans that cells had before the present attempt changed them.
    replaced: Vec<(usize, usize, Stride)>,
}

impl Tile {
    /// Coordinate `i` of a point.
    pub(super) fn coordinate(&self, i: usize, x: &Column) -> f64 {
        let Station { hop, frame, .. } = &*self.station;
        (0..x.len()).map(|j| frame.dual[(i, j)] * (x[j] - hop.from[j])).sum()
    }

    pub(super) fn center(&self) -> Column {
        let middles = Column::from_iterator(self.spans.len(), self.spans.iter().map(|span| span.middle()));
        &self.station.hop.from + &self.station.frame.basis * middles
    }

    /// Whether one of its coordinates keeps another box away, by more than `share` of their radii.
    fn excludes(&self, other: &Self, share: f64) -> bool {
        let (center, dual, basis) = (other.center(), &self.station.frame.dual, &other.station.frame.basis);
        self.spans.iter().enumerate().any(|(i, span)| {
            let part = |(j, span): (usize, &Stride)| dual.row(i).tr_dot(&basis.column(j)).abs() * span.radius();
            let radii = span.radius() + other.spans.iter().enumerate().map(part).sum::<f64>();
            (self.coordinate(i, &center) - span.middle()).abs() > radii * (1.0 + share)
        })
    }
}

impl<'a> Layout<'a> {
    /// Boxes around a periodic orbit, each of which covers the next.
    pub(super) fn around(
        map: &'a RoughMap<'a>,
        cycle: &[Rc<Station>],
        unstable: usize,
        margins: Margins,
    ) -> Option<Self> {
        let mut layout = Self { map, cells: Vec::new(), links: Vec::new(), unstable, margins, replaced: Vec::new() };
        cycle.iter().for_each(|station| layout.add_cell(station));
        for (index, station) in cycle.iter().enumerate() {
            layout.add_link(index, (index + 1) % cycle.len(), station)?;
        }
        layout.grow(0).map(|()| layout)
    }

    /// How many ways have been added to the cycle.
    pub(super) fn loops(&self) -> usize {
        self.links.len() - self.cells.len()
    }

    /// The most boxes that a certificate has room for, at some twenty bytes a number.
    fn capacity(&self) -> usize {
        limits::HSETS.min(900_000 / (120 + 18 * self.map.scale.len().pow(2)))
    }

    pub(super) fn successors(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.cells[cell].outgoing.iter().map(|&link| self.links[link].to)
    }

    /// Adds a way from one box to another, along an orbit that starts near the first. Its later points get new boxes.
    ///
    /// Returns `false`, and changes nothing, if the boxes would get too large or two ways could not be told apart.
    pub(super) fn add_way(&mut self, from: usize, orbit: &[Rc<Station>], to: usize) -> bool {
        if orbit.len() == 1 && self.successors(from).any(|known| known == to) {
            return false;
        }
        let (cells, links) = (self.cells.len(), self.links.len());
        if cells + orbit.len() > self.capacity() {
            return false;
        }
        self.replaced.clear();
        orbit[1..].iter().for_each(|station| self.add_cell(station));
        let stops: Vec<usize> = [from].into_iter().chain(cells..self.cells.len()).chain([to]).collect();
        let linked = stops.windows(2).zip(orbit).all(|(ends, via)| self.add_link(ends[0], ends[1], via).is_some());
        if linked && self.grow(links).is_some() && self.are_apart(from) && self.stay_apart() {
            return true;
        }
        for (cell, side, span) in self.replaced.drain(..).rev() {
            self.cells[cell].spans[side] = span;
        }
        for link in self.links.drain(links..) {
            self.cells[link.from].outgoing.pop();
            self.cells[link.to].incoming.pop();
        }
        self.cells.truncate(cells);
        false
    }

    fn add_cell(&mut self, station: &Rc<Station>) {
        let spans = vec![Stride::EMPTY; station.hop.freedom()];
        self.cells.push(Tile { station: Rc::clone(station), spans, incoming: Vec::new(), outgoing: Vec::new() });
    }

    fn add_link(&mut self, from: usize, to: usize, via: &Station) -> Option<()> {
        let link = Link::new(self.map, [from, to].map(|cell| (cell, &*self.cells[cell].station)), via, self.unstable)?;
        self.cells[from].outgoing.push(self.links.len());
        self.cells[to].incoming.push(self.links.len());
        self.links.push(link);
        Some(())
    }

    /// Meets the demands of one link, and tells whether its source and its target grew.
    fn serve(&mut self, link: usize) -> Option<[bool; 2]> {
        let (link, Margins { size, share, .. }) = (&self.links[link], self.margins);
        let demands = link.demands(&self.cells[link.from].spans, &self.cells[link.to].spans, &self.margins);
        let mut grew = [false; 2];
        for (side, demand) in demands.into_iter().enumerate() {
            let end = usize::from(side >= self.unstable);
            let cell = [link.from, link.to][end];
            let span = &mut self.cells[cell].spans[side];
            if span.low <= demand.low && demand.high <= span.high {
                continue;
            }
            self.replaced.push((cell, side, *span));
            // A little more than is asked, so that the growth comes to an end.
            let spare = 0.25 * share * demand.radius();
            *span = Stride { low: span.low.min(demand.low - spare), high: span.high.max(demand.high + spare) };
            grew[end] = true;
            (demand.radius() <= size && span.radius() <= size).then_some(())?;
        }
        (link.stretch(&self.cells[link.from].spans) <= STRETCH * size).then_some(grew)
    }

    /// Meets the demands of the links from `first` on, and all that follow from them.
    fn grow(&mut self, first: usize) -> Option<()> {
        let fresh = first..self.links.len();
        // Unstable spans pass backward and stable ones forward, so one sweep each way does most of the work.
        let mut waiting: VecDeque<usize> = fresh.clone().rev().chain(fresh).collect();
        let mut queued = vec![0_u8; self.links.len()];
        waiting.iter().for_each(|&link| queued[link] += 1);
        for served in 0..2000 + 100 * self.links.len() {
            let Some(link) = waiting.pop_front() else { return Some(()) };
            queued[link] -= 1;
            self.map.meter.add(usize::from(served % 2 == 0));
            let [source_grew, target_grew] = self.serve(link)?;
            let [source, target] = [self.links[link].from, self.links[link].to].map(|cell| &self.cells[cell]);
            let of_source = source.incoming.iter().chain(&source.outgoing).filter(|_| source_grew);
            for &other in of_source.chain(target.outgoing.iter().filter(|_| target_grew)) {
                if queued[other] == 0 {
                    queued[other] = 1;
                    waiting.push_back(other);
                }
            }
        }
        None
    }

    /// Whether the boxes that one covers are disjoint.
    fn are_apart(&self, cell: usize) -> bool {
        let share = 0.25 * self.margins.share;
        self.successors(cell).enumerate().all(|(index, first)| {
            self.successors(cell).skip(index + 1).all(|second| {
                let (first, second) = (&self.cells[first], &self.cells[second]);
                first.excludes(second, share) || second.excludes(first, share)
            })
        })
    }

    /// Whether that still holds wherever a box grew.
    fn stay_apart(&self) -> bool {
        let incoming = self.replaced.iter().flat_map(|&(cell, ..)| &self.cells[cell].incoming);
        let mut sources: Vec<usize> = incoming.map(|&link| self.links[link].from).collect();
        sources.sort_unstable();
        sources.dedup();
        sources.into_iter().all(|cell| self.are_apart(cell))
    }
}
