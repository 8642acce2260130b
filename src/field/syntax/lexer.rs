//! Splits a formula into tokens, taking the usual typographic forms for their plain ones.

use std::ops::Range;

use num_rational::BigRational;

use super::foreign::refuse_spelling;
use crate::interval::parse_decimal;
use crate::{Error, Result};

pub(super) const FIRST_ORDER_ADVICE: &str = "write a first-order system, such as x' = v and v' = -x";
pub(super) const OPERATORS_ADVICE: &str = "the operators are + - * / ^, each between two operands";

#[derive(Clone, Debug, PartialEq)]
pub(in crate::field) enum Token {
    Number(BigRational),
    Name(String),
    /// An exponent written in superscript, as in `x²`.
    Superscript(BigRational),
    /// One of `+ - * / ^ ( ) [ ] , = < > ≤ ≥ ± ' ∧ ∨`.
    Symbol(char),
    End,
}

pub(in crate::field) type Span = Range<usize>;

pub(in crate::field) fn fault(text: &str, span: Span, message: impl Into<String>) -> Error {
    Error::bad_input(message).located(text, span)
}

const SUPERSCRIPTS: [(char, char); 12] = [
    ('⁰', '0'),
    ('¹', '1'),
    ('²', '2'),
    ('³', '3'),
    ('⁴', '4'),
    ('⁵', '5'),
    ('⁶', '6'),
    ('⁷', '7'),
    ('⁸', '8'),
    ('⁹', '9'),
    ('⁻', '-'),
    ('⁺', '+'),
];

/// Longer spellings come first. `+-` is not here: its meaning depends on where it stands.
const SYMBOLS: &[(&str, char)] = &[
    ("+/-", '±'),
    ("**", '^'),
    ("<=", '≤'),
    (">=", '≥'),
    ("==", '='),
    ("&&", '∧'),
    ("||", '∨'),
    ("∧", '∧'),
    ("∨", '∨'),
    ("+", '+'),
    ("-", '-'),
    ("−", '-'),
    ("–", '-'),
    ("‐", '-'),
    ("‑", '-'),
    ("*", '*'),
    ("·", '*'),
    ("⋅", '*'),
    ("∙", '*'),
    ("×", '*'),
    ("∗", '*'),
    ("/", '/'),
    ("÷", '/'),
    ("∕", '/'),
    ("⁄", '/'),
    ("^", '^'),
    ("(", '('),
    (")", ')'),
    ("[", '['),
    ("]", ']'),
    (",", ','),
    ("=", '='),
    ("<", '<'),
    (">", '>'),
    ("≤", '≤'),
    ("≥", '≥'),
    ("⩽", '≤'),
    ("⩾", '≥'),
    ("±", '±'),
    ("'", '\''),
    ("′", '\''),
    ("’", '\''),
    ("‘", '\''),
    ("´", '\''),
    ("ʹ", '\''),
    ("＋", '+'),
    ("－", '-'),
    ("＝", '='),
    ("（", '('),
    ("）", ')'),
    ("，", ','),
    ("＊", '*'),
    ("／", '/'),
    ("＜", '<'),
    ("＞", '>'),
];

fn superscript(c: char) -> Option<char> {
    SUPERSCRIPTS.iter().find(|pair| pair.0 == c).map(|pair| pair.1)
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{2060}')
}

fn starts_name(c: char) -> bool {
    (c.is_alphabetic() && c != 'ʹ') || c == '_'
}

fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit() || matches!(c, '₀'..='₉' | '\u{300}'..='\u{36f}')
}

/// One spelling for names that look the same: composed accents, Greek mu for the micro sign, and plain letters for
/// the italic ones of equation editors and for wide ones.
pub(in crate::field) fn canonical_name(name: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    let styled = |c: char| matches!(c, 'µ' | 'ℎ' | '𝐴'..='𝑧' | '𝛢'..='𝜛' | 'Ａ'..='ｚ');
    name.chars().map(|c| if styled(c) { c.nfkc().next().unwrap_or(c) } else { c }).nfc().collect()
}

