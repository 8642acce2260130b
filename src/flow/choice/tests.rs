//! Step control follows the reasons that it gives.

use super::length::{Pace, shorten};
use super::tolerance::corrector_gain;
use super::wrapping::{Account, share_within};
use super::{Control, LengthSearch, Next};
use crate::field::{Equations, Evaluator};
use crate::flow::{Method, Settings};
use crate::interval::{DoubleWord, Interval, IntervalScalar};
use crate::set::Needs;

/// The plan for a box of centres and radii, after steps whose slopes had the given widths.
fn planned<S: IntervalScalar>(settings: &Settings, sides: &[(f64, f64)], needs: Needs, slopes: &[f64]) -> Control {
    let hull: Vec<S> = sides.iter().map(|&(x, r)| S::from_f64(x) + S::from_f64(r).symmetric()).collect();
    let field = Evaluator::<S>::new(&Equations::parse(["x' = x^2"]).unwrap()).unwrap();
    let mut control = Control::new::<S>(settings, field.tape());
    control.prepare(&hull, None, needs);
    for &width in slopes {
        control.observe_slope(|_| width);
        control.prepare(&hull, None, needs);
    }
    control
}

fn by_default(sides: &[(f64, f64)], slopes: &[f64]) -> Control {
    planned::<Interval>(&Settings::default(), sides, Needs::default(), slopes)
}

#[test]
fn a_point_is_followed_to_its_last_bit_at_any_size() {
    for exponent in [-300, 0, 300] {
        let tolerance = by_default(&[(2.0_f64.powi(exponent), 0.0)], &[]).plan.tolerances[0];
        assert!((-60.0..-53.0).contains(&(tolerance - f64::from(exponent))), "{exponent}: {tolerance}");
    }
    let fine = planned::<DoubleWord>(&Settings::default(), &[(1.0, 0.0)], Needs::default(), &[]);
    assert!(fine.plan.tolerances[0] < -106.0 && fine.order() > by_default(&[(1.0, 0.0)], &[]).order());
}

#[test]
fn truncation_stays_just_below_what_wrapping_loses() {
    let (width, slope) = (-19.0, -22.0);
    let tolerance = by_default(&[(1.0, 2.0_f64.powi(-20))], &[slope]).plan.tolerances[0];
    assert!((-10.0..-2.0).contains(&(tolerance - width - slope)), "{tolerance}");
}

#[test]
fn a_calm_stretch_gets_a_higher_order_than_a_rough_one() {
    let order = |slopes: &[f64]| by_default(&[(1.0, 1e-4)], slopes).order();
    assert!(order(&[-12.0, -20.0]) > order(&[-12.0, -12.0]) && order(&[-12.0]) > order(&[-3.0]));
}

#[test]
fn a_small_variable_is_accurate_relative_to_its_own_size_or_width() {
    let tolerance = |y: f64, radius: f64| by_default(&[(1.0, 1e-3), (y, radius)], &[]).plan.tolerances[1];
    assert!((-160.0..-153.0).contains(&tolerance(2.0_f64.powi(-100), 0.0)));
    assert!((-130.0..-115.0).contains(&tolerance(2.0_f64.powi(-100), 2.0_f64.powi(-110))));
    assert!(tolerance(0.0, 0.0) > -60.0 && tolerance(0.0, 1e-300) > -60.0);
}

#[test]
fn only_the_avoidable_loss_shortens_a_step() {
    // A loss that is all in the first term is the same for any steps.
    assert_eq!(share_within(1e-3, 0.5, 0.5), 1.0);
    // Over a quarter of the step a gain of 16 is one of 2, and a quarter of the first term is avoidable.
    assert!((0.22..=0.25).contains(&share_within(0.0026, 0.16, 0.01)));
    assert!((0.03..1.0).contains(&share_within(1e-3, 0.5, 0.0)));
}

