//! The answer as it is filled in, either as JSON fields or as the lines of a report.

use flowbox::IntervalScalar;
use flowbox::nalgebra::DMatrix;
use serde_json::{Map, Value, json};

use super::digits;
use super::line::{Line, grid};
use crate::input::Problem;
use crate::task::Task;

/// A matrix with more columns is reported one entry to a line.
const GRID_COLUMNS: usize = 4;

#[derive(Default)]
pub struct Answer {
    pub(super) as_json: bool,
    pub(super) status: &'static str,
    pub(super) variables: Vec<String>,
    pub(super) fields: Map<String, Value>,
    /// What a referee needs to repeat the run.
    pub(super) provenance: Map<String, Value>,
    pub(super) lines: Vec<Line>,
    pub(super) warnings: Vec<String>,
    /// The sentence that names the system.
    setting: String,
    theorem: Option<String>,
    /// What the file asserts, and could be neither verified nor refuted.
    pub(super) assumptions: Vec<String>,
}

fn label(name: &str) -> String {
    name.replace('_', " ")
}

impl Answer {
    pub fn new(as_json: bool) -> Self {
        Self { as_json, ..Self::default() }
    }

    pub fn describe(&mut self, problem: &Problem) {
        self.setting = problem.system.in_words(&[]);
        self.variables = problem.system.names().to_vec();
        self.provenance.insert("problem_hash".to_owned(), json!(problem.hash));
        self.warnings.extend_from_slice(&problem.warnings);
    }

    /// Has the theorem give no value to the parameters that were solved for.
    pub fn free_parameters(&mut self, problem: &Problem, names: &[&str]) {
        self.setting = problem.system.in_words(names);
    }

    pub fn describe_settings(&mut self, task: Task, settings: Value) {
        self.provenance.extend([("command".to_owned(), json!(task)), ("settings".to_owned(), settings)]);
    }

    /// For a command that ends in the task of another.
    pub fn name_command(&mut self, name: &str) {
        self.provenance.insert("command".to_owned(), json!(name));
    }

    pub fn describe_other_versions(&mut self, versions: Vec<String>) {
        if !versions.is_empty() {
            self.warn(format!("the answer rests in part on work by flowbox {}", versions.join(", ")));
            self.provenance.insert("journal_versions".to_owned(), versions.into());
        }
    }

    pub fn set_status(&mut self, status: &'static str) {
        self.status = status;
    }

    /// States what is proved, in sentences that an author can quote. The system and the assumptions are added.
    pub fn theorem(&mut self, sentences: String) {
        self.theorem = Some(format!("{} {sentences}", self.setting));
    }

    pub fn assume(&mut self, sentences: &[String]) {
        let new: Vec<String> = sentences.iter().filter(|new| !self.assumptions.contains(new)).cloned().collect();
        self.assumptions.extend(new);
    }

    /// The theorem with its assumptions, if the whole problem is proved.
    pub(super) fn statement(&self) -> Option<String> {
        let theorem = self.theorem.as_ref().filter(|_| self.status == "proved")?;
        Some(match self.assumptions.is_empty() {
            true => theorem.clone(),
            false => {
                format!("{theorem} This rests on assumptions that were not verified: {}", self.assumptions.join(" "))
            }
        })
    }

    pub fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Adds to the JSON answer only.
    pub fn field(&mut self, name: &str, value: impl Into<Value>) {
        self.fields.insert(name.to_owned(), value.into());
    }

    /// Takes a field out of the JSON answer. One that is not there is null.
    pub fn take_field(&mut self, name: &str) -> Value {
        self.fields.shift_remove(name).unwrap_or_default()
    }

    /// Drops the report's lines and its theorem.
    pub fn clear_report(&mut self) {
        (self.lines, self.theorem) = (Vec::new(), None);
    }

    /// Adds to the report only.
    pub fn line(&mut self, line: Line) {
        self.lines.push(line);
    }

    /// The same for an interval, whose digits are worked out only if they will be shown.
    pub fn interval_line<S: IntervalScalar>(&mut self, label: String, x: &S) {
        self.lines.extend((!self.as_json).then(|| Line::interval(label, x)));
    }

    pub fn word(&mut self, name: &str, word: &str) {
        self.field(name, word);
        self.line(Line::new(label(name), word));
    }

    pub fn flag(&mut self, name: &str, value: bool) {
        self.field(name, value);
        self.line(Line::new(label(name), if value { "yes" } else { "no" }));
    }

    pub fn scalar<S: IntervalScalar>(&mut self, name: &str, x: &S) {
        self.field(name, digits::interval(x));
        self.interval_line(label(name), x);
    }

    pub fn vector<S: IntervalScalar>(&mut self, name: &str, entries: &[String], x: &[S]) {
        self.field(name, digits::vector(x));
        entries.iter().zip(x).for_each(|(entry, x)| self.interval_line(format!("{} {entry}", label(name)), x));
    }

    pub fn matrix<S: IntervalScalar>(&mut self, name: &str, [rows, columns]: [&[String]; 2], a: &DMatrix<S>) {
        if self.as_json {
            return self.field(name, a.row_iter().map(|row| digits::vector(row.iter())).collect::<Value>());
        }
        let rows = rows.iter().zip(a.row_iter());
        if a.ncols() > GRID_COLUMNS {
            for (row, entries) in rows {
                let line = |(column, x)| Line::interval(format!("{} {row} by {column}", label(name)), x);
                self.lines.extend(columns.iter().zip(entries.iter()).map(line));
            }
            return;
        }
        let (mut labels, mut cells) = (vec![label(name)], vec![columns.iter().map(|x| format!("by {x}")).collect()]);
        for (row, entries) in rows {
            let widest = entries.iter().fold(S::zero(), |widest, x| widest.hull(&x.width()));
            labels.push(format!("  {row}"));
            let width = format!("width ≤ {}", digits::width(&widest));
            cells.push(entries.iter().map(digits::certain_digits).chain([width]).collect());
        }
        self.lines.extend(labels.into_iter().zip(grid(&cells)).map(|(label, cells)| Line::new(label, cells)));
    }
}
