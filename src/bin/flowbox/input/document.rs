//! TOML values that remember where they stand, and tables that refuse keys they do not know.

use std::ops::{Range, RangeInclusive};

use flowbox::Error;
use toml::Spanned;
use toml::de::DeValue;

use super::writing::assignment;
use crate::failure::Failure;

/// Claims in a file, and conditions in a list.
const LONGEST_LIST: usize = 1000;

/// Something read from the file, with its bytes there.
#[derive(Clone, Debug)]
pub struct Located<T> {
    pub value: T,
    pub span: Range<usize>,
}

impl<T> Located<T> {
    pub fn fault(&self, message: impl Into<String>) -> Failure {
        Failure::bad_input(message).at(self.span.clone())
    }

    pub fn locate(&self, error: Error) -> Failure {
        Failure::from(error).at(self.span.clone())
    }
}

/// A formula or a name. Where the file holds it verbatim, an error can point inside it.
#[derive(Clone, Debug)]
pub struct Text {
    pub text: String,
    span: Range<usize>,
    verbatim: bool,
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        &self.text
    }
}

impl Text {
    fn new(text: String, span: Range<usize>, source: &str) -> Self {
        match source.get(span.clone()).and_then(|raw| raw.find(&text)).filter(|_| !text.is_empty()) {
            Some(at) => Self { span: span.start + at..span.start + at + text.len(), text, verbatim: true },
            None => Self { text, span, verbatim: false },
        }
    }

    /// Conditions as one that says the same: `and` binds tighter, so one with an `or` gets brackets.
    pub fn all_of(conditions: &[Self]) -> String {
        let bracketed = |Self { text, .. }: &Self| {
            let is_or = |word: &str| word.to_ascii_lowercase().trim_start_matches(|c: char| c.is_numeric()) == "or";
            let has_or = text.contains(['|', '∨']) || text.split(|c: char| !c.is_alphanumeric()).any(is_or);
            if has_or && conditions.len() > 1 { format!("({text})") } else { text.clone() }
        };
        conditions.iter().map(bracketed).collect::<Vec<_>>().join(" and ")
    }

    /// The part that starts at a byte, with `text` of the same length in its place.
    pub(super) fn part(&self, start: usize, text: &str) -> Self {
        let inside = self.span.start + start..self.span.start + start + text.len();
        Self { text: text.to_owned(), span: if self.verbatim { inside } else { self.span.clone() }, ..*self }
    }

    pub fn locate(&self, error: Error) -> Failure {
        let inner = error.location().filter(|(text, _)| self.verbatim && *text == self.text).map(|location| location.1);
        let span = inner.map_or(self.span.clone(), |inner| self.span.start + inner.start..self.span.start + inner.end);
        Failure::from(error).at(span)
    }
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
    source: &'a str,
}

pub struct Table<'a> {
    name: String,
    entries: Vec<(Text, Entry<'a>)>,
    span: Range<usize>,
}

/// Letter case does not matter in a keyword, nor whether its words are joined by `-`, `_` or a space.
pub fn keyword(text: &str) -> String {
    text.trim().to_lowercase().replace(" + ", "+").replace(['-', ' ', '–'], "_")
}

fn suggestion(found: &str, known: &[&str]) -> String {
    let found = keyword(&found.chars().take(64).collect::<String>());
    let nearest = known.iter().map(|known| (strsim::osa_distance(&found, &keyword(known)), known)).min();
    match nearest {
        Some((distance, known)) if distance <= 2.min(found.len() / 2) => format!("did you mean `{known}`?"),
        _ => format!("the choices are {}", known.join(", ")),
    }
}

impl<'a> Entry<'a> {
    pub fn root(value: &'a Spanned<DeValue<'a>>, source: &'a str) -> Self {
        Self { key: "the file", value, source }
    }

    pub fn with<T>(self, value: T) -> Located<T> {
        Located { value, span: self.value.span() }
    }

    pub fn fault(self, message: impl Into<String>) -> Failure {
        self.with(()).fault(message)
    }

