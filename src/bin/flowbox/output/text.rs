//! The answer as a short report.

use super::answer::Answer;
use super::line::{Line, printable, table};
use crate::failure::Failure;
use crate::input::Source;

/// A longer line of the file is shown only around the fault.
const EXCERPT: usize = 100;
/// A longer message, which must be quoting the user at length, loses its middle.
const LONGEST_MESSAGE: usize = 1000;

fn abridged(text: &str) -> String {
    let text: Vec<char> = printable(text).chars().collect();
    if text.len() <= LONGEST_MESSAGE {
        return text.into_iter().collect();
    }
    text[..EXCERPT].iter().chain(&['…']).chain(&text[text.len() - EXCERPT..]).collect()
}

/// The text in lines of about the width of an excerpt.
fn wrapped(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(text).split_whitespace() {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < EXCERPT) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

pub fn report(answer: &Answer, succeeded: bool) -> String {
    let assumed = answer.assumptions.iter().map(|sentence| Line::new("assumed", sentence));
    let lines = table(&answer.lines) + &table(&assumed.collect::<Vec<_>>());
    let theorem =
        answer.statement().map_or(String::new(), |theorem| format!("\n{}\n", wrapped(&format!("Theorem. {theorem}"))));
    if succeeded { format!("{}\n{lines}{theorem}", answer.status) } else { lines }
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
