//! Each kernel against exact rationals, against plain interval operations, and across instruction sets.

use num_rational::BigRational;
use num_traits::Zero;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::matrix::Packed;
use super::{BallSum, Balls, Instructions, Portable, horner};
use crate::interval::logarithm::power_of_two;
use crate::interval::{Interval, IntervalScalar};

/// An interval, and one of its finite ends.
type Entry = (Interval, f64);

fn entry(doubles: impl Strategy<Value = f64>) -> impl Strategy<Value = Entry> {
    (doubles, prop_oneof![Just(0.0), Just(2e-16), -1e-9..1e-9, -3.0..3.0]).prop_map(|(x, spread)| {
        let other = x + x * spread;
        (Interval::or_entire(x.min(other), x.max(other)), x)
    })
}

/// Entries of one size, so that their sums cancel, with products that may underflow or overflow, and a few strays.
fn entries(count: usize) -> impl Strategy<Value = Vec<Entry>> {
    let exponent = prop_oneof![4 => Just(0), 1 => -545..-490, 1 => 505..515, 1 => Just(-1022), 1 => Just(1022)];
    exponent.prop_flat_map(move |exponent| {
        let usual = entry((-2.0..2.0).prop_map(move |x| x * power_of_two(exponent)));
        let stray = entry((-2.0..2.0, -1022..1023).prop_map(|(x, exponent)| x * power_of_two(exponent)));
        let special = proptest::sample::select(vec![(Interval::zero(), 0.0), (Interval::NON_NEGATIVE, 1e300)]);
        vec(prop_oneof![60 => usual, 1 => stray, 1 => special], count)
    })
}

fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

fn assert_contains(x: Interval, truth: &BigRational) {
    assert!(x.inf() == f64::NEG_INFINITY || exact(x.inf()) <= *truth, "{x} lies above the truth");
    assert!(x.sup() == f64::INFINITY || *truth <= exact(x.sup()), "{x} lies below the truth");
}

/// A product of balls is at most 1.5 times as wide as that of intervals. The rest is rounding.
fn assert_sum(found: Interval, terms: impl Iterator<Item = (Entry, Entry)>) {
    let (mut truth, mut plain, mut size, mut count) = (BigRational::zero(), Interval::zero(), 0.0, 4.0);
    for ((a, x), (b, y)) in terms {
        truth += exact(x) * exact(y);
        plain += a * b;
        (size, count) = (size + a.magnitude() * b.magnitude(), count + 1.0);
    }
    assert_contains(found, &truth);
    if size < 1e300 {
        let allowed = 1.501 * plain.width().sup() + 2.0 * count * f64::EPSILON * size + 1e-290 + 1e-14 * size;
        assert!(found.width().sup() <= allowed, "{found} is much wider than {plain}");
    }
}

/// Four sums of products, each of which begins with one of the first four entries.
fn ball_sums(cpu: impl Instructions, entries: &[Entry]) -> [Interval; 4] {
    let balls = |four: &[Entry]| Balls::from_column(cpu, &[0, 1, 2, 3].map(|lane| four[lane].0));
    let mut sum = BallSum::starting_at(cpu, &balls(entries));
    entries[4..].chunks_exact(8).for_each(|eight| sum.add_product(cpu, &balls(eight), &balls(&eight[4..])));
    std::array::from_fn(|lane| sum.total(cpu, 1 + (entries.len() - 4) / 8).get(lane))
}

fn product(cpu: impl Instructions, a: &[Entry], b: &[Entry], rows: usize) -> Vec<Interval> {
    let [a, b] = [a, b].map(|entries| entries.iter().map(|entry| entry.0).collect::<Vec<_>>());
    let inner = a.len() / rows;
    let mut product = vec![Interval::zero(); rows * b.len() / inner];
    Packed::default().multiply(cpu, &mut product, &a, &b, (rows, inner));
    product
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, rng_seed: RngSeed::Fixed(0), ..Default::default() })]

    #[test]
    fn a_ball_covers_its_interval(entries in entries(16)) {
        for (x, _) in entries {
            let mut balls = Balls::splat(Interval::zero());
            balls.set(2, x);
            assert!(balls.broadcast(2).get(0).contains(&x) && Balls::splat(x).get(3).contains(&x));
        }
    }

    #[test]
    fn sums_of_balls_are_true_and_tight(entries in entries(4 + 8 * 24), terms in 0..=24_usize) {
        let entries = &entries[..4 + 8 * terms];
        let sums = ball_sums(Portable, entries);
        for (lane, &sum) in sums.iter().enumerate() {
            let products = entries[4..].chunks_exact(8).map(|eight| (eight[lane], eight[4 + lane]));
            assert_sum(sum, products.chain([(entries[lane], (Interval::point(1.0), 1.0))]));
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = super::Avx2::try_new() {
            assert_eq!(ball_sums(cpu, entries), sums);
        }
    }

    #[test]
    fn matrix_products_are_true_and_tight(
        entries in entries(81 + 27),
        (rows, inner, columns) in (1..=9_usize, 1..=9_usize, 1..=3_usize),
    ) {
        let (a, b) = (&entries[..rows * inner], &entries[81..][..inner * columns]);
        let found = product(Portable, a, b, rows);
        for (index, &entry) in found.iter().enumerate() {
            assert_sum(entry, (0..inner).map(|k| (a[k * rows + index % rows], b[index / rows * inner + k])));
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = super::Avx2::try_new() {
            assert_eq!(product(cpu, a, b, rows), found);
        }
        // This takes the unrolled kernel where there is one.
        let [a, b] = [a, b].map(|entries| entries.iter().map(|entry| entry.0).collect::<Vec<_>>());
        let mut chosen = vec![Interval::zero(); found.len()];
        super::matrix_product(&mut chosen, &a, &b, rows, inner);
        assert_eq!(chosen, found);
    }

    #[test]
    fn horners_rule_is_true_and_tight(entries in entries(20), count in 0..=20_usize, (x, at) in entry(-1.5..1.5)) {
        let (coefficients, points): (Vec<Interval>, Vec<f64>) = entries[..count].iter().copied().unzip();
        let found = horner(&coefficients, x);
        assert_contains(found, &points.iter().rfold(BigRational::zero(), |sum, &c| sum * exact(at) + exact(c)));
        let plain = coefficients.iter().rfold(Interval::zero(), |sum, &c| sum * x + c);
        let size = coefficients.iter().rfold(0.0, |sum, c| sum * x.magnitude().max(1.0) + c.magnitude());
        if size < 1e300 && x.width().sup() < 1e-8 {
            assert!(found.width().sup() <= 1.5 * plain.width().sup() + 1e-13 * size + 1e-290, "{found} and {plain}");
        }
    }
}

#[test]
fn rounding_errors_that_all_point_one_way_are_covered() {
    // Each product is just under half a unit in the last place of the sum, so each is lost whole.
    let point = |x: f64| (Interval::point(x), x);
    let mut entries = vec![point(1.0); 4];
    (0..500).for_each(|_| entries.extend([[point(0.4999); 4], [point(f64::EPSILON); 4]].as_flattened()));
    assert_contains(ball_sums(Portable, &entries)[0], &(exact(1.0) + exact(0.4999 * f64::EPSILON) * exact(500.0)));
}
