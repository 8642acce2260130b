//! Exit codes and kinds of error.

use crate::support::*;

#[test]
fn a_blow_up_tells_how_far_the_solution_got() {
    let problem = flow_of("x' = 8*x^2");
    let answer = run("flow", &problem).fails(1, "step-failed", "");
    let reached: f64 = answer["error"]["time"][1].as_str().unwrap().parse().unwrap();
    assert!((0.1..=0.125).contains(&reached) && answer.get("state").is_none());
    let Run { stdout, stderr, .. } = report("flow", &problem);
    assert!(stdout.is_empty() && ["time reached", "last enclosure x", "try: "].iter().all(|s| stderr.contains(s)));
}

#[test]
fn each_obstacle_has_its_kind() {
    run("flow", flow_of("x' = 1/(x - 1)")).fails(1, "domain", "");
    let rotation = |rest: &str| format!("system.equations = [\"x' = y\", \"y' = -x\"]\nset.box = [0, 1]\n{rest}");
    run("map", rotation("section.equation = 'x = 1'")).fails(1, "not-transversal", "");
    run("map", rotation("section.equation = 'x = 2'\nsolver.max_time = 20")).fails(1, "no-return", "");
    let center = "section = { equation = 'x = 0', direction = 'increasing' }\norbit.guess = [0, 1]";
    run("orbit", rotation(center)).fails(1, "not-proved", "");
}

#[test]
fn a_failed_split_names_its_first_failing_piece() {
    let problem = "system.equations = [\"x' = x^2\"]\nset = { box = ['[0, 4]'], split = [100] }\nflow.time = 0.5";
    let answer = run("flow", problem).fails(1, "step-failed", "");
    assert!((35..=49).contains(&answer["error"]["piece"].as_u64().unwrap()), "{answer}");
    assert!(answer["error"]["advice"].as_str().unwrap().contains("without `split`"), "{answer}");
}

#[test]
fn a_missing_table_or_file_is_bad_input() {
    for (command, table) in [("map", "[section]"), ("orbit", "[orbit]"), ("prove", "[[claim]]")] {
        run(command, flow_of("x' = x")).fails(2, "bad-input", table);
    }
    run("flow", "").fails(2, "bad-input", "`system` is missing");
    let folder = Folder::with("");
    std::fs::remove_file(folder.0.join("problem.toml")).unwrap();
    folder.run("flow").fails(2, "bad-input", "problem.toml cannot be read");
}

#[test]
fn more_than_106_bits_needs_mpfr_and_says_how_to_get_it() {
    let run = run("flow", flow_of("x' = x") + "[solver]\nprecision = 200");
    if cfg!(feature = "mpfr") {
        assert_encloses(&run.json(0)["state"][0], "exp(1/4)", 1e-30);
    } else {
        let answer = run.fails(2, "bad-input", "MPFR");
        assert!(answer["error"]["advice"].as_str().unwrap().contains("--features mpfr"));
    }
}

#[test]
fn an_orbit_that_cannot_be_one_says_why() {
    let problem = r#"
        system.equations = ["x' = y", "y' = 0.2*(1 - x^2)*y - x"]
        section.equation = "y = 0"
        orbit.guess = [2, 0]
    "#;
    run("orbit", problem).fails(1, "not-proved", "equilibrium");
    run("orbit", problem.replace("y = 0", "y = sin(t)")).fails(2, "bad-input", "for a periodic orbit");
}
