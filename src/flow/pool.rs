//! Workspaces that no call is using.

use std::sync::{Mutex, MutexGuard, PoisonError};

const SHELVES: usize = 256;

/// It has a cache line to itself.
#[repr(align(64))]
struct Shelf<T>(Mutex<Vec<T>>);

/// Each of rayon's threads has a shelf, so that a workspace stays in one core's cache and no lock is contended.
pub(super) struct Pool<T>([Shelf<T>; SHELVES]);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self([const { Shelf(Mutex::new(Vec::new())) }; SHELVES])
    }
}

impl<T> Pool<T> {
    pub(super) fn shelf(&self) -> MutexGuard<'_, Vec<T>> {
        let Shelf(shelf) = &self.0[rayon::current_thread_index().unwrap_or(0) % SHELVES];
        shelf.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
