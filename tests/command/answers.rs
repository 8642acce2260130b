//! Each command against closed forms, and against values from a 30-digit integration.

use serde_json::json;

use crate::support::*;

#[test]
fn flow_encloses_a_chaotic_solution() {
    let lorenz = r#"
        system.equations = ["x' = 10*(y - x)", "y' = x*(28 - z) - y", "z' = x*y - 8/3*z"]
        set.box = [15, 15, 36]
        flow.time = 15"#;
    let answer = solve("flow", lorenz);
    for (i, truth) in ["-1.167938976484294485", "-2.041588232666993948", "13.63366651877151785"].iter().enumerate() {
        assert_encloses(&answer["state"][i], truth, 1e-4);
    }
}

#[test]
fn flow_runs_backward_with_derivatives_by_state_and_parameter() {
    let problem = r#"
        system = { equations = ["x' = k*x", "y' = x + t"], parameters.k = 2, differentiate = "k" }
        set.box = [3, 0]
        flow = { start = 1, time = 0, derivative = true }"#;
    let answer = solve("flow", problem);
    assert_encloses(&answer["state"][1], "3*(exp(-2) - 1)/2 - 1/2", 1e-13);
    assert_encloses(&answer["derivative"][1][0], "(exp(-2) - 1)/2", 1e-12);
    assert_encloses(&answer["derivative"][0][1], "0", 1e-12);
    assert_encloses(&answer["parameter_derivative"][0][0], "-3*exp(-2)", 1e-12);
    assert_eq!(answer["parameters"], json!(["k"]));
}

#[test]
fn decimals_are_exact_at_a_higher_precision() {
    let answer = solve("flow", flow_of("x' = 0.1*x") + "[solver]\nprecision = 100");
    assert_encloses(&answer["state"][0], "exp(1/40)", 1e-28);
}

#[test]
fn map_gives_the_hull_over_a_split_in_local_coordinates() {
    let answer = solve("map", split_map(200) + "origin = [1, 0.5]\nbasis = [[1, 0], [1, 2]]");
    assert_encloses(&answer["state"][1], "[1/2, 3/4]", 0.251);
    assert_encloses(&answer["local"][0], "[-1/8, 0]", 0.126);
    assert_encloses(&answer["local"][1], "[0, 1/8]", 0.126);
    assert_encloses(&answer["derivative"][1][1], "[1/16, 1/4]", 0.2);
    assert_encloses(&answer["return_time"], "1", 1e-12);
    assert_eq!(answer["starts_on_section"], false);
}

#[test]
fn sections_and_claims_may_depend_on_time() {
    let problem = r#"
        system.equations = ["x' = -x"]
        section.equation = "x = t*exp(-1)"
        set.box = [1]
        claim = { box = [1], image = ["t > 0.999", "t < 1.001", "x < 0.37"] }"#;
    let answer = solve("map", problem);
    assert_encloses(&answer["return_time"], "1", 1e-12);
    assert_encloses(&answer["state"][0], "exp(-1)", 1e-12);
    assert_eq!((&answer["variables"], answer["state"].as_array().unwrap().len()), (&json!(["x"]), 1));
    assert_eq!(solve("prove", problem)["status"], "proved");
    run("prove", problem.replace("t < 1.001", "t < 0.9999")).fails(1, "not-proved", "refuted");
}

#[test]
fn orbit_proves_the_shortest_rossler_orbit() {
    let answer = solve("orbit", format!("{ROSSLER}[orbit]\nguess = [0, -8.4, 0.03]"));
    assert_encloses(&answer["point"][1], "-8.380941742829876287348763", 1e-10);
    assert_encloses(&answer["period"], "5.881088455553877292442114", 1e-10);
    assert_encloses(&answer["multipliers"][0]["re"], "-2.403953531851530712585448", 1e-7);
    assert_eq!((&answer["status"], &answer["stability"]), (&json!("proved"), &json!("saddle")));
}

#[test]
fn prove_tells_proved_refuted_and_undecided_apart() {
    let claims = [claim("true", "y < 0.7501"), claim("false", "y < 0.7"), claim("no margin", "y <= 0.75")];
    let problem = RICCATI.to_owned() + &claims.concat();
    let answer = run("prove", &problem).fails(1, "not-proved", "`false` is refuted");
    assert_eq!([0, 1, 2].map(|i| answer["claims"][i]["status"].clone()), ["proved", "refuted", "undecided"]);
    let lowest: f64 = answer["claims"][1]["counterexample"][1][0].as_str().unwrap().parse().unwrap();
    assert!(lowest >= 7.0 / 3.0);
    assert_encloses(&answer["claims"][2]["resisting_piece"][1], "3", 2.0);
    let text = report("prove", &problem).stdout;
    let first_words: Vec<Vec<&str>> = text.lines().map(|line| line.split_whitespace().take(2).collect()).collect();
    assert_eq!(first_words, [["true", "proved"], ["false", "refuted"], ["no", "margin"]]);
}

#[test]
fn the_json_answer_names_what_a_referee_needs() {
    let answer = solve("flow", flow_of("x' = 0") + "[solver]\norder = 7\ntolerance = 1e-9\nset = 'box'\n");
    assert_eq!(
        answer,
        json!({
            "format": 1,
            "status": "enclosed",
            "variables": ["x"],
            "state": answer["state"],
            "assumptions": [],
            "version": env!("CARGO_PKG_VERSION"),
            "problem_hash": "sha256:00248872abe1a0f7a8e87b9212f04890e1a2676f714f449261ee0281040495db",
            "command": "flow",
            "settings": {
                "precision": 53, "set": "box", "degree": null, "method": "taylor", "order": 7, "tolerance": "1e-9",
                "max_time": null, "max_steps": 1_000_000, "mixed_precision": true, "excess": null, "max_work": null,
            },
        })
    );
    assert_encloses(&answer["state"][0], "1", 1e-15);
}

#[test]
fn the_report_shows_certain_digits_widths_and_matrices_by_rows() {
    let problem = r#"
        system.equations = ["x' = 0", "y' = 0"]
        set.box = ["[-8.3812451, -8.3809749]", "[-1.0001, 2.0001]"]
        flow = { time = 0, derivative = true }"#;
    let text = report("flow", problem).stdout;
    let lines: Vec<String> = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(lines[0], "enclosed");
    assert!(lines[1].starts_with("state x -8.38[1245") && lines[1].ends_with("] width 0.00028"), "{text}");
    assert_eq!(lines[2..4], ["state y [-1.001, 2.001] width 3.1", "derivative by x by y"]);
    let is_row = |line: &String, name: &str| line.starts_with(name) && line.contains(" width ≤ ");
    assert!(lines.len() == 6 && is_row(&lines[4], "x ") && is_row(&lines[5], "y "), "{text}");
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let failing = RICCATI.to_owned() + "[set]\nbox = [0, '[-3, 3]']\nsplit = [1, 60]\n" + &claim("false", "y < 0.74");
    for (command, problem, code) in
        [("map", split_map(300), 0), ("prove", hard_claims(), 0), ("map", failing.clone(), 1), ("prove", failing, 1)]
    {
        let folder = Folder::with(problem);
        let [one, two] = [1, 2].map(|threads| folder.run(&format!("{command} --threads {threads}")).json(code));
        assert_eq!(one, two);
    }
}
