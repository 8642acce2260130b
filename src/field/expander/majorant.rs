//! Taylor's remainder from the coefficients at the start of a step, in time linear in the order.
//!
//! For a node a(θ) and the order p, let eθᵖ bound what θa′ has beyond its terms below p. By integration, a itself has
//! at most eθᵖ/p beyond them. The rules of differentiation bound each e by a constant plus multiples of the others, and
//! any numbers that those inequalities map strictly below themselves are bounds.

use super::magnitudes::Magnitudes;
use crate::field::tape::{NodeId, Operation, Tape};
use crate::interval::logarithm::power_of_two;

/// A guess is this many times what the last one gave, and there are at most so many.
const ROOM: f64 = 1.125;
const GUESSES: usize = 12;
const UNDERFLOW: f64 = power_of_two(-1000);

/// A step of `theta` time units, with terms up to `order`, which is at least 1.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) theta: f64,
    pub(super) order: usize,
}

/// Makes up for the roundings of a sum of products of magnitudes: fewer than 2²⁰ on any path, and their underflows.
#[inline(always)]
fn raised(x: f64) -> f64 {
    x * (1.0 + power_of_two(-30)) + UNDERFLOW
}

/// What a product needs to know of a factor a. Sums run over its orders from 1 to p − 1.
#[derive(Clone, Default)]
struct Profile {
    /// Whether it belongs to the present step.
    is_current: bool,
    /// k|aₖ|, by rising k.
    weighted: Vec<f64>,
    /// Σ |aⱼ|θ^(j − k) over j ≥ k, by rising k.
    tails: Vec<f64>,
    /// Σ k|aₖ|θᵏ/p.
    motion: f64,
    /// |a| throughout the step.
    size: f64,
}

impl Profile {
    #[inline(always)]
    fn update(&mut self, (tape, sizes, Span { theta, order }): Rules<'_, impl Magnitudes>, node: NodeId) {
        if std::mem::replace(&mut self.is_current, true) {
            return;
        }
        let count = tape.nodes[node].degree.min(order - 1);
        self.weighted.resize(count, 0.0);
        self.tails.resize(count, 0.0);
        sizes.of_terms(node, 1..count + 1, &mut self.weighted);
        let (mut k, mut tail, mut motion) = (count as f64, 0.0, 0.0);
        for (term, own_tail) in self.weighted.iter_mut().zip(&mut self.tails).rev() {
            // This keeps each partial sum so large that an underflow in the next one counts as a rounding.
            let size = *term + UNDERFLOW;
            (tail, motion) = (tail * theta + size, motion * theta + k * size);
            (*term, *own_tail, k) = (k * size, tail, k - 1.0);
        }
        (self.motion, self.size) = (raised(motion * theta / order as f64), sizes.of_node(node));
    }

    /// Σ i|aᵢ||bⱼ|θ^(i + j − p) over i + j ≥ p.
    #[inline(always)]
    fn overhang(&self, b: &Self, order: usize) -> f64 {
        // Term i meets the tail from p − i, and the last tail is that from its count.
        let terms = self.weighted.get(order - 1 - b.tails.len()..).unwrap_or(&[]);
        raised(terms.iter().zip(b.tails.iter().rev()).fold(0.0, |sum, (term, tail)| sum + term * tail))
    }
}

type Rules<'a, M> = (&'a Tape, &'a M, Span);

/// The inequalities, as a row for each node: e ≤ constant + Σ factor·(e of another node).
#[derive(Default)]
pub(super) struct Majorant {
    profiles: Vec<Profile>,
    /// The constant, and where the row's links end.
    rows: Vec<(f64, usize)>,
    links: Vec<(f64, NodeId)>,
    bounds: Vec<f64>,
}

impl Majorant {
    #[inline(always)]
    fn link(&mut self, factor: f64, node: NodeId) {
        self.links.push((raised(factor), node));
    }

