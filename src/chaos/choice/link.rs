//! What one covering asks of the sizes of its two h-sets, by a quadratic model of the map.

use super::dense::{Column, Dense, inverse, times};
use super::hop::RoughMap;
use super::station::Station;

/// The ends of a box along one vector of its frame. It is empty while they are reversed.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stride {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Stride {
    pub(super) const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub(super) fn around(middle: f64, radius: f64) -> Self {
        Self { low: middle - radius, high: middle + radius }
    }

    pub(super) fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    pub(super) fn radius(self) -> f64 {
        0.5 * (self.high - self.low)
    }

    /// How far a point lies outside.
    pub(super) fn miss(self, point: f64) -> f64 {
        (self.low - point).max(point - self.high).max(0.0)
    }

    fn or_point(self, point: f64) -> Self {
        if self == Self::EMPTY { Self::around(point, 0.0) } else { self }
    }

    fn reach(self, point: f64) -> f64 {
        (self.middle() - point).abs() + self.radius()
    }
}

/// The room that coverings leave for the excess of their enclosures.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    /// The largest radius of an h-set.
    pub(super) size: f64,
    /// The share by which an image must pass its target.
    pub(super) share: f64,
    /// The excess that is expected from a set of the largest size, as a share of it. It falls with the square.
    pub(super) wrapping: f64,
}

impl Margins {
    /// For orbits whose weakest expansion or contraction is `rate` bits a hop. Margins pile up along an orbit until the
    /// rate removes them, so they must be small beside it. `room` is the share of the usual excess to allow.
    pub(super) fn new(size: f64, rate: f64, room: f64) -> Self {
        let strength = (2.0 * rate).min(1.0);
        Self { size, share: 0.02 * strength, wrapping: 0.03 * room * strength * strength }
    }

    fn excess(&self, radius: f64) -> f64 {
        self.wrapping * radius * radius / self.size
    }
}

/// The map from the frame of one h-set to that of another, around a point of an orbit that passes both.
pub(super) struct Link {
    pub(super) from: usize,
    pub(super) to: usize,
    /// The point and its image, each in its frame.
    anchors: [Column; 2],
    derivative: Dense,
    /// The inverse of its unstable block.
    back: Dense,
    /// That inverse times the block from stable to unstable coordinates.
    shear: Dense,
    /// Half the sizes of the second derivatives of each coordinate. The unstable ones are taken back by that inverse.
    bends: Vec<Dense>,
    /// How much each coordinate of the target magnifies an error.
    gains: Vec<f64>,
    rounding: f64,
    pub(super) steps: usize,
}

fn quadratic(form: &Dense, reach: &[f64]) -> f64 {
    let rows = form.as_slice().chunks_exact(reach.len()).zip(reach);
    rows.map(|(row, factor)| factor * row.iter().zip(reach).map(|(entry, reach)| entry * reach).sum::<f64>()).sum()
}

fn widest(spans: &[Stride]) -> f64 {
    spans.iter().map(|span| span.radius()).fold(0.0, f64::max)
}

