//! `solve`, and `orbit` for forced systems, on levels and over ranges.

use crate::support::*;

const ROOTS: &str = r#"[system]
equations = ["x' = -x"]
[solve]
unknowns = { a = "[-2, 2]" }
start = ["a"]
time = 0
conditions = ["x^2 = 2"]
"#;

const PENDULUM: &str = r#"[system]
equations = ["x' = v", "v' = -sin(x)"]
[section]
equation = "x = 0"
direction = "increasing"
[orbit]
guess = [0, 1.4]
"#;

fn example(command: &str, name: &str) -> serde_json::Value {
    solve(command, std::fs::read(in_repository(&format!("examples/problems/{name}.toml"))).unwrap())
}

#[test]
fn the_gallery_has_its_known_values() {
    // The values come from an independent computation at higher precision.
    let eight = example("solve", "figure-eight");
    assert_encloses(&eight["solutions"][0]["a"], "0.3471168881189269382427769203", 1e-12);
    assert_encloses(&eight["solutions"][0]["b"], "0.5327249453880302292620279877", 1e-12);
    let bratu = example("solve", "bratu");
    assert_encloses(&bratu["solutions"][0]["slope"], "0.5493527287752708190186831942", 1e-12);
    assert_encloses(&bratu["solutions"][1]["slope"], "10.846899019389452394840314792", 1e-12);
    assert_eq!(bratu["complete"], true);
}

#[test]
fn the_report_says_how_many_solutions_there_are() {
    let theorem = |problem: &str| report("solve", problem).stdout.replace('\n', " ");
    let text = theorem(ROOTS);
    assert!(text.contains("exactly one a in each of [-1.41421356") && text.contains("no other in [-2, 2]"), "{text}");
    assert!(!text.contains("any a in"), "{text}");
    let guessed = theorem(&ROOTS.replace("[-2, 2]", "1"));
    assert!(guessed.contains("exactly one a in [1.41421356") && !guessed.contains("no other"), "{guessed}");
    assert!(theorem(&ROOTS.replace("= 2\"", "= -2\"")).contains("for no a in [-2, 2]"));
}

#[test]
fn what_is_undecided_is_located() {
    let answer = run("solve", ROOTS.replace("x^2 = 2", "(x - 0.1)^2 = 0")).json(1);
    assert_encloses(&answer["undecided"][0]["box"]["a"], "0.1", 1e-6);
    let answer = solve("solve", ROOTS.replace("x^2 = 2", "(x - 0.1)^2*(x - 1) = 0"));
    assert!(answer["complete"] == false && answer["warnings"].to_string().contains("more solutions"));
}

#[test]
fn bad_input_to_solve_names_its_cause() {
    for (from, to, words) in [
        ("[\"x^2 = 2\"]", "[\"x = 1\", \"x = 2\"]", "2 conditions for 1 unknown"),
        ("x^2", "y^2", "`y` is not"),
        ("x^2", "abs(x)", "abs"),
        ("[\"a\"]", "[\"x\"]", "`x` can change"),
        ("{ a =", "{ x =", "defined twice"),
        ("time = 0", "", "`time` or `iterations`"),
        ("time = 0", "time = \"[0, 1]\"", "cannot be a range"),
        ("time = 0", "iterations = 1", "[section]"),
    ] {
        run("solve", ROOTS.replace(from, to)).fails(2, "bad-input", words);
    }
}

#[test]
fn an_orbit_in_a_family_needs_its_level() {
    let refusal = run("orbit", PENDULUM).fails(1, "not-proved", "family");
    assert!(refusal.to_string().contains("invariants"));
    let answer = solve("orbit", PENDULUM.replace("[orbit]", "invariants = \"v^2/2 - cos(x) = 0\"\n[orbit]"));
    assert_encloses(&answer["point"][1], "sqrt(2)", 1e-13);
    assert_eq!(answer["stability"], "undecided");
    // 4K(1/√2) = Γ(1/4)²/√π.
    assert_encloses(&answer["period"], "7.416298709205487673735401388781", 1e-12);
}

#[test]
fn a_branch_follows_its_energy() {
    let level = PENDULUM.replace("[orbit]", "invariants = \"v^2/2 - cos(x) = E\"\n[orbit]");
    let folder = Folder::with(level.replace("[section]", "parameters = { E = \"[0, 0.125]\" }\n[section]"));
    let answer = folder.run("orbit --plot branch.svg").json(0);
    assert_encloses(&answer["point"][1], "[sqrt(2), 1.5]", 0.09);
    assert!(answer["branch"][0]["parameters"]["E"][0] == "0" && folder.read("branch.svg").contains("\nE\n"));
}

#[test]
fn any_number_of_threads_gives_the_same_solutions() {
    let folder = Folder::with(ROOTS.replace("x^2 = 2", "sin(20*x) = x/3"));
    let [one, three] = [1, 3].map(|threads| folder.run(&format!("solve --threads {threads}")).json(0));
    assert!(one == three && one["solutions"].as_array().unwrap().len() == 25);
}
