//! Periods, invariants, h-sets and coverings in files.

use crate::support::*;

/// Over one period, x grows by e and y shrinks by e, about the solution through the origin.
const SADDLE: &str = r#"
[system]
equations = ["x' = x + 2*pi*cos(2*pi*t) - sin(2*pi*t)", "y' = -y"]
[section]
period = 1
[[hset]]
name = "N"
center = [0, 0]
radius = [1, 1]
[[hset]]
name = "far"
center = [2.3, 0]
basis = [[1, 0.1], [0, 1]]
radius = [0.3, 0.5]
"#;

fn about_saddle(claim: &str) -> String {
    format!("{SADDLE}[[claim]]\n{claim}\n")
}

#[test]
fn a_chain_is_proved_link_by_link() {
    let answer = solve("prove", about_saddle("covers = ['N', 'N', 'far']"));
    assert_eq!((&answer["entropy_bound"], &answer["assumptions"]), (&"0".into(), &serde_json::json!([])));
    let theorem = answer["theorem"].as_str().unwrap();
    assert!(theorem.contains("over the period 1") && theorem.contains("N covers N, N covers far"), "{theorem}");

    // The image of N ends at x = e.
    let too_far = run("prove", about_saddle("covers = ['N', 'N', 'far']").replace("2.3", "2.42"));
    let answer = too_far.fails(1, "not-proved", "undecided");
    assert!(answer["claims"][0]["reason"].as_str().unwrap().starts_with("N onto far"));
    assert!(answer.get("entropy_bound").is_none() && answer.get("theorem").is_none());
}

#[test]
fn two_iterates_of_one_orbit_show_no_entropy() {
    let problem = about_saddle("covers = ['N', 'N']\n[[claim]]\ncovers = ['N', 'N']\niterations = 2");
    assert_eq!(solve("prove", problem)["entropy_bound"], "0");
}

#[test]
fn the_rossler_horseshoe_has_half_the_entropy_of_a_shift() {
    let answer = solve("prove", std::fs::read(in_repository("examples/problems/rossler-horseshoe.toml")).unwrap());
    assert_eq!(answer["entropy_bound"], "0.3465735902");
}

#[test]
fn claims_take_an_h_set_and_its_coordinates() {
    let claims = [
        ("hset = 'N'\nimage = 'x < 2.719'", "proved"),
        ("box = [1, 0]\nimage = 'x < 2.718'", "refuted"),
        ("hset = 'N'\nimage = 'x < 2.718'", "refuted"),
        // u = (x − 2.3)/0.3 is at most 1.3943.
        ("hset = 'N'\ncoordinates = 'far'\nimage = 'u < 1.395'", "proved"),
        ("hset = 'N'\ncoordinates = 'far'\nimage = 'u < 1.394'", "refuted"),
        ("hset = 'N'\ncone = [1, -1]", "proved"),
        ("hset = 'N'\ncone = [1, 1]", "refuted"),
    ];
    let problem = about_saddle(&claims.map(|claim| claim.0).join("\n[[claim]]\n"));
    let answer = run("prove", problem).fails(1, "not-proved", "claim 2");
    let found: Vec<&str> =
        answer["claims"].as_array().unwrap().iter().map(|claim| claim["status"].as_str().unwrap()).collect();
    assert_eq!(found, claims.map(|claim| claim.1));
}

#[test]
fn shards_of_coverings_merge_into_the_same_answer() {
    let folder = Folder::with(about_saddle(
        "covers = ['N', 'N', 'far']\n[[claim]]\nhset = 'N'\nimage = 'y*(y + 1) - y^2 - y < 0.002'",
    ));
    for shard in 1..=2 {
        let answer = folder.run(&format!("prove --shard {shard}/2 --journal {shard}")).json(0);
        assert!(
            answer["status"] == "partial" && answer.get("entropy_bound").is_none() && answer.get("theorem").is_none()
        );
    }
    assert_eq!(folder.run("merge 1 2").json(0), folder.run("prove").json(0));
    assert!(folder.run("merge 1").fails(1, "incomplete", "uncovered").get("theorem").is_none());
}

#[test]
fn what_cannot_be_verified_is_listed_and_stated() {
    let problem = about_saddle("covers = ['N', 'N']").replace("period = 1", "period = '4*atan(1)/pi'");
    assert_eq!(solve("prove", &problem)["assumptions"][0], "The field has the period 4*atan(1)/pi in time.");
    let text = report("prove", &problem).stdout.replace('\n', " ");
    assert!(text.contains("assumed") && text.contains("not verified: The field has the period"), "{text}");
}

#[test]
fn bad_input_names_its_cause() {
    let chain = about_saddle("covers = ['N', 'far']");
    for (from, to, words) in [
        ("'far']", "'near']", "no h-set is named `near`"),
        ("name = \"far\"", "name = \"N\"", "two h-sets"),
        ("[[1, 0.1], [0, 1]]", "[[1, 0.1], [10, 1]]", "degenerate"),
        ("[0.3, 0.5]", "[0.3, 0]", "degenerate"),
        ("[[1, 0.1], [0, 1]]", "[[1, 0.1]]", "2 vectors"),
        ("[0.3, 0.5]", "[0.3, 0.5]\nunstable = 2", "equally many"),
        ("period = 1", "period = 1.5", "not a period"),
        ("period = 1", "period = '[1, 2]'", "one positive number"),
        ("period = 1", "period = 1\ndirection = 'both'", "takes no `direction`"),
        ("['N', 'far']", "['N']", "from 2"),
    ] {
        run("prove", chain.replace(from, to)).fails(2, "bad-input", words);
    }
    let initial = about_saddle("hset = 'N'\ncoordinates = 'N'\nimage = 'abs(s) <= abs(s(0))'");
    run("prove", initial).fails(2, "bad-input", "initial values");
    let not_conserved = format!("{RICCATI}invariants = ['1/y + x = 1']\n{}", claim("any", "y < 1"));
    assert_eq!(run("prove", &not_conserved).fails(2, "bad-input", "does not conserve")["error"]["line"], 6);
    assert_eq!(solve("prove", not_conserved.replace("+ x", "- x"))["assumptions"], serde_json::json!([]));
}

#[test]
fn the_theorem_names_the_map_that_was_used() {
    let theorem = |rate: &str| {
        let file = format!(
            "[system]\nequations = [\"s' = 1\", \"x' = {rate}\"]\n[section]\nequation = '(s - 1)*(s - 2) = 0'\n\
             where = ['x > 0 OR x < -1', 's > 1.5']\n[[claim]]\nbox = [0, 1]\nimage = ['s > 1.9||x < 0', 'x > 0']\n"
        );
        solve("prove", file)["theorem"].as_str().unwrap().to_owned()
    };
    let [steady, forced] = ["0", "t"].map(theorem);
    assert!(steady.contains("where (x > 0 OR x < -1) and s > 1.5"), "{steady}");
    assert!(steady.contains("with (s > 1.9||x < 0) and x > 0"), "{steady}");
    assert!(forced.contains("starts at t = 0") && !steady.contains("starts at t = 0"), "{forced}");
}
