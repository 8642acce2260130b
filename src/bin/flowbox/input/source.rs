//! The text of a problem file, however it was saved.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::failure::Failure;

const LARGEST_FILE: u64 = 2 << 20;

pub struct Source {
    path: PathBuf,
    text: String,
}

/// A place in the text. Lines and columns count from one, in characters.
pub struct Place<'a> {
    pub line: usize,
    pub column: usize,
    pub length: usize,
    pub text: &'a str,
}

fn decode(bytes: &[u8]) -> Result<String, Failure> {
    // A problem starts with an ASCII character, so a zero in the first two bytes gives UTF-16 away.
    let (encoding, skipped) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [0, _, ..] => (UTF_16BE, 0),
        [_, 0, ..] => (UTF_16LE, 0),
        _ if std::str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[skipped..]);
    let text = text.filter(|text| !text.contains('\0')).ok_or_else(|| {
        Failure::bad_input("the file is not text in UTF-8, UTF-16 or Windows-1252").with_advice("save it as UTF-8")
    })?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

impl Source {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), text: String::new() }
    }

    fn is_standard_input(&self) -> bool {
        self.path == Path::new("-")
    }

    pub fn load(&mut self) -> Result<(), Failure> {
        let mut bytes = Vec::new();
        let read = if self.is_standard_input() {
            std::io::stdin().take(LARGEST_FILE + 1).read_to_end(&mut bytes)
        } else {
            std::fs::File::open(&self.path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        };
        read.map_err(|error| Failure::bad_input(format!("{} cannot be read: {error}", self.name())))?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(Failure::bad_input(format!("the file is larger than the limit of {} MiB", LARGEST_FILE >> 20)));
        }
        self.text = decode(&bytes)?;
        Ok(())
    }

    pub fn name(&self) -> String {
        if self.is_standard_input() { "standard input".to_owned() } else { self.path.display().to_string() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn place(&self, span: &Range<usize>) -> Option<Place<'_>> {
        let (before, after) = self.text.split_at_checked(span.start)?;
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        let rest = after.split('\n').next().unwrap_or("");
        Some(Place {
            line: before.matches('\n').count() + 1,
            column: before[line_start..].chars().count() + 1,
            length: rest.get(..span.len()).unwrap_or(rest).chars().count().max(1),
            text: &self.text[line_start..span.start + rest.len()],
        })
    }
}
