//! Each piece of a convoy, against closed forms at its corners.

use flowbox::field::Evaluator;
use flowbox::nalgebra::{DMatrix, DVector};
use flowbox::proof::{Prover, Status};
use flowbox::section::Period;
use flowbox::{
    Chart, Condition, Convoy, Coordinate, DoubleWord, Dyn, ErrorKind, Image, Interval, IntervalScalar, Nonlinear,
    PoincareMap, Region, RepresentableSet, Solver, Tripleton, Value,
};

use crate::support::{assert_holds, system, value, values, width};

/// The plane turns at the angular speed 1 + z², while z stays and w decays.
const TWIST: [&str; 4] = ["x' = -y*(1 + z^2)", "y' = x*(1 + z^2)", "z' = 0", "w' = -w^2"];
/// A limit cycle of radius 1 and period 2π, and its solution after the time t.
const CYCLE: [&str; 2] = ["x' = x*(1 - x^2 - y^2)/8 - y", "y' = y*(1 - x^2 - y^2)/8 + x"];
const CYCLE_SOLVED: [&str; 2] = [
    "x' = (x*cos(t) - y*sin(t))/sqrt(x^2 + y^2 + (1 - x^2 - y^2)*exp(-t/4))",
    "y' = (x*sin(t) + y*cos(t))/sqrt(x^2 + y^2 + (1 - x^2 - y^2)*exp(-t/4))",
];

type Piece = Region<Interval, Dyn>;

fn region(sides: &[&str]) -> Piece {
    Region::from_box(values(sides))
}

/// A closed form, posing as a field so that it can be differentiated.
fn closed_form(formulas: &[&str]) -> Evaluator<DoubleWord> {
    Evaluator::new(&system(formulas)).unwrap()
}

/// Some pieces from end to end of a split, each with points just inside two of its corners.
fn samples(region: &Piece, split: &[usize]) -> Vec<(Piece, [Vec<DoubleWord>; 2])> {
    let count: usize = split.iter().product();
    let sample = |index: usize| {
        let piece = region.piece(split, index).unwrap();
        let inside = |x: &Interval, share: f64| DoubleWord::from_f64(x.approximate() + share * (x.sup() - x.inf()));
        let corners = [-0.499, 0.499].map(|share| piece.hull().iter().map(|x| inside(x, share)).collect());
        (piece, corners)
    };
    (0..count).step_by(37).chain([count / 2, count - 1]).map(sample).collect()
}

#[track_caller]
fn assert_all_hold(found: &[Interval], truth: &[DoubleWord]) {
    assert!(found.len() <= truth.len());
    found.iter().zip(truth).for_each(|(found, truth)| assert_holds(found, truth, "an entry"));
}

/// A piece that went alone has the same bits as the map gives it, and would test nothing.
fn assert_carried(carried: &Image<Interval, Dyn>, alone: &Image<Interval, Dyn>) {
    let widest = |image: &Image<Interval, Dyn>| image.state().iter().map(width).fold(0.0, f64::max);
    assert!(carried.state() != alone.state() && widest(carried) < 1.2 * widest(alone));
}

#[test]
fn pieces_of_a_flow_and_their_derivatives_hold_the_closed_form() {
    let (solver, solution) = (Solver::new(system(&CYCLE)), closed_form(&CYCLE_SOLVED));
    // An odd count leaves pieces that straddle the cuts.
    let (region, split) = (region(&["[0.9, 1.1]", "[0, 0.002]"]), [1001, 3]);
    for time in ["7", "-2", "[3, 3.001]"] {
        let end: Interval = value(time);
        let states = Convoy::flow(&solver, &region, &split, 0, end).unwrap();
        let varied = Convoy::flow_derivative(&solver, &region, &split, 0, end).unwrap();
        for (piece, corners) in samples(&region, &split) {
            let (set, with_derivative) = (states.enclose(&piece).unwrap(), varied.enclose(&piece).unwrap());
            for (x, time) in corners.iter().zip([end.inf(), end.sup()].map(DoubleWord::from_f64)) {
                let truth = solution.value(&time, x).unwrap();
                assert_all_hold(set.hull().as_slice(), truth.as_slice());
                assert_all_hold(with_derivative.hull().as_slice(), truth.as_slice());
                assert_all_hold(
                    with_derivative.derivative().as_slice(),
                    solution.jacobian(&time, x).unwrap().as_slice(),
                );
            }
        }
        let piece = region.piece(&split, 100).unwrap();
        assert_ne!(
            states.enclose(&piece).unwrap().hull(),
            solver.flow(&Tripleton::new(&piece), 0, end).unwrap().hull()
        );
    }
}

