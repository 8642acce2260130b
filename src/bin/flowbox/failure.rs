//! Why there is no answer: a library error with its place in the problem file, or trouble with other files.

use std::ops::Range;
use std::path::Path;

use flowbox::{Error, ErrorKind};

#[derive(Clone, Debug)]
pub struct Failure {
    pub error: Error,
    /// Bytes of the problem's decoded text.
    pub span: Option<Range<usize>>,
    /// The piece of a split that failed, counted from zero, and how many there are.
    pub piece: Option<(usize, usize)>,
    /// The name of the kind, which the command can tell more finely than the library.
    pub kind: &'static str,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { kind: error.kind().name(), error, span: None, piece: None }
    }
}

impl Failure {
    pub fn bad_input(message: impl Into<String>) -> Self {
        Error::new(ErrorKind::BadInput, message).into()
    }

    pub fn write_failed(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self { kind: "write-failed", ..Self::bad_input(format!("{} cannot be written: {cause}", path.display())) }
    }

    pub fn incomplete(message: impl Into<String>) -> Self {
        let error = Error::new(ErrorKind::NotProved, message)
            .with_advice("run what is missing with the same command as before, then merge all the journals");
        Self { kind: "incomplete", ..error.into() }
    }

    pub fn at(self, span: Range<usize>) -> Self {
        Self { span: self.span.or(Some(span)), ..self }
    }

    pub fn in_piece(self, index: usize, count: usize) -> Self {
        if count <= 1 {
            return Self { piece: None, ..self };
        }
        let (kind, advice) = (self.error.kind(), self.error.advice());
        let is_general = advice == Error::new(kind, "").advice();
        let cutting_helps = matches!(kind, ErrorKind::Domain | ErrorKind::StepFailed | ErrorKind::NotTransversal);
        let advice = advice.filter(|_| is_general && cutting_helps);
        let advice = advice.map(|advice| format!("{advice}; without `split`, the pieces are chosen for you"));
        advice.into_iter().fold(Self { piece: Some((index, count)), ..self }, Self::with_advice)
    }

    /// The same failure, of the claim with this name.
    pub fn about(self, name: &str) -> Self {
        let error = Error::new(self.error.kind(), format!("`{name}`: {}", self.error.message()));
        Self { error: self.error.advice().into_iter().fold(error, Error::with_advice), ..self }
    }

    pub fn with_advice(self, advice: impl Into<String>) -> Self {
        Self { error: self.error.with_advice(advice), ..self }
    }

    pub fn exit_code(&self) -> u8 {
        if self.error.kind() == ErrorKind::BadInput { 2 } else { 1 }
    }
}