    /// Adds the link of `factor`·θA′·b, where A is a's terms below p, and returns its constant.
    ///
    /// With B those of b, the product is θA′·B + θA′·(b − B).
    #[inline(always)]
    fn add_known_part(&mut self, rules: Rules<'_, impl Magnitudes>, [a, b]: [NodeId; 2], factor: f64) -> f64 {
        for node in [a, b] {
            self.profiles[node].update(rules, node);
        }
        self.link(factor * self.profiles[a].motion, b);
        factor * self.profiles[a].overhang(&self.profiles[b], rules.2.order)
    }

    /// The same for `factor`·θa′·b, which has (θa′ − θA′)·b besides.
    #[inline(always)]
    fn add_product(&mut self, rules: Rules<'_, impl Magnitudes>, [a, b]: [NodeId; 2], factor: f64) -> f64 {
        let constant = self.add_known_part(rules, [a, b], factor);
        self.link(factor * self.profiles[b].size, a);
        constant
    }

    /// Adds the links of one node, and returns its constant.
    #[inline(always)]
    fn add_row(&mut self, rules @ (tape, sizes, span): Rules<'_, impl Magnitudes>, node: NodeId) -> f64 {
        let order = span.order as f64;
        match tape.nodes[node].operation {
            _ if tape.nodes[node].degree == 0 => 0.0,
            // θx′ = σθf, where σ is the first coefficient of time.
            Operation::Input => {
                if let Some(&output) = tape.outputs.get(node) {
                    self.link(raised(sizes.of_term(tape.time(), 1) * span.theta) / order, output);
                }
                order * sizes.of_term(node, span.order)
            }
            Operation::Linear { ref terms, .. } => {
                terms.iter().for_each(|&(constant, term)| self.link(sizes.of_constant(constant), term));
                0.0
            }
            Operation::Product(a, b) => self.add_product(rules, [a, b], 1.0) + self.add_product(rules, [b, a], 1.0),
            Operation::Square(a) => self.add_product(rules, [a, a], 2.0),
            // For q = a/b, θq′·b = θa′ − θb′·q. The pivot is −1/b.
            Operation::Quotient { dividend, divisor, pivot } => {
                let factor = sizes.of_node(pivot);
                self.link(factor, dividend);
                self.add_known_part(rules, [node, divisor], factor) + self.add_product(rules, [divisor, node], factor)
            }
            Operation::Apply { argument, derivative, .. } => self.add_product(rules, [argument, derivative], 1.0),
            // No other row reads these.
            Operation::Weighted(_) | Operation::Pivot(_) => 0.0,
        }
    }

    /// Applies the rows in order, and returns whether every bound has fallen.
    fn sweep(&mut self) -> bool {
        let (mut first, mut has_fallen, bounds) = (0, true, &mut self.bounds[..]);
        for (node, &(constant, end)) in self.rows.iter().enumerate() {
            let links = self.links[first..end].iter();
            let bound = raised(links.fold(constant, |sum, &(factor, other)| sum + factor * bounds[other]));
            has_fallen &= bound < bounds[node];
            (bounds[node], first) = (bound, end);
        }
        has_fallen
    }

    /// For each variable a ρ such that its remainder is at most ρθ^(p+1) throughout the step, if any are found.
    #[inline(always)]
    pub(super) fn remainders(
        &mut self,
        rules @ (tape, sizes, span): Rules<'_, impl Magnitudes>,
    ) -> Option<impl Iterator<Item = f64>> {
        self.profiles.resize_with(tape.nodes.len(), Profile::default);
        self.profiles.iter_mut().for_each(|profile| profile.is_current = false);
        self.rows.clear();
        self.links.clear();
        for node in 0..tape.nodes.len() {
            let constant = self.add_row(rules, node);
            self.rows.push((constant, self.links.len()));
        }
        self.bounds.clear();
        self.bounds.resize(self.rows.len(), 0.0);
        let is_proved = (0..GUESSES).any(|_| {
            self.bounds.iter_mut().for_each(|bound| *bound *= ROOM);
            self.sweep()
        });
        // x′ = σf, so one more integration gives the remainder of x.
        let factor = raised(sizes.of_term(tape.time(), 1) / (span.order * (span.order + 1)) as f64);
        is_proved.then(|| tape.outputs.iter().map(move |&output| raised(factor * self.bounds[output])))
    }
}
