//! Formulas as people type and paste them.

use crate::support::*;

#[test]
fn typographic_forms_mean_the_plain_ones() {
    let plain = solve("flow", flow_of("x' = -pi*x^2 + log(x)/2"))["state"].clone();
    for equation in [
        "dx/dt = -pi*x**2 + ln(x)/2",
        "x′ = −π·x² + LN(x)÷2",
        "x’ = –PI×x^2 + Log(x) ∕ 2",
        "ẋ = -pi⋅x^2 + log(x)*2⁻¹",
        "d/dt x = -pi*x^2\u{a0}+\u{2009}log(x)/2\u{200b}",
        "d/dt(x) == -pi*x^2 + log(x)*5×10⁻¹",
        "𝑥′ ＝ －𝜋∗𝑥² ＋ log（ｘ）*.5",
        "θ' = -pi*θ^2 + log(θ)*5e−1",
        "débit' = -pi*de\u{301}bit^2 + log(débit)/2",
        "µ₁' = -pi*μ₁^2 + log(μ₁)/2",
    ] {
        assert_eq!(solve("flow", flow_of(equation))["state"], plain, "{equation}");
    }
}

#[test]
fn values_take_every_form_of_a_range() {
    for range in ["[1, 2]", "[1,2]", "1.5 +- 0.5", "1.5±.5", "3/2 +/- 1/2", "[2^0, sqrt(4)]"] {
        let problem = flow_of("x' = 0").replace("[1]", &format!("['{range}']"));
        assert_encloses(&solve("flow", problem)["state"][0], "[1, 2]", 1.0 + 1e-14);
    }
}

#[test]
fn powers_group_to_the_right_and_bind_tighter_than_signs() {
    let answer = solve("flow", flow_of("x' = -2^2 + 2^3^2/128 + --8*2^-1 + x^0"));
    assert_encloses(&answer["state"][0], "2.25", 1e-14);
}

#[test]
fn helpers_and_parameters_use_one_another_in_any_order() {
    let problem = flow_of("x' = -rate").replace(
        "[set]",
        "helpers = { rate = 'k*square', square = 'x^2' }\nparameters = { k = '2*half', half = 0.5 }\n[set]",
    );
    assert_encloses(&solve("flow", problem)["state"][0], "0.8", 1e-14);
}

#[test]
fn an_ambiguous_formula_gets_a_caret_and_a_fix() {
    for (equation, culprit, fix) in [
        ("x' = 2x", "x\"", "2*x"),
        ("x' = x t", "t", "x*t"),
        ("x' = xt", "xt", "x*t"),
        ("x' = 2π", "π", "2*π"),
        ("x' = 2(x + 1)", "(", "put *"),
        ("x' = x(1 - x)", "x(", "x*(...)"),
        ("x' = 0,5*x", ",", "0.5"),
        ("x' = 1 000*x", "000", "without gaps"),
        ("x' = 1_000*x", "_000", "without gaps"),
        ("x'' = -x", "x''", "first-order"),
        ("d²x/dt² = -x", "d²", "first-order"),
        ("ẍ = -x", "ẍ", "first-order"),
        ("x' = -x'", "'\"", "first-order"),
        ("x = -x", "x =", "dx/dt"),
        ("x'(t) = -x(t)", "(t) =", "no (t)"),
        ("x' = sin x", "x\"", "sin(x)"),
        ("x' = sin²(x)", "sin", "sin(x)^2"),
        ("x' = sin^-1(x)", "sin", "asin"),
        ("x' = Sin[x]", "[x", "round brackets"),
        ("x' = sqr(x)", "sqr", "x^2 for a square"),
        ("x' = sqtr(x)", "sqtr", "`sqrt`"),
        ("x' = cis(x)", "cis", "the functions are"),
        ("x' = sign(x)", "sign", "branch"),
        ("x' = Max(x, 0)", "Max", "branch"),
        ("x' = (x > 0)*x", ">", "branch"),
        ("x' = 1.5D-3", "1.5D-3", "1.5e-3"),
        ("x' = 1.0_dp", "1.0_dp", "write 1.0"),
        ("x' = DSIN(x)", "DSIN", "write sin"),
        ("x' = np.exp(x)", "np.exp", "just exp"),
        ("x' = np.sinc(x)", "np.sinc", "sinc(pi*x)"),
        ("x1' = x(1)", "x(", "x1"),
        ("x' = sin(0,5)", "sin", "with a point"),
        ("x' = e^x", "e^", "exp(1)"),
        ("x' = -X", "X", "`x`"),
        ("x' = (x", "\"]", "`)`"),
        ("x' = x)", ")", "pair up"),
        ("x' = ½*x", "½", "(1/2)"),
        ("x' = x.^2", ".^", "without the point"),
        ("x' = 1 ± 0.1", "±", "parameter"),
        ("x' = |x|", "|", "not smooth"),
        ("π' = 1", "π", "another name"),
    ] {
        assert_points_at("flow", &flow_of(equation), culprit, fix);
    }
}

#[test]
fn a_range_inside_a_formula_is_never_read_as_a_difference() {
    let flow = flow_of("x' = -x");
    for problem in [
        flow.replace("[1]", "['2*(1 +- 0.1)']"),
        flow.replace("[1]", "['sqrt(2+-0.1)']"),
        flow.replace("[1]", "['[0, 1 +- 0.1]']"),
        flow.replace("[set]", "helpers = { k = '1+-0.1' }\n[set]"),
        flow.replace("[1]", "['+-0.1']"),
        flow_of("x' = -x +- 0.1"),
        flow_of("x' = -x +-0.1"),
        flow_of("x' = (1+-0.1)*x"),
        flow_of("x' = 2*(+-0.1)"),
        flow.clone() + "\n[section]\nequation = 'x = 1 +- 0.1'",
    ] {
        run("flow", problem).fails(2, "bad-input", "a range cannot stand inside a formula");
    }
    assert_eq!(solve("flow", flow_of("x' = x+-2*x"))["state"], solve("flow", flow)["state"]);
}

#[test]
fn a_differentiated_parameter_serves_in_a_range_of_the_set() {
    let system = "parameters = { a = 1 }\ndifferentiate = ['a']\n[set]";
    let problem = flow_of("x' = 0*a").replace("[1]", "['a +- 0.5']").replace("[set]", system);
    assert_encloses(&solve("flow", problem)["state"][0], "[0.5, 1.5]", 1.0 + 1e-14);
}

#[test]
fn a_failure_names_what_left_its_domain() {
    for (equation, cause, culprit) in [
        ("x' = 1/(2 + x) + (t - 0.1)/((t - 0.1)*exp(x))", "its divisor is not zero", "`(t - 0.1)*exp(x)`"),
        ("x' = sqrt(x) + sqrt(0.1 - t)", "sqrt is smooth only where its argument is positive", "`0.1 - t`"),
        ("x' = (x - 2)^0.5", "its base is positive", "`x - 2`"),
        ("x' = acosh(x)", "acosh is smooth only where its argument is above 1", "`x`"),
        ("x' = atan2(x - 1, -x)", "ray", "`x - 1, -x`"),
    ] {
        let error = run("flow", flow_of(equation)).json(1)["error"].to_string();
        assert!(error.contains(cause) && error.contains(culprit), "{error}");
    }
}
