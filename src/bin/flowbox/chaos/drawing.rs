//! The section, with the sampled attractor, the h-sets and their images.

use flowbox::chaos::Horseshoe;
use flowbox::{Interval, IntervalScalar, SetKind};

use crate::commands::written_map;
use crate::failure::Failure;
use crate::input::Problem;
use crate::plot::{Panel, Picture, Role};

/// The boxes that stand for the image of an h-set.
const SLICES: usize = 4;

/// The crossings of the last sample. The variable that varies least among them is not worth an axis.
pub fn sample(picture: &Picture, points: &[Vec<f64>]) -> Option<Panel> {
    let first = points.first()?;
    let spread = |i: usize| points.iter().map(|point| (point[i] - first[i]).abs()).sum::<f64>();
    let panel = picture.panel((0..first.len()).min_by(|&i, &j| spread(i).total_cmp(&spread(j))));
    for point in points {
        let point: Vec<Interval> = point.iter().copied().map(Interval::from_f64).collect();
        panel.add(Role::Sample, &Interval::from_integer(0), &point);
    }
    Some(panel)
}

pub fn horseshoe(panel: &Panel, certificate: &Problem, horseshoe: &Horseshoe) -> Result<(), Failure> {
    let map = written_map::<Interval>(certificate, &certificate.system)?.with_start_on_section(true);
    for blueprint in horseshoe.hsets() {
        let region = blueprint.hset(map.section())?.region().clone();
        panel.add_region(Role::HSet, &Interval::from_integer(0), &region);
        let counts: Vec<usize> = (0..region.sides()).map(|side| if side == 0 { SLICES } else { 1 }).collect();
        for slice in 0..SLICES {
            if let Ok(image) = map.apply(&SetKind::default().enclose(&region.piece(&counts, slice)?)?) {
                panel.add(Role::Image, image.return_time(), image.state().as_slice());
            }
        }
    }
    Ok(())
}
