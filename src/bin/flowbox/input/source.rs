//! The text of a problem file, however it was saved.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::failure::Failure;

pub const LARGEST_FILE: u64 = 1 << 20;
const RESAVE: &str = "if the file is in another encoding, such as GBK, Big5, Shift JIS or EUC-KR, save it as UTF-8";

pub struct Source {
    path: PathBuf,
    text: String,
    /// Whether it is not Unicode, so that Windows-1252 is a guess.
    guessed: bool,
}

/// A place in the text. Lines and columns count from one, in characters.
pub struct Place<'a> {
    pub line: usize,
    pub column: usize,
    pub length: usize,
    pub text: &'a str,
}

/// Damaged UTF-8 counts too: read as Windows-1252, it would silently turn into other letters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let sound = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    sound >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// The text with plain line ends, its encoding, and whether any bytes had to be replaced.
fn decode(bytes: &[u8]) -> (String, &'static Encoding, bool) {
    // A problem starts with an ASCII character, so a zero in the first two bytes gives UTF-16 away.
    let (encoding, skipped) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [0, _, ..] => (UTF_16BE, 0),
        [_, 0, ..] => (UTF_16LE, 0),
        _ if is_mostly_utf8(bytes) => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[skipped..]);
    (text.replace("\r\n", "\n").replace('\r', "\n"), encoding, damaged)
}

impl Source {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), text: String::new(), guessed: false }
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
        let (text, encoding, damaged) = decode(&bytes);
        (self.text, self.guessed) = (text, encoding == WINDOWS_1252);
        let Some(at) = self.text.find(|c| c == '\0' || (damaged && c == char::REPLACEMENT_CHARACTER)) else {
            return Ok(());
        };
        let failure = Failure::bad_input("this is not text in UTF-8, UTF-16 or Windows-1252");
        Err(failure.at(at..at).with_advice(format!("retype this character; {RESAVE}")))
    }

    /// Western words seldom have a run of accented letters, but other scripts turn into one under a wrong guess.
    pub fn encoding_warning(&self) -> Option<String> {
        let is_garbled = |line: &str| {
            let (code, least) = (line.split('#').next().unwrap_or(line), if line.contains("name") { 2 } else { 4 });
            code.split(|c: char| c.is_ascii()).any(|run| run.chars().count() >= least)
        };
        let line = self.text.lines().position(is_garbled).filter(|_| self.guessed)? + 1;
        Some(format!("the file is not UTF-8, so line {line} was read as Windows-1252; {RESAVE}"))
    }

    /// A failure at bytes whose meaning was guessed is most likely the guess's.
    pub fn blame_encoding(&self, failure: Failure) -> Failure {
        let place = failure.span.as_ref().filter(|_| self.guessed).and_then(|span| self.place(span));
        let near = |place: Place<'_>| {
            place.text.chars().skip(place.column.saturating_sub(2)).take(place.length + 2).any(|c| !c.is_ascii())
        };
        if !place.is_some_and(near) {
            return failure;
        }
        let message = format!("the file is not UTF-8, and read as Windows-1252, {}", failure.error.message());
        let advice = failure.error.advice().map_or(RESAVE.to_owned(), |other| format!("{RESAVE}; otherwise, {other}"));
        Failure { error: flowbox::Error::new(failure.error.kind(), message).with_advice(advice), ..failure }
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
