//! Output paths with `{name}`, `{path}` and `{view}` in them.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use anyhow::Result;

use crate::Usage;
use crate::paths::ModelPath;

const NAME: &str = "{name}";
const PATH: &str = "{path}";
const VIEW: &str = "{view}";

/// A path whose placeholders become only names of files and folders, so that none can lead out of its folder.
pub struct Template(PathBuf);

impl Template {
    /// Refuses what looks like a mistyped placeholder. Other braces stand for themselves.
    pub fn new(path: PathBuf) -> Result<Self> {
        let text = path.to_string_lossy();
        let mut braced = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
        let is_word = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphabetic());
        match braced.find(|&word| is_word(word) && !matches!(word, "name" | "path" | "view")) {
            Some(word) => {
                Err(Usage::error(format_args!("{text}: {{{word}}} is unknown; use {NAME}, {PATH} or {VIEW}")))
            }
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
        let is_fixed = |folder: &&Path| [NAME, PATH, VIEW].iter().all(|mark| !folder.to_string_lossy().contains(mark));
        let folder = self.0.ancestors().skip(1).find(is_fixed).filter(|folder| !folder.as_os_str().is_empty());
        folder.unwrap_or(Path::new("."))
    }

    pub fn fill(&self, model: &ModelPath, view: &str) -> PathBuf {
        let folders = model.below_folder().and_then(Path::parent).map(confined).unwrap_or_default();
        let name = folders.join(model_name(&model.input)).into_os_string();
        let path = Some(confined(model.below_folder().unwrap_or(&model.input)).into_os_string());
        let path = path.filter(|path| !path.is_empty()).unwrap_or("_".into());
        let view = file_name(view);
        let around_name = |text: &str| join(text.split(NAME).map(|piece| piece.replace(VIEW, &view).into()), &name);
        let fill = |component: &OsStr| match component.to_str() {
            Some(text) => join(text.split(PATH).map(around_name), &path),
            None => component.to_owned(),
        };
        self.0.iter().map(fill).collect()
    }
}

fn join(pieces: impl Iterator<Item = OsString>, between: &OsStr) -> OsString {
    pieces.collect::<Vec<_>>().join(between)
}

/// The path without its root, and with `_` for each step up.
fn confined(path: &Path) -> PathBuf {
    let steps = path.components().filter_map(|step| match step {
        Component::Normal(name) => Some(name),
        Component::ParentDir => Some("_".as_ref()),
        _ => None,
    });
    steps.collect()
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
