//! `flowbox chaos`, and its certificate.

use crate::support::*;

const QUICK: &str = "[chaos]\nstart = [1, 1, 0]\neffort = 0\n";

/// Proves chaos, and checks that `prove` says the same of the certificate. Returns the answer and the certificate.
#[track_caller]
fn certified(problem: &str) -> (serde_json::Value, String) {
    let folder = Folder::with(problem);
    let answer = folder.run("chaos --certificate out.toml").json(0);
    let certificate = folder.read("out.toml");
    let again = solve("prove", &certificate);
    assert_eq!((&again["status"], &again["entropy_bound"]), (&"proved".into(), &answer["entropy_bound"]));
    assert_eq!((&again["problem_hash"], &answer["command"]), (&answer["certificate_hash"], &"chaos".into()));
    assert!(answer["entropy_bound"].as_str().unwrap().parse::<f64>().unwrap() > 0.0);
    assert_eq!(answer["hsets"], certificate.matches("[[hset]]").count());
    (answer, certificate)
}

#[test]
fn a_certificate_holds_for_its_own_system_only() {
    let (answer, certificate) = certified(&[ROSSLER, QUICK].concat());
    assert!(answer.get("section").is_none() && !certificate.contains("[chaos]"));
    assert!(answer["theorem"].as_str().unwrap().contains("does not show that the set attracts"));
    run("prove", certificate.replace("a = 5.7", "a = 2.5")).fails(1, "not-proved", "undecided");
}

#[test]
fn a_certificate_repeats_the_system_as_it_was_written() {
    let problem = "[system]\nequations = [\"dξ/dt = -(y + z)\", \"y' = ξ + β*y\", \"z' = β + w\"]\n\
        [system.parameters]\n'β' = 0.200_000_000_000_000_000_001\n[system.helpers]\nw = 'z*(ξ - 5.7)'\n\
        [solver]\nprecision = 106\nset = 'box'\n";
    let (answer, certificate) = certified(&[problem, QUICK].concat());
    assert!(certificate.contains("\"β\" = 0.200000000000000000001") && !certificate.contains("set ="), "{certificate}");
    assert!(certificate.contains(&format!("equation = {}", answer["section"]["equation"])));
    assert_eq!(answer["settings"]["precision"], 106);
}

#[test]
fn the_answer_is_the_same_for_any_number_of_threads() {
    let folder = Folder::with([ROSSLER, QUICK].concat());
    assert_eq!(folder.run("chaos --threads 1").json(0), folder.run("chaos --threads 2").json(0));
}

#[test]
fn a_period_or_an_energy_level_goes_into_the_certificate() {
    let duffing = "[system]\nequations = [\"x' = v\", \"v' = x - x^3 - v/4 + 0.3*cos(t)\"]\n\
        [section]\nperiod = '2*pi'\n[chaos]\nstart = [1, 0]\neffort = 0\n";
    assert!(certified(duffing).1.contains("period = \"2*pi\""));
    let henon_heiles = "[system]\nequations = [\"x' = p\", \"y' = q\", \"p' = -x - 2*x*y\", \"q' = y^2 - y - x^2\"]\n\
        [chaos]\nstart = [0, -0.15, 0.47, 0]\neffort = 0\n\
        invariants = '(p^2 + q^2 + x^2 + y^2)/2 + x^2*y - y^3/3 = 1/8'\n";
    assert!(certified(henon_heiles).1.contains("invariants = [\"(p^2"));
}

#[test]
fn the_plot_shows_the_sample_whether_or_not_there_is_a_proof() {
    let folder = Folder::with([ROSSLER, QUICK].concat());
    folder.run("chaos --plot chaos.svg").json(0);
    assert!(["sampled orbit", "h-sets", "images"].iter().all(|legend| folder.read("chaos.svg").contains(legend)));

    let folder = Folder::with([ROSSLER, QUICK].concat().replace("5.7", "2.5"));
    let answer = folder.run("chaos --plot chaos.svg --certificate out.toml").fails(1, "not-proved", "periodic orbit");
    assert!(answer.get("entropy_bound").is_none() && !folder.0.join("out.toml").exists());
    assert!(folder.read("chaos.svg").contains("sampled orbit") && !folder.read("chaos.svg").contains("h-sets"));
}

#[test]
fn bad_input_is_refused_before_the_search() {
    let problem = [ROSSLER, QUICK].concat();
    let folder = Folder::with(&problem);
    folder.run("chaos --certificate ./problem.toml").fails(2, "bad-input", "would overwrite");
    folder.run("chaos --certificate absent/out.toml").fails(2, "write-failed", "folder");
    assert_eq!(folder.read("problem.toml"), problem);
    run("chaos", ROSSLER).fails(2, "bad-input", "[chaos]");
    run("chaos", problem.replace("[1, 1, 0]", "[1, 1]")).fails(2, "bad-input", "needs 3");
    run("chaos", problem.replace("effort = 0", "effort = 101")).fails(2, "bad-input", "from 0 to 100");
    run("chaos", problem.replace("effort = 0", "invariants = 'x = 0'")).fails(2, "bad-input", "belong there");
    run("chaos", problem.replace("x + b*y", "x + b*y + sin(t)")).fails(2, "bad-input", "depends on time");
}
