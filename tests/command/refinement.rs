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
fn a_variable_that_fades_asks_for_no_cuts() {
    let problem = r#"
        system.equations = ["x' = y", "y' = (1 - x^2)*y - x", "z' = -10*z"]
        set.box = ["[2, 2.0001]", 0, "[0.5, 1]"]
        section = { equation = "y = 0", direction = "decreasing" }
        solver.max_work = 0.02
    "#;
    let answer = solve("map", problem);
    assert!(answer["warnings"].is_null(), "{answer}");
    assert!(interval(&answer["state"][0]).to_interval().width().sup() < 1.4e-7, "{answer}");
}

#[test]
fn a_set_that_settles_at_a_point_is_not_given_up() {
    let problem = r#"
        system = { equations = ["x' = r*x*(1 - x)"], parameters = { r = "[1.5, 2]" } }
        set.box = ["[0.1, 0.5]"]
        flow.time = 30
        solver.max_work = 3
    "#;
    assert_encloses(&solve("flow", problem)["state"][0], "[1/(1 + 9*exp(-45)), 1/(1 + exp(-60))]", 1e-9);
}

#[test]
fn large_units_cost_no_more_work() {
    let problem = r#"
        system = { equations = ["x' = r*x*(1 - x/1e9)"], parameters = { r = "[0.25, 0.35]" } }
        set.box = ["[1e4, 1e5]"]
        flow.time = 40
        solver.max_work = 0.3
    "#;
    let answer = solve("flow", problem);
    assert_encloses(&answer["state"][0], "[1e9/(1 + 99999*exp(-10)), 1e9/(1 + 9999*exp(-14))]", 1.25e9);
    assert!(answer["warnings"].is_null(), "{answer}");
}

#[test]
fn a_population_is_not_covered_by_negative_ones() {
    let problem = r#"
        system.equations = ["s' = -b*s*i/1e6", "i' = b*s*i/1e6 - 0.1*i", "r' = 0.1*i", "b' = 0"]
        set.box = ["[990000, 999000]", "[10, 100]", 0, "[0.25, 0.35]"]
        flow.time = 100
        solver.max_work = 1
    "#;
    let answer = solve("flow", problem);
    assert!(answer["warnings"].is_null(), "{answer}");
    assert_encloses(&answer["state"][3], "[0.25, 0.35]", 0.11);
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

#[test]
fn a_fine_split_holds_the_truth_on_any_number_of_threads() {
    let folder = Folder::with(split_map(3000) + "[flow]\ntime = 1\nderivative = true\n");
    for command in ["map", "flow"] {
        let answer = folder.run(&format!("{command} --threads 1")).json(0);
        assert_encloses(&answer["state"][1], "[1/2, 3/4]", 0.2501);
        assert_encloses(&answer["derivative"][1][1], "[1/16, 1/4]", 0.189);
        assert_eq!(folder.run(&format!("{command} --threads 3")).json(0), answer);
    }
}

#[test]
fn a_fine_split_gets_as_near_to_overflow_as_one_piece() {
    let problem = "system.equations = [\"x' = x\"]\nset = { box = ['[1e299, 2e300]'], split = [500] }\nflow.time = 18";
    assert_encloses(&solve("flow", problem)["state"][0], "[6.566e306, 1.313e308]", 1.3e308);
}

#[test]
fn a_split_covers_a_duration_that_rounding_makes_a_range() {
    let system =
        "system.equations = [\"x' = 100*y\", \"y' = -100*x\"]\nset = { box = ['[1, 1.01]', 0], split = [2, 1] }";
    let answer = solve("flow", format!("{system}\nflow = {{ start = '1e15 + 0.1', time = '1e15 + 1.1' }}"));
    assert_encloses(&answer["state"][0], "cos(100)", 3.5);
}

#[test]
fn a_point_that_fails_is_named_with_its_time_and_no_cutting_is_advised() {
    let problem = "system.equations = [\"x' = x^2\"]\nset.box = ['[0.5, 1]']\nflow.time = 3";
    let error = &run("flow", problem).json(1)["error"];
    assert!(error["message"].as_str().unwrap().contains("fails near t = 1."), "{error}");
    assert!(!error["advice"].as_str().unwrap().contains("split"), "{error}");
}
