//! A library error, with its place in the problem file.

use std::ops::Range;

use flowbox::{Error, ErrorKind};

#[derive(Debug)]
pub struct Failure {
    pub error: Error,
    /// Bytes of the problem's decoded text.
    pub span: Option<Range<usize>>,
    /// The piece of a split that failed, counted from zero, and how many there are.
    pub piece: Option<(usize, usize)>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, span: None, piece: None }
    }
}

impl Failure {
    pub fn bad_input(message: impl Into<String>) -> Self {
        Error::new(ErrorKind::BadInput, message).into()
    }

    pub fn at(self, span: Range<usize>) -> Self {
        Self { span: self.span.or(Some(span)), ..self }
    }

    pub fn with_advice(self, advice: impl Into<String>) -> Self {
        Self { error: self.error.with_advice(advice), ..self }
    }

    pub fn exit_code(&self) -> u8 {
        if self.error.kind() == ErrorKind::BadInput { 2 } else { 1 }
    }
}
