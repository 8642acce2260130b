//! The answer as a short report.

use flowbox::IntervalScalar;

use super::{Answer, digits};
use crate::failure::Failure;
use crate::input::Source;

/// A longer line of the file is shown only around the fault.
const EXCERPT: usize = 100;
/// A longer message, which must be quoting the user at length, loses its middle.
const LONGEST_MESSAGE: usize = 1000;
/// A longer cell does not widen its column.
const WIDEST_COLUMN: usize = 400;

/// The user's text, with nothing in it that a terminal would act on.
pub fn printable(text: &str) -> String {
    let acts = |c: char| {
        c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().map(|c| if acts(c) { ' ' } else { c }).collect()
}

fn abridged(text: &str) -> String {
    let text: Vec<char> = printable(text).chars().collect();
    if text.len() <= LONGEST_MESSAGE {
        return text.into_iter().collect();
    }
    text[..EXCERPT].iter().chain(&['…']).chain(&text[text.len() - EXCERPT..]).collect()
}

/// A label, a value and perhaps a note.
pub struct Line(Vec<String>);

impl Line {
    pub fn new(label: impl AsRef<str>, value: impl AsRef<str>) -> Self {
        Self(vec![printable(label.as_ref()), printable(value.as_ref())])
    }

    pub fn noted(mut self, note: impl AsRef<str>) -> Self {
        self.0.push(printable(note.as_ref()));
        self
    }

    pub fn interval<S: IntervalScalar>(label: impl AsRef<str>, x: &S) -> Self {
        Self::new(label, digits::certain_digits(x)).noted(format!("width {}", digits::width(x)))
    }
}

/// Lines up the cells of rows. The last cell of a row may run on.
pub(super) fn grid(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| {
        let cells = rows.iter().filter(|row| column + 1 < row.len()).map(|row| row[column].chars().count());
        cells.filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  ")).collect();
        cells.trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

fn table(lines: &[Line]) -> String {
    let rows: Vec<Vec<String>> = lines.iter().map(|line| line.0.clone()).collect();
    grid(&rows).iter().map(|row| format!("  {row}\n")).collect()
}

pub fn report(answer: &Answer, succeeded: bool) -> String {
    if succeeded { format!("{}\n{}", answer.status, table(&answer.lines)) } else { table(&answer.lines) }
}

pub fn explain(failure: &Failure, answer: &Answer, source: &Source) -> String {
    let error = &failure.error;
    let mut text = format!("error ({}): {}\n", failure.kind, abridged(error.message()));
    if let Some(place) = failure.span.as_ref().and_then(|span| source.place(span)) {
        let skipped = place.column.saturating_sub(EXCERPT * 2 / 3);
        let excerpt: String = place.text.chars().skip(skipped).take(EXCERPT).collect();
        let caret = " ".repeat(place.column - 1 - skipped) + &"^".repeat(place.length.min(EXCERPT / 3));
        let (name, excerpt) = (printable(&source.name()), printable(&excerpt));
        text += &format!("  {name}:{}:{}\n  | {excerpt}\n  | {caret}\n", place.line, place.column);
    }
    let mut lines = Vec::new();
    lines.extend(failure.piece.map(|(index, count)| Line::new("piece", format!("{} of {count}", index + 1))));
    if let Some((time, enclosure)) = error.time().zip(error.enclosure()) {
        lines.push(Line::interval("time reached", &time));
        let sides = answer.variables.iter().zip(enclosure);
        lines.extend(sides.map(|(name, side)| Line::interval(format!("last enclosure {name}"), side)));
    }
    text + &table(&lines) + &error.advice().map_or(String::new(), |advice| format!("try: {}\n", abridged(advice)))
}
