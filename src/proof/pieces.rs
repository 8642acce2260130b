//! Work on the equal pieces of a split, in parallel.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

/// Runs `work` on each index on rayon's threads and merges the results in order, in memory that does not grow with
/// their number.
///
/// If `merge` is associative, as a hull is, the answer is the same for any number of threads. So is a failure: it is
/// that of the lowest index that fails. An empty range gives `None`.
///
/// ```
/// use flowbox::nalgebra::{self, dvector};
/// use flowbox::proof::merge_pieces;
/// use flowbox::{Coordinate, Doubleton, Equations, Interval, PoincareMap, Region};
///
/// let map = PoincareMap::new(Equations::parse(["x' = 1", "y' = -y^2"])?, Coordinate::new(0, 1));
/// let region = Region::from_box(dvector![Interval::new(0.0, 0.0)?, Interval::new(1.0, 3.0)?]);
/// let image = merge_pieces(
///     0..100,
///     |index| map.apply(&Doubleton::new(&region.piece(&[1, 100], index)?)),
///     |hull, other| hull.include(&other),
/// )?;
/// assert!(image.is_some_and(|image| image.state()[1].sup() < 0.751));
/// # Ok::<(), flowbox::Error>(())
/// ```
pub fn merge_pieces<T: Send, E: Send>(
    indices: Range<usize>,
    work: impl Fn(usize) -> Result<T, E> + Sync,
    merge: impl Fn(&mut T, T) + Sync,
) -> Result<Option<T>, E> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let attempt = |index: usize| {
        let wanted = index < first_failure.load(Ordering::Relaxed);
        wanted.then(|| work(index).inspect_err(|_| _ = first_failure.fetch_min(index, Ordering::Relaxed)))
    };
    let combine = |earlier: Result<T, E>, later: Result<T, E>| {
        let mut merged = earlier?;
        merge(&mut merged, later?);
        Ok(merged)
    };
    indices.into_par_iter().with_max_len(4).filter_map(attempt).reduce_with(combine).transpose()
}
