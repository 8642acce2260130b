//! The answer as a short report.

use super::{Answer, Node};
use crate::failure::Failure;
use crate::input::Source;

/// A longer line of the file is shown only around the fault.
const EXCERPT: usize = 100;

/// The user's text, with nothing in it that a terminal would act on.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// The digits that both ends share, followed by the rest of each in brackets: `-8.38[12, 09]`.
fn certain_digits([lower, upper]: &[String; 2]) -> String {
    if lower == upper {
        return lower.clone();
    }
    let parts = |end: &str| {
        end.split_once('e')
            .map_or((end.to_owned(), String::new()), |(digits, power)| (digits.to_owned(), format!("e{power}")))
    };
    let ((mut a, power), (mut b, other_power)) = (parts(lower), parts(upper));
    let whole = |digits: &str| digits.find('.').unwrap_or(digits.len());
    let comparable = power == other_power && whole(&a) == whole(&b);
    let length = a.len().max(b.len()).max(whole(&a) + 2);
    for digits in [&mut a, &mut b] {
        *digits = format!("{:0<length$}", if digits.contains('.') { digits.clone() } else { format!("{digits}.") });
    }
    let shared = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    if !comparable || shared <= whole(&a) || !a[..shared].contains(|c| matches!(c, '1'..='9')) {
        return format!("[{lower}, {upper}]");
    }
    format!("{}[{}, {}]{power}", &a[..shared], &a[shared..], &b[shared..])
}

/// Enough digits to show three that differ.
fn shorten(ends: &[String; 2]) -> [String; 2] {
    use flowbox::{DoubleWord, IntervalScalar};
    let digits = |end: &str| {
        end.bytes()
            .take_while(|&c| c != b'e')
            .filter(u8::is_ascii_digit)
            .skip_while(|&c| c == b'0')
            .collect::<Vec<u8>>()
    };
    let (a, b) = (digits(&ends[0]), digits(&ends[1]));
    let rounded = |count: usize| {
        let [lower, upper] = ends.each_ref().map(|end| DoubleWord::from_decimal(end).ok());
        let whole = lower?.hull(&upper?);
        let differing = ((whole.approximate_log2() - whole.width().approximate_log2()) * 0.302).max(0.0) as usize;
        (count < 28 && differing + 4 < count).then(|| whole.to_decimals(differing + 4))
    };
    rounded(a.len().max(b.len()).min(27)).filter(|_| ends[0] != ends[1]).unwrap_or_else(|| ends.clone())
}

fn lines(label: &str, node: &Node, variables: &[String], rows: &mut Vec<[String; 3]>) {
    match node {
        Node::Interval { ends, width } => {
            rows.push([label.to_owned(), certain_digits(&shorten(ends)), format!("width {width}")])
        }
        Node::Plain(value) => {
            rows.push([label.to_owned(), printable(value.as_str().unwrap_or(&value.to_string())), String::new()])
        }
        Node::Record(fields) => {
            fields.iter().for_each(|(name, node)| {
                lines(format!("{label} {}", name.replace('_', " ")).trim(), node, variables, rows)
            });
        }
        Node::List(items) => {
            let by_variable =
                items.len() == variables.len() && !label.starts_with("local") && !matches!(items[0], Node::Record(_));
            for (i, item) in items.iter().enumerate() {
                let index = if by_variable { variables[i].clone() } else { (i + 1).to_string() };
                lines(&format!("{label} {index}"), item, variables, rows);
            }
        }
    }
}

fn table(rows: &[[String; 3]]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter(|row| column == 0 || !row[2].is_empty())
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let (label, value) = (width(0), width(1));
    rows.iter().map(|[a, b, c]| format!("  {a:label$}  {b:value$}  {c}").trim_end().to_owned() + "\n").collect()
}

pub fn report(answer: &Answer, succeeded: bool) -> String {
    let mut rows = Vec::new();
    answer.fields.iter().for_each(|(name, node)| lines(&name.replace('_', " "), node, &answer.variables, &mut rows));
    if succeeded { format!("{}\n{}", answer.status, table(&rows)) } else { table(&rows) }
}

pub fn explain(failure: &Failure, answer: &Answer, source: &Source) -> String {
    let error = &failure.error;
    let mut text = format!("error ({}): {}\n", error.kind(), printable(error.message()));
    match failure.span.as_ref().and_then(|span| source.place(span)) {
        Some(place) => {
            let skipped = place.column.saturating_sub(EXCERPT * 2 / 3);
            let excerpt: String = place.text.chars().skip(skipped).take(EXCERPT).collect();
            let caret = " ".repeat(place.column - 1 - skipped) + &"^".repeat(place.length.min(EXCERPT / 3));
            text += &format!(
                "  {}:{}:{}\n  | {}\n  | {caret}\n",
                printable(&source.name()),
                place.line,
                place.column,
                printable(&excerpt)
            );
        }
        None if failure.exit_code() == 2 => text += &format!("  {}\n", printable(&source.name())),
        None => {}
    }
    let mut rows = Vec::new();
    rows.extend(
        failure.piece.map(|(index, count)| ["piece".to_owned(), format!("{} of {count}", index + 1), String::new()]),
    );
    if let Some((time, enclosure)) = error.time().zip(error.enclosure()) {
        lines("time reached", &Node::interval(&time), &[], &mut rows);
        lines(
            "last enclosure",
            &Node::vector(enclosure.iter().take(answer.variables.len())),
            &answer.variables,
            &mut rows,
        );
    }
    text + &table(&rows) + &error.advice().map_or(String::new(), |advice| format!("try: {}\n", printable(advice)))
}
