//! `--journal`: whatever befalls a run, the same command gives the answer of an unbroken one.

use crate::support::*;

fn long_runs() -> [(&'static str, String, i32); 4] {
    let with_obstacles = RICCATI.to_owned() + &claim("root", "sqrt(y*(y + 1) - y^2 - y + 0.02) < 1");
    let precise = split_map(4) + "[solver]\nprecision = 106";
    let partly_false = with_obstacles + &claim("false", "y < 0.7499");
    [("map", split_map(20), 0), ("map", precise, 0), ("prove", hard_claims(), 0), ("prove", partly_false, 1)]
}

#[test]
fn a_journal_cut_anywhere_resumes_to_the_unbroken_answer() {
    for (command, problem, code) in long_runs() {
        let (folder, line) = (Folder::with(problem), format!("{command} --journal j"));
        let unbroken = folder.run(command).json(code);
        assert_eq!(folder.run(&line).json(code), unbroken);
        let whole = folder.read("j");
        let header = whole.find('\n').unwrap();
        for length in [0, 7, header - 3, header, header + 1, header + 20, whole.len() / 2, whole.len() - 1] {
            folder.write("j", &whole.as_bytes()[..length]);
            assert_eq!(folder.run(&line).json(code), unbroken, "cut at {length}");
            assert_eq!(folder.run("merge j").json(code), unbroken, "cut at {length}");
            assert!(folder.read("j").lines().count() <= whole.lines().count() + 1, "work was done twice");
        }
    }
}

#[test]
fn a_finished_journal_is_only_read() {
    for (command, problem, code) in long_runs() {
        let (folder, line) = (Folder::with(&problem), format!("{command} --journal j"));
        let (answer, journal) = (folder.run(&line).json(code), folder.read("j"));
        folder.write("problem.toml", format!("\u{feff}{}", problem.replace('\n', "\r\n")));
        assert_eq!((folder.run(&line).json(code), folder.read("j")), (answer, journal));
    }
}

#[test]
fn a_damaged_record_is_not_believed() {
    let folder = Folder::with(RICCATI.to_owned() + &claim("false", "y < 0.7"));
    let answer = folder.run("prove --journal j").json(1);
    let journal = folder.read("j");
    let altered = journal.replace(r#""holds":null"#, r#""holds":true"#).replace(r#""holds":false"#, r#""holds":true"#);
    assert_ne!(altered, journal);
    folder.write("j", altered + "\0\0\0\0");
    assert_eq!(folder.run("prove --journal j").json(1), answer);
}

#[test]
fn records_of_another_journal_are_not_believed() {
    let other = Folder::with(RICCATI.to_owned() + &claim("true", "y < 100"));
    other.run("prove --journal j").json(0);
    let folder = Folder::with(RICCATI.to_owned() + &claim("false", "y < 0.7"));
    let answer = folder.run("prove --journal j").json(1);
    folder.write("j", folder.read("j") + &other.read("j"));
    assert_eq!(folder.run("merge j").json(1), answer);
}

#[test]
fn a_foreign_file_is_refused_and_left_untouched() {
    let folder = Folder::with(split_map(5) + &claim("easy", "y < 1"));
    folder.run("map --journal j").json(0);
    let journal = folder.read("j");
    folder.run("prove --journal j").fails(2, "bad-input", "written by `flowbox map`");
    folder.run("map --journal j --shard 1/2").fails(2, "bad-input", "written by `flowbox map`");
    for problem in [split_map(6), split_map(5) + "[solver]\norder = 9"] {
        folder.write("problem.toml", &problem);
        folder.run("map --journal j").fails(2, "bad-input", "another problem");
        folder.run("merge j").fails(2, "bad-input", "another problem");
        folder.run("map --journal problem.toml").fails(2, "bad-input", "not a journal");
        assert_eq!((folder.read("problem.toml"), &folder.read("j")), (problem, &journal));
    }
    let damaged = journal.replacen("map", "mop", 1);
    folder.write("j", &damaged);
    folder.run("map --journal j").fails(2, "bad-input", "damaged header");
    assert_eq!(folder.read("j"), damaged);
    folder.run("map --journal .").fails(2, "write-failed", "not a regular file");
}

#[test]
fn a_journal_in_use_is_refused() {
    let folder = Folder::with(split_map(5));
    let holder = std::fs::File::create(folder.0.join("j")).unwrap();
    holder.lock().unwrap();
    folder.run("map --journal j").fails(2, "bad-input", "in use");
    holder.unlock().unwrap();
    assert_eq!(folder.read("j"), "");
    assert_eq!(folder.run("map --journal j").json(0)["status"], "enclosed");
}

#[cfg(unix)]
#[test]
fn a_full_disk_stops_the_run_and_it_resumes() {
    for (command, problem) in [("map", split_map(100)), ("prove", hard_claims())] {
        let folder = Folder::with(problem);
        let script = r#"trap '' XFSZ; ulimit -f 8; exec "$0" "$1" problem.toml --json --journal j"#;
        let mut limited = std::process::Command::new("sh");
        limited.current_dir(&folder.0).args(["-c", script, FLOWBOX, command]);
        Run::of(&mut limited, "").fails(2, "write-failed", "j cannot be written");
        folder.run("merge j").fails(1, "incomplete", "uncovered");
        assert_eq!(folder.run(&format!("{command} --journal j")).json(0), folder.run(command).json(0));
    }
}

#[cfg(unix)]
#[test]
fn a_run_resumes_after_an_interrupt_and_after_a_kill() {
    let folder = Folder::with(split_map(800));
    let size = || folder.0.join("j").metadata().map_or(0, |metadata| metadata.len());
    for signal in ["INT", "KILL"] {
        let goal = size() + 20_000;
        let mut child = folder.command("map --journal j").stdout(std::process::Stdio::null()).spawn().unwrap();
        while child.try_wait().unwrap().is_none() {
            if size() > goal {
                let script = format!("kill -s {signal} {}", child.id());
                assert!(std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success());
                break;
            }
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        child.wait().unwrap();
    }
    assert_eq!(folder.run("map --journal j").json(0), folder.run("map").json(0));
}
