//! Errors that show their place in the source.

use std::fmt;

use naga::{SourceLocation, Span, WithSpan};

use crate::Source;

/// Why WGSL could not be compiled, or a library could not be loaded. It displays as the file, line and column, the
/// cause, and the line with a caret.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    text: String,
    place: Option<[u32; 2]>,
}

impl Error {
    /// The line and the column, from 1, if the fault has a place.
    pub fn line_and_column(&self) -> Option<[u32; 2]> {
        self.place
    }

    #[doc(hidden)]
    pub fn in_file(name: &str, reason: impl fmt::Display) -> Self {
        Self::rendered(name, None, &reason.to_string())
    }

    pub(crate) fn rendered(name: &str, at: Option<SourceLocation>, report: &str) -> Self {
        let place = at.map(|at| [at.line_number, at.line_position]);
        let suffix = place.map_or(String::new(), |[line, column]| format!(":{line}:{column}"));
        let report = report.trim_end().trim_start_matches("error: ");
        let text = format!("{}{suffix}: {report}", name.replace('\n', " "));
        Self { text: text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}"), place }
    }

    pub(crate) fn spanned<E: std::error::Error>(source: &Source, error: &WithSpan<E>) -> Self {
        // The first span is the whole function; the last is the fault itself.
        let mut spans = error.spans().map(|(span, _)| span).filter(|span| span.is_defined());
        let at = spans.by_ref().last().map(|span| span.location(&source.text));
        Self::rendered(&source.name, at, &error.emit_to_string_with_path(&source.text, &source.name))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The same as `Display`, so that `unwrap` shows the caret.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}

/// Valid WGSL that cannot run here.
#[derive(Debug)]
pub(crate) struct LoweringError {
    pub reason: String,
    pub span: Span,
}

impl LoweringError {
    pub fn in_source(self, source: &Source) -> Error {
        let span = self.span;
        Error::spanned(source, &WithSpan::new(self).with_span(span, "here"))
    }
}

impl fmt::Display for LoweringError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)
    }
}

impl std::error::Error for LoweringError {}
