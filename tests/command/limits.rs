//! Input past each stated limit is refused by name, and input at the limit is taken.

use crate::support::*;

fn many(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn with_parameters(count: usize, value: &str) -> String {
    flow_of("x' = x") + "[system.parameters]\n" + &many(count, "\n", |i| format!("p{i} = {value}"))
}

#[track_caller]
fn assert_refused(problem: String, words: &str) {
    run("flow", problem).fails(2, "bad-input", words);
}

#[test]
fn the_size_and_the_nesting_of_a_file_are_limited() {
    assert_refused(flow_of("x' = x") + &"#".repeat(1 << 20), "1 MiB");
    assert_refused(format!("a = {}", "[".repeat(100_000)), "recursion");
    assert_refused(format!("a = {}", "{a = ".repeat(100_000)), "recursion");
    assert_refused(format!("{}a = 1", "a.".repeat(100_000)), "recursion");
    assert_refused(many(5000, "\n", |i| format!("k{i}{} = 1", ".a".repeat(70))), "150000 commas");
    assert_refused(format!("a = [{}]", "1,".repeat(400_000)), "150000 commas");
}

#[test]
fn formulas_are_limited() {
    for opening in ["(", "-", "sin(", "x^"] {
        assert_refused(flow_of(&format!("x' = {}x", opening.repeat(50_000))), "nested more than 200");
    }
    assert_refused(flow_of(&format!("x' = {}x", "x+".repeat(300_000))), "100000 operations");
    assert_refused(flow_of("x' = x^1000001"), "exponent");
    assert_refused(flow_of("x' = 9^9^9^9"), "exponent");
}

#[test]
fn decimals_are_limited_alone_and_together() {
    assert_refused(flow_of("x' = 1e5001"), "±5000");
    assert_refused(flow_of("x' = 1e99999999999999999999999"), "±5000");
    assert_refused(flow_of(&format!("x' = 0.{}", "7".repeat(500_000))), "5000 digits");
    assert_refused(with_parameters(100, &format!("0.{}", "7".repeat(4000))), "200000 digits");
    assert_refused(with_parameters(100, "'3e-4999'"), "200000 digits");
}

#[test]
fn counts_are_limited() {
    let system = |n| format!("system.equations = [{}]", many(n, ",", |i| format!("\"x{i}' = 1\"")));
    assert_refused(system(501), "500 equations");
    assert_refused(with_parameters(10_001, "1"), "10000 parameters");
    assert_refused(with_parameters(501, "'[0, 1]'"), "500 parameter ranges");
    for (rest, words) in [
        ("[solver]\norder = 401", "to 400"),
        ("[solver]\nprecision = 1025", "to 1024"),
        ("[solver]\nset = 'polynomial'\ndegree = 31", "to 30"),
        ("[map]\niterations = 1000001", "to 1000000"),
        ("[[claim]]\nbox = [1]\nimage = 'x > 0'\nsplit = [1000000001]", "to 1000000000"),
        (&"[[claim]]\n".repeat(1001), "at most 1000"),
        (&format!("[[claim]]\nbox = [1]\nimage = [{}]", "'x > 0',".repeat(1001)), "at most 1000"),
        (&format!("[orbit]\nguess = [{}]", "[1],".repeat(1501)), "at most 1500"),
    ] {
        assert_refused(flow_of("x' = x") + rest, words);
    }
    assert_refused(format!("{RICCATI}[set]\nbox = [0, 1]\nsplit = [100000, 100000]"), "pieces in all");
}

#[test]
fn input_at_the_limits_is_taken() {
    let nested = flow_of(&format!("x' = {}x{}", "(".repeat(200), ")".repeat(200)));
    let long = flow_of(&format!("x' = x*1.{}1", "0".repeat(4990)));
    for problem in [nested, long, with_parameters(10_000, "1")] {
        assert_encloses(&solve("flow", problem)["state"][0], "exp(1/4)", 1e-14);
    }
}

#[test]
fn a_report_quotes_only_a_little_of_a_long_line() {
    let stderr = report("flow", flow_of(&format!("x' = {}", "q".repeat(500_000)))).stderr;
    assert!(stderr.len() < 1000 && stderr.contains("is not a variable"), "{stderr}");
}
