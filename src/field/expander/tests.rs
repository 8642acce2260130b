//! The fused expanders against the plain one, against double words at sample points, and across instruction sets.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Expander, LaneExpander, Over, Partials, Plain, STRETCHES, Stretches, Swept, Tape, Usage};
use crate::interval::simd::Portable;
use crate::{DoubleWord, Equations, Interval, IntervalScalar};

const ORDER: usize = 9;
const VARIABLES: usize = 3;
/// More than one group of lanes.
const INPUTS: usize = 5;
const TIME: f64 = 0.25;
const UNIT: f64 = -0.5;
const THETA: f64 = 0.375;

/// Between them they use every operation of a tape.
const SYSTEMS: [[&str; VARIABLES]; 5] = [
    ["x' = p*(y - x)", "y' = x*(q - z) - y", "z' = x*y - 8/3*z + t*x^2"],
    ["x' = p*y/(1 + x^2)", "y' = sqrt(x + z)/q", "z' = exp(-x*y) + log(z)*t"],
    ["x' = sin(p*y)*cos(t + x)", "y' = tan(z/2) - atan(q*x)", "z' = asin(x/2) + acos(y*z/3)"],
    ["x' = sinh(y) - cosh(p*z)", "y' = tanh(x*y)/z^3", "z' = x^q"],
    ["x' = p*q + 0*x", "y' = t^2*(y + 1) + t^3/q", "z' = (x + 2)^2 - exp(p)"],
];

fn tape(system: usize) -> Arc<Tape> {
    let builder = Equations::builder().equations(SYSTEMS[system]).parameter("p", "[0, 2]").parameter("q", "[0, 2]");
    Tape::of_field(&builder.build().unwrap()).unwrap()
}

/// All that an expander offers, sorted by what it must contain.
#[derive(Debug, PartialEq)]
struct Readings<S> {
    /// For the centre and for the range: each coefficient and sum.
    values: [Vec<S>; 2],
    /// For slopes and for derivatives: a row for each of those.
    partials: [Vec<[S; INPUTS]>; 2],
    /// For each stretch and variable: the Taylor polynomial, the last coefficient twice, and the size of its gradient.
    stretches: Vec<[S; 4]>,
}

fn constants<S: IntervalScalar>(tape: &Tape) -> Vec<S> {
    tape.enclose().unwrap().0
}

fn plain<S: IntervalScalar>(tape: &Arc<Tape>) -> impl Expander<S> {
    LaneExpander::new(Plain::ALL, tape, &constants(tape), ORDER)
}

fn read<S: IntervalScalar>(mut expander: impl Expander<S>, center: &[f64], range: &[Interval]) -> Readings<S> {
    let center: Vec<S> = center.iter().map(|&x| S::from_f64(x)).collect();
    let range: Vec<S> = range.iter().map(Interval::convert).collect();
    let (time, theta, kinds) = (S::from_f64(TIME), S::from_f64(THETA), [Partials::Slope, Partials::Derivative]);
    expander.set_unit(UNIT);
    expander.expand(&time, &center, &range, ORDER).unwrap();
    kinds.into_iter().for_each(|kind| expander.expand_partials(kind, ORDER));
    let (mut values, mut partials) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
    for (side, (over, kind)) in [Over::Center, Over::Range].into_iter().zip(kinds).enumerate() {
        for (i, k) in (0..VARIABLES).flat_map(|i| (0..=ORDER).map(move |k| (i, k))) {
            values[side].push(expander.coefficient(over, i, k));
            partials[side].push(std::array::from_fn(|j| expander.partial(kind, i, j, k)));
        }
        let weights: Vec<S> = (0..=ORDER).map(|k| S::one() / S::from_integer(k as i64 + 1)).collect();
        for weights in [None, Some(weights.as_slice())] {
            let (mut sums, mut matrix) = (vec![[S::zero(), S::zero()]; VARIABLES], vec![S::zero(); VARIABLES * INPUTS]);
            expander.sum(&theta, 0, ORDER, weights, &mut sums);
            expander.sum_partials(kind, &theta, ORDER, weights, &mut matrix);
            for (i, sums) in sums.iter().enumerate() {
                values[side].push(sums[side].clone() + expander.coefficient(over, i, 0));
                partials[side].push(std::array::from_fn(|j| matrix[j * VARIABLES + i].clone()));
            }
        }
    }
    let mut stretches = Vec::new();
    for lane in 0..STRETCHES {
        let only = |x: &S, rest: f64| std::array::from_fn(|i| if i == lane { x.clone() } else { S::from_f64(rest) });
        let mut swept = vec![Swept { hull: S::zero(), first_width: 0.0 }; VARIABLES];
        expander.sum_stretches(&only(&theta, 0.0), ORDER, &mut swept);
        // At θ = 0 the box is the range again.
        expander.sum_stretches(&only(&S::zero(), 0.01), ORDER, &mut swept.clone());
        let [mut bounds, mut sizes, pads] = [(); 3].map(|()| vec![S::zero(); VARIABLES]);
        let weights = &only(&S::one(), 0.0);
        expander
            .bound_stretches(
                &Stretches { times: Some(only(&time, 0.0)), order: ORDER, weights, remainder_alone: None },
                &pads,
                &mut bounds,
            )
            .unwrap();
        expander.bound_stretch_derivatives((ORDER, weights), &[0; 16], &mut sizes);
        let row =
            |i: usize| [&swept[i].hull, &expander.stretch_coefficient(i, ORDER), &bounds[i], &sizes[i]].map(S::clone);
        stretches.extend((0..VARIABLES).map(row));
    }
    Readings { values, partials, stretches }
}

