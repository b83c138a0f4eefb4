//! Why a capture could not be made, read or replayed.

use std::path::PathBuf;

/// Why a capture could not be made, read or replayed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What was wrong with it.
        reason: String,
    },
    /// The bytes are no capture, a damaged one, or one of a later format.
    #[error("{reason}")]
    #[non_exhaustive]
    Unreadable {
        /// Which of these, and where.
        reason: String,
    },
    /// The file does not hold what it takes to draw the frame again.
    #[error("this capture does not replay from its file: {reason}")]
    #[non_exhaustive]
    NotReplayable {
        /// What is missing.
        reason: String,
    },
    /// A replay left other bits than the captured frame.
    #[error("the replay differs from the capture: {}", differences.join("; "))]
    #[non_exhaustive]
    Differs {
        /// Each names a pass and a resource.
        differences: Vec<String>,
    },
    /// A WGSL module does not compile.
    #[error("{name}{}: {message}", line_and_column.map(|[line, column]| format!(":{line}:{column}")).unwrap_or_default())]
    #[non_exhaustive]
    Shader {
        /// Its name.
        name: String,
        /// Its number among the capture's modules.
        #[doc(hidden)]
        shader: usize,
        /// The line and column, from 1.
        line_and_column: Option<[u32; 2]>,
        /// What is wrong.
        message: String,
    },
    /// The pipeline refused or failed.
    #[error(transparent)]
    Pipeline(#[from] smalti_core::Error),
    /// The model renderer refused or failed.
    #[error(transparent)]
    Scene(#[from] smalti_scene::Error),
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

pub(crate) fn damaged(reason: impl std::fmt::Display) -> Error {
    Error::Unreadable { reason: format!("the capture is damaged: {reason}") }
}
