//! Why a model could not be loaded.

use std::fmt;

/// A refusal. It prints as one line: the file, the place in it, and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Box<str>,
    /// Where in a text the fault lies, until that has been turned into a line number.
    pub(crate) offset: Option<u64>,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// An [`ErrorKind::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::Error::new($crate::ErrorKind::Invalid, format_args!($($message)*)) };
}

/// Returns an [`ErrorKind::Invalid`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err($crate::error::invalid!($($message)*));
        }
    };
}

pub(crate) use {ensure, invalid};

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

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: one_line(&message.to_string()).into(), offset: None }
    }

    /// Puts a file or a place in front of the message.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        Self { offset: self.offset, ..Self::new(self.kind, format_args!("{place}: {}", self.message)) }
    }

    pub(crate) fn at_offset(self, offset: u64) -> Self {
        Self { offset: Some(offset), ..self }
    }

    pub(crate) fn io(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::NotFound => Self::new(ErrorKind::NotFound, "no such file"),
            _ => Self::new(ErrorKind::Io, error),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Runs another project's decoder, whose panic on a broken file becomes a refusal.
pub(crate) fn catch_panic<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(invalid!("the data is corrupt")))
}

/// Escapes control characters, so that text from a file cannot drive a terminal, and drops the middle of a long text.
pub(crate) fn one_line(text: &str) -> String {
    const KEPT: usize = 600;
    let mut line = String::new();
    let length = text.chars().count();
    for (index, character) in text.chars().enumerate() {
        if index >= KEPT && index + KEPT < length {
            line.extend((index == KEPT).then_some('…'));
        } else if character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}
