//! Sparse polynomials with `f64` coefficients and no constant, and their sums of products.
//!
//! No monomial exceeds 1 in size, so whatever is left out is bounded by the sum of the magnitudes of its coefficients.
//! Thresholds and the order of terms decide only what is left out. Below, u = 2⁻⁵³.

use super::monomial::{HIGHEST_POWER, Monomial, divide_out, is_square, scatter};
use crate::interval::Interval;
use crate::interval::logarithm::power_of_two;

/// Coefficients more than 2^this below the largest are not sorted among themselves.
const SORTED_BITS: usize = 63;
const LEAST_SLOTS: usize = 256;
/// The work of a sum, beside that of its terms.
const SUM_COST: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct PolynomialTerm {
    pub(super) monomial: Monomial,
    pub(super) coefficient: f64,
    /// The sum of the magnitudes from this term on, rounded to nearest.
    tail: f64,
}

/// Terms with distinct monomials and finite coefficients, roughly by falling size.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Terms(Vec<PolynomialTerm>);

/// An interval [−b, b] that covers `bound`, a sum of products of magnitudes that was rounded to nearest.
///
/// Fewer than 2³⁰ roundings lie on any path to it, which lose under 2⁻²² of it, and 2⁷⁰ underflows lose under 2⁻¹⁰⁰⁰.
/// A NaN gives the whole line.
#[inline]
pub(super) fn cover(bound: f64) -> Interval {
    let bound = bound * (1.0 + power_of_two(-21)) + power_of_two(-1000);
    Interval::or_entire(-bound, bound)
}

impl Terms {
    /// The terms in the given order.
    pub(super) fn new(terms: impl IntoIterator<Item = (Monomial, f64)>) -> Self {
        Self::with_tails(
            terms
                .into_iter()
                .map(|(monomial, coefficient)| PolynomialTerm { monomial, coefficient, tail: 0.0 })
                .collect(),
        )
    }

    fn with_tails(mut list: Vec<PolynomialTerm>) -> Self {
        let mut tail = 0.0;
        for term in list.iter_mut().rev() {
            tail += term.coefficient.abs();
            term.tail = tail;
        }
        Self(list)
    }

    /// The terms by falling size.
    pub(super) fn sorted(terms: impl IntoIterator<Item = (Monomial, f64)>) -> Self {
        sort(&terms.into_iter().filter(|term| term.1 != 0.0).collect::<Vec<_>>())
    }

    #[inline]
    pub(super) fn list(&self) -> &[PolynomialTerm] {
        &self.0
    }

    #[inline]
    pub(super) fn pairs(&self) -> impl Iterator<Item = (Monomial, f64)> + Clone {
        self.0.iter().map(|term| (term.monomial, term.coefficient))
    }

    /// The sum of the magnitudes from the term at `index` on, rounded to nearest.
    #[inline]
    pub(super) fn tail(&self, index: usize) -> f64 {
        self.0.get(index).map_or(0.0, |term| term.tail)
    }

    /// A quick enclosure of the values. It contains zero.
    pub(super) fn spread(&self) -> Interval {
        if self.0.is_empty() {
            return Interval::point(0.0);
        }
        let (mut below, mut above) = (0.0, 0.0);
        for &PolynomialTerm { monomial, coefficient, .. } in &self.0 {
            let (size, square) = (coefficient.abs(), is_square(monomial));
            below += if square && coefficient > 0.0 { 0.0 } else { size };
            above += if square && coefficient < 0.0 { 0.0 } else { size };
        }
        // Each sum is off by less than u a term, relatively, and additions do not underflow.
        let margin = 1.0 + (self.0.len() + 1) as f64 * f64::EPSILON;
        Interval::or_entire(-below * margin, above * margin)
    }
}

#[inline]
fn exponent(coefficient: f64) -> usize {
    (coefficient.abs().to_bits() >> 52) as usize
}