#[test]
fn a_long_or_lossy_run_allows_less_and_lowers_its_order() {
    let (mut account, least) = (Account::FRESH, 1e-4);
    account.spend(-30.0);
    assert_eq!(account.allowance(least, 1000.0), None);
    account.spend(-7.0);
    let [short, long] = [10.0, 100.0].map(|steps| account.allowance(least, steps).unwrap());
    assert!((short / long - 10.0).abs() < 1e-9 && account.allowance(least, f64::INFINITY) >= Some(short));
    account.spend(-1.0);
    assert_eq!(account.allowance(least, 10.0), Some(least));
    account.learn(0.25, 16, 20.0);
    let lowered = account.order(16);
    account.learn(1.0, lowered, 20.0);
    assert!((8..16).contains(&lowered) && account.order(16) == lowered + 1);
}

#[test]
fn settings_are_obeyed() {
    let settings = Settings::default().with_order(7).with_log2_tolerance(-30.0).with_method(Method::HermiteObreshkov);
    let control = planned::<Interval>(&settings, &[(0.5, 0.1), (256.0, 0.0)], Needs::default(), &[-2.0]);
    assert_eq!((control.order(), control.corrects(), &control.plan.tolerances[..]), (7, true, &[-30.0, -22.0][..]));
    assert!(!planned::<Interval>(&settings, &[(0.5, 0.1)], Needs::default().with_series(-20.0), &[]).corrects());
}

#[test]
fn zero_and_extreme_sets_get_a_usable_plan() {
    let sides = [(0.0, 0.0), (0.0, 5e-324), (1e-320, 0.0), (1.0, 0.0), (1e300, 1e300), (0.0, f64::MAX)];
    let settings = Settings::default().with_method(Method::HermiteObreshkov);
    for (first, second) in sides.into_iter().flat_map(|first| sides.map(|second| (first, second))) {
        for slopes in [&[][..], &[f64::NEG_INFINITY; 2], &[f64::INFINITY, -5.0]] {
            let plan =
                planned::<Interval>(&settings, &[first, second], Needs::default().with_sharp_jacobian(), slopes).plan;
            let numbers = plan.tolerances.iter().chain(&plan.jacobian_tolerance).chain(&plan.corrector_slack);
            assert!(numbers.clone().all(|number| !number.is_nan()), "{first:?} {second:?} {slopes:?}: {numbers:?}");
            assert!(plan.order > 4);
        }
    }
}

#[test]
fn the_correctors_gain_is_the_middle_binomial_coefficient() {
    for (order, binomial) in [(2, 2.0_f64), (5, 10.0), (20, 184_756.0)] {
        assert!((corrector_gain(order) - binomial.log2()).abs() < 0.02);
    }
}

#[test]
fn a_length_keeps_eight_bits() {
    assert_eq!(shorten(1.0 - 1e-9), 1.0 - 1.0 / 512.0);
    assert_eq!(shorten(0.75), 0.75);
}

#[test]
fn the_pace_learns_how_far_off_the_prediction_is() {
    let mut pace = Pace::FRESH;
    (0..10).for_each(|_| pace.learn(0.25, 0.0, -2.0));
    assert!((pace.first_try(0.0) - 0.25).abs() < 0.01);
    // A step that was cut short from outside teaches nothing.
    pace.learn(1e-3, 0.0, -2.0);
    assert!((pace.first_try(0.0) - 0.25).abs() < 0.01 && pace.first_try(f64::INFINITY) < 2.0);
}

#[test]
fn a_small_excess_is_cut_and_failures_retreat_ever_faster() {
    let mut control = by_default(&[(1.0, 0.0)], &[]);
    let mut search = LengthSearch::new(&mut control);
    assert!(matches!(search.next(1.0, true, 3.0), Next::Take(1.0)));
    assert!(matches!(search.next(1.0, true, -0.25), Next::Take(0.8..0.85)));
    for shorter in [0.5, 0.25, 0.0625] {
        assert!(matches!(search.next(1.0, false, f64::NEG_INFINITY), Next::Try(length) if length == shorter));
    }
}