    fn mismatch(self, expected: &str) -> Failure {
        self.fault(format!(
            "`{}` needs {expected} here, but has a value of type {}",
            self.key,
            self.value.get_ref().type_str()
        ))
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn is_text(self) -> bool {
        self.value.get_ref().is_str()
    }

    pub fn list(self) -> Result<Vec<Self>, Failure> {
        let items = self.value.get_ref().as_array().ok_or_else(|| self.mismatch("a list in square brackets"))?;
        Ok(items.iter().map(|value| Self { value, ..self }).collect())
    }

    /// A list, or a single item that stands for a list of one.
    pub fn one_or_more(self) -> Result<Vec<Self>, Failure> {
        let items = if self.is_list() { self.list()? } else { vec![self] };
        if items.len() > LONGEST_LIST {
            return Err(self.fault(format!("`{}` may have at most {LONGEST_LIST} entries", self.key)));
        }
        Ok(items)
    }

    pub fn text(self) -> Result<Text, Failure> {
        let text = self.value.get_ref().as_str().ok_or_else(|| self.mismatch("text in double quotes"))?;
        Ok(Text::new(text.to_owned(), self.value.span(), self.source))
    }

    pub fn texts(self) -> Result<Vec<Text>, Failure> {
        self.one_or_more()?.into_iter().map(Self::text).collect()
    }

    /// A string, or the digits of a number just as they were written.
    pub fn formula(self) -> Result<Text, Failure> {
        let text = match self.value.get_ref() {
            DeValue::String(text) => text.to_string(),
            DeValue::Integer(n) if n.radix() == 10 => n.as_str().to_owned(),
            DeValue::Float(x) if !x.as_str().contains('n') => x.as_str().to_owned(),
            DeValue::Integer(_) | DeValue::Float(_) => return Err(self.fault("a finite decimal number is needed here")),
            DeValue::Array(_) => {
                return Err(self.mismatch("a single value").with_advice("put a range in quotes: \"[1, 2]\""));
            }
            _ => return Err(self.mismatch("a number, or a formula in double quotes")),
        };
        Ok(Text::new(text, self.value.span(), self.source))
    }

    /// A whole number, also when written as `1e6` or in quotes.
    pub fn count(self, allowed: RangeInclusive<usize>) -> Result<usize, Failure> {
        let number = self.formula().ok().and_then(|number| number.text.trim().parse::<f64>().ok());
        let count = number.filter(|number| *number >= 0.0 && number.fract() == 0.0).map(|number| number as usize);
        let message = || format!("`{}` must be a whole number from {} to {}", self.key, allowed.start(), allowed.end());
        count.filter(|count| allowed.contains(count)).ok_or_else(|| self.fault(message()))
    }

    pub fn flag(self) -> Result<bool, Failure> {
        self.value.get_ref().as_bool().map_or_else(|| self.choice(&[("true", true), ("false", false)]), Ok)
    }

    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, Failure> {
        self.named_choice(choices).map(|choice| choice.1)
    }

    /// The choice, with its proper spelling.
    pub fn named_choice<'n, T: Copy>(self, choices: &[(&'n str, T)]) -> Result<(&'n str, T), Failure> {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        let found =
            self.value.get_ref().as_str().ok_or_else(|| self.mismatch(&format!("one of {}", names.join(", "))))?;
        let chosen = choices.iter().find(|choice| keyword(choice.0) == keyword(found)).copied();
        chosen.ok_or_else(|| {
            self.fault(format!("`{found}` is not a value of `{}`", self.key)).with_advice(suggestion(found, &names))
        })
    }

    /// The keys and values of a table whose keys are the user's own names.
    pub fn named(self) -> Result<Vec<(Text, Self)>, Failure> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.mismatch("a table"))?;
        let entry = |(key, value): (&'a Spanned<toml::de::DeString<'a>>, &'a Spanned<DeValue<'a>>)| {
            (Text::new(key.get_ref().to_string(), key.span(), self.source), Self { key: key.get_ref(), value, ..self })
        };
        Ok(table.iter().map(entry).collect())
    }

    /// The entries of a table as lines of TOML, but for some keys.
    pub fn assignments(self, without: &[&str]) -> Result<Vec<String>, Failure> {
        let kept = self.named()?.into_iter().filter(|(key, _)| !without.contains(&keyword(&key.text).as_str()));
        Ok(kept.map(|(key, entry)| assignment(&key.text, entry.value.get_ref())).collect())
    }

    /// A table that has no keys but the known ones, each at most once.
    pub fn table(self, known: &[&str]) -> Result<Table<'a>, Failure> {
        let mut entries: Vec<(Text, Self)> = Vec::new();
        for (mut key, entry) in self.named()? {
            let failure = |message: String| Failure::bad_input(message).at(key.span.clone());
            let word = keyword(&key.text);
            if !known.contains(&word.as_str()) {
                return Err(failure(format!("`{}` is not a key of {}", key.text, self.title()))
                    .with_advice(suggestion(&word, known)));
            }
            if entries.iter().any(|earlier| earlier.0.text == word) {
                return Err(failure(format!("`{word}` is given twice")).with_advice("remove one of the two"));
            }
            key.text = word;
            entries.push((key, entry));
        }
        Ok(Table { name: self.title(), entries, span: self.value.span() })
    }

    fn title(self) -> String {
        if self.value.span().is_empty() { self.key.to_owned() } else { format!("[{}]", self.key) }
    }
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.entries.iter().find(|entry| entry.0.text == key).map(|entry| entry.1)
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Entry<'a>) -> Result<T, Failure>,
    ) -> Result<Option<T>, Failure> {
        self.get(key).map(read).transpose()
    }

    pub fn require(&self, key: &str) -> Result<Entry<'a>, Failure> {
        let advice = || if self.span.is_empty() { format!("add a [{key}] table") } else { format!("add {key} = ...") };
        self.get(key).ok_or_else(|| self.fault(format!("`{key}` is missing from {}", self.name)).with_advice(advice()))
    }

    pub fn fault(&self, message: impl Into<String>) -> Failure {
        Failure::bad_input(message).at(self.span.clone())
    }
}
