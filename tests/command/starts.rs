//! Whether the first passage is skipped. The flow is x = x₀ + t, y = y₀, with a second crossing far ahead.

use serde_json::Value;

use crate::support::*;

/// `alpha` vanishes near the start. Its product with 9 − x is the section, so a skipped passage ends at x = 9.
fn problem(parameters: &str, alpha: &str, section: &str, set: &str) -> String {
    format!(
        "[system]\nequations = [\"x' = 1\", \"y' = 0\"]\nparameters = {{ {parameters} }}\n\
         [section]\nequation = '({alpha})*(9 - x) = 0'\n{section}\n[set]\n{set}\n"
    )
}

fn ends_far(answer: &Value) -> bool {
    answer["state"][0][1].as_str().unwrap().parse::<f64>().unwrap() >= 9.0
}

/// Checks the decision, and the crossing that it leads to, at two precisions.
#[track_caller]
fn assert_start(problem: &str, skipped: bool, far: bool) {
    for precision in [53, 106] {
        let outcome = run("map", format!("{problem}[solver]\nset = 'doubleton'\nprecision = {precision}\n"));
        assert_eq!(outcome.code, Some(0), "{problem}{}", outcome.stdout);
        let answer = outcome.json(0);
        assert_eq!((&answer["starts_on_section"], ends_far(&answer)), (&skipped.into(), far), "{problem}{answer}");
    }
}

const RANGE: &str = "a = '[0, 0.02]'";

#[test]
fn a_set_that_meets_the_section_skips_it() {
    for (parameters, alpha, section, set) in [
        ("", "x - 0.1", "", "box = [0.1, 1]"),
        ("", "x - 0.1", "", "box = ['[0.09, 0.1]', '[1, 2]']"),
        ("", "x - 1/3", "", "box = ['[0.3, 0.4]', 1]"),
        ("", "x + y - 0.3", "", "box = ['[0.09, 0.1]', '[0.19, 0.2]']"),
        ("", "x^2 + y^2 - 1", "", "box = ['[0.59, 0.6]', '[0.79, 0.8]']"),
        ("", "x + 3*y - 0.7", "", "center = [0.1, 0.2]\nbasis = [[-0.3, 0.1]]\nradius = [0.1]"),
        ("", "x - 0.1", "", "center = [0.07, 1]\nradius = [0.03, 0]"),
        ("", "x - 1 - y^2", "", "box = [1.0001, '[-0.03, 0.02]']"),
        ("", "x^2 - 2", "", "box = ['sqrt(2)', 1]"),
        ("", "exp(x/4) - 2", "", "box = ['[2.7, log(16)]', 1]"),
        ("", "x - 0.1", "where = ['y >= 0.3 - x^2/10 + 0.001']", "box = [0.1, '[0.2, 0.3]']"),
        (RANGE, "x - a", "", "box = ['a', 1]"),
        (RANGE, "x - a", "", "box = ['[0, 0.02]', 1]"),
        (RANGE, "x - (a + 1)^2", "", "box = ['a^2 + 2*a + 1', 1]"),
        ("a = '[1, 1.01]', b = '[2, 2.01]'", "a*x - b", "", "box = ['b/a', 1]"),
        (RANGE, "x - y*a", "", "center = ['2*a', 2]\nradius = [0, 0.01]"),
        ("a = '[1, 1.01]'", "x^2 + y^2 - a^2", "", "box = ['a*cos(1/2)', 'a*sin(1/2)']"),
        (RANGE, "x", "where = ['y + x > a']", "box = [0, 'a + 0.001']"),
        (RANGE, "x^2 + y^2 - 1", "", "box = ['cos(a)', 'sin(a)']"),
        (RANGE, "log(x) - a", "", "box = ['exp(a)', 1]"),
        (RANGE, "exp(x) - 1 - a", "", "box = ['log(1 + a)', 1]"),
        ("a = '[1, 1.01]'", "x^2 - a", "", "box = ['sqrt(a)', 1]"),
        ("a = '[1, 1.01]'", "x^3 - a", "", "box = ['cbrt(a)', 1]"),
        ("a = '[1, 1.01]'", "x^2 + y^2 - a", "", "box = ['sqrt(a - y^2)', '[0, 0.01]']"),
        ("", "x - log(2)", "", "box = ['log(4)/2', 1]"),
    ] {
        assert_start(&problem(parameters, alpha, section, set), true, true);
    }
}

#[test]
fn a_set_that_is_short_of_the_section_counts_it() {
    for (parameters, alpha, set) in [
        ("", "x - 0.1", "box = ['0.09999999999999999999', 1]"),
        ("", "x - 0.1", "box = ['[0.09, 0.1 - 1e-60]', 1]"),
        ("", "x + y - 0.3", "box = ['[0.09, 0.1]', '[0.19, 0.2 - 1e-40]']"),
        ("", "x^2 + y^2 - 1", "box = ['[0.59, 0.6 - 1e-40]', '[0.79, 0.8]']"),
        ("", "x^2 - 2", "box = ['sqrt(2) - 1e-100', 1]"),
        ("", "x - pi", "box = ['3.14159265358979323846264338327950288419', 1]"),
        ("", "exp(x/4) - 2", "box = ['log(16) - 1e-25', 1]"),
        ("", "x + y*(y - 1) + y - 1", "box = [0.9, '[-0.3, 0.3]']\nsplit = [1, 8]"),
        (RANGE, "x - a", "box = ['a - 0.01', 1]"),
        (RANGE, "x - a^2", "box = ['a^2 - 1e-30', 1]"),
    ] {
        assert_start(&problem(parameters, alpha, "", set), false, false);
    }
}

