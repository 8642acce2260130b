//! The coverings that are proved among some h-sets, and the entropy that they show.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Mutex, MutexGuard, PoisonError};

use nalgebra::DMatrix;

use super::choice;
use super::entropy::{Arrow, is_unambiguous, outgrows};
use super::hset::HSet;
use crate::interval::IntervalScalar;
use crate::linalg::Dimension;
use crate::proof::goal::{Goal, Outcome, Status};
use crate::proof::prover::Prover;
use crate::section::Section;
use crate::{Error, Result, limits};

/// H-sets on the section of one map, and the coverings proved among them so far. It can be shared between threads.
///
/// ```
/// use flowbox::nalgebra::{self, dmatrix, dvector};
/// use flowbox::proof::{Coverings, HSet, Prover};
/// use flowbox::{Coordinate, Equations, Interval, IntervalScalar, PoincareMap};
///
/// let rossler = Equations::parse(["x' = -(y + z)", "y' = x + 0.2*y", "z' = 0.2 + z*(x - 5.7)"])?;
/// let map = PoincareMap::new(rossler, Coordinate::new(0, 0).increasing());
/// let strip = |y: f64, radius: f64| {
///     let edges = dmatrix![0.0, 0.0; radius, 0.0; 0.0, 0.003].map(Interval::from_f64);
///     HSet::new(map.section(), &dvector![0.0, y, 0.031].map(Interval::from_f64), &edges)
/// };
/// let strips = [strip(-8.0, 0.4)?, strip(-5.15, 0.55)?];
/// let coverings = Coverings::new(&Prover::new(&map), &strips)?;
/// for (from, to) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
///     coverings.prove(from, to, 2)?.require()?;
/// }
/// assert!(coverings.entropy_bound() > 0.3465);
/// # Ok::<(), flowbox::Error>(())
/// ```
#[derive(Debug)]
pub struct Coverings<'a, S, D, P> {
    prover: Prover<'a, S, D, P>,
    sets: &'a [HSet<S, D>],
    proved: Mutex<BTreeSet<Arrow>>,
}

impl<'a, S: IntervalScalar, D: Dimension, P: Section<S, D> + Sync> Coverings<'a, S, D, P> {
    /// No coverings yet. All the sets must have been made on the map's section, and are known by their places.
    pub fn new(prover: &Prover<'a, S, D, P>, sets: &'a [HSet<S, D>]) -> Result<Self> {
        if sets.len() > limits::HSETS {
            return Err(Error::bad_input(format!("there may be at most {} h-sets", limits::HSETS)));
        }
        sets.iter().try_for_each(|set| prover.target(set).map(drop))?;
        Ok(Self { prover: Prover { map: prover.map.clone(), ..*prover }, sets, proved: Mutex::default() })
    }

    fn proved(&self) -> MutexGuard<'_, BTreeSet<Arrow>> {
        self.proved.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn pair(&self, from: usize, to: usize) -> Result<[&'a HSet<S, D>; 2]> {
        let sets: &'a [HSet<S, D>] = self.sets;
        let set = |index: usize| sets.get(index).ok_or_else(|| Error::bad_input(format!("there is no h-set {index}")));
        Ok([set(from)?, set(to)?])
    }

    fn iterate(&self, iterations: usize) -> Prover<'a, S, D, P> {
        Prover { map: self.prover.map.clone().with_iterations(iterations), ..self.prover }
    }

    /// A guess at a matrix B that turns the image of each unstable side toward its own end of the target.
    ///
    /// A later release may guess another.
    pub fn alignment(&self, from: usize, to: usize, iterations: usize) -> Result<DMatrix<S>> {
        self.iterate(iterations).alignment(self.pair(from, to)?)
    }

    /// Tries to prove that one set covers another after this many crossings, as by [`Prover::prove_covering`].
    pub fn prove(&self, from: usize, to: usize, iterations: usize) -> Result<Outcome<S, D>> {
        self.prove_with(from, to, iterations, None, |goal| goal.prove())
    }

    /// The same, with `prove` run on each goal of the covering in turn, and trusted to return that goal's outcome.
    ///
    /// There is a goal for each unstable side, and last one for the whole set. Those for the sides depend on the
    /// [`alignment`](Self::alignment), so findings that are stored must be replayed with the one that they had.
    pub fn prove_with<E: From<Error>>(
        &self,
        from: usize,
        to: usize,
        iterations: usize,
        alignment: Option<&DMatrix<S>>,
        prove: impl FnMut(Goal<'a, S, D>) -> Result<Outcome<S, D>, E>,
    ) -> Result<Outcome<S, D>, E> {
        let outcome = self.iterate(iterations).prove_covering_with(self.pair(from, to)?, alignment, prove)?;
        if outcome.status() == Status::Proved {
            self.proved().insert(Arrow { from, to, length: iterations });
        }
        Ok(outcome)
    }

    /// A number at or below the topological entropy of the map for one crossing, on a compact invariant set.
    ///
    /// It is in natural logarithms. Two chains of coverings count as two only if, after the same number of crossings,
    /// they are in h-sets that are shown to be disjoint.
    pub fn entropy_bound(&self) -> f64 {
        let (vertices, edges) = (self.sets.len(), self.proved().iter().copied().collect::<Vec<_>>());
        let mut known = HashMap::new();
        let mut disjoint = |a: usize, b: usize| {
            a != b && *known.entry((a.min(b), a.max(b))).or_insert_with(|| self.sets[a].is_disjoint_from(&self.sets[b]))
        };
        let mut graphs = vec![edges.clone()];
        if !is_unambiguous(vertices, &edges, &mut disjoint) {
            graphs = choice::subgraphs(&edges, &mut disjoint);
            graphs.retain(|graph| {
                graph.iter().all(|edge| edges.binary_search(edge).is_ok())
                    && is_unambiguous(vertices, graph, &mut disjoint)
            });
        }
        // Only a rate that passed the test is returned.
        graphs.iter().fold(0.0, |best, graph| {
            let rate = choice::largest_rate(best, |rate| outgrows(vertices, graph, rate));
            if rate > best && outgrows(vertices, graph, rate) { rate } else { best }
        })
    }
}
