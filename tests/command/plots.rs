//! `--plot`.

use crate::support::*;

/// The texts of a well-formed SVG file, and the number of its rectangles.
fn contents(svg: &str) -> (Vec<String>, usize) {
    assert!(!svg.contains("NaN"));
    let document = roxmltree::Document::parse(svg).unwrap();
    let elements = || document.descendants().filter(roxmltree::Node::is_element);
    let known = ["svg", "rect", "text", "line", "polyline", "polygon", "circle"];
    assert!(elements().all(|element| known.contains(&element.tag_name().name())));
    let texts = elements().filter(|element| element.has_tag_name("text")).filter_map(|element| element.text());
    (texts.map(|text| text.trim().to_owned()).collect(), elements().filter(|e| e.has_tag_name("rect")).count())
}

/// Also checks that drawing leaves the answer as it is.
#[track_caller]
fn assert_shows(problem: &str, command: &str, axes: &str, expected: &[&str]) -> usize {
    let folder = Folder::with(problem);
    assert_eq!(folder.run(&format!("{command} --plot p.svg {axes}")), folder.run(command));
    let (texts, rectangles) = contents(&folder.read("p.svg"));
    assert!(expected.iter().all(|text| texts.iter().any(|found| found == text)), "{texts:?}");
    rectangles
}

#[test]
fn every_command_draws() {
    let rossler = format!("{ROSSLER}[set]\nbox = [0, '[-8.5, -8.3]', 0.03]\nsplit = [1, 20, 1]\n")
        + "[orbit]\nguess = [0, -8.4, 0.03]\n[flow]\ntime = 2";
    assert!(assert_shows(&rossler, "flow", "--axes t,z", &["tube", "t", "z"]) > 200);
    assert!(assert_shows(&rossler, "orbit", "", &["tube", "crossings", "x", "y"]) > 200);
    let doubling = include_str!("../../examples/problems/rossler-doubling.toml");
    assert!(assert_shows(doubling, "orbit", "", &["period-doubling", "tube", "crossings"]) > 200);
    assert!(assert_shows(&rossler, "map", "", &["pieces", "images", "y"]) > 40);
    assert!(assert_shows(&hard_claims(), "prove", "", &["proved: hard", "proved: easy", "images"]) > 200);
}

#[test]
fn a_tube_that_runs_backward_from_an_inexact_time_stays_thin() {
    let pendulum = r#"
        system.equations = ["x' = v", "v' = -sin(x)"]
        set.box = ["2 +- 0.02", "0 +- 0.02"]
        flow = { start = 0.1, time = -6 }"#;
    let folder = Folder::with(pendulum);
    folder.run("flow --plot p.svg").json(0);
    let ticks: Vec<f64> = contents(&folder.read("p.svg")).0.iter().filter_map(|text| text.parse().ok()).collect();
    assert!(ticks.len() > 8 && ticks.iter().all(|tick| tick.abs() < 3.0), "{ticks:?}");
}

#[test]
fn trouble_is_marked() {
    let undecided = RICCATI.to_owned() + &claim("edge", "y <= 0.75");
    assert_shows(&undecided, "prove", "", &["undecided: edge", "not validated"]);
    assert_shows(&flow_of("x' = 8*x^2"), "flow", "", &["flow: failed", "tube", "not validated"]);
    let crowd = RICCATI.to_owned() + &claim("easy", "y < 9").repeat(30) + &claim("last", "y < 0");
    assert_shows(&crowd, "prove", "", &["refuted: last", "counterexample"]);
}

#[test]
fn a_plot_shows_why_a_claim_holds() {
    let on_section = r#"
        system.equations = ["x' = y", "y' = (1 - x^2)*y - x"]
        section = { equation = "y = 0", direction = "decreasing" }
        claim = { box = ["[1.9, 2.1]", 0], image = "1.9 < x < 2.1" }"#;
    assert_shows(on_section, "prove", "", &["x", "P(x)", "ruled out for images"]);

    let slanted = r#"
        system.equations = ["x' = x", "y' = -y"]
        section.period = 1
        hset = { name = "N", center = [0, 0], basis = [[1, 0.1], [0, 1]], radius = [1, 1] }
        claim.covers = ["N", "N"]"#;
    assert_shows(slanted, "prove", "", &["proved: coverings", "N", "h-sets", "images of exit sides"]);
    let folder = Folder::with(slanted);
    folder.run("prove --plot p.svg").json(0);
    assert!(folder.read("p.svg").contains("<polygon"));
}

#[test]
fn points_and_extreme_ranges_get_readable_axes() {
    for (side, title) in [
        ("0", "x"),
        ("'8.38094 +- 1e-9'", "x − 8.38094, in units of 1e-9"),
        ("'[-3e-200, 1e-200]'", "x, in units of 1e-200"),
        ("'[-1e307, 1e307]'", "x, in units of 1e150"),
    ] {
        assert_shows(
            &flow_of("x' = 0").replace("[1]", &format!("[{side}]")).replace("0.25", "0"),
            "flow",
            "",
            &[title],
        );
    }
}

#[test]
fn a_name_stays_text() {
    let problem = RICCATI.to_owned() + &claim("NAME", "y < 1").replace("'NAME'", r#""</text><a>&amp;\u0001\uffff]]>""#);
    assert_shows(&problem, "prove", "", &["proved: </text><a>&amp;  ]]>"]);
}

#[test]
fn a_large_run_makes_a_small_file_whatever_the_threads() {
    let folder = Folder::with(split_map(6000).replace("true", "false").replace("-y^2", "1"));
    let [one, two] = [1, 2].map(|threads| {
        folder.run(&format!("map --plot p.svg --threads {threads}")).json(0);
        folder.read("p.svg")
    });
    assert!(one == two && (20..1500).contains(&contents(&one).1));
}

#[test]
fn a_resumed_run_draws_the_stored_pieces_too() {
    for (command, problem) in [("map", split_map(30)), ("prove", hard_claims())] {
        let folder = Folder::with(problem);
        folder.run(&format!("{command} --journal j --plot first.svg")).json(0);
        folder.run(&format!("{command} --journal j --plot again.svg")).json(0);
        assert_eq!(folder.read("first.svg"), folder.read("again.svg"));
    }
}

#[test]
fn a_plot_that_cannot_be_made_is_refused() {
    let folder = Folder::with(split_map(2));
    folder.run("map --plot p.svg --axes x,w").fails(2, "bad-input", "`w`");
    folder.run("map --plot absent/p.svg").fails(2, "write-failed", "folder");
    folder.run("map --plot p.svg --journal p.svg").fails(2, "bad-input", "overwrite");
    assert!(folder.run("map --plot problem.toml").stderr.contains("must end in .svg"));
    std::fs::create_dir(folder.0.join("taken.svg")).unwrap();
    assert_encloses(&folder.run("map --plot taken.svg").fails(2, "write-failed", "taken.svg")["return_time"], "1", 1.0);
}
