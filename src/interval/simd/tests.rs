//! Each kernel against exact rationals, against plain interval operations, and across instruction sets.

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::matrix::Packed;
use super::{BallSum, Balls, Instructions, Outward, Portable, Product, Reading, Schedule, Square, elementary};
use crate::interval::endpoint::Endpoint;
use crate::interval::logarithm::power_of_two;
use crate::interval::{DoubleWord, Function, Interval, IntervalScalar};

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

/// Evaluates the expression on every instruction set that the processor has, and checks that all agree.
macro_rules! on_every_cpu {
    ($cpu:ident => $work:expr) => {{
        let $cpu = Portable;
        let portable = $work;
        #[cfg(target_arch = "x86_64")]
        if let Some($cpu) = super::Avx2::try_new() {
            assert_eq!($work, portable);
        }
        portable
    }};
}

fn balls(four: &[Entry]) -> Balls {
    Balls::from_column(Portable, &[0, 1, 2, 3].map(|lane| four[lane].0))
}

fn lanes(balls: Balls) -> [Interval; 4] {
    [0, 1, 2, 3].map(|lane| balls.get(lane))
}

/// Four sums of products, each of which begins with one of the first four entries.
fn ball_sums(cpu: impl Instructions, entries: &[Entry]) -> [Interval; 4] {
    let mut sum = BallSum::product(cpu, &balls(entries), &Balls::from_points(&[1.0]));
    entries[4..].chunks_exact(8).for_each(|eight| sum.add_product(cpu, &balls(eight), &balls(&eight[4..])));
    lanes(sum.total(cpu, 1 + (entries.len() - 4) / 8))
}

