//! The lines of a report, and their layout in columns.

use flowbox::IntervalScalar;

use super::digits;

/// A longer cell does not widen its column.
const WIDEST_COLUMN: usize = 400;

/// The user's text, with nothing in it that a terminal would act on.
pub fn printable(text: &str) -> String {
    let acts = |c: char| {
        c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().map(|c| if acts(c) { ' ' } else { c }).collect()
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

pub(super) fn table(lines: &[Line]) -> String {
    let rows: Vec<Vec<String>> = lines.iter().map(|line| line.0.clone()).collect();
    grid(&rows).iter().map(|row| format!("  {row}\n")).collect()
}
