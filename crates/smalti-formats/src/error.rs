//! Why a model could not be loaded.

use std::fmt;

/// A refusal. It prints as one line: the file, the place in it, and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model, or a file that it needs, does not exist.
    NotFound,
    /// A file could not be read.
    Io,
    /// The content is broken or ambiguous.
    Invalid,
    /// The content is in a format, or needs an extension, that is not read.
    Unsupported,
    /// The file is STEP, which must be tessellated by a CAD kernel first.
    Step,
    /// A limit would be passed.
    Limit,
    /// The model asks for a URL, or for a file outside the allowed folder.
    Forbidden,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: one_line(&message.to_string()) }
    }

    /// Puts a file or a place in front of the message.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        Self::new(self.kind, format_args!("{place}: {}", self.message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Escapes control characters, so that text from a file cannot drive a terminal.
pub(crate) fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}