impl Link {
    pub(super) fn new(
        map: &RoughMap<'_>,
        [from, to]: [(usize, &Station); 2],
        via: &Station,
        unstable: usize,
    ) -> Option<Self> {
        map.meter.add(4);
        let (basis, dual, size) = (&from.1.frame.basis, &to.1.frame.dual, via.hop.freedom());
        let anchors = [&from.1.frame.dual * (&via.hop.from - &from.1.hop.from), dual * (&via.hop.to - &to.1.hop.from)];
        let derivative = times(dual, &times(&via.hop.jacobian_over(&from.1.uprights)?, basis));
        let back = inverse(derivative.view((0, 0), (unstable, unstable)).into())?;
        let shear = times(&back, &derivative.view((0, unstable), (unstable, size - unstable)).into());
        let mut rows = dual.clone();
        rows.rows_mut(0, unstable).copy_from(&times(&back, &dual.rows(0, unstable).into()));
        let changes: Vec<Dense> = via.bends(map)?.iter().map(|bend| times(&rows, &times(bend, basis))).collect();
        let turn = times(&via.frame.dual, basis);
        let second = |i: usize, j: usize, l: usize| (0..size).map(|m| changes[m][(i, j)] * turn[(m, l)]).sum::<f64>();
        let bends = (0..size).map(|i| Dense::from_fn(size, size, |j, l| 0.5 * second(i, j, l).abs())).collect();
        let gains = dual.row_iter().map(|row| row.norm()).collect();
        let rounding = 1e-13 * (1.0 + via.hop.from.amax()) * (1.0 + via.hop.jacobian.amax());
        Some(Self {
            from: from.0,
            to: to.0,
            anchors,
            derivative,
            back,
            shear,
            bends,
            gains,
            rounding,
            steps: via.hop.steps,
        })
    }

    /// The largest radius of the image of a box.
    pub(super) fn stretch(&self, source: &[Stride]) -> f64 {
        let radius = |i: usize| {
            source.iter().enumerate().map(|(j, span)| self.derivative[(i, j)].abs() * span.radius().max(0.0)).sum()
        };
        (0..source.len()).map(radius).fold(0.0, f64::max)
    }

    /// The unstable spans that the source must hold, then the stable spans that the target must hold.
    pub(super) fn demands(&self, source: &[Stride], target: &[Stride], margins: &Margins) -> Vec<Stride> {
        let ([here, there], unstable, size) = (&self.anchors, self.back.nrows(), source.len());
        // The part of the source that maps over the target.
        let mut part: Vec<Stride> = source.iter().zip(here).map(|(span, &anchor)| span.or_point(anchor)).collect();
        let mut reach: Vec<f64> = part.iter().zip(here).map(|(span, &anchor)| span.reach(anchor)).collect();
        let floor = self.rounding + 0.03 * margins.wrapping * margins.size;
        let stretch = self.stretch(source).min(margins.size);
        // With one unstable direction, the faces that must pass the target extend only along stable ones.
        let face_excess = if unstable > 1 { margins.excess(stretch) } else { 0.0 };
        for i in 0..unstable {
            let (mut middle, mut radius) = (here[i], margins.excess(widest(&source[unstable..])));
            for l in 0..unstable {
                let span = target[l].or_point(there[l]);
                middle += self.back[(i, l)] * (span.middle() - there[l]);
                radius += self.back[(i, l)].abs() * (span.radius() + (floor + face_excess) * self.gains[l]);
            }
            for j in unstable..size {
                middle -= self.shear[(i, j - unstable)] * (part[j].middle() - here[j]);
                radius += self.shear[(i, j - unstable)].abs() * part[j].radius();
            }
            let (linear, whole) = (Stride::around(middle, radius * (1.0 + margins.share)), reach[i]);
            let mut error = |face: f64| {
                reach[i] = (face - here[i]).abs();
                quadratic(&self.bends[i], &reach)
            };
            let (below, above) = (error(linear.low.min(source[i].low)), error(linear.high.max(source[i].high)));
            (part[i], reach[i]) = (Stride { low: linear.low - below, high: linear.high + above }, whole);
        }
        (0..unstable).for_each(|i| reach[i] = part[i].reach(here[i]));
        let excess = floor + margins.excess(stretch.max(widest(source)));
        let image = |i: usize| {
            let (mut middle, mut radius) = (there[i], 0.0);
            for (j, span) in part.iter().enumerate() {
                middle += self.derivative[(i, j)] * (span.middle() - here[j]);
                radius += self.derivative[(i, j)].abs() * span.radius();
            }
            let errors = quadratic(&self.bends[i], &reach) + excess * self.gains[i];
            Stride::around(middle, (radius + errors) * (1.0 + margins.share))
        };
        part[..unstable].iter().copied().chain((unstable..size).map(image)).collect()
    }
}
