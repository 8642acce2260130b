//! Helpers that several topics share.

use flowbox::nalgebra::DVector;
use flowbox::set::AnySet;
use flowbox::{DoubleWord, Dyn, Equations, Interval, IntervalScalar, Method, Region, SetKind, Settings, Value};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub const KINDS: [SetKind; 5] =
    [SetKind::Box, SetKind::Parallelepiped, SetKind::Doubleton, SetKind::Tripleton, SetKind::Polynomial];
pub const METHODS: [Method; 2] = [Method::Taylor, Method::HermiteObreshkov];

/// Makes a test of a generic function for each backend in the build.
macro_rules! on_every_backend {
    ($($test:ident),+) => {$(
        mod $test {
            #[test]
            fn interval() {
                super::$test::<flowbox::Interval>();
            }

            #[test]
            fn double_word() {
                super::$test::<flowbox::DoubleWord>();
            }

            #[cfg(feature = "mpfr")]
            #[test]
            fn mpfr() {
                super::$test::<crate::support::Mp>();
            }

            #[cfg(feature = "inari")]
            #[test]
            fn inari() {
                super::$test::<flowbox::Inari>();
            }
        }
    )+};
}

pub(crate) use on_every_backend;

#[cfg(feature = "mpfr")]
pub type Mp = flowbox::MpInterval<flowbox::typenum::U160>;

/// Runs a property, which panics to fail, on the same cases every time.
#[track_caller]
pub fn for_all<T: Strategy>(cases: u32, strategy: T, property: impl Fn(T::Value)) {
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 200, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&strategy, |case| {
        property(case);
        Ok(())
    });
    if let Err(error) = outcome {
        panic!("{error}");
    }
}

/// Finite doubles of every size, with many at the edges of the format and of the functions' ranges.
pub fn doubles() -> impl Strategy<Value = f64> {
    use std::f64::consts::{FRAC_PI_2, PI};
    let edges = [f64::from_bits(1), f64::MIN_POSITIVE, f64::MAX, 1.0, 0.75, 0.19, 709.782712893384, 745.1332191019411];
    let nudged = |(x, ulps): (f64, i64)| f64::from_bits(x.to_bits().saturating_add_signed(ulps)).min(f64::MAX);
    let size = prop_oneof![
        2 => (0..=8).prop_map(f64::from),
        5 => 0.0..4.0,
        1 => 0.0..820.0,
        3 => (1.0..2.0, -70..70).prop_map(|(x, exponent)| x * 2.0_f64.powi(exponent)),
        3 => (0..=f64::MAX.to_bits()).prop_map(f64::from_bits),
        1 => (0..1_u64 << 54).prop_map(f64::from_bits),
        1 => (1.0..2.0, select(vec![-1000, -960, -537, -511, -480, 511, 1023])).prop_map(|(x, e)| x * 2.0_f64.powi(e)),
        2 => (select(edges.to_vec()), -2..=2_i64).prop_map(nudged),
        1 => ((1..40).prop_map(|k| f64::from(k) * FRAC_PI_2), -2..=2_i64).prop_map(nudged),
        1 => (1..1 << 28).prop_map(|k| f64::from(k) * PI),
    ];
    (size, any::<bool>()).prop_map(|(size, negative)| if negative { -size } else { size })
}

/// Points, narrow and wide intervals, and half-lines.
pub fn intervals() -> impl Strategy<Value = Interval> {
    (doubles(), doubles(), 0..12).prop_map(|(a, b, shape)| match shape {
        0..4 => between(a, a),
        4 => between(a, a.next_up()),
        5 | 6 => between(a, a + b.abs().min(6.0)),
        7 if b < 0.0 => between(f64::NEG_INFINITY, a),
        7 => between(a, f64::INFINITY),
        _ => between(a.min(b), a.max(b)),
    })
}

pub fn between(lower: f64, upper: f64) -> Interval {
    Interval::new(lower, upper).unwrap()
}

/// An enclosure of a constant formula or a range.
pub fn value<S: IntervalScalar>(text: &str) -> S {
    Value::parse(text).unwrap().enclose().unwrap()
}

pub fn values<S: IntervalScalar>(texts: &[&str]) -> DVector<S> {
    DVector::from_iterator(texts.len(), texts.iter().map(|text| value(text)))
}

pub fn system(equations: &[&str]) -> Equations {
    Equations::parse(equations.iter().copied()).unwrap()
}

pub fn set<S: IntervalScalar>(kind: SetKind, sides: &[&str]) -> AnySet<S, Dyn> {
    kind.enclose(&Region::from_box(values(sides))).unwrap()
}

pub fn doubleton(sides: &[&str]) -> AnySet<Interval, Dyn> {
    set(SetKind::Doubleton, sides)
}

pub fn width<S: IntervalScalar>(x: &S) -> f64 {
    x.width().to_interval().sup()
}

/// The defaults, then settings so coarse that the remainder of a step is far above the rounding error.
pub fn fine_and_coarse() -> Vec<Settings> {
    let each = |method| {
        let fine = Settings::default().with_method(method);
        let coarse = |(order, tolerance)| fine.clone().with_order(order).with_tolerance(tolerance);
        [fine.clone(), coarse((2, 1e-4)), coarse((3, 2e-4)), coarse((5, 1e-4)).with_mixed_precision(false)]
    };
    METHODS.into_iter().flat_map(each).collect()
}

/// `truth` is far narrower than any error that matters, so to meet it is to contain the true value.
#[track_caller]
pub fn assert_holds(found: &Interval, truth: &DoubleWord, context: &str) {
    assert!(width(truth) < 1e-24 * truth.approximate().abs().max(1.0), "{context}: the truth {truth} is too wide");
    assert!(found.is_finite(), "{context}: {found} is unbounded");
    assert!(found.convert::<DoubleWord>().intersection(truth).is_some(), "{context}: {found} misses {truth}");
}

/// Asserts that `found` meets a constant formula, and has lost at most `lost` of the backend's bits.
#[track_caller]
pub fn assert_is<S: IntervalScalar>(found: &S, formula: &str, lost: u32) {
    let truth: S = value(formula);
    assert!(found.intersection(&truth).is_some(), "{found:?} misses {formula} = {truth:?}");
    let allowed = truth.approximate_log2().max(0.0) + f64::from(lost) - f64::from(S::PRECISION);
    assert!(found.width().approximate_log2() <= allowed, "{found:?} is a wide enclosure of {formula}");
}