fn prefix_len(text: &str, accept: impl Fn(char) -> bool) -> usize {
    text.find(|c| !accept(c)).unwrap_or(text.len())
}

/// The length of a name with its indices, as in `x[1]` or `a[2][3]`.
fn name_len(text: &str) -> usize {
    let mut len = prefix_len(text, continues_name);
    while let Some(index) = text[len..].strip_prefix('[') {
        match prefix_len(index, |c| c.is_ascii_digit()) {
            digits @ 1.. if index[digits..].starts_with(']') => len += digits + 2,
            _ => break,
        }
    }
    len
}

fn number_len(text: &str) -> usize {
    let significand = prefix_len(text, |c| c.is_ascii_digit() || c == '.');
    let Some(rest) = text[significand..].strip_prefix(['e', 'E']) else { return significand };
    let digits = rest.strip_prefix(['+', '-', '−', '–']).unwrap_or(rest);
    match prefix_len(digits, |c| c.is_ascii_digit()) {
        0 => significand,
        count => text.len() - digits.len() + count,
    }
}

/// The tokens of `text`, ending in [`Token::End`].
pub(in crate::field) fn tokenize(text: &str) -> Result<Vec<(Token, Span)>> {
    let mut tokens = Vec::new();
    let mut start = prefix_len(text, is_blank);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        if let Some((error, len)) = refuse_spelling(rest) {
            return Err(error.located(text, start..start + len));
        }
        let number = |digits: String, len: usize| {
            let advice = "write a number like 0.5 or 1.5e-3, and no other points";
            parse_decimal(&digits).map_err(|error| error.with_advice(advice).located(text, start..start + len))
        };
        let (token, len) = if first.is_ascii_digit() || first == '.' {
            let len = number_len(rest);
            (Token::Number(number(rest[..len].replace(['−', '–'], "-"), len)?), len)
        } else if superscript(first).is_some() {
            let len = prefix_len(rest, |c| superscript(c).is_some());
            (Token::Superscript(number(rest[..len].chars().filter_map(superscript).collect(), len)?), len)
        } else if starts_name(first) {
            let len = name_len(rest);
            (Token::Name(canonical_name(&rest[..len])), len)
        } else if let Some((spelling, symbol)) = SYMBOLS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
            (Token::Symbol(*symbol), spelling.len())
        } else {
            return Err(unknown_character(text, start, first));
        };
        tokens.push((token, start..start + len));
        if tokens.len() > 4 * crate::limits::OPERATIONS {
            return Err(fault(
                text,
                start..start + len,
                format!("the formula has more than {} operations", crate::limits::OPERATIONS),
            ));
        }
        start += len;
        start += prefix_len(&text[start..], is_blank);
    }
    tokens.push((Token::End, text.len()..text.len()));
    Ok(tokens)
}

fn unknown_character(text: &str, start: usize, c: char) -> Error {
    let shown = if matches!(c, '\\' | '"') { c.to_string() } else { c.escape_debug().to_string() };
    let error = fault(text, start..start + c.len_utf8(), format!("`{shown}` has no meaning in a formula"));
    match c {
        '″' | '"' => error.with_advice(FIRST_ORDER_ADVICE),
        '√' => error.with_advice("write sqrt(...)"),
        '|' => error.with_advice("the absolute value is not smooth: write x or -x, or in a condition abs(x)"),
        '&' => error.with_advice("join conditions with `and`"),
        '%' => error.with_advice("a remainder is not smooth, and a comment starts with # after the closing quote"),
        '{' | '}' => error.with_advice("use round brackets"),
        ';' => error.with_advice("give each formula a string of its own"),
        ':' => error.with_advice("write a plain ="),
        '—' => error.with_advice("for a minus sign, write -"),
        '°' => error.with_advice("angles are in radians: write *pi/180"),
        '¼'..='¾' | '⅐'..='⅞' => error.with_advice("write a fraction like (1/2)"),
        '\\' => error.with_advice("write functions and Greek letters without a backslash"),
        '#' => error.with_advice("put a comment after the closing quote"),
        _ => error.with_advice(OPERATORS_ADVICE),
    }
}
