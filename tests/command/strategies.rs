//! Sections and bases by name, on orbits whose point, period and multipliers are known to many digits.

use flowbox::IntervalScalar;
use serde_json::Value;

use crate::support::*;

const MICHELSON: &str = r#"
system.equations = ["x' = y", "y' = z", "z' = 0.64 - y - x^2/2"]
section.equation = "x = 0"
"#;
const ORBIT: &str = "orbit = { guess = [0, 1.33, 0], iterations = 2 }\n";
const POINT: &str = "1.32825866108569";
const PERIOD: &str = "6.485354143742361099762";

fn tables(basis: &str) -> String {
    format!("set = {{ basis = '{basis}', radius = [0, 5e-8, 5e-8] }}\nmap.basis = '{basis}'\n")
}

fn rough(value: &Value) -> f64 {
    interval(value).approximate()
}

#[track_caller]
fn assert_near(found: f64, expected: &str, tolerance: f64) {
    assert!((found - expected.parse::<f64>().unwrap()).abs() < tolerance, "{found} is not {expected}");
}

fn ratio(answer: &Value, coordinate: usize) -> f64 {
    interval(&answer["local"][coordinate]).width().approximate() / 1e-7
}

#[test]
fn flow_coordinates_show_the_multipliers() {
    let answer = solve("map", [MICHELSON, ORBIT, &tables("diag+flowdir")].concat());
    assert_near(ratio(&answer, 1), "21.5719", 0.01);
    assert_near(ratio(&answer, 2), "0.04636", 0.001);
    assert_near(rough(&answer["chosen"]["set"]["origin"][1]), POINT, 1e-11);
    assert_near(rough(&answer["chosen"]["map"]["basis"][0][2]), "-0.460070569603", 1e-9);
    assert!(answer["iterations"] == 2 && answer["starts_on_section"] == true && answer.get("warnings").is_none());
}

#[test]
fn a_rough_center_stands_in_for_the_orbit_table() {
    for (basis, slope) in [("diag+normal", "0.694186460395"), ("cartesian", "1")] {
        let tables = tables(basis).replace("radius", "center = [0, 1.33, 0], radius");
        let chosen = &solve("map", [MICHELSON, &tables, "map.iterations = 2"].concat())["chosen"]["map"];
        assert_eq!(chosen["strategy"], basis);
        assert_near(rough(&chosen["origin"][1]), POINT, 1e-11);
        assert_near(rough(&chosen["basis"][0][0]), "1", 1e-12);
        assert_near(rough(&chosen["basis"][1][1]).abs(), slope, 1e-9);
    }
}

#[test]
fn the_return_time_is_flat_on_optimal_sections_only() {
    for (strategy, flat) in [("orthogonal", false), ("cto", true), ("Max-Angle CTO", true)] {
        let section = format!("section.strategy = '{strategy}'\n");
        let answer = solve("map", [MICHELSON, &section, ORBIT, &tables("diag+flowdir")].concat());
        assert_encloses(&answer["return_time"], PERIOD, 1e-5);
        assert_eq!(interval(&answer["return_time"]).width().approximate() < 1e-10, flat, "{strategy}");
        assert_eq!(answer["chosen"]["section"]["origin"], answer["chosen"]["set"]["origin"]);
        assert_near(ratio(&answer, 1), "21.5719", 0.01);
    }
}

#[test]
fn a_nearly_tangent_section_gets_a_warning() {
    let falkner_skan = r#"
        system.equations = ["x' = y", "y' = z", "z' = 250*(y^2 - 1) - x*z"]
        section = { equation = "x = 0", strategy = "cto" }
        orbit = { guess = [0, 0.9397, 0], iterations = 2 }
        set = { basis = "diag+flowdir", radius = [0, 1e-9, 1e-9] }"#;
    assert!(solve("map", falkner_skan)["warnings"][0].as_str().unwrap().contains("nearly tangent"));
    assert!(report("map", falkner_skan).stderr.starts_with("warning: the section is nearly tangent"));
}

#[test]
fn a_claim_reports_its_named_basis() {
    let claim = "claim = { basis = 'diag+flowdir', radius = [0, 0, 1e-4], image = ['z < 1e-5', 'z > -1e-5'] }";
    let answer = solve("prove", [MICHELSON, ORBIT, claim].concat());
    assert_near(rough(&answer["claims"][0]["chosen"]["origin"][1]), POINT, 1e-11);
}

#[test]
fn a_strategy_without_one_clear_orbit_is_refused() {
    let (named, cto) = (tables("diag+flowdir"), "section.strategy = 'cto'\n");
    for (parts, words) in [
        (["", "", &named, ""], "needs a periodic point"),
        (["", cto, &named, ""], "needs a periodic orbit"),
        ([ORBIT, cto, &named, "map.origin = [0, 1.3, 0]"], "section's own point"),
        ([ORBIT, cto, &named, "map.iterations = 3"], "multiple of 2"),
        ([ORBIT, "", &tables("diag"), ""], "not a value of `basis`"),
    ] {
        run("map", MICHELSON.to_owned() + &parts.concat()).fails(2, "bad-input", words);
    }
}
