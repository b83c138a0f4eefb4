//! From files, folders and a list to the models of a run.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail, ensure};

use crate::Context;
use crate::input::{file, text};
use crate::options::LoadingOptions;
use crate::paths::{ModelPath, describe, empty_folder, is_hidden, is_model, other_3d_format, path_of};

/// The files that a search does not take.
#[derive(Default)]
pub struct PassedOver {
    files: usize,
    /// Those of them that are 3D files, by their extensions.
    formats: BTreeMap<&'static str, usize>,
}

/// The models that are named, listed, or in a folder that is. One that comes twice counts once.
///
/// A folder without a model stays in the list, where it fails alone; it is an error only if it is all that there is.
pub fn gather(context: &Context, named: &[PathBuf], list: Option<&Path>) -> Result<Vec<ModelPath>> {
    let listed = list.map(|list| read_list(list).with_context(|| describe(list))).transpose()?;
    let mut models = Vec::new();
    let mut passed_over = PassedOver::default();
    for path in named.iter().chain(listed.iter().flatten()) {
        let before = models.len();
        if path != "-" && path.is_dir() {
            search(path, path, &mut models, &mut passed_over);
        }
        if models.len() == before {
            models.push(path.into());
        }
    }
    passed_over.warning().into_iter().for_each(|warning| context.warn(warning));
    let mut seen = HashSet::new();
    models.retain(|model| seen.insert(model.input.clone()));
    match &models[..] {
        [only] if only.path() != "-" && only.path().is_dir() => Err(empty_folder(only.path())),
        _ => Ok(models),
    }
}

/// Links to folders are not followed, for they may lead in a circle.
fn search(top: &Path, folder: &Path, models: &mut Vec<ModelPath>, passed_over: &mut PassedOver) {
    let found = |path: PathBuf| ModelPath::new(path, Some(top.into()));
    let Ok(mut entries) = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>) else {
        // As an input it fails alone, and says why.
        return models.push(found(folder.into()));
    };
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| !is_hidden(&entry.file_name())) {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            search(top, &entry.path(), models, passed_over);
        } else if is_model(entry.file_name().as_ref()) {
            models.push(found(entry.path()));
        } else {
            passed_over.add(entry.file_name().as_ref());
        }
    }
}

impl PassedOver {
    /// Counts the file at this path from the folder, unless it is hidden.
    pub fn add(&mut self, below_folder: &Path) {
        if !below_folder.iter().any(is_hidden) {
            self.files += 1;
            other_3d_format(below_folder).into_iter().for_each(|format| *self.formats.entry(format).or_default() += 1);
        }
    }

    /// What to tell of them. Textures and notes lie beside most models, so they alone are not worth a warning.
    pub fn warning(&self) -> Option<String> {
        let formats: Vec<_> = self.formats.iter().map(|(format, count)| format!("{count} .{format}")).collect();
        let files = if self.files == 1 { "1 file".into() } else { format!("{} files", self.files) };
        (!formats.is_empty())
            .then(|| format!("the search passed over {files}, with these 3D formats: {}", formats.join(", ")))
    }
}

/// One path a line.
fn read_list(list: &Path) -> Result<Vec<PathBuf>> {
    let loading = LoadingOptions::default();
    let bytes = if list == "-" { file::read_stream(io::stdin(), 0, &loading) } else { file::read(list, &loading) }?;
    // Paths need not be Unicode.
    let text = text::decode(&bytes);
    let bytes = text.as_ref().map_or(&bytes[..], |text| text.as_bytes());
    if bytes.contains(&0) {
        bail!("it is not a text with one path on each line");
    }
    let lines = bytes.split(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.trim_ascii().is_empty());
    let paths: Vec<_> = lines.map(listed_path).collect();
    ensure!(!paths.is_empty(), "it lists no models");
    Ok(paths)
}

/// Blanks and quotes around a path are dropped, unless they are part of a name that exists.
fn listed_path(line: &[u8]) -> PathBuf {
    let trimmed = line.trim_ascii();
    let bare = trimmed.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(trimmed);
    let path = path_of(if bare != line && path_of(line).exists() { line } else { bare });
    if path == Path::new("-") { "./-".into() } else { path }
}