#[test]
fn images_hold_the_closed_form_with_their_times_charts_and_derivatives() {
    // The second return takes the time 4π/(1 + z²). A point off the section is earlier by its angle.
    let time = "(4*pi - atan(y/x))/(1 + z^2)";
    let image = ["x' = sqrt(x^2 + y^2)", "y' = 0", "z' = z", &format!("w' = w/(1 + w*{time})")].map(String::from);
    let solution = closed_form(&image.each_ref().map(String::as_str));
    let timing = closed_form(&[&format!("x' = {time}"), "y' = 0", "z' = 0", "w' = 0"]);
    let basis = DMatrix::from_fn(4, 4, |i, j| Interval::from_integer(i64::from(i <= j)));
    let chart = Chart::new(&values(&["1", "0", "0", "0"]), basis).unwrap();
    let map =
        PoincareMap::new(system(&TWIST), Coordinate::new(1, 0).increasing()).with_iterations(2).with_chart(&chart);
    let (region, split, zero) =
        (region(&["[1, 1.0001]", "0", "[0.25, 0.3]", "[0.5, 0.501]"]), [1, 1, 3000, 1], value("0"));
    let convoys = [Convoy::map, Convoy::map_derivative].map(|new| new(&map, &region, &split).unwrap());
    for (piece, corners) in samples(&region, &split) {
        let images = convoys.each_ref().map(|convoy| convoy.enclose(&piece).unwrap());
        for (image, x) in images.iter().flat_map(|image| corners.iter().map(move |x| (image, x))) {
            let truth = solution.value(&zero, x).unwrap();
            assert_all_hold(image.state().as_slice(), truth.as_slice());
            assert_all_hold(&[*image.return_time()], timing.value(&zero, x).unwrap().as_slice());
            let local =
                [truth[0] - truth[1] - value::<DoubleWord>("1"), truth[1] - truth[2], truth[2] - truth[3], truth[3]];
            assert_all_hold(image.local().unwrap().as_slice(), &local);
            let Some(derivative) = image.derivative() else { continue };
            assert_all_hold(derivative.state().as_slice(), solution.jacobian(&zero, x).unwrap().as_slice());
            assert_all_hold(
                derivative.return_time().as_slice(),
                timing.jacobian(&zero, x).unwrap().transpose().as_slice(),
            );
        }
    }
    let piece = region.piece(&split, 100).unwrap();
    assert_carried(&convoys[0].enclose(&piece).unwrap(), &map.apply(&Tripleton::new(&piece)).unwrap());
}

#[test]
fn periods_curved_sections_and_curved_regions_hold_the_closed_form() {
    let (equations, solution) = (system(&CYCLE), closed_form(&CYCLE_SOLVED));
    let (segment, split) = (region(&["[0.9, 1.1]", "0"]), [2000, 1]);
    let period = PoincareMap::new(&equations, Period::new(&Value::parse("3").unwrap()).unwrap());
    // This is x = 0, which every point meets after a quarter of a turn.
    let curved = PoincareMap::new(&equations, Nonlinear::parse(&equations, "x*(1 + y^2) = 0").unwrap());
    let convoys = [("3", Convoy::map(&period, &segment, &split)), ("pi/2", Convoy::map(&curved, &segment, &split))];
    for (time, convoy) in convoys.map(|(time, convoy)| (value::<DoubleWord>(time), convoy.unwrap())) {
        for (piece, corners) in samples(&segment, &split) {
            let image = convoy.enclose(&piece).unwrap();
            assert_holds(image.return_time(), &time, "the time");
            corners
                .iter()
                .for_each(|x| assert_all_hold(image.state().as_slice(), solution.value(&time, x).unwrap().as_slice()));
        }
    }
    let arc: Piece = Region::parse(&equations, &["[0.9, 1.1]", "x^2 - 1"]).unwrap();
    let convoy = Convoy::map(&period, &arc, &split).unwrap();
    for (piece, corners) in samples(&arc, &split) {
        let image = convoy.enclose(&piece).unwrap();
        for x in corners.map(|x| [x[0], x[0].sqr() - value::<DoubleWord>("1")]) {
            assert_all_hold(image.state().as_slice(), solution.value(&value("3"), &x).unwrap().as_slice());
        }
    }
}

