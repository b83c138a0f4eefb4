//! Paths, as messages and reports have them.

mod extensions;
mod model_path;
mod path_text;

use std::path::Path;
use std::time::UNIX_EPOCH;

pub use extensions::is_model;
pub(crate) use extensions::{empty_folder, extension, is_hidden, other_3d_format};
pub use model_path::ModelPath;
pub(crate) use path_text::{PathText, path_of};

/// How messages call the input at `path`, where `-` is standard input.
pub fn describe(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

/// A text that changes whenever the file does; `None` if there is no regular file.
pub fn stamp(path: &Path) -> Option<String> {
    let file = path.metadata().ok().filter(|found| found.is_file())?;
    let modified = file.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    Some(format!("{}@{}", file.len(), modified.unwrap_or_default().as_nanos()))
}
