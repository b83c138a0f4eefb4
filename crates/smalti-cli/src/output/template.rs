//! Output paths with `{name}` and `{view}` in them.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::Usage;

const NAME: &str = "{name}";
const VIEW: &str = "{view}";

/// A path whose placeholders each become part of one file or folder name, so that none can lead out of its folder.
pub struct Template(PathBuf);

impl Template {
    /// Refuses what looks like a mistyped placeholder. Other braces stand for themselves.
    pub fn new(path: PathBuf) -> Result<Self> {
        let text = path.to_string_lossy();
        let mut braced = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
        let is_word = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphabetic());
        match braced.find(|&word| is_word(word) && !matches!(word, "name" | "view")) {
            Some(word) => Err(Usage::error(format_args!("{text}: {{{word}}} is unknown; use {NAME} or {VIEW}"))),
            None => Ok(Self(path)),
        }
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn has_view(&self) -> bool {
        self.0.to_string_lossy().contains(VIEW)
    }

    /// The folder above every placeholder. It must exist; those below it are made.
    pub fn fixed_folder(&self) -> &Path {
        let is_fixed = |folder: &&Path| [NAME, VIEW].iter().all(|mark| !folder.to_string_lossy().contains(mark));
        let folder = self.0.ancestors().skip(1).find(is_fixed).filter(|folder| !folder.as_os_str().is_empty());
        folder.unwrap_or(Path::new("."))
    }

    pub fn fill(&self, model: &Path, view: &str) -> PathBuf {
        let (name, view) = (model_name(model), file_name(view));
        let fill = |component: &OsStr| match component.to_str() {
            Some(text) => {
                let pieces: Vec<OsString> = text.split(NAME).map(|piece| piece.replace(VIEW, &view).into()).collect();
                pieces.join(name)
            }
            None => component.to_owned(),
        };
        self.0.iter().map(fill).collect()
    }
}

/// The file's name without its extension, and without `.gz` before that.
fn model_name(path: &Path) -> &OsStr {
    let is_packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let stem = if is_packed { path.file_stem().and_then(|stem| Path::new(stem).file_stem()) } else { path.file_stem() };
    match stem {
        _ if path == "-" => OsStr::new("stdin"),
        Some(stem) if stem != "." && stem != ".." => stem,
        _ => OsStr::new("_"),
    }
}

/// A view's label may come from a file, so whatever could mean something in a path becomes `_`.
fn file_name(label: &str) -> String {
    let is_safe = |at: usize, c: char| c.is_alphanumeric() || matches!(c, '-' | '+') || (c == '.' && at > 0);
    let name: String = label.char_indices().map(|(at, c)| if is_safe(at, c) { c } else { '_' }).collect();
    if name.is_empty() { "_".into() } else { name }
}