/// A counting sort by binary exponent.
fn sort(terms: &[(Monomial, f64)]) -> Terms {
    let (bottom, top) =
        terms.iter().map(|term| exponent(term.1)).fold((usize::MAX, 0), |(low, high), x| (low.min(x), high.max(x)));
    let rank = |coefficient: f64| (top - exponent(coefficient)).min(SORTED_BITS);
    let mut places = [0_u32; SORTED_BITS + 1];
    terms.iter().for_each(|term| places[rank(term.1)] += 1);
    let ranks = &mut places[..=top.saturating_sub(bottom).min(SORTED_BITS)];
    ranks.iter_mut().fold(0, |first, place| first + std::mem::replace(place, first));
    let mut list = vec![PolynomialTerm { monomial: 0, coefficient: 0.0, tail: 0.0 }; terms.len()];
    for &(monomial, coefficient) in terms {
        let place = &mut places[rank(coefficient)];
        list[*place as usize] = PolynomialTerm { monomial, coefficient, tail: 0.0 };
        *place += 1;
    }
    Terms::with_tails(list)
}

/// A polynomial whose constant lies within `radius` of `middle`.
#[derive(Clone, Copy)]
pub(super) struct Factor<'a> {
    pub(super) middle: f64,
    pub(super) radius: f64,
    pub(super) terms: &'a Terms,
}

impl Factor<'_> {
    /// Whether the constant is a point but for rounding.
    #[inline]
    pub(super) fn is_narrow(self) -> bool {
        self.radius <= power_of_two(-44) * self.middle.abs()
    }
}

/// The middle and the radius of a constant, and two polynomials.
pub(super) type Product<'a> = ([f64; 2], [Factor<'a>; 2]);

/// What a sum leaves out.
#[derive(Clone, Copy)]
pub(super) struct Thresholds {
    /// Products of two terms up to about this size are not formed.
    pub(super) product: f64,
    /// Terms of the result up to this size are dropped.
    pub(super) term: f64,
}

impl Thresholds {
    pub(super) const NONE: Self = Self { product: 0.0, term: 0.0 };
}

/// Cuts Σ cab, but for the products of three constants, into rows: a monomial and a coefficient times some terms.
///
/// `take` says how many of the first terms of a row it has multiplied out. Returns a bound of all that is then missing,
/// before [`cover`].
#[inline(always)]
fn rows<'a>(
    products: impl Iterator<Item = Product<'a>>,
    mut take: impl FnMut(Monomial, f64, &'a [PolynomialTerm]) -> usize,
) -> f64 {
    let (mut rows, mut omitted, mut mass, mut underflow) = (0, 0.0, 0.0, 0.0);
    for ([scale, doubt], [a, b]) in products {
        let mut add = std::convert::identity(
            #[inline(always)]
            |monomial: Monomial, coefficient: f64, terms: &'a Terms| {
                let count = take(monomial, scale * coefficient, &terms.0);
                rows += usize::from(count > 0);
                (count, coefficient.abs() * terms.tail(count))
            },
        );
        let (mut missing, mut size) = (0.0, 0.0);
        for (a, b) in [(a, b), (b, a)] {
            if !b.terms.0.is_empty() {
                missing += add(1, a.middle, b.terms).1 + a.radius * b.terms.tail(0);
                size += a.middle.abs() * b.terms.tail(0);
            }
        }
        let (short, long) = if a.terms.0.len() <= b.terms.0.len() { (a.terms, b.terms) } else { (b.terms, a.terms) };
        for (index, term) in short.0.iter().enumerate() {
            let (count, rest) = add(term.monomial, term.coefficient, long);
            missing += rest;
            if count == 0 {
                missing += short.tail(index + 1) * long.tail(0);
                break;
            }
        }
        size += short.tail(0) * long.tail(0);
        omitted += (scale.abs() + doubt) * missing + doubt * size;
        mass += scale.abs() * size;
        // A row's coefficient may underflow before it meets the terms, and these sums before they meet the constant.
        // If that coefficient could overflow, this is NaN.
        let largest = scale * (a.middle.abs() + b.middle.abs() + short.tail(0));
        underflow += (short.tail(0) + long.tail(0)) + (scale.abs() + doubt) + 0.0 * largest;
    }
    // A row adds to a monomial at most once, so each product is rounded at most once for each row and twice by itself.
    // Doubling the mass first makes the bound infinite whenever a coefficient could overflow.
    let rounding = (2.0 * mass) * ((rows + 2) as f64 * (0.25 * f64::EPSILON)) * (1.0 + power_of_two(-20));
    omitted + rounding + (1.0 + underflow) * f64::MIN_POSITIVE
}

