//! Sharp bounds of a polynomial on [−1, 1]ᵐ, by branch and bound.

use super::model::Model;
use super::monomial::{Monomial, factorise, holds_error};
use super::terms::{Collector, Terms, cover};
use crate::interval::{Interval, IntervalScalar};

/// The search stops once its bound is within this share of the polynomial's spread of a value that is attained.
const GAP: f64 = 2e-4;
/// Or within this share of what the model leaves open in any case.
const GAP_OF_BLUR: f64 = 0.0625;
/// It also stops after about this many terms have been handled.
const WORK: usize = 1_000_000;
/// And after this many splits, since each scans all the boxes.
const SPLITS: usize = 400;

/// A guess at where a function comes near one end of its range, and at its value there.
pub(crate) struct Extreme<S> {
    pub(crate) point: Vec<f64>,
    pub(crate) value: S,
}

/// The two for each side of a box.
pub(crate) type Extremes<S> = Vec<[Extreme<S>; 2]>;

/// A box of the search, with the polynomial rescaled to it.
struct RangeNode {
    constant: Interval,
    terms: Terms,
    /// The middle and the radius of each side.
    sides: Vec<[f64; 2]>,
    /// At least the largest value.
    bound: f64,
    most_curved: usize,
}

struct RangeSearch<'a> {
    variables: &'a [Monomial],
    collector: Collector,
}

impl RangeSearch<'_> {
    /// Moves to the face on which the maximum lies, for as long as the polynomial is monotone in some variable.
    fn branch(&mut self, mut constant: Interval, mut terms: Terms, mut sides: Vec<[f64; 2]>) -> RangeNode {
        loop {
            // The derivative by a variable lies within its change of its slope.
            let (mut slopes, mut changes) = (vec![0.0; sides.len()], vec![0.0; sides.len()]);
            for (monomial, coefficient) in terms.pairs() {
                factorise(monomial, self.variables, |variable, power| match monomial == self.variables[variable] {
                    true => slopes[variable] = coefficient,
                    false => changes[variable] += coefficient.abs() * power as f64,
                });
            }
            self.collector.handled += 8 * terms.list().len();
            let mut ends = Vec::new();
            for variable in (0..sides.len()).filter(|&j| slopes[j].abs() > cover(changes[j]).sup()) {
                let [middle, radius] = sides[variable];
                sides[variable] = [middle + radius.copysign(slopes[variable]), 0.0];
                ends.push((self.variables[variable], slopes[variable] > 0.0));
            }
            if ends.is_empty() {
                let most_curved = (0..sides.len()).max_by(|&a, &b| changes[a].total_cmp(&changes[b])).unwrap_or(0);
                return RangeNode { bound: (constant + terms.spread()).sup(), constant, terms, sides, most_curved };
            }
            let (face, shift) = self.collector.face(&terms, &ends);
            (terms, constant) = (face, constant + shift);
        }
    }

    /// At least the maximum, and a value that comes near that with its point.
    fn maximum(&mut self, terms: Terms, gap: f64) -> (f64, (f64, Vec<f64>)) {
        let middle =
            |branch: &RangeNode| (branch.constant.approximate(), branch.sides.iter().map(|side| side[0]).collect());
        let first = self.branch(Interval::point(0.0), terms, vec![[0.0, 1.0]; self.variables.len()]);
        let (mut attained, limit) = (middle(&first), self.collector.handled + WORK);
        let mut branches = vec![first];
        loop {
            let highest = (0..branches.len()).max_by(|&a, &b| branches[a].bound.total_cmp(&branches[b].bound));
            let best = branches.swap_remove(highest.unwrap_or(0));
            let settled = best.bound <= attained.0 + gap || best.terms.list().is_empty() || best.bound.is_infinite();
            if settled || branches.len() >= SPLITS || self.collector.handled > limit {
                return (best.bound, attained);
            }
            let (variable, threshold) = (best.most_curved, gap / (16 * best.terms.list().len()) as f64);
            for upper in [false, true] {
                let (terms, shift) = self.collector.half(&best.terms, self.variables[variable], upper, threshold);
                let (mut sides, radius) = (best.sides.clone(), 0.5 * best.sides[variable][1]);
                sides[variable] = [sides[variable][0] + if upper { radius } else { -radius }, radius];
                let branch = self.branch(best.constant + shift, terms, sides);
                if branch.constant.approximate() > attained.0 {
                    attained = middle(&branch);
                }
                branches.push(branch);
            }
        }
    }
}

impl<S: IntervalScalar> Model<S> {
    /// An enclosure of the values.
    pub(super) fn range(&self, variables: &[Monomial]) -> S {
        self.extremes(variables).0
    }

    /// The same, with guesses at the points where the least and the largest are taken.
    pub(super) fn extremes(&self, variables: &[Monomial]) -> (S, [Extreme<S>; 2]) {
        let plain = self.clone().retain(|_, monomial| !holds_error(monomial));
        let gap = GAP * plain.terms().tail(0) + GAP_OF_BLUR * plain.constant().width().to_interval().sup();
        let mut search = RangeSearch { variables, collector: Collector::default() };
        let negated = Terms::new(plain.terms().pairs().map(|(monomial, coefficient)| (monomial, -coefficient)));
        let [(below, least), (above, largest)] =
            [negated, plain.terms().clone()].map(|terms| search.maximum(terms, gap));
        crate::work::spend(search.collector.handled as u64);
        let extreme =
            |(value, point), sign: f64| Extreme { point, value: S::from_f64(sign * value) + plain.constant() };
        (
            S::from_interval(Interval::or_entire(-below, above)) + plain.constant(),
            [extreme(least, -1.0), extreme(largest, 1.0)],
        )
    }
}
