//! A statement about every point of a region, and what became of it.

use std::fmt;

use super::choice::cuts;
use super::subdivision::Subdivision;
use crate::field::Verdict;
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::set::Region;
use crate::{Error, Result};

/// What a test showed about one piece.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Finding {
    verdict: Verdict,
    blur: f64,
}

impl Finding {
    /// `verdict` must be rigorous for all points of the piece.
    ///
    /// `blur` is the rough width of whatever the verdict was read from. It only guides which side is cut.
    pub fn new(verdict: Verdict, blur: f64) -> Self {
        Self { verdict, blur: if blur >= 0.0 { blur.min(f64::MAX) } else { f64::MAX } }
    }

    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The blur, which is finite and not negative.
    pub fn blur(&self) -> f64 {
        self.blur
    }
}

/// How a goal ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It holds at every point of the region.
    Proved,
    /// It is proved false at a point of the region.
    Refuted,
    /// Neither was shown.
    Undecided,
}

impl Status {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Undecided => "undecided",
        }
    }
}

/// The end of an attempt at a proof. It is the same for any number of threads.
#[derive(Clone, Debug)]
#[must_use = "a goal is not proved until its status says so"]
pub struct Outcome<S, D> {
    pub(super) status: Status,
    pub(super) pieces: usize,
    pub(super) obstacle: Option<(Region<S, D>, Error)>,
}

impl<S, D> Outcome<S, D> {
    /// Proved, refuted or undecided.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The number of pieces on which the goal was shown to hold.
    pub fn pieces(&self) -> usize {
        self.pieces
    }

    /// For a refuted goal, a piece at all of whose points it is false. For an undecided one, the piece that resisted.
    pub fn piece(&self) -> Option<&Region<S, D>> {
        self.obstacle.as_ref().map(|obstacle| &obstacle.0)
    }

    /// Why it is not proved.
    pub fn reason(&self) -> Option<&Error> {
        self.obstacle.as_ref().map(|obstacle| &obstacle.1)
    }

    /// The number of pieces if the goal is proved, and otherwise the reason as an error.
    pub fn require(self) -> Result<usize> {
        self.obstacle.map_or(Ok(self.pieces), |obstacle| Err(obstacle.1))
    }
}

/// Proposes the coordinates of a point of a region at which the goal is most likely to be false.
type Suspect<'a, S, D> = dyn Fn(&Region<S, D>) -> Option<Vec<f64>> + Send + Sync + 'a;
type Test<'a, S, D> = dyn Fn(&Region<S, D>) -> Result<Finding> + Send + Sync + 'a;
/// A cheap test of a cell of the given split, which may have nothing to say.
type Shortcut<'a, S, D> = dyn Fn(&Region<S, D>, &[usize]) -> Result<Option<Finding>> + Send + Sync + 'a;

/// A statement about every point of a region, to be proved by adaptive subdivision on rayon's threads.
///
/// A [`Prover`](super::Prover) makes goals about Poincaré maps. [`Goal::new`] takes any test, such as one that uses a
/// set of your own.
///
/// ```
/// use flowbox::nalgebra::{self, vector};
/// use flowbox::proof::{Finding, Goal, Status};
/// use flowbox::{Interval, IntervalScalar, Region, Verdict};
///
/// // x(1 − x) < 0.26 on [0, 1], which the whole interval is too wide to show.
/// let bound = Interval::from_decimal("0.26")?;
/// let goal = Goal::new(&Region::from_box(vector![Interval::new(0.0, 1.0)?]), |piece| {
///     let x = piece.hull()[0];
///     let margin = bound - x * (Interval::from_integer(1) - x);
///     Ok(Finding::new(Verdict::positive(&margin), margin.width().sup()))
/// });
/// assert_eq!(goal.prove()?.status(), Status::Proved);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[must_use = "a goal proves nothing until `prove` is called"]
pub struct Goal<'a, S, D> {
    pub(super) region: Region<S, D>,
    pub(super) split: Vec<usize>,
    pub(super) max_pieces: usize,
    pub(super) seeks_counterexample: bool,
    test: Box<Test<'a, S, D>>,
    shortcut: Option<Box<Shortcut<'a, S, D>>>,
    pub(super) suspect: Option<Box<Suspect<'a, S, D>>>,
}

impl<S: fmt::Debug, D: fmt::Debug> fmt::Debug for Goal<'_, S, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Goal")
            .field("region", &self.region)
            .field("max_pieces", &self.max_pieces)
            .finish_non_exhaustive()
    }
}

impl<'a, S: IntervalScalar, D: Dimension> Goal<'a, S, D> {
    /// The goal that `test` decides piece by piece.
    ///
    /// An error from the test leaves that piece undecided, unless it is bad input or an inconsistency, which end the
    /// attempt.
    pub fn new(region: &Region<S, D>, test: impl Fn(&Region<S, D>) -> Result<Finding> + Send + Sync + 'a) -> Self {
        Self {
            region: region.clone(),
            split: vec![1; region.sides()],
            max_pieces: 1_000_000,
            seeks_counterexample: true,
            test: Box::new(test),
            shortcut: None,
            suspect: None,
        }
    }

    pub(super) fn with_suspect(self, suspect: impl Fn(&Region<S, D>) -> Option<Vec<f64>> + Send + Sync + 'a) -> Self {
        Self { suspect: Some(Box::new(suspect)), ..self }
    }

    /// A cell of the split for which `shortcut` shows the goal to hold is not tested.
    pub(super) fn with_shortcut(
        self,
        shortcut: impl Fn(&Region<S, D>, &[usize]) -> Result<Option<Finding>> + Send + Sync + 'a,
    ) -> Self {
        Self { shortcut: Some(Box::new(shortcut)), ..self }
    }

    /// Starts from this many equal pieces along each side.
    pub fn with_split(self, counts: &[usize]) -> Self {
        Self { split: counts.to_vec(), ..self }
    }

    /// Gives up once bisection has made this many more pieces. The default is a million.
    pub fn with_max_pieces(self, max_pieces: usize) -> Self {
        Self { max_pieces, ..self }
    }

    /// Gives up at a piece that resists, without trying the points around it.
    pub(crate) fn without_counterexample(self) -> Self {
        Self { seeks_counterexample: false, ..self }
    }

    /// The region.
    pub fn region(&self) -> &Region<S, D> {
        &self.region
    }

    /// Tests one piece.
    pub fn examine(&self, piece: &Region<S, D>) -> Result<Finding> {
        let shortcut =
            self.shortcut.as_ref().filter(|_| cuts::is_cell(piece.ranges(), self.region.ranges(), &self.split));
        let found = shortcut.map(|shortcut| shortcut(piece, &self.split)).transpose()?.flatten();
        found.filter(|found| found.verdict == Verdict::Yes).map_or_else(|| (self.test)(piece), Ok)
    }

    /// Bisects until every piece is settled, a counterexample is validated, or a piece resists.
    pub fn prove(&self) -> Result<Outcome<S, D>> {
        self.prove_with(|piece, _| self.examine(piece))
    }

    /// The same, with `examine` standing in for the test, so that findings can be stored, replayed or counted.
    ///
    /// It is also told the number of bisections that made a piece of the subdivision. It gets `None` for a probe: a
    /// slice or a point that only picks a side or looks for a counterexample. Equal findings give an equal run.
    pub fn prove_with(
        &self,
        examine: impl Fn(&Region<S, D>, Option<usize>) -> Result<Finding> + Sync,
    ) -> Result<Outcome<S, D>> {
        Subdivision { goal: self, examine: &examine }.run()
    }
}
