//! The example problems, run with the commands that their comments give.

use crate::support::*;

#[test]
fn every_example_runs_as_its_comment_says() {
    let examples = std::fs::read_dir(in_repository("examples/problems")).unwrap().map(|entry| entry.unwrap().path());
    for path in examples {
        let problem = std::fs::read_to_string(&path).unwrap();
        let lines: Vec<&str> = problem.lines().filter_map(|line| line.strip_prefix("#   flowbox ")).collect();
        assert!(!lines.is_empty(), "{} names no command", path.display());
        for line in lines {
            let mut words: Vec<&str> = line.split_whitespace().collect();
            assert_eq!(in_repository(words.remove(1)), path);
            let status = Folder::with(&problem).run(&words.join(" ")).json(0)["status"].clone();
            assert!(status == "enclosed" || status == "proved", "{line}");
        }
    }
}

#[test]
fn the_kepler_ellipse_closes() {
    let answer = solve("map", std::fs::read(in_repository("examples/problems/kepler.toml")).unwrap());
    assert_encloses(&answer["return_time"], "2*pi", 1e-25);
    assert_encloses(&answer["state"][3], "sqrt(3)", 1e-25);
}
