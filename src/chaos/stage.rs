//! What the search tells of itself while it runs.

use super::plan::Plane;

/// A stage that the search has come to. It concludes nothing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Stage<'a> {
    /// It follows an orbit.
    #[non_exhaustive]
    Sampling {},
    /// It looks for a first horseshoe among the crossings of that orbit.
    #[non_exhaustive]
    Searching {
        /// The section, if the search chose it.
        plane: Option<&'a Plane>,
        /// The crossings.
        points: &'a [Vec<f64>],
    },
    /// It adds loops to a horseshoe.
    #[non_exhaustive]
    Raising {
        /// The best bound so far.
        entropy_bound: f64,
        /// The share of the effort that is spent, from 0 to 1.
        spent: f64,
    },
}
