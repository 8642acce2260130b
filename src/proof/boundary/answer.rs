//! What is proved about a boundary value problem.

use crate::Error;
use crate::interval::IntervalScalar;
use crate::linalg;
use crate::roots::Stretch;

/// A solution that is proved to exist, for every value of the parameters, and to depend continuously on them.
///
/// The derivative of the residuals by the unknowns is invertible there, so it is locally unique.
#[derive(Clone, Debug)]
pub struct Solution<S> {
    unknowns: Vec<S>,
    waypoints: Vec<(S, Vec<S>)>,
    stretches: Vec<(Vec<S>, Vec<S>)>,
    /// For each stretch, a box of unknowns that holds no other solution. Multiple shooting gives none.
    pub(super) isolation: Option<Vec<Vec<S>>>,
    pub(super) alone: bool,
}

impl<S: IntervalScalar> Solution<S> {
    /// From at least one stretch, for a problem with these numbers of variables and of unknowns.
    pub(super) fn new(stretches: &[Stretch<S, Vec<Vec<S>>>], [variables, k]: [usize; 2]) -> Self {
        let (mut unknowns, mut states) = (stretches[0].root.enclosure[..k].to_vec(), stretches[0].facts.clone());
        for stretch in stretches {
            linalg::widen(&mut unknowns, &stretch.root.enclosure[..k]);
            states.iter_mut().zip(&stretch.facts).for_each(|(hull, state)| linalg::widen(hull, state));
        }
        let is_direct = stretches[0].root.isolation.len() == k;
        Self {
            unknowns,
            waypoints: states.iter().map(|w| (w[w.len() - 1].clone(), w[..variables].to_vec())).collect(),
            stretches: stretches.iter().map(|each| (each.ranges.clone(), each.root.enclosure[..k].to_vec())).collect(),
            isolation: is_direct.then(|| stretches.iter().map(|each| each.root.isolation.clone()).collect()),
            alone: false,
        }
    }

    /// A box around the unknowns.
    pub fn unknowns(&self) -> &[S] {
        &self.unknowns
    }

    /// Whether that box is proved to hold no other solution.
    ///
    /// In a very sensitive problem, others may lie closer to this one than the precision can tell.
    pub fn is_alone(&self) -> bool {
        self.alone
    }

    /// Times and states along it: the start, the joints of any multiple shooting, and the end.
    pub fn waypoints(&self) -> &[(S, Vec<S>)] {
        &self.waypoints
    }

    /// Boxes of parameters that cover the whole, in rising order, each with a box around the unknowns throughout it.
    pub fn stretches(&self) -> &[(Vec<S>, Vec<S>)] {
        &self.stretches
    }
}

/// Distinct solutions, and what is known of any others.
#[derive(Clone, Debug)]
pub struct Solutions<S> {
    pub(super) list: Vec<Solution<S>>,
    pub(super) searched: bool,
    pub(super) undecided: Vec<(Vec<S>, Error)>,
    pub(super) starts_on_section: bool,
}

impl<S> Solutions<S> {
    /// The solutions, by rising first unknown. One whose box reaches past the end of a range may lie just outside it.
    pub fn list(&self) -> &[Solution<S>] {
        &self.list
    }

    /// Whether all unknowns were ranges, and those are proved to hold no other solution.
    pub fn is_complete(&self) -> bool {
        self.searched && self.undecided.is_empty()
    }

    /// If all unknowns were ranges: boxes outside of which they hold no other solution, each with why it resisted.
    ///
    /// A box has a side for each unknown, and then one for each parameter.
    pub fn undecided(&self) -> &[(Vec<S>, Error)] {
        &self.undecided
    }

    /// Whether solutions first pass through a section uncounted.
    pub fn starts_on_section(&self) -> bool {
        self.starts_on_section
    }
}
