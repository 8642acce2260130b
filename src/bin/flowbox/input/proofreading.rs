//! Slips that are valid TOML and may be valid formulas, yet are not what the author meant.

use std::collections::HashSet;
use std::ops::Range;

use toml::Spanned;
use toml::de::DeValue;
use unicode_normalization::UnicodeNormalization;

use super::document::keyword;
use crate::failure::Failure;

/// The commands of LaTeX that start like an escape of TOML, each with its letter.
const LATEX: &[(&str, &str)] = &[
    ("nu", "ν"),
    ("tau", "τ"),
    ("theta", "θ"),
    ("rho", "ρ"),
    ("beta", "β"),
    ("eta", "η"),
    ("epsilon", "ε"),
    ("exp", ""),
    ("frac", ""),
    ("nabla", ""),
    ("right", ""),
    ("tan", ""),
    ("tanh", ""),
    ("text", ""),
    ("tfrac", ""),
    ("times", ""),
];

pub(super) const BACKSLASH_ADVICE: &str = "formulas are not LaTeX: write nu or ν for \\nu, and sin(x) for \\sin x";

pub(super) fn is_in_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || matches!(c, '_' | '₀'..='₉' | '\u{300}'..='\u{36f}')
}

/// The names and the runs of digits in a text, spelled so that those which look alike are equal.
fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c| !is_in_name(c)).filter(|word| !word.is_empty()).map(|word| word.nfkc().collect())
}

/// What a file holds apart from its structure.
#[derive(Default)]
struct Contents<'a> {
    /// Strings that may be formulas, with their places.
    formulas: Vec<(&'a str, Range<usize>)>,
    integers: Vec<Range<usize>>,
    keys: Vec<&'a str>,
    parameters: Vec<&'a str>,
}

impl<'a> Contents<'a> {
    /// TOML is nested at most 80 deep.
    fn collect(&mut self, path: &mut Vec<String>, value: &'a Spanned<DeValue<'a>>) {
        match value.get_ref() {
            DeValue::Array(items) => items.iter().for_each(|item| self.collect(path, item)),
            DeValue::Table(table) => {
                for (key, value) in table {
                    let key: &str = key.get_ref();
                    self.keys.push(key);
                    self.parameters.extend((*path == ["system", "parameters"]).then_some(key));
                    path.push(keyword(key));
                    self.collect(path, value);
                    path.pop();
                }
            }
            DeValue::String(_) if matches!(&path[..], [_, key] if key == "name" || key == "differentiate") => {}
            DeValue::String(text) => self.formulas.push((text, value.span())),
            DeValue::Integer(number) if number.radix() == 10 => self.integers.push(value.span()),
            _ => {}
        }
    }

    /// The TOML parser takes `1_0*a1_2` for an integer, and drops its underscores: from the name too.
    fn check_integers(&self, source: &str) -> Result<(), Failure> {
        let is_changed = |word: String| {
            let unspaced = word.replace('_', "");
            unspaced != word && unspaced.trim_end_matches(['e', 'E']).parse::<f64>().is_err()
        };
        let formula = self.integers.iter().find(|&span| words(&source[span.clone()]).any(is_changed));
        formula.map_or(Ok(()), |span| {
            let failure = Failure::bad_input("this is a formula without quotes, not a number").at(span.clone());
            Err(failure.with_advice("put it in double quotes, and write its numbers without underscores"))
        })
    }

    /// In double quotes, `\nu` is a line break and `u`. That reading stands only if the file knows `u` and no `nu`.
    fn check_backslashes(&self, source: &str, warnings: &mut Vec<String>) -> Result<(), Failure> {
        let raw = || self.formulas.iter().map(|(_, span)| (span.start, &source[span.clone()]));
        let escapes = raw().filter(|(_, raw)| raw.starts_with('"')).flat_map(|(start, raw)| {
            raw.match_indices('\\').filter(|(at, _)| !raw[..*at].ends_with('\\')).map(move |(at, _)| start + at)
        });
        let known = std::cell::LazyCell::new(|| {
            let parts = raw().flat_map(|(_, raw)| raw.split('\\').enumerate());
            let unescaped = parts.flat_map(|(index, part)| words(part).skip(usize::from(index > 0)));
            unescaped.chain(self.keys.iter().flat_map(|key| words(key))).collect::<HashSet<_>>()
        });
        for at in escapes {
            let word = source[at + 1..].split(|c| !is_in_name(c)).next().unwrap_or("");
            let (command, index) = word.split_at(word.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(word.len()));
            let Some((_, letter)) = LATEX.iter().find(|known| known.0 == command) else { continue };
            let (escape, rest) = word.split_at(1);
            let reading = format!("TOML reads `\\{word}` as the escape `\\{escape}` followed by `{rest}`");
            let is_known = |name: &str| words(name).any(|word| known.contains(&word));
            if is_known(word) || (!letter.is_empty() && is_known(&format!("{letter}{index}"))) || !is_known(rest) {
                return Err(Failure::bad_input(reading).at(at..at + 1 + word.len()).with_advice(BACKSLASH_ADVICE));
            }
            if !warnings.contains(&reading) && warnings.len() < 10 {
                warnings.push(reading);
            }
        }
        Ok(())
    }

    fn unused_parameters(&self) -> Vec<String> {
        let mut used = HashSet::new();
        for (formula, _) in &self.formulas {
            // A name with indices, such as a[1][2], is a run of words.
            let words: Vec<String> = words(formula).collect();
            let longest = if formula.contains('[') { 3 } else { 1 };
            used.extend((1..=longest).flat_map(|length| words.windows(length)).map(|run| run.join(" ")));
        }
        let is_used = |name: &str| used.contains(&words(name).take(3).collect::<Vec<_>>().join(" "));
        self.parameters.iter().filter(|name| !is_used(name)).map(|name| format!("`{name}`")).collect()
    }
}

/// Refuses what would be misread, and returns warnings of what may be.
pub(super) fn proofread(root: &Spanned<DeValue<'_>>, source: &str) -> Result<Vec<String>, Failure> {
    let (mut contents, mut warnings) = (Contents::default(), Vec::new());
    contents.collect(&mut Vec::new(), root);
    contents.check_integers(source)?;
    contents.check_backslashes(source, &mut warnings)?;
    warnings.extend(match &contents.unused_parameters()[..] {
        [] => None,
        [name] => Some(format!("nothing uses the parameter {name}")),
        names if names.len() <= 10 => Some(format!("nothing uses the parameters {}", names.join(", "))),
        names => Some(format!("nothing uses {} parameters, such as {}", names.len(), names[..10].join(", "))),
    });
    Ok(warnings)
}
