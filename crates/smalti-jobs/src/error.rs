//! Why a job failed, and whose fault that is.

use std::fmt;

/// A failure that is the fault of the options, not of a file.
#[derive(Debug)]
pub struct Usage(String);

impl Usage {
    /// As an error in which `is::<Usage>()` finds it again.
    pub fn error(reason: impl ToString) -> anyhow::Error {
        Self(reason.to_string()).into()
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Why a model was not drawn. It prints as one line, with the file, the place and the cause.
#[derive(Debug)]
pub struct Error(pub(crate) anyhow::Error);

impl Error {
    /// Whether the options are at fault, and not a file or the system. The command then exits with status 2.
    pub fn is_usage(&self) -> bool {
        self.0.is::<Usage>()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&escape_controls(format_args!("{:#}", self.0)))
    }
}

impl std::error::Error for Error {}

/// Escapes what is not printable, so that text from a file stays on its line and cannot drive a terminal.
pub fn escape_controls(text: impl fmt::Display) -> String {
    const KEPT: [char; 3] = ['"', '\'', '\\'];
    let escape = |piece: &str| {
        let body = piece.trim_end_matches(KEPT);
        format!("{}{}", body.escape_debug(), &piece[body.len()..])
    };
    text.to_string().split_inclusive(KEPT).map(escape).collect()
}
