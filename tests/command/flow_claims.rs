//! Claims with `time`.

use flowbox::IntervalScalar;
use serde_json::json;

use crate::support::*;

/// x = y(0)·sin t.
fn rotation(keys: &str) -> String {
    format!("[system]\nequations = [\"x' = y\", \"y' = -x\"]\n[[claim]]\nbox = [0, '[0.5, 1]']\n{keys}\n")
}

#[test]
fn claims_about_the_flow_need_no_section() {
    for keys in [
        "time = 3\nalways = ['x < 1.01']",
        "time = 'pi'\nimage = ['y < -0.49']",
        "time = 3\nalways = ['t < 2.7 or x < 0.5']",
    ] {
        let answer = solve("prove", rotation(keys));
        assert_eq!(answer["claims"][0]["status"], "proved");
        assert!(answer["theorem"].as_str().unwrap().contains("exists up to t = "), "{answer}");
    }
}

#[test]
fn a_refutation_gives_the_point_and_the_time() {
    let problem = rotation("time = 3\nalways = ['x < 0.9999']");
    let claim = &run("prove", &problem).fails(1, "not-proved", "refuted")["claims"][0];
    let [y, time] = [&claim["counterexample"][1], &claim["counterexample_time"]].map(interval);
    assert!((y * time.sin().unwrap()).approximate() >= 0.9999 && y.approximate() <= 1.0, "{claim}");
    assert!(report("prove", &problem).stdout.contains("at time"));

    let growth = "[system]\nequations = [\"x' = p\"]\nparameters.p = '[0, 1]'\n[[claim]]\nbox = [0]\ntime = 1\nimage = ['x < 0.9']";
    let claim = &run("prove", growth).fails(1, "not-proved", "refuted")["claims"][0];
    assert_encloses(&claim["counterexample_parameters"]["p"], "1", 1e-15);
}

#[test]
fn journals_shards_and_plots_give_the_unbroken_answer() {
    for (bound, code) in [("1.01", 0), ("0.99", 1)] {
        let folder = Folder::with(rotation(&format!("time = 3\nalways = ['x < {bound}']\nsplit = [1, 40]")));
        let unbroken = folder.run("prove").json(code);
        (1..=2).for_each(|index| _ = folder.run(&format!("prove --shard {index}/2 --journal {index}")).json(code));
        assert_eq!(folder.run("merge 1 2").json(code), unbroken);
        (0..2).for_each(|_| assert_eq!(folder.run("prove --journal j --plot p.svg").json(code), unbroken));
        assert!(folder.read("p.svg").contains("tube"));
        assert_eq!(unbroken["claims"][0]["pieces"], json!(if code == 0 { 40 } else { 0 }));
    }
}

#[test]
fn a_claim_that_is_not_clear_is_refused() {
    for (keys, words) in [
        ("always = ['x < 2']", "`time`"),
        ("time = 1", "`image` or `always`"),
        ("time = 1\nalways = []", "at least one"),
        ("time = 1\nalways = ['x < 2']\nimage = ['x < 2']", "not both"),
        ("time = '[1, 2]'\nalways = ['x < 2']", "not a range"),
        ("time = 1\nalways = ['x < 2']\niterations = 2", "iterations"),
        ("time = 1\nalways = ['x < 2']\nstarts_on_section = true", "no section"),
    ] {
        run("prove", rotation(keys)).fails(2, "bad-input", words);
    }
}
