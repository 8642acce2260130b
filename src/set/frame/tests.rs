//! The small kernel and the general frame, against exact rationals, each other and other instruction sets.

use nalgebra::DMatrix;
use num_rational::BigRational;
use num_traits::Zero;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Frame, Motion, Room, Transport, small};
use crate::interval::simd::Portable;
use crate::interval::{Interval, IntervalScalar};

const COLUMNS: usize = 2;

type Exact = DMatrix<BigRational>;

fn exact(rows: usize, entries: impl IntoIterator<Item = f64>) -> Exact {
    let entries: Vec<_> = entries.into_iter().map(|x| BigRational::from_float(x).unwrap()).collect();
    DMatrix::from_vec(rows, entries.len() / rows, entries)
}

/// a⁻¹b by Gauss–Jordan elimination.
fn solve(mut a: Exact, mut b: Exact) -> Exact {
    for k in 0..a.nrows() {
        let pivot = (k..a.nrows()).find(|&i| !a[(i, k)].is_zero()).unwrap();
        a.swap_rows(k, pivot);
        b.swap_rows(k, pivot);
        let (a_row, b_row) = (a.row(k) / a[(k, k)].clone(), b.row(k) / a[(k, k)].clone());
        for i in 0..a.nrows() {
            let factor = a[(i, k)].clone() - BigRational::from_integer((i == k).into());
            a.set_row(i, &(a.row(i) - &a_row * factor.clone()));
            b.set_row(i, &(b.row(i) - &b_row * factor));
        }
    }
    b
}

#[track_caller]
fn assert_contains(found: &[Interval], truth: &Exact) {
    let [lower, upper] = [Interval::inf, Interval::sup].map(|end| exact(truth.nrows(), found.iter().copied().map(end)));
    assert!((0..truth.len()).all(|i| lower[i] <= truth[i] && truth[i] <= upper[i]), "{found:?} misses the truth");
}

fn total_width(entries: &[Interval]) -> f64 {
    entries.iter().map(|entry| entry.width().sup()).sum()
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, rng_seed: RngSeed::Fixed(0), ..Default::default() })]

    #[test]
    fn a_frame_holds_the_image_of_its_members(
        n in 2..=4_usize,
        motion in proptest::sample::select(vec![Motion::Orthogonal, Motion::Sheared, Motion::Guarded]),
        numbers in vec(-2.0..2.0_f64, 3 * 16 + 2 * 4 * COLUMNS),
        spread in proptest::sample::select(vec![0.0, 0.0, 1e-12, 1e-3]),
        // Near zero the map nearly collapses, so that the guess at the inverse is poor.
        rank in proptest::sample::select(vec![1.0, 1e-3, 1e-5, 0.0]),
        (with_axes, graded) in any::<(bool, bool)>(),
    ) {
        let [basis, map, axes] = [0, 16, 32].map(|first| numbers[first..][..n * n].to_vec());
        let [coordinates, error] = [48, 48 + 4 * COLUMNS].map(|first| numbers[first..][..n * COLUMNS].to_vec());
        let map: Vec<f64> = (0..n * n).map(|i| map[i % n] + rank * map[i]).collect();
        let widened = |points: &[f64], spread: f64| -> Vec<Interval> {
            points.iter().map(|&x| Interval::point(x).hull(&Interval::point(x + x * spread))).collect()
        };
        let added = if with_axes { exact(n, axes.clone()) * exact(n, error.clone()) } else { exact(n, error.clone()) };
        let truth = exact(n, map.clone()) * exact(n, basis.clone()) * exact(n, coordinates.clone()) + added;

        let start = Frame { motion, basis: widened(&basis, 0.0), coordinates: widened(&coordinates, spread) };
        let [map, axes, error] = [map, axes, error].map(|points| widened(&points, spread));
        let transport = Transport { rows: n, map: &map, axes: with_axes.then_some(&axes), error: &error, graded };
        let run = |advance: &dyn Fn(&mut Frame<Interval>, &mut [Interval]) -> bool| {
            let (mut frame, mut hull) = (start.clone(), vec![Interval::zero(); n * COLUMNS]);
            let sheared = advance(&mut frame, &mut hull);
            assert_contains(&hull, &truth);
            assert!(frame.basis.iter().all(|entry| entry.inf() == entry.sup()));
            assert_contains(&frame.coordinates, &solve(exact(n, frame.basis.iter().map(|x| x.inf())), truth.clone()));
            (sheared, frame.basis, frame.coordinates, hull)
        };
        let fast = run(&|frame, hull| small::advance_on(Portable, frame, &transport, hull).unwrap().unwrap());
        let chosen = run(&|frame, hull| frame.advance(&transport, hull, &mut Room::default()).unwrap());
        let plain = run(&|frame, hull| frame.advance_any(&transport, hull, &mut Room::default()).unwrap());
        assert_eq!(chosen, fast);
        assert!(fast.0 != plain.0 || total_width(&fast.3) < 3.0 * total_width(&plain.3));
    }
}
