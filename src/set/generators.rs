//! Carries the generators of an affine set through a linear map.

use castaway::cast;

use crate::interval::simd::{Balls, Instructions, Square, on_best_cpu};
use crate::interval::{Interval, IntervalScalar};
use crate::linalg;

/// Where the image of Σ [−1, 1]·gⱼ goes, besides the generators themselves. All three have an entry for each row.
pub(super) struct Carried<'a, S> {
    /// The image of the first column, which has weight 1 and is left as it was.
    pub(super) first: &'a mut [S],
    /// What the other columns, which are points again, leave out.
    pub(super) error: &'a mut [S],
    /// A box around what they cover.
    pub(super) spread: &'a mut [S],
}

/// Replaces all columns but the first by points near `map`·column + `added`, where `added` belongs to the last columns.
///
/// `weights` is [−1, 1] for each of those columns, and `room` is as long as `generators`.
#[inline]
pub(super) fn carry<S: IntervalScalar>(
    (map, added): (&[S], &[S]),
    (generators, weights): (&mut [S], &[S]),
    mut carried: Carried<'_, S>,
    room: &mut [S],
) {
    if !added.is_empty() || carry_small(map, generators, &mut carried).is_none() {
        carry_any((map, added), (generators, weights), carried, room);
    }
}

fn carry_any<S: IntervalScalar>(
    (map, added): (&[S], &[S]),
    (generators, weights): (&mut [S], &[S]),
    Carried { first, error, spread }: Carried<'_, S>,
    moved: &mut [S],
) {
    let n = first.len();
    S::matrix_product(moved, map, generators, n);
    linalg::add_to_last(moved, added);
    first.swap_with_slice(&mut moved[..n]);
    linalg::split_off_points(&mut moved[n..], &mut generators[n..]);
    S::matrix_product(error, &moved[n..], weights, n);
    S::matrix_product(spread, &generators[n..], weights, n);
}

/// The same in SIMD registers, for two to four rows in `f64`.
#[inline]
fn carry_small<S: IntervalScalar>(map: &[S], generators: &mut [S], carried: &mut Carried<'_, S>) -> Option<()> {
    let (map, generators) = (cast!(map, &[Interval]).ok()?, cast!(generators, &mut [Interval]).ok()?);
    let [first, error, spread] =
        [&mut *carried.first, carried.error, carried.spread].map(|part| cast!(part, &mut [Interval]).ok());
    dispatch(map, generators, Carried { first: first?, error: error?, spread: spread? })
}

/// Not generic, so that the kernels are compiled once, in this crate.
fn dispatch(map: &[Interval], generators: &mut [Interval], carried: Carried<'_, Interval>) -> Option<()> {
    on_best_cpu!(cpu => carry_on(cpu, map, generators, carried))
}

fn carry_on(
    cpu: impl Instructions,
    map: &[Interval],
    generators: &mut [Interval],
    carried: Carried<'_, Interval>,
) -> Option<()> {
    match (carried.first.len(), map.len()) {
        (2, 4) => unrolled::<2>(cpu, map, generators, carried),
        (3, 9) => unrolled::<3>(cpu, map, generators, carried),
        (4, 16) => unrolled::<4>(cpu, map, generators, carried),
        _ => None,
    }
}

fn unrolled<const N: usize>(
    cpu: impl Instructions,
    map: &[Interval],
    generators: &mut [Interval],
    carried: Carried<'_, Interval>,
) -> Option<()> {
    let (first, columns) = generators.as_chunks_mut::<N>().0.split_first_mut()?;
    cpu.run(
        #[inline(always)]
        move || {
            let map = Square::<N>::new(cpu, map);
            map.apply(cpu, &Balls::from_column(cpu, first)).write(cpu, &mut carried.first[..N]);
            let [mut error, mut spread] = [Balls::from_points(&[0.0]); 2];
            for column in columns {
                let (points, rest) = map.apply(cpu, &Balls::from_column(cpu, column)).split_off_radius(cpu, column);
                (error, spread) = (error.widen(cpu, &rest), spread.widen(cpu, &points));
            }
            error.write(cpu, &mut carried.error[..N]);
            spread.write(cpu, &mut carried.spread[..N]);
        },
    );
    Some(())
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use num_traits::{Signed, Zero};
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::interval::simd::Portable;

    fn exact(x: f64) -> BigRational {
        BigRational::from_float(x).unwrap()
    }

    fn assert_contains(x: Interval, truth: &BigRational) {
        assert!(!x.is_finite() || (exact(x.inf()) <= *truth && *truth <= exact(x.sup())), "{x} misses the truth");
    }

    proptest! {
        #![proptest_config(ProptestConfig { failure_persistence: None, rng_seed: RngSeed::Fixed(0), ..Default::default() })]

        #[test]
        fn both_kernels_cover_the_image(
            (n, columns) in (2..=4_usize, 1..=5_usize),
            numbers in vec(-2.0..2.0_f64, 16 + 20),
            spread in proptest::sample::select(vec![0.0, 1e-12, 0.1]),
            scale in proptest::sample::select(vec![1.0, 1.0, 1e-310, 8e307]),
        ) {
            let map: Vec<_> = numbers[..n * n].iter().map(|&x| Interval::or_entire(x, x + spread)).collect();
            let start: Vec<_> = numbers[16..][..n * columns].iter().map(|x| Interval::point(x * scale)).collect();
            let image = |i: usize, j: usize| (0..n).map(|k| exact(map[k * n + i].inf()) * exact(start[j * n + k].inf())).sum();
            let run = |carry: &dyn Fn(&mut [Interval], Carried<'_, Interval>)| {
                let (mut generators, mut parts) = (start.clone(), [(); 3].map(|()| vec![Interval::zero(); n]));
                let [first, error, spread] = &mut parts;
                carry(&mut generators, Carried { first, error, spread });
                assert!(generators.iter().all(|entry| entry.inf() == entry.sup()) && generators[..n] == start[..n]);
                for i in 0..n {
                    let new = |j: usize| exact(generators[j * n + i].inf());
                    assert_contains(first[i], &image(i, 0));
                    assert_contains(error[i], &(1..columns).map(|j| (new(j) - &image(i, j)).abs()).sum());
                    assert_contains(spread[i], &(1..columns).map(|j| new(j).abs()).sum());
                }
                (generators, parts)
            };
            let (weights, room) = (vec![Interval::around_zero(1.0); columns - 1], &start);
            let fast = run(&|generators, carried| carry_on(Portable, &map, generators, carried).unwrap());
            let chosen = run(&|generators, carried| carry((&map, &[]), (generators, &weights), carried, &mut room.clone()));
            let plain = run(&|generators, carried| carry_any((&map, &[]), (generators, &weights), carried, &mut room.clone()));
            assert_eq!(chosen, fast);
            for (fast, plain) in fast.1.iter().flatten().zip(plain.1.iter().flatten()) {
                assert!(scale > 1.0 || fast.magnitude() <= 1.001 * plain.magnitude() + 1e-299);
            }
        }
    }
}
