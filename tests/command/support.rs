//! Running the command, and reading its answers.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};

use flowbox::{DoubleWord, Interval, IntervalScalar, Value as Formula};
use serde_json::Value;

pub const FLOWBOX: &str = env!("CARGO_BIN_EXE_flowbox");

/// The map from x = 0 to x = 1 takes y to y/(1 + y).
pub const RICCATI: &str = r#"
[system]
equations = ["x' = 1", "y' = -y^2"]
[section]
equation = "x = 1"
"#;

pub const ROSSLER: &str = r#"
[system]
equations = ["x' = -(y + z)", "y' = x + b*y", "z' = b + z*(x - a)"]
parameters = { a = 5.7, b = 0.2 }
[section]
equation = "x = 0"
direction = "increasing"
"#;

/// A map in many pieces.
pub fn split_map(pieces: usize) -> String {
    format!("{RICCATI}[set]\nbox = [0, '[1, 3]']\nsplit = [1, {pieces}]\n[map]\nderivative = true\n")
}

pub fn claim(name: &str, condition: &str) -> String {
    format!("[[claim]]\nname = '{name}'\nbox = [0, '[1, 3]']\nimage = '{condition}'\n")
}

/// True claims, of which the first needs hundreds of pieces, since a tripleton does not see its terms cancel.
pub fn hard_claims() -> String {
    [
        RICCATI,
        "[solver]\nset = 'tripleton'\n",
        &claim("hard", "y*(y + 1) - y^2 - y < 0.002"),
        &claim("easy", "y < 0.76"),
    ]
    .concat()
}

pub fn flow_of(equation: &str) -> String {
    format!("[system]\nequations = [\"{equation}\"]\n[set]\nbox = [1]\n[flow]\ntime = 0.25\n")
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The command may stop reading early.
        _ = child.stdin.take().unwrap().write_all(input.as_ref());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn json(&self, code: i32) -> Value {
        assert_eq!((self.code, self.stderr.as_str()), (Some(code), ""), "{}", self.stdout);
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// Checks for a JSON failure whose message holds `words`.
    #[track_caller]
    pub fn fails(&self, code: i32, kind: &str, words: &str) -> Value {
        let answer = self.json(code);
        assert_eq!((&answer["status"], &answer["error"]["kind"]), (&"failed".into(), &kind.into()), "{answer}");
        assert!(answer["error"]["message"].as_str().unwrap().contains(words), "no `{words}` in {answer}");
        answer
    }
}

pub fn report(command: &str, problem: impl AsRef<[u8]>) -> Run {
    Run::of(Command::new(FLOWBOX).args([command, "-"]), problem)
}

pub fn run(command: &str, problem: impl AsRef<[u8]>) -> Run {
    Run::of(Command::new(FLOWBOX).args([command, "-", "--json"]), problem)
}

#[track_caller]
pub fn solve(command: &str, problem: impl AsRef<[u8]>) -> Value {
    run(command, problem).json(0)
}

/// Checks the report of bad input: the line of the file, a caret under `culprit`, and advice that holds `fix`.
#[track_caller]
pub fn assert_points_at(command: &str, problem: &str, culprit: &str, fix: &str) {
    let Run { code, stdout, stderr } = report(command, problem);
    assert_eq!((code, stdout.as_str()), (Some(2), ""), "{problem}\n{stderr}");
    let [_, place, excerpt, caret, advice] = stderr.lines().collect::<Vec<_>>()[..] else { panic!("{stderr}") };
    let line: usize = place.split(':').nth(1).unwrap().parse().unwrap();
    assert_eq!(problem.lines().nth(line - 1), excerpt.strip_prefix("  | "), "{stderr}");
    let marked: String = excerpt.chars().skip(caret.find('^').unwrap()).collect();
    assert!(marked.starts_with(culprit) && advice.contains(fix), "expected `{culprit}` and `{fix}`:\n{stderr}");
}

pub fn interval(value: &Value) -> DoubleWord {
    let end = |index: usize| DoubleWord::from_decimal(value[index].as_str().unwrap()).unwrap();
    end(0).hull(&end(1))
}

/// Checks that an interval is at most this wide, and holds a constant formula or a range.
#[track_caller]
pub fn assert_encloses(value: &Value, truth: &str, width: f64) {
    let (found, ends) = (interval(value), Formula::parse(truth).unwrap().ends::<DoubleWord>().unwrap());
    assert!(ends.iter().all(|end| found.intersection(end).is_some()), "{value} misses {truth}");
    assert!(found.width().convert::<Interval>().sup() <= width, "{value} is wider than {width}");
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A folder of one test's own, with its problem in `problem.toml`.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn with(problem: impl AsRef<[u8]>) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("command-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let folder = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
        _ = std::fs::remove_dir_all(&folder.0);
        std::fs::create_dir_all(&folder.0).unwrap();
        folder.write("problem.toml", problem);
        folder
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.join(name)).unwrap()
    }

    /// `line` is a command and its flags. The problem file and `--json` are added.
    pub fn command(&self, line: &str) -> Command {
        let (mut words, mut command) = (line.split_whitespace(), Command::new(FLOWBOX));
        command.current_dir(&self.0).args(words.next()).args(["problem.toml", "--json"]).args(words);
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line), "")
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        _ = std::fs::remove_dir_all(&self.0);
    }
}
