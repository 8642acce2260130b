//! Wide sets with no settings, `excess`, and the limit on work.

use flowbox::IntervalScalar;

use crate::support::*;

/// y/(1 + y) takes [0, 9] to [0, 0.9].
fn wide(tables: &str) -> String {
    format!("set.box = ['0', '[0, 9]']\nflow.time = 1\n{tables}\n{RICCATI}")
}

#[test]
fn a_wide_set_needs_no_settings() {
    for command in ["flow", "map"] {
        let answer = solve(command, wide(""));
        assert_encloses(&answer["state"][1], "[0, 0.9]", 1.35);
        assert!(answer["settings"]["set"].is_null() && answer["inner"].is_null() && answer["warnings"].is_null());
        run(command, wide("solver.set = 'tripleton'")).fails(1, "step-failed", "");
    }
    let answer = solve("flow", wide("flow.derivative = true"));
    assert_encloses(&answer["derivative"][1][1], "[0.01, 1]", 20.0);
    assert_eq!(solve("flow", wide("set.split = [1, 200]"))["settings"]["set"], "tripleton");
}

#[test]
fn an_excess_is_proved_by_inner_bounds_also_after_a_merge() {
    for set in ["", "solver.set = 'doubleton'"] {
        let folder = Folder::with(wide(&format!("solver.excess = '0.01'\n{set}")));
        let answer = folder.run("map --journal run").json(0);
        assert_encloses(&answer["state"][1], "[0, 0.9]", 0.909);
        let inner = interval(&answer["inner"][1]).to_interval();
        assert!(0.0 <= inner.inf() && inner.sup() < 0.9 && inner.width().inf() > 0.891, "{inner}");
        assert_eq!(folder.run("merge run").json(0)["inner"], answer["inner"]);
    }
    run("flow", wide("solver.excess = '0.01'\nset.split = [1, 2]")).fails(2, "bad-input", "`split`");
    run("flow", wide("solver.excess = '0.01'\nflow.start = '[0, 0.5]'")).fails(2, "bad-input", "single times");
    run("flow", wide("solver.excess = 0")).fails(2, "bad-input", "positive");
}

#[test]
fn the_limit_on_work_gives_a_warning_or_names_the_piece() {
    let answer = solve("flow", wide("solver = { excess = '1e-9', max_work = '1e-5' }").replace("[0, 9]", "[1, 1.5]"));
    assert_encloses(&answer["state"][1], "[0.5, 0.6]", 1.0);
    assert!(answer["warnings"][0].as_str().unwrap().contains("max_work"));
    run("flow", wide("solver.max_work = '1e-5'")).fails(1, "step-failed", "limit on work was reached on the piece");
}
