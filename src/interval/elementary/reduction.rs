//! Subtracting a whole multiple of π/2 or log 2 without cancellation.

use std::sync::OnceLock;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::interval::exact::{enclose_between, enclose_rational, rational_ends, shift};
use crate::interval::{Interval, IntervalScalar, WordBall};

/// The head of the modulus is cut into pieces so short that a multiple below 2^`PIECE_BITS` of each is a double.
const PIECE_BITS: u32 = 26;
/// Enough bits to reduce the largest double and keep a double word of the result.
const LONG_BITS: u32 = 1400;

pub(super) struct Modulus<S> {
    value: S,
    pieces: Vec<f64>,
    /// The modulus less its pieces.
    tail: S,
    tail_ball: WordBall,
    bounds: fn(u32) -> [BigRational; 2],
    long: OnceLock<[BigRational; 2]>,
}

impl<S: IntervalScalar> Modulus<S> {
    /// `bounds` gives the modulus, which is between ½ and 2, to a number of bits.
    pub(super) fn new(bounds: fn(u32) -> [BigRational; 2]) -> Self {
        let mut rest = bounds(2 * S::PRECISION + 16);
        let value = enclose_between(&rest);
        let cut = |piece: u32| {
            let place = i64::from(piece * PIECE_BITS);
            let head = shift(&shift(&rest[0], place).floor(), -place);
            rest.iter_mut().for_each(|end| *end -= &head);
            head.to_f64().unwrap_or(f64::NAN)
        };
        let pieces = (1..=S::PRECISION / PIECE_BITS).map(cut).collect();
        let tail = enclose_between(&rest);
        Self { value, pieces, tail_ball: WordBall::around(&tail), tail, bounds, long: OnceLock::new() }
    }

    pub(super) fn value(&self) -> S {
        self.value.clone()
    }

    /// `k` and `x − k·modulus`, which is at most about half the modulus if `x` is narrow.
    ///
    /// For a huge `x`, `k` is right only modulo 16.
    pub(super) fn reduce(&self, x: &S) -> (i32, S) {
        match self.nearest_multiple(x.approximate()) {
            Some(k) => (k, self.add_multiple(x.clone(), -k)),
            None => self.reduce_huge(x),
        }
    }

    /// The same for a ball that is not huge.
    pub(super) fn reduce_ball(&self, x: WordBall) -> Option<(i32, WordBall)> {
        let k = self.nearest_multiple(x.approximate())?;
        let parts = self.pieces.iter().copied().map(WordBall::point).chain([self.tail_ball]);
        Some((k, if k == 0 { x } else { x.plus_products(parts.map(|part| [part, WordBall::point((-k).into())])) }))
    }

    fn nearest_multiple(&self, x: f64) -> Option<i32> {
        let quotient = x / self.value.approximate();
        let is_huge = quotient.abs() >= f64::from((1 << PIECE_BITS) - 1);
        (!is_huge).then(|| (quotient + 0.5_f64.copysign(quotient)) as i32)
    }

    /// `x + k·modulus`, for |k| < 2^`PIECE_BITS`.
    pub(super) fn add_multiple(&self, x: S, k: i32) -> S {
        if k == 0 {
            return x;
        }
        // A piece has at most 27 bits and k at most 26, so their product is exact.
        let head = self.pieces.iter().fold(x, |sum, piece| sum + S::from_f64(piece * f64::from(k)));
        super::multiply_add(self.tail.clone(), &S::from_integer(k.into()), head)
    }

    #[cold]
    fn reduce_huge(&self, x: &S) -> (i32, S) {
        let [Some(lower), Some(upper)] = rational_ends(x) else { return (0, S::from_interval(Interval::ENTIRE)) };
        let modulus = self.long.get_or_init(|| (self.bounds)(LONG_BITS));
        let k = (&lower / &modulus[0]).round();
        let corners = [&lower, &upper].map(|end| modulus.each_ref().map(|modulus| end - &k * modulus));
        let mut corners = corners.as_flattened().iter().map(enclose_rational::<S>);
        let first = corners.next().unwrap_or_else(|| S::from_interval(Interval::ENTIRE));
        let residue = k.to_integer().mod_floor(&BigInt::from(16)).to_i32().unwrap_or(0);
        (residue, corners.fold(first, |hull, corner| hull.hull(&corner)))
    }
}
