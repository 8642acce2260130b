//! Models and zonotopes against exact rationals.

use nalgebra::{DMatrix, Dyn};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};

use super::choice::TermAccuracy;
use super::model::Model;
use super::monomial::{Indeterminates, factorise};
use super::terms::{Collector, Terms, Thresholds};
use super::zonotope::Zonotope;
use super::{Polynomial, Restriction};
use crate::interval::{DoubleWord, Function, Interval, IntervalScalar};

const VARIABLES: [u64; 2] = [3, 5];

fn for_all<T: Strategy>(cases: u32, strategy: T, property: impl Fn(T::Value)) {
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    let seeded = proptest::test_runner::TestRng::deterministic_rng(config.rng_algorithm);
    let checked = |value| {
        property(value);
        Ok(())
    };
    TestRunner::new_with_rng(config, seeded).run(&strategy, checked).unwrap();
}

fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

fn holds(range: Interval, x: &BigRational) -> bool {
    exact(range.inf()) <= *x && *x <= exact(range.sup())
}

/// Some have powers so high that their products overflow. A constant has a width only now and then.
fn models() -> impl Strategy<Value = Model<Interval>> {
    let power = prop_oneof![9 => 0_u32..4, 1 => 12_u32..16];
    let terms = prop::collection::btree_map((power.clone(), power), (-1.0..1.0, 0..12), 0..9);
    (terms, -2.0..2.0, prop_oneof![3 => Just(0.0), 1 => 0.0..0.1]).prop_map(|(terms, middle, width)| {
        let term =
            |((a, b), (x, shift)): ((u32, u32), (f64, i32))| (3_u64.pow(a) * 5_u64.pow(b), x / f64::from(1 << shift));
        let terms = Terms::sorted(terms.into_iter().map(term).filter(|term| term.0 > 1));
        Model::new(Interval::new(middle, middle + width).unwrap(), terms)
    })
}

fn points() -> impl Strategy<Value = [f64; 2]> {
    let coordinate = || prop::sample::select(&[-1.0, 1.0, -1.0, 1.0, -0.625, 0.0, 0.25, 0.875]);
    [coordinate(), coordinate()]
}

fn terms_at(model: &Model<Interval>, point: [f64; 2]) -> BigRational {
    let value = |(monomial, coefficient)| {
        let mut value = exact(coefficient);
        factorise(monomial, &VARIABLES, |variable, power| value *= exact(point[variable]).pow(power as i32));
        value
    };
    model.terms().pairs().map(value).sum()
}

/// The value with the upper end of the constant.
fn value_at(model: &Model<Interval>, point: [f64; 2]) -> BigRational {
    terms_at(model, point) + exact(model.constant().sup())
}

fn stands_for(model: &Model<Interval>, point: [f64; 2], value: &BigRational) -> bool {
    holds(*model.constant(), &(value - terms_at(model, point)))
}

#[test]
fn a_sum_of_products_holds_the_exact_one() {
    let threshold = || prop::sample::select(&[0.0, 0.0, 1e-4, 0.01]);
    let scale = prop::option::of((-3.0..3.0, prop::sample::select(&[0.0, 0.0, 0.01])));
    let scale = scale.prop_map(|scale| scale.map(|(x, width)| Interval::new(x, x + width).unwrap()));
    let products = prop::collection::vec((scale, [models(), models()]), 1..3);
    for_all(
        300,
        (products, points(), threshold(), threshold(), any::<bool>()),
        |(mut products, point, product, term, centred)| {
            // The rounding of the constants would hide that of the terms.
            for model in products.iter_mut().flat_map(|product| &mut product.1).filter(|_| centred) {
                *model = model.clone().with_constant(Interval::point(0.0));
            }
            let scaled = products.iter().map(|(scale, [a, b])| (scale.as_ref(), [a, b]));
            let sum = Model::scaled_sum(&mut Collector::default(), scaled.clone(), Thresholds { product, term });
            let factor = |scale: Option<&Interval>| exact(scale.map_or(1.0, |scale| scale.sup()));
            let truth = scaled.map(|(scale, [a, b])| factor(scale) * value_at(a, point) * value_at(b, point)).sum();
            assert!(stands_for(&sum, point, &truth));
        },
    );
    let huge = Model::new(Interval::point(0.0), Terms::new([(3, 1e200)]));
    assert!(!Model::product(&mut Collector::default(), [&huge, &huge], Thresholds::NONE).bound().is_finite());
    // The scale times the first factor underflows to zero.
    let (scale, tiny) = (Interval::point(1e-200), Model::new(Interval::point(0.0), Terms::new([(5, 1e-200)])));
    let sum =
        Model::scaled_sum(&mut Collector::default(), [(Some(&scale), [&tiny, &huge])].into_iter(), Thresholds::NONE);
    assert!(stands_for(&sum, [1.0, 1.0], &(exact(1e-200) * exact(1e-200) * exact(1e200))));
}

