//! Help, completions, pipes and terminals.

use std::process::{Command, Stdio};

use crate::support::*;

fn output_of(arguments: &[&str]) -> String {
    let run = Run::of(Command::new(FLOWBOX).args(arguments), "");
    assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
    run.stdout
}

#[test]
fn the_problem_in_each_help_text_is_solved() {
    for command in ["flow", "map", "orbit", "prove"] {
        let help = output_of(&[command, "--help"]);
        assert_ne!(solve(command, help.split_once(".toml:\n").unwrap().1)["status"], "failed");
    }
    assert!(output_of(&["--help"]).contains("Exit codes"));
    assert_eq!(output_of(&["--version"]).trim(), concat!("flowbox ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = output_of(&["completions", shell]);
        assert!(["merge", "journal", "axes"].iter().all(|word| script.contains(word)), "{shell}");
    }
}

#[test]
fn a_closed_pipe_leaves_the_exit_code_alone() {
    let folder = Folder::with(flow_of("x' = x"));
    for (line, code) in [("flow problem.toml", 0), ("map problem.toml", 2), ("completions bash", 0), ("--help", 0)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(FLOWBOX);
        command.current_dir(&folder.0).args(line.split(' ')).stderr(writer.try_clone().unwrap()).stdout(writer);
        assert_eq!(command.stdin(Stdio::null()).status().unwrap().code(), Some(code), "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_answer_that_cannot_be_written_is_an_error() {
    let (folder, full) = (Folder::with(flow_of("x' = x")), std::fs::File::options().write(true).open("/dev/full"));
    let output = folder.command("flow").stdout(full.unwrap()).output().unwrap();
    assert!(output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("write-failed"));
}

/// Every other test checks that nothing is shown on a pipe.
#[cfg(target_os = "linux")]
#[test]
fn long_work_shows_its_progress_on_a_terminal() {
    use rustix::pty::{self, OpenptFlags};
    use std::io::BufRead;

    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let screen = pty::openpt(flags).unwrap();
    pty::unlockpt(&screen).unwrap();
    let (terminal, folder) = (pty::ioctl_tiocgptpeer(&screen, flags).unwrap(), Folder::with(split_map(1_000_000)));
    let mut child = folder.command("map --threads 1").env("TERM", "xterm").stderr(terminal).spawn().unwrap();
    let mut shown = Vec::new();
    let read = std::io::BufReader::new(std::fs::File::from(screen)).read_until(b's', &mut shown);
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(read.is_ok() && String::from_utf8_lossy(&shown).ends_with("% 1000000 pieces"), "{shown:?}");
}
