//! The answer, as JSON or as a report to read.

mod json;
mod node;
mod text;

use std::io::Write;
use std::process::ExitCode;

use flowbox::SetKind;
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::input::{METHODS, Problem, SETS, Source};
pub use node::Node;

#[derive(Default)]
pub struct Answer {
    status: &'static str,
    variables: Vec<String>,
    settings: Option<Value>,
    fields: Vec<(&'static str, Node)>,
    details: Vec<(&'static str, Node)>,
}

impl Answer {
    pub fn describe(&mut self, problem: &Problem) {
        self.variables = problem.system.names().to_vec();
    }

    /// `null` stands for a value that is chosen as the run goes.
    pub fn describe_settings(&mut self, problem: &Problem, precision: u32) {
        let (solver, settings) = (&problem.solver, &problem.solver.settings);
        let (set, degree) = match solver.set.value {
            SetKind::PolynomialOfDegree(degree) => (SetKind::Polynomial, Some(degree)),
            set => (set, None),
        };
        self.settings = Some(json!({
            "precision": precision,
            "set": SETS.iter().find(|known| known.1 == set).map(|known| known.0),
            "degree": degree,
            "method": METHODS.iter().find(|known| known.1 == settings.method()).map(|known| known.0),
            "order": settings.order(),
            "tolerance": solver.tolerance,
            "max_time": settings.max_time(),
            "max_steps": settings.max_steps(),
        }));
    }

    pub fn set_status(&mut self, status: &'static str) {
        self.status = status;
    }

    pub fn add(&mut self, name: &'static str, node: Node) {
        self.fields.push((name, node));
    }

    /// Adds a field that only the JSON answer has.
    pub fn add_detail(&mut self, name: &'static str, node: Node) {
        self.details.push((name, node));
    }
}

/// Prints the answer and returns the exit code. A reader that has gone away does not change that code.
pub fn deliver(answer: &Answer, failure: Option<&Failure>, source: &Source, as_json: bool) -> ExitCode {
    let report = if as_json {
        format!("{}\n", json::render(answer, failure, source))
    } else {
        text::report(answer, failure.is_none())
    };
    let written = std::io::stdout().write_all(report.as_bytes()).and_then(|()| std::io::stdout().flush());
    if let Some(failure) = failure.filter(|_| !as_json) {
        _ = std::io::stderr().write_all(text::explain(failure, answer, source).as_bytes());
    }
    if let Some(error) = written.err().filter(|error| error.kind() != std::io::ErrorKind::BrokenPipe) {
        _ = writeln!(std::io::stderr(), "error: the answer could not be written: {error}");
        return ExitCode::from(2);
    }
    ExitCode::from(failure.map_or(0, Failure::exit_code))
}