fn at(tape: &Arc<Tape>, point: &[f64]) -> Readings<DoubleWord> {
    read(plain(tape), point, &point.iter().map(|&x| Interval::point(x)).collect::<Vec<_>>())
}

#[track_caller]
fn assert_meets(found: &impl IntervalScalar, truth: &DoubleWord) {
    assert!(
        found.is_finite() && found.convert::<DoubleWord>().intersection(truth).is_some(),
        "{found:?} misses {truth}"
    );
}

fn assert_true(found: &Readings<Interval>, [center, point]: [&Readings<DoubleWord>; 2], offset: &[DoubleWord]) {
    for index in 0..found.values[0].len() {
        let (before, after) = (center.values[0][index], point.values[0][index]);
        assert_meets(&found.values[0][index], &before);
        assert_meets(&found.values[1][index], &after);
        // g(x) − g(c) = S(x − c), for slopes and, by the mean value theorem, for derivatives.
        for partials in &found.partials {
            assert_meets(&DoubleWord::dot(&partials[index].map(|x| x.convert()), offset), &(after - before));
        }
        found.partials[1][index].iter().zip(&point.partials[1][index]).for_each(|(a, b)| assert_meets(a, b));
    }
    for (index, [sum, coefficient, bound, size]) in found.stretches.iter().enumerate() {
        let (i, last) = (index % VARIABLES, index % VARIABLES * (ORDER + 1) + ORDER);
        assert_meets(sum, &point.values[0][VARIABLES * (ORDER + 1) + i]);
        assert_meets(coefficient, &point.values[0][last]);
        assert_meets(bound, &point.values[0][last]);
        assert_meets(size, &point.partials[1][last].iter().fold(DoubleWord::from_integer(0), |sum, x| sum + x.abs()));
    }
}

fn total_width(readings: &Readings<Interval>) -> f64 {
    let all = readings.values.iter().flatten().chain(readings.partials.iter().flatten().flatten());
    all.map(|x| x.width().sup()).sum()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        failure_persistence: None,
        rng_seed: RngSeed::Fixed(0),
        ..Default::default()
    })]

    #[test]
    fn every_expander_holds_the_truth(
        system in 0..SYSTEMS.len(),
        center in proptest::array::uniform5(0.5..1.2_f64),
        direction in proptest::array::uniform5(-1..=1),
        radius in proptest::sample::select(vec![0.0, 1e-12, 1e-4, 0.03]),
    ) {
        let tape = tape(system);
        let point: [f64; INPUTS] = std::array::from_fn(|j| center[j] + radius * f64::from(direction[j]));
        // The centre is a corner, so that no symmetry hides a slope taken at the wrong end.
        let range: [Interval; INPUTS] = std::array::from_fn(|j| Interval::point(center[j]).hull(&Interval::point(point[j])));
        let offset: [_; INPUTS] = std::array::from_fn(|j| DoubleWord::from_f64(point[j]) - DoubleWord::from_f64(center[j]));
        let truths = [&at(&tape, &center), &at(&tape, &point)];
        let constants = constants(&tape);
        let scheduled = read(LaneExpander::fused(Portable, &tape, &constants, ORDER, Usage::Repeated), &center, &range);
        let direct = read(LaneExpander::fused(Portable, &tape, &constants, ORDER, Usage::Once), &center, &range);
        let plain = read(plain(&tape), &center, &range);
        for readings in [&scheduled, &direct, &plain] {
            assert_true(readings, truths, &offset);
            assert!(radius > 1e-3 || total_width(readings) < 4.0 * total_width(&plain));
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = crate::interval::simd::Avx2::try_new() {
            assert_eq!(read(LaneExpander::fused(cpu, &tape, &constants, ORDER, Usage::Repeated), &center, &range), scheduled);
            assert_eq!(read(LaneExpander::fused(cpu, &tape, &constants, ORDER, Usage::Once), &center, &range), direct);
        }
    }
}