/// The values of a function at the ends of an interval and between them, in double words.
fn samples(function: Function, x: Interval) -> impl Iterator<Item = DoubleWord> {
    let at = move |i: i32| (x.inf() + (x.sup() - x.inf()) * f64::from(i) / 32.0).min(x.sup());
    (0..32).map(at).chain([x.sup()]).map(move |point| DoubleWord::from_f64(point).apply(function).unwrap())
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
        let sums = on_every_cpu!(cpu => ball_sums(cpu, entries));
        for (lane, &sum) in sums.iter().enumerate() {
            let products = entries[4..].chunks_exact(8).map(|eight| (eight[lane], eight[4 + lane]));
            assert_sum(sum, products.chain([(entries[lane], (Interval::point(1.0), 1.0))]));
        }
    }

    #[test]
    fn matrix_products_are_true_and_tight(
        entries in entries(81 + 27),
        (rows, inner, columns) in (1..=9_usize, 1..=9_usize, 1..=3_usize),
    ) {
        let (a, b) = (&entries[..rows * inner], &entries[81..][..inner * columns]);
        let found = on_every_cpu!(cpu => product(cpu, a, b, rows));
        for (index, &entry) in found.iter().enumerate() {
            assert_sum(entry, (0..inner).map(|k| (a[k * rows + index % rows], b[index / rows * inner + k])));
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
        let descending = || coefficients.iter().rev().map(|&c| Balls::splat(c));
        let found = on_every_cpu!(cpu => Balls::splat(x).horner(cpu, descending()).get(1));
        assert_contains(found, &points.iter().rfold(BigRational::zero(), |sum, &c| sum * exact(at) + exact(c)));
        let plain = coefficients.iter().rfold(Interval::zero(), |sum, &c| sum * x + c);
        let size = coefficients.iter().rfold(0.0, |sum, c| sum * x.magnitude().max(1.0) + c.magnitude());
        if size < 1e300 && x.width().sup() < 1e-8 {
            assert!(found.width().sup() <= 1.5 * plain.width().sup() + 1e-13 * size + 1e-290, "{found} and {plain}");
        }
    }

    #[test]
    fn a_schedule_gives_the_sums_that_it_lists(
        entries in entries(4 * 12),
        picks in vec((0..6_usize, any::<bool>(), 0..6_usize), 1..12),
        reading in proptest::sample::select(vec![Reading::Whole, Reading::Named, Reading::Second]),
    ) {
        let (left, right) = entries.split_at(4 * 6);
        let terms: Vec<_> = picks.iter().map(|&(left, second_lane, right)| Product { left, second_lane, right }).collect();
        let mut schedule = Schedule::default();
        schedule.push(6, &terms).unwrap();
        schedule.push(7, &terms[..1]).unwrap();
        let factors: Vec<Balls> = left.chunks(4).map(balls).collect();
        let [sums, untouched, beside] = on_every_cpu!(cpu => {
            let mut slots: Vec<Balls> = right.chunks(4).map(balls).chain([Balls::from_points(&[7.0]); 2]).collect();
            let (mut first, mut second) = (vec![Balls::from_points(&[3.0]); 8], slots.clone());
            schedule.run_beside(cpu, 1, (&factors, reading), [&mut slots]);
            schedule.run_beside(cpu, 1, (&factors, reading), [&mut first, &mut second]);
            [lanes(slots[6]), lanes(slots[7]), lanes(second[6])]
        });
        assert_eq!(beside, sums);
        assert_eq!(untouched, lanes(Balls::from_points(&[7.0])));
        for (lane, sum) in sums.into_iter().enumerate() {
            let read = |term: &Product| match reading {
                Reading::Whole => lane,
                Reading::Named => usize::from(term.second_lane),
                Reading::Second => 1,
            };
            assert_sum(sum, terms.iter().map(|term| (left[4 * term.left + read(term)], right[4 * term.right + lane])));
        }
    }

    #[test]
    fn sums_across_lanes_are_true(entries in entries(8)) {
        let (a, b) = (balls(&entries), balls(&entries[4..]));
        let (hull, size, widened, shared) = on_every_cpu!(cpu => {
            (a.hull(cpu), a.weighted_size(cpu, &b), lanes(a.widen(cpu, &b)), lanes(a.widen_by_largest(cpu, 0.3)))
        });
        let member = |i: usize| exact(entries[i].1);
        assert_contains(size, &(0..4).map(|i| (member(i) * member(4 + i)).abs()).sum());
        for i in 0..4 {
            assert!(hull.contains(&entries[i].0));
            assert_contains(a.spread(i), &(member(i) - exact(entries[i].0.inf().max(-f64::MAX))));
            assert_contains(widened[i], &(member(i) + member(4 + i)));
            (0..4).for_each(|j| assert_contains(shared[i], &(member(i) - member(j) * exact(0.3))));
        }
    }

    #[test]
    fn small_squares_are_true_and_tight(entries in entries(9 + 4)) {
        let (a, x) = (&entries[..9], &entries[9..]);
        let matrix: Vec<Interval> = a.iter().map(|entry| entry.0).collect();
        let (image, distance) = on_every_cpu!(cpu => {
            let square = Square::<3>::new(cpu, &matrix);
            (lanes(square.apply(cpu, &balls(x))), square.distance_from_identity(cpu))
        });
        for i in 0..3 {
            assert_sum(image[i], (0..3).map(|j| (a[3 * j + i], x[j])));
            let row = (0..3).map(|j| (exact(a[3 * j + i].1) - exact(f64::from(i == j))).abs());
            assert_contains(Interval::or_entire(0.0, distance), &row.sum());
        }
    }

    #[test]
    fn both_ends_at_once_round_as_each_does(entries in entries(3)) {
        let [(a, x), (b, y), (c, z)] = entries[..] else { unreachable!() };
        let outward = |x: Interval| Outward::new(x.inf(), x.sup());
        assert_eq!(outward(a).add_up(outward(b)).ends(), [-(-a.inf()).add_up(-b.inf()), a.sup().add_up(b.sup())]);
        if let Some([lower, upper]) = outward(c).plus_product([a.inf(), a.sup()], [b.inf(), b.sup()]).map(Outward::ends) {
            assert_sum(Interval::new(lower, upper).unwrap(), [((a, x), (b, y)), ((c, z), (Interval::point(1.0), 1.0))].into_iter());
        }
    }

    #[test]
    fn elementary_functions_of_balls_are_true_and_tight(
        function in proptest::sample::select(vec![Function::Sin, Function::Cos, Function::Exp]),
        mid in proptest::array::uniform4(prop_oneof![
            -7.0..7.0,
            -590.0..590.0,
            -1e-200..1e-200,
            (-99..99, -1e-6..1e-6).prop_map(|(k, miss)| f64::from(k) * std::f64::consts::FRAC_PI_4 + miss),
        ]),
        radius in proptest::array::uniform4(prop_oneof![Just(0.0), 0.0..1e-12, 0.0..1e-5, 0.0..0.8]),
        scale in proptest::sample::select(vec![1.0, 1.0, 1e9]),
    ) {
        let mid = mid.map(|mid| if function == Function::Exp { mid } else { mid * scale });
        let image = on_every_cpu!(cpu => lanes(elementary(cpu, function, &Balls { mid, radius }, 4).unwrap()));
        for lane in 0..4 {
            let [mid, radius] = [mid, radius].map(|x| Interval::point(x[lane]));
            let inside = Interval::new((mid - radius).sup(), (mid + radius).inf()).unwrap();
            assert!(samples(function, inside).all(|truth| image[lane].convert::<DoubleWord>().contains(&truth)));
            let plain = (mid + radius.symmetric()).apply(function).unwrap();
            let allowed = plain.width().sup() + (16.0 * plain.magnitude() + 32.0 * plain.width().sup()) * f64::EPSILON + 1e-18;
            assert!(image[lane].width().sup() <= allowed, "{} is much wider than {plain}", image[lane]);
        }
    }
}

