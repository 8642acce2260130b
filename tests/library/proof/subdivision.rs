use std::sync::Mutex;

use flowbox::proof::{Finding, Goal, Status, merge_pieces};
use flowbox::{Dyn, Interval, IntervalScalar, Region, Result, Verdict};

use super::{region, value};

/// bound − x(1 − x) > 0, where x is the last variable.
fn parabola(bound: &str) -> impl Fn(&Region<Interval, Dyn>) -> Result<Finding> + Sync {
    let bound: Interval = value(bound);
    move |piece| {
        let x = *piece.hull().as_slice().last().unwrap();
        let margin = bound - x * (Interval::from_integer(1) - x);
        Ok(Finding::new(Verdict::positive(&margin), margin.width().sup()))
    }
}

fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}

#[test]
fn the_proved_pieces_cover_the_region_and_only_the_side_that_matters_is_cut() {
    let goal = Goal::new(&region(&["[0, 1000]", "[0, 1]"]), parabola("0.251")).with_split(&[1, 3]);
    let proved = Mutex::new(Vec::new());
    let record = |piece: &Region<Interval, Dyn>, depth: Option<usize>| {
        let finding = goal.examine(piece)?;
        proved
            .lock()
            .unwrap()
            .extend((depth.is_some() && finding.verdict() == Verdict::Yes).then(|| piece.ranges().to_vec()));
        Ok(finding)
    };
    let outcome = goal.prove_with(record).unwrap();
    let mut proved = proved.into_inner().unwrap();
    proved.sort_by(|a, b| a[1].inf().total_cmp(&b[1].inf()));
    assert_eq!((outcome.status(), outcome.pieces()), (Status::Proved, proved.len()));
    assert!(proved.iter().all(|ranges| ranges[0] == value("[-1, 1]")));
    assert!(proved.windows(2).all(|pair| pair[0][1].sup() == pair[1][1].inf()));
    assert_eq!(proved[0][1].hull(&proved[proved.len() - 1][1]), value("[-1, 1]"));
}

#[test]
fn every_outcome_is_the_same_on_any_number_of_threads() {
    let cases = [
        ("0.250001", 100_000, Status::Proved),
        ("0.250001", 500, Status::Undecided),
        ("0.249999", 100_000, Status::Refuted),
    ];
    for (bound, budget, status) in cases {
        let run = || {
            let outcome = Goal::new(&region(&["[0, 1.3]"]), parabola(bound)).with_max_pieces(budget).prove().unwrap();
            (outcome.status(), outcome.pieces(), outcome.piece().map(|piece| piece.ranges().to_vec()))
        };
        let single = on_threads(1, run);
        assert_eq!(single.0, status, "{bound}");
        assert_eq!(single, on_threads(5, run));
    }
}

#[test]
fn merging_keeps_the_order_and_reports_the_first_failure() {
    let run = |failing: usize| {
        let work = |index: usize| if index % 1000 == failing { Err(index) } else { Ok(vec![index]) };
        on_threads(4, || merge_pieces(0..5000, work, |all, more| all.extend(more)))
    };
    assert_eq!(run(1000), Ok(Some((0..5000).collect())));
    assert_eq!(run(777), Err(777));
}
