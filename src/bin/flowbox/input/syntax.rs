//! Text to TOML, within limits that keep a refusal quick and small.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::proofreading::{BACKSLASH_ADVICE, is_in_name};
use crate::failure::Failure;

/// Commas, points and opening brackets. Each can cost the TOML parser a whole table.
const MOST_PUNCTUATION: usize = 150_000;
/// A decimal is long if its digits and the size of its exponent add up to more than this.
const SHORT_DECIMAL: usize = 40;
/// The sum of those sizes over all long decimals, on which exact arithmetic is slow.
const MOST_LONG_DIGITS: usize = 200_000;

fn advice(message: &str, line: &str, found: Option<char>) -> &'static str {
    let decimal_comma = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    match found {
        _ if message.contains("duplicate") => "remove or rename one of the two",
        _ if message.contains("recurs") => "nest lists and tables at most 80 deep",
        _ if line.starts_with("```") => "remove the lines of backticks",
        _ if line.contains(['“', '”', '„']) => "use straight double quotes around text",
        _ if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) => {
            "this line has a no-break or other special space: retype its spaces"
        }
        _ if message.contains("escape") || message.contains("unicode") => BACKSLASH_ADVICE,
        Some('[') if message.contains("key") || message.contains("assignment") => {
            "put a name with an index in quotes: \"k[1]\" = 10"
        }
        Some(c) if c.is_alphabetic() && message.contains("key") => "write key = value",
        Some('−' | '–') => "write a bare number with a plain -, or put it in double quotes",
        _ if line.as_bytes().windows(3).any(decimal_comma) => "write decimals with a point, as in 0.5",
        _ => "put formulas, ranges and words in double quotes, and write numbers like 0.5",
    }
}

/// The total size of the long decimals in a text.
fn long_digits(mut text: &str) -> usize {
    let run = |text: &str| text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    let mut total = 0;
    while let Some(start) = text.find(|c: char| c.is_ascii_digit()) {
        let digits = run(&text[start..]);
        text = &text[start + digits..];
        let power = text.strip_prefix(['e', 'E']).map_or("", |power| power.trim_start_matches(['+', '-', '−', '–']));
        // A single decimal past its own limits gets a message of its own.
        let size = digits.saturating_add(power[..run(power)].parse().unwrap_or(0)).min(MOST_LONG_DIGITS / 20);
        total += if size > SHORT_DECIMAL { size } else { 0 };
    }
    total
}

fn check_decimals(root: &Spanned<DeValue<'_>>) -> Result<(), Failure> {
    let (mut stack, mut total) = (vec![root], 0);
    while let Some(value) = stack.pop() {
        match value.get_ref() {
            DeValue::Array(items) => stack.extend(items.iter().rev()),
            DeValue::Table(table) => stack.extend(table.values().rev()),
            DeValue::String(text) => total += long_digits(text),
            DeValue::Integer(number) => total += long_digits(number.as_str()),
            DeValue::Float(number) => total += long_digits(number.as_str()),
            _ => {}
        }
        if total > MOST_LONG_DIGITS {
            let message = format!("the long decimals of a file may have at most {MOST_LONG_DIGITS} digits in all");
            let advice = format!("round to {SHORT_DECIMAL} digits; an exponent counts as that many digits");
            return Err(Failure::bad_input(message).at(value.span()).with_advice(advice));
        }
    }
    Ok(())
}

/// TOML wants quotes around a key such as `κ`. The parser says so, but reads the key all the same.
fn is_letter_in_key(error: &toml::de::Error, source: &str) -> bool {
    let found = error.span().and_then(|span| source.get(span));
    error.message().starts_with("invalid unquoted key") && found.is_some_and(|found| found.chars().all(is_in_name))
}

pub fn parse(source: &str) -> Result<Spanned<DeValue<'_>>, Failure> {
    if let Some((at, _)) = source.match_indices([',', '.', '[', '{']).nth(MOST_PUNCTUATION) {
        let message = format!("a file may have at most {MOST_PUNCTUATION} commas, points and opening brackets");
        return Err(Failure::bad_input(message).at(at..at));
    }
    let (table, errors) = DeTable::parse_recoverable(source);
    if let Some(error) = errors.iter().find(|error| !is_letter_in_key(error, source)) {
        let span = error.span().unwrap_or(0..0);
        let (before, after) = source.split_at_checked(span.start).unwrap_or(("", source));
        let line = source[before.rfind('\n').map_or(0, |at| at + 1)..].lines().next().unwrap_or("");
        let failure = Failure::bad_input(format!("this is not valid TOML: {}", error.message())).at(span);
        return Err(failure.with_advice(advice(error.message(), line, after.chars().next())));
    }
    let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
    check_decimals(&root)?;
    Ok(root)
}