/// Turning a ball into an interval adds slack of its own, so these look at the radii themselves.
#[test]
fn radii_cover_their_own_rounding_and_underflow() {
    for (i, scale) in (1..200).flat_map(|i| [1.0, 1e-170].map(|scale| (f64::from(i), scale))) {
        let (a, b) = (i.sqrt() * scale, (1.0 / i + 0.1) * scale);
        let (ball, point) = (Balls::splat_ball((0.0, a)), Balls::from_points(&[b]));
        let (sum, product) = (exact(a) + exact(b), exact(a) * exact(b));
        assert!(exact(ball.widen(Portable, &point).radius[0]) >= sum);
        assert!(exact(ball.widen_by_largest(Portable, b).radius[0]) >= exact(a) + &product);
        assert!(exact(Balls::from_points(&[a]).widen_by_largest(Portable, b).radius[0]) >= product);
        assert!(exact(ball.weighted_size(Portable, &point).sup()) >= exact(4.0) * &product);
        assert!(exact(point.horner(Portable, [ball, Balls::from_points(&[0.0])].into_iter()).radius[0]) >= product);
        let distance =
            Square::from_points(&[[1.0, 0.0, 0.0], [a, 1.0, 0.0], [b, 0.0, 1.0]]).distance_from_identity(Portable);
        assert!(exact(distance) >= sum);
    }
}

#[test]
fn wide_and_huge_balls_are_left_to_the_plain_functions() {
    for (mid, radius) in [(0.0, 0.9), (1e13, 0.0), (f64::NAN, 0.0), (0.0, f64::NAN), (f64::INFINITY, 0.0)] {
        assert!(elementary(Portable, Function::Sin, &Balls::splat_ball((mid, radius)), 1).is_none());
    }
    assert!(elementary(Portable, Function::Exp, &Balls::from_points(&[700.0]), 1).is_none());
}

#[test]
fn a_schedule_refuses_what_it_cannot_address() {
    let (mut schedule, term) = (Schedule::default(), Product { left: 3, second_lane: false, right: 0 });
    assert!(schedule.push(0, &[]).is_none() && schedule.push(1 << 26, &[term]).is_none() && schedule.work() == 0);
    schedule.push(0, &[term]).unwrap();
    let too_few = || schedule.run(Portable, 1, &mut [Balls::from_points(&[0.0]); 3]);
    assert!(std::panic::catch_unwind(too_few).is_err());
}

#[test]
fn rounding_errors_that_all_point_one_way_are_covered() {
    // Each product is just under half a unit in the last place of the sum, so each is lost whole.
    let point = |x: f64| (Interval::point(x), x);
    let mut entries = vec![point(1.0); 4];
    (0..500).for_each(|_| entries.extend([[point(0.4999); 4], [point(f64::EPSILON); 4]].as_flattened()));
    assert_contains(ball_sums(Portable, &entries)[0], &(exact(1.0) + exact(0.4999 * f64::EPSILON) * exact(500.0)));
}
