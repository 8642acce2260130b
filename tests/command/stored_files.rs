//! Files of format 1, which every release must open. The fixtures are never regenerated.

use serde_json::json;
use sha2::{Digest, Sha256};

use crate::support::*;

fn fixture(name: &str) -> String {
    std::fs::read_to_string(in_repository("tests/command/fixtures").join(name)).unwrap()
}

fn folder(problem: &str, journals: &[&str]) -> Folder {
    let folder = Folder::with(fixture(problem));
    journals.iter().for_each(|name| folder.write(name, fixture(name)));
    folder
}

#[test]
fn a_stored_problem_serves_every_command() {
    let problem = fixture("cycle.toml");
    assert_encloses(&solve("flow", &problem)["state"][0], "-1", 0.01);
    assert_encloses(&solve("map", &problem)["return_time"], "2*pi", 0.01);
    assert_encloses(&solve("orbit", &problem)["multipliers"][0]["re"], "exp(-pi/2)", 1e-6);
    assert_eq!(solve("prove", &problem)["status"], "proved");
}

#[test]
fn stored_journals_merge_and_resume() {
    let folder = folder("cycle.toml", &["cycle-map.journal", "cycle-1.journal", "cycle-2.journal"]);
    let merged = folder.run("merge cycle-map.journal").json(0);
    assert_encloses(&merged["local_derivative"][1][1], "exp(-pi/2)", 0.1);
    assert_eq!(folder.run("map --journal cycle-map.journal").json(0), merged);
    assert_eq!(folder.run("merge cycle-1.journal cycle-2.journal").json(0)["claims"][0]["pieces"], 35);
    folder.run("merge cycle-2.journal").fails(1, "incomplete", "shards: 1");
    assert_eq!(folder.run("prove --journal cycle-1.journal --shard 1/2").json(0)["status"], "partial");
}

#[test]
fn stored_failures_are_passed_on() {
    let folder = folder("failing.toml", &["failing-prove.journal", "failing-map.journal"]);
    for line in ["merge failing-prove.journal", "prove --journal failing-prove.journal"] {
        folder.run(line).fails(1, "not-proved", "refuted");
    }
    assert!(folder.read("failing-prove.journal").starts_with(&fixture("failing-prove.journal")));
    assert_eq!(folder.run("merge failing-map.journal").fails(1, "step-failed", "")["error"]["piece"], 2);
}

/// Edits a journal and gives it new checksums, by the rule in the manual.
fn rewritten(journal: &str, edit: impl Fn(&str) -> String) -> String {
    let mut seal = String::new();
    let rewrite = |line: &str| {
        let json = edit(line.rsplit_once(' ').unwrap().0);
        let sum: String = Sha256::digest(seal.clone() + &json)[..8].iter().map(|byte| format!("{byte:02x}")).collect();
        if seal.is_empty() {
            seal.clone_from(&sum);
        }
        format!("{json} {sum}\n")
    };
    journal.lines().map(rewrite).collect()
}

#[test]
fn another_release_is_named_and_its_choices_are_kept() {
    let (folder, journal) = (folder("cycle.toml", &[]), fixture("cycle-map.journal"));
    let edit =
        |json: &str| json.replace(r#""version":"0.1.0""#, r#""version":"0.0.1""#).replace("orthogonal", "as stored");
    folder.write("j", rewritten(&(journal.clone() + "{\"unknown_kind\":{}} 0\n"), edit));
    let answer = folder.run("map --journal j").json(0);
    assert_eq!(answer["journal_versions"], json!(["0.0.1"]));
    assert_eq!(answer["chosen"]["section"]["strategy"], "as stored");
    assert!(folder.read("j").contains(concat!(r#"{"version":""#, env!("CARGO_PKG_VERSION"))));
    folder.write("original", journal);
    folder.run("merge j original").fails(2, "bad-input", "choice of section");
}

#[test]
fn a_later_format_is_refused_and_left_untouched() {
    let folder = folder("cycle.toml", &[]);
    let later = rewritten(&fixture("cycle-map.journal"), |json| json.replace(r#"journal":1"#, r#"journal":2"#));
    folder.write("j", &later);
    folder.run("map --journal j").fails(2, "bad-input", "later format");
    assert_eq!(folder.read("j"), later);
}

#[test]
fn a_problem_of_a_later_format_is_named_as_such() {
    let later = fixture("cycle.toml").replace("format = 1", "novelty = true\nformat = 2");
    run("flow", later).fails(2, "bad-input", "`format`");
}

#[test]
fn a_journal_that_an_editor_saved_still_opens() {
    let folder = folder("cycle.toml", &["cycle-map.journal"]);
    folder.write("j", format!("\u{feff}{}", fixture("cycle-map.journal").replace('\n', "\r\n")));
    assert_eq!(folder.run("map --journal j").json(0), folder.run("merge cycle-map.journal").json(0));
}

#[test]
fn journals_of_higher_precisions_open() {
    for bits in if cfg!(feature = "mpfr") { &[60, 107, 257, 513][..] } else { &[60] } {
        let journal = format!("decay-{bits}.journal");
        let folder = folder("decay.toml", &[&journal]);
        folder.write("problem.toml", fixture("decay.toml").replace("precision = 60", &format!("precision = {bits}")));
        assert_encloses(&folder.run(&format!("merge {journal}")).json(0)["state"][1], "-40*exp(-1)", 1e-25);
    }
}

#[test]
fn a_journal_that_wrongly_skipped_a_passage_is_refused_and_left_untouched() {
    let folder = folder("skipped.toml", &["skipped-prove.journal", "skipped-map.journal"]);
    for (command, journal) in [("prove", "skipped-prove.journal"), ("map", "skipped-map.journal")] {
        for line in [format!("merge {journal}"), format!("{command} --journal {journal}")] {
            folder.run(&line).fails(2, "bad-input", "does not start on the section");
        }
        assert_eq!(folder.read(journal), fixture(journal));
    }
    folder.run("prove --journal new").fails(1, "not-proved", "refuted");
    folder.run("merge new").fails(1, "not-proved", "refuted");
}

#[test]
fn a_journal_whose_skip_changed_nothing_still_serves() {
    let folder = folder("skipped-harmlessly.toml", &["skipped-harmlessly.journal"]);
    let claim = &folder.run("merge skipped-harmlessly.journal").json(0)["claims"][0];
    assert_eq!((&claim["status"], &claim["starts_on_section"]), (&json!("proved"), &json!(false)));
}

#[test]
fn coverings_keep_to_the_choices_in_their_journal() {
    let folder = folder("saddle.toml", &["saddle.journal"]);
    assert_eq!(folder.run("merge saddle.journal").json(0)["status"], "proved");
    // With a stored matrix of the wrong sign, no side lands at its own end.
    let opposite = |line: &str| {
        let mut header: serde_json::Value = serde_json::from_str(line).unwrap();
        header["setup"]["alignments"][0] = json!([["-1e0", "-1e0"]]);
        header.to_string()
    };
    folder.write("opposite", rewritten(fixture("saddle.journal").lines().next().unwrap(), opposite));
    folder.run("prove --journal opposite").fails(1, "not-proved", "undecided");
}