#[test]
fn a_set_that_is_past_the_section_or_beside_it_has_nothing_to_skip() {
    for (parameters, alpha, section, set) in [
        ("", "x - 0.1", "", "box = ['0.1 + 1e-40', 1]"),
        (RANGE, "x - a", "", "box = ['a + 0.001', 1]"),
        ("", "x", "where = ['x + y > 2']", "box = ['[-0.1, 0.1]', 1]"),
        ("", "x", "where = ['t > 0']", "box = [0, 1]"),
        ("", "x/3", "where = ['t > 0']", "box = [0, 1]"),
        ("", "x*y + x/3", "where = ['t > 0']", "box = [0, 1]"),
        ("", "x + y^2 - 1", "where = ['t > 0']", "box = [0, 1]"),
        // It is on the section for one value only, but that passage would not count anyway.
        (RANGE, "x - a", "direction = 'decreasing'", "box = [0, 1]"),
    ] {
        assert_start(&problem(parameters, alpha, section, set), false, true);
    }
}

#[test]
fn what_cannot_be_decided_is_left_to_the_author() {
    for (parameters, alpha, section, set) in [
        (RANGE, "x - a", "", "box = [0, 1]"),
        (RANGE, "x - a", "", "box = ['[0, 0.01]', 1]"),
        (RANGE, "x", "", "box = ['-a', 1]"),
        (RANGE, "x", "where = ['y + x > a']", "box = [0, 0.01]"),
        ("a = '[-1, 1]'", "x - a*(256*a - 1)/10000", "", "box = [0, 1]"),
        ("a = '[0, 10^-40]'", "x - a", "", "box = [0, 1]"),
        ("", "exp(x/4) - 2", "", "box = ['log(16) - 1e-50', 1]"),
        ("", "exp(x/4) - 2", "", "box = ['log(16) - 10^-50', 1]"),
        ("", "x - sin(1)", "", "box = ['sin(1) - exp(-90)', 1]"),
        (RANGE, "x^2 + y^2 - 1", "", "box = ['cos(a) - a/10^40', 'sin(a)']"),
    ] {
        let problem = problem(parameters, alpha, section, set);
        let answer = run("map", &problem).fails(1, "not-transversal", "first passage");
        assert!(answer.to_string().contains("starts_on_section"), "{answer}");
        assert_start(&format!("{problem}starts_on_section = true\n"), true, true);
    }
}

#[test]
fn the_authors_word_stands() {
    assert_start(&problem("", "x", "", "box = [-0.01, 1]\nstarts_on_section = true"), true, true);
    assert_start(&problem("", "x - 0.1", "", "box = ['0.1 - 1e-40', 1]\nstarts_on_section = false"), false, false);
    run("map", problem("", "x", "", "box = ['0 +- 0.1', 1]\nstarts_on_section = false")).fails(
        1,
        "not-transversal",
        "",
    );
    let claim = |word: bool| format!("[[claim]]\nbox = [-0.01, 1]\nstarts_on_section = {word}\nimage = 'x > 8'\n");
    let answer = run("prove", problem("", "x", "", "box = [0, 0]") + &claim(true) + &claim(false)).json(1);
    assert_eq!([0, 1].map(|index| answer["claims"][index]["status"].clone()), ["proved", "refuted"]);
}

#[test]
fn reports_say_when_a_passage_was_skipped() {
    for (x, skipped) in [("0", true), ("1", false)] {
        let set = format!("box = [{x}, 1]\n");
        let file = problem("", "x", "", &set) + "[[claim]]\nimage = 'x > 8'\n" + &set;
        for command in ["map", "prove"] {
            let Run { code, stdout, .. } = report(command, &file);
            assert_eq!((code, stdout.contains("skipped")), (Some(0), skipped), "{stdout}");
        }
    }
}

#[test]
fn a_named_basis_is_not_on_a_section_that_a_range_moves() {
    let file = |a: &str| {
        format!(
            "[system]\nequations = [\"x' = x - y - x*(x^2 + y^2)\", \"y' = x + y - y*(x^2 + y^2)\"]\n\
             parameters = {{ a = '{a}' }}\ndifferentiate = ['a']\n[section]\nequation = 'y = a'\n\
             direction = 'increasing'\n[set]\ncenter = [1, 0.1]\nbasis = 'diag+normal'\nradius = [0, 1e-6]\n"
        )
    };
    assert_encloses(&solve("map", file("0.1"))["return_time"], "2*pi", 1e-5);
    run("map", file("0.1 +- 1e-6")).fails(1, "not-transversal", "first passage");
}