/// How many of the first terms of a row have products above the threshold.
#[inline(always)]
fn count_above(coefficient: f64, terms: &[PolynomialTerm], threshold: f64) -> usize {
    terms.iter().take_while(|term| (coefficient * term.coefficient).abs() > threshold).count()
}

/// Adds up terms by their monomials, in a hash table with linear probing. It is empty between uses.
#[derive(Default)]
pub(super) struct Collector {
    /// A monomial of zero marks a free slot. There are none, or a power of two of them.
    slots: Vec<(Monomial, f64)>,
    /// The first `count` are the slots that are taken.
    taken: Vec<u32>,
    count: usize,
    gathered: Vec<(Monomial, f64)>,
    /// The terms handled so far, as a measure of work.
    pub(super) handled: usize,
}

impl Collector {
    /// Makes room for this many more monomials, with at most a quarter of the slots taken.
    #[inline(always)]
    fn reserve(&mut self, more: usize) {
        if 4 * (self.count + more) >= self.slots.len() {
            self.grow(more);
        }
    }

    #[inline(never)]
    fn grow(&mut self, more: usize) {
        let size = (8 * (self.count + more)).max(LEAST_SLOTS).next_power_of_two();
        self.gather(-1.0);
        self.slots.resize(size, (0, 0.0));
        self.taken.resize(size / 4 + 1, 0);
        let gathered = std::mem::take(&mut self.gathered);
        self.insert(gathered.iter().copied());
        self.gathered = gathered;
    }

    #[inline(always)]
    fn insert(&mut self, terms: impl Iterator<Item = (Monomial, f64)>) {
        let (slots, taken) = (&mut self.slots[..], &mut self.taken[..]);
        let Some(mask) = slots.len().checked_sub(1) else { return };
        let (shift, mut count) = (mask.leading_zeros() + (u64::BITS - usize::BITS), self.count);
        for (monomial, coefficient) in terms {
            let mut place = (scatter(monomial) >> shift) as usize & mask;
            // One test for both a free slot and the right one, since which of them it is cannot be predicted.
            while slots[place].0.min(slots[place].0 ^ monomial) != 0 {
                place = (place + 1) & mask;
            }
            let slot = &mut slots[place];
            taken[count] = place as u32;
            count += usize::from(slot.0 == 0);
            *slot = (monomial, slot.1 + coefficient);
        }
        self.count = count;
    }

    /// Moves the terms above `threshold` to `gathered`, and returns the sum of the magnitudes of the others.
    fn gather(&mut self, threshold: f64) -> f64 {
        self.gathered.resize(self.count, (0, 0.0));
        let (slots, gathered, mut kept, mut dropped) = (&mut self.slots[..], &mut self.gathered[..], 0, 0.0);
        for &place in &self.taken[..self.count] {
            let term = std::mem::take(&mut slots[place as usize]);
            let keep = term.1.abs() > threshold;
            gathered[kept] = term;
            kept += usize::from(keep);
            dropped += f64::from_bits(term.1.abs().to_bits() & u64::from(keep).wrapping_sub(1));
        }
        self.gathered.truncate(kept);
        (self.handled, self.count) = (self.handled + 3 * self.count, 0);
        dropped
    }

    /// Adds the first products of a row that are above the threshold, and says how many. Those whose monomials do not
    /// fit go to `overflow`.
    #[inline(always)]
    fn add_row(&mut self, row: (Monomial, f64), terms: &[PolynomialTerm], threshold: f64, overflow: &mut f64) -> usize {
        self.reserve(terms.len());
        let mut count = 0;
        let products = terms.iter().map(|term| (row.0.checked_mul(term.monomial), row.1 * term.coefficient));
        self.insert(products.take_while(|product| product.1.abs() > threshold).filter_map(|(monomial, value)| {
            count += 1;
            if monomial.is_none() {
                *overflow += value.abs();
            }
            Some((monomial?, value))
        }));
        self.handled += count + 3;
        count
    }