#[test]
fn an_answer_does_not_depend_on_which_pieces_came_before() {
    let map = PoincareMap::new(system(&TWIST), Coordinate::new(1, 0).increasing());
    let (region, split) = (region(&["[1, 1.0001]", "0", "[0, 1]", "0.5"]), [1, 1, 3000, 1]);
    let enclose = |indices: &[usize]| -> Vec<DVector<Interval>> {
        let convoy = Convoy::map(&map, &region, &split).unwrap();
        indices.iter().map(|&index| convoy.enclose(&region.piece(&split, index).unwrap()).unwrap().state()).collect()
    };
    let (forward, backward) = (enclose(&[5, 1400, 2990]), enclose(&[2990, 1400, 5]));
    assert!(forward.iter().eq(backward.iter().rev()) && enclose(&[1400])[0] == forward[1]);
}

#[test]
fn a_region_that_is_no_piece_is_refused() {
    // The convoy's region starts on the section, and the stranger crosses it almost at once.
    let map = PoincareMap::new(system(&["x' = y", "y' = -x"]), Coordinate::new(0, 0).increasing());
    let convoy = Convoy::map(&map, &region(&["0", "[1, 1.01]"]), &[1, 2000]).unwrap();
    assert_eq!(convoy.enclose(&region(&["-0.1", "1"])).unwrap_err().kind(), ErrorKind::BadInput);
}

#[test]
fn pieces_that_blow_up_or_cross_sooner_are_told_from_the_rest() {
    // From x the solution is x/(1 − xt).
    let (segment, split) = (region(&["[0.5, 1.02]"]), [2600]);
    let convoy = Convoy::flow(&Solver::new(system(&["x' = x^2"])), &segment, &split, 0, 1).unwrap();
    let enclose = |index| convoy.enclose(&segment.piece(&split, index).unwrap());
    assert_holds(&enclose(0).unwrap().hull()[0], &value("0.5001/0.4999"), "x");
    assert_eq!(enclose(2599).unwrap_err().kind(), ErrorKind::StepFailed);

    // x = a + t/8 + sin t first reaches 1 at its first crest if a > −0.205, and else a period later.
    let map = PoincareMap::new(system(&["x' = 1/8 + cos(t)"]), Coordinate::new(0, 1));
    let (segment, split) = (region(&["[-0.25, -0.15]"]), [2000]);
    let convoy = Convoy::map(&map, &segment, &split).unwrap();
    let time = |index| *convoy.enclose(&segment.piece(&split, index).unwrap()).unwrap().return_time();
    assert!([0, 400, 800].map(time).iter().all(|time| time.inf() > 6.0));
    assert!([1100, 1500, 1999].map(time).iter().all(|time| time.sup() < 1.7));
}

#[test]
fn a_claim_on_a_fine_split_is_proved_only_if_it_is_true() {
    // The map takes y to y/(1 + 4y), and so [1, 3] onto [1/5, 3/13], with slopes up to 1/25.
    let equations = system(&["x' = 1", "y' = -y^2"]);
    let (map, region) = (PoincareMap::new(&equations, Coordinate::new(0, 4)), region(&["0", "[1, 3]"]));
    for (bound, status) in [("3/13 + 1e-6", Status::Proved), ("3/13 - 1e-6", Status::Refuted)] {
        let condition = [Condition::parse(&equations, &format!("y < {bound}")).unwrap()];
        let goal = Prover::new(&map).image(&region, &condition).unwrap();
        assert_eq!(goal.with_split(&[1, 1000]).prove().unwrap().status(), status);
    }
    for (sign, status) in [("-1", Status::Proved), ("1", Status::Refuted)] {
        let goal = Prover::new(&map).cone(&region, &[value("0"), value(sign)]).unwrap();
        assert_eq!(goal.with_split(&[1, 1000]).prove().unwrap().status(), status);
    }
}
