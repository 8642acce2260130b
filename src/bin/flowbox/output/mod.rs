//! The answer, as JSON or as a report to read.

mod answer;
pub mod boxes;
pub mod digits;
mod json;
mod line;
mod text;

use std::io::Write;
use std::process::ExitCode;

use crate::failure::Failure;
use crate::input::Source;
pub use answer::Answer;
pub use line::{Line, printable};

/// Writes to standard output and returns the exit code. A reader that has gone away does not change that code.
pub fn print(bytes: &[u8], exit_code: u8) -> ExitCode {
    match std::io::stdout().write_all(bytes).and_then(|()| std::io::stdout().flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            _ = writeln!(std::io::stderr(), "error (write-failed): the answer cannot be written: {error}");
            ExitCode::from(2)
        }
        _ => ExitCode::from(exit_code),
    }
}

pub fn deliver(answer: &Answer, failure: Option<&Failure>, source: &Source) -> ExitCode {
    let exit_code = failure.map_or(0, Failure::exit_code);
    if answer.as_json {
        return print(format!("{}\n", json::render(answer, failure, source)).as_bytes(), exit_code);
    }
    let exit_code = print(text::report(answer, failure.is_none()).as_bytes(), exit_code);
    let warnings = answer.warnings.iter().map(|warning| format!("warning: {}\n", printable(warning)));
    let remarks: String = warnings.chain(failure.map(|failure| text::explain(failure, answer, source))).collect();
    _ = std::io::stderr().write_all(remarks.as_bytes());
    exit_code
}
