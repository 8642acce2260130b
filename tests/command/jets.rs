//! Higher derivatives and bifurcations from a file.

use serde_json::json;

use crate::support::*;

const DECAY: &str = r#"
    system = { equations = ["x' = -k*x^2"], parameters.k = 1, differentiate = "k" }
    set.box = [1]
    flow.time = 1
"#;

#[test]
fn a_degree_adds_the_jet_and_a_flag_does_not() {
    // The flow is x/(1 + kx).
    let answer = solve("flow", format!("{DECAY}flow.derivative = 3"));
    assert_eq!(answer["jet"].as_object().unwrap().keys().collect::<Vec<_>>(), ["0", "1", "2", "3"]);
    assert_encloses(&answer["jet"]["3"][0], "1/16", 1e-13);
    assert_encloses(&answer["parameter_jet"]["1,2"][0], "3/16", 1e-12);
    assert_encloses(&answer["derivative"][0][0], "1/4", 1e-13);
    assert_eq!(answer["parameters"], json!(["k"]));
    assert!(solve("flow", format!("{DECAY}flow.derivative = true")).get("jet").is_none());
    let value = solve("flow", format!("{DECAY}flow.derivative = 0"));
    assert!(value["jet"].as_object().unwrap().len() == 1 && value.get("derivative").is_none());
    for degree in ["31", "-1", "2.5", "\"many\""] {
        run("flow", format!("{DECAY}flow.derivative = {degree}")).fails(2, "bad-input", "a degree from 0 to 30");
    }
}

#[test]
fn a_map_has_jets_in_its_chart_and_over_its_pieces() {
    // The section moves with time, and is met after the time x/(1 − y), at x/(1 − y).
    let problem = r#"
        system.equations = ["x' = y", "y' = 0"]
        set = { box = ["1 +- 1e-9", "0.5"], split = [2, 1] }
        section.equation = "x = t"
        map = { derivative = 3, origin = [2, 0], basis = [[2, 0], [0, 3]] }"#;
    let answer = solve("map", problem);
    assert_encloses(&answer["jet"]["1,2"][0], "8", 1e-5);
    assert_encloses(&answer["return_time_jet"]["0,3"], "16*(1 + 1e-9)", 1e-4);
    assert_encloses(&answer["return_time_jet"]["0,3"], "16*(1 - 1e-9)", 1e-4);
    assert_encloses(&answer["local_jet"]["1,2"][0], "8*2*9/2", 1e-3);
}

#[test]
fn a_forced_system_folds() {
    // With u = x − sin t, u′ = m − u², and the parameter is written through another.
    let problem = r#"
        system = { equations = ["x' = cos(t) + n/2 - (x - sin(t))^2"], parameters = { m = "0.01", n = "2*m" } }
        section.period = "2*pi"
        orbit = { guess = [0.05], bifurcation = "fold", parameter = "m" }"#;
    let answer = solve("orbit", problem);
    assert_encloses(&answer["parameter"], "0", 1e-12);
    assert_encloses(&answer["point"][0], "0", 1e-12);
    assert!(answer["branch_side"] == "above" && answer.get("criticality").is_none());
    run("orbit", problem.replace("parameter = \"m\"", "parameter = \"x\"")).fails(2, "bad-input", "not a parameter");
    run("orbit", problem.replace("\"fold\"", "\"period-doubling\"")).fails(1, "not-proved", "positive");
}

#[test]
fn a_search_that_leads_to_ever_stronger_damping_ends() {
    let system = "system = { equations = [\"x' = y\", \"y' = -x - a*y + cos(2*pi*t)\"], parameters = { a = 3 } }";
    let orbit = "orbit = { guess = [0, 0], bifurcation = 'fold', parameter = 'a' }";
    run("orbit", format!("{system}\nsection.period = 1\n{orbit}")).fails(1, "not-proved", "fold");
}