    /// Σ cab without the products of three constants, and an enclosure of what it misses.
    ///
    /// The thresholds are raised until at most `most_products` products of terms are formed.
    pub(super) fn sum<'a>(
        &mut self,
        products: impl Iterator<Item = Product<'a>> + Clone,
        mut thresholds: Thresholds,
        [mut count, most_products]: [usize; 2],
    ) -> (Terms, Interval) {
        while count > most_products {
            count = 0;
            let error = rows(products.clone(), |_, coefficient, terms| {
                let taken = if count > most_products { 0 } else { count_above(coefficient, terms, thresholds.product) };
                count += taken;
                taken
            });
            if !error.is_finite() {
                return (Terms::default(), Interval::ENTIRE);
            }
            self.handled += count / 4;
            if count > most_products {
                let product = (4.0 * thresholds.product).max(error * power_of_two(-40)).max(f64::MIN_POSITIVE);
                thresholds = Thresholds { product, term: thresholds.term.max(product) };
            }
        }
        let mut overflow = 0.0;
        let error = rows(
            products,
            #[inline(always)]
            |monomial, coefficient, terms| {
                self.add_row((monomial, coefficient), terms, thresholds.product, &mut overflow)
            },
        );
        let error = error + overflow + self.gather(thresholds.term);
        self.handled += SUM_COST;
        if error.is_finite() { (sort(&self.gathered), cover(error)) } else { (Terms::default(), Interval::ENTIRE) }
    }

    /// Ends a substitution, in which a term gave parts whose magnitudes add up to its own, and no monomial got more than
    /// `parts` of them. Returns the terms, and an enclosure of the constant with all that they miss.
    fn finish_substitution(&mut self, terms: &Terms, parts: usize, threshold: f64) -> (Terms, Interval) {
        let error = self.gather(threshold) + (2.0 * terms.tail(0)) * ((parts + 1) as f64 * (0.5 * f64::EPSILON));
        if !error.is_finite() {
            return (Terms::default(), Interval::ENTIRE);
        }
        let constant = self.gathered.iter().position(|term| term.0 == 1).map(|at| self.gathered.swap_remove(at).1);
        (sort(&self.gathered), cover(error) + Interval::point(constant.unwrap_or(0.0)))
    }

    /// The polynomial on the lower or upper half of a variable r, which is to say with (r ∓ 1)/2 in its place.
    pub(super) fn half(&mut self, terms: &Terms, variable: Monomial, upper: bool, threshold: f64) -> (Terms, Interval) {
        let shift = if upper { 0.5 } else { -0.5 };
        for term in &terms.0 {
            let (power, rest) = divide_out(term.monomial, variable);
            self.reserve(if self.count == 0 { terms.0.len() + power } else { power + 1 });
            // The weights ±(power choose j)/2^power and the products on the way to them are below 2⁵³ units, so exact.
            let (mut monomial, mut weight) = (rest, (0..power).fold(1.0, |weight, _| weight * shift));
            self.insert((0..=power).map(|j| {
                let part = (monomial, term.coefficient * weight);
                weight = weight * (2.0 * shift) * (power - j) as f64 / (j + 1) as f64;
                monomial = monomial.wrapping_mul(variable);
                part
            }));
        }
        self.finish_substitution(terms, HIGHEST_POWER + 1, threshold)
    }

    /// The polynomial with 1 in place of each of `ends` that is marked as upper, and −1 for the others.
    pub(super) fn face(&mut self, terms: &Terms, ends: &[(Monomial, bool)]) -> (Terms, Interval) {
        self.reserve(terms.0.len());
        self.insert(terms.pairs().map(|term| {
            ends.iter().fold(term, |(monomial, coefficient), &(variable, upper)| {
                let (power, rest) = divide_out(monomial, variable);
                (rest, if upper || power.is_multiple_of(2) { coefficient } else { -coefficient })
            })
        }));
        self.finish_substitution(terms, terms.0.len(), 0.0)
    }
}
