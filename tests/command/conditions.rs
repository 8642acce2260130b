//! Conditions with logic and initial values, and curved sets, in files.

use crate::support::*;

fn status(system: &str, sides: &str, condition: &str) -> String {
    let problem = format!("{system}[[claim]]\nbox = [{sides}]\nimage = '{condition}'\nmax_pieces = 100");
    let answer: serde_json::Value = serde_json::from_str(&run("prove", problem).stdout).unwrap();
    answer["claims"][0]["status"].as_str().unwrap_or_else(|| panic!("{answer}")).to_owned()
}

#[test]
fn claims_take_logic_and_initial_values() {
    // The image of [1, 3] is [1/2, 3/4].
    for (condition, expected) in [
        ("0.49 < y < 0.65 or 0.6 < y < 0.76", "proved"),
        ("0.49 < y < 0.6 or 0.61 < y < 0.76", "refuted"),
        ("abs(y - 0.625) < 0.126 and t > 0.9", "proved"),
        ("y < y(0) - 0.499", "proved"),
        ("y < y(0) - 0.501", "refuted"),
    ] {
        assert_eq!(status(RICCATI, "0, '[1, 3]'", condition), expected, "{condition}");
    }
}

#[test]
fn no_verdict_is_false_through_a_shared_range() {
    // The image is y = 2a.
    let system = "[system]\nequations = [\"x' = 1\", \"y' = a\"]\nparameters = { a = '[1, 2]' }\n[section]\nequation = 'x = 1'\n";
    assert_ne!(status(system, "0, 'a'", "abs(y - 2*a) < 0.1"), "refuted");
    assert_ne!(status(system, "0, 'a'", "y < 3.9"), "proved");
    assert_ne!(status(system, "0, 'a'", "y(0) <= a"), "refuted");
    let as_variable = "[system]\nequations = [\"x' = 1\", \"y' = a\", \"a' = 0\"]\n[section]\nequation = 'x = 1'\n";
    assert_eq!(status(as_variable, "0, 'a', '[1, 2]'", "abs(y - 2*a) < 0.1"), "proved");
}

#[test]
fn a_section_takes_logic_but_no_initial_values() {
    let circle = |condition: &str| {
        let system = "[system]\nequations = [\"x' = -y\", \"y' = x\"]\n[set]\nbox = [1, 0]\n";
        format!("{system}[section]\nequation = 'x^2 = y^2'\nwhere = '{condition}'")
    };
    assert_encloses(&solve("map", circle("max(x, y) < 0 or x > 2"))["return_time"], "5*pi/4", 1e-12);
    assert_points_at("map", &circle("x < x(0)"), "x < x(0)", "claim");
}

#[test]
fn an_entry_of_a_box_may_be_a_formula_of_the_others() {
    let system = "[system]\nequations = [\"x' = -y\", \"y' = x\"]\nhelpers = { height = 'sqrt(1 - x^2)' }\n";
    let arc =
        |entry: &str, rest: &str| format!("{system}[set]\nbox = ['[0.28, 0.6]', '{entry}']\nsplit = [16, 1]\n{rest}");
    let turned = solve("flow", arc("height", "[flow]\ntime = 'pi/2'"));
    assert_encloses(&turned["state"][0], "[-0.96, -0.8]", 0.161);
    // The arc lies outside the ellipse, but its box does not.
    let section = "[section]\nequation = 'x^2 + 4*y^2 = 2.8'\ndirection = 'decreasing'";
    for entry in ["height", "height +- 0.001"] {
        let answer = solve("map", arc(entry, section));
        assert_eq!(answer["starts_on_section"], false);
        assert_encloses(&answer["state"][0], "-sqrt(0.4)", 0.02);
    }
    assert_points_at("flow", &arc("1 - y", "[flow]\ntime = 1"), "1 - y", "cycle");
    run("flow", arc("sqrt(x - 0.3)", "[flow]\ntime = 1")).fails(2, "bad-input", "`x - 0.3`");
}