#[test]
fn halves_and_ranges_hold_the_exact_values() {
    for_all(200, (models(), points(), any::<bool>()), |(model, point, upper)| {
        let value = value_at(&model, point);
        assert!(holds(model.bound(), &value) && holds(model.range(&VARIABLES), &value));
        assert!(stands_for(&model.clone().retain(|place, _| place % 2 == 0), point, &value));
        let whole = [point[0], 0.5 * point[1] + if upper { 0.5 } else { -0.5 }];
        assert!(stands_for(&model.half(&mut Collector::default(), 5, upper), point, &value_at(&model, whole)));
    });
    // r − r³ has the maximum 2/√27 inside.
    let range = Model::new(Interval::point(0.0), Terms::new([(3, 1.0), (27, -1.0)])).range(&VARIABLES);
    assert!((0.384_900..0.385_4).contains(&range.sup()), "{range}");
}

#[test]
fn a_restriction_holds_the_exact_values() {
    let side = || (-1.0..0.5, prop::sample::select(&[0.0, 1e-9, 0.01, 0.5]));
    for_all(200, (models(), [side(), side()], any::<[bool; 2]>()), |(model, sides, upper)| {
        let ranges = sides.map(|(from, width): (f64, f64)| Interval::new(from, from + width).unwrap());
        let unknowns = Indeterminates { variables: VARIABLES.to_vec(), errors: Vec::new() };
        let parts = (vec![model.clone()], Zonotope::of_box(&[Interval::point(0.0)]));
        let set = Polynomial::of_models((Dyn(1), unknowns), parts, (None, TermAccuracy::new(None)));
        let form = Restriction::new(&set).to(&ranges);
        // At a corner, the coordinate along each side is known up to the rounding of its middle.
        let corner = [0, 1].map(|k| if upper[k] { ranges[k].sup() } else { ranges[k].inf() });
        let coordinate = |k: usize| {
            let mut middle = ranges[k];
            let radius = Interval::point(middle.split_off_radius().magnitude());
            ((Interval::point(corner[k]) - middle) / radius).intersection(&Interval::around_zero(1.0)).unwrap()
        };
        assert!(holds(form[0] + form[1] * coordinate(0) + form[2] * coordinate(1), &value_at(&model, corner)));
    });
}

#[test]
fn a_function_holds_its_values() {
    let x = Model::new(Interval::point(0.5), Terms::new([(3, 0.25), (15, 0.125)]));
    for (&function, threshold) in Function::ALL.iter().flat_map(|f| [(f, 0.1), (f, 1e-3), (f, 1e-9)]) {
        let Ok(model) = x.apply(&mut Collector::default(), function, (threshold, &VARIABLES)) else { continue };
        for point in [[-1.0, 1.0], [1.0, 1.0], [0.5, -1.0]] {
            let truth =
                DoubleWord::from_f64(0.5 + 0.25 * point[0] + 0.125 * point[0] * point[1]).apply(function).unwrap();
            assert!(stands_for(&model, point, &exact(truth.approximate())), "{function:?} {threshold}");
        }
        assert!(function != Function::Exp || model.constant().width().sup() < 100.0 * threshold);
    }
}

#[test]
fn a_zonotope_holds_its_corners() {
    let entries = |count| prop::collection::vec(-1.0..1.0, count);
    for_all(100, (entries(24), entries(4), entries(2)), |(vectors, map, normal)| {
        let error = [Interval::point(0.01).symmetric(), Interval::point(0.0)];
        let wide = DMatrix::from_fn(2, 2, |i, j| Interval::new(map[2 * j + i] - 0.02, map[2 * j + i]).unwrap());
        let moved = Zonotope::new(2, vectors.clone()).advanced(&wide, &error).reduced(8).unwrap();
        assert!(moved.vectors().len() <= 16);
        // A convex set holds another if it reaches as far in every direction.
        let height = |x: [BigRational; 2]| (exact(normal[0]) * &x[0] + exact(normal[1]) * &x[1]).abs();
        let image = |v: &[f64]| [0, 1].map(|i| exact(map[i]) * exact(v[0]) + exact(map[2 + i]) * exact(v[1]));
        let reach = vectors.chunks(2).map(image).map(height).sum::<BigRational>()
            + height([BigRational::one(), BigRational::zero()]) * exact(0.01);
        assert!(holds(moved.transform(&DMatrix::from_fn(1, 2, |_, j| Interval::point(normal[j])))[0], &reach));
    });
}

#[test]
fn a_parallelepiped_holds_the_zonotope_in_any_frame() {
    crate::choice::wild::run(0, 0.5, || {
        for edges in (0..2000).flat_map(|_| Zonotope::new(1, vec![1.0, 2.0]).parallelepiped()) {
            assert!(edges[0].magnitude() >= 3.0, "{edges}");
        }
    });
}
