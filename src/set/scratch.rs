//! Working memory for a set, so that a step allocates nothing.

/// Room to work in, which lasts from step to step but is not copied with its owner.
#[derive(Debug)]
pub(super) struct Scratch<T>(Vec<T>);

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Clone for Scratch<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T: Clone + num_traits::Zero> Scratch<T> {
    /// Slices of the given lengths, with arbitrary contents.
    #[inline]
    pub(super) fn split<const N: usize>(&mut self, lengths: [usize; N]) -> [&mut [T]; N] {
        let total = lengths.iter().sum();
        if self.0.len() < total {
            self.0.resize(total, T::zero());
        }
        let mut rest = self.0.as_mut_slice();
        lengths.map(|length| rest.split_off_mut(..length).unwrap_or_default())
    }
}
