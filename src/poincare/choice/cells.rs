//! Where to look for a point of a set that lies on the section, and where to cut.

use crate::interval::{Interval, IntervalScalar};

/// A coordinate is not cut below this width, at which its ends are still exact.
const FINEST: f64 = 1e-15;
/// Up to this many sides, every corner of the set is tried.
const FEW_SIDES: usize = 5;

fn is_open(range: &Interval) -> bool {
    range.sup() - range.inf() > FINEST
}

/// The cell with each of its first `sides` coordinates at one place: the lower end if `toward` is negative, the upper
/// if it is positive, and otherwise the middle.
fn pinned(cell: &[Interval], sides: usize, toward: impl Fn(usize) -> f64) -> Vec<Interval> {
    let pin = |(index, range): (usize, &Interval)| match index < sides {
        false => *range,
        true if toward(index) < 0.0 => range.lower(),
        true if toward(index) > 0.0 => range.upper(),
        true => range.midpoint(),
    };
    cell.iter().enumerate().map(pin).collect()
}

/// Pairs of points at which α is likely to be least and greatest: in the cell, and in one twice its size, since a
/// zero that moves with the parameters can leave the cell.
pub(in crate::poincare) fn extremes(cell: &[Interval], sides: usize, slopes: &[f64]) -> Vec<[Vec<Interval>; 2]> {
    let double = |(index, range): (usize, &Interval)| {
        let wider = *range + (*range - range.midpoint());
        wider.intersection(&Interval::point(1.0).symmetric()).filter(|_| index < sides).unwrap_or(*range)
    };
    let mut cells = vec![cell.to_vec(), cell.iter().enumerate().map(double).collect()];
    cells.dedup();
    cells.iter().map(|cell| [-1.0, 1.0].map(|sign| pinned(cell, sides, |index| sign * slopes[index]))).collect()
}

/// Single points worth trying. `is_whole` says that the cell is the whole set.
pub(in crate::poincare) fn points(
    cell: &[Interval],
    sides: usize,
    slopes: &[f64],
    is_whole: bool,
) -> Vec<Vec<Interval>> {
    let mut points = [0.0, -1.0, 1.0].map(|sign| pinned(cell, sides, |index| sign * slopes[index])).to_vec();
    if is_whole && sides <= FEW_SIDES {
        let corner = |bits: u32| pinned(cell, sides, |index| f64::from(bits >> index & 1) - 0.5);
        points.extend((0..1 << sides).map(corner));
    }
    points.dedup();
    points
}

/// The coordinate to cut: the one that changes α most or, without slopes to go by, the widest.
pub(in crate::poincare) fn cut(cell: &[Interval], log2_slopes: Option<&[f64]>) -> Option<usize> {
    let influence = |index: usize| cell[index].width().approximate_log2() + log2_slopes.map_or(0.0, |log2| log2[index]);
    let best = (0..cell.len()).rev().max_by(|&a, &b| influence(a).total_cmp(&influence(b)));
    best.filter(|&index| is_open(&cell[index]) && influence(index) > f64::NEG_INFINITY)
}
